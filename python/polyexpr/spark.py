"""Runs a program over a Spark DataFrame, through `mapInArrow`.

The executors need this package. A row that fails never fails its task.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Literal

import pyarrow
import pyarrow.compute
from pyspark.sql import DataFrame
from pyspark.sql import types as spark

from polyexpr import Program

if TYPE_CHECKING:
    from polyexpr._native import ResultType

__all__ = ["filter_rows", "with_result"]

_SPARK_TYPES: dict[str, spark.DataType] = {
    "boolean": spark.BooleanType(),
    "integer": spark.LongType(),
    "number": spark.DoubleType(),
    "text": spark.StringType(),
    "json": spark.StringType(),
}

_DECLARED_TYPES: dict[type, str] = {
    spark.BooleanType: "boolean",
    spark.IntegralType: "integer",
    spark.FractionalType: "number",
    spark.StringType: "text",
    spark.ArrayType: "list",
}


def with_result(
    frame: DataFrame,
    program: Program,
    *,
    result_type: "ResultType | None" = None,
    nested_under: str | None = None,
    result_column: str = "result",
    error_column: str = "error",
) -> DataFrame:
    """Adds a column of results, and one of messages for the rows that fail.

    Spark needs the result's type before any row runs. Without `result_type` it is inferred from the
    program and the schema, and is JSON text where that does not settle it.
    """
    names = [name.lower() for name in [*frame.columns, result_column, error_column]]
    if any(names.count(new.lower()) > 1 for new in (result_column, error_column)):
        raise ValueError(
            f"a column {result_column!r} or {error_column!r} exists already; "
            "pass result_column and error_column"
        )
    prefix = f"{nested_under}." if nested_under else ""
    chosen = result_type or program._result_type(dict(_declared_types(frame.schema, prefix)))
    if chosen not in _SPARK_TYPES:
        raise ValueError(f"unknown result_type {chosen!r}; expected one of {', '.join(_SPARK_TYPES)}")
    added = [
        spark.StructField(result_column, _SPARK_TYPES[chosen]),
        spark.StructField(error_column, spark.StringType()),
    ]

    def extend(loaded: Program, batch: pyarrow.RecordBatch) -> pyarrow.RecordBatch:
        outcome = loaded.eval_batch(batch, result_type=chosen, nested_under=nested_under)
        columns = [*batch.columns, *(column.combine_chunks() for column in outcome.columns)]
        return pyarrow.RecordBatch.from_arrays(
            columns, names=[*batch.schema.names, result_column, error_column]
        )

    return _map_batches(frame, program, extend, spark.StructType([*frame.schema.fields, *added]))


def filter_rows(
    frame: DataFrame,
    program: Program,
    *,
    on_error: Literal["skip", "keep"] = "skip",
    nested_under: str | None = None,
) -> DataFrame:
    """Keeps the rows whose result is true in the program's dialect.

    `on_error` says what becomes of a row that fails; `with_result` shows why it does.
    """
    if on_error not in ("skip", "keep"):
        raise ValueError(f"unknown on_error {on_error!r}; expected skip or keep")

    def select(loaded: Program, batch: pyarrow.RecordBatch) -> pyarrow.RecordBatch:
        holds = loaded.eval_batch(batch, result_type="boolean", nested_under=nested_under)["result"]
        return batch.filter(pyarrow.compute.fill_null(holds.combine_chunks(), on_error == "keep"))

    return _map_batches(frame, program, select, frame.schema)


def _map_batches(
    frame: DataFrame,
    program: Program,
    transform: Callable[[Program, pyarrow.RecordBatch], pyarrow.RecordBatch],
    schema: spark.StructType,
) -> DataFrame:
    bytecode = pickle.dumps(program)

    def run_partition(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        loaded = pickle.loads(bytecode)
        return (transform(loaded, batch) for batch in batches)

    return frame.mapInArrow(run_partition, schema)


def _declared_types(schema: spark.StructType, prefix: str) -> Iterator[tuple[str, str]]:
    for field in schema.fields:
        if isinstance(field.dataType, spark.StructType):
            yield from _declared_types(field.dataType, f"{prefix}{field.name}.")
        for spark_type, declared in _DECLARED_TYPES.items():
            if isinstance(field.dataType, spark_type):
                yield prefix + field.name, declared
