//! Reading boxed inputs.

use super::{Flow, general, handler};
use crate::api::{Binding, Input};
use crate::datum::{Datum, Text};
use crate::error::Result;
use crate::exec::operations;
use crate::tuned::machine::Machine;
use crate::tuned::op::{Inputs, Op};

handler! {
    /// `out = input`, for an input of any kind.
    pub fn input(machine, op, at) {
        let flow = load_input(machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn load_input(machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    let result = read_input(machine, op.input, inputs);
    general::store(machine, op, result)
}

#[inline]
pub(super) fn read_input(machine: &mut Machine, input: u32, inputs: &Inputs<'_>) -> Result<Datum> {
    let index = input as usize;
    let supplied = match inputs.get(index).copied().unwrap_or(Input::MISSING) {
        Input(Binding::Text(text)) => Some(Datum::Text(buffered(&mut machine.text_buffers, index, text))),
        other => other.to_datum(),
    };
    let code = &machine.program.0.code;
    operations::input(code.dialect, &code.inputs[index], supplied, &mut machine.cx)
}

/// A copy of a borrowed string, in storage that the last evaluation left behind.
#[inline]
fn buffered(buffers: &mut Vec<Text>, input: usize, text: &str) -> Text {
    if let Some(short) = Text::try_inline(text) {
        return short;
    }
    if buffers.len() <= input {
        buffers.resize(input + 1, Text::new());
    }
    let buffer = &mut buffers[input];
    if buffer != text {
        buffer.clear();
        buffer.push_str(text);
    }
    buffer.clone()
}
