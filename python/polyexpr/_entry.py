"""The functions that compile and load."""

import inspect
import sys
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from polyexpr import _native
from polyexpr._native import Limits, Module, Program
from polyexpr._reports import Explanation, Report, explanation_from, reports_from
from polyexpr._rule_set import RuleSet
from polyexpr._types import Edition, Functions, Mode


def compile(
    dialect: str,
    source: str,
    *,
    edition: Edition = "1.6",
    mode: Mode = "math",
    types: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Program:
    """Compiles an expression.

    `dialect` is "puppet8", "puppet" (Puppet 3), "opentofu", "jayvee", "rcl", "cfengine" or "cfengine-class".
    A call of one of `functions` runs each time that it is reached. One of `pure_functions` depends on its
    arguments alone, so it may be called when compiling, or twice.
    """
    host = _host(limits, missing_as_unknown, functions, pure_functions)
    return _native.Compiler(dialect, edition, mode, dict(types or {}), host).compile(source)


def check(
    dialect: str,
    source: str,
    *,
    edition: Edition = "1.6",
    mode: Mode = "math",
    types: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Report:
    """Compiles without running, and reports what must fail and the dialect's traps."""
    host = _host(limits, False, functions, pure_functions)
    report = _native.Compiler(dialect, edition, mode, dict(types or {}), host).check(source)
    return reports_from([report], source)[0]


def explain(
    dialect: str,
    source: str,
    variables: Mapping[str, Any] | None = None,
    *,
    edition: Edition = "1.6",
    mode: Mode = "math",
    types: Mapping[str, str] | None = None,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Explanation:
    """Evaluates, and records the value of each part. It raises only if evaluation cannot start."""
    host = _host(limits, missing_as_unknown, functions, pure_functions)
    compiler = _native.Compiler(dialect, edition, mode, dict(types or {}), host)
    return explanation_from(*compiler.explain(source, variables), source)


def load(
    data: bytes | str | PathLike[str],
    *,
    name: str | None = None,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Program:
    """Loads and verifies a `.pxb` file, from its bytes or its path. `name` picks one rule of a rule set."""
    return _native.load(_bytes_of(data), name, _host(limits, missing_as_unknown, functions, pure_functions))


def compile_rules(
    toml: str | PathLike[str],
    *,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> RuleSet:
    """Compiles a rule set, from its TOML text or a `Path`."""
    host = _host(limits, missing_as_unknown, functions, pure_functions)
    return RuleSet(_native.compile_rules(_text_of(toml), host))


def check_rules(
    toml: str | PathLike[str],
    *,
    limits: Limits | None = None,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> dict[str, Report]:
    """Checks each rule of a rule set. Lines and spans are in the TOML text."""
    text = _text_of(toml)
    reports = _native.check_rules(text, _host(limits, False, functions, pure_functions))
    return dict(zip(reports, reports_from(list(reports.values()), text), strict=True))


def load_rules(
    data: bytes | str | PathLike[str],
    *,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> RuleSet:
    """Loads and verifies the `.pxb` file of a rule set, from its bytes or its path."""
    host = _host(limits, missing_as_unknown, functions, pure_functions)
    return RuleSet(_native.load_rules(_bytes_of(data), host))


def compile_module(
    folder: str | PathLike[str],
    *,
    edition: Edition = "1.12",
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    omitted_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Module:
    """Compiles the module in a folder, with the child modules that are on disk."""
    host = _host(limits, missing_as_unknown, functions, pure_functions)
    return _native.compile_module(folder, edition, omitted_as_unknown, host)


def load_module(
    data: bytes | str | PathLike[str],
    *,
    limits: Limits | None = None,
    missing_as_unknown: bool = False,
    functions: Functions | None = None,
    pure_functions: Functions | None = None,
) -> Module:
    """Loads and verifies the `.pxb` file of a module, from its bytes or its path."""
    return _native.load_module(_bytes_of(data), _host(limits, missing_as_unknown, functions, pure_functions))


def _bytes_of(data: bytes | str | PathLike[str]) -> bytes:
    return Path(data).read_bytes() if isinstance(data, str | PathLike) else data


def _text_of(toml: str | PathLike[str]) -> str:
    return toml if isinstance(toml, str) else Path(toml).read_text(encoding="utf-8-sig")


def _host(
    limits: Limits | None,
    missing_as_unknown: bool,
    functions: Functions | None,
    pure_functions: Functions | None,
) -> _native.Host:
    described = {
        name: (function, *_arity(function), is_pure)
        for is_pure, group in ((True, pure_functions), (False, functions))
        for name, function in (group or {}).items()
    }
    return _native.Host(limits, missing_as_unknown, described)


def _arity(function: Callable[..., Any]) -> tuple[int, int]:
    """The least and the most arguments that it takes, as far as Python can tell."""
    unbounded = 2 * sys.maxsize + 1
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return 0, unbounded
    positional = [it for it in parameters if it.kind in (it.POSITIONAL_ONLY, it.POSITIONAL_OR_KEYWORD)]
    takes_more = any(it.kind == it.VAR_POSITIONAL for it in parameters)
    return sum(it.default is it.empty for it in positional), unbounded if takes_more else len(positional)
