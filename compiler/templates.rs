//! Lends the parser to programs that call `templatestring` on text which is not constant.

use polyexpr_vm::unstable::{Context, Verified, program_from, template_callee, with_template_parser};
use polyexpr_vm::{Dialect, Host, Program, Result};

use crate::builder::Builder;
use crate::emit::emit;
use crate::opentofu;

/// What compiling a template takes: to start, and for each byte.
const SETUP_FUEL: u64 = 300;
const FUEL_PER_BYTE: u64 = 16;
const MEMORY_PER_BYTE: usize = 128;

/// The same host, which can also load a file that calls OpenTofu's `templatestring` on text that is
/// known only at run time. A [`Compiler`](crate::Compiler) needs no such host.
pub fn with_parser(host: &Host) -> Host {
    with_template_parser(host, compile_template)
}

/// Links code to a host, and to the parser if it needs that.
#[inline]
pub fn link(code: Verified, host: &Host) -> Result<Program> {
    match code.functions.iter().any(|it| it.is_host && it.name == template_callee().name()) {
        true => program_from(code, &with_parser(host)),
        false => program_from(code, host),
    }
}

fn compile_template(text: &str, host: &Host, cx: &mut Context) -> Result<Program> {
    cx.budget.spend(SETUP_FUEL + FUEL_PER_BYTE * text.len() as u64)?;
    cx.budget.reserve(MEMORY_PER_BYTE.saturating_mul(text.len()))?;
    let omitted = opentofu::FRONT_END.omitted_functions;
    let mut builder = Builder::new(Dialect::OpenTofu, cx.edition, host, omitted, text.len());
    let root = opentofu::parse_template(text, &mut builder);
    cx.budget.spend(builder.cx.budget.fuel_spent())?;
    let (mut unit, _) = emit(&builder, root?, &"".into())?;
    // The text may be sensitive, so no error may point into it.
    unit.source = None;
    cx.budget.hold(size_of_val(&unit.code[..]) + text.len())?;
    link(Verified::new(unit)?, host)
}
