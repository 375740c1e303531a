"""A problem shows its traits, and each family and rule refuses those that it does not list."""

from dataclasses import replace

import pytest
from flint import fmpq

from bcverify.methods.gaussian.check.tails import Tails
from bcverify.methods.polynomial.check.certificate import Certificate, Cover
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.tables import family_names
from bcverify.model.errors import Rejected
from bcverify.model.traits import Trait
from bcverify.proof.node import Inference
from bcverify.proof.tree import check_tree
from bcverify.rules import RULES
from bcverify.spec.reader import spec_from_data

NORMAL = {"distribution": "normal", "mean": 0, "std": 1}
COIN = {"distribution": "bernoulli", "p": 0.5}
LOGNORMAL = {"distribution": "lognormal", "log_mean": 0, "log_std": 1}
GOAL = {"x": [1, 2]}


def problem(dynamics="x/2", w=None, state=(-2, 2), goal=None, **keys):
    """Nothing can fail in it, unless `on_exit` is given."""
    sets = {"state": {"x": list(state)}, "initial": {"x": 0}, "unsafe": {"x": -2}}
    spec = {"dynamics": {"x": dynamics}, "sets": sets | ({"goal": goal} if goal else {})}
    spec |= {"horizon": 3} | ({"noise": {"w": w}} if w else {}) | keys
    found = spec_from_data(spec, "test").problem
    return found if keys.get("on_exit") == "unsafe" else replace(found, unsafe=(), faces=())


FLOW, PUSH = {"time": "continuous"}, {"disturbances": {"d": [0, 1]}}
EXAMPLES = [
    (problem(), ""),
    (problem(w=NORMAL, **PUSH), ""),
    (problem("x + w", NORMAL | {"std": 0}), ""),
    (problem("x + w", NORMAL), "NOISE"),
    (problem("x + w", COIN), "NOISE NON_NORMAL"),
    (problem("x + w", {"distribution": "moments", "moments": [0, 1]}), "NOISE NON_NORMAL"),
    (problem("x + w", LOGNORMAL), "NOISE NON_NORMAL IRRATIONAL_NOISE"),
    (problem("x*w", NORMAL), "NOISE NONLINEAR"),
    (problem("w^2", NORMAL), "NOISE NONLINEAR"),
    (problem("abs(w)", NORMAL), "NOISE INNER_NOISE NONLINEAR MODES"),
    (problem("if(x >= w, 0, 1)", NORMAL), "NOISE INNER_NOISE NONLINEAR MODES"),
    (problem("if(x >= 0, sin(w), 1)", NORMAL), "NOISE INNER_NOISE NONLINEAR MODES"),
    (problem("abs(if(x >= 0, w, 1))", NORMAL), "NOISE INNER_NOISE NONLINEAR MODES"),
    (problem("if(x >= 0, w, 1)", NORMAL), "NOISE NONLINEAR MODES"),
    (problem("abs(x + w)", COIN), "NOISE NON_NORMAL NONLINEAR MODES"),
    (problem("x + d", **PUSH), "DISTURBANCES"),
    (problem("x*d", **PUSH), "DISTURBANCES NONLINEAR"),
    (problem("x + u", inputs={"u": [0, 1]}), "INPUTS"),
    (problem("x + t", clock="t"), ""),
    (problem(clock="t", horizon="inf", goal=GOAL, **FLOW), "GOAL EVENTUALLY UNBOUNDED CONTINUOUS"),
    (problem("x^2"), "NONLINEAR"),
    (problem("sin(x)"), "NONLINEAR MODES"),
    (problem("abs(atan2(x, x^2 - 1))"), "NONLINEAR MODES OPAQUE"),
    (problem("atan2(x, x + 3)"), "NONLINEAR MODES"),
    (problem("interp(x, a, a)", parameters={"a": [0, 1]}), "NONLINEAR MODES OPAQUE"),
    (problem("pi*x"), "CONSTANTS"),
    (problem(**FLOW), "CONTINUOUS"),
    (problem("w", {"process": "wiener"}, **FLOW), "CONTINUOUS NOISE"),
    (problem("w", {"process": "poisson", "rate": 1}, **FLOW), "CONTINUOUS NOISE NON_NORMAL JUMPS"),
    (problem(horizon="inf"), "UNBOUNDED"),
    (problem(horizon=0, goal=GOAL), "GOAL DEADLINE"),
    (problem(horizon="inf", goal=GOAL), "GOAL EVENTUALLY UNBOUNDED"),
    (replace(problem(goal=GOAL), must_arrive=False), "GOAL"),
    (problem(state=(-2, "inf"), goal=GOAL), "GOAL DEADLINE"),
    (problem(goal=GOAL, **FLOW), "GOAL DEADLINE CONTINUOUS"),
    (problem(horizon="inf", goal=GOAL, **FLOW), "GOAL EVENTUALLY UNBOUNDED CONTINUOUS"),
    (problem(state=(-2, "inf"), goal=GOAL, **FLOW), "GOAL DEADLINE CONTINUOUS BLOW_UP"),
    (
        problem(state=(-2, "inf"), horizon="inf", goal=GOAL, **FLOW),
        "GOAL EVENTUALLY UNBOUNDED CONTINUOUS BLOW_UP",
    ),
    (replace(problem(on_exit="unsafe"), unsafe=()), "FAILURES"),
    (replace(problem(on_exit="unsafe"), faces=()), "FAILURES"),
    (problem(on_exit="assume"), "ASSUMPTION"),
    (problem(on_exit="assume", **FLOW), "ASSUMPTION CONTINUOUS"),
]

