//! Ruby's `strftime`, in English and UTC.

use jiff::civil::DateTime;

use super::datetime::civil;
use crate::base::Result;
use crate::dialects::printf::take_number;
use crate::semantics::Context;

const DAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

/// What a directive stands for, before its flags and its width apply.
enum Piece {
    /// A number, its usual width, and its usual padding.
    Number(i64, usize, char),
    Word(&'static str),
    /// Another format.
    Composite(&'static str),
    /// The fraction of the second, to this many digits.
    Fraction(usize),
}

pub fn strftime(seconds: i64, format: &str, cx: &mut Context) -> Result<String> {
    let (time, mut out, mut rest) = (civil(seconds)?, String::new(), format);
    while let Some(at) = rest.find('%') {
        cx.budget.append(&mut out, &rest[..at])?;
        let directive = &rest[at..];
        rest = directive[1..].trim_start_matches(['-', '_', '0', '^', '#']);
        let flags = &directive[1..directive.len() - rest.len()];
        let width = Some(take_number(&mut rest)).filter(|&width| width > 0);
        let Some((letter, piece)) =
            rest.chars().next().and_then(|letter| Some((letter, piece(letter, time, seconds)?)))
        else {
            cx.budget.append(&mut out, &directive[..directive.len() - rest.len()])?;
            continue;
        };
        rest = &rest[1..];
        cx.budget.reserve(width.unwrap_or(0).saturating_mul(2))?;
        cx.budget.spend(20)?;
        let (text, usual_width, usual_fill) = match piece {
            Piece::Number(number, width, fill) => (number.to_string(), width + usize::from(number < 0), fill),
            Piece::Word(word) => (word.to_owned(), 0, ' '),
            Piece::Composite(format) => (strftime(seconds, format, cx)?, 0, ' '),
            Piece::Fraction(digits) => ("0".repeat(width.unwrap_or(digits)), 0, '0'),
        };
        let text = match (flags.contains('#'), flags.contains('^')) {
            (true, _) if matches!(letter, 'p' | 'Z') => text.to_ascii_lowercase(),
            (true, _) if "AaBbhP".contains(letter) => text.to_ascii_uppercase(),
            (_, true) => text.to_ascii_uppercase(),
            _ => text,
        };
        let fill = flags
            .chars()
            .rfind(|flag| matches!(flag, '_' | '0'))
            .map_or(usual_fill, |flag| if flag == '_' { ' ' } else { '0' });
        let padding =
            if flags.contains('-') { 0 } else { width.unwrap_or(usual_width).saturating_sub(text.len()) };
        let (sign, text) = text.split_at(usize::from(fill == '0' && text.starts_with(['-', '+'])));
        cx.budget.append(&mut out, &[sign, &fill.to_string().repeat(padding), text].concat())?;
    }
    Ok(out + rest)
}

fn piece(letter: char, time: DateTime, seconds: i64) -> Option<Piece> {
    let (year, hour, day_of_year) =
        (i64::from(time.year()), i64::from(time.hour()), i64::from(time.day_of_year()));
    let (weekday, iso) = (i64::from(time.weekday().to_sunday_zero_offset()), time.date().iso_week_date());
    let (day_name, month_name) = (DAYS[weekday as usize], MONTHS[time.month() as usize - 1]);
    let two_digits = |number: i64| Piece::Number(number, 2, '0');
    Some(match letter {
        'Y' => Piece::Number(year, 4, '0'),
        'C' => two_digits(year.div_euclid(100)),
        'y' => two_digits(year.rem_euclid(100)),
        'G' => Piece::Number(iso.year().into(), 4, '0'),
        'g' => two_digits(i64::from(iso.year()).rem_euclid(100)),
        'V' => two_digits(iso.week().into()),
        'U' => two_digits((day_of_year + 6 - weekday) / 7),
        'W' => two_digits((day_of_year + 6 - (weekday + 6) % 7) / 7),
        'm' => two_digits(time.month().into()),
        'd' => two_digits(time.day().into()),
        'e' => Piece::Number(time.day().into(), 2, ' '),
        'j' => Piece::Number(day_of_year, 3, '0'),
        'H' => two_digits(hour),
        'k' => Piece::Number(hour, 2, ' '),
        'I' => two_digits((hour + 11) % 12 + 1),
        'l' => Piece::Number((hour + 11) % 12 + 1, 2, ' '),
        'M' => two_digits(time.minute().into()),
        'S' => two_digits(time.second().into()),
        'u' => Piece::Number((weekday + 6) % 7 + 1, 1, '0'),
        'w' => Piece::Number(weekday, 1, '0'),
        's' => Piece::Number(seconds, 1, '0'),
        'L' => Piece::Fraction(3),
        'N' => Piece::Fraction(9),
        'A' => Piece::Word(day_name),
        'a' => Piece::Word(&day_name[..3]),
        'B' => Piece::Word(month_name),
        'b' | 'h' => Piece::Word(&month_name[..3]),
        'p' => Piece::Word(if hour < 12 { "AM" } else { "PM" }),
        'P' => Piece::Word(if hour < 12 { "am" } else { "pm" }),
        'z' => Piece::Word("+0000"),
        'Z' => Piece::Word("UTC"),
        'n' => Piece::Word("\n"),
        't' => Piece::Word("\t"),
        '%' => Piece::Word("%"),
        'c' => Piece::Composite("%a %b %e %T %Y"),
        'D' | 'x' => Piece::Composite("%m/%d/%y"),
        'F' => Piece::Composite("%Y-%m-%d"),
        'T' | 'X' => Piece::Composite("%H:%M:%S"),
        'R' => Piece::Composite("%H:%M"),
        'r' => Piece::Composite("%I:%M:%S %p"),
        'v' => Piece::Composite("%e-%^b-%Y"),
        _ => return None,
    })
}
