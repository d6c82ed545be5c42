//! Which values a type has.

use super::Type;
use crate::base::{Result, with_stack};
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::puppet8::hash::Hash;
use crate::dialects::puppet8::matching::{all, any};
use crate::dialects::ruby::number::{INTEGERS, NUMBERS};
use crate::semantics::{Context, price};
use crate::value::{RawValue, Types, ValueRef};

/// What settles most tests of a type without reading its name or its parameters.
pub enum Outline {
    Integers([Option<i64>; 2]),
    /// The bounds of the size, and the kinds that are sure to be members.
    Array([Option<i64>; 2], Types),
}

impl Outline {
    #[inline(always)]
    pub fn decides(&self, value: ValueRef<'_>) -> Option<bool> {
        match *self {
            Self::Integers(bounds) => Some(matches!(value, ValueRef::Int(int) if is_within(int, bounds))),
            Self::Array(bounds, kinds) => {
                match value.as_list().filter(|it| is_within(it.len() as i64, bounds)) {
                    Some(array) => kinds.contains(array.summary().members).then_some(true),
                    None => Some(false),
                }
            }
        }
    }
}

impl Type<'_> {
    pub fn outline(self) -> Option<Outline> {
        match (self.name, self.parameters) {
            ("Array", [min, max, of]) => {
                Some(Outline::Array([min.to_i64(), max.to_i64()], Type::of(of)?.kinds()?))
            }
            _ => self.integers().map(Outline::Integers),
        }
    }

    /// Its values, if they are just those of some kinds. Such a test is free.
    #[inline]
    pub fn kinds(self) -> Option<Types> {
        Some(match (self.name, self.parameters) {
            ("String", []) => Types::TEXT,
            ("Integer", []) => INTEGERS,
            ("Boolean", []) => Types::BOOL,
            ("Array" | "Tuple", []) => Types::LIST,
            ("Undef" | "Optional", []) => Types::NULL,
            ("NotUndef", []) => Types::ANY - Types::NULL,
            ("Numeric", _) => NUMBERS,
            ("Float", []) => Types::FLOAT,
            ("Scalar", _) => NUMBERS | Types::TEXT | Types::BOOL | Types::REGEX,
            ("Regexp", _) => Types::REGEX,
            ("Any", _) => Types::ANY,
            ("Sensitive" | "Deferred", _) => Types::empty(),
            ("Optional", [only]) => {
                Type::of(only).filter(|it| it.parameters.is_empty())?.kinds()? | Types::NULL
            }
            _ => return None,
        })
    }

    /// The least and the greatest of its values, if those are a range of integers. Such a test is free.
    #[inline]
    pub fn integers(self) -> Option<[Option<i64>; 2]> {
        match (self.name, self.parameters) {
            ("Integer", [min, max]) => Some([min.to_i64(), max.to_i64()]),
            ("Stdlib::Port", _) => Some([Some(0), Some(65535)]),
            _ => None,
        }
    }

    /// Whether a value is of this type.
    #[inline]
    pub fn has(self, value: ValueRef<'_>, cx: &mut Context) -> Result<bool> {
        if let Some(bounds) = self.integers() {
            return Ok(matches!(value, ValueRef::Int(int) if is_within(int, bounds)));
        }
        match self.kinds() {
            Some(kinds) => Ok(value.is(kinds)),
            None => self.has_in_detail(value, cx),
        }
    }

    fn has_in_detail(self, value: ValueRef<'_>, cx: &mut Context) -> Result<bool> {
        let (parameters, text, array, hash) =
            (self.parameters, value.as_str(), value.as_list(), Hash::of(value));
        let (sizes, types) = parameters.split_at(parameters.len().min(2));
        let bounds = [0, 1].map(|end| sizes.get(end).and_then(RawValue::to_i64));
        let has_size = |size: Option<usize>| size.is_some_and(|size| is_within(size as i64, bounds));
        Ok(match (self.name, parameters, text) {
            ("String", _, Some(text)) => {
                price::read(text.len(), &mut cx.budget).map(|()| has_size(Some(text.chars().count())))?
            }
            ("Pattern", [], Some(_)) => true,
            ("Enum", words, Some(text)) => {
                price::read(words.len() * (size_of::<RawValue>() + text.len()), &mut cx.budget)?;
                let ignores_case = matches!(words.last(), Some(RawValue::Bool(true)));
                let mut words = words.iter().filter_map(RawValue::as_text);
                words
                    .any(|word| if ignores_case { are_equal_ignoring_case(word, text) } else { word == text })
            }
            ("Pattern", regexes, Some(text)) => any(regexes, |regex| match regex {
                RawValue::Regex(regex) => {
                    cx.budget.spend(2).and_then(|()| regex.is_match(text, &mut cx.budget))
                }
                _ => Ok(false),
            })?,
            ("Optional", [inner], _) => value.is_null() || is_of(value, inner, cx)?,
            ("NotUndef", [inner], _) => !value.is_null() && is_of(value, inner, cx)?,
            ("Variant", choices, _) => any(choices, |choice| is_of(value, choice, cx))?,
            ("Boolean", [RawValue::Bool(only)], _) => value.as_bool() == Some(*only),
            ("Float", [min, max], _) => {
                matches!(value, ValueRef::Float(it) if is_within(it, [min.to_f64(), max.to_f64()]))
            }
            ("Collection", ..) => has_size(array.map(|it| it.len()).or(hash.map(Hash::len))),
            ("Array", ..) => match (array.filter(|array| has_size(Some(array.len()))), types) {
                (None, _) => false,
                (Some(array), [of]) => {
                    Type::of(of)
                        .and_then(Type::kinds)
                        .is_some_and(|kinds| kinds.contains(array.summary().members))
                        || all(array.iter(), |member| is_of(member.into(), of, cx))?
                }
                _ => true,
            },
            ("Tuple", ..) => {
                let is_exact = bounds[0].is_none();
                let array = array
                    .filter(|it| if is_exact { it.len() == types.len() } else { has_size(Some(it.len())) });
                let types = types.iter().chain(types.last().into_iter().cycle());
                array.map_or(Ok(false), |array| {
                    all(array.iter().zip(types), |(it, of)| is_of(it.into(), of, cx))
                })?
            }
            ("Hash", ..) => match (hash.filter(|hash| has_size(Some(hash.len()))), types) {
                (Some(hash), [keys, values]) => all(hash.iter(), |(key, value)| {
                    Ok(is_of(key, keys, cx)? && is_of(value.into(), values, cx)?)
                })?,
                (hash, _) => hash.is_some(),
            },
            ("Struct", members, _) => hash.map_or(Ok(false), |hash| has_structure(hash, members, cx))?,
            ("Data", ..) => is_data(value),
            (path, _, Some(text)) if path.ends_with("path") => {
                price::read(text.len(), &mut cx.budget)?;
                (path != "Stdlib::Windowspath" && is_unix_path(text))
                    || (path != "Stdlib::Unixpath" && is_windows_path(text))
            }
            _ => false,
        })
    }
}

