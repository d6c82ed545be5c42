"""Runs the conformance cases through the binding, from source and through a pickle."""

import datetime
import json
import math
import pickle
from decimal import Decimal
from pathlib import Path

import polyexpr
import pytest

FILES = sorted((Path(__file__).parents[2] / "tests" / "cases").glob("*/*.jsonl"))


def comparable(value):
    """A result in the forms that the case files use."""
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": str(value)}
    if isinstance(value, float):
        return Decimal(repr(value))
    if isinstance(value, datetime.datetime):
        return {"$datetime": value.isoformat().replace("+00:00", "Z")}
    return value


def is_same(got, expected, case):
    got = comparable(got)
    if isinstance(expected, list):
        return (
            isinstance(got, list)
            and len(got) == len(expected)
            and all(is_same(a, b, case) for a, b in zip(got, expected, strict=True))
        )
    if isinstance(expected, dict):
        return (
            isinstance(got, dict)
            and got.keys() == expected.keys()
            and all(is_same(got[key], expected[key], case) for key in got)
        )
    if {type(got), type(expected)} <= {int, Decimal}:
        if case["dialect"] in ("puppet", "puppet8", "rcl") and type(got) is not type(expected):
            return False
        return got == expected or abs(got - expected) <= case.get("tolerance", 0) * abs(expected)
    return type(got) is type(expected) and got == expected


def parse_integer(digits):
    return Decimal(digits) if digits == "-0" else int(digits)


def passes(case):
    try:
        options = {key: case[key] for key in ("mode", "edition") if key in case}
        program = polyexpr.compile(case["dialect"], case["expr"], **options)
        results = [it.eval(case.get("vars")) for it in (program, pickle.loads(pickle.dumps(program)))]
    except polyexpr.Error:
        return "error" in case
    return "value" in case and all(is_same(result, case["value"], case) for result in results)


def test_every_dialect_has_cases():
    dialects = {"puppet", "puppet8", "opentofu", "jayvee", "rcl", "cfengine", "cfengine-class"}
    assert {path.parent.name for path in FILES} == dialects


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_cases(path):
    lines = path.read_bytes().splitlines()
    cases = [json.loads(line, parse_float=Decimal, parse_int=parse_integer) for line in lines]
    assert cases
    assert [case["id"] for case in cases if not passes(case)] == []
