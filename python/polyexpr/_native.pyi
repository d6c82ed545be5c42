from collections.abc import Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias, final

import pyarrow

ResultType: TypeAlias = Literal["boolean", "integer", "number", "text", "json"]

__version__: str

class Error(Exception):
    """Why compiling, loading or evaluating failed. Its text shows the source, underlined."""

    kind: str
    """Such as "syntax", "name", "type", "arithmetic", "limit" or "bytecode"."""
    message: str
    file: str | None
    hint: str | None
    span: tuple[int, int] | None
    """The faulty characters, as `source[start:end]`."""

@final
class Limits:
    """Bounds on compiling, loading and each evaluation. One that is not given keeps its default."""

    def __new__(
        cls,
        *,
        source_size: int | None = None,
        nesting: int | None = None,
        fuel: int | None = None,
        memory: int | None = None,
        regex_length: int | None = None,
        regex_size: int | None = None,
        files: int | None = None,
        module_depth: int | None = None,
        instances: int | None = None,
    ) -> Limits: ...

@final
class Sensitive:
    """A value with OpenTofu's sensitive mark. Only `value` shows it."""

    def __new__(cls, value: Any) -> Sensitive: ...
    @property
    def value(self) -> Any: ...

@final
class Program:
    """A compiled expression. It is immutable, safe to share between threads, and pickles as bytecode."""

    @property
    def dialect(self) -> str: ...
    @property
    def edition(self) -> str: ...
    @property
    def source(self) -> str | None: ...
    @property
    def inputs(self) -> list[str]:
        """The names of the variables that it reads."""

    def eval(self, variables: Mapping[str, Any] | None = None) -> Any:
        """Evaluates once. Only the variables and fields that the program reads are converted."""

    def eval_batch(
        self, table: Any, *, result_type: ResultType | None = None, nested_under: str | None = None
    ) -> pyarrow.Table:
        """Evaluates each row of a pyarrow, polars or pandas table, with the GIL released.

        Gives the columns `result` and `error`. A row that fails has a null result and its message.
        With `nested_under="var"`, a column `x` is `var.x`.
        """

    def to_bytes(self) -> bytes:
        """The program as a `.pxb` file."""

    def _result_type(self, types: Mapping[str, str]) -> ResultType: ...

def compile(
    dialect: str,
    source: str,
    *,
    edition: Literal["1.6", "1.12"] = "1.6",
    mode: Literal["math", "class"] = "math",
    types: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
) -> Program:
    """Compiles an expression.

    The dialect is "puppet8", "puppet" (Puppet 3), "opentofu", "jayvee", "rcl", "cfengine" or "cfengine-class".
    """

def load(
    data: bytes, *, name: str | None = None, limits: Limits | None = None, missing_as_unknown: bool = False
) -> Program:
    """Loads and verifies a `.pxb` file. `name` picks one rule of a rule set."""

@final
class Module:
    """A compiled OpenTofu module. It is immutable, safe to share between threads, and pickles as bytecode.

    `assume` maps the address of a resource or data source to the attributes that its provider would give.
    """

    @property
    def variables(self) -> list[str]: ...
    @property
    def outputs(self) -> list[str]: ...
    def eval(
        self, variables: Mapping[str, Any] | None = None, *, assume: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Gives `variables`, `locals`, `outputs` and `failed`, as `polyexpr module` prints them."""

    def validate(
        self, variables: Mapping[str, Any] | None = None, *, assume: Mapping[str, Any] | None = None
    ) -> list[dict[str, Any]]:
        """The validations that fail, each with `module`, `variable`, `message`, `file` and `line`."""

    def output(
        self,
        name: str,
        variables: Mapping[str, Any] | None = None,
        *,
        assume: Mapping[str, Any] | None = None,
    ) -> Any:
        """The value of one output. Only what that needs is evaluated."""

    def resources(
        self, variables: Mapping[str, Any] | None = None, *, assume: Mapping[str, Any] | None = None
    ) -> list[dict[str, Any]]:
        """Each instance, with `address`, `value`, `file`, `line` and `arguments`. A failed validation raises.

        `arguments` maps a path such as `rule[0].port` to its `value`, `file` and `line`.
        """

    def to_bytes(self) -> bytes:
        """The module as a `.pxb` file."""

def compile_module(
    folder: str | PathLike[str],
    *,
    edition: Literal["1.6", "1.12"] = "1.12",
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    omitted_as_unknown: bool = False,
) -> Module:
    """Compiles the module in a folder, with the child modules that are on disk."""

def load_module(data: bytes, limits: Limits | None = None, missing_as_unknown: bool = False) -> Module:
    """Loads and verifies the `.pxb` file of a module."""