#[inline(always)]
fn is_within<T: PartialOrd>(value: T, [min, max]: [Option<T>; 2]) -> bool {
    min.is_none_or(|min| min <= value) && max.is_none_or(|max| value <= max)
}

/// Whether a value is of a type inside another, where a string stands for just itself.
fn is_of(value: ValueRef<'_>, parameter: &RawValue, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(3 + parameter.scalar_heap_size() as u64 / 16)?;
    match Type::of(parameter) {
        Some(of) if of.parameters.is_empty() || parameter.depth() == 1 => of.has(value, cx),
        Some(of) => with_stack(|| of.has(value, cx)),
        None => Ok(value.as_str().is_some_and(|text| parameter.as_text().is_some_and(|it| it == text))),
    }
}

fn has_structure(hash: Hash<'_>, members: &[RawValue], cx: &mut Context) -> Result<bool> {
    let mut present = 0;
    let fits = all(members.as_chunks().0, |[key, of, is_required]| {
        cx.budget.spend(2 + key.scalar_heap_size() as u64 / 16)?;
        match (hash.get(key.into(), cx)?, is_required) {
            (Some(value), _) => {
                present += 1;
                is_of(value.into(), of, cx)
            }
            (None, RawValue::Bool(is_required)) => Ok(!is_required),
            (None, _) => is_of(ValueRef::Null, of, cx),
        }
    });
    Ok(fits? && present == hash.len())
}

fn is_data(value: ValueRef<'_>) -> bool {
    const OTHERS: Types = Types::TAGGED.union(Types::REGEX).union(Types::DATE_TIME).union(Types::RESOURCES);
    !value.is(OTHERS) && !matches!(value, ValueRef::Shared(value) if value.holds(OTHERS))
}

fn is_unix_path(text: &str) -> bool {
    text.starts_with('/') && !text.starts_with("//") && !text.contains(['\n', '\0'])
}

fn is_windows_path(text: &str) -> bool {
    const SEPARATORS: [char; 2] = ['/', '\\'];
    let mut parts = text.split(SEPARATORS);
    !text.contains('\n')
        && match [(); 4].map(|()| parts.next()) {
            [Some(""), Some(""), Some(host), Some(share)] => !host.is_empty() && !share.is_empty(),
            [Some(drive), Some(_), ..] => {
                matches!(drive.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
            }
            _ => false,
        }
}
