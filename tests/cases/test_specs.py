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
    "protect-van-der-pol": 0.999,
    "sbjl-contraction": 0.9996,
    "sbjl-room-3d": 0.71,
    "sbjl-two-tank": 0.9999,
    "alternating": 0.999,
    "base": 0.9999,
    "deterministic": 1,
    "linear-6d": 0.998,
    "multiplicative": 0.9998,
    "whole-line": 0.99,
    **dict.fromkeys(["pendulum", "fishery", "queue", "room-ring", "brownian"], 0.99),
    **dict.fromkeys(["wide-state-set", "long-horizon", "imdp-ring-7d", "spring-ring"], 0.999999999),
    **dict.fromkeys(["cubic-basin", "bounded-noise", "bounded-noise-logistic", "sure-safety"], 1),
    **dict.fromkeys(["identity-map", "rotation", "fossil-ct-pendulum-reach"], 1),
    **{name: 1 for name in SPECS if name.startswith("protect-ct-det-")},
    "gust": 0.999,
    "lucid-barr2": 0.995,
    "lucid-barr3": 0.9999,
    "two-wells": 0.9998,
    "stochy-scaling-12d": 0.82,
    "thin-unsafe-set": 0.9996,
    "protect-ct-room-1d": 0.999999,
    "protect-ct-linear-2d-as-coded": 0.9998,
    "protect-ct-nonlinear-2d-as-coded": 0.9,
    "protect-ct-hi-ord-4d-as-coded": 0.9995,
    "settle": 0.98,
    "imdp-switched-reach": 0.74,
    "sumi-ct-gbm-reach": 0.9999,
}
LEFT_TO_THE_BENCHMARK = {"predator-prey-4d", "lucid-barr2", "lucid-barr3", "torricelli"}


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
