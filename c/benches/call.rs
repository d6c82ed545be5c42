//! What a call costs from C, through a pointer that cannot be inlined, beside the same from Rust.

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::time::Instant;

use polyexpr::{Dialect, Evaluator};
use polyexpr_c::*;

const ROWS: usize = 1024;
const ROUNDS: usize = 3000;

type Call<T> = unsafe extern "C" fn(
    Option<&mut PolyexprEvaluator>,
    *const PolyexprValue,
    usize,
    Option<&mut MaybeUninit<T>>,
    Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> bool;

struct Row {
    numbers: [f64; 3],
    counts: [i64; 2],
    words: [&'static str; 2],
}

fn number(value: &mut PolyexprValue, number: f64) {
    (value.kind, value.number) = (POLYEXPR_NUMBER, number);
}

fn integer(value: &mut PolyexprValue, integer: i64) {
    (value.kind, value.integer) = (POLYEXPR_INTEGER, integer);
}

fn text(value: &mut PolyexprValue, text: &str) {
    (value.kind, value.text, value.length) = (POLYEXPR_TEXT, text.as_ptr().cast(), text.len());
}

fn compare<T, const INPUTS: usize>(
    (name, dialect, source): (&str, Dialect, &str),
    rows: &[Row],
    from_rust: impl Fn(&mut Evaluator, &Row) -> bool,
    (call, bind): (Call<T>, impl Fn(&mut [PolyexprValue; INPUTS], &Row)),
) {
    let program = polyexpr::compile(dialect, source).unwrap();
    let (mut ours, bytes) = (program.evaluator(), program.to_bytes());
    // SAFETY: the bytes are valid, and there are no options.
    let loaded = unsafe { polyexpr_load(bytes.as_ptr().cast(), bytes.len(), std::ptr::null(), None) };
    let (mut theirs, call) = (polyexpr_evaluator_new(loaded.as_deref(), None).unwrap(), black_box(call));
    let (mut inputs, mut result) = ([PolyexprValue::MISSING; INPUTS], MaybeUninit::uninit());
    let mut from_c = |row: &Row| {
        bind(&mut inputs, row);
        // SAFETY: the inputs borrow only the rows.
        unsafe { call(Some(&mut theirs), inputs.as_ptr(), INPUTS, Some(&mut result), None) }
    };
    let (mut rust, mut c) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..ROUNDS {
        rust = rust.min(nanoseconds(rows, |row| from_rust(&mut ours, row)));
        c = c.min(nanoseconds(rows, &mut from_c));
    }
    println!("{name:6} Rust {rust:5.1} ns   C {c:5.1} ns   {:+5.1} ns", c - rust);
}

fn nanoseconds(rows: &[Row], mut evaluate: impl FnMut(&Row) -> bool) -> f64 {
    let start = Instant::now();
    assert!(black_box(rows).iter().all(&mut evaluate));
    start.elapsed().as_secs_f64() * 1e9 / rows.len() as f64
}

fn main() {
    let row = |n: usize| Row {
        numbers: [1, 3, 7].map(|step| 0.5 + (n * step % 97) as f64 / 24.0),
        counts: [(n * 37 % 200) as i64, (n % 4) as i64],
        words: [["MOW", "LED", "BER"][n % 3], ["RU", "DE", "US", "FR", "IT"][n % 5]],
    };
    let rows: Vec<_> = (0..ROWS).map(row).collect();
    let poly = "(a*a*3.5 + b*c*2.25 - a*b + 1.5) * (c - 0.75*a) + (b*b - 4.0*a*c) / (c*c + 2.0) - b";
    for (name, source) in [("small", "a * b + c"), ("poly", poly)] {
        compare(
            (name, Dialect::Jayvee, source),
            &rows,
            |it, row| black_box(it.eval_f64(&row.numbers.map(Into::into))).is_ok(),
            (polyexpr_eval_f64, |inputs: &mut [_; 3], row| {
                inputs.iter_mut().zip(row.numbers).for_each(|(it, x)| number(it, x))
            }),
        );
    }
    compare(
        (
            "rule",
            Dialect::Jayvee,
            r#"(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)"#,
        ),
        &rows,
        |it, Row { words, counts, .. }| {
            black_box(it.eval_bool(&[words[0].into(), words[1].into(), counts[0].into(), counts[1].into()]))
                .is_ok()
        },
        (polyexpr_eval_bool, |[origin, country, value, adults]: &mut [_; 4], row| {
            text(origin, row.words[0]);
            text(country, row.words[1]);
            integer(value, row.counts[0]);
            integer(adults, row.counts[1]);
        }),
    );
    compare(
        ("text", Dialect::Puppet8, r#""${city}-${n}""#),
        &rows,
        |it, row| black_box(it.eval(&[row.words[0].into(), row.counts[0].into()])).is_ok(),
        (polyexpr_eval, |[city, n]: &mut [_; 2], row| {
            text(city, row.words[0]);
            integer(n, row.counts[0]);
        }),
    );
}
