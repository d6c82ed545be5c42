//! Ruby's `sprintf`.

use dashu_int::IBig;

use super::expected_in_text;
use super::parameters::{Given, double};
use crate::base::{Result, error, excerpt};
use crate::dialects::printf::{Spec, float_text, in_radix, take_number};
use crate::dialects::ruby::number::{self, as_integer};
use crate::dialects::ruby::read::ruby_integer;
use crate::dialects::ruby::text::{Spell, append};
use crate::number::{BigFloat, ShortDecimal, fixed_point};
use crate::semantics::{Context, about_members, in_context};
use crate::value::{Arena, RawValue, TextBuilder, ValueRef};

/// `%s` writes what `spell` gives.
pub fn sprintf<'a>(
    format: &str,
    arguments: &[Given<'_>],
    spell: Spell,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    arena.build(format.len() + 64, |out| write(out, format, arguments, spell, cx))
}

fn write(
    out: &mut TextBuilder<'_>,
    mut rest: &str,
    arguments: &[Given<'_>],
    spell: Spell,
    cx: &mut Context,
) -> Result<()> {
    let (mut taken_in_order, mut is_numbered) = (0, false);
    while let Some(at) = rest.bytes().position(|byte| byte == b'%') {
        append(out, &rest[..at], cx)?;
        rest = &rest[at + 1..];
        if let Some(after) = rest.strip_prefix('%') {
            out.push('%');
            rest = after;
            continue;
        }
        let (spec, position, conversion) = read_conversion(&mut rest)?;
        is_numbered |= position.is_some();
        taken_in_order += usize::from(position.is_none());
        if is_numbered && taken_in_order > 0 {
            return Err(error!(Value, "the format numbers some of its arguments and not others"));
        }
        let argument = arguments.get(position.unwrap_or(taken_in_order).wrapping_sub(1));
        let &Given(argument) =
            argument.ok_or_else(|| error!(Value, "the format has no argument for `%{conversion}`"))?;
        spec.pay(cx)?;
        match plain_digits(&spec, conversion, argument, &mut (itoa::Buffer::new(), [0; 24])) {
            Some((sign, body)) => write_padded(out, &spec, conversion, sign, body, cx)?,
            None => {
                let converted =
                    argument.with_raw(|it| convert(&spec, conversion, it, spell, cx)).map_err(about_members);
                let blame = |error| in_context(format_args!("the conversion `%{conversion}`"), error);
                append(out, &converted.map_err(blame)?, cx)?;
            }
        }
    }
    out.push_str(rest);
    Ok(())
}

/// The sign and the rest of the commonest conversions, which need no allocation.
fn plain_digits<'b>(
    spec: &Spec,
    conversion: char,
    argument: ValueRef<'b>,
    (integer_buffer, float_buffer): &'b mut (itoa::Buffer, [u8; 24]),
) -> Option<(&'static str, &'b str)> {
    let sign = |is_negative| if is_negative { "-" } else { "" };
    match (conversion, spec.precision, argument) {
        _ if spec.shows_plus || spec.shows_space || spec.is_alternate => None,
        ('s' | 'd', None, ValueRef::Int(int)) => {
            Some((sign(int < 0), integer_buffer.format(int.unsigned_abs())))
        }
        ('s', None, _) => Some(("", argument.as_text()?)),
        // A leading zero makes a number octal.
        ('d', None, _) => argument
            .as_text()
            .filter(|text| {
                !text.starts_with(['0', '-'])
                    && ShortDecimal::read(text).and_then(ShortDecimal::to_i64).is_some()
            })
            .map(|digits| ("", digits)),
        ('f', precision, _) => {
            let double = double(argument)?;
            Some((
                sign(double.is_sign_negative()),
                fixed_point(double, precision.unwrap_or(6), float_buffer)?,
            ))
        }
        _ => None,
    }
}

fn write_padded(
    out: &mut TextBuilder<'_>,
    spec: &Spec,
    conversion: char,
    sign: &str,
    body: &str,
    cx: &mut Context,
) -> Result<()> {
    let missing =
        if spec.width == 0 { 0 } else { spec.width.saturating_sub(sign.len() + body.chars().count()) };
    let (before, zeros, after) = match spec {
        Spec { aligns_left: true, .. } => (0, 0, missing),
        Spec { pads_with_zeros: true, .. } if conversion != 's' => (0, missing, 0),
        _ => (missing, 0, 0),
    };
    (0..before).for_each(|_| out.push(' '));
    out.push_str(sign);
    (0..zeros).for_each(|_| out.push('0'));
    append(out, body, cx)?;
    (0..after).for_each(|_| out.push(' '));
    Ok(())
}

