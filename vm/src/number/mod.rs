//! Numbers beyond the machine's own. OpenTofu's come in three forms, from the fastest to the most
//! general: [`Approx`], [`Exact`] and [`BigFloat`]. Where two of them answer, they agree.

mod approx;
mod big_float;
mod double;
mod exact;
#[cfg(test)]
mod tests;

pub use approx::Approx;
pub use big_float::BigFloat;
pub(crate) use big_float::{Digits, Parts as BigFloatParts};
pub use double::{is_plain_fraction, scaled_double};
pub use exact::{Exact, shortest_decimal};
