//! Which front end each dialect has.

use polyexpr_vm::Dialect;

use crate::front_end::FrontEnd;
use crate::{cfengine, jayvee, opentofu, puppet, rcl};

impl FrontEnd {
    pub fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Puppet => &puppet::FRONT_END,
            Dialect::OpenTofu => &opentofu::FRONT_END,
            Dialect::Jayvee => &jayvee::FRONT_END,
            Dialect::Rcl => &rcl::FRONT_END,
            Dialect::CfEngine => &cfengine::FRONT_END,
            _ => unreachable!("the compiler and the VM are released together"),
        }
    }
}
