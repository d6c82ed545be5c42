//! Numbers beyond the machine's own. OpenTofu's come in three forms, from the fastest to the most
//! general: [`Approx`], [`Exact`] and [`BigFloat`]. Where two of them answer, they agree.

mod approx;
mod big_float;
mod double;
mod exact;
mod scan;
#[cfg(test)]
mod tests;

pub use approx::Approx;
pub use big_float::BigFloat;
pub(crate) use big_float::{Digits, Parts as BigFloatParts};
pub use double::{ALL_WHOLE, ceil, fixed_point, floor, is_plain_fraction, scaled_double};
pub use exact::{Exact, shortest_decimal};
pub use scan::{ShortDecimal, scan_number};
