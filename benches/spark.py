"""Times one rule over a million cached rows in Spark, three ways. It needs the Python package.

A fourth job only sends the rows through `mapInArrow` and back, which is Spark's share of our time.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import polyexpr
from polyexpr.spark import with_result
from pyspark.sql import DataFrame, functions

sys.path.insert(0, str(Path(__file__).parents[1] / "python" / "tests"))
import local_spark

ROUNDS = 5


def rule(origin: str, country: str, value: int, adults: int) -> bool:
    return (origin == "MOW" or country == "RU") and (value >= 100 or adults == 1)


def main() -> None:
    frame = local_spark.bookings(local_spark.start()).drop("id").cache()
    program = polyexpr.compile("jayvee", local_spark.RULE)
    row_udf = functions.udf(rule, "boolean", useArrow=False)
    in_sql = functions.expr(local_spark.RULE)
    jobs: dict[str, Callable[[], DataFrame]] = {
        "polyexpr": lambda: with_result(frame, program),
        "python-udf": lambda: frame.withColumn("result", row_udf(*frame.columns)),
        "spark-sql": lambda: frame.withColumn("result", in_sql),
        "arrow-only": lambda: frame.mapInArrow(lambda it: it, frame.schema).withColumn("result", in_sql),
    }
    best = dict.fromkeys(jobs, float("inf"))
    counts = set()
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            start = time.perf_counter()
            counts.add(job().agg(functions.count_if("result")).collect()[0][0])
            best[name] = min(best[name], time.perf_counter() - start)
    if len(counts) != 1:
        sys.exit(f"the jobs disagree: {counts}")
    for name, seconds in best.items():
        print(f"{name:11} {seconds:6.3f} s {seconds / best['polyexpr']:6.2f} ×")


if __name__ == "__main__":
    main()
