//! What each dialect means: one folder a dialect, behind the trait `Rules`.

mod ascii;
pub mod cfengine;
pub mod jayvee;
pub mod opentofu;
mod parameters;
mod printf;
pub mod puppet;
pub mod rcl;
mod ruby;
