//! The input is a pattern, a line break, and the text to search.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (pattern, subject) = text.split_once('\n').unwrap_or((text, "aab é\n"));
    polyexpr_fuzz::hostile::pattern(pattern, subject);
});
