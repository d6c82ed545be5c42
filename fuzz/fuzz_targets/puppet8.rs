#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    polyexpr_fuzz::hostile::source(polyexpr::Dialect::Puppet8, text);
});
