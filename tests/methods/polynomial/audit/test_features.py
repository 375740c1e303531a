"""Candidates for systems with functions, modes, disturbances, continuous time and goals.

Each bound is worked out by hand, and each refuting point is evaluated again with sympy.
"""

import json

import pytest
import sympy

from tests.support.specs import document, invoke, write

WIENER = {"process": "wiener"}
SQUARE = "1.01*x^2 + 0.001"
GOAL = {"on_exit": "unsafe", "initial": {"x": [0.9, 1]}, "unsafe": None, "goal": {"x": [-0.3, 0.3]}}
LINE = {"state": {"x": ["-inf", "inf"]}}


def flow(*arguments, **options):
    return document(*arguments, **options) | {"time": "continuous"}


def pushed(spec, reach):
    return spec | {"disturbances": {"unused": [0, 1], "d": [-reach, reach]}}


def given(family, *functions, **constants):
    return {"family": family, "functions": functions, **constants}


def run(folder, spec, candidate):
    paths = write(folder, "spec.json", spec), write(folder, "given.json", candidate)
    return invoke("audit", *paths, "--json")


BC = given("bc", SQUARE)
START = 1.01 * 0.01 + 0.001


@pytest.mark.parametrize(
    ("spec", "candidate", "best"),
    [
        (document("x/2", None, None), given("bc", "x^2"), 1),
        (document("sin(x)/2 + w/10"), BC, 1 - START - 10 * 0.0101),
        (document("if(x >= 0, x/2 + w/10, w/20)"), BC, 1 - START - 10 * 0.0101),
        (document("exp(-1)*x + w/10"), BC, 1 - START - 10 * 0.0101),
        # (x/2 + d)² - x² is at most 4 d²/3.
        (pushed(document("x/2 + d + w/10"), 0.05), BC, 1 - START - 10.1 * (0.01 + 0.01 / 3)),
        (flow("-x + w/10", WIENER, 2.5), BC, 1 - START - 2.5 * 0.0101),
        (flow("-tanh(x) + w/10", WIENER, 2.5), BC, 1 - START - 2.5 * 0.0101),
        (pushed(flow("-x + d", None, None), 0.5), given("invariant", SQUARE, beta=1), 1),
        (
            flow("w/10", WIENER, 2),
            given("chain", f"{SQUARE} + 0.022", f"{SQUARE} + 0.011", SQUARE),
            1 - START - 0.022,
        ),
        (
            flow("w/10", WIENER, 2),
            given("chain", f"{SQUARE} + 0.022", f"{SQUARE} + 0.011", SQUARE, alpha=[2]),
            1 - START - 0.022,
        ),
        (document("x/2 + w/10", horizon=None, **GOAL), given("bc", "0.26*x^2 + 0.001"), 0.739),
        (flow("-x", None, None, **GOAL), given("bc", "0.26*x^2 + 0.001"), 1),
        (document("x/4", None, 1, **GOAL), given("chain", "12*x^2 + 0.01"), 1),
        (
            document("x/2 + w/100", horizon=10, **GOAL | LINE),
            given("decay", "x^2/1000 + 1e-6", beta=0.3),
            0.998999,
        ),
    ],
)
def test_certified(tmp_path, spec, candidate, best):
    found = json.loads(run(tmp_path, spec, candidate).stdout)
    assert (found["verdict"], found["violations"]) == ("certified", []), found["notes"]
    assert 1 - 1.1 * (1 - best) <= found["bound"] <= best + 1e-12
    assert invoke("check", "given.cert.json", "--spec", "spec.json").exit_code == 0


COIN = {"distribution": "bernoulli", "p": 0.5}
X2 = given("bc", "x^2")


@pytest.mark.parametrize(
    ("spec", "candidate", "condition", "excess"),
    [
        (document("2*sin(x)", None, None), X2, "repeat B_0", "4*sin(x)**2 - x**2"),
        (document("clip(3*x, -1, 1)", None, None), X2, "repeat B_0", "Min(9*x**2, 1) - x**2"),
        (
            document("max(0, x + w)", COIN, None),
            X2,
            "repeat B_0",
            "(Max(0, x)**2 + (x + 1)**2)/2 - x**2",
        ),
        (document("if(x <= -1, 1/x + 2*w, 0)", horizon=None), X2, "repeat B_0", "x**-2 + 4 - x**2"),
        (pushed(document("x/2 + d", None, None), 0.1), X2, "repeat B_0", "(x/2 + d)**2 - x**2"),
        (flow("-x + w/10", WIENER, None), X2, "repeat B_0", "1/100 - 2*x**2"),
        (flow("atan(x)", None, None), X2, "repeat B_0", "2*x*atan(x)"),
        (
            flow("-x + w/2", {"process": "poisson", "rate": 2}, None),
            X2,
            "repeat B_0",
            "2*((x + 1/2)**2 - x**2) - 2*x**2",
        ),
        (document("x/4", None, 1, **GOAL), given("chain", "x^2"), "alive B_1", "1 - x**2"),
        # Runs settle at 0, short of the goal, and there B does not fall.
        (
            document("x/2", None, None, **GOAL | {"goal": {"x": [1.5, 2]}}),
            given("bc", "x^2/4"),
            "repeat B_0",
            "10**-30 - 3*x**2/16",
        ),
    ],
)
def test_refuted(tmp_path, spec, candidate, condition, excess):
    found = json.loads(run(tmp_path, spec, candidate).stdout)
    (one,) = (v for v in found["violations"] if v["condition"] == condition)
    point = {name: sympy.Rational(value) for name, value in one["point"].items()}
    true, amount = sympy.sympify(excess, rational=True).subs(point), sympy.Rational(one["amount"])
    assert found["verdict"] == "refuted"
    assert 0 < amount <= true <= amount * (1 + sympy.Rational(1, 10**10))
    assert one["exact"] == (true == amount) == ("at least" not in one["sentence"])
    assert abs(point.get("d", 0)) <= sympy.Rational(1, 10)
    assert condition != "alive B_1" or abs(point["x"]) > sympy.Rational(3, 10)


@pytest.mark.parametrize(
    ("spec", "candidate", "words"),
    [
        (flow("-x", None), given("kbc", "x^2"), "continuous time; use bc, chain, invariant"),
        (document("sin(x)", None), given("kibc1", "x^2", k=2), "functions or guards; use bc"),
        (document("x/2", None, **GOAL), X2, "a goal with a deadline; use chain"),
        (document("sin(x + w)"), X2, "no family does alone"),
        (document("x/2", None, **GOAL | LINE), given("decay", "x^2"), "'beta' is missing"),
        (document("x/2", None, 1, **GOAL), given("chain", "x^2", "x^2"), "up to the horizon"),
        (flow("-x", None, None), given("chain", "x^2", "x^2"), "'alpha' is missing"),
        (flow("-x", None), given("chain", *["x^2"] * 4, k=2), "wrong number of functions"),
    ],
)
def test_claims_that_make_no_sense(tmp_path, spec, candidate, words):
    result = run(tmp_path, spec, candidate)
    assert result.exit_code == 2
    assert "given.json" in result.stderr
    assert words in " ".join(result.stderr.split())
