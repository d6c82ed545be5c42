//! What the VM itself charges. Every executor charges through here, so all charge alike.
//!
//! An instruction has a flat price, which covers any work on small values. Only a loop pays it,
//! since the length of the source bounds the rest. So typed code that meets only small values
//! outside loops never touches the budget.

use crate::base::{Budget, Result};
use crate::bytecode::Instr;
use crate::value::RawValue;

/// An instruction's own price covers a pass over fewer bytes than this, and a result of that size.
pub const SMALL: usize = 256;

/// Raising an error that the expression then catches.
pub const CATCH: u64 = 24;

/// Entering a loop.
pub const LOOP: u64 = 4;

/// One round of the loop that has this code.
pub fn round(code: &[Instr]) -> u64 {
    let flat_price = |instr: &Instr| match instr {
        Instr::Call(..) | Instr::CallSpread(..) | Instr::Map(_) => 9,
        _ => 1,
    };
    code.iter().map(flat_price).sum()
}

/// Pays for one pass over operands of this heap size.
#[inline(always)]
pub fn read(bytes: usize, budget: &mut Budget) -> Result<()> {
    if bytes < SMALL { Ok(()) } else { budget.spend_on_bytes(bytes) }
}

/// Fails unless a result of this heap size would fit.
#[inline(always)]
pub fn expect(bytes: usize, budget: &Budget) -> Result<()> {
    if bytes < SMALL { Ok(()) } else { budget.reserve(bytes) }
}

/// Pays for a result with this many new bytes and levels.
#[inline(always)]
pub fn result(new_bytes: usize, depth: usize, budget: &mut Budget) -> Result<()> {
    if new_bytes >= SMALL {
        budget.spend_on_bytes(new_bytes)?;
        budget.hold(new_bytes)?;
    }
    if depth > 0 { budget.check_nesting(depth) } else { Ok(()) }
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
