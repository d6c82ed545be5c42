//! Finds which store each read of a local sees.

use crate::bytecode::{BinaryOp, Instr, Verified};

/// What an instruction does with a local.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    /// Nothing, or a store that may be repeated along with all that reads it.
    #[default]
    Plain,
    /// A read that always sees the `Store` or the loop at this position.
    Sees(usize),
    /// A read that may see any earlier store, or none.
    SeesAny,
    /// A read of a local that keeps a value from round to round: null, or what any round would store.
    SeesKept,
    /// A store over a value that has been read, so the code around it cannot be run again.
    Overwrites,
}

#[derive(Clone, Copy, Default)]
struct Local {
    /// The latest store: its position, the block that it lies in, and how many loops are around it.
    store: Option<(usize, usize, usize)>,
    is_stored_in_loop: bool,
    has_open_read: bool,
    /// The outermost block with a store that has been read.
    read_in: Option<usize>,
}

/// The access at each position. `None` if a value passes from one round of a loop to the next, or
/// out of a loop, in any way but through [`kept_locals`].
pub fn accesses(code: &Verified) -> Option<Vec<Access>> {
    let mut accesses = vec![Access::Plain; code.code.len()];
    let mut locals = vec![Local::default(); code.local_count as usize];
    let is_kept = kept_locals(code);
    // A block goes by the position of its end, so it is open until then.
    let (mut blocks, mut loops) = (vec![usize::MAX], 0);
    for (position, &instr) in code.code.iter().enumerate() {
        if instr.closes_block() {
            blocks.pop();
            loops -= usize::from(instr.closes_loop());
        }
        if instr.opens_block() {
            blocks.push(code.partner(position));
            loops += usize::from(instr.opens_loop());
        }
        if let Instr::Local(local) | Instr::Store(local) = instr
            && is_kept[local as usize]
        {
            accesses[position] =
                if matches!(instr, Instr::Local(_)) { Access::SeesKept } else { Access::Plain };
            continue;
        }
        let is_open = |block: usize| block > position;
        if let Instr::Local(local) | Instr::TakeLocal(local) = instr {
            let local = &mut locals[local as usize];
            accesses[position] = match local.store.filter(|&(_, block, _)| is_open(block)) {
                Some((store, block, _)) => {
                    local.read_in = local.read_in.max(Some(block));
                    Access::Sees(store)
                }
                None if local.is_stored_in_loop => return None,
                None => {
                    local.has_open_read = true;
                    Access::SeesAny
                }
            };
        }
        let stored = match instr {
            Instr::Store(local) | Instr::TakeLocal(local) => [Some(local), None],
            Instr::For(key, value) | Instr::Reduce(key, value) => [Some(key), Some(value)],
            _ => continue,
        };
        for local in stored.into_iter().flatten() {
            let local = &mut locals[local as usize];
            let overwrites = local.has_open_read || local.read_in.is_some_and(is_open);
            let outlives = local.store.is_some_and(|(_, block, around)| is_open(block) && around < loops);
            if loops > 0 && (overwrites || outlives) {
                return None;
            }
            if overwrites && matches!(instr, Instr::Store(_)) {
                accesses[position] = Access::Overwrites;
            }
            local.store = Some((position, *blocks.last()?, loops));
            local.is_stored_in_loop |= loops > 0;
        }
    }
    Some(accesses)
}

/// For each local, whether it is read only as in `kept == null ? (kept = …) : kept`.
pub fn kept_locals(code: &Verified) -> Vec<bool> {
    let mut other_reads = vec![0_isize; code.local_count as usize];
    let mut is_kept = vec![false; other_reads.len()];
    for (position, &instr) in code.code.iter().enumerate() {
        match (instr, &code.code[position.saturating_sub(3)..position]) {
            (Instr::Local(local) | Instr::TakeLocal(local), _) => other_reads[local as usize] += 1,
            (Instr::If, &[Instr::Local(local), Instr::Constant(null), Instr::Binary(BinaryOp::Equal)])
                if code.constants[null as usize].is_null()
                    && code.code[code.partner(position) - 1..].starts_with(&[
                        Instr::Store(local),
                        Instr::Else,
                        Instr::Local(local),
                        Instr::End,
                    ]) =>
            {
                other_reads[local as usize] -= 2;
                is_kept[local as usize] = true;
            }
            _ => {}
        }
    }
    is_kept.into_iter().zip(other_reads).map(|(is_kept, reads)| is_kept && reads == 0).collect()
}
