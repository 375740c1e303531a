"""Proved bounds against oracles that share no code with the product, on seeded random systems.

`scripts/random-systems` runs the same trials on many more seeds.
"""

from dataclasses import replace
from zlib import crc32

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import multivariate_normal

import bcverify
from bcverify.methods.polynomial.check.families.scheme import Family
from bcverify.model.interval import point
from bcverify.model.operators import Generator
from bcverify.model.problem import Problem
from bcverify.model.system import System
from bcverify.rules import Confinement, Failures
from tests.cases.support import search
from tests.cases.trials import draw, run

PATIENCE = 12
"""How many systems may be drawn to find one that shows something."""
PLAIN = {"size": 1, "noisy": True, "finite": True, "terms": ["polynomial"]}
TWO, SURE, FOR_EVER = {"size": 2}, {"noisy": False}, {"finite": False}
STOP, UNSAFE, ASSUME = ({"on_exit": rule} for rule in ("stop", "unsafe", "assume"))


def has(*terms):
    return {"terms": list(terms)}


# The kind of system, the method, and how the system differs from a plain one.
CASES = [
    ("polynomial", "bc", FOR_EVER | UNSAFE),
    ("polynomial", "ibc", TWO | STOP),
    ("polynomial", "kbc", UNSAFE),
    ("polynomial", "kibc1", FOR_EVER | STOP),
    ("polynomial", "kibc2", STOP),
    ("polynomial", "chain", TWO | FOR_EVER | UNSAFE),
    ("models", "search", has("guard", "disturbance") | STOP),
    ("models", "search", has("other noise inside") | UNSAFE),
    ("models", "ibc", has("function") | ASSUME),
    ("models", "invariant", has("disturbance") | SURE),
    ("models", "whole", has("function", "finite noise inside") | UNSAFE),
    ("models", "whole", has("guard") | FOR_EVER | STOP),
    ("models", "regions", has("guard") | TWO),
    ("models", "starts", has("finite noise inside")),
    ("models", "failures", has("disturbance") | UNSAFE),
    ("models", "projection", has("function") | TWO),
    ("models", "confinement", has("guard")),
    ("models", "region", has("function")),
    ("goal", "search", has("guard")),
    ("goal", "whole", has("function") | FOR_EVER),
    ("goal", "regions", has("disturbance")),
    ("goal", "starts", has("finite noise inside")),
    ("goal", "failures", {}),
    ("goal", "projection", TWO),
    ("goal", "confinement", {}),
    ("goal", "region", has("guard") | SURE),
    ("flow", "search", STOP),
    ("flow", "whole", has("function") | UNSAFE),
    ("flow", "whole", FOR_EVER | STOP),
    ("flow", "whole", TWO | SURE),
    ("flow", "starts", has("guard")),
    ("flow", "region", has("disturbance")),
    ("flow-goal", "whole", has("guard")),
    ("flow-goal", "region", has("function") | FOR_EVER),
    ("flow-goal", "failures", has("disturbance")),
]


def trials(kind, method, changes):
    first = crc32(f"{kind} {method} {sorted(changes.items())}".encode())
    for seed in range(first, first + PATIENCE):
        yield run(*draw(seed, kind, method, **PLAIN | changes))


@pytest.mark.parametrize(("kind", "method", "changes"), CASES)
def test_no_bound_is_above_the_truth(kind, method, changes):
    """A trial says something only if the method proves a bound, and if runs can fail."""
    for trial in trials(kind, method, changes):
        assert not trial.is_false, trial
        used = method in (*trial.uses, "search", "whole")
        if trial.bound and used and (trial.truth.value < 0.99 or changes.get("noisy") is False):
            return
    pytest.fail("no system got a proof of this form")


@pytest.mark.parametrize("seed", range(6))
def test_sums_of_tails_against_simulation(seed):
    trial = run(*draw(seed, "linear"))
    assert not trial.is_false, trial
    assert trial.uses == {"gaussian"} and trial.truth.value < 0.999


def test_a_sum_of_tails_against_the_joint_normal_law():
    a, covariance, start = np.array([[0.6, -0.7], [0.7, 0.6]]), [[0.09, 0.03], [0.03, 0.04]], [1, 0]
    noise = {"distribution": "normal", "mean": [0, 0], "covariance": covariance}
    spec = {
        "dynamics": {"x": "0.6*x - 0.7*y + u", "y": "0.7*x + 0.6*y + v"},
        "noise": {"u, v": noise},
        "sets": {"state": {"x": [-1.2, 1.2], "y": [-1.3, 1.3]}, "initial": {"x": 1, "y": 0}},
        "on_exit": "unsafe",
        "horizon": 2,
    }
    effects = np.block([[np.eye(2), 0 * a], [a, np.eye(2)]])
    joint = effects @ np.kron(np.eye(2), covariance) @ effects.T
    law, ends = multivariate_normal([*a @ start, *a @ a @ start], joint, seed=0), [1.2, 1.3] * 2
    risk = 1 - law.cdf(ends, lower_limit=np.negative(ends))
    proved = float(1 - search(bcverify.load(spec, family="gaussian")).bound)
    assert 0.01 < risk - 1e-4 <= proved <= 2 * risk


def _timeless(self, *arguments, scheme=Family.scheme):
    return replace(scheme(self, *arguments), floor=None)


def _held_still(self):
    first = len(self.variables) + len(self.draws)
    return {i: point(fmpq(0)) for i in range(first, len(self.names))}


def _without_shocks(self, parts=Generator._parts.func):
    drift, _, jumps = parts(self)
    return drift, [], jumps


# What is replaced, by what, and the trials that must notice.
FAULTS = {
    "exits are free": (Problem, "failing_faces", property(lambda _: ()), "models", "whole", UNSAFE),
    "disturbances are 0": (
        *(System, "ranges", property(_held_still)),
        *("models", "whole", has("disturbance") | SURE),
    ),
    "tails are free": (Confinement, "tails", lambda *_: fmpq(0), "models", "confinement", {}),
    "one failure counts": (Failures, "risk", lambda *a: min(a[2]), "models", "failures", UNSAFE),
    "lateness is free": (Family, "scheme", _timeless, "goal", "whole", {}),
    "no Itô term": (Generator, "_parts", property(_without_shocks), "flow", "whole", {}),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_an_unsound_checker_is_noticed(fault, monkeypatch):
    monkeypatch.setattr(*FAULTS[fault][:3])
    assert any(trial.is_false for trial in trials(*FAULTS[fault][3:]))
