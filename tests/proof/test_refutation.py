"""Runs that surely fail, and claims of such runs that are false."""

import json
from fractions import Fraction

import pytest
from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import LimitError
from bcverify.proof.refutation import Counterexample, check_refutation, failing_steps
from bcverify.spec.reader import spec_from_data
from tests.support.specs import document, invoke, write

DRIFT = document("x + 0.1", None, None, initial={"x": [0, 0.1]})
PUSHED = document("x/2 + d", None, None) | {"disturbances": {"d": [-0.1, 0.6]}}
LATE = document("x + 0.1", None, 9, "unsafe", unsafe=None, goal={"x": [0.95, 2]})


def steps(spec, start, step, *held, bits=64):
    given = Counterexample((fmpq(start),), step, tuple(map(fmpq, held)), bits)
    return list(failing_steps(spec_from_data(spec, "test").problem, given))


@pytest.mark.parametrize(
    ("spec", "run", "expected"),
    [
        (DRIFT, (0, 11), [10, 11]),  # ten steps of 0.1 land exactly on the closed set
        (DRIFT, (0, 9), []),
        (DRIFT, ("1/5", 11), []),  # not a start
        (DRIFT | {"horizon": 9}, (0, 11), []),
        (document("x + 0.1 + w/100"), (0, 20), []),
        (document("-3*x - 3", None), (0, 5), []),  # it stops at -3, and never gets to 6
        (document("1 - 3*(x - 1)^2 - x^2/3", None, unsafe={"x": [-99, -3]}), (0, 2), [2]),
        (document("if(x < -2, 1.5, -3)", None), (0, 2), []),
        (document("if(x < -2, 1.5, -3)", None, on_exit="unsafe"), (0, 1), [1]),
        (PUSHED, (0, 3, "3/5"), [3]),  # 0.6, 0.9, 1.05
        (PUSHED, (0, 3, "7/10"), []),
        (PUSHED, (0, 3), []),
        (LATE, (0, 9), [9]),
        (LATE, (0, 8), []),
        (LATE, ("1/10", 9), []),
        (LATE | {"horizon": 10}, (0, 10), []),
        (LATE | {"horizon": 30}, (0, 30), []),  # it arrived before it left
        (DRIFT | {"time": "continuous", "dynamics": {"x": "1 - x"}}, (0, 5), []),
    ],
)
def test_the_steps_by_which_a_run_has_failed(spec, run, expected):
    assert steps(spec, *run) == expected


def test_a_run_that_only_tends_to_the_unsafe_set_never_fails():
    """In floating point it gets there at step 54."""
    assert steps(document("(x + 1)/2", None, None), 0, 300) == []


def test_a_chaotic_run_needs_more_bits():
    """Step 200 of the logistic map, by integers scaled by 2^1000."""
    x = 2**1000 // 10
    for _ in range(200):
        x = 4 * x * (2**1000 - x) >> 1000
    near = [str(Fraction((x >> 960) + i, 2**40)) for i in (0, 1)]
    sets = {"state": {"x": [0, 1]}, "initial": {"x": 0.1}, "unsafe": {"x": near}}
    logistic = document("4*x*(1 - x)", None, None, **sets)
    assert steps(logistic, "1/10", 200) == []
    assert steps(logistic, "1/10", 200, bits=1024) == [200]


@pytest.mark.parametrize("size", [{"step": 10**9}, {"step": 10, "bits": 10**6}])
def test_a_run_has_limits(size):
    with pytest.raises(LimitError):
        check_refutation(spec_from_data(DRIFT, "test").problem, Counterexample((fmpq(0),), **size))


def test_rounded_sets_cannot_be_refuted():
    rounded = spec_from_data(document("x + 1", None, initial={"x": [0, "sqrt(2)/2"]}), "test")
    with pytest.raises(Rejected, match="rounded"):
        check_refutation(rounded.problem, Counterexample((fmpq(0),), 1))


def test_synth_refutes_and_check_proves_it_again_unless_it_was_edited(tmp_path):
    spec = document("x/2 + d", None, None, initial={"x": 0}) | {"disturbances": {"d": [0, 0.6]}}
    said = invoke("synth", write(tmp_path, "s.json", spec))
    sentence = "The start x = 0 is in the initial set, and its run with d = 0.6 throughout has "
    sentence += "failed by step 3"
    assert said.exit_code == 1
    assert sentence in " ".join(said.stdout.split())
    again = invoke("check", "s.cert.json")
    assert again.exit_code == 1
    assert "refuted" in again.stdout
    assert sentence in " ".join(again.stdout.split())

    report = json.loads((tmp_path / "s.cert.json").read_text())
    run, problem = report["failing_run"], report["problem"]
    assert (report["format"], report["status"], run["step"]) == ("bcverify/2", "refuted", 3)
    for edit in [
        {"failing_run": run | {"step": 2}},
        {"failing_run": run | {"disturbances": ["0.5"]}},
        {"failing_run": run | {"disturbances": ["0.7"]}},
        {"failing_run": None},
        {"counterexample": {"x": "0.1"}},
        {"problem": problem | {"horizon": 2}},
        {"problem": problem | {"dynamics": {"x": "d"}}},
    ]:
        edited = invoke("check", write(tmp_path, "e.cert.json", report | edit), "--json")
        assert json.loads(edited.stdout)["status"] == "rejected", edit
