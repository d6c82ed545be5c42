//! The one-key objects that stand for values which JSON lacks.

use std::sync::Arc;

use jiff::Timestamp;

use super::DataBudget;
use crate::base::{Result, error, excerpt};
use crate::regex::{Flags, Flavor};
use crate::value::{List, Map, RawValue, Resources, TAGS, Text, ValueType};

/// The names of the types of unknowns. An unknown collection goes by the last.
const UNKNOWN_TYPES: [(&str, ValueType); 4] = [
    ("string", ValueType::String),
    ("number", ValueType::Number),
    ("bool", ValueType::Bool),
    ("any", ValueType::Any),
];

/// The value that a map stands for: itself, unless it is one of the tagged forms.
pub fn from_tagged(map: Map, data: &mut DataBudget) -> Result<RawValue> {
    let Some((tag, content)) =
        map.entry_at(0).filter(|(tag, _)| map.len() == 1 && TAGS.contains(&tag.as_str()))
    else {
        return Ok(map.into());
    };
    let text = content.as_text().map_or("", Text::as_str);
    let (decoded, expected) = match tag.as_str() {
        // With any other content it is an ordinary object, as it was before there were unknowns.
        "$unknown" => {
            let named = UNKNOWN_TYPES.into_iter().find(|(name, _)| *name == text);
            return Ok(named.map_or_else(|| map.into(), |(_, of)| RawValue::unknown(of)));
        }
        "$number" => (special_number(text), r#""inf", "-inf" or "nan""#),
        "$regex" => (regex(text, data)?, r#"a pattern between slashes, such as "/a+/""#),
        "$datetime" => (
            text.parse::<Timestamp>().ok().map(|time| RawValue::DateTime(time.as_second())),
            r#"a time with its zone, such as "2014-03-01T12:00:00Z""#,
        ),
        _ => (resources(content), "a namespace, a type, hrefs, and one object of details for each href"),
    };
    decoded.ok_or_else(|| {
        error!(Data, "`{tag}` takes {expected}, but got {}", excerpt(&super::preview(content)))
    })
}

/// The tag and the content that stand for a value, if JSON has no form of its own for it.
pub fn to_tagged(value: &RawValue) -> Option<(&'static str, RawValue)> {
    let number = |float: f64| {
        let name = if float.is_nan() {
            "nan"
        } else if float > 0.0 {
            "inf"
        } else {
            "-inf"
        };
        ("$number", RawValue::text(name))
    };
    match value {
        RawValue::Float(float) if !float.is_finite() => Some(number(*float)),
        RawValue::BigFloat(float) if float.is_infinite() => Some(number(float.to_f64())),
        RawValue::Regex(regex) => Some(("$regex", RawValue::text(regex.to_string()))),
        RawValue::DateTime(seconds) => {
            let text =
                Timestamp::from_second(*seconds).map_or_else(|_| seconds.to_string(), |at| at.to_string());
            Some(("$datetime", RawValue::text(text)))
        }
        RawValue::Unknown(of) => {
            let named = UNKNOWN_TYPES.into_iter().find(|(_, known)| *known == ***of);
            Some(("$unknown", named.map_or("any", |(name, _)| name).into()))
        }
        RawValue::Tagged(tagged) => Some(("$opaque", tagged.to_string().into())),
        RawValue::Resources(resources) => Some(("$collection", resources.to_map().into())),
        _ => None,
    }
}

impl Resources {
    /// The map `{namespace, type, hrefs, details}`.
    pub fn to_map(&self) -> Map {
        let entries = [
            ("namespace", RawValue::Text(self.namespace.clone())),
            ("type", RawValue::Text(self.type_name.clone())),
            ("hrefs", self.hrefs.clone().into()),
            ("details", self.details.clone().into()),
        ];
        entries.into_iter().map(|(key, value)| (key.into(), value)).collect()
    }

    /// Whether each resource has one string as its href and one map as its details.
    pub(crate) fn is_well_formed(&self) -> bool {
        self.hrefs.len() == self.details.len()
            && self.hrefs.iter().all(|href| href.as_text().is_some())
            && self.details.iter().all(|fields| fields.as_map().is_some())
    }
}

fn special_number(name: &str) -> Option<RawValue> {
    let specials = [("inf", f64::INFINITY), ("-inf", f64::NEG_INFINITY), ("nan", f64::NAN)];
    specials.into_iter().find(|(known, _)| *known == name).map(|(_, float)| RawValue::Float(float))
}

/// Only Jayvee has regexes as values, so a host's regex is in its flavour.
fn regex(literal: &str, data: &mut DataBudget) -> Result<Option<RawValue>> {
    let Some((pattern, letters)) = literal.strip_prefix('/').and_then(|rest| rest.rsplit_once('/')) else {
        return Ok(None);
    };
    let Some(flags) = Flags::from_letters(letters) else { return Ok(None) };
    Ok(Some(RawValue::Regex(data.regexes.get(Flavor::EcmaScript, pattern, flags, &mut data.budget)?)))
}

fn resources(content: &RawValue) -> Option<RawValue> {
    let fields = content.as_map()?;
    let text = |key| fields.get(key)?.as_text().cloned();
    let hrefs = fields.get("hrefs")?.as_list()?.clone();
    let details = match fields.get("details") {
        Some(details) => details.as_list()?.clone(),
        None => List::new(vec![Map::default().into(); hrefs.len()]),
    };
    let resources = Resources { namespace: text("namespace")?, type_name: text("type")?, hrefs, details };
    resources.is_well_formed().then(|| RawValue::Resources(Arc::new(resources)))
}
