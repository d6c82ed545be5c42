//! Which front end each dialect has.

use polyexpr_vm::Dialect;

use crate::front_end::FrontEnd;
use crate::{cfengine, cfengine_class, jayvee, opentofu, puppet, puppet8, rcl};

impl FrontEnd {
    pub fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Puppet => &puppet::FRONT_END,
            Dialect::OpenTofu => &opentofu::FRONT_END,
            Dialect::Jayvee => &jayvee::FRONT_END,
            Dialect::Rcl => &rcl::FRONT_END,
            Dialect::CfEngine => &cfengine::FRONT_END,
            Dialect::Puppet8 => &puppet8::FRONT_END,
            Dialect::CfEngineClass => &cfengine_class::FRONT_END,
            _ => unreachable!("the compiler and the VM are released together"),
        }
    }
}
