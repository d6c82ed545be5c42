"""Tables from pyarrow, polars and pandas."""

import sys
import threading
from decimal import Decimal

import pandas
import polars
import polyexpr
import pyarrow
import pytest

COLUMNS = {"name": ["a", "b", None, "d"], "km": [10.0, 3.0, 8.0, 1.0], "hours": [4, 0, 2, 1]}


@pytest.mark.parametrize("make", [pyarrow.table, pyarrow.record_batch, polars.DataFrame, pandas.DataFrame])
def test_each_library_gives_the_same_rows(make):
    outcome = polyexpr.compile("rcl", "$name + ($km / $hours)").eval_batch(make(COLUMNS))
    assert outcome["result"].to_pylist() == ["a2.5", None, None, "d1.0"]
    assert [error is not None for error in outcome["error"].to_pylist()] == [False, True, True, False]


@pytest.mark.parametrize(
    ("dialect", "source", "arrow_type", "results"),
    [
        ("jayvee", "km > 5", "bool", [True, False, True, False]),
        ("jayvee", "km / hours", "double", [2.5, None, 4.0, 1.0]),
        ("rcl", "$hours * 2", "int64", [8, 0, 4, 2]),
        ("opentofu", "hours / 4", "double", [1.0, 0.0, 0.5, 0.25]),
        ("opentofu", "[hours]", "string", ["[4]", "[0]", "[2]", "[1]"]),
        ("puppet", "($hours << 64) + 1", "string", [str((hours << 64) + 1) for hours in COLUMNS["hours"]]),
        ("cfengine", "$(hours)", "string", ["4.000000", "0.000000", "2.000000", "1.000000"]),
    ],
)
def test_the_result_column_is_the_narrowest_that_loses_nothing(dialect, source, arrow_type, results):
    column = polyexpr.compile(dialect, source).eval_batch(pyarrow.table(COLUMNS))["result"]
    assert (str(column.type), column.to_pylist()) == (arrow_type, results)


def test_a_result_that_does_not_fit_the_asked_type_fails_its_row():
    outcome = polyexpr.compile("rcl", "$name || $hours").eval_batch(
        pyarrow.table(COLUMNS), result_type="integer"
    )
    assert outcome["result"].to_pylist() == [None, None, 2, None]
    assert outcome["error"][0].as_py() == "the result is text, which no integer column holds"


def test_chunks_decimals_and_nesting():
    chunk = pyarrow.table({"price": [Decimal("0.10"), Decimal("19.99")]})
    program = polyexpr.compile("opentofu", "var.price + 0.2 == 0.3")
    outcome = program.eval_batch(pyarrow.concat_tables([chunk, chunk]), nested_under="var")
    assert outcome["result"].to_pylist() == [True, False, True, False]
    assert program.eval_batch(chunk.slice(0, 0), nested_under="var").num_rows == 0


def test_other_threads_run_during_a_batch():
    program = polyexpr.compile("rcl", "to_s($n) + 'x'")
    table = pyarrow.table({"n": range(300_000)})
    program.eval_batch(table.slice(0, 1))
    started, finished = threading.Event(), threading.Event()

    def evaluate():
        started.set()
        program.eval_batch(table)
        finished.set()

    # With no forced switches, this thread runs again only once the other lets go of the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=evaluate)
        worker.start()
        started.wait()
        ran_meanwhile = not finished.is_set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert ran_meanwhile


@pytest.mark.parametrize("rows", [0, 1, 7, 8, 9, 65_536, 65_537, 140_001])
def test_booleans_and_their_errors_fill_a_table_of_any_length(rows):
    table = pyarrow.table({"n": pyarrow.array(range(rows), pyarrow.int64())})
    outcome = polyexpr.compile("jayvee", "n % 3 == 1").eval_batch(table)
    outcome.validate(full=True)
    assert outcome["result"].to_pylist() == [n % 3 == 1 for n in range(rows)]
    assert outcome["error"].null_count == rows
