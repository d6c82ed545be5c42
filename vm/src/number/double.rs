//! Doubles.

/// `mantissa × 2^exponent`, rounded once to a double, to nearest and ties to even.
pub fn scaled_double(mantissa: u64, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    let bits = i64::from(u64::BITS - mantissa.leading_zeros());
    let dropped = (bits - 53).max(LEAST_EXPONENT - exponent).clamp(0, 65);
    let (wide, unit) = (u128::from(mantissa), 1_u128 << dropped);
    let (kept, twice_rest) = (wide / unit, wide % unit * 2);
    let rounded = kept + u128::from(twice_rest > unit || (twice_rest == unit && kept % 2 == 1));
    // In two steps, since the power itself may be out of range while the product is not.
    let exponent = (exponent + dropped).clamp(LEAST_EXPONENT, 1100) as i32;
    rounded as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
}

/// Whether a double has a fraction, and prints without an exponent. Its text is then the same
/// whether it is printed as a double or as the decimal that it stands for.
#[inline]
pub fn is_plain_fraction(double: f64) -> bool {
    (1e-4..1e15).contains(&double.abs()) && double as i64 as f64 != double
}

/// From here on, a double has no room for a fraction.
pub const ALL_WHOLE: f64 = (1_u64 << 52) as f64;

/// [`f64::floor`], which on baseline x86-64 is a call into libm.
#[inline(always)]
pub fn floor(double: f64) -> f64 {
    let nearest = (double.abs() + ALL_WHOLE - ALL_WHOLE).copysign(double);
    if double.abs() < ALL_WHOLE { nearest - f64::from(nearest > double) } else { double }
}

/// [`f64::ceil`], likewise.
#[inline(always)]
pub fn ceil(double: f64) -> f64 {
    -floor(-double)
}

/// The magnitude with 1 to 6 decimals, exactly rounded with ties to even. It is written at the end
/// of `buffer`. `None` for any other number of decimals, and from 10^13 on.
pub fn fixed_point(double: f64, decimals: usize, buffer: &mut [u8; 24]) -> Option<&str> {
    if !((1..=6).contains(&decimals) && double.abs() < 1e13) {
        return None;
    }
    let bits = double.abs().to_bits();
    let scaled = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * u128::from(10_u32.pow(decimals as u32));
    // Any longer shift leaves less than half a unit too.
    let shift = (1075 - (bits >> 52)).min(100);
    let is_odd = (scaled >> shift) & 1;
    let mut units = ((scaled + (1 << (shift - 1)) - 1 + is_odd) >> shift) as u64;

    let (mut start, point) = (buffer.len(), buffer.len() - decimals - 1);
    while units > 0 || start >= point {
        start -= 1;
        (buffer[start], units) =
            if start == point { (b'.', units) } else { (b'0' + (units % 10) as u8, units / 10) };
    }
    str::from_utf8(&buffer[start..]).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortcuts_agree_with_the_standard_library() {
        let random = (0..20_000_u64)
            .map(|n| scaled_double(n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (n % 61), -((n % 83) as i64)));
        let edges = [0.0, 5e-324, 0.5, 0.0078125, 0.9999995, ALL_WHOLE - 0.5, ALL_WHOLE + 1.0, f64::INFINITY];
        for (double, decimals) in random.chain(edges).flat_map(|it| [it, -it]).zip((1..=6).chain([6]).cycle())
        {
            assert_eq!(floor(double).to_bits(), double.floor().to_bits(), "{double}");
            assert_eq!(ceil(double).to_bits(), double.ceil().to_bits(), "{double}");
            let expected = (double.abs() < 1e13).then(|| format!("{:.decimals$}", double.abs()));
            assert_eq!(fixed_point(double, decimals, &mut [0; 24]), expected.as_deref());
        }
    }
}
