//! The front end of RCL.

use polyexpr_vm::unstable::error;

use crate::front_end::FrontEnd;

pub const FRONT_END: FrontEnd =
    FrontEnd { parse: |_, _| Err(error!(Syntax, "no front end")), omitted_functions: &[], check: None };