/// `[flags][n$][width][.precision]conversion`.
fn read_conversion(rest: &mut &str) -> Result<(Spec, Option<usize>, char)> {
    let (start, mut spec, mut position) = (*rest, Spec::default(), None);
    spec.read_flags(rest);
    let mut after_number = *rest;
    let number = take_number(&mut after_number);
    if let Some(after) = after_number.strip_prefix('$') {
        (position, *rest) = (Some(number), after);
        spec.read_flags(rest);
    }
    spec.read_sizes(rest);
    let conversion = rest.chars().next().filter(|conversion| "sdiuxXobBfeEgGc".contains(*conversion));
    let conversion = conversion
        .ok_or_else(|| error!(Value, "the format has an unknown conversion at `%{}`", excerpt(start)))?;
    *rest = &rest[1..];
    Ok((spec, position, conversion))
}

fn convert(
    spec: &Spec,
    conversion: char,
    argument: &RawValue,
    spell: Spell,
    cx: &mut Context,
) -> Result<String> {
    let shown: String = match conversion {
        's' => spell(argument, cx)?.chars().take(spec.precision.unwrap_or(usize::MAX)).collect(),
        'c' => character(argument)
            .ok_or_else(|| expected_in_text("one character or its code point", argument))?
            .into(),
        'f' | 'e' | 'E' | 'g' | 'G' => return float(spec, conversion, argument, cx),
        _ => return integer(spec, conversion, argument, cx),
    };
    let length = shown.chars().count();
    Ok(spec.padded(shown, length, ' '))
}

fn character(argument: &RawValue) -> Option<char> {
    match argument.as_text() {
        Some(text) => text.parse().ok(),
        None => char::from_u32(
            as_integer(&number::to_integer(argument, f64::trunc).ok()?)?.into_owned().try_into().ok()?,
        ),
    }
}

fn integer(spec: &Spec, conversion: char, argument: &RawValue, cx: &mut Context) -> Result<String> {
    number::pay_for_digits(3 * argument.scalar_heap_size(), cx)?;
    let int = match argument.as_text() {
        Some(text) => ruby_integer(text),
        None => as_integer(&number::to_integer(argument, f64::trunc)?).map(|int| int.into_owned()),
    };
    let int = int.ok_or_else(|| expected_in_text("an integer", argument))?;
    let (prefix, digits) = in_radix(&int, conversion);
    let is_negative = int < IBig::ZERO;
    if is_negative && !prefix.is_empty() && !spec.shows_plus && !spec.shows_space {
        return Err(error!(Value, "Ruby's two's complement form is left out")
            .with_hint("add the flag `+` to get a minus sign"));
    }
    let has_leading_zero = conversion == 'o' && spec.precision.is_some_and(|least| least > digits.len());
    let has_prefix = spec.is_alternate && !int.is_zero() && !has_leading_zero;
    let digits = if int.is_zero() && spec.precision == Some(0) { "" } else { &digits };
    Ok(spec.integer(is_negative, if has_prefix { prefix } else { "" }, digits))
}

fn float(spec: &Spec, conversion: char, argument: &RawValue, cx: &mut Context) -> Result<String> {
    let exact = match as_integer(argument).filter(|_| conversion == 'f') {
        Some(int) => {
            number::pay_for_text(&int, cx).map(|()| BigFloat::from_int(int.into_owned(), u32::MAX))?
        }
        None => match double(argument.into()).ok_or_else(|| expected_in_text("a number", argument))? {
            double if double.is_finite() => BigFloat::from_double(double),
            double => {
                let word = if double.is_nan() { "NaN" } else { "Inf" };
                return Ok(Spec { pads_with_zeros: false, ..*spec }.number(double < 0.0, "", word));
            }
        },
    };
    cx.budget.spend(40 + exact.parts().exponent.unsigned_abs())?;
    let digits =
        float_text(exact.exact_digits(), conversion, Some(spec.precision.unwrap_or(6)), spec.is_alternate);
    Ok(spec.number(exact.parts().negative, "", &digits))
}
