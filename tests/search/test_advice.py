"""The advice after a search fits what the search did."""

from pathlib import Path

import pytest

import bcverify
from bcverify.search.advice import Ending
from bcverify.search.planner import Planner
from bcverify.spec.reader import spec_from_data
from bcverify.workers.executor import InProcess, WorkerFailed
from tests.support.commands import SLOW, small, write
from tests.support.specs import document, searched


def advice(spec):
    result = searched(spec_from_data(spec, "test"))
    return result.attempts, " ".join(result.notes)


def test_too_many_modes_are_named(monkeypatch):
    monkeypatch.setattr("bcverify.methods.polynomial.find.sos.cases.MAX_MODES", 1)
    attempts, said = advice(document("abs(x)/2 + w/10"))
    assert not attempts
    assert said.startswith("No polynomial template was tried: the number of modes")


def test_too_many_states_are_named():
    sets = {"state": {"x": [-2, 2]}, "initial": {"x": 0}, "goal": {"x": [1, 2]}}
    spec = document("x^2/9 + 1 + w/10", on_exit="unsafe") | {
        "sets": sets,
        "vectors": {"x": 70, "w": 70},
    }
    attempts, said = advice(spec)
    assert not attempts and "at most 64 states" in said and "Larger" not in said


def test_templates_past_the_budget_are_not_said_to_have_stopped_helping(monkeypatch):
    monkeypatch.setattr("bcverify.search.settings.ONE_STATE_BUDGET", 0.01)
    attempts, said = advice(document("x^2/9 + w/10"))
    assert not attempts and said.startswith("Even the smallest polynomial template is past")


def test_a_time_limit_names_the_attempt_that_took_too_long():
    result = bcverify.synthesize(
        bcverify.load(write(Path("slow.yaml"), SLOW), degree=10), time_limit=1
    )
    assert "(chain, degree 10, ell 3, k 1) did not end in time" in result.notes[1]


@pytest.mark.parametrize(
    ("target", "cut", "said"),
    [
        ("0.99999999", Ending.TIME_LIMIT, ("The search had more to try. Give it a longer",)),
        (None, Ending.TIME_LIMIT, ("A longer --time-limit may give a higher bound.",)),
        ("0.99999999", Ending.INTERRUPTED, ()),
    ],
)
def test_a_search_that_is_cut_after_a_proof(target, cut, said):
    planner = Planner(bcverify.load(small("small.yaml"), degree="2,4", target=target))
    while not planner.best:
        planner.record(planner.upcoming()[0](1))
    notes = planner.result(cut=cut).notes
    assert len(notes) == len(said) and all(map(str.startswith, notes, said))


def test_a_task_that_fails_and_is_no_attempt_is_told(monkeypatch):
    def collect(ticket):
        if ticket.answer is None:
            raise WorkerFailed("the worker ended unexpectedly")
        return ticket.answer

    monkeypatch.setattr(type(InProcess().start(int, int)), "collect", collect)
    (note,) = bcverify.synthesize(small("small.yaml")).notes
    assert note == "The search tried to find a run that fails, but the worker ended unexpectedly."
