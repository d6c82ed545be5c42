"""A real Spark gives the rows that one machine gives."""

import local_spark
import polyexpr
import pyarrow.compute
import pytest
from polyexpr.spark import filter_rows, outcome, with_result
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


def test_a_column_that_the_frame_lacks_is_named_on_the_driver(session):
    frame = session.range(3)
    for dialect, source, name in [("jayvee", "idd > 1", "idd"), ("opentofu", "var.id > 1", r"var\.id")]:
        program = polyexpr.compile(dialect, source)
        with pytest.raises(ValueError, match=name):
            filter_rows(frame, program)
        with pytest.warns(UserWarning, match=name):
            with_result(frame, program)
    assert filter_rows(frame, polyexpr.compile("opentofu", "id > try(least, 0)")).count() == 2
    assert filter_rows(frame, polyexpr.compile("jayvee", "id > least"), variables={"least": 1}).count() == 1


def test_unread_columns_stay_in_spark(session):
    frame = session.range(2).selectExpr("id", "id * 2 AS `a.b`", "make_ym_interval(1, 2) AS span")
    extended = with_result(frame, polyexpr.compile("jayvee", "true"))
    assert extended.dtypes == [*frame.dtypes, ("result", "boolean"), ("error", "string")]
    assert extended.filter("result").count() == 2
    judged = outcome(frame, polyexpr.compile("cfengine", "$(a.b)"), result_type="number")
    assert [row[0] for row in frame.select(judged["result"]).collect()] == [0, 2]


def test_a_scan_stays_pruned(session, tmp_path, capsys):
    path = str(tmp_path / "days")
    session.range(6).selectExpr("id", "id % 3 AS day", "'x' AS note").write.partitionBy("day").parquet(path)
    frame = with_result(session.read.parquet(path), polyexpr.compile("jayvee", "id * 2"))
    query = frame.filter("day = 1").select("result", "error")
    assert sorted(row.result for row in query.collect()) == [2, 8]
    query.explain("formatted")
    plan = capsys.readouterr().out
    assert "ReadSchema: struct<id:bigint>" in plan
    assert "PartitionFilters: [isnotnull(day" in plan
    assert plan.count(") ArrowEvalPython") == 1


def test_host_functions_and_dates_reach_the_executors(session):
    frame = session.sql("SELECT timestamp'2024-01-02 00:00:00Z' AS at")
    program = polyexpr.compile("rcl", "$at + minutes(2)", functions={"minutes": lambda count: 60 * count})
    extended = with_result(frame, program, result_type="datetime")
    assert extended.selectExpr("unix_seconds(result) - unix_seconds(at)").first()[0] == 120


def test_an_older_spark_gives_the_same_rows(session, monkeypatch):
    frame, program = session.range(3), polyexpr.compile("rcl", "4 / $id")
    expected = with_result(frame, program).collect()
    monkeypatch.delattr(functions, "arrow_udf")
    assert with_result(frame, program).collect() == expected
    assert filter_rows(frame, program).count() == 2
