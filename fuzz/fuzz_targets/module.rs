//! The text is a module's only file.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    polyexpr_fuzz::hostile::module(text);
});
