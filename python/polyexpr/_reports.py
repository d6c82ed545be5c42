"""What `check` and `explain` give."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, Literal

from polyexpr._native import Error

Span = tuple[int, int]


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Its text shows the source, underlined."""

    severity: Literal["error", "warning"]
    kind: str
    message: str
    hint: str | None
    line: int | None
    column: int | None
    span: Span | None
    """The characters that it is about, as `source[start:end]`."""
    _rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self._rendered


@dataclass(frozen=True)
class Report:
    """What can be said of an expression without running it."""

    inputs: list[str] | None
    """The paths that it reads, such as `var.port`, or `None` if it does not compile."""
    result_type: str | None
    diagnostics: list[Diagnostic]

    @property
    def has_errors(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)


@dataclass(frozen=True)
class Step:
    """One subexpression. A value that is too large to give has a `preview` in its place."""

    depth: int
    span: Span
    text: str
    outcome: Literal["value", "failed", "unfinished", "skipped"]
    runs: int
    value: Any = None
    preview: str | None = None
    error: str | None = None


@dataclass(frozen=True)
class Explanation:
    """An evaluation, part by part. Its text is a tree."""

    steps: list[Step]
    """The whole expression comes first, and each step before its own parts."""
    error: Error | None
    _rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self._rendered


def _span_reader(source: str) -> Callable[[dict[str, int]], Span]:
    """Spans count bytes, and Python indexes a string by character."""
    if source.isascii():
        return lambda span: (span["start"], span["end"])
    offsets = accumulate((len(character.encode()) for character in source), initial=0)
    index = {offset: position for position, offset in enumerate(offsets)}
    return lambda span: (index[span["start"]], index[span["end"]])


def reports_from(all_data: list[dict[str, Any]], source: str) -> list[Report]:
    read_span = _span_reader(source)

    def diagnostic(data: dict[str, Any], rendered: str) -> Diagnostic:
        plain = {key: data[key] for key in ("severity", "kind", "message", "hint", "line", "column")}
        return Diagnostic(**plain, span=data["span"] and read_span(data["span"]), _rendered=rendered)

    return [
        Report(data["inputs"], data["result_type"], [diagnostic(*pair) for pair in data["diagnostics"]])
        for data in all_data
    ]


def explanation_from(
    rendered: str, steps: list[dict[str, Any]], error: Error | None, source: str
) -> Explanation:
    read_span = _span_reader(source)
    return Explanation([Step(**{**step, "span": read_span(step["span"])}) for step in steps], error, rendered)
