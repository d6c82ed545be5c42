//! Holds [`Exact`] and [`Approx`] to [`BigFloat`], on seeded random numbers.

use std::cmp::Ordering;

use dashu_int::UBig;
use fastrand::Rng;

use super::{Approx, BigFloat, Exact, is_plain_fraction};

const ROUNDS: usize = 4000;

/// An operator in each of the three forms. `Approx` has no remainder.
type Operator = (
    fn(&BigFloat, &BigFloat) -> Option<BigFloat>,
    fn(&Exact, &Exact) -> Option<Exact>,
    Option<fn(Approx, Approx) -> Approx>,
);

const OPERATORS: [Operator; 5] = [
    (BigFloat::plus, Exact::add, Some(Approx::add)),
    (BigFloat::minus, Exact::subtract, Some(Approx::subtract)),
    (BigFloat::times, Exact::multiply, Some(Approx::multiply)),
    (BigFloat::over, Exact::divide, Some(Approx::divide)),
    (BigFloat::modulo, Exact::remainder, None),
];

/// Runs of ones and zeros make the carries, ties and cancellations that random bits never would.
fn any_big(rng: &mut Rng) -> BigFloat {
    let precision = [512, 512, 512, 64, 53, rng.u32(1..=512)][rng.usize(..6)];
    let mantissa = (0..[0, 1, 1, 2, 8, 8, 8, 8][rng.usize(..8)]).fold(UBig::ZERO, |high, _| {
        high << 64
            | UBig::from([0, 1, 1 << 63, u64::MAX, u64::MAX - 1, rng.u64(..), rng.u64(..)][rng.usize(..7)])
    });
    let whole = BigFloat::from_int(mantissa, precision);
    let top = [rng.i64(-2..4), rng.i64(-70..70), rng.i64(-600..600)][rng.usize(..3)];
    let exponent = if whole.is_zero() { 0 } else { whole.parts().exponent - whole.top() + top };
    BigFloat::from_parts(super::BigFloatParts { negative: rng.bool(), exponent, ..whole.parts().clone() })
        .unwrap()
}

fn any_double(rng: &mut Rng) -> f64 {
    let magnitude = match rng.u8(..8) {
        0 => f64::from(rng.u8(..12)),
        1 => f64::from(rng.u16(..)) / f64::from(1 << rng.u8(..12)),
        2 | 3 => f64::from(rng.u32(..10_000)) / 10_f64.powi(rng.i32(0..7)),
        4 => 2_f64.powi(rng.i32(-60..70)),
        // These often lie midway between two shortest decimals.
        5 => rng.u64(1 << 48..1 << 53) as f64 / f64::from(1 << rng.u8(..8)),
        6 => rng.f64() * 10_f64.powi(rng.i32(-14..18)),
        _ => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
    };
    if rng.bool() { -magnitude } else { magnitude }
}

fn decimal(double: f64) -> BigFloat {
    BigFloat::parse(&format!("{double:e}")).unwrap()
}

fn have_one_text(a: &BigFloat, b: &BigFloat) -> bool {
    (a.is_zero() && b.is_zero()) || a.to_string() == b.to_string()
}

#[test]
fn exact_arithmetic_is_that_of_big_floats() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..ROUNDS {
        let a = any_big(&mut rng);
        let b = match rng.u8(..4) {
            0 => a.with_precision(rng.u32(1..=512)),
            _ => any_big(&mut rng),
        };
        let (x, y) = (Exact::from_big(&a).unwrap(), Exact::from_big(&b).unwrap());
        for (index, (big, exact, _)) in OPERATORS.iter().enumerate() {
            let wanted = big(&a, &b).filter(|_| index < 3 || !b.is_zero());
            assert_eq!(exact(&x, &y).map(|it| it.to_big()), wanted, "{index} on {a:?} and {b:?}");
        }
        assert_eq!(x.compare(&y), a.compare(&b));
        assert!(x.equals(&y).is_none_or(|it| it == have_one_text(&a, &b)), "{a:?} == {b:?}");
        assert_eq!(x.floor().to_big(), a.to_whole(a.parts().negative));
        assert_eq!(x.ceil().to_big(), a.to_whole(!a.parts().negative));
        assert_eq!(x.to_f64().to_bits(), a.to_f64().to_bits());
        assert_eq!(x.to_i64(), a.to_i64().filter(|&int| int != 0 || !a.parts().negative));
    }
}

