"""One evaluation at a time: values, errors, limits and files."""

import datetime
import pickle
from decimal import Decimal

import polyexpr
import pytest


def test_big_integers_and_decimals_cross_without_loss():
    huge = -(7**9000)
    assert polyexpr.compile("rcl", "$n + 1").eval({"n": huge}) == huge + 1
    assert polyexpr.compile("opentofu", "n * 2").eval({"n": 2**200}) == 2**201
    exact = Decimal("0.12345678901234567890123456789")
    assert polyexpr.compile("opentofu", "n + 0").eval({"n": exact}) == exact
    assert polyexpr.compile("opentofu", "[n]").eval({"n": 0.1}) == [Decimal("0.1")]


def test_datetimes_are_utc():
    noon = datetime.datetime(2014, 3, 1, 13, tzinfo=datetime.timezone(datetime.timedelta(hours=1)))
    result = polyexpr.compile("rcl", "$at + 60").eval({"at": noon})
    assert result.isoformat() == "2014-03-01T12:01:00+00:00"


def test_only_what_is_read_is_converted():
    program = polyexpr.compile("opentofu", "var.port")
    assert program.inputs == ["var"]
    assert program.eval({"var": {"port": 80, "socket": object()}, "other": object()}) == 80
    with pytest.raises(polyexpr.Error, match="no dialect has a value"):
        program.eval({"var": {"port": object()}})


def test_an_error_carries_its_kind_and_its_span_in_characters():
    source = "'é' == 'e' or 1 / n > 2"
    with pytest.raises(polyexpr.Error) as caught:
        polyexpr.compile("jayvee", source).eval({"n": 0})
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.kind, error.message) == ("arithmetic", "division by zero")
        assert source[slice(*error.span)] == "1 / n"


def test_limits_apply_and_survive_a_pickle():
    source = "[for x in xs : x + 1]"
    variables = {"xs": list(range(1000))}
    assert len(polyexpr.compile("opentofu", source).eval(variables)) == 1000
    limited = polyexpr.compile("opentofu", source, limits=polyexpr.Limits(fuel=500))
    for program in (limited, pickle.loads(pickle.dumps(limited))):
        with pytest.raises(polyexpr.Error, match="fuel limit"):
            program.eval(variables)


def test_cyclic_and_endlessly_shared_data_is_refused():
    program = polyexpr.compile("rcl", "$x", limits=polyexpr.Limits(memory=1 << 20))
    cycle = []
    cycle.append(cycle)
    with pytest.raises(polyexpr.Error, match="nesting limit"):
        program.eval({"x": cycle})
    shared = [0]
    for _ in range(100):
        shared = [shared, shared]
    with pytest.raises(polyexpr.Error, match="memory limit"):
        program.eval({"x": shared})


def test_a_file_round_trips_and_a_corrupt_one_is_refused():
    data = polyexpr.compile("cfengine", "$(n) > 2", mode="class").to_bytes()
    assert polyexpr.load(data).eval({"n": 3}) == "any"
    with pytest.raises(polyexpr.Error) as caught:
        polyexpr.load(data[:-1])
    assert caught.value.kind == "bytecode"


def test_an_edition_survives_a_pickle():
    program = polyexpr.compile("opentofu", "x == null || x > 0", edition="1.12")
    assert pickle.loads(pickle.dumps(program)).eval({"x": None}) is True
    with pytest.raises(polyexpr.Error, match=r"edition 1\.12"):
        polyexpr.compile("opentofu", "x == null || x > 0").eval({"x": None})


def test_unknown_values_go_in_and_out():
    program = polyexpr.compile("opentofu", "[var.a + 1, upper(var.b)]", missing_as_unknown=True)
    result = pickle.loads(pickle.dumps(program)).eval({"var": {"a": {"$unknown": "number"}}})
    assert result == [{"$unknown": "number"}, {"$unknown": "string"}]


def test_a_sensitive_value_is_never_shown():
    variables = {"password": polyexpr.Sensitive("hunter2")}
    result = polyexpr.compile("opentofu", "[1, upper(password)]").eval(variables)
    assert (repr(result), result[1].value) == ("[1, (sensitive value)]", "HUNTER2")
    with pytest.raises(polyexpr.Error) as caught:
        polyexpr.compile("opentofu", "password + 1").eval(variables)
    assert "hunter2" not in str(caught.value)
