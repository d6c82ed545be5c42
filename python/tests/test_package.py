"""Host functions, rule sets, `check`, `explain`, signals and pickles."""

import math
import pickle
import signal
import typing

import polyexpr
import pytest
from polyexpr.spark import with_result

RULES = """
[rules.large]
dialect = "opentofu"
expr = "qty > 10"

[rules.share]
dialect = "rcl"
expr = "60 / $qty"
"""


def test_a_host_function_runs_each_time_that_it_is_reached():
    seen = []
    program = polyexpr.compile("opentofu", "[note(1), note(x / 2)]", functions={"note": seen.append})
    assert program.eval({"x": 1}) == [None, None]
    program.eval_batch({"x": [2, 4]})
    assert seen == [1, 0.5, 1, 1, 1, 2]


def test_a_pure_function_is_folded_and_travels_with_its_program():
    program = polyexpr.compile("rcl", "hypot(3, 4) + hypot($x, 0)", pure_functions={"hypot": math.hypot})
    assert program.disassemble().count("call") == 1
    assert pickle.loads(pickle.dumps(program)).eval({"x": 1}) == 6
    with pytest.raises(polyexpr.Error, match="not registered"):
        polyexpr.load(program.to_bytes())
    with pytest.raises(polyexpr.Error, match="takes 1 to 2 arguments"):
        polyexpr.compile("rcl", "f()", functions={"f": lambda a, b=0: a + b})


def test_what_a_host_function_raises():
    def fail(kind):
        raise {"soft": KeyError, "hard": KeyboardInterrupt}[kind]

    with pytest.raises(polyexpr.Error, match="`fail` failed") as caught:
        polyexpr.compile("opentofu", "fail(kind)", functions={"fail": fail}).eval({"kind": "soft"})
    assert (caught.value.kind, type(caught.value.__cause__)) == ("host", KeyError)
    guarded = polyexpr.compile("opentofu", "try(fail(kind), 1)", functions={"fail": fail})
    with pytest.raises(KeyboardInterrupt):
        guarded.eval_batch({"kind": ["hard", "soft"]})
    assert guarded.eval({"kind": "soft"}) == 1


def test_a_rule_set(tmp_path):
    path = tmp_path / "rules.pxb"
    path.write_bytes(polyexpr.compile_rules(RULES).to_bytes())
    rules = pickle.loads(pickle.dumps(polyexpr.load_rules(path)))
    assert rules.eval({"qty": 12}) == {"large": True, "share": 5}
    assert polyexpr.load(str(path), name="share").source == rules["share"].source
    assert rules.eval({"qty": 0}, return_errors=True)["share"].kind == "arithmetic"
    with pytest.raises(polyexpr.Error, match="rule `share`"):
        rules.eval({"qty": 0})
    with pytest.raises(polyexpr.Error, match=r"(?s)rule `large`.*rule `share`"):
        polyexpr.compile_rules(RULES.replace("qty", "qty ?"))
    assert polyexpr.check_rules(RULES)["large"].result_type == "boolean"


def test_check_and_explain_count_characters():
    source = "'é' == $s || $n - 'x'"
    report = polyexpr.check("rcl", source, types={"n": "integer"})
    assert (report.has_errors, report.inputs) == (True, ["s", "n"])
    assert source[slice(*report.diagnostics[0].span)] == "$n - 'x'"
    assert "^^^" in str(report.diagnostics[0])

    explanation = polyexpr.explain("rcl", source, {"s": "é"})
    parts = [(source[slice(*step.span)], step.outcome, step.value) for step in explanation.steps]
    assert (parts[0], parts[-1]) == ((source, "value", True), ("$n - 'x'", "skipped", None))
    assert "(skipped)" in str(explanation)
    assert polyexpr.explain("rcl", "1 / $n", {"n": 0}).error.kind == "arithmetic"


@pytest.mark.parametrize(
    "run", [lambda it: it.eval({"n": 1000}), lambda it: it.eval_batch({"n": [1000] * 9999})]
)
def test_a_signal_stops_an_endless_evaluation(run):
    loops = "length([for a in range(n) : length([for b in range(n) : length([for c in range(n) : "
    endless = loops + "length([for d in range(n) : a + b + c + d])])])])"
    program = polyexpr.compile("opentofu", endless, limits=polyexpr.Limits(fuel=2**63))
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(program)
    finally:
        signal.signal(signal.SIGALRM, earlier)
    assert program.eval({"n": 2}) == 2


def test_a_refusal_names_the_limit_as_python_sets_it():
    with pytest.raises(polyexpr.Error) as caught:
        polyexpr.compile("puppet", "1 << $n").eval({"n": 9_999_999_999})
    assert "polyexpr.Limits(memory=" in caught.value.hint
    assert "--max" not in str(caught.value)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_limits_are_read_and_pickled(protocol):
    limits = polyexpr.Limits(fuel=7)
    copy, program = pickle.loads(
        pickle.dumps((limits, polyexpr.compile("rcl", "1", limits=limits)), protocol)
    )
    assert (copy.fuel, copy.memory, program.eval()) == (7, 256 << 20, 1)


def test_a_pickle_of_release_0_1_still_loads():
    class Released:
        def __reduce__(self):
            return polyexpr._native._unpickle, (polyexpr.compile("rcl", "1").to_bytes(), polyexpr.Limits())

    assert pickle.loads(pickle.dumps(Released())).eval() == 1


def test_type_hints_resolve():
    assert typing.get_type_hints(with_result)["result_type"] == polyexpr.ResultType | None