#[test]
fn exact_numbers_read_as_big_floats_do() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..4 * ROUNDS {
        let double = any_double(&mut rng);
        match Exact::from_decimal(double) {
            Some(exact) => assert_eq!(exact.to_big(), decimal(double), "{double}"),
            None => assert!(!is_plain_fraction(double), "{double}"),
        }
    }
    for (int, precision) in [(0, 64), (-1, 512), (i64::MIN, 64), (i64::MAX, 512), (i64::MAX, 53)] {
        assert_eq!(Exact::from_int(int, precision).to_big(), BigFloat::from_int(int, precision));
    }
    assert_eq!(Exact::from_int(i64::MIN, 64).to_i64(), Some(i64::MIN));
    assert!((-14..0).all(|power| Exact::from_decimal(2_f64.powi(power)).is_some()));
    assert!([f64::NAN, f64::INFINITY].into_iter().all(|it| Exact::from_decimal(it).is_none()));
    assert!(Exact::from_big(&BigFloat::parse("1e999999999").unwrap()).is_none());
}

/// A random expression's value, by the oracle and by the filter.
fn any_expression(rng: &mut Rng, depth: u32) -> Option<(BigFloat, Approx)> {
    let (int, double) = (rng.i64(..) >> [0, 10, 40, 60, 60][rng.usize(..5)], any_double(rng));
    Some(match rng.u32(..3 + 4 * depth) {
        0 => (BigFloat::from_int(int, if rng.bool() { 64 } else { 512 }), Approx::from_int(int)),
        1 => (decimal(double), Approx::from_decimal(double)),
        2 => (decimal(double), Approx::from_exact(&Exact::from_big(&decimal(double))?)),
        _ => {
            let ((a, x), (b, y)) = (any_expression(rng, depth - 1)?, any_expression(rng, depth - 1)?);
            let (big, _, approx) = OPERATORS[rng.usize(..4)];
            let result = approx?(x, y);
            assert!(!result.error.is_finite() || (x.error + y.error).is_finite(), "doubt is lost");
            (big(&a, &b)?, result)
        }
    })
}

#[test]
fn the_filter_encloses_the_number_and_is_never_wrong() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..ROUNDS {
        let Some(((a, x), (b, y))) = any_expression(&mut rng, 2).zip(any_expression(&mut rng, 1)) else {
            continue;
        };
        if x.error.is_finite() {
            let distance = a.add(&BigFloat::from_double(-x.value), 4096).unwrap().abs();
            assert!(distance.compare(&BigFloat::from_double(x.error)).is_le(), "{a} is not {x:?}");
        }
        for (b, y) in [(b, y), (a.with_precision(64), x)] {
            let Some(order) = x.compare(y) else { continue };
            let equals = Exact::from_big(&a).unwrap().equals(&Exact::from_big(&b).unwrap());
            assert_eq!((order, Some(order.is_eq())), (a.compare(&b), equals), "{a} and {b}");
        }
        assert!(x.floor().is_none_or(|it| Some(it) == a.to_whole(a.parts().negative).to_i64()), "{a}");
        assert!(x.ceil().is_none_or(|it| Some(it) == a.to_whole(!a.parts().negative).to_i64()), "{a}");
    }
}

#[test]
fn the_filter_settles_everyday_questions() {
    let (int, decimal) = (Approx::from_int, Approx::from_decimal);
    for n in 0..200 {
        assert_eq!(int(n).multiply(decimal(1.5)).ceil(), Some((3 * n + 1) / 2));
        assert!((1..10).all(|parts| int(n).divide(int(parts)).floor() == Some(n / parts)));
    }
    assert_eq!(decimal(44.11).multiply(int(0)).compare(int(0)), Some(Ordering::Equal));
    assert_eq!(decimal(44.11).multiply(int(9)).compare(int(100)), Some(Ordering::Greater));
    assert_eq!(int(50).multiply(decimal(1.1)).ceil(), None);
    let underflow = decimal(1e-200).multiply(decimal(1e-200));
    assert_eq!((underflow.compare(int(0)), int(0).divide(underflow).floor()), (None, None));
    for doubt in [int(0).divide(int(0)), int(1).divide(int(0)), decimal(f64::NAN)] {
        assert_eq!(doubt.multiply(int(0)).compare(int(1)), None);
        assert_eq!(int(0).divide(doubt).floor(), None);
    }
}
