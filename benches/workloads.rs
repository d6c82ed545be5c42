//! The workloads that the criterion benchmarks and the peer comparison share: their rows, their
//! sources, and how native Rust and polyexpr run them.

use std::hint::black_box;

use polyexpr::{Dialect, Evaluator, Value};

/// Evaluates every row once, and gives the sum of the results.
pub type Pass<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// The rows that scalar workloads cycle through.
pub const ROWS: usize = 1024;

/// A pass that writes each row's result. Only its first run, which is not timed, adds them up: a
/// running sum would chain the rows together, and hide any time below its own latency.
pub fn filling<'a, T: Copy + Default + Into<f64> + 'a>(
    rows: usize,
    mut fill: impl FnMut(&mut [T]) + 'a,
) -> Pass<'a> {
    let (mut results, mut checksum) = (vec![T::default(); rows], None);
    Box::new(move || {
        fill(black_box(&mut results));
        *checksum.get_or_insert_with(|| results.iter().map(|&result| result.into()).sum())
    })
}

pub fn pass<'a, Row>(rows: impl AsRef<[Row]> + 'a, mut evaluate: impl FnMut(&Row) -> f64 + 'a) -> Pass<'a> {
    filling(rows.as_ref().len(), move |results| {
        for (result, row) in results.iter_mut().zip(black_box(rows.as_ref())) {
            *result = evaluate(row);
        }
    })
}

/// A boxed closure, as a host would hold a rule that it wrote in Rust.
fn native<'a, Row>(rows: &'a [Row], evaluate: impl Fn(&Row) -> f64 + 'a) -> Pass<'a> {
    let closure: Box<dyn Fn(&Row) -> f64 + 'a> = black_box(Box::new(evaluate));
    pass(rows, closure)
}

fn rows<Row>(count: usize, mut row: impl FnMut(&mut fastrand::Rng) -> Row) -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..count).map(|_| row(&mut random)).collect()
}

fn pick<T: Copy>(random: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

pub fn evaluator(dialect: Dialect, source: &str) -> Evaluator {
    polyexpr::compile(dialect, source).expect("a workload compiles").evaluator()
}

/// Arithmetic on `a`, `b` and `c`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formula {
    Small,
    Poly,
    Libm,
}

impl Formula {
    pub const ALL: [Self; 3] = [Self::Small, Self::Poly, Self::Libm];

    pub fn name(self) -> &'static str {
        ["small", "poly", "libm"][self as usize]
    }

    /// The formula as most calculators spell it.
    pub fn infix(self) -> &'static str {
        match self {
            Self::Small => "a*b+c",
            Self::Poly => {
                "(a*a*3.5 + b*c*2.25 - a*b + 1.5) * (c - 0.75*a) + (b*b - 4.0*a*c) / (c*c + 2.0) - b"
            }
            Self::Libm => "sqrt(a*a+b*b) + sin(c) * a^b",
        }
    }

    pub fn cfengine(self) -> String {
        ["a", "b", "c"]
            .iter()
            .fold(self.infix().to_owned(), |source, name| source.replace(name, &format!("$({name})")))
    }

    #[inline(always)]
    pub fn apply(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Self::Small => a * b + c,
            Self::Poly => {
                (a * a * 3.5 + b * c * 2.25 - a * b + 1.5) * (c - 0.75 * a)
                    + (b * b - 4.0 * a * c) / (c * c + 2.0)
                    - b
            }
            Self::Libm => (a * a + b * b).sqrt() + c.sin() * a.powf(b),
        }
    }

    pub fn rows(count: usize) -> Vec<[f64; 3]> {
        rows(count, |random| [(); 3].map(|()| 0.5 + 4.0 * random.f64()))
    }

    pub fn native(self, rows: &[[f64; 3]]) -> Pass<'_> {
        match self {
            Self::Small => native(rows, |&row| Self::Small.apply(row)),
            Self::Poly => native(rows, |&row| Self::Poly.apply(row)),
            Self::Libm => native(rows, |&row| Self::Libm.apply(row)),
        }
    }

    pub fn ours(self, rows: &[[f64; 3]]) -> Pass<'_> {
        let mut evaluator = evaluator(Dialect::CfEngine, &self.cfengine());
        pass(rows, move |&[a, b, c]| evaluator.eval_f64(&[a.into(), b.into(), c.into()]).unwrap())
    }
}

/// A row of the `rule` workload.
#[derive(Clone, Copy)]
pub struct Booking {
    pub origin: &'static str,
    pub country: &'static str,
    pub value: i64,
    pub adults: i64,
}

impl Booking {
    pub const JAYVEE: &str = r#"(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)"#;
    pub const C_LIKE: &str = r#"(Origin == "MOW" || Country == "RU") && (Value >= 100 || Adults == 1)"#;

    #[inline(always)]
    pub fn holds(&self) -> bool {
        (self.origin == "MOW" || self.country == "RU") && (self.value >= 100 || self.adults == 1)
    }

    pub fn rows(count: usize) -> Vec<Self> {
        rows(count, |random| Self {
            origin: pick(random, &["MOW", "LED", "BER", "NYC"]),
            country: pick(random, &["RU", "DE", "US", "FR"]),
            value: random.i64(0..200),
            adults: random.i64(1..=4),
        })
    }

