//! What each verb of `format` makes of its argument.

use super::encoding::{write_json, write_json_string};
use super::text::{character_count, characters};
use crate::base::{Result, error, saturated};
use crate::dialects::opentofu::convert::{to_bool, to_string};
use crate::dialects::opentofu::number::{as_big, pay_for_digits, to_big, write_decimal};
use crate::dialects::printf::{Spec, float_text, in_radix};
use crate::number::{Approx, BigFloat, Digits};
use crate::semantics::Context;
use crate::value::{RawValue, Text, ValueRef};

/// The text of `%03d` or `%.2f` before padding, if it has no sign and doubles settle its digits.
pub fn short_number(spec: &Spec, letter: char, argument: ValueRef<'_>) -> Option<Text> {
    const MAX_WIDTH: usize = 32;
    const MAX_PLACES: usize = 15;
    if spec.aligns_left || spec.shows_plus || spec.shows_space || spec.is_alternate || spec.width > MAX_WIDTH
    {
        return None;
    }
    let (number, places) = match (letter, argument) {
        ('d', ValueRef::Int(int @ 0..) | ValueRef::Count(int @ 0..)) if spec.precision.is_none() => {
            return Some(itoa::Buffer::new().format(int).into());
        }
        ('f', _) => (Approx::from_exact(&argument.to_exact()?), spec.precision.unwrap_or(6)),
        _ => return None,
    };
    if number.value.is_sign_negative() || places > MAX_PLACES {
        return None;
    }
    let raised = number.multiply(Approx::from_int(10_i64.pow(places as u32))).add(Approx::from_decimal(0.5));
    // At a tie the two agree.
    let digits = raised.floor().filter(|&floor| raised.ceil() == Some(floor + 1))?;
    let mut text = Text::new();
    write_decimal(&mut text, false, itoa::Buffer::new().format(digits), places);
    Some(text)
}

pub fn apply(spec: &Spec, verb: char, argument: &RawValue, cx: &mut Context) -> Result<String> {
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
    cx.budget.reserve(saturated(bits))?;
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
