//! What each dialect means: one folder a dialect, behind the trait `Rules`.

mod ascii;
pub mod cfengine;
pub mod cfengine_class;
mod computed_names;
pub mod jayvee;
mod members;
pub mod opentofu;
mod parameters;
mod printf;
pub mod puppet;
pub mod puppet8;
mod puppet_common;
pub mod rcl;
mod ruby;
