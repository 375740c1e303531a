"""Failing runs are found, and each is followed again here in exact fractions."""

import json
from fractions import Fraction

import pytest

from bcverify.proof.refutation import check_refutation
from bcverify.report.result import Result
from bcverify.report.writer import render_report
from bcverify.search.counterexample import find_counterexample
from bcverify.spec.reader import spec_from_data
from tests.support.specs import document, problem

SQUARE = {"x": [-9, 9], "y": [-9, 9]}
DISCS = [
    {"where": [f"(x - 2 - {i % 20}*0.3)^2 + (y + 4 - {i // 20}/2)^2 <= 0.01"]} for i in range(300)
]


def found(system):
    run = find_counterexample(system)
    check_refutation(system, run)
    return [Fraction(str(x)) for x in run.start], run.step


@pytest.mark.parametrize(
    ("dynamics", "step", "initial", "unsafe"),
    [
        ("x + 1/10", lambda x: x + Fraction(1, 10), ("0", "0.1"), ("1", "2")),
        ("x + 1/500", lambda x: x + Fraction(1, 500), ("0", "0"), ("1", "2")),
        ("x + 1/10", lambda x: x + Fraction(1, 10), ("0", "0"), ("0.8", "0.8")),
        ("x + 3/2", lambda x: x + Fraction(3, 2), ("-1", "0"), ("1.12345", "1.12346")),
        ("1.1*x", lambda x: x * Fraction(11, 10), ("-0.1", "1e-9"), ("1", "2")),
        ("3*abs(x)", lambda x: 3 * abs(x), ("-1/3", "0"), ("1", "1")),
    ],
)
def test_the_run_first_fails_at_the_step_given(dynamics, step, initial, unsafe):
    sets = {"initial": {"x": list(initial)}, "unsafe": {"x": list(unsafe)}}
    (x,), steps = found(problem(dynamics, None, None, **sets))
    (low, high), (least, most) = (map(Fraction, ends) for ends in (initial, unsafe))
    assert low <= x <= high
    for _ in range(steps):
        assert abs(x) <= 2 and not least <= x <= most
        x = step(x)
    assert least <= x <= most


def test_a_spiral_is_followed_though_intervals_widen():
    turn = {"x": "1.01*(0.6*x - 0.8*y)", "y": "1.01*(0.8*x + 0.6*y)"}
    sets = {"state": SQUARE, "initial": {"x": 0.1, "y": 0}, "unsafe": {"x": [1, 9]}}
    first = next(t for t in range(999) if (0.1 * (1.01 * (0.6 + 0.8j)) ** t).real >= 1)
    assert found(problem(turn, None, None, **sets))[1] == first


def test_a_missed_deadline():
    sets = {"initial": {"x": [0, 0.1]}, "unsafe": None, "goal": {"x": [0.95, 2]}}
    (x,), step = found(problem("x + 0.1", None, 9, "unsafe", **sets))
    assert x < Fraction(1, 20) and step == 9
    assert find_counterexample(problem("x + 0.1", None, 10, "unsafe", **sets)) is None


@pytest.mark.parametrize(
    "spec",
    [
        document("x/2", None, None),
        document("(x + 1)/2", None, None),
        document("x + 0.1", None, 8),
        document("x - 0.1", None, None),
        document("x + 0.2 + w/1000"),
        document("x^2", None, 1, initial={"x": "sqrt(2)/2"}, unsafe={"x": 0.5}),
        document("1 - x", None, 5) | {"time": "continuous"},
    ],
)
def test_nothing_is_claimed_without_a_proof(spec):
    assert find_counterexample(spec_from_data(spec, "test").problem) is None


def test_the_one_disc_of_many_that_holds_a_start():
    boxes = [{"x": [-i - 0.5, -i], "y": [0, 1]} for i in range(9)]
    sets = {"state": SQUARE, "unsafe": DISCS}
    still = {"x": "x + w", "y": "y"}
    assert find_counterexample(problem(still, initial=boxes, **sets)) is None
    boxes.append({"x": [7.77, 8], "y": [3.07, 4]})
    (x, y), step = found(problem(still, initial=boxes, **sets))
    assert (x - Fraction("7.7")) ** 2 + (y - 3) ** 2 <= Fraction(1, 100) and step == 0


def test_many_states():
    sets = {"state": {"x": [-2, 2]}, "initial": {"x": [-0.1, 0.1]}, "unsafe": {"x1": [0.9, 2]}}
    ring = {"vectors": {"x": {"size": 300, "ring": True}}, "dynamics": {"x": "2*x[i] + x[i-1]"}}
    x, step = found(spec_from_data(ring | {"sets": sets}, "test").problem)
    assert step == 2 and 4 * x[0] + 4 * x[-1] + x[-2] >= Fraction(9, 10)


@pytest.mark.parametrize(("start", "version"), [(1, "bcverify/1"), (0.5, "bcverify/2")])
def test_only_a_run_needs_the_second_format(start, version):
    system = problem("2*x", None, initial={"x": start})
    result = Result(system, counterexample=find_counterexample(system))
    assert json.loads(render_report(result, "test", None))["format"] == version
