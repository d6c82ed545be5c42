//! Functions on times, which are strings in RFC 3339's form.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use ecow::eco_format;
use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::parameters::{STRING_LIKE, converted};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::{OpenTofu, paid_normalised};
use crate::semantics::{Argument, Context, Count, Parameter};
use crate::value::{Text, Types};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/// A time of day on a date, at an offset from UTC.
#[derive(Clone, Copy)]
pub struct Time {
    pub local: DateTime,
    pub offset_minutes: i32,
}

impl<'a> Parameter<'a, OpenTofu> for Time {
    const ACCEPTS: Types = STRING_LIKE;

    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        let text = converted(argument, cx)?;
        cx.budget.spend(20)?;
        let mut fields = Fields { rest: text, least_digits: 2 };
        let mut read = || {
            let date = fields.date()?;
            let local = fields.eat('T').and_then(|()| fields.time_on(date))?;
            Some(Self { local, offset_minutes: fields.offset()? }).filter(|_| fields.rest.is_empty())
        };
        read().ok_or_else(|| {
            error!(Value, "expected a time such as \"2025-03-09T07:04:05Z\", found {:?}", excerpt(text))
        })
    }
}

/// Reads the parts of a time.
pub struct Fields<'t> {
    pub rest: &'t str,
    /// How many digits a month, a day, an hour, a minute or a second must have.
    pub least_digits: usize,
}

impl Fields<'_> {
    pub fn eat(&mut self, expected: char) -> Option<()> {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest)
    }

    fn digits(&mut self) -> &str {
        let digits;
        (digits, self.rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        digits
    }

    fn number<T: std::str::FromStr>(&mut self, length: RangeInclusive<usize>) -> Option<T> {
        Some(self.digits()).filter(|digits| length.contains(&digits.len()))?.parse().ok()
    }

    fn after(&mut self, separator: char) -> Option<i8> {
        self.eat(separator).and_then(|()| self.number(self.least_digits..=2))
    }

    /// The start of a day.
    pub fn date(&mut self) -> Option<DateTime> {
        DateTime::new(self.number(4..=4)?, self.after('-')?, self.after('-')?, 0, 0, 0, 0).ok()
    }

    pub fn time_on(&mut self, date: DateTime) -> Option<DateTime> {
        let (hour, minute, second) =
            (self.number(self.least_digits..=2)?, self.after(':')?, self.after(':')?);
        let nanosecond = match self.eat('.') {
            Some(()) => {
                eco_format!("{:0<9.9}", Some(self.digits()).filter(|it| !it.is_empty())?).parse().ok()?
            }
            None => 0,
        };
        DateTime::new(date.year(), date.month(), date.day(), hour, minute, second, nanosecond).ok()
    }

    /// In minutes.
    pub fn offset(&mut self) -> Option<i32> {
        if self.eat('Z').is_some() {
            return Some(0);
        }
        let sign = self.eat('+').map(|()| 1).or_else(|| self.eat('-').map(|()| -1))?;
        let (hours, minutes): (i32, i32) =
            (self.number(2..=2)?, self.eat(':').and_then(|()| self.number(2..=2))?);
        (hours < 24 && minutes < 60).then_some(sign * (60 * hours + minutes))
    }
}

impl Time {
    fn offset_text(self, separator: &str) -> Text {
        let (sign, minutes) = (if self.offset_minutes < 0 { '-' } else { '+' }, self.offset_minutes.abs());
        eco_format!("{sign}{:02}{separator}{:02}", minutes / 60, minutes % 60)
    }

    /// What a run of one letter stands for in a format.
    fn write_verb(self, verb: &str, out: &mut String) -> Option<()> {
        let Self { local, offset_minutes } = self;
        let (month, weekday) =
            (MONTHS[local.month() as usize - 1], WEEKDAYS[local.weekday().to_sunday_zero_offset() as usize]);
        let number = match verb {
            "YYYY" => local.year(),
            "YY" => local.year() % 100,
            "M" | "MM" => local.month().into(),
            "D" | "DD" => local.day().into(),
            "h" | "hh" => local.hour().into(),
            "H" | "HH" => ((local.hour() + 11) % 12 + 1).into(),
            "m" | "mm" => local.minute().into(),
            "s" | "ss" => local.second().into(),
            _ => {
                out.push_str(&match verb {
                    "MMM" => month[..3].into(),
                    "MMMM" => month.into(),
                    "EEE" => weekday[..3].into(),
                    "EEEE" => weekday.into(),
                    "AA" => ["AM", "PM"][local.hour() as usize / 12].into(),
                    "aa" => ["am", "pm"][local.hour() as usize / 12].into(),
                    "Z" if offset_minutes == 0 => "Z".into(),
                    "ZZZ" if offset_minutes == 0 => "UTC".into(),
                    "Z" | "ZZZZZ" => self.offset_text(":"),
                    "ZZZ" | "ZZZZ" => self.offset_text(""),
                    _ => return None,
                });
                return Some(());
            }
        };
        write!(out, "{number:0width$}", width = verb.len()).ok()
    }
}

