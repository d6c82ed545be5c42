//! RCL's date/times: whole seconds in UTC.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use crate::base::{Result, error, excerpt};
use crate::dialects::ruby::number::as_double;
use crate::value::RawValue;

/// The calendar date and clock time of a date/time.
pub fn civil(seconds: i64) -> Result<DateTime> {
    let timestamp = Timestamp::from_second(seconds)
        .map_err(|_| error!(Value, "the date/time lies outside the years ±9999"))?;
    Ok(Offset::UTC.to_datetime(timestamp))
}

/// A date/time moved by a number of seconds, and rounded down.
pub fn moved(seconds: i64, by: &RawValue) -> Result<RawValue> {
    let by = Some(as_double(by).floor()).filter(|by| !by.is_nan()).unwrap_or(f64::INFINITY);
    let moved = seconds.saturating_add(by as i64);
    civil(moved).map(|_| RawValue::DateTime(moved))
}

/// Reads `DATE[ TIME[ AM|PM][ ZONE]]`.
pub fn parse(text: &str) -> Result<RawValue> {
    let seconds = Cursor(text.trim()).date_time().ok_or_else(|| {
        error!(Value, "{:?} is no date/time", excerpt(text))
            .with_hint(r#"write one as "2014/03/01 12:00:00", or in ISO 8601"#)
    })?;
    civil(seconds).map(|_| RawValue::DateTime(seconds))
}

struct Cursor<'t>(&'t str);

impl Cursor<'_> {
    fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.0.get(..expected.len()).is_some_and(|next| next.eq_ignore_ascii_case(expected));
        self.0 = &self.0[if is_next { expected.len() } else { 0 }..];
        is_next
    }

    fn skip_spaces(&mut self) -> bool {
        let before = self.0.len();
        self.0 = self.0.trim_start_matches(' ');
        self.0.len() < before
    }

    /// From `least` to `most` digits.
    fn number(&mut self, least: usize, most: usize) -> Option<i64> {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take(most).take_while(u8::is_ascii_digit).count());
        digits.parse().ok().filter(|_| digits.len() >= least)
    }

    fn number_after(&mut self, separator: &str, least: usize, most: usize) -> Option<i64> {
        self.eat(separator).then(|| self.number(least, most))?
    }

    fn date_time(&mut self) -> Option<i64> {
        let midnight = self.date()?;
        let time = if self.eat("T") || self.skip_spaces() { self.time()? - self.zone()? } else { 0 };
        self.0.is_empty().then_some(midnight + time)
    }

    /// A day past the end of its month rolls over into the next.
    fn date(&mut self) -> Option<i64> {
        let (year, month, day) = match self
            .0
            .as_bytes()
            .get(4)
            .copied()
            .filter(|_| self.0.bytes().take(4).all(|it| it.is_ascii_digit()))
        {
            Some(b'-') => (self.number(4, 4)?, self.number_after("-", 1, 2)?, self.number_after("-", 1, 2)?),
            Some(_) => (self.number(4, 4)?, self.number_after("/", 1, 2)?, self.number_after("/", 1, 2)?),
            None => {
                let (day, month) = (self.number(1, 2)?, self.number_after("/", 1, 2)?);
                (self.number_after("/", 4, 4)?, month, day)
            }
        };
        let first = Offset::UTC.to_timestamp(Date::new(year as i16, month as i8, 1).ok()?.into()).ok()?;
        (1..=31).contains(&day).then(|| first.as_second() + (day - 1) * 24 * 3600)
    }

    fn time(&mut self) -> Option<i64> {
        let (mut hour, minute) = (self.number(1, 2)?, self.number_after(":", 2, 2)?);
        let second = if self.eat(":") { self.number(2, 2)? } else { 0 };
        self.skip_spaces();
        if let Some(half_days) = ["AM", "PM"].iter().position(|half| self.eat(half)) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half_days as i64)?;
        }
        (hour < 24 && minute < 60 && second < 60).then_some(hour * 3600 + minute * 60 + second)
    }

    /// The zone's seconds ahead of UTC.
    fn zone(&mut self) -> Option<i64> {
        self.skip_spaces();
        if self.0.is_empty() || self.eat("Z") || self.eat("UTC") {
            return Some(0);
        }
        let sign = if self.eat("-") { -1 } else { self.eat("+").then_some(1)? };
        let hours = self.number(2, 2)?;
        self.eat(":");
        let minutes = self.number(2, 2)?;
        (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
    }
}
