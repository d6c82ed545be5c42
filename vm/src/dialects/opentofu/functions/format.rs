//! `format` and `formatlist`.

use std::ops::Range;

use super::list_of_strings;
use super::parameters::{STRING_LIKE, converted};
use super::text::{append, build};
use super::verbs::{apply, short_number};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::{OpenTofu, in_context};
use crate::dialects::printf::Spec;
use crate::semantics::{Argument, Context, Parameter, Prepare, price};
use crate::value::{Arena, List, RawValue, Text, TextBuilder, Types, ValueRef};

/// A format, with its pieces if they were read ahead.
#[derive(Clone, Copy)]
pub struct Template<'a> {
    text: &'a str,
    pieces: &'a [Piece],
}

/// Plain text, and the verb that follows it.
struct Piece {
    plain: Range<usize>,
    verb: Option<Verb>,
    end: usize,
}

/// `%[flags][width][.precision][[n]]letter`.
struct Verb {
    spec: Spec,
    /// The argument's, counted from 0.
    position: Option<usize>,
    letter: char,
    /// Whether it has no flags and no sizes.
    is_bare: bool,
}

impl<'a> Parameter<'a, OpenTofu> for Template<'a> {
    const ACCEPTS: Types = STRING_LIKE;
    const PREPARE: Option<Prepare> = Some(|constant, _| {
        let (text, mut pieces, mut at) = (constant.as_text()?, Vec::new(), 0);
        while at < text.len() {
            let piece = Piece::read(text, at).ok()?;
            at = piece.end;
            pieces.push(piece);
        }
        Some(Box::new(pieces))
    });

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        let pieces = argument.prepared.and_then(|it| it.downcast_ref::<Vec<Piece>>());
        Ok(Self { text: converted(argument, cx)?, pieces: pieces.map_or(&[], Vec::as_slice) })
    }
}

impl Piece {
    fn read(text: &str, start: usize) -> Result<Self> {
        let Some(percent) = text[start..].find('%').map(|at| start + at) else {
            return Ok(Self { plain: start..text.len(), verb: None, end: text.len() });
        };
        let mut rest = &text[percent + 1..];
        if rest.starts_with('%') {
            return Ok(Self { plain: start..percent + 1, verb: None, end: percent + 2 });
        }
        let verb = Some(Verb::read(&mut rest)?);
        Ok(Self { plain: start..percent, verb, end: text.len() - rest.len() })
    }
}

impl Verb {
    fn read(rest: &mut &str) -> Result<Self> {
        let (start, mut spec, mut position) = (*rest, Spec::default(), None);
        let malformed =
            || error!(Value, "the format has an unknown or unfinished verb at `%{}`", excerpt(start));
        spec.read_flags(rest);
        spec.read_sizes(rest);
        let is_bare = rest.len() == start.len();
        if let Some(inside) = rest.strip_prefix('[') {
            let (digits, after) = inside.split_once(']').ok_or_else(malformed)?;
            let number = digits.parse::<usize>().ok().filter(|_| !digits.starts_with(['+', '0']));
            (position, *rest) = (Some(number.ok_or_else(malformed)? - 1), after);
        }
        let letter =
            rest.chars().next().filter(|letter| "vtbdoxXeEfgGsq".contains(*letter)).ok_or_else(malformed)?;
        *rest = &rest[1..];
        Ok(Self { spec, position, letter, is_bare })
    }

    #[inline(always)]
    fn write(&self, out: &mut TextBuilder<'_>, argument: ValueRef<'_>, cx: &mut Context) -> Result<()> {
        match (self.letter, argument, argument.as_str()) {
            ('s' | 'v', _, Some(text)) if self.is_bare => append(out, text, cx),
            ('s' | 'd', ValueRef::Int(int) | ValueRef::Count(int), _) if self.is_bare => {
                append(out, itoa::Buffer::new().format(int), cx)
            }
            _ => self.write_any(out, argument, cx),
        }
    }

    #[inline(never)]
    fn write_any(&self, out: &mut TextBuilder<'_>, argument: ValueRef<'_>, cx: &mut Context) -> Result<()> {
        let (spec, letter) = (&self.spec, self.letter);
        if let Some(text) = short_number(spec, letter, argument) {
            let fill = if spec.pads_with_zeros { '0' } else { ' ' };
            out.extend(std::iter::repeat_n(fill, spec.width.saturating_sub(text.len())));
            return append(out, &text, cx);
        }
        spec.pay(cx)?;
        let text = argument.with_raw(|argument| apply(spec, letter, argument, cx));
        append(out, &text.map_err(|error| in_context(format_args!("the verb `%{letter}`"), error))?, cx)
    }
}

#[inline]
pub fn format<'a>(
    template: Template<'_>,
    arguments: &[ValueRef<'a>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    expand(template, arguments, arena, cx)
}

pub fn formatlist(template: Template<'_>, arguments: &[&RawValue], cx: &mut Context) -> Result<List> {
    let mut lengths = arguments.iter().filter_map(|it| it.as_list()).map(|list| list.len());
    let count = lengths.next().unwrap_or(1);
    if let Some(other) = lengths.find(|&length| length != count) {
        return Err(error!(Value, "`formatlist` got lists of {count} and of {other} elements"));
    }
    let (mut row, mut scratch) = (Vec::new(), Arena::default());
    let line = |position: usize| {
        cx.budget.spend((8 + arguments.len() + template.text.len() / 4) as u64)?;
        row.clear();
        row.extend(
            arguments.iter().map(|&it| ValueRef::from(it.as_list().map_or(it, |list| &list[position]))),
        );
        scratch.clear();
        let line = expand(template, &row, &scratch, cx)?;
        cx.budget.hold(line.len()).map(|()| Text::from(line))
    };
    (0..count).map(line).collect::<Result<Vec<_>>>().map(list_of_strings)
}

fn expand<'a>(
    template: Template<'_>,
    arguments: &[ValueRef<'_>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    /// The room to start with, beyond the template's own length.
    const USUAL_BYTES: usize = 48;
    let Template { text, pieces } = template;
    if text.len() >= price::SMALL {
        cx.budget.spend(text.len() as u64)?;
    }
    build(arena, text.len() + USUAL_BYTES, cx, |out, cx| {
        let (mut prepared, mut at, mut next, mut used) = (pieces.iter(), 0, 0, 0);
        while at < text.len() {
            let read;
            let piece = match prepared.next() {
                Some(piece) => piece,
                None => {
                    read = Piece::read(text, at)?;
                    &read
                }
            };
            at = piece.end;
            if !piece.plain.is_empty() {
                append(out, &text[piece.plain.clone()], cx)?;
            }
            let Some(verb) = &piece.verb else { continue };
            let index = verb.position.unwrap_or(next);
            let missing = || error!(Value, "the format has no argument {} for `%{}`", index + 1, verb.letter);
            verb.write(out, *arguments.get(index).ok_or_else(missing)?, cx)?;
            (next, used) = (index + 1, used.max(index + 1));
        }
        match used < arguments.len() {
            true => Err(error!(Value, "the format uses {used} of its {} arguments", arguments.len())),
            false => Ok(()),
        }
    })
}
