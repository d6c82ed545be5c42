//! Numbers beyond the machine's own.

mod big_float;
mod double;
mod scan;

pub use big_float::BigFloat;
pub(crate) use big_float::{Digits, Parts as BigFloatParts};
pub use double::{ALL_WHOLE, ceil, fixed_point, floor, is_plain_fraction, scaled_double};
pub use scan::{ShortDecimal, scan_number};
