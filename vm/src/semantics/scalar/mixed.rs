//! A number that is an integer in some evaluations and a double in others.

use super::{FloatOp, IntOp};

/// A double that may stand for an integer, which it then holds exactly. An integer beside a double
/// becomes one.
#[derive(Clone, Copy, Debug)]
pub struct Mixed {
    pub value: f64,
    pub is_int: bool,
}

impl Mixed {
    /// The quotient of two integers is rounded down. `None` if the result is not finite, or is an
    /// integer that a double may not hold.
    #[inline(always)]
    pub fn apply(self, op: FloatOp, other: Self) -> Option<Self> {
        const LIMITS: [f64; 2] = [f64::INFINITY, (1_u64 << f64::MANTISSA_DIGITS) as f64];
        /// Adding the second turns -0 into 0, and adding the first changes nothing.
        const ZEROS: [f64; 2] = [-0.0, 0.0];
        let is_int = self.is_int & other.is_int;
        let value = match op {
            FloatOp::Divide if is_int => {
                IntOp::FlooredDivide.apply(self.value as i64, other.value as i64)? as f64
            }
            FloatOp::Multiply => self.value * other.value + ZEROS[usize::from(is_int)],
            _ => op.apply(self.value, other.value),
        };
        (value.abs() < LIMITS[usize::from(is_int)]).then_some(Self { value, is_int })
    }
}
