//! CFEngine's functions. Each takes one number, and none fails.

use super::operand;
use crate::semantics::Function;
use crate::value::RawValue;

macro_rules! functions {
    ($($name:literal => $function:expr,)*) => {
        pub const FUNCTIONS: &[Function] = &[
            $(crate::semantics::legacy_raw!($name, 1..=1, |arguments, _| Ok(RawValue::Float($function(operand(&arguments[0])?)))),)*
        ];
    };
}

functions! {
    "abs" => f64::abs,
    "acos" => f64::acos,
    "asin" => f64::asin,
    "atan" => f64::atan,
    "ceil" => f64::ceil,
    "cos" => f64::cos,
    "floor" => f64::floor,
    "log" => f64::ln,
    "log10" => f64::log10,
    "log2" => f64::log2,
    "sin" => f64::sin,
    "sqrt" => f64::sqrt,
    "step" => step,
    "tan" => f64::tan,
}

fn step(number: f64) -> f64 {
    if number < 0.0 { 0.0 } else { 1.0 }
}
