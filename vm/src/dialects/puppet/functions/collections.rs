//! Functions on arrays and hashes.

use std::cmp::Ordering;

use crate::base::{Result, error, excerpt};
use crate::dialects::puppet_common::collections::sorted_characters;
use crate::dialects::puppet_common::parameters::{Container, Given, HashOrBlank, TextOrArray};
use crate::dialects::ruby::number::compare;
use crate::dialects::ruby::read::ruby_float;
use crate::semantics::{Context, Ignored, price};
use crate::value::{Map, RawValue};

#[inline]
pub fn size(container: Container<'_>, _: Ignored) -> Result<i64> {
    let size = match container {
        Container::Array(array) => array.len(),
        Container::Hash(hash) => hash.len(),
        Container::Text(text) if ruby_float(text).is_none() => text.chars().count(),
        Container::Text(text) => {
            let error =
                error!(Value, "`size` refuses the string '{}', since it reads as a number", excerpt(text));
            return Err(error.with_hint("count its characters with `size(split($s, ''))`"));
        }
    };
    Ok(size as i64)
}

#[inline]
pub fn has_key(hash: &Map, Given(key): Given<'_>) -> bool {
    key.as_text().and_then(|key| hash.get(key)).is_some()
}

pub fn merge(hashes: &[HashOrBlank<'_>]) -> Map {
    let mut merged = Map::default();
    hashes.iter().filter_map(|hash| hash.0).for_each(|hash| merged.extend_from(hash));
    merged
}

pub fn sort(sequence: TextOrArray<'_>, cx: &mut Context) -> Result<RawValue> {
    match sequence {
        TextOrArray::Array(array) => {
            let are_strings = array.iter().all(|member| member.as_text().is_some());
            if array.len() > 1
                && !are_strings
                && !array.iter().all(|member| compare(member, member).is_some())
            {
                return Err(error!(Value, "`sort` takes only strings, or only numbers").with_hint(
                    "an unquoted number in source is a string, and one from arithmetic or data is not",
                ));
            }
            price::sorting(array.iter(), &mut cx.budget)?;
            let mut sorted = array.to_vec();
            sorted.sort_by(|a, b| {
                if are_strings {
                    a.as_text().cmp(&b.as_text())
                } else {
                    compare(a, b).unwrap_or(Ordering::Equal)
                }
            });
            Ok(RawValue::list(sorted))
        }
        TextOrArray::Text(text) => sorted_characters(text, cx),
    }
}
