"""Hands the native module only the columns that a program reads."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow


def narrowed(table: Any, names: list[str] | None) -> Any:
    """A table with the Arrow C interface that has at least the named columns; `None` names all."""
    wanted = None if names is None else set(names)

    def positions(labels: Iterable[Any]) -> list[int]:
        return [at for at, label in enumerate(labels) if wanted is None or str(label) in wanted]

    if isinstance(table, pyarrow.Table | pyarrow.RecordBatch):
        kept = positions(table.schema.names)
        return table.select(kept) if kept else _of_columns([], len(table))
    if _is_frame(table, "polars"):
        labels = table.columns
        kept = positions(labels)
        if not kept:
            return _of_columns([], len(table))
        frame = table if len(kept) == len(labels) else table[:, kept]
        # polars gives a column of nulls a buffer, which only pyarrow accepts.
        return pyarrow.table(frame) if "Null" in str(frame.dtypes) else frame
    if _is_frame(table, "pandas"):
        columns = [(table.columns[at], table.iloc[:, at]) for at in positions(table.columns)]
        levels = [
            at for at in positions(table.index.names) if table.index.names[at] not in (None, *table.columns)
        ]
        columns += [(table.index.names[at], table.index.get_level_values(at)) for at in levels]
        return _of_columns(columns, len(table))
    if isinstance(table, Mapping) and not hasattr(table, "__arrow_c_stream__"):
        columns = list(table.items())
        return _of_columns([columns[at] for at in positions(table)], len(columns[0][1]) if columns else 0)
    return table


def _is_frame(table: Any, library: str) -> bool:
    return isinstance(table, getattr(sys.modules.get(library), "DataFrame", ()))


def _of_columns(columns: list[tuple[Any, Any]], rows: int) -> pyarrow.Table:
    if not columns:
        return pyarrow.table({"": pyarrow.nulls(rows)})
    arrays = []
    for label, column in columns:
        try:
            arrays.append(column if isinstance(column, pyarrow.ChunkedArray) else pyarrow.array(column))
        except pyarrow.ArrowException as error:
            error.args = (f"the column {label!r}: {error}",)
            raise
    return pyarrow.Table.from_arrays(arrays, names=[str(label) for label, _ in columns])


def describe_absent(names: list[str]) -> str:
    listed = ", ".join(f"`{name}`" for name in names)
    return (
        f"there is no column for {listed}; "
        "`nested_under` makes the columns the fields of one name, and `variables` gives constants"
    )


def warn_of(absent: list[str]) -> None:
    warnings.warn(describe_absent(absent), stacklevel=2)
