//! Reads a program's result type, and its certain failures, off the types that the VM infers.

use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{
    Callee, Context, Instr, Linked, List, Map, Operation, RawValue, Resources, Side, Types, import,
    infer_declared_types, operations,
};
use polyexpr_vm::{Error, ErrorKind, Result, Type};

pub struct Findings {
    pub result_type: Option<Type>,
    pub failures: Vec<Error>,
}

/// What is known of a value on the stack.
#[derive(Clone)]
struct Known {
    types: Types,
    constant: Option<RawValue>,
}

/// The code must be folded, so that an operation on constants is nearly always one that fails.
pub fn findings(code: &Linked) -> Findings {
    let cx = &mut code.context();
    // For each open guard, whether an error inside it may be dropped.
    let (mut stack, mut failures, mut guards) = (Vec::new(), Vec::new(), Vec::new());
    let mut open_blocks = 0;
    for (position, (&instr, types)) in code.code.iter().zip(infer_declared_types(code)).enumerate() {
        let (pops, pushes) = instr.stack_effect();
        let operands = stack.split_off(stack.len() - pops);
        let closed = Some(code.code[code.partner(position)]).filter(|_| instr == Instr::End);
        match (instr, closed) {
            (Instr::Try, _) => guards.push(true),
            (Instr::Both(side), _) => guards.push(side != Side::Fatal || guards.last() == Some(&true)),
            (Instr::Logic(_, side), _) => {
                guards.pop();
                guards.push(side != Side::Fatal || guards.last() == Some(&true));
            }
            (Instr::Catch, _) | (_, Some(Instr::Logic(..))) => drop(guards.pop()),
            _ => {}
        }
        open_blocks += i32::from(instr.opens_block());
        open_blocks -= i32::from(instr == Instr::End || instr.closes_loop());
        // A branch that is there to refuse some inputs is no mistake.
        let is_meant = open_blocks > 0
            && matches!(instr, Instr::Call(function, _) if code.callees[function as usize].is_refusal());
        let examined = match is_meant {
            true => Ok(Known { types, constant: None }),
            false => examine(code, instr, types, &operands, cx),
        };
        let known = examined.unwrap_or_else(|error| {
            // A block's opener has the span of its operand, and its partner that of the whole.
            let blamed =
                if matches!(instr, Instr::If | Instr::For(..)) { code.partner(position) } else { position };
            failures.extend((guards.last() != Some(&true)).then(|| code.locate(error, blamed)));
            Known { types: Types::empty(), constant: None }
        });
        stack.extend(std::iter::repeat_n(known, pushes));
    }
    // A front end may emit one operation twice, as OpenTofu's does for the two ways of a conditional.
    failures.dedup_by_key(|error| error.span());
    Findings { result_type: stack.pop().and_then(|result| result_type(code, result, cx)), failures }
}

/// What an instruction leaves, or the error if it must fail.
fn examine(code: &Linked, instr: Instr, types: Types, operands: &[Known], cx: &mut Context) -> Result<Known> {
    if let Some(constants) = operands.iter().map(|it| it.constant.clone()).collect::<Option<Vec<_>>>() {
        return match apply(code, instr, &constants, cx) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(Known { types, constant: None }),
            outcome => outcome.map(|constant| Known { types, constant }),
        };
    }
    if let Some(error) = types.is_empty().then(|| refusal(code, instr, operands, cx)).flatten() {
        return Err(error);
    }
    // RCL's slice is null if it starts past the end, which no signature can rule out for a start of 0.
    let is_prefix = matches!(instr, Instr::Call(function, _) if code.callees[function as usize].name() == "%slice")
        && matches!(operands[1].constant, Some(RawValue::Int(0)));
    Ok(Known { types: types - Types::NULL.when(is_prefix), constant: None })
}

/// The rule's own words for why an instruction takes no operands of these types. An error of
/// another kind does not count: it is about one example, or is meant, as where no case matches.
fn refusal(code: &Linked, instr: Instr, operands: &[Known], cx: &mut Context) -> Option<Error> {
    // Where a string must spell a number, the first fails before the guilty operand is reached.
    let error = ["a", "1"].into_iter().find_map(|text| {
        let examples: Vec<_> =
            operands.iter().map(|it| example(code, it, text, cx)).collect::<Option<_>>()?;
        apply(code, instr, &examples, cx).err().filter(|error| error.kind() == ErrorKind::Type)
    })?;
    Some(match operands.iter().all(|it| it.constant.is_some() || it.types.public_type().is_some()) {
        true => error,
        false => Error::new(ErrorKind::Type, "this fails whatever its variables hold")
            .with_hint(format!("for example: {error}")),
    })
}

/// Runs an instruction, if it needs nothing but its operands, and gives the value that it leaves.
fn apply(code: &Linked, instr: Instr, operands: &[RawValue], cx: &mut Context) -> Result<Option<RawValue>> {
    let rules = code.rules;
    Ok(Some(match instr {
        Instr::Constant(index) => code.constants[index as usize].clone(),
        Instr::Store(_) => operands[0].clone(),
        Instr::Unary(op) => operations::unary(rules, op, &operands[0], cx)?,
        Instr::Binary(op) => operations::binary(rules, op, &operands[0], &operands[1], cx)?,
        Instr::Field(name) => operations::field(rules, &operands[0], code.text_constant(name), cx)?,
        Instr::Map(_) => operations::map(rules, operands, cx)?,
        Instr::Template(_) => operations::template(rules, operands, cx)?,
        Instr::Call(function, _) => match &code.callees[function as usize] {
            callee @ Callee::BuiltIn(_) if !callee.is_partial() => {
                operations::call(rules, callee, operands, cx)?
            }
            _ => return Ok(None),
        },
        Instr::If | Instr::Filter => return rules.truth((&operands[0]).into()).map(|_| None),
        Instr::For(..) => return rules.rounds(&operands[0]).map(|_| None),
        _ => return Ok(None),
    }))
}

/// One value that an operand may have, for a rule to word its refusal with.
fn example(code: &Linked, operand: &Known, text: &str, cx: &mut Context) -> Option<RawValue> {
    let has = |types| operand.types.intersects(types);
    let value = match () {
        () if operand.constant.is_some() => return operand.constant.clone(),
        () if has(Types::NUMBERS) => RawValue::Int(1),
        () if has(Types::TEXTS) => RawValue::text(text),
        () if has(Types::BOOL) => RawValue::Bool(true),
        () if has(Types::LIST) => List::new(Vec::new()).into(),
        () if has(Types::MAP) => Map::default().into(),
        () if has(Types::DATE_TIME) => RawValue::DateTime(0),
        () if has(Types::REGEX) => RawValue::Regex(cx.regex(Flavor::EcmaScript, "a", Flags::default()).ok()?),
        () if has(Types::RESOURCES) => {
            let (hrefs, details) = (List::new(Vec::new()), List::new(Vec::new()));
            RawValue::Resources(
                Resources { namespace: "some".into(), type_name: "resources".into(), hrefs, details }.into(),
            )
        }
        () => return has(Types::NULLS).then_some(RawValue::Null),
    };
    Some(import(code.rules, &value))
}

fn result_type(code: &Linked, result: Known, cx: &mut Context) -> Option<Type> {
    if let Some(constant) = result.constant {
        return Some(code.rules.present(code.rules.export(constant, cx).ok()?, code.mode).type_of());
    }
    code.rules.result_types(Operation::Result, &[result.types]).public_type()
}
