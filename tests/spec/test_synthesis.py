"""Specs as people write them, through the search and back from the written report."""

import json
import re
from functools import cache

import pytest
import yaml

from bcverify.spec.reader import parse_spec
from tests.cases.support import search
from tests.spec.base import BASE, DYNAMICS, HORIZON, INITIAL, NORMAL, STATE, UNSAFE, edited


@cache
def bound(text, degree=4):
    spec = parse_spec(
        text, "base.yaml", {"family": "chain", "degree": f"{degree}", "ell": "1", "k": "1"}
    )
    return float(search(spec).bound)


def moved(unit, origin):
    """The base problem in the variable origin + unit · x."""

    def box(low, high):
        return f"{{x: [{origin} + {low}*{unit}, {origin} + {high}*{unit}]}}"

    return edited(
        *(DYNAMICS, f"{origin} + 0.5*(x - {origin}) + 0.1*{unit}*w"),
        *(STATE, box(-2, 2), INITIAL, box(-0.1, 0.1), UNSAFE, box(1, 2)),
    )


SAME = {
    "units of 1e6": moved("1e6", 0),
    "units of 1e-6": moved("1e-6", 0),
    "shifted by 300": moved(1, 300),
    **{
        f"named {name}": re.sub(r"\bx\b", name, BASE)
        for name in ("E", "I", "N", "lambda", "gamma", "on", "y", "θ")
    },
    "1e-1": BASE.replace("0.1", "1e-1"),
    "1/10": BASE.replace("0.1", "1/10"),
    "an inequality twice": edited(UNSAFE, "{where: [x >= 1, x <= 2, x >= 1]}"),
    "unused noise": edited(NORMAL, f"{NORMAL}\n  v: {{distribution: exponential, rate: 2}}"),
    "pasted": edited(DYNAMICS, "x − 0.5×x + 0.1·w + 0*x²", UNSAFE, "{where: 1 ≤ x ≤ 2}"),
    "Normal": edited("normal", "Normal"),
    "gaussian": edited("normal", "gaussian"),
    "byte-order mark and CRLF": "\ufeff" + BASE.replace("\n", "\r\n"),
    "json": json.dumps(yaml.safe_load(BASE)),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_bound(name):
    assert bound(BASE) >= 0.996
    assert bound(SAME[name]) == pytest.approx(bound(BASE), abs=1e-5)


SECOND_STATE = edited(DYNAMICS, f"{DYNAMICS}\n  y: y/2", STATE, "{x: [-2, 2], y: [-1, 1]}")

# The least bound of each is 0, or one that a multiple of x^2 or a constant already gives.
RESULTS = {
    "x: 0": (edited(DYNAMICS, "0"), 4, 0.99),
    "an initial point": (edited(INITIAL, "{x: 0}"), 4, 0.89),
    "horizon 0": (edited(HORIZON, "horizon: 0"), 4, 0.99),
    "degree 1": (BASE, 1, 0),
    "degree 3": (BASE, 3, 0.89),
    "degree 5": (BASE, 5, 0.89),
    "cubic dynamics": (edited(DYNAMICS, f"{DYNAMICS} - 0.1*x^3"), 3, 0.89),
    "x^3 >= 1": (edited(UNSAFE, "{where: [x^3 >= 1]}"), 2, 0.89),
    "x^4 >= 1": (edited(UNSAFE, "{where: [x^4 >= 1]}"), 2, 0.89),
    "a second state": (SECOND_STATE, 4, 0.89),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_and_no_crash(name):
    text, degree, least = RESULTS[name]
    assert least <= bound(text, degree) <= 1
