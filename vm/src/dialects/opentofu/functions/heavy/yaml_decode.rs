//! `yamldecode`, on a port of libyaml, as the real one is.

use std::collections::HashMap;

use libyaml_safer::{Event, EventData, Parser, ScalarStyle};

use super::yaml_scalars::resolve;
use crate::base::{Edition, Error, Result, error, excerpt, with_stack};
use crate::dialects::opentofu::convert::to_key;
use crate::dialects::opentofu::functions::maps::sorted;
use crate::semantics::{Context, about_members, operations};
use crate::value::{Map, RawValue};

const FUEL_PER_BYTE: u64 = 4;
const FUEL_PER_EVENT: u64 = 30;

/// About what a node takes besides its text.
const NODE_BYTES: usize = 128;

pub fn yamldecode(text: &str, cx: &mut Context) -> Result<RawValue> {
    cx.budget
        .spend(500 + FUEL_PER_BYTE * text.len() as u64)
        .and_then(|()| cx.budget.reserve(4 * text.len()))?;
    // The parser searches all directives for each tag, and copies the one that it finds.
    if text.contains("%TAG") {
        cx.budget.spend((text.matches('!').count() as u64).saturating_mul(text.len() as u64 / 16))?;
    }
    // It panics on some texts that do not end in a line break.
    let ended = if text.ends_with('\n') { text.to_owned() } else { format!("{text}\n") };
    refuse_tag_before_comma(&ended, cx)?;
    let mut reader = Reader { events: Events::new(&ended), anchors: HashMap::new(), text, bytes: 0, cx };
    reader.next(0)?;
    if reader.next(0)?.data == EventData::StreamEnd {
        return Err(error!(Value, "the YAML has no document"));
    }
    let first = reader.next(0)?;
    let value = reader.node(first, 0)?;
    reader.next(0)?;
    match reader.next(0)?.data {
        EventData::StreamEnd => Ok(value),
        _ => Err(error!(Value, "the YAML has more than one document")),
    }
}

/// The parser panics on `[!tag, …]` too. With a space before each comma, it shows where that would be.
fn refuse_tag_before_comma(text: &str, cx: &mut Context) -> Result<()> {
    let may_end_in_tag =
        |before: &str| before.rsplit([' ', '\n']).next().is_some_and(|word| word.contains('!'));
    let may_have_one =
        text.rsplit(',').skip(1).any(may_end_in_tag) || (text.contains("!<") && text.contains(','));
    if !may_have_one {
        return Ok(());
    }
    let spaced = text.replace(',', " ,");
    let (mut events, mut depth) = (Events::new(&spaced), 0);
    loop {
        match events.next(depth, cx)?.data {
            EventData::Scalar { tag: Some(_), value, style: ScalarStyle::Plain, .. } if value.is_empty() => {
                return Err(error!(Value, "invalid YAML: a tag has no value"));
            }
            EventData::SequenceStart { .. } | EventData::MappingStart { .. } => depth += 1,
            EventData::SequenceEnd | EventData::MappingEnd => depth -= 1,
            EventData::StreamEnd => return Ok(()),
            _ => {}
        }
    }
}

struct Events<'t>(Parser<&'t [u8]>);

impl<'t> Events<'t> {
    fn new(text: &'t str) -> Self {
        let mut parser = Parser::new();
        parser.set_input(text.as_bytes());
        Self(parser)
    }

    /// The scanner looks at each open level for each token.
    fn next(&mut self, depth: usize, cx: &mut Context) -> Result<Event> {
        cx.budget.spend(FUEL_PER_EVENT + depth as u64).and_then(|()| cx.budget.check_nesting(depth))?;
        self.0.parse().map_err(|fault| match fault.problem_mark() {
            Some(mark) => error!(Value, "invalid YAML on line {}: {}", mark.line + 1, fault.problem()),
            None => error!(Value, "invalid YAML: {}", fault.problem()),
        })
    }
}

struct Reader<'t, 'c> {
    events: Events<'t>,
    /// `None` while the node is still being read.
    anchors: HashMap<String, Option<RawValue>>,
    /// The text as it was given.
    text: &'t str,
    bytes: usize,
    cx: &'c mut Context,
}

fn unsupported_tag(tag: &str) -> Error {
    error!(Value, "the YAML tag `{}` is not supported here", excerpt(tag))
}

