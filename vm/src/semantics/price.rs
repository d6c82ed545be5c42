//! What the VM itself charges. Every executor charges through here, so all charge alike.
//!
//! An instruction has a flat price, which covers any work on small values. Only a loop pays it,
//! since the length of the source bounds the rest. So typed code that meets only small values
//! outside loops never touches the budget.

use crate::base::{Budget, Limits, Result};
use crate::bytecode::Instr;
use crate::value::RawValue;

/// An instruction's own price covers a pass over fewer bytes than this, and a result of that size.
pub const SMALL: usize = 256;

/// Raising an error that the expression then catches.
pub const CATCH: u64 = 24;

/// Entering a loop.
pub const LOOP: u64 = 4;

/// What one round of a loop costs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Round {
    pub fuel: u64,
    /// The most that its small results, which are not charged, can come to.
    pub uncharged_bytes: usize,
    /// How many values it can yield.
    pub yields: usize,
    /// Whether it may end the loop, whose rounds are then paid for one by one.
    pub may_stop: bool,
}

/// The round of the loop that has this code.
pub fn round(code: &[Instr]) -> Round {
    let (mut round, mut depth) = (Round::default(), 0);
    for instr in code {
        let (fuel, makes_value) = match instr {
            Instr::Call(..) | Instr::CallSpread(..) | Instr::Map(_) => (9, true),
            Instr::Unary(_) | Instr::Binary(_) | Instr::List(_) | Instr::Template(_) | Instr::For(..) => {
                (1, true)
            }
            _ => (1, false),
        };
        round.fuel += fuel;
        round.uncharged_bytes += SMALL * usize::from(makes_value);
        round.yields += usize::from(*instr == Instr::Yield);
        depth += i32::from(instr.opens_loop()) - i32::from(instr.closes_loop());
        round.may_stop |= *instr == Instr::Last && depth == 1;
    }
    round
}

/// Pays for an operator on small values that takes longer than its instruction stands for.
#[inline]
pub fn slow_operator(fuel: u64, budget: &mut Budget) -> Result<()> {
    if budget.is_in_loop { budget.spend(fuel) } else { Ok(()) }
}

/// Pays for one pass over operands of this heap size.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub fn read(bytes: usize, budget: &mut Budget) -> Result<()> {
    if bytes < SMALL { Ok(()) } else { budget.spend_on_bytes(bytes) }
}

/// The same, but gives whether it could.
#[inline(always)]
pub fn try_read(bytes: usize, budget: &mut Budget) -> bool {
    bytes < SMALL || budget.try_spend((bytes / Budget::BYTES_PER_FUEL) as u64)
}

/// Fails unless a result of this heap size would fit.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub fn expect(bytes: usize, budget: &Budget) -> Result<()> {
    if bytes < SMALL { Ok(()) } else { budget.reserve(bytes) }
}

/// Pays for a result with this many new bytes and levels.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub fn result(new_bytes: usize, depth: usize, budget: &mut Budget) -> Result<()> {
    if new_bytes >= SMALL {
        budget.spend_on_bytes(new_bytes)?;
        budget.hold(new_bytes)?;
    }
    if depth > 0 { budget.check_nesting(depth) } else { Ok(()) }
}

/// The most bytes of a result that fit in memory, and that an evaluation's fuel would print.
#[inline]
pub fn largest_result(limits: &Limits) -> usize {
    const PRINTED_BYTES_PER_FUEL: u64 = 8;
    /// So much is printed before any difference could be measured.
    const FREE_BYTES: u64 = 1 << 16;
    limits.fuel().saturating_mul(PRINTED_BYTES_PER_FUEL).max(FREE_BYTES).min(limits.memory() as u64) as usize
}

/// Pays for putting a string in Unicode's NFC.
pub fn normalising(text: &str, budget: &mut Budget) -> Result<()> {
    budget.spend(text.len() as u64 / 2)
}

/// Pays for sorting these values.
pub fn sorting<'v>(values: impl IntoIterator<Item = &'v RawValue>, budget: &mut Budget) -> Result<()> {
    /// Comparing mostly ends early in a value.
    const BYTES_PER_FUEL: usize = 64;
    let add =
        |(count, bytes): (u64, usize), value: &RawValue| (count + 1, bytes.saturating_add(value.heap_size()));
    let (count, bytes) = values.into_iter().fold((0, 0), add);
    budget.spend((2 * count + (bytes / BYTES_PER_FUEL) as u64).saturating_mul(count.max(2).ilog2().into()))
}
