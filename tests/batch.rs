//! Columns of every kind. `equivalence.rs` holds blocks equal to the scalar VM.

use polyexpr::{Batch, Column, Dialect, ErrorKind, Value, compile};

/// Each row's JSON, or `!` for an error.
fn rows(dialect: Dialect, source: &str, batch: &Batch<'_>) -> Vec<String> {
    let results = compile(dialect, source).unwrap().evaluator().eval_batch(batch).unwrap();
    results
        .into_iter()
        .map(|result| result.map_or_else(|_| "!".to_owned(), |value| value.to_json()))
        .collect()
}

#[test]
fn options_strings_values_and_constants_are_columns() {
    let (ages, names) = ([Some(30), None], ["a".to_owned(), "b".to_owned()]);
    let tags = [Value::list(["x"]), Value::NULL];
    let batch =
        Batch::new(2).with_column("age", &ages).with_column("name", &names).with_column("tags", &tags);
    let batch = batch.with_column("unit", Column::repeat("years")).nested_under("var");
    let expected = [r#"[30,"a",["x"],"years"]"#, r#"[null,"b",null,"years"]"#];
    assert_eq!(rows(Dialect::OpenTofu, "[var.age, var.name, var.tags, var.unit]", &batch), expected);
}

#[test]
fn a_column_of_the_wrong_length_fails_the_call_only_if_it_is_read() {
    let batch = Batch::new(2).with_column("a", &[1.0, 2.0]).with_column("short", &[1.0]);
    assert_eq!(rows(Dialect::Jayvee, "a * 2", &batch), ["2", "4"]);
    assert_eq!(rows(Dialect::Jayvee, "absent", &batch), ["!", "!"]);
    let error = compile(Dialect::Jayvee, "a * short").unwrap().evaluator().eval_batch(&batch).unwrap_err();
    assert_eq!(error.message(), "the column `short` has 1 rows, but the batch has 2");
    let error =
        compile(Dialect::Jayvee, "a").unwrap().evaluator().eval_batch_f64(&batch, &mut [0.0]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Data);
}

#[cfg(feature = "rayon")]
#[test]
fn threads_keep_the_order_of_results_and_of_failures() {
    let numbers: Vec<i64> = (0..100_000).collect();
    let batch = Batch::new(numbers.len()).with_column("n", &numbers).in_parallel();
    let mut out = vec![0.0; numbers.len()];
    let program = compile(Dialect::Rcl, "$n + 0 / ($n % 9999)").unwrap();
    let failures = program.evaluator().eval_batch_f64(&batch, &mut out).unwrap();
    assert!(failures.iter().map(|failure| failure.row()).eq((0..100_000).step_by(9999)));
    assert!(out.iter().enumerate().all(|(n, &got)| if n % 9999 == 0 {
        got.is_nan()
    } else {
        got == n as f64
    }));
}

#[cfg(feature = "arrow")]
mod arrow {
    use std::sync::Arc;

    use arrow_array::builder::{Int32Builder, MapBuilder, StringBuilder};
    use arrow_array::types::{Int8Type, Int32Type};
    use arrow_array::*;

    use super::*;

    /// Evaluates over an array whose values repeat until they fill blocks, sliced at an odd offset.
    fn check(dialect: Dialect, source: &str, build: impl Fn(usize) -> ArrayRef, expected: [&str; 3]) {
        let table = RecordBatch::try_from_iter([("x", build(100).slice(1, 299))]).unwrap();
        let expected: Vec<_> = expected.into_iter().cycle().skip(1).take(299).collect();
        assert_eq!(rows(dialect, source, &Batch::from(&table)), expected, "{}", table.schema());
    }

    macro_rules! array {
        ($type:ty, $values:expr) => {
            |times| -> ArrayRef { Arc::new($values.repeat(times).into_iter().collect::<$type>()) }
        };
    }

    #[test]
    fn numbers_of_every_width() {
        macro_rules! integers {
            ($($type:ty),*) => {$(
                check(Dialect::Rcl, "$x * 100", array!($type, [Some(7), None, Some(100)]), ["700", "!", "10000"]);
            )*};
        }
        integers!(
            Int8Array,
            Int16Array,
            Int32Array,
            Int64Array,
            UInt8Array,
            UInt16Array,
            UInt32Array,
            UInt64Array
        );
        check(
            Dialect::Rcl,
            "$x",
            array!(UInt64Array, [Some(u64::MAX), None, Some(1)]),
            ["18446744073709551615", "null", "1"],
        );
        check(
            Dialect::Rcl,
            "$x * 2",
            array!(Float32Array, [Some(0.25), None, Some(-1.0)]),
            ["0.5", "!", "-2.0"],
        );
        check(
            Dialect::Jayvee,
            "x * 2",
            array!(Float64Array, [Some(0.25), None, Some(-1.0)]),
            ["0.5", "!", "-2"],
        );
        check(
            Dialect::Rcl,
            "!$x",
            array!(BooleanArray, [Some(true), None, Some(false)]),
            ["false", "true", "true"],
        );
    }

    #[test]
    fn decimals_and_timestamps() {
        let decimals = |times| -> ArrayRef {
            Arc::new(
                Decimal128Array::from([1999, -5, 0].repeat(times)).with_precision_and_scale(9, 2).unwrap(),
            )
        };
        check(Dialect::OpenTofu, "x + 0", decimals, ["19.99", "-0.05", "0"]);
        let times = array!(TimestampMillisecondArray, [Some(1_500), None, Some(-1)]);
        check(Dialect::Rcl, "to_n($x)", times, ["1", "0", "-1"]);
    }

    #[test]
    fn strings_in_every_layout() {
        const TEXTS: [Option<&str>; 3] = [Some("a string longer than a view"), None, Some("UK")];
        let (source, expected) = ("$x == 'UK' || $x == null", ["false", "true", "true"]);
        check(Dialect::Rcl, source, array!(StringArray, TEXTS), expected);
        check(Dialect::Rcl, source, array!(LargeStringArray, TEXTS), expected);
        check(Dialect::Rcl, source, array!(StringViewArray, TEXTS), expected);
        check(Dialect::Rcl, source, array!(DictionaryArray<Int8Type>, TEXTS), expected);
        check(Dialect::Jayvee, "x == 'UK'", array!(DictionaryArray<Int8Type>, TEXTS), ["false", "!", "true"]);
    }

    /// Each string is followed by bytes that would complete the constant, or spoil it.
    #[test]
    fn short_strings_are_compared_by_their_own_bytes_alone() {
        const TEXTS: [Option<&str>; 3] = [Some("U"), Some("Kuk"), Some("uK")];
        let (source, expected) = ("$x == 'uk'", ["false", "false", "true"]);
        check(Dialect::Puppet, source, array!(StringArray, TEXTS), expected);
        check(Dialect::Puppet, source, array!(LargeStringArray, TEXTS), expected);
        check(Dialect::Puppet, source, array!(StringViewArray, TEXTS), expected);
        check(Dialect::Puppet, source, array!(DictionaryArray<Int8Type>, TEXTS), expected);
    }

    #[test]
    fn structs_lists_and_maps() {
        let lists = |times: usize| -> ArrayRef {
            let rows = [Some(vec![Some(1), None]), None, Some(vec![])];
            Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(
                rows.iter().cycle().take(3 * times).cloned(),
            ))
        };
        check(Dialect::OpenTofu, "x", lists, ["[1,null]", "null", "[]"]);
        let structs = |times| -> ArrayRef {
            let numbers: ArrayRef = Arc::new(Int32Array::from([Some(1), None, Some(3)].repeat(times)));
            let (fields, columns, _) =
                StructArray::try_from(vec![("n", numbers), ("xs", lists(times))]).unwrap().into_parts();
            Arc::new(StructArray::new(fields, columns, Some([true, true, false].repeat(times).into())))
        };
        check(Dialect::OpenTofu, "x.n + 1", structs, ["2", "!", "!"]);
        check(
            Dialect::OpenTofu,
            "x",
            structs,
            [r#"{"n":1,"xs":[1,null]}"#, r#"{"n":null,"xs":null}"#, "null"],
        );
        let maps = |times: usize| -> ArrayRef {
            let mut builder = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
            for (key, value) in [("a", 1), ("b", 2), ("a", 3)].repeat(times) {
                builder.keys().append_value(key);
                builder.values().append_value(value);
                builder.append(true).unwrap();
            }
            Arc::new(builder.finish())
        };
        check(Dialect::Rcl, "$x['a']", maps, ["1", "null", "3"]);
    }

    #[test]
    fn a_type_that_no_dialect_has_is_named() {
        let table =
            RecordBatch::try_from_iter([("x", Arc::new(BinaryArray::from_vec(vec![b"1"])) as ArrayRef)])
                .unwrap();
        assert_eq!(rows(Dialect::Jayvee, "1", &Batch::from(&table)), ["1"]);
        let error =
            compile(Dialect::Jayvee, "x").unwrap().evaluator().eval_batch(&Batch::from(&table)).unwrap_err();
        assert_eq!(error.message(), "the column `x` holds Binary, which no dialect can read");
    }
}
