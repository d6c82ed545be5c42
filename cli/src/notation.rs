//! What the text of a cell stands for.

use clap::ValueEnum;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{RawValue, error, excerpt};
use polyexpr::{Limits, Result, Type};

use crate::dates::{self, DateOrder};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// How a column writes its numbers and dates.
#[derive(Clone, Copy)]
pub struct Notation {
    /// The decimal mark, if the user named it or the column shows it.
    pub mark: Option<Decimal>,
    is_mark_stated: bool,
    date_order: Option<DateOrder>,
    delimiter: u8,
    /// Whether a point may well group thousands, so that `1.250` alone cannot be read.
    doubts_point: bool,
}

/// What a cell says of its column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    /// It has digits, but is no number, as `02134` and `1.2.3`.
    Code,
    /// Such as a word, or a sign that the value is missing.
    Other,
}

/// A cell's text as a number in JSON's syntax, if it is one with this decimal mark.
fn with_mark(text: &str, mark: Decimal, is_declared: bool) -> Option<String> {
    let (mark, group) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    let is_digits = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let text = text.strip_prefix('+').filter(|_| is_declared).unwrap_or(text);
    let (sign, unsigned) = text.strip_prefix(['-', '−']).map_or(("", text), |rest| ("-", rest));
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) =
        mantissa.split_once(mark).map_or((mantissa, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<_> = whole.split([group, '\u{a0}', '\u{202f}', '\'', '’']).collect();
    // Four groups between points are more likely an IP address.
    let is_grouped = (1..=3).contains(&groups[0].len())
        && groups[1..].iter().all(|group| group.len() == 3)
        && (groups.len() != 4 || !whole.contains('.') || fraction.is_some() || is_declared);
    let whole = if whole.is_empty() && fraction.is_some() { "0".to_owned() } else { groups.concat() };
    let has_leading_zero = whole.len() > 1 && whole.starts_with('0');
    // Nobody writes an exponent as in `73928e03` or `4e872096`.
    let is_hex_id =
        fraction.is_none() && matches!(exponent.as_bytes(), [_, b'0', _, ..] | [_, b'1'..=b'9', _, _, _, ..]);
    let is_number = is_digits(&whole)
        && (groups.len() == 1 || (is_grouped && !has_leading_zero))
        && (is_declared || !has_leading_zero)
        && fraction.is_none_or(is_digits)
        && (is_declared || !is_hex_id)
        && exponent
            .get(1..)
            .is_none_or(|digits| is_digits(digits.strip_prefix(['+', '-']).unwrap_or(digits)));
    is_number.then(|| {
        let whole = &whole[(whole.len() - whole.trim_start_matches('0').len()).min(whole.len() - 1)..];
        [sign, whole, fraction.map_or("", |_| "."), fraction.unwrap_or_default(), exponent].concat()
    })
}

/// What all agree on that have a say.
fn agreed<T: PartialEq>(mut votes: impl Iterator<Item = T>) -> Option<T> {
    votes.next().filter(|first| votes.all(|vote| vote == *first))
}

fn truth(text: &str) -> Option<RawValue> {
    ["false", "true"]
        .iter()
        .position(|word| text.eq_ignore_ascii_case(word))
        .map(|it| RawValue::Bool(it == 1))
}

/// Whether a cell with this text could be read as a number or a boolean.
pub fn is_typed(text: &str) -> bool {
    truth(text).is_some() || Notation::new(b';', None, None).kind(text) == Kind::Number
}

/// Whether a text is `digits` or `digits.digits`, with perhaps a minus and no needless zero. Nearly
/// all numbers are, and need no more work.
#[inline]
pub fn is_plain_number(text: &str) -> bool {
    let bytes = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let whole = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (whole == 1 || (whole > 1 && bytes[0] != b'0'))
        && match &bytes[whole..] {
            [] => true,
            [b'.', fraction @ ..] => !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit),
            _ => false,
        }
}

/// The value of up to 18 digits with no sign and no needless zero, which every notation reads alike.
#[inline(always)]
pub fn small_integer(digits: &[u8]) -> Option<i64> {
    if digits.len() > 18 || matches!(digits, [] | [b'0', _, ..]) {
        return None;
    }
    digits.iter().try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0')))
}

