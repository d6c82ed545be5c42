"""The objects of NumPy, pandas, polars and pyarrow, in Python's own types."""

import datetime
from typing import Any


def plain(value: Any, is_variables: bool) -> Any:
    """What an object stands for, or `NotImplemented`. `is_variables` says that a mapping is wanted."""
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day, tzinfo=datetime.timezone.utc)
    # By name, so that no library is imported for this.
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    if kinds & {("pandas", "NAType"), ("numpy", "MaskedConstant")}:
        return None
    if ("pandas", "Series") in kinds:
        return _series(value, is_variables)
    if ("numpy", "ndarray") in kinds:
        return list(value) if value.ndim else value[()]
    if ("numpy", "datetime64") in kinds:
        moment = value.astype("datetime64[s]").item()
        return NotImplemented if isinstance(moment, int) else moment
    if ("numpy", "floating") in kinds:
        return float(value)
    if ("pyarrow", "Scalar") in kinds:
        return value.as_py()
    if kinds & {("pyarrow", "Array"), ("pyarrow", "ChunkedArray")}:
        return value.to_pylist()
    if kinds & {("polars", "Series"), ("pandas", "Index"), ("pandas", "ExtensionArray")}:
        return list(value)
    # A length of time would become a bare count of its unit.
    is_scalar = (
        hasattr(value, "item") and getattr(value, "shape", ()) == () and ("numpy", "timedelta64") not in kinds
    )
    item = value.item() if is_scalar else NotImplemented
    return item if isinstance(item, bool | int | float | str) else NotImplemented


def _series(series: Any, is_variables: bool) -> Any:
    """A row of a frame, whose labels are names, is a mapping. NaN is null, as in a column."""
    members = [
        None if is_missing else member for member, is_missing in zip(series, series.isna(), strict=True)
    ]
    if not is_variables and not (members and all(isinstance(label, str) for label in series.index)):
        return members
    return (
        dict(zip(map(str, series.index), members, strict=True)) if series.index.is_unique else NotImplemented
    )
