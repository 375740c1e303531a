"""The solver as adversary: no family may beat a probability that is known by enumeration."""

from fractions import Fraction

import pytest

import bcverify

HALF, RARE = Fraction(1, 2), Fraction(1, 50)

# Each has the step, P(w = 1), the sets, on_exit, the horizon, and the true probability of safety.
PROBLEMS = {
    # The first jump fails, and lands outside X.
    "sticks out": (
        "3*w",
        RARE,
        {"state": {"x": [-1, 1]}, "initial": {"x": 0}, "unsafe": {"x": [3, 4]}},
        "stop",
        4,
        (1 - RARE) ** 4,
    ),
    # The first jump lands in a hole of X, and the next step is back in X.
    "hole": (
        "w - 1",
        RARE,
        {"state": {"x": [-1, 1], "where": "x^2 >= 1/4"}, "initial": {"x": -1}},
        "unsafe",
        4,
        (1 - RARE) ** 4,
    ),
    # 0 goes to -1 or 1, -1 goes to 1, and the failed run goes on to 3, outside X.
    "leaves after failing": (
        "(2*w - 1)*(1 - x^2) + 2*x^2 + x",
        HALF,
        {"state": {"x": [-1, 1]}, "initial": {"x": 0}, "unsafe": {"x": 1}},
        "stop",
        2,
        0,
    ),
    # Only the last step of the horizon can fail, and only after three jumps.
    "last step": (
        "x + w",
        HALF,
        {"state": {"x": [0, 3]}, "initial": {"x": 0}, "unsafe": {"x": 3}},
        "stop",
        3,
        1 - HALF**3,
    ),
    # Without noise, any bound above 0 would be rounded up to 1.
    "certain": (
        "x + w",
        1,
        {"state": {"x": [0, 3]}, "initial": {"x": 0}, "unsafe": {"x": 3}},
        "stop",
        3,
        0,
    ),
    # The starts near 1/3 are outside X, and too few for the reader's grid to find.
    "starts outside": (
        "-1 + w/4",
        HALF,
        {"state": {"x": [-1, 1], "where": "(x - 1/3)^2 >= 1e-6"}, "initial": {"x": [0, 1]}},
        "unsafe",
        2,
        0,
    ),
}
TEMPLATES = {
    "ibc": {"ell": 1, "alpha": 2},
    "kbc": {"k": 3},
    "kibc1": {"ell": 1, "k": 2, "alpha": 0.5},
    "kibc2": {"ell": 2, "k": 2, "alpha": 0.5, "beta": 2},
    "chain": {"ell": 2, "k": 2},
}


def bound(name, **search):
    step, p, sets, on_exit, horizon, _ = PROBLEMS[name]
    spec = {
        "dynamics": {"x": step},
        "noise": {"w": {"distribution": "bernoulli", "p": p}},
        "sets": sets,
        "on_exit": on_exit,
        "horizon": horizon,
        "search": {"degree": 4, "cover": "safe", **search},
    }
    return bcverify.synthesize(spec).bound_exact


@pytest.mark.parametrize("family", TEMPLATES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_no_bound_is_above_the_truth(name, family):
    found, truth = bound(name, family=family, **TEMPLATES[family]), PROBLEMS[name][-1]
    assert 0 < found <= truth or found == truth == 0


@pytest.mark.parametrize("name", ["sticks out", "hole"])
def test_a_function_for_each_time_comes_close_to_the_truth(name):
    truth = PROBLEMS[name][-1]
    assert truth - Fraction(1, 1000) < bound(name, family="chain", ell=4) <= truth
