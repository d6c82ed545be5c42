//! The text goes to each OpenTofu function that parses one.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    polyexpr_fuzz::hostile::document(text);
});
