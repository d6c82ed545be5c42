//! The parts of C's `printf` that OpenTofu's `format` and Puppet's `sprintf` share.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use crate::base::Result;
use crate::number::Digits;
use crate::semantics::Context;

/// The flags, the width and the precision of one conversion.
#[derive(Clone, Copy, Default)]
pub struct Spec {
    pub aligns_left: bool,
    pub pads_with_zeros: bool,
    pub shows_plus: bool,
    pub shows_space: bool,
    pub is_alternate: bool,
    pub width: usize,
    pub precision: Option<usize>,
}

/// Takes a run of digits, which is 0 if it is empty and saturates if it is long.
pub fn take_number(rest: &mut &str) -> usize {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    if digits.is_empty() { 0 } else { digits.parse().unwrap_or(usize::MAX) }
}

impl Spec {
    pub fn read_flags(&mut self, rest: &mut &str) {
        loop {
            match rest.bytes().next() {
                Some(b'-') => self.aligns_left = true,
                Some(b'0') => self.pads_with_zeros = true,
                Some(b'+') => self.shows_plus = true,
                Some(b' ') => self.shows_space = true,
                Some(b'#') => self.is_alternate = true,
                _ => return,
            }
            *rest = &rest[1..];
        }
    }

    /// Reads `[width][.precision]`.
    pub fn read_sizes(&mut self, rest: &mut &str) {
        self.width = self.width.max(take_number(rest));
        if let Some(after) = rest.strip_prefix('.') {
            *rest = after;
            self.precision = Some(take_number(rest));
        }
    }

    /// Must come before any text is made, since the width and the precision may be anything.
    pub fn pay(&self, cx: &mut Context) -> Result<()> {
        let bytes = self.width.saturating_add(self.precision.unwrap_or(0)).saturating_mul(3);
        cx.budget.reserve(bytes)?;
        cx.budget.spend(12 + bytes as u64 / 16)
    }

    /// A text of `length` characters, brought to the width.
    pub fn padded(&self, text: String, length: usize, fill: char) -> String {
        let padding = fill.to_string().repeat(self.width.saturating_sub(length));
        if self.aligns_left { text + &padding } else { padding + &text }
    }

    /// A number with its sign and its prefix, brought to the width.
    pub fn number(&self, is_negative: bool, prefix: &str, digits: &str) -> String {
        let signs = [(is_negative, "-"), (self.shows_plus, "+"), (self.shows_space, " ")];
        let head = signs.iter().find(|sign| sign.0).map_or("", |sign| sign.1).to_owned() + prefix;
        let room = if self.pads_with_zeros && !self.aligns_left { self.width } else { 0 };
        let zeros = "0".repeat(room.saturating_sub(head.len() + digits.len()));
        let text = head + &zeros + digits;
        let length = text.len();
        self.padded(text, length, ' ')
    }

    /// The same for an integer, whose precision is its least number of digits.
    pub fn integer(&self, is_negative: bool, prefix: &str, digits: &str) -> String {
        let digits = "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len())) + digits;
        Self { pads_with_zeros: self.pads_with_zeros && self.precision.is_none(), ..*self }.number(
            is_negative,
            prefix,
            &digits,
        )
    }
}

/// The prefix that `#` adds, and the digits of the magnitude, for an integer conversion.
pub fn in_radix(int: &IBig, conversion: char) -> (&'static str, String) {
    let magnitude = int.unsigned_abs();
    match conversion {
        'b' => ("0b", format!("{magnitude:b}")),
        'B' => ("0B", format!("{magnitude:b}")),
        'o' => ("0", format!("{magnitude:o}")),
        'x' => ("0x", format!("{magnitude:x}")),
        'X' => ("0X", format!("{magnitude:X}")),
        _ => ("", magnitude.to_string()),
    }
}

/// A magnitude for `%f`, `%e` or `%g`. With no precision, `%g` shows the digits as they are. With
/// `keeps_zeros`, which is C's `#`, there is always a point and `%g` keeps its trailing zeros.
pub fn float_text(digits: Digits, conversion: char, precision: Option<usize>, keeps_zeros: bool) -> String {
    let count = precision.map_or(i64::from(i32::MAX), |precision| precision as i64);
    let (digits, has_exponent, decimals) = match conversion {
        'f' => (Digits::rounded(digits.clone(), digits.point + count), false, count),
        'e' | 'E' => (digits.rounded(count + 1), true, count),
        _ => {
            let (digits, count) = (digits.rounded(count.max(1)), count.max(1));
            let point = if digits.digits.is_empty() { 1 } else { digits.point };
            let has_exponent = point < -3 || point > if precision.is_some() { count } else { 6 };
            (digits, has_exponent, if keeps_zeros { count - if has_exponent { 1 } else { point } } else { 0 })
        }
    };
    let exponent = if digits.digits.is_empty() { 0 } else { digits.point - 1 };
    let shown = if has_exponent { Digits { point: digits.point - exponent, ..digits } } else { digits };
    let mut text = String::new();
    shown.write_plain(&mut text, decimals as usize).expect("a string takes any text");
    if keeps_zeros && !text.contains('.') {
        text.push('.');
    }
    let marker = if conversion.is_ascii_uppercase() { 'E' } else { 'e' };
    if has_exponent { format!("{text}{marker}{exponent:+03}") } else { text }
}
