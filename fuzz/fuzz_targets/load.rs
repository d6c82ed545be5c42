//! The input is a file's body, so that the checksum never stands in the way.

#![no_main]

use polyexpr_fuzz::hostile;

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    for version in [1, 2] {
        hostile::file(&hostile::with_header(version, body));
    }
    drop(hostile::module_file(&hostile::with_header(2, body)));
});
