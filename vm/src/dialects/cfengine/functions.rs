//! CFEngine's functions. Each that has a source form takes one number, and none of those fails.

use super::{CfEngine, computed_variable, not_a_number};
use crate::dialects::computed_names;
use crate::dialects::parameters::parameters;
use crate::number::{ceil, floor};
use crate::semantics::{Function, Unconverted, function};
use crate::value::ValueRef;

type Dialect = CfEngine;

parameters! {
    CfEngine;
    f64: FLOAT = |it| if let ValueRef::Float(number) = it { Some(number) } else { None }, not_a_number;
}

const VARIABLE: Function = {
    type Dialect = Unconverted;
    function!("%variable", computed_variable, Shallow)
};

macro_rules! functions {
    ($($name:literal => $function:expr,)*) => {
        pub const FUNCTIONS: &[Function] = &[$(function!($name, $function, Own),)* VARIABLE, computed_names::TEXT];

        /// The function of this name, for code that keeps its numbers unboxed.
        pub fn on_double(name: &str) -> Option<fn(f64) -> f64> {
            match name {
                $($name => Some($function),)*
                _ => None,
            }
        }
    };
}

functions! {
    "abs" => f64::abs,
    "acos" => f64::acos,
    "asin" => f64::asin,
    "atan" => f64::atan,
    "ceil" => ceil,
    "cos" => f64::cos,
    "floor" => floor,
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