/// What follows the `!!` of a standard tag.
fn tag_name(tag: Option<&str>) -> Result<Option<&str>> {
    tag.map(|tag| tag.strip_prefix("tag:yaml.org,2002:").ok_or_else(|| unsupported_tag(tag))).transpose()
}

impl Reader<'_, '_> {
    fn next(&mut self, depth: usize) -> Result<Event> {
        self.bytes += NODE_BYTES;
        self.cx.budget.reserve(self.bytes)?;
        self.events.next(depth, self.cx)
    }

    /// Reads the node that starts with an event.
    fn node(&mut self, event: Event, depth: usize) -> Result<RawValue> {
        let (anchor, tag, own_tag) = match event.data {
            EventData::Alias { anchor } => {
                let known = self.anchors.get(&anchor).cloned().flatten();
                return known.ok_or_else(|| {
                    error!(Value, "the YAML anchor `{}` is unknown, or holds itself", excerpt(&anchor))
                });
            }
            EventData::Scalar { anchor, tag, value, style, .. } => {
                let is_block = matches!(style, ScalarStyle::Literal | ScalarStyle::Folded);
                let is_last = is_block && event.end_mark.index > self.text.len() as u64;
                let text = if is_last { self.without_added_break(&value) } else { &value };
                let value = resolve(text, tag_name(tag.as_deref())?, style == ScalarStyle::Plain, self.cx)?;
                self.anchors.extend(anchor.map(|anchor| (anchor, Some(value.clone()))));
                return Ok(value);
            }
            EventData::SequenceStart { anchor, tag, .. } => (anchor, tag, "seq"),
            EventData::MappingStart { anchor, tag, .. } => (anchor, tag, "map"),
            _ => return Err(error!(Value, "invalid YAML: a value is missing")),
        };
        if let Some(other) = tag_name(tag.as_deref())?.filter(|name| *name != own_tag) {
            return Err(unsupported_tag(other));
        }
        self.anchors.extend(anchor.clone().map(|anchor| (anchor, None)));
        let value =
            with_stack(|| if own_tag == "seq" { self.sequence(depth + 1) } else { self.mapping(depth + 1) })?;
        operations::charge_container((&value).into(), 0, self.cx)?;
        self.anchors.extend(anchor.map(|anchor| (anchor, Some(value.clone()))));
        Ok(value)
    }

    /// A block scalar that ends the text. After a last line of spaces, only `|+` has kept the break.
    fn without_added_break<'v>(&self, value: &'v str) -> &'v str {
        let is_blank = self.text.trim_end_matches(' ').ends_with('\n');
        value
            .strip_suffix('\n')
            .filter(|rest| !is_blank || rest.is_empty() || rest.ends_with('\n'))
            .unwrap_or(value)
    }

    fn sequence(&mut self, depth: usize) -> Result<RawValue> {
        let mut items = Vec::new();
        loop {
            match self.next(depth)? {
                Event { data: EventData::SequenceEnd, .. } => return Ok(RawValue::list(items)),
                event => items.push(self.node(event, depth)?),
            }
        }
    }

    fn mapping(&mut self, depth: usize) -> Result<RawValue> {
        let (mut object, is_current) = (Map::default(), self.cx.edition >= Edition::V1_12);
        loop {
            let event = self.next(depth)?;
            let key = match &event.data {
                EventData::MappingEnd => return sorted(object, self.cx).map(RawValue::from),
                EventData::Scalar { tag, value, .. }
                    if is_current && value == "<<" && tag_name(tag.as_deref())? == Some("merge") =>
                {
                    "<<".into()
                }
                EventData::Scalar { .. } => {
                    to_key(&self.node(event, depth)?, self.cx).map_err(about_members)?
                }
                _ => return Err(error!(Value, "a YAML key must be a scalar that is written out")),
            };
            let event = self.next(depth)?;
            match self.node(event, depth)? {
                RawValue::List(sources) if key == "<<" && is_current => {
                    sources.iter().try_for_each(|source| self.merge(&mut object, source))?;
                }
                source if key == "<<" => self.merge(&mut object, &source)?,
                value => object.insert(key, value),
            }
        }
    }

    fn merge(&mut self, object: &mut Map, source: &RawValue) -> Result<()> {
        let source = source.as_map().ok_or_else(|| error!(Value, "the YAML key `<<` takes a mapping"))?;
        self.bytes += source.len() * NODE_BYTES;
        self.cx.budget.reserve(self.bytes)?;
        self.cx.budget.spend(1 + source.own_heap_size() as u64 / 8)?;
        object.extend_from(source);
        Ok(())
    }
}
