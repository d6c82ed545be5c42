"""Times one rule over a million cached rows in Spark, on a narrow and a wide frame.

It needs the Python package. The job `idle-udf` sends the same columns to an Arrow UDF that does nothing,
which is Spark's share of our time.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import polyexpr
import pyarrow
from polyexpr.spark import with_result
from pyspark.sql import DataFrame, functions

sys.path.insert(0, str(Path(__file__).parents[1] / "python" / "tests"))
import local_spark

ROUNDS = 5
READ = ["Origin", "Country", "Value", "Adults"]


def rule(origin: str, country: str, value: int, adults: int) -> bool:
    return (origin == "MOW" or country == "RU") and (value >= 100 or adults == 1)


def idle(*columns: pyarrow.Array) -> pyarrow.Array:
    return pyarrow.nulls(len(columns[0]), pyarrow.bool_())


def compare(label: str, frame: DataFrame) -> None:
    program = polyexpr.compile("jayvee", local_spark.RULE)
    jobs: dict[str, Callable[[], DataFrame]] = {
        "polyexpr": lambda: with_result(frame, program),
        "python-udf": lambda: frame.withColumn(
            "result", functions.udf(rule, "boolean", useArrow=False)(*READ)
        ),
        "spark-sql": lambda: frame.withColumn("result", functions.expr(local_spark.RULE)),
        "idle-udf": lambda: frame.withColumn("result", functions.arrow_udf(idle, "boolean")(*READ)),
    }
    best = dict.fromkeys(jobs, float("inf"))
    counts = {}
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            start = time.perf_counter()
            counts[name] = job().agg(functions.count_if("result")).collect()[0][0]
            best[name] = min(best[name], time.perf_counter() - start)
    if not counts["polyexpr"] == counts["python-udf"] == counts["spark-sql"]:
        sys.exit(f"the jobs disagree: {counts}")
    for name, seconds in best.items():
        print(f"{label:10} {name:11} {seconds:6.3f} s {seconds / best['polyexpr']:6.2f} ×")


def main() -> None:
    bookings = local_spark.bookings(local_spark.start())
    unread = [f"concat('note ', id % {n + 50}) AS c{n}" if n % 2 else f"id * {n} AS c{n}" for n in range(16)]
    for columns in (READ, [*READ, *unread]):
        frame = bookings.selectExpr(*columns).cache()
        compare(f"{len(columns)} columns", frame)
        frame.unpersist()


if __name__ == "__main__":
    main()
