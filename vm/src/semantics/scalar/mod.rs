//! Operations on unboxed values, from which both threaded code and block code are built.
//!
//! None of them reports an error. Where its answer could differ from the dialect's general rule, it
//! declines, and the general rule runs instead.

mod mixed;
mod number;
mod text;
mod unboxed;

pub use mixed::Mixed;
pub use number::{Comparison, ExactOp, FloatOp, IntOp, ScalarOp, exact_double, is_near};
pub use text::{ShortText, TextPart, TextSet, TextTest};
pub use unboxed::{Ty, Words, estimate_of};
