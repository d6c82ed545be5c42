"""The names of the package's own types of argument."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

Edition: TypeAlias = Literal["1.6", "1.12"]
Mode: TypeAlias = Literal["math", "class"]
ResultType: TypeAlias = Literal["inferred", "boolean", "integer", "number", "text", "datetime", "json"]
Functions: TypeAlias = Mapping[str, Callable[..., Any]]
