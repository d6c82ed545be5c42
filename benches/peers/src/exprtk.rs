//! ExprTk, through `exprtk.cpp`.

use std::ffi::{CString, c_char, c_void};

use crate::workloads::{Booking, Formula, Pass, filling};

#[repr(C)]
struct RawBooking {
    origin: *const u8,
    origin_length: usize,
    country: *const u8,
    country_length: usize,
    value: f64,
    adults: f64,
}

unsafe extern "C" {
    fn exprtk_compile(source: *const c_char) -> *mut c_void;
    fn exprtk_fill_formula(compiled: *mut c_void, rows: *const [f64; 3], count: usize, results: *mut f64);
    fn exprtk_fill_rule(compiled: *mut c_void, rows: *const RawBooking, count: usize, results: *mut f64);
}

/// The expression lives until the process ends.
fn compile(source: &str) -> *mut c_void {
    let text = CString::new(source).unwrap();
    // SAFETY: the text ends in NUL and outlives the call.
    let compiled = unsafe { exprtk_compile(text.as_ptr()) };
    assert!(!compiled.is_null(), "ExprTk rejects {source}");
    compiled
}

pub fn formula(formula: Formula, rows: &[[f64; 3]]) -> Pass<'_> {
    let compiled = compile(formula.infix());
    // SAFETY: the expression is never freed, and both slices have that many rows.
    filling(rows.len(), move |results: &mut [f64]| unsafe {
        exprtk_fill_formula(compiled, rows.as_ptr(), rows.len(), results.as_mut_ptr())
    })
}

pub fn rule(rows: &[Booking]) -> Pass<'_> {
    // `|` and `&` are the forms that short-circuit.
    let compiled = compile("(Origin == 'MOW' | Country == 'RU') & (Value >= 100 | Adults == 1)");
    let raw = |row: &Booking| RawBooking {
        origin: row.origin.as_ptr(),
        origin_length: row.origin.len(),
        country: row.country.as_ptr(),
        country_length: row.country.len(),
        value: row.value as f64,
        adults: row.adults as f64,
    };
    let rows: Vec<_> = rows.iter().map(raw).collect();
    // SAFETY: as above, and the strings are static.
    filling(rows.len(), move |results: &mut [f64]| unsafe {
        exprtk_fill_rule(compiled, rows.as_ptr(), rows.len(), results.as_mut_ptr())
    })
}
