from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, final

import pyarrow

from polyexpr._types import ResultType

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
    @property
    def source_size(self) -> int: ...
    @property
    def nesting(self) -> int: ...
    @property
    def fuel(self) -> int: ...
    @property
    def memory(self) -> int: ...
    @property
    def regex_length(self) -> int: ...
    @property
    def regex_size(self) -> int: ...
    @property
    def files(self) -> int: ...
    @property
    def module_depth(self) -> int: ...
    @property
    def instances(self) -> int: ...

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
        self,
        table: Any,
        *,
        result_type: ResultType | None = None,
        nested_under: str | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> pyarrow.Table:
        """Evaluates each row of a pyarrow, polars or pandas table, or a dict of arrays, without the GIL.

        Gives the columns `result` and `error`. A row that fails has a null result and its message.
        With `nested_under="var"`, a column `x` is `var.x`. `variables` gives constants beside the columns.
        """

    def disassemble(self) -> str:
        """The bytecode as text, for people to read. Its layout may change."""

    def to_bytes(self) -> bytes:
        """The program as a `.pxb` file."""

    def _result_type(self, types: Mapping[str, str]) -> ResultType: ...
    def _columns(self, nested_under: str | None) -> list[str] | None: ...
    def _absent(
        self, table: Any, nested_under: str | None, variables: Mapping[str, Any] | None
    ) -> list[str]: ...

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

@final
class Host:
    def __new__(
        cls,
        limits: Limits | None,
        missing_as_unknown: bool,
        functions: Mapping[str, tuple[Callable[..., Any], int, int, bool]],
        /,
    ) -> Host: ...

@final
class Compiler:
    def __new__(
        cls, dialect: str, edition: str, mode: str, types: dict[str, str], host: Host
    ) -> Compiler: ...
    def compile(self, source: str) -> Program: ...
    def check(self, source: str) -> dict[str, Any]: ...
    def explain(
        self, source: str, variables: Mapping[str, Any] | None
    ) -> tuple[str, list[dict[str, Any]], Error | None]: ...

def load(data: bytes, name: str | None, host: Host) -> Program: ...
def compile_rules(toml: str, host: Host) -> list[tuple[str, Program]]: ...
def check_rules(toml: str, host: Host) -> dict[str, dict[str, Any]]: ...
def load_rules(data: bytes, host: Host) -> list[tuple[str, Program]]: ...
def rules_to_bytes(programs: list[tuple[str, Program]]) -> bytes: ...
def compile_module(
    folder: str | PathLike[str], edition: str, omitted_as_unknown: bool, host: Host
) -> Module: ...
def load_module(data: bytes, host: Host) -> Module: ...
