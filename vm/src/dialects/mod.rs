//! What each dialect means: one folder a dialect, behind the trait `Rules`.

pub mod cfengine;
pub mod jayvee;
pub mod opentofu;
mod printf;
pub mod puppet;
pub mod rcl;
mod ruby;
