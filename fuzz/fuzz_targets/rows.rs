//! The first byte chooses the options, and the rest is the file.

#![no_main]

use polyexpr::{Dialect, RuleSet};
use polyexpr_cli::rows::{OnError, RowOptions, Rows};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((choices, file)) = data.split_first() else { return };
    let is_chosen = |bit: u8| choices >> bit & 1 == 1;
    let mut rules = RuleSet::new();
    let source = ["$a", "[$a, $b['c']]", "$row", "$row['a'] > 1"][usize::from(choices % 4)];
    rules.insert("", polyexpr::compile(Dialect::Rcl, source).unwrap());
    let options = RowOptions {
        row_name: is_chosen(1).then(|| "row".to_owned()),
        filter: is_chosen(2),
        allow_ragged: is_chosen(3),
        on_error: if is_chosen(4) { OnError::Keep } else { OnError::Stop },
        ..RowOptions::default()
    };
    let types = is_chosen(5).then(|| ("a".to_owned(), polyexpr::Type::Number));
    let limits = *polyexpr_fuzz::hostile::host().limits();
    let rows = Rows {
        rules: &rules,
        comparison: None,
        variables: &Default::default(),
        types: types.as_slice(),
        options: &options,
        limits,
        shows_sensitive: false,
    };
    let _ = rows.run("-".as_ref(), file, &mut std::io::sink());
});
