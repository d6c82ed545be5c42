//! `Type[parameter, …]`.

use super::Type;
use crate::base::{Result, error};
use crate::dialects::puppet8::hash::Hash;
use crate::dialects::puppet8::{is_default, unfit};
use crate::dialects::ruby::number::{as_double, compare};
use crate::regex::{Flags, Flavor};
use crate::semantics::{Context, in_context};
use crate::value::{List, RawValue, ValueRef};

impl Type<'_> {
    /// This type with the parameters that the source gives, which hold no array.
    pub fn with_parameters(self, given: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let parameters = self.normal_form(given, cx);
        let mut parameters =
            parameters.map_err(|error| in_context(format_args!("the parameters of `{self}`"), error))?;
        let is_open = |it: &RawValue| {
            it.is_null() || (self.name != "Tuple" && Type::of(it).is_some_and(|it| it.name == "Any"))
        };
        if !matches!(self.name, "Optional" | "Variant") && parameters.iter().all(is_open) {
            parameters.clear();
        }
        Ok(RawValue::tagged_list(self.name, List::new(parameters)))
    }

    fn normal_form(self, given: &[RawValue], cx: &mut Context) -> Result<Vec<RawValue>> {
        let is_type = |it: &RawValue| Type::of(it).is_some();
        let (types, rest) = given.split_at(given.iter().take_while(|it| is_type(it)).count());
        let each = |what: &str, fits: &dyn Fn(&RawValue) -> bool, all: &[RawValue]| match all
            .iter()
            .find(|it| !fits(it))
        {
            Some(other) => Err(unfit(what, other)),
            None => Ok(given.to_vec()),
        };
        let is_string = |it: &RawValue| it.as_text().is_some();
        match (self.name, given) {
            _ if !self.parameters.is_empty() => Err(error!(Value, "it has its parameters already")),
            (_, []) => Err(error!(Value, "there are none")),
            ("Integer" | "Float" | "String" | "Collection", _) => self.bounds(given),
            ("Array" | "Hash", [_, _]) if types.is_empty() => self.bounds(given),
            ("Array", _) if types.len() == 1 => Ok([&self.bounds(rest)?, types].concat()),
            ("Hash", _) if types.len() == 2 => Ok([&self.bounds(rest)?, types].concat()),
            ("Tuple", _) if !types.is_empty() => Ok([&self.bounds(rest)?, types].concat()),
            ("Array" | "Tuple", _) => {
                Err(error!(Value, "expected the type of the members, and then any sizes"))
            }
            ("Hash", _) => {
                Err(error!(Value, "expected the types of the keys and the values, and then any sizes"))
            }
            ("Boolean", [_]) => each("true or false", &|it| matches!(it, RawValue::Bool(_)), given),
            ("Enum", [words @ .., RawValue::Bool(_)] | words) => each("a string", &is_string, words),
            ("Optional" | "NotUndef", [_]) => {
                each("a type or a string", &|it| is_type(it) || is_string(it), given)
            }
            ("Sensitive", [_]) | ("Variant", _) => each("a type", &is_type, given),
            ("Pattern", _) => given.iter().map(|it| regex(it, cx)).collect(),
            ("Struct", [members]) => structure(members),
            _ => Err(error!(Value, "it does not take {}", given.len())),
        }
    }

    fn bounds(self, given: &[RawValue]) -> Result<Vec<RawValue>> {
        let bound = |position: usize| match given.get(position).filter(|it| !is_default(it)) {
            None => Ok(RawValue::Null),
            Some(number @ (RawValue::Int(_) | RawValue::Float(_))) if self.name == "Float" => {
                Ok(as_double(number).into())
            }
            Some(int @ RawValue::Int(_)) => Ok(int.clone()),
            Some(other) => Err(unfit("an integer or `default`", other)),
        };
        match [bound(0)?, bound(1)?] {
            _ if given.len() > 2 => Err(error!(Value, "expected at most a least and a greatest value")),
            [min, max] if compare(&min, &max).is_some_and(|order| order.is_gt()) => {
                Err(error!(Value, "the least value is above the greatest"))
            }
            // A tuple with any size at all has open ends.
            [RawValue::Null, max] if self.name == "Tuple" && !given.is_empty() => Ok(vec![0.into(), max]),
            [RawValue::Int(0), max] if !matches!(self.name, "Integer" | "Tuple") => {
                Ok(vec![RawValue::Null, max])
            }
            bounds => Ok(bounds.into()),
        }
    }
}

fn regex(pattern: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match pattern {
        RawValue::Regex(_) => Ok(pattern.clone()),
        RawValue::Text(source) => cx.regex(Flavor::Ruby, source, Flags::default()).map(RawValue::Regex),
        other => Err(unfit("a regex or a string", other)),
    }
}

/// Whether a plain key is required is left open, since its type decides that.
fn structure(members: &RawValue) -> Result<Vec<RawValue>> {
    let member = |(key, of): (ValueRef<'_>, &RawValue)| {
        let key = key.to_raw();
        let (name, is_required) = match Type::of(&key) {
            Some(Type { name: name @ ("Optional" | "NotUndef"), parameters: [key] }) => {
                (key, (name == "NotUndef").into())
            }
            _ => (&key, RawValue::Null),
        };
        match (name.as_text().filter(|name| !name.is_empty()), Type::of(of)) {
            (None, _) => Err(unfit("a string, `Optional[string]` or `NotUndef[string]` as a key", &key)),
            (_, None) => Err(unfit("a type", of)),
            _ => Ok([name.clone(), of.clone(), is_required]),
        }
    };
    let members = Hash::of(members).ok_or_else(|| unfit("a hash", members))?;
    Ok(members.iter().map(member).collect::<Result<Vec<_>>>()?.into_flattened())
}
