//! `format` and `formatlist`.

use super::encoding::{write_json, write_json_string};
use super::strings::{character_count, characters};
use super::{Call, list_of_strings};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::convert::{to_bool, to_string};
use crate::dialects::opentofu::number::{as_big, pay_for_digits, to_big};
use crate::dialects::opentofu::{in_context, string};
use crate::dialects::printf::{Spec, float_text, in_radix};
use crate::number::{BigFloat, Digits};
use crate::semantics::Context;
use crate::value::RawValue;

pub fn format(call: &mut Call<'_>) -> Result<RawValue> {
    let template = call.string(0)?;
    expand(&template, &call.arguments[1..], call.cx).map(string)
}

pub fn formatlist(call: &mut Call<'_>) -> Result<RawValue> {
    let (template, arguments) = (call.string(0)?, &call.arguments[1..]);
    let mut lengths = arguments.iter().filter_map(RawValue::as_list).map(|list| list.len());
    let count = lengths.next().unwrap_or(1);
    if let Some(other) = lengths.find(|&length| length != count) {
        return Err(error!(Value, "`formatlist` got lists of {count} and of {other} elements"));
    }
    let line = |position: usize| {
        let row: Vec<_> =
            arguments.iter().map(|it| it.as_list().map_or(it, |list| &list[position]).clone()).collect();
        let line = expand(&template, &row, call.cx)?;
        call.cx.budget.hold(line.len()).map(|()| line)
    };
    (0..count).map(line).collect::<Result<Vec<_>>>().map(list_of_strings)
}

fn expand(template: &str, arguments: &[RawValue], cx: &mut Context) -> Result<String> {
    cx.budget.spend(8 + arguments.len() as u64)?;
    let (mut out, mut rest, mut next, mut used) = (String::new(), template, 0, 0);
    while let Some((plain, after)) = rest.split_once('%') {
        cx.budget.append(&mut out, plain)?;
        rest = after;
        if let Some(after) = rest.strip_prefix('%') {
            out.push('%');
            rest = after;
            continue;
        }
        let (spec, position, verb) = read_verb(&mut rest)?;
        let index = position.unwrap_or(next);
        let argument = arguments
            .get(index)
            .ok_or_else(|| error!(Value, "the format has no argument {} for `%{verb}`", index + 1))?;
        (next, used) = (index + 1, used.max(index + 1));
        spec.pay(cx)?;
        let text = apply(&spec, verb, argument, cx)
            .map_err(|error| in_context(&format!("the verb `%{verb}`"), error))?;
        cx.budget.append(&mut out, &text)?;
    }
    if used < arguments.len() {
        return Err(error!(Value, "the format uses {used} of its {} arguments", arguments.len()));
    }
    cx.budget.append(&mut out, rest).map(|()| out)
}

/// `[flags][width][.precision][[n]]verb`, with the argument's position counted from 0.
fn read_verb(rest: &mut &str) -> Result<(Spec, Option<usize>, char)> {
    let malformed =
        |at: &str| error!(Value, "the format has an unknown or unfinished verb at `%{}`", excerpt(at));
    let (start, mut spec, mut position) = (*rest, Spec::default(), None);
    spec.read_flags(rest);
    spec.read_sizes(rest);
    if let Some(inside) = rest.strip_prefix('[') {
        let (digits, after) = inside.split_once(']').ok_or_else(|| malformed(start))?;
        let number = digits.parse::<usize>().ok().filter(|_| !digits.starts_with(['+', '0']));
        (position, *rest) = (Some(number.ok_or_else(|| malformed(start))? - 1), after);
    }
    let verb = rest
        .chars()
        .next()
        .filter(|verb| "vtbdoxXeEfgGsq".contains(*verb))
        .ok_or_else(|| malformed(start))?;
    *rest = &rest[1..];
    Ok((spec, position, verb))
}

fn apply(spec: &Spec, verb: char, argument: &RawValue, cx: &mut Context) -> Result<String> {
    let mut text = String::new();
    match (verb, argument) {
        ('t', _) => return Ok(to_bool(argument)?.to_string()),
        ('b' | 'd' | 'o' | 'x' | 'X', _) => return integer(spec, verb, &to_big(argument, cx)?, cx),
        ('e' | 'E' | 'f' | 'g' | 'G', _) => return float(spec, verb, &to_big(argument, cx)?, cx),
        ('v', RawValue::Text(plain)) if !spec.is_alternate => text.push_str(plain),
        ('v', _) => match as_big(argument).filter(|_| !spec.is_alternate) {
            Some(number) => text = float(&Spec::default(), 'g', &number, cx)?,
            None => write_json(&mut text, argument, cx)?,
        },
        _ => {
            let whole = to_string(argument, cx)?;
            let cut = match spec.precision {
                Some(count @ 1..) => characters(&whole, cx)?.take(count).collect(),
                _ => whole.to_string(),
            };
            if verb == 'q' { write_json_string(&mut text, &cut, cx)? } else { text = cut }
        }
    }
    let length = if spec.width > 0 { character_count(&text, cx)? } else { 0 };
    Ok(spec.padded(text, length, if spec.pads_with_zeros { '0' } else { ' ' }))
}

/// Pays for every digit of a number, however far from 1 it is.
fn pay_for_all_digits(number: &BigFloat, cx: &mut Context) -> Result<()> {
    let bits = number.top().unsigned_abs().max(number.parts().exponent.unsigned_abs());
    cx.budget.reserve(bits as usize)?;
    cx.budget.spend(40 + (bits / 64).saturating_pow(2) / 2 + bits)
}

fn integer(spec: &Spec, verb: char, number: &BigFloat, cx: &mut Context) -> Result<String> {
    if !number.is_whole() {
        return Err(error!(Value, "expected a whole number"));
    }
    pay_for_all_digits(number, cx)?;
    let int = number.to_int();
    if int.is_zero() && spec.precision == Some(0) {
        return Ok(String::new());
    }
    let (prefix, digits) = in_radix(&int, verb);
    Ok(spec.integer(int < dashu_int::IBig::ZERO, if spec.is_alternate { prefix } else { "" }, &digits))
}

fn float(spec: &Spec, verb: char, number: &BigFloat, cx: &mut Context) -> Result<String> {
    let is_negative = number.parts().negative;
    if number.is_infinite() {
        let signed = Spec { shows_plus: !spec.shows_space, pads_with_zeros: false, ..*spec };
        return Ok(signed.number(is_negative, "", "Inf"));
    }
    let is_shortest = spec.precision.is_none() && matches!(verb, 'g' | 'G');
    let digits: Digits = match is_shortest {
        true => pay_for_digits(number, cx).map(|()| number.shortest_digits())?,
        false => pay_for_all_digits(number, cx).map(|()| number.exact_digits())?,
    };
    let precision = if is_shortest { None } else { Some(spec.precision.unwrap_or(6)) };
    Ok(spec.number(is_negative, "", &float_text(digits, verb, precision, false)))
}
