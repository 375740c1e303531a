"""What is said after a search, for systems whose truth is plain."""

import pytest
from flint import fmpq

from bcverify.proof.checker import Proof
from bcverify.search.diagnosis import diagnose
from bcverify.search.result import Result
from tests.support.specs import problem

LEAKY = {"dynamics": "x - 1 + w/10"}


def said(bound=None, target=None, **options):
    proof = Proof(fmpq(bound), None) if bound else None
    return " ".join(diagnose(Result(problem(**options), proof=proof), target and fmpq(target)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dynamics": "x + 0.2 + w/100"}, "The system looks unsafe"),
        ({"dynamics": "x + 0.2", "noise": None, "horizon": None}, "The system looks unsafe"),
        ({}, "The proof looks too weak"),
        ({"horizon": None}, "Simulation cannot tell"),
        ({"horizon": 10**6}, "Simulation cannot tell"),
        ({"dynamics": "w", "horizon": 1, "bound": "1/2", "target": "99/100"}, "out of reach"),
        ({"bound": "1/2", "target": "99/100"}, "The proof looks too weak"),
        ({**LEAKY, "bound": "9/10"}, "100% of runs left the state set"),
        ({**LEAKY, "bound": "9/10", "on_exit": "assume"}, "takes to be impossible"),
        (LEAKY, "100% of runs left the state set"),
    ],
)
def test_verdicts(options, words):
    assert words in said(**options)


def test_unbounded_time_is_not_called_safe_from_finitely_many_steps():
    text = said(horizon=None)
    assert "too weak" not in text
    assert "even 0" in text


def test_starts_whose_runs_end_do_not_hide_those_whose_runs_go_on():
    """From 0.9 every run leaves at once; from 0 it stays."""
    text = said(dynamics="-4*x^2 + w/1000", horizon=None, initial=[{"x": 0}, {"x": 0.9}])
    assert "Simulation cannot tell" in text


@pytest.mark.parametrize(
    "options",
    [
        {"bound": "9/10"},
        {**LEAKY, "bound": "9/10", "on_exit": "unsafe"},
        {"noise": {"distribution": "moments", "moments": [0, 1]}},
    ],
)
def test_nothing_to_add(options):
    assert said(**options) == ""


def test_a_refuted_problem_needs_no_simulation():
    assert diagnose(Result(problem(initial={"x": [0, 1]}), counterexample=(fmpq(1),))) == []
