"""Which rules the default search reaches for, and what the proofs that it builds share."""

from collections import Counter

import bcverify
from bcverify.proof.node import Inference
from bcverify.rules import Confinement, Failures, Projection, Starts
from tests.cases.support import exact, load, search


def nodes(checked):
    yield checked
    for part in checked.parts:
        yield from nodes(part)


def rules_of(result):
    found = (c.node for c in nodes(result.tree)) if result.tree else ()
    return Counter(type(node.rule) for node in found if isinstance(node, Inference))


def ring(size, loss="0.2"):
    return {
        "vectors": {"x": {"size": size, "ring": True}, "w": size},
        "dynamics": {"x": f"(0.7 - {loss})*x[i] - 0.1*x[i]^3 + 0.02*(x[i-1] + x[i+1]) + w[i]"},
        "noise": {"w": {"distribution": "normal", "mean": 0, "std": 0.1}},
        "sets": {"state": {"x": [-1, 1]}, "initial": {"x": [-0.1, 0.1]}},
        "horizon": 10,
        "on_exit": "unsafe",
        "target": 0.99,
    }


def test_equal_parts_of_a_network_are_solved_and_stored_once():
    large = search(bcverify.load(ring(24)))
    assert exact(large.bound) >= exact(0.99)
    assert (rules_of(large)[Failures], rules_of(large)[Projection]) == (1, 24)
    assert len({id(c.node) for c in nodes(large.tree) if not c.parts}) == 1
    assert {attempt.part for attempt in large.attempts} == {"failures 0, projection"}


def test_parts_that_differ_start_from_the_template_that_served_the_first():
    result = search(bcverify.load(ring(12, "0.2 - i/1000")))
    assert exact(result.bound) >= exact(0.99)
    assert len({id(c.node) for c in nodes(result.tree) if not c.parts}) == 12
    first, *others = Counter(attempt.part for attempt in result.attempts).values()
    assert first > 1 and max(others) < first


def test_starts_that_lie_apart_get_a_certificate_each():
    settings = {"family": "bc", "degree": 4}
    spec = {
        "dynamics": {"x": "x + 0.2*(x - x^3) + w"},
        "noise": {"w": {"distribution": "normal", "mean": 0, "std": 0.02}},
        "sets": {
            "state": {"x": [-1.5, 1.5]},
            "initial": [{"x": [-1.05, -0.95]}, {"x": [0.95, 1.05]}],
            "unsafe": {"x": [-0.2, 0.2]},
        },
        "horizon": 20,
    }
    whole, cut = (
        search(bcverify.load(spec | {"search": settings | {"refine": refine}}))
        for refine in (False, True)
    )
    assert not rules_of(whole) and rules_of(cut)[Starts]
    assert cut.bound > whole.bound


def test_bounded_noise_that_cannot_reach_a_failure_is_confined():
    sets = {"state": {"x": [-2, 2]}, "initial": {"x": [-0.1, 0.1]}, "unsafe": {"x": [1, 2]}}
    noise = {"w": {"distribution": "uniform", "low": -0.3, "high": 0.3}}
    result = search(bcverify.load({"dynamics": {"x": "x/2 + w"}, "noise": noise, "sets": sets}))
    assert result.bound == 1 and rules_of(result)[Confinement] == 1


def test_a_horizon_proves_no_less_than_unbounded_time():
    assert search(load("bounded-noise", horizon=10**9)).bound == 1
