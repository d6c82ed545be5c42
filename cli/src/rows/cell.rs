//! What the text of a CSV cell stands for.

use polyexpr::unstable::dialects::rcl::parse_datetime;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{RawValue, error, excerpt};
use polyexpr::{Limits, Result, Type};

use super::options::Decimal;

/// How a table writes its numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    /// The decimal mark, if the user named it or the table shows it.
    pub known: Option<Decimal>,
    pub delimiter: u8,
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
    let is_number = is_digits(&whole)
        && (groups.len() == 1 || (is_grouped && !has_leading_zero))
        && (is_declared || !has_leading_zero)
        && fraction.is_none_or(is_digits)
        && exponent
            .get(1..)
            .is_none_or(|digits| is_digits(digits.strip_prefix(['+', '-']).unwrap_or(digits)));
    is_number.then(|| {
        let whole = &whole[(whole.len() - whole.trim_start_matches('0').len()).min(whole.len() - 1)..];
        [sign, whole, fraction.map_or("", |_| "."), fraction.unwrap_or_default(), exponent].concat()
    })
}

/// The decimal mark that a cell can only be read with.
pub fn mark_shown_by(cell: &str) -> Option<Decimal> {
    let reads_with =
        |mark, character| cell.contains(character) && with_mark(cell.trim(), mark, false).is_some();
    let reads_otherwise = |mark| with_mark(cell.trim(), mark, false).is_some();
    match () {
        () if reads_with(Decimal::Point, '.') && !reads_otherwise(Decimal::Comma) => Some(Decimal::Point),
        () if reads_with(Decimal::Comma, ',') && !reads_otherwise(Decimal::Point) => Some(Decimal::Comma),
        () => None,
    }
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
    #[inline]
    fn number(self, text: &str, is_declared: bool) -> Result<Option<RawValue>> {
        let point_is_decimal = self.known.map_or(self.delimiter != b';', |known| known == Decimal::Point);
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
        let digits = match (self.known, by_point, by_comma) {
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
        let truth = || {
            ["false", "true"]
                .iter()
                .position(|word| text.eq_ignore_ascii_case(word))
                .map(|it| RawValue::Bool(it == 1))
        };
        let typed = match declared {
            Some(Type::Text) => return Ok(RawValue::text(cell)),
            _ if cell.is_empty() => return Ok(RawValue::Null),
            None => {
                return Ok(self.number(text, false)?.or_else(truth).unwrap_or_else(|| RawValue::text(cell)));
            }
            Some(Type::Number) => self.number(text, true)?,
            Some(Type::Integer) => {
                self.number(text, true)?.filter(|number| number.type_of() == Type::Integer)
            }
            Some(Type::Boolean) => truth()
                .or(["0", "1"].iter().position(|&digit| digit == text).map(|it| RawValue::Bool(it == 1))),
            Some(Type::DateTime) => Some(parse_datetime(text)?),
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
        let value = Notation { known, delimiter }.value(cell, None, &Limits::default());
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
