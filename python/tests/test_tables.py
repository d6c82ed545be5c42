"""No table and no value of a data library is misread."""

import datetime
import warnings
from decimal import Decimal

import numpy
import pandas
import polars
import polyexpr
import pyarrow
import pytest

DAY = datetime.date(2024, 1, 2)
MIDNIGHT = datetime.datetime(2024, 1, 2, tzinfo=datetime.timezone.utc)


def results(dialect, source, table, **options):
    return polyexpr.compile(dialect, source).eval_batch(table, **options)["result"].to_pylist()


@pytest.mark.parametrize(
    ("dialect", "source", "column", "arrow_type", "expected"),
    [
        ("opentofu", "v * 3", [Decimal("1.10")], "double", [3.3]),
        ("opentofu", "v / 3", [3, 6], "double", [1.0, 2.0]),
        ("opentofu", "v / 3", [1], "double", [1 / 3]),
        ("opentofu", "upper(v)", pyarrow.array([], "string"), "string", []),
        ("opentofu", "upper(v)", pyarrow.array([None], "string"), "string", [None]),
        ("opentofu", "v", [1.5, None], "double", [1.5, None]),
        ("opentofu", "[v]", [1], "string", ["[1]"]),
        ("rcl", "$v + 1", [1], "int64", [2]),
        ("rcl", "$v + 60", [DAY], "timestamp[us, tz=UTC]", [MIDNIGHT + datetime.timedelta(minutes=1)]),
        ("jayvee", "v > 3", [4], "bool", [True]),
    ],
)
def test_an_inferred_type_comes_from_the_program_and_the_schema(
    dialect, source, column, arrow_type, expected
):
    got = polyexpr.compile(dialect, source).eval_batch(pyarrow.table({"v": column}), result_type="inferred")
    assert (str(got["result"].type), got["result"].to_pylist()) == (arrow_type, expected)


@pytest.mark.parametrize(
    ("dialect", "source", "column", "arrow_type", "expected"),
    [
        ("rcl", "$v + 1", [1, 2**63 - 1], "string", ["2", str(2**63)]),
        ("rcl", "$v * 2.0", [1], "double", [2.0]),
        ("rcl", "$v / 0", [1], "bool", [None]),
        ("opentofu", "v", [True, None], "bool", [True, None]),
        ("opentofu", "v / 3", [3, 6], "int64", [1, 2]),
    ],
)
def test_the_default_type_still_follows_the_values(dialect, source, column, arrow_type, expected):
    got = polyexpr.compile(dialect, source).eval_batch(pyarrow.table({"v": column}))["result"]
    assert (str(got.type), got.to_pylist()) == (arrow_type, expected)


def test_failures_keep_their_rows_across_stretches():
    rows = 200_003
    for result_type in ("integer", "number", "boolean", None):
        got = polyexpr.compile("rcl", "6 / ($v % 70001)").eval_batch(
            {"v": numpy.arange(rows)}, result_type=result_type
        )
        got.validate(full=True)
        failed = [row for row, error in enumerate(got["error"].to_pylist()) if error]
        assert (
            failed
            == [row for row, it in enumerate(got["result"].to_pylist()) if it is None]
            == [0, 70001, 140002]
        )


@pytest.mark.parametrize("empty", [None, [], {"a": None}])
def test_polars_may_have_a_column_of_nothing(empty):
    frame = polars.DataFrame({"v": [1], "n": [empty]})
    assert results("rcl", "$v", frame) == [1]
    assert results("rcl", "size([$n, $v])", frame) == [2]


def test_only_the_columns_that_are_read_are_converted():
    frame = pandas.DataFrame({"v": [1, 2], "note": ["a", 3]}, index=pandas.Index([7, 8], name="id"))
    assert results("rcl", "$v + $id", frame) == [8, 10]
    assert results("rcl", "1", frame) == [1, 1]
    with pytest.raises(pyarrow.ArrowException, match="note"):
        results("rcl", "$note", frame)


def test_a_column_that_is_absent_or_doubled_is_named():
    with pytest.warns(UserWarning, match="`v`"):
        assert results("puppet", "$v == 1", pyarrow.table({"w": [1]})) == [False]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert results("opentofu", "try(var.v, 2)", {"w": [1]}, nested_under="var") == [2]
    for table in (
        pyarrow.table([[1], [2]], names=["v", "v"]),
        pandas.DataFrame([[1, 2]], columns=["v", "v"]),
    ):
        with pytest.raises(polyexpr.Error, match="duplicate columns `v`"):
            results("rcl", "$v", table)


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("opentofu", 'v == "2024-01-02"'),
        ("opentofu", 'contains(["2024-01-02"], v)'),
        ("puppet", '$v == "2024-01-02"'),
        ("puppet8", '$v ? { "2024-01-02" => true, default => false }'),
    ],
)
def test_a_date_is_never_just_unequal_to_its_text(dialect, source):
    with pytest.raises(polyexpr.Error, match="has no dates"):
        results(dialect, source, {"v": [DAY]})
    with pytest.raises(polyexpr.Error, match="has no dates"):
        polyexpr.compile(dialect, source).eval({"v": DAY})


@pytest.mark.parametrize("width", [32, 64, 128, 256])
def test_decimals_of_every_width(width):
    column = pyarrow.array([Decimal("-0.05")], getattr(pyarrow, f"decimal{width}")(5, 2))
    assert results("opentofu", "v == -0.05", {"v": column}) == [True]


def test_constants_stand_beside_a_table():
    table = {"qty": numpy.array([1, 2])}
    assert results("jayvee", "qty * rate", table, variables={"rate": 1.5, "qty": 0}) == [1.5, 3.0]
    constants = {"var": {"rate": 2}, "base": 10}
    assert results(
        "opentofu", "var.qty * var.rate + base", table, nested_under="var", variables=constants
    ) == [12, 14]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (numpy.array(["abc"]), ["abc"]),
        (numpy.array([[1, 2]]), [[1, 2]]),
        (numpy.array(3), 3),
        (numpy.float32(0.5), 0.5),
        (pandas.Series(["abc"]), ["abc"]),
        (polars.Series([1]), [1]),
        (pyarrow.array([1]), [1]),
        (numpy.array(["2024-01-02"], "datetime64[ns]"), [MIDNIGHT]),
        *[(numpy.datetime64("2024-01-02", unit), MIDNIGHT) for unit in ("ns", "s", "D")],
        (DAY, MIDNIGHT),
        *[(missing, None) for missing in (pandas.NA, pandas.NaT, numpy.datetime64("NaT"))],
    ],
)
def test_the_values_of_data_libraries(value, expected):
    assert polyexpr.compile("rcl", "$v").eval({"v": value}) == expected


def test_a_row_of_a_frame_is_a_mapping():
    frame = pandas.DataFrame({"name": ["a"], "qty": [2]})
    assert frame.apply(polyexpr.compile("opentofu", '"${name}${qty}"').eval, axis=1).tolist() == ["a2"]
    assert polyexpr.compile("opentofu", "var.qty").eval({"var": frame.iloc[0]}) == 2


@pytest.mark.parametrize("value", [numpy.timedelta64(1, "ns"), {1}, polars.DataFrame({"a": [1]})])
def test_a_refused_value_is_named(value):
    with pytest.raises(polyexpr.Error, match=r"`var\.v`: no dialect has a value"):
        polyexpr.compile("opentofu", "var.v").eval({"var": {"v": value}})
