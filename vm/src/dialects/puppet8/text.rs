//! Puppet 8's values as text, in its three notations.

use super::hash::Hash;
use super::types::Type;
use super::{expected, is_default};
use crate::base::{Result, with_stack};
use crate::dialects::ruby::number;
use crate::dialects::ruby::text::quote;
use crate::semantics::{Context, price};
use crate::value::{RawValue, Text, ValueRef};

/// How the members of a collection are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    /// As in interpolation: `{k => [a, ]}`.
    Bare,
    /// As Ruby inspects them: `{"k"=>["a", nil]}`.
    Ruby,
    /// As in source: `{'k' => ['a', undef]}`.
    Source,
}

pub fn interpolate(pieces: &[RawValue], cx: &mut Context) -> Result<Text> {
    let mut whole = Text::new();
    for piece in pieces {
        price::expect(whole.len(), &cx.budget)?;
        match piece {
            RawValue::Text(text) => whole.push_str(text),
            other => whole.push_str(&text(other, Notation::Bare, cx)?),
        }
    }
    Ok(whole)
}

/// Ruby's `to_s`, which most functions use.
pub fn ruby_text(value: &RawValue, cx: &mut Context) -> Result<Text> {
    match value {
        RawValue::Regex(regex) => {
            cx.budget.spend(4).map(|()| ecow::eco_format!("(?-mix:{})", regex.source()))
        }
        _ => text(value, Notation::Ruby, cx),
    }
}

/// What `String(value)` gives for all but a float and a regex.
pub fn source_text(value: &RawValue, cx: &mut Context) -> Result<Text> {
    text(value, Notation::Source, cx)
}

fn text(value: &RawValue, notation: Notation, cx: &mut Context) -> Result<Text> {
    Ok(match (value, Type::of(value)) {
        (RawValue::Text(text), _) => text.clone(),
        (RawValue::Null, _) => Text::new(),
        (RawValue::Bool(truth), _) => if *truth { "true" } else { "false" }.into(),
        (RawValue::Regex(regex), _) => {
            cx.budget.spend(4 + regex.source().len() as u64 / 8)?;
            ecow::eco_format!("/{}/", regex.source().replace('/', "\\/"))
        }
        (_, Some(of)) => cx.budget.spend(100).map(|()| ecow::eco_format!("{of}"))?,
        _ if is_default(value) => "default".into(),
        _ if value.as_list().is_some() || Hash::of(value).is_some() => {
            let mut out = String::new();
            write_member(&mut out, value.into(), notation, cx).map(|()| out.into())?
        }
        _ => number::text(value, cx)?.ok_or_else(|| expected("a value that Puppet has", value))?,
    })
}

fn write_member(out: &mut String, value: ValueRef<'_>, notation: Notation, cx: &mut Context) -> Result<()> {
    let (members, [open, close]): (&mut dyn Iterator<Item = (Option<ValueRef<'_>>, &RawValue)>, _) =
        match (value.as_list(), Hash::of(value), value.as_text(), notation) {
            (Some(array), ..) => (&mut array.iter().map(|member| (None, member)), ['[', ']']),
            (_, Some(hash), ..) => (&mut hash.iter().map(|(key, value)| (Some(key), value)), ['{', '}']),
            (.., Some(text), Notation::Bare) => return cx.budget.append(out, text),
            (.., Some(text), Notation::Ruby) => return quote(out, text, cx),
            (.., Some(text), Notation::Source) if text.contains(|it| it < ' ') => {
                return double_quote(out, text, cx);
            }
            (.., Some(text), Notation::Source) => return single_quote(out, text, cx),
            (.., Notation::Ruby) if value.is_null() => return cx.budget.append(out, "nil"),
            (.., Notation::Source) if value.is_null() => return cx.budget.append(out, "undef"),
            _ => {
                return value
                    .with_raw(|it| text(it, notation, cx))
                    .and_then(|text| cx.budget.append(out, &text));
            }
        };
    out.push(open);
    for (position, (key, member)) in members.enumerate() {
        cx.budget.append(out, if position > 0 { ", " } else { "" })?;
        if let Some(key) = key {
            with_stack(|| write_member(out, key, notation, cx))?;
            out.push_str(if notation == Notation::Ruby { "=>" } else { " => " });
        }
        with_stack(|| write_member(out, member.into(), notation, cx))?;
    }
    out.push(close);
    Ok(())
}

fn single_quote(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    out.push('\'');
    for (position, piece) in text.split('\'').enumerate() {
        out.push_str(if position > 0 { "\\'" } else { "" });
        cx.budget.append(out, piece)?;
    }
    out.push('\'');
    Ok(())
}

fn double_quote(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    out.push('"');
    for character in text.chars() {
        match "\t\n\r\"$\\".find(character) {
            Some(position) => out.extend(['\\', b"tnr\"$\\"[position].into()]),
            None if character < ' ' => out.push_str(&format!("\\u{{{:X}}}", u32::from(character))),
            None => out.push(character),
        }
        cx.budget.append(out, "")?;
    }
    out.push('"');
    Ok(())
}

/// Ruby's `downcase`, which has no special form for a sigma that ends a word.
pub fn lower_case(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.chars().flat_map(char::to_lowercase).collect()
    }
}
