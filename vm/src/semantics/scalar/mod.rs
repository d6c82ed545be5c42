//! Operations on unboxed scalars, and which of them each dialect's operators come down to. The
//! tuned scalar code and the column kernels are both built from these.
//!
//! A primitive never reports an error. Where its answer could differ from the dialect's general
//! rule, it declines, and the general rule runs instead.

mod number;
mod text;

pub use number::{Comparison, FloatOp, IntOp, Scalar, exact_double, is_near};
pub use text::{ShortText, TextTest, leading_word};
