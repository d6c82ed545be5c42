//! The first byte chooses the options, and the rest is the file.

#![no_main]

use polyexpr::{Dialect, RuleSet};
use polyexpr_cli::files::Setup;
use polyexpr_cli::rows::{Destination, OnError, RowOptions, Rows};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((choices, file)) = data.split_first() else { return };
    let is_chosen = |bit: u8| choices >> bit & 1 == 1;
    let mut rules = RuleSet::new();
    let source = ["$a", "[$a, $b['c']]", "$row", "$row['a'] > 1"][usize::from(choices % 4)];
    rules.insert("", polyexpr::compile(Dialect::Rcl, source).unwrap());
    let options = RowOptions {
        replace: is_chosen(6),
        filter: is_chosen(2),
        allow_ragged: is_chosen(3),
        on_error: is_chosen(4).then_some(OnError::Keep),
        ..RowOptions::default()
    };
    let types = is_chosen(5).then(|| ("a".to_owned(), polyexpr::Type::Number));
    let setup = Setup { host: polyexpr_fuzz::hostile::host(), encoding: None };
    let rows = Rows {
        rules: &rules,
        comparison: None,
        variables: &Default::default(),
        types: types.as_slice(),
        options: &options,
        source_file: None,
        row_name: is_chosen(1).then_some("row"),
        setup: &setup,
        writes_json: is_chosen(7),
        shows_sensitive: false,
    };
    let _ = rows.run("-".as_ref(), file, &mut Destination::stream(&mut std::io::sink()));
});
