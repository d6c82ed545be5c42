"""Runs a program over a Spark DataFrame. Only the columns that it reads travel to Python.

The executors need this package. A row that fails never fails its task.
"""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pyarrow
from pyspark.sql import Column, DataFrame, functions
from pyspark.sql import types as spark
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema

from polyexpr import Program, ResultType
from polyexpr._tables import describe_absent

__all__ = ["filter_rows", "outcome", "with_result"]

_DECLARED_TYPES: dict[type, str] = {
    spark.BooleanType: "boolean",
    spark.IntegralType: "integer",
    spark.FractionalType: "number",
    spark.StringType: "text",
    spark.ArrayType: "list",
}


def outcome(
    frame: DataFrame,
    program: Program,
    *,
    result_type: ResultType | None = None,
    nested_under: str | None = None,
    variables: Mapping[str, Any] | None = None,
) -> Column:
    """A struct of each row's `result` and `error`, for any frame with these columns. It needs Spark 4.1.

    Spark needs the result's type before any row runs. Without `result_type` it is inferred from the
    program and the schema, and is JSON text where that does not settle it.
    """
    if not _arrow_udf():
        raise NotImplementedError("`outcome` needs Spark 4.1; `with_result` and `filter_rows` do not")
    job = _Job.over(frame, program, result_type, nested_under, variables)
    job.require_columns()
    return job.as_column()


def with_result(
    frame: DataFrame,
    program: Program,
    *,
    result_type: ResultType | None = None,
    nested_under: str | None = None,
    variables: Mapping[str, Any] | None = None,
    result_column: str = "result",
    error_column: str = "error",
) -> DataFrame:
    """Adds the two fields of `outcome` as columns. It warns of a column that the frame lacks."""
    names = [name.lower() for name in [*frame.columns, result_column, error_column]]
    if any(names.count(new.lower()) > 1 for new in (result_column, error_column)):
        raise ValueError(
            f"a column {result_column!r} or {error_column!r} exists already; "
            "pass result_column and error_column"
        )
    extended, added = _Job.over(frame, program, result_type, nested_under, variables).added_to(frame)
    fields = [extended[added]["result"].alias(result_column), extended[added]["error"].alias(error_column)]
    return extended.select("*", *fields).drop(added)


def filter_rows(
    frame: DataFrame,
    program: Program,
    *,
    on_error: Literal["skip", "keep"] = "skip",
    nested_under: str | None = None,
    variables: Mapping[str, Any] | None = None,
) -> DataFrame:
    """Keeps the rows whose result is true in the program's dialect.

    `on_error` says what becomes of a row that fails; `with_result` shows why it does.
    """
    if on_error not in ("skip", "keep"):
        raise ValueError(f"unknown on_error {on_error!r}; expected skip or keep")
    job = _Job.over(frame, program, "boolean", nested_under, variables)
    job.require_columns()
    extended, added = job.added_to(frame)
    return extended.filter(
        functions.coalesce(extended[added]["result"], functions.lit(on_error == "keep"))
    ).drop(added)


def _arrow_udf() -> Any:
    """`None` before Spark 4.1."""
    return getattr(functions, "arrow_udf", None)


@dataclass(frozen=True)
class _Job:
    """A program with all that an executor needs to run it."""

    program: Program
    read: spark.StructType
    result_type: ResultType
    nested_under: str | None
    variables: Mapping[str, Any] | None

    @staticmethod
    def over(
        frame: DataFrame,
        program: Program,
        result_type: ResultType | None,
        nested_under: str | None,
        variables: Mapping[str, Any] | None,
    ) -> "_Job":
        names = program._columns(nested_under)
        read = spark.StructType([it for it in frame.schema.fields if names is None or it.name in names])
        declared = dict(_declared_types(read, f"{nested_under}." if nested_under else ""))
        chosen = result_type or ("inferred" if variables else program._result_type(declared))
        return _Job(program, read, chosen, nested_under, variables)

    def evaluate(self, table: pyarrow.RecordBatch | pyarrow.Table) -> pyarrow.StructArray:
        both = self.program.eval_batch(
            table, result_type=self.result_type, nested_under=self.nested_under, variables=self.variables
        )
        return pyarrow.StructArray.from_arrays(
            [it.combine_chunks() for it in both.columns], both.column_names
        )

    def no_rows(self) -> pyarrow.RecordBatch:
        takes_zone = "timezone" in inspect.signature(to_arrow_schema).parameters
        schema = to_arrow_schema(self.read, timezone="UTC") if takes_zone else to_arrow_schema(self.read)
        return pyarrow.RecordBatch.from_pylist([], schema)

    def require_columns(self) -> None:
        if absent := self.program._absent(self.no_rows(), self.nested_under, self.variables):
            raise ValueError(describe_absent(absent))

    def outcome_type(self) -> spark.DataType:
        """Running on no rows also brings any fault of the types to light on the driver."""
        return from_arrow_type(self.evaluate(self.no_rows()).type)

    def as_column(self) -> Column:
        # Spark sends no rows to a function without arguments.
        names = self.read.names or [""]
        arguments = [functions.col("`" + name.replace("`", "``") + "`") for name in self.read.names] or [
            functions.lit(0)
        ]

        def polyexpr(*columns: pyarrow.Array) -> pyarrow.Array:
            return self.evaluate(pyarrow.table(list(columns), names=names))

        column: Column = _arrow_udf()(polyexpr, self.outcome_type())(*arguments)
        return column

    def added_to(self, frame: DataFrame) -> tuple[DataFrame, str]:
        """The frame with the outcome as its last column, and the name of that."""
        name = "polyexpr" + "_" * max(map(len, frame.columns), default=0)
        if _arrow_udf():
            return frame.select("*", self.as_column().alias(name)), name

        # A pandas UDF would turn integers beside a null into doubles, so whole rows travel.
        def extend(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
            for batch in batches:
                yield pyarrow.record_batch(
                    [*batch.columns, self.evaluate(batch)], names=[*batch.schema.names, name]
                )

        schema = spark.StructType([*frame.schema.fields, spark.StructField(name, self.outcome_type())])
        return frame.mapInArrow(extend, schema), name


def _declared_types(schema: spark.StructType, prefix: str) -> Iterator[tuple[str, str]]:
    for field in schema.fields:
        if isinstance(field.dataType, spark.StructType):
            yield from _declared_types(field.dataType, f"{prefix}{field.name}.")
        for spark_type, declared in _DECLARED_TYPES.items():
            if isinstance(field.dataType, spark_type):
                yield prefix + field.name, declared
