//! The functions that carry out captures, labels, splats, assignments and parameters.

use crate::base::{Result, error, excerpt};
use crate::dialects::puppet_common::collections::spread;
use crate::dialects::puppet_common::internal::captures;
use crate::dialects::puppet_common::parameters::Given;
use crate::dialects::puppet8::hash::Hash;
use crate::dialects::puppet8::matching::{self, Latest};
use crate::dialects::puppet8::operators::operand_members;
use crate::dialects::puppet8::text::ruby_text;
use crate::dialects::puppet8::types::Type;
use crate::dialects::puppet8::{access, describe, type_named};
use crate::dialects::ruby::text::spelt;
use crate::semantics::{Context, price};
use crate::value::{Arena, List, RawValue, Types, ValueRef};

// Where the source reads captures, a test gives its *outcome*: undef if it fails, the groups if a
// regex made it succeed, and otherwise true.

fn outcome<'a>(holds: bool, latest: Latest<'a>, arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    match latest {
        _ if !holds => Ok(ValueRef::Null),
        Some((text, regex)) => captures(text, regex, arena, cx),
        None => Ok(ValueRef::Bool(true.into())),
    }
}

/// `%match(subject, pattern)`: the outcome of `=~`.
#[inline]
pub fn matched<'a>(
    subject: ValueRef<'a>,
    pattern: &RawValue,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match Type::of(pattern) {
        Some(of) => outcome(of.has(arena.held(subject), cx)?, None, arena, cx),
        None => {
            matching::with_regex(subject, pattern, cx, |text, regex, cx| captures(text, regex, arena, cx))
        }
    }
}

/// `%in(needle, haystack)`: the outcome of `in`.
pub fn found_in<'a>(
    needle: &'a RawValue,
    haystack: &'a RawValue,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let mut latest = None;
    outcome(matching::is_in(needle.into(), haystack, &mut latest, cx)?, latest, arena, cx)
}

/// `%label(subject, label)`: the outcome of a label.
#[inline]
pub fn label<'a>(
    subject: ValueRef<'a>,
    label: &'a RawValue,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    match (label, subject.as_str()) {
        (RawValue::Regex(regex), Some(text)) => captures(text, regex, arena, cx),
        _ => any_label(subject, std::slice::from_ref(label), arena, cx),
    }
}

/// `%labels(subject, labels)`: the outcome of the first label that takes the subject.
pub fn labels<'a>(
    subject: ValueRef<'a>,
    labels: &'a List,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    any_label(subject, labels, arena, cx)
}

fn any_label<'a>(
    subject: ValueRef<'a>,
    labels: &'a [RawValue],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let (subject, mut latest) = (arena.held(subject), None);
    let holds = matching::any(labels, |label| {
        cx.budget.spend(1 + label.heap_size() as u64 / 16)?;
        matching::fits(subject, label, &mut latest, cx)
    });
    outcome(holds?, latest, arena, cx)
}

/// `%latest(outcome, earlier)`: the one whose groups are the captures.
#[inline]
pub fn latest<'a>(outcome: ValueRef<'a>, earlier: ValueRef<'a>) -> ValueRef<'a> {
    [outcome, earlier].into_iter().find(|it| it.is(Types::LIST)).unwrap_or(ValueRef::Null)
}

/// `%access(target, key…)`.
pub fn access(target: &RawValue, keys: &[&RawValue], cx: &mut Context) -> Result<RawValue> {
    access::access(target, &keys.iter().map(|&key| key.clone()).collect::<smallvec::SmallVec<[_; 2]>>(), cx)
}

/// `%splat(value)`: `*value`.
pub fn splat<'a>(value: &'a RawValue, arena: &'a Arena, cx: &mut Context) -> Result<&'a RawValue> {
    Ok(match value {
        RawValue::List(_) => value,
        RawValue::Null => arena.keep(RawValue::list(Vec::new())),
        _ => arena.keep(RawValue::list(operand_members(value, cx)?.into_owned())),
    })
}

/// `%unpack(value, name…)`: what `[$a, $b] = value` gives each target. A nested one has no name.
pub fn unpack(value: &RawValue, names: &[ValueRef<'_>], cx: &mut Context) -> Result<List> {
    let Some(hash) = Hash::of(value) else {
        return match spread(value) {
            members if members.len() == names.len() => Ok(List::new(members.to_vec())),
            members => {
                Err(error!(Value, "cannot assign {} values to {} targets", members.len(), names.len()))
            }
        };
    };
    let member = |&name: &ValueRef<'_>| {
        let found = hash.get(name, cx)?.filter(|_| !name.is_null()).cloned();
        found.ok_or_else(|| {
            error!(
                Lookup,
                "the hash has no key for the target `${}`",
                excerpt(name.as_str().unwrap_or("[…]"))
            )
        })
    };
    names.iter().map(member).collect()
}

/// `%reassigned(name)`.
pub fn reassigned(name: &str) -> Result<RawValue> {
    Err(error!(Name, "`${}` is assigned twice in one scope", excerpt(name)))
}

/// `%arguments(arguments, least)`: those of a splat, if they are enough for a lambda.
pub fn arguments(arguments: &RawValue, least: i64) -> Result<&RawValue> {
    match arguments.as_list().map(|it| it.len() as i64) {
        Some(count) if count >= least => Ok(arguments),
        count => Err(error!(Value, "the lambda cannot take {} arguments", count.unwrap_or(0))),
    }
}

/// `%mistyped(value, type, what)`: a lambda's parameter or result is not of its type.
pub fn mistyped(value: &RawValue, of: Type<'_>, what: &str) -> Result<RawValue> {
    Err(error!(Value, "{} must be of `{of}`, but is {}", excerpt(what), describe(value)))
}

/// `%type_of(value)`: its bare type.
pub fn type_of(value: ValueRef<'_>, cx: &mut Context) -> Result<RawValue> {
    cx.budget.spend(80)?;
    let mut types = ["Undef", "Boolean", "Integer", "Float", "String", "Regexp", "Array", "Hash", "Any"]
        .into_iter()
        .flat_map(type_named);
    Ok(types.find(|it| Type::of(it).is_some_and(|of| of.has(value, cx) == Ok(true))).unwrap_or_default())
}

pub fn itself(value: ValueRef<'_>) -> ValueRef<'_> {
    value
}

pub fn fail<'a>(words: &[Given<'a>], arena: &'a Arena, cx: &mut Context) -> Result<RawValue> {
    let words = words.iter().map(|word| spelt(word.0, ruby_text, arena, cx)).collect::<Result<Vec<_>>>()?;
    price::result(words.iter().map(|word| word.len()).sum(), 0, &mut cx.budget)?;
    Err(error!(
        Value,
        "{}",
        Some(words.join(" ")).filter(|it| !it.is_empty()).as_deref().unwrap_or("`fail` was called")
    ))
}
