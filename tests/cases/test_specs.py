"""Every shipped spec reaches its target with no settings given."""

import pytest

from tests.cases.support import SPECS, exact, load, solve

# A file's target may be raised, and must not fall below these.
LEAST_TARGETS = {
    "example-1d": 0.99999,
    "lotka-volterra": 0.999,
    "predator-prey-4d": 0.9997,
    "protect-det-dc-motor": 1,
    "protect-det-two-room": 1,
    "protect-room-1d": 0.99999,
    "protect-room-3d": 0.99999999,
    "protect-two-tanks": 0.9999999,
    "protect-van-der-pol": 0.97,
    "sbjl-contraction": 0.997,
    "sbjl-room-3d": 0.2,
    "sbjl-two-tank": 0.9999,
    "alternating": 0.999,
    "base": 0.9999,
    "deterministic": 1,
    "linear-6d": 0.998,
    "multiplicative": 0.9998,
    "whole-line": 0.99,
}
LEFT_TO_THE_BENCHMARK = {"predator-prey-4d"}


@pytest.mark.parametrize("name", sorted({*SPECS, *LEAST_TARGETS}))
def test_it_has_a_target(name):
    target = load(name).target
    assert target is not None
    assert exact(target) >= exact(LEAST_TARGETS.get(name, 0))


@pytest.mark.parametrize("name", sorted(set(SPECS) - LEFT_TO_THE_BENCHMARK))
def test_the_default_search_reaches_the_target(name):
    result = solve(name)
    assert result.status == "proved"
    assert result.bound >= load(name).target
