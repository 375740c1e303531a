"""What is said after a search, for systems whose truth is plain."""

import json
import os
import signal
import time

import pytest
from flint import fmpq

from bcverify.proof.node import Checked
from bcverify.proof.refutation import Counterexample
from bcverify.report.result import Result
from bcverify.search import diagnosis
from bcverify.search.diagnosis import diagnose
from bcverify.simulation.runs import Allowance
from bcverify.spec.reader import spec_from_data
from bcverify.workers.limit import TimeLimit
from tests.support.specs import document, invoke, problem, write

LEAKY = {"dynamics": "x - 1 + w/10"}
SLOW = {"dynamics": "x + 0.001 + 0.001*w", "horizon": 10_000, "initial": {"x": 0}}
GOAL = {"on_exit": "unsafe", "initial": {"x": 0}, "unsafe": None, "goal": {"x": [0.95, 2]}}
SMALL = ("--family", "bc", "--degree", 2)


def said(bound=None, target=None, **options):
    proof = Checked(None, None, 1 - fmpq(bound)) if bound else None
    return " ".join(diagnose(Result(problem(**options), whole=proof), target and fmpq(target)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dynamics": "x + 0.2 + w/100"}, "The system looks unsafe"),
        ({"dynamics": "x + 0.2", "noise": None, "horizon": None}, "The system looks unsafe"),
        ({}, "The proof looks too weak"),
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
    assert "Simulation cannot tell" in text
    assert "too weak" not in text
    assert "even 0" in text


def test_beside_a_proof_only_the_target_is_in_doubt():
    text = said("1/2", "99/100", horizon=None)
    assert "cannot tell if the target can be met" in text
    assert "even 0" not in text and "is safe" not in text
    text = said("1/10", "99/100", dynamics="1.1 + w/2", horizon=1)  # the truth is 0.46
    assert text.startswith("The target looks out of reach")


def test_a_fault_of_the_simulation_is_told_and_costs_nothing_else(monkeypatch):
    monkeypatch.setattr(diagnosis, "measure", lambda *_: [][0])
    assert "failed: IndexError" in said()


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
    start = Counterexample((fmpq(1),))
    assert diagnose(Result(problem(initial={"x": [0, 1]}), counterexample=start)) == []


def test_slow_exits_are_seen_after_a_proof():
    assert "100% of runs left the state set" in said(**SLOW, unsafe={"x": [3, 4]}, bound=1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dynamics": "x + 0.1 + w/10000", "horizon": 5}, "Not arriving is to blame"),
        ({"dynamics": "x + 0.1 + w/10000", "horizon": 5}, "try --horizon 10."),
        ({"dynamics": "x - 1 + w/100"}, "Failing is to blame"),
        ({"dynamics": "x - 1 + w/100"}, "A later deadline would not help"),
        ({"dynamics": "x/2 + w/100"}, "A later deadline may not be enough"),
        ({"dynamics": "x + 0.1 + w/10000"}, "The proof looks too weak"),
    ],
)
def test_what_is_to_blame_with_a_goal(options, words):
    assert words in said(**GOAL, **options)


def test_a_deadline_in_continuous_time():
    """x = 1 - exp(-t) arrives at t = ln 20 = 2.996."""
    spec = document("1 - x", None, 1, **GOAL) | {"time": "continuous"}
    text = " ".join(diagnose(Result(spec_from_data(spec, "test").problem)))
    assert 2.996 < float(text.split("--horizon ")[1].rstrip(".")) < 3.5


def synth(folder, spec, *options):
    result = invoke("synth", write(folder, "s.json", spec), "--json", *options)
    found = json.loads(result.stdout)
    return found["status"], " ".join(found["notes"])


def test_a_noiseless_system_gets_no_advice_about_noise(tmp_path):
    spec = document("x + 0.1", None, None, initial={"x": [0, 0.1]})
    result = invoke("synth", write(tmp_path, "s.json", spec))
    text = " ".join(result.stdout.split())
    assert result.exit_code == 1
    assert "refuted" in text and "has failed by step 10" in text
    assert "noise" not in text and "horizon" not in text


def test_synth_warns_of_slow_exits(tmp_path):
    spec = document(**SLOW, unsafe={"x": [3, 4]}) | {"target": 0.999}
    assert "100% of runs left the state set" in synth(tmp_path, spec, *SMALL)[1]


def test_synth_sees_a_slow_failure(tmp_path):
    status, notes = synth(tmp_path, document(**SLOW, unsafe=None, on_exit="unsafe"), *SMALL)
    assert status == "unknown"
    assert "The system looks unsafe" in notes


def test_a_time_limit_does_not_hide_a_failing_run(tmp_path, monkeypatch):
    """The basin is |x| < 0.05."""
    sets = {"state": {"x": [-1, 1]}, "initial": {"x": [-0.0500001, 0.0500001]}}
    spec = document("x + 0.1*(-x + 400*x^3)", None, None, "unsafe", unsafe={"x": [0.1, 1]}, **sets)
    monkeypatch.setattr(diagnosis, "_GRACE", 1000)
    status, notes = synth(tmp_path, spec, "--time-limit", 0.001)
    assert status == "unknown"
    assert "time limit" in notes and "The system looks unsafe" in notes
    assert synth(tmp_path, spec, "--time-limit", 600)[0] == "refuted"


@pytest.fixture
def spent(monkeypatch):
    """The nominal time of each step that is simulated."""
    seconds, spend = [], Allowance.spend

    def noted(budget, cost, runs):
        seconds.append(cost.seconds(runs))
        spend(budget, cost, runs)

    monkeypatch.setattr(Allowance, "spend", noted)
    return seconds


def test_sigterm_ends_the_diagnosis_and_keeps_the_report(tmp_path, monkeypatch):
    def terminated(*_):
        os.kill(os.getpid(), signal.SIGTERM)
        for _ in range(6000):
            time.sleep(0.01)
        pytest.fail("the diagnosis went on")

    monkeypatch.setattr(diagnosis, "measure", terminated)
    status, notes = synth(tmp_path, document("x + 0.2 + w/100"), *SMALL)
    assert status == "unknown"
    assert "simulated" not in notes
    assert (tmp_path / "s.cert.json").exists()


def test_little_is_simulated_past_a_time_limit_however_large_the_system(spent, monkeypatch):
    monkeypatch.setattr(diagnosis, "_GRACE", 1000)
    sets = {"state": {"x": [-2, 2]}, "initial": {"x": [-0.1, 0.1]}, "unsafe": {"x1": [1, 2]}}
    spec = document({"x": "x + 0.001 + w/100"}, horizon=10**6) | {"sets": sets}
    large = spec_from_data(spec | {"vectors": {"x": 1000, "w": 1000}}, "test").problem
    assert diagnose(Result(large), limit=TimeLimit(0))
    assert 0 < sum(spent) < 2