/// Whether the first letter of a cell shows that it is neither a number nor a boolean.
#[inline(always)]
pub fn is_surely_text(cell: &str) -> bool {
    cell.bytes()
        .next()
        .is_some_and(|first| first.is_ascii_alphabetic() && !matches!(first | 0x20, b't' | b'f'))
}

impl Notation {
    pub fn new(delimiter: u8, mark: Option<Decimal>, date_order: Option<DateOrder>) -> Self {
        Self { mark, is_mark_stated: mark.is_some(), date_order, delimiter, doubts_point: delimiter == b';' }
    }

    /// Whether a cell can only be read with a decimal comma.
    pub fn shows_comma(self, cell: &str) -> bool {
        cell.contains(',') && self.mark_shown_by(cell) == Some(Decimal::Comma)
    }

    /// The same, in a table that has a decimal comma somewhere. That settles nothing for another column.
    pub fn beside_commas(self) -> Self {
        Self { doubts_point: true, ..self }
    }

    /// The same, with what the user has left open settled by the cells of one column.
    pub fn settled_by<'c>(self, cells: impl Iterator<Item = &'c str>, declared: Option<Type>) -> Self {
        match declared {
            Some(Type::DateTime) => Self {
                date_order: self.date_order.or_else(|| agreed(cells.filter_map(dates::order_shown_by))),
                ..self
            },
            _ => Self {
                mark: self.mark.or_else(|| agreed(cells.filter_map(|it| self.mark_shown_by(it)))),
                ..self
            },
        }
    }

    /// The decimal mark that a cell can only be read with. A list may look like `1,5` between commas,
    /// and a version like `1.000.000` where points seldom group.
    fn mark_shown_by(self, cell: &str) -> Option<Decimal> {
        let (has_point, has_comma) = (cell.contains('.'), cell.contains(','));
        if !(has_point || has_comma) || cell.starts_with(char::is_alphabetic) {
            return None;
        }
        let is_comma_likely = self.delimiter == b';' || (has_comma && (has_point || self.delimiter != b','));
        match [Decimal::Point, Decimal::Comma].map(|mark| with_mark(cell, mark, false).is_some()) {
            [true, false] => Some(Decimal::Point),
            [false, true] if is_comma_likely => Some(Decimal::Comma),
            _ => None,
        }
    }

    pub fn kind(self, text: &str) -> Kind {
        match self.number(text, false) {
            // A spreadsheet writes `#DIV/0!` in place of a number.
            Ok(None) if text.starts_with('#') && text.ends_with('!') => Kind::Other,
            Ok(None) if text.bytes().any(|byte| byte.is_ascii_digit()) => Kind::Code,
            Ok(None) => Kind::Other,
            _ => Kind::Number,
        }
    }

    #[inline]
    fn number(self, text: &str, is_declared: bool) -> Result<Option<RawValue>> {
        let point_is_decimal = self.mark.map_or(!self.doubts_point, |mark| mark == Decimal::Point);
        if is_plain_number(text) && (point_is_decimal || !text.contains('.')) {
            return Ok(Some(RawValue::from_json_number(text)));
        }
        if !text.ends_with(|last: char| last.is_ascii_digit()) || text.starts_with(char::is_alphabetic) {
            return Ok(None);
        }
        self.uncommon_number(text, is_declared)
    }

    fn uncommon_number(self, text: &str, is_declared: bool) -> Result<Option<RawValue>> {
        let [by_point, by_comma] =
            [Decimal::Point, Decimal::Comma].map(|mark| with_mark(text, mark, is_declared));
        let ambiguous = |readings: String| {
            error!(Data, "`{}` is ambiguous: {readings}", excerpt(text))
                .with_hint("settle it with `--decimal point` or `--decimal comma`, or keep it as text with `--type COLUMN=text`")
        };
        let digits = match (self.mark, by_point, by_comma) {
            (Some(mark), ..)
                if !self.is_mark_stated && self.mark_shown_by(text).is_some_and(|own| own != mark) =>
            {
                return Err(ambiguous("earlier cells have the other decimal mark".into()));
            }
            (Some(Decimal::Point), by_point, _) => by_point,
            (Some(Decimal::Comma), by_point, by_comma) => {
                by_comma.or(by_point.filter(|_| !text.contains(',')))
            }
            (None, Some(a), Some(b)) if a != b => {
                return Err(ambiguous(format!("{} or {}", excerpt(&a), excerpt(&b))));
            }
            (None, None, Some(b)) if self.delimiter == b',' && !text.contains('.') && !is_declared => {
                return Err(ambiguous(format!("the number {} or a text", excerpt(&b))));
            }
            (None, by_point, by_comma) => {
                by_point.or(by_comma.filter(|_| text.contains(',') || self.delimiter == b';'))
            }
        };
        Ok(digits.map(|digits| RawValue::from_json_number(&digits)))
    }

    /// A cell's value. Without a declared type it is null, a boolean or a number if it looks like one.
    #[inline]
    pub fn value(self, cell: &str, declared: Option<Type>, limits: &Limits) -> Result<RawValue> {
        let text = cell.trim_ascii();
        let typed = match declared {
            Some(Type::Text) => return Ok(RawValue::text(cell)),
            _ if cell.is_empty() => return Ok(RawValue::Null),
            None => {
                return Ok(self
                    .number(text, false)?
                    .or_else(|| truth(text))
                    .unwrap_or_else(|| RawValue::text(cell)));
            }
            Some(Type::Number) => self.number(text, true)?,
            Some(Type::Integer) => {
                self.number(text, true)?.filter(|number| number.type_of() == Type::Integer)
            }
            Some(Type::Boolean) => truth(text)
                .or(["0", "1"].iter().position(|&digit| digit == text).map(|it| RawValue::Bool(it == 1))),
            Some(Type::DateTime) => Some(dates::read(text, self.date_order)?),
            Some(other) => {
                Some(json::read(text, Tags::Read, limits)?).filter(|value| value.type_of() == other)
            }
        };
        typed.ok_or_else(|| {
            error!(Data, "expected {}, found `{}`", declared.unwrap_or(Type::Text), excerpt(cell))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, delimiter: u8, known: Option<Decimal>) -> String {
        let value = Notation::new(delimiter, known, None).value(cell, None, &Limits::default());
        value.map_or_else(|_| "ambiguous".to_owned(), |value| json::preview(&value))
    }

    #[test]
    fn the_short_cuts_agree_with_the_full_rules() {
        for cell in ["", "0", "7", "007", "-1", "1.5", "999999999999999999", "9999999999999999999", "1 "] {
            let short = small_integer(cell.as_bytes()).map(|int| int.to_string());
            assert!(short.is_none_or(|short| short == read(cell, b',', None)), "{cell}");
        }
        assert_eq!(small_integer(b"120"), Some(120));
        assert_eq!(
            ["Ulm", "e5", "True", "false", " 1", ""].map(is_surely_text),
            [true, true, false, false, false, false]
        );
    }

    #[test]
    fn a_cell_is_a_number_only_if_nothing_is_lost_or_guessed() {
        let numbers = [
            (" 42 ", "42"),
            ("-0.50", "-0.5"),
            (".5", "0.5"),
            ("1e3", "1e3"),
            ("1,234.5", "1234.5"),
            ("1.234", "1.234"),
        ];
        numbers.into_iter().for_each(|(cell, json)| assert_eq!(read(cell, b',', None), json));
        for text in
            ["007", "+4930123", "1.2.3", "10.100.200.123", "12:30", "2024-01-02", "1,2,3", "e5", "1.", "-"]
        {
            assert_eq!(read(text, b',', None), format!("{text:?}"));
        }
        assert_eq!(["1,234", "1,5"].map(|cell| read(cell, b',', None)), ["ambiguous"; 2]);
        assert_eq!(
            ["1,5", "1.5", "1.234,5", "1.234"].map(|cell| read(cell, b';', None)),
            ["1.5", "1.5", "1234.5", "ambiguous"]
        );
        assert_eq!(["1,234", "1.234"].map(|cell| read(cell, b';', Some(Decimal::Comma))), ["1.234", "1234"]);
        assert_eq!(["1,234", "1,5"].map(|cell| read(cell, b',', Some(Decimal::Point))), ["1234", r#""1,5""#]);
    }
}
