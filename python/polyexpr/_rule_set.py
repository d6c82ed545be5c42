"""Many named programs in one file."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from polyexpr._native import Error, Program, rules_to_bytes


class RuleSet(Mapping[str, Program]):
    """Named programs in order, in any mix of dialects."""

    def __init__(self, programs: Mapping[str, Program] | Iterable[tuple[str, Program]] = ()) -> None:
        self._programs = dict(programs)

    def __getitem__(self, name: str) -> Program:
        return self._programs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._programs)

    def __len__(self) -> int:
        return len(self._programs)

    def __repr__(self) -> str:
        return f"RuleSet({self._programs!r})"

    def eval(
        self, variables: Mapping[str, Any] | None = None, *, return_errors: bool = False
    ) -> dict[str, Any]:
        """The result of each rule. One that fails raises, or with `return_errors` gives its `Error`."""
        results = {}
        for name, program in self._programs.items():
            try:
                results[name] = program.eval(variables)
            except Error as error:
                error.args = (f"rule `{name}`: {error}",)
                if not return_errors:
                    raise
                results[name] = error
        return results

    def to_bytes(self) -> bytes:
        """The rules as a `.pxb` file."""
        return rules_to_bytes(list(self._programs.items()))