_K_STEPS = "INNER_NOISE DISTURBANCES MODES CONSTANTS CONTINUOUS GOAL"
REFUSED = {
    "bc": "INNER_NOISE DEADLINE BLOW_UP",
    "ibc": "INNER_NOISE DEADLINE CONTINUOUS",
    "kbc": _K_STEPS,
    "kibc1": _K_STEPS,
    "kibc2": _K_STEPS,
    "chain": "INNER_NOISE BLOW_UP",
    "invariant": "NOISE DEADLINE EVENTUALLY",
    "decay": "INNER_NOISE UNBOUNDED BLOW_UP FAILURES ASSUMPTION",
    "gaussian": "NON_NORMAL NONLINEAR CONTINUOUS UNBOUNDED",
    "starts": "",
    "failures": "",
    "projection": "BLOW_UP ASSUMPTION",
    "confinement": "CONTINUOUS ASSUMPTION",
    "region": "",
}
"""What the written proofs leave out, apart from traits that come only with one of these."""


def named(text):
    return {Trait[name] for name in text.split()}


def test_every_trait_family_and_rule_is_tested():
    assert set().union(*(named(traits) for _, traits in EXAMPLES)) == set(Trait)
    assert set(REFUSED) == {*family_names(), *RULES}


@pytest.mark.parametrize(("example", "traits"), EXAMPLES, ids=[traits for _, traits in EXAMPLES])
def test_a_problem_shows_its_traits(example, traits):
    assert example.traits == named(traits)


def unfinished(name):
    """A node that is rejected for one reason or another."""
    if name in RULES:
        return Inference(
            RULES[name](None if name == "starts" else ()), (Tails((), -1, None, fmpq(0)),) * 9
        )
    if name == "gaussian":
        return Tails((), -1, None, fmpq(0))
    return Certificate(name, Shape(-1), Cover(), {}, {}, ())


@pytest.mark.parametrize("name", REFUSED)
def test_what_a_proof_does_not_cover_is_refused_and_nothing_else(name):
    everywhere = "INPUTS" if name in RULES else "INPUTS IRRATIONAL_NOISE OPAQUE"
    for example, traits in EXAMPLES:
        with pytest.raises(Rejected) as error:
            check_tree(example, unfinished(name))
        refused = f"{name} does not cover" in str(error.value)
        assert refused == bool(named(traits) & named(f"{REFUSED[name]} {everywhere}")), traits
