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
