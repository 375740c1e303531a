"""One trial: a random system, a cheap proof of it, and that proof's bound beside the truth."""

import random
import re
from dataclasses import dataclass

import bcverify
from bcverify.methods.polynomial.check.certificate import Certificate
from bcverify.proof.node import Inference
from bcverify.report.result import Outcome
from tests.cases.effort import cut_short, read_back
from tests.cases.forcing import FORCED, forced
from tests.cases.linear_systems import random_linear_system
from tests.cases.systems import System, random_system
from tests.oracles.model import Model, Truth
from tests.oracles.runs import simulation
from tests.oracles.truth import truth_of

MIX = ["models", "goal", "models", "flow", "models", "flow-goal"] * 3 + ["models", "models"]
MIX[-3] = "polynomial"
"""The kinds of system, which the seeds take in turn."""
_ALWAYS = ["whole", "whole", "starts", "failures", "region"]
_IN_STEPS = [*_ALWAYS, "search", "search", "projection", "confinement", "regions"]
METHODS = {
    "models": [*_IN_STEPS * 2, "bc", "bc", "ibc", "chain", "invariant"],
    "polynomial": ["search", "bc", "ibc", "kbc", "kibc1", "kibc2", "chain", "invariant"],
    "goal": [*_IN_STEPS, "decay"],
    "linear": ["gaussian"],
    "flow": [*_ALWAYS * 3, "search", "search", "bc", "invariant"],
    "flow-goal": [*_ALWAYS * 3, "search", "search", "decay"],
}
"""For each kind of system, the ways to prove it. The kinds are safety in discrete time with
functions, guards or disturbances; the same with none of them; a goal in discrete time; linear
systems with normal noise; safety in continuous time; and a goal in continuous time."""
NEEDS = {
    "projection": {"size": 2},
    "confinement": {"shocks": True, "finite": True, "noisy": True},
    "invariant": {"noisy": False},
    "decay": {"finite": True},
}
"""What a system must have for the method to be of use."""
TEMPLATES = {
    "bc": {},
    "ibc": {"ell": 2},
    "kbc": {"k": 2},
    "kibc1": {"ell": 1, "k": 2},
    "kibc2": {"ell": 1, "k": 2, "beta": 0.5},
    "chain": {"ell": 3, "k": 2},
    "invariant": {},
    "decay": {},
}


@dataclass(frozen=True)
class Trial:
    """`uses` names the rules and families in the proof, and `regions` if a function has one."""

    system: System
    method: str
    bound: float
    refuted: bool
    truth: Truth
    uses: frozenset

    @property
    def is_false(self):
        wrongly_refuted = self.refuted and self.truth.value > self.truth.margin
        return wrongly_refuted or self.bound > self.truth.value + self.truth.margin

    @property
    def is_useful(self):
        return self.bound > 0 and self.bound >= self.truth.value / 2


def draw(seed, kind=None, method=None, **fixed):
    """A system, and how to prove it: by the search, by a named family, or as in `forcing`."""
    kind, rng = kind or MIX[seed % len(MIX)], random.Random(seed)
    method = method or rng.choice(METHODS[kind])
    if kind == "linear":
        return random_linear_system(seed), method
    if method in ("projection", "confinement"):  # neither covers `on_exit: assume`
        fixed = {"on_exit": rng.choice(["stop", "unsafe"])} | fixed
    fixed = {"inner_noise": method not in FORCED} | NEEDS.get(method, {}) | fixed
    return random_system(seed, kind, **fixed), method


def run(system, method):
    dear = _is_dear(system)
    degree = 4 if dear or method.startswith("k") else 6
    if method in FORCED:
        spec = bcverify.load(system.spec)
        found = forced(spec.problem, method, degree, system.spread)
    elif method == "search":
        found = cut_short(spec := bcverify.load(system.spec), attempts=1 if dear else 2)
    elif method == "gaussian":
        found = cut_short(spec := bcverify.load(system.spec, family=method))
    else:
        spec = bcverify.load(system.spec, family=method, degree=degree, **TEMPLATES[method])
        found = cut_short(spec, attempts=2 if method in ("invariant", "decay") else 1)
    assert not [a.reason for a in found.attempts if a.outcome is Outcome.ERROR]
    result = read_back(spec, found)
    root = result.best and result.best.node
    uses = frozenset(_uses(root) if result.bound else ())
    refuted = result.status == "refuted"
    # A sum of tails can be so near the truth that a grid's margin would hide a fault.
    truth = simulation(Model(system.spec)) if system.kind == "linear" else truth_of(system.spec)
    return Trial(system, method, float(result.bound), refuted, truth, uses)


def _is_dear(system):
    """Whether its modes have more than two variables. A band and a disturbance each add one."""
    spec = system.spec
    banded = re.findall(r"sin|cos|tan|exp|log|sqrt|/\(|\^\(", str(spec["dynamics"]))
    return len(spec["dynamics"]) > 1 or len(banded) + len(spec.get("disturbances", ())) > 1


def _uses(node):
    if isinstance(node, Inference):
        yield node.rule.name
        for part in node.parts:
            yield from _uses(part)
    elif isinstance(node, Certificate):
        yield from [node.family] + ["regions"] * bool(node.cover.regions)
    else:
        yield "gaussian"
