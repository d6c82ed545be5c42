"""A Spark with two workers on this machine alone, and rows for it. The benchmark uses them too."""

import os
import sys

from pyspark.sql import SparkSession

RULE = '(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)'


def start():
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": "2g",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    return SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()


def bookings(session, rows=1_000_000):
    return session.range(rows, numPartitions=8).selectExpr(
        "id",
        "element_at(array('MOW', 'LED', 'BER', 'NYC'), pmod(hash(id, 1), 4) + 1) AS Origin",
        "element_at(array('RU', 'DE', 'US', 'FR'), pmod(hash(id, 2), 4) + 1) AS Country",
        "pmod(hash(id, 3), 200) AS Value",
        "pmod(hash(id, 4), 4) + 1 AS Adults",
    )
