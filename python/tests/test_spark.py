"""A real Spark gives the rows that one machine gives."""

import local_spark
import polyexpr
import pyarrow.compute
import pytest
from polyexpr.spark import filter_rows, with_result
from pyspark.sql import functions


@pytest.fixture(scope="module")
def session():
    started = local_spark.start()
    yield started
    started.stop()


def test_a_million_rows_with_nulls_and_failures(session):
    frame = local_spark.bookings(session).withColumn("Value", functions.expr("IF(id % 97 = 0, NULL, Value)"))
    assert frame.rdd.getNumPartitions() == 8
    program = polyexpr.compile("jayvee", 'Value / (Adults - 1) > 50 or Origin == "MOW"')
    table = frame.toArrow().sort_by("id")
    expected = program.eval_batch(table)
    assert table.num_rows == 1_000_000
    assert 250_000 < expected["result"].null_count < 270_000
    assert len(pyarrow.compute.unique(expected["error"]).drop_null()) == 2

    got = with_result(frame, program).toArrow().sort_by("id")
    assert got.select(table.column_names).equals(table)
    assert got["result"].equals(expected["result"])
    assert got["error"].equals(expected["error"])

    holding = pyarrow.compute.sum(expected["result"]).as_py()
    assert filter_rows(frame, program).count() == holding
    assert filter_rows(frame, program, on_error="keep").count() == holding + expected["result"].null_count


@pytest.mark.parametrize(
    ("dialect", "source", "spark_type", "results"),
    [
        ("opentofu", "var.id + 1", "bigint", [1, 2]),
        ("opentofu", "var.id / 2", "double", [0.0, 0.5]),
        ("opentofu", '"row ${var.id}"', "string", ["row 0", "row 1"]),
        ("rcl", "[$var['id']]", "string", ["[0]", "[1]"]),
    ],
)
def test_the_result_type_is_inferred_from_the_schema(session, dialect, source, spark_type, results):
    frame = with_result(
        session.range(2, numPartitions=1), polyexpr.compile(dialect, source), nested_under="var"
    )
    assert dict(frame.dtypes)["result"] == spark_type
    assert [row.result for row in frame.collect()] == results


def test_an_existing_column_is_never_replaced(session):
    with pytest.raises(ValueError, match="exists already"):
        with_result(session.range(1), polyexpr.compile("jayvee", "1"), result_column="ID")