/// RFC 3339, without any fraction.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = if self.offset_minutes == 0 { "Z".into() } else { self.offset_text(":") };
        write!(f, "{:.0}{offset}", self.local)
    }
}

pub fn formatdate(format: &str, time: Time, cx: &mut Context) -> Result<Text> {
    cx.budget.spend(3 * format.len() as u64).and_then(|()| cx.budget.reserve(4 * format.len()))?;
    let (mut out, mut rest, mut is_quoted) = (String::new(), format, false);
    while let Some(first) = rest.chars().next() {
        let is_verb = first.is_ascii_alphabetic() && !is_quoted;
        let length = match first {
            '\'' if rest.starts_with("''") => 2,
            _ if is_verb => rest.len() - rest.trim_start_matches(first).len(),
            _ => first.len_utf8(),
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        match piece {
            "'" => is_quoted = !is_quoted,
            _ if is_verb => time.write_verb(piece, &mut out).ok_or_else(|| {
                error!(Value, "the date format has no verb `{}`", excerpt(piece))
                    .with_hint("put literal letters in single quotes")
            })?,
            _ => out.push(first),
        }
    }
    match is_quoted {
        true => Err(error!(Value, "a quote in the date format is never closed")),
        false => paid_normalised(&out, cx).map(|text| text.as_ref().into()),
    }
}

pub fn timeadd(time: Time, duration: &str, cx: &mut Context) -> Result<Text> {
    cx.budget.spend(20 + 2 * duration.len() as u64)?;
    let nanoseconds = nanoseconds_in(duration).ok_or_else(|| {
        error!(
            Value,
            "expected a duration such as \"1h30m\", of at most 292 years, found {:?}",
            excerpt(duration)
        )
        .with_hint("the units are ns, us, ms, s, m and h; write a day as 24h")
    })?;
    let local =
        time.local.checked_add(SignedDuration::from_nanos(nanoseconds)).ok().filter(|sum| sum.year() >= 0);
    let local = local.ok_or_else(|| error!(Value, "the sum lies outside the years 0 to 9999"))?;
    Ok(eco_format!("{}", Time { local, ..time }))
}

fn nanoseconds_in(duration: &str) -> Option<i64> {
    /// Further digits of a fraction are far below a nanosecond.
    const MAX_PLACES: usize = 20;
    let (mut rest, mut total) = (duration.strip_prefix(['+', '-']).unwrap_or(duration), 0_i128);
    let is_numeric = |it: char| it.is_ascii_digit() || it == '.';
    let whole_number = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<i128>().ok() };
    if rest == "0" {
        return Some(0);
    }
    loop {
        let (number, unit);
        (number, rest) = rest.split_at(rest.find(|it| !is_numeric(it))?);
        (unit, rest) = rest.split_at(rest.find(is_numeric).unwrap_or(rest.len()));
        let unit: i128 = match unit {
            "ns" => 1,
            "us" | "\u{b5}s" | "\u{3bc}s" => 1_000,
            "ms" => 1_000_000,
            "s" => 1_000_000_000,
            "m" => 60_000_000_000,
            "h" => 3_600_000_000_000,
            _ => return None,
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        (whole.len() + fraction.len() > 0 && !fraction.contains('.')).then_some(())?;
        let fraction = &fraction[..fraction.len().min(MAX_PLACES)];
        let part = whole_number(fraction)? * unit / 10_i128.pow(fraction.len() as u32);
        total = whole_number(whole)?.checked_mul(unit)?.checked_add(part)?.checked_add(total)?;
        if rest.is_empty() {
            return (if duration.starts_with('-') { -total } else { total }).try_into().ok();
        }
    }
}

pub fn timecmp(left: Time, right: Time) -> Count {
    let offsets = SignedDuration::from_mins((left.offset_minutes - right.offset_minutes).into());
    Count(left.local.duration_since(right.local).cmp(&offsets) as i64)
}
