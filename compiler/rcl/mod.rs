//! The front end of RCL.

use polyexpr_vm::unstable::error;

use crate::front_end::FrontEnd;

pub const FRONT_END: FrontEnd = FrontEnd::new(|_, _| Err(error!(Syntax, "x")));