    pub fn native(rows: &[Self]) -> Pass<'_> {
        native(rows, |row| row.holds().into())
    }

    pub fn ours(rows: &[Self], mut evaluator: Evaluator) -> Pass<'_> {
        pass(rows, move |row| {
            let inputs = [row.origin.into(), row.country.into(), row.value.into(), row.adults.into()];
            evaluator.eval_bool(&inputs).unwrap().into()
        })
    }
}

fn test_of_text(rows: &[String], mut evaluator: Evaluator) -> Pass<'_> {
    pass(rows, move |text| evaluator.eval_bool(&[text.into()]).unwrap().into())
}

/// Whether a tag is in a constant list.
pub mod member {
    use super::*;

    pub const MEMBERS: [&str; 10] =
        ["red", "green", "blue", "cyan", "magenta", "yellow", "black", "white", "orange", "purple"];
    const OTHERS: [&str; 10] =
        ["tan", "brown", "pink", "teal", "crimson", "violet", "amber", "ivory", "silver", "maroon"];

    pub fn rows() -> Vec<String> {
        super::rows(ROWS, |random| pick(random, [MEMBERS, OTHERS].as_flattened()).to_owned())
    }

    pub fn native(rows: &[String]) -> Pass<'_> {
        super::native(rows, |tag| MEMBERS.contains(&tag.as_str()).into())
    }

    pub fn ours(rows: &[String]) -> Pass<'_> {
        test_of_text(rows, evaluator(Dialect::Puppet, &format!("$tag in {MEMBERS:?}")))
    }
}

/// Whether a code matches a constant pattern.
pub mod pattern {
    use super::*;

    pub const PATTERN: &str = "^[A-Z]{2}[0-9]{3,5}-[a-z]+$";

    /// Half of the codes have too few or too many digits, or a capital in their colour.
    pub fn rows() -> Vec<String> {
        super::rows(ROWS, |random| {
            let (digits, colour) = match random.bool() {
                true => (random.usize(3..=5), pick(random, &["teal", "red", "magenta"])),
                false => pick(random, &[(2, "teal"), (6, "red"), (4, "magentA")]),
            };
            let number: String = (0..digits).map(|_| random.digit(10)).collect();
            format!("{}{}{number}-{colour}", random.uppercase(), random.uppercase())
        })
    }

    pub fn native(rows: &[String]) -> Pass<'_> {
        let regex = regex::Regex::new(PATTERN).unwrap();
        super::native(rows, move |code| regex.is_match(code).into())
    }

    pub fn ours(rows: &[String]) -> Pass<'_> {
        test_of_text(rows, evaluator(Dialect::Rcl, &format!("$code =~ /{PATTERN}/")))
    }
}

/// A row of the `nested` workload.
pub struct Purchase {
    pub country: &'static str,
    pub age: i64,
    pub total: i64,
}

impl Purchase {
    pub const SOURCE: &str = r#"user.address.country == "DE" ? order.total * 2 : user.age"#;

    pub fn rows() -> Vec<Self> {
        rows(ROWS, |random| Self {
            country: pick(random, &["RU", "DE", "US", "FR"]),
            age: random.i64(18..80),
            total: random.i64(1..500),
        })
    }

    pub fn variables(&self) -> serde_json::Value {
        serde_json::json!({
            "user": {"address": {"city": "Ulm", "country": self.country}, "age": self.age, "name": "user"},
            "order": {"id": 1, "total": self.total},
        })
    }

    pub fn native(rows: &[Self]) -> Pass<'_> {
        native(rows, |row| if row.country == "DE" { row.total * 2 } else { row.age } as f64)
    }

    pub fn ours(rows: &[Self]) -> Pass<'_> {
        let convert =
            |row: &Self| ["user", "order"].map(|name| Value::from_serde(&row.variables()[name]).unwrap());
        let (rows, mut evaluator) =
            (rows.iter().map(convert).collect::<Vec<_>>(), evaluator(Dialect::OpenTofu, Self::SOURCE));
        pass(rows, move |[user, order]: &[Value; 2]| {
            evaluator.eval_f64(&[user.into(), order.into()]).unwrap()
        })
    }
}

/// Filters and maps a list. A result counts as its length plus its last member.
pub mod list {
    use super::*;

    pub const SOURCE: &str = "[for x in xs : x * 2 if x > 50]";

    pub fn rows() -> Vec<Vec<i64>> {
        super::rows(ROWS, |random| (0..100).map(|_| random.i64(0..100)).collect())
    }

    pub fn native(rows: &[Vec<i64>]) -> Pass<'_> {
        super::native(rows, |xs| {
            let kept: Vec<_> = black_box(xs.iter().filter(|&&x| x > 50).map(|x| x * 2).collect());
            (kept.len() as i64 + kept[kept.len() - 1]) as f64
        })
    }

    pub fn ours(rows: &[Vec<i64>]) -> Pass<'_> {
        let rows: Vec<_> = rows.iter().cloned().map(Value::from).collect();
        let mut evaluator = evaluator(Dialect::OpenTofu, SOURCE);
        pass(rows, move |xs: &Value| {
            let kept = evaluator.eval(&[xs.into()]).unwrap();
            let mut items = kept.items().unwrap();
            items.len() as f64 + items.next_back().and_then(|last| last.as_f64()).unwrap()
        })
    }
}
