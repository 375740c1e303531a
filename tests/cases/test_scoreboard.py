"""`scripts/scoreboard`: its problems, its simulation and its verdicts."""

import json
import shlex
import subprocess
import sys
from dataclasses import replace
from itertools import count
from math import exp, log, pi, sqrt

import numpy as np
import pytest
from scipy.stats import norm

import bcverify
from scripts.scoring import problems
from scripts.scoring.expressions import formula
from scripts.scoring.limits import set_limits
from scripts.scoring.plant import Dice
from scripts.scoring.runs import Answer, Result, Settings, synthesize
from scripts.scoring.simulation import simulate
from scripts.scoring.system import LINE, Job, Noise, Problem, Scenario, System, Unfit, Watch
from scripts.scoring.truth import Truth, measure
from tests.support.commands import ROOT

QUICK_SEED = 30
RUNS = 40_000


def assert_risk(expected, system, limits, steps, start=0.0, goal=None):
    """The simulated risk of a system with the one state x is within four standard errors."""
    job = Job(system, {"x": (start, start)}, steps, [Watch("x")], goal=goal or {})
    problem = Problem(job, {"x": limits}, Scenario({"x": start}, {}))
    truth = measure(problem, RUNS, np.random.default_rng(0))
    assert truth.risk == pytest.approx(expected, abs=4 * sqrt(expected * (1 - expected) / RUNS))
    assert truth.low < expected < truth.high


def drifting_crossing(drift, barrier):
    """The chance that drift·t + W(t) reaches the barrier by time 1."""
    return norm.sf(barrier - drift) + exp(2 * drift * barrier) * norm.sf(barrier + drift)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + a^3", -9 + 8),
        ("x/a*x - x - 1", 0.5),
        ("if(x >= 3, 1, if(x <= 1, 0, a))", 1),
        ("clip(-x, -a, a) + max(0, sign(-x))", -2),
        ("4*atan(x - a)", pi),
    ],
)
def test_an_expression_means_what_it_does_in_a_spec(text, value):
    assert formula(text, {"a": 2})({"x": np.array([3.0])}) == pytest.approx([value])


@pytest.mark.parametrize(
    ("noise", "inside"), [(Noise(0.4), 2 * norm.cdf(2.5) - 1), (Noise(1.01, "uniform"), 1 / 1.01)]
)
def test_independent_steps_fail_at_their_known_rate(noise, inside):
    assert_risk(1 - inside**10, System({}, {"x": "w"}, noise={"w": noise}), (-1, 1), 10)


def test_crossings_between_steps_count():
    system = System({}, {"x": "0.5"}, step=0.25, diffusion={"x": {"w": 1}})
    assert_risk(drifting_crossing(0.5, 2), system, (-100, 2), 4)


def test_arrivals_between_steps_count_and_end_the_run():
    system = System({}, {"x": "3"}, step=0.05, diffusion={"x": {"w": 1}})
    assert_risk(1 - drifting_crossing(3, 1), system, (-100, 3), 20, goal={"x": (1, 1.01)})


def test_proportional_noise_is_itos():
    system = System({}, {"x": "0"}, step=0.05, diffusion={"x": {"w": 0.5}}, proportional=("x",))
    assert_risk(drifting_crossing(0.25, log(2) / 0.5), system, (0.5, 100), 20, start=1.0)


def test_the_longest_step_keeps_the_variance_of_a_stable_drift():
    system = System({}, {"x": "-x"}, step=0.2, diffusion={"x": {"w": sqrt(2)}})
    job = Job(system, {}, 30, [])
    runs = simulate(job, [Scenario({"x": 0}, {})], 100_000, np.random.default_rng(0))
    assert runs.last["x"].var() == pytest.approx(1, abs=0.025)


def test_the_limit_gives_the_risk_at_the_worst_start_and_disturbance():
    dynamics = {"x": "y + d + w", "y": "y"}
    system = System({}, dynamics, noise={"w": Noise(1)}, disturbances={"d": (-1, 1)})
    initial, policies = {"x": (0, 0), "y": (-2, 2)}, [{"d": "-1"}, {"d": "1"}]
    job = Job(system, initial, 20, [Watch("x", "above")], {"y": LINE}, policies=policies)
    problem = set_limits(job, 1e-4, np.random.default_rng(0))
    assert problem.worst == Scenario({"x": 0, "y": 2}, {"d": "1"})
    assert 2e-5 < 20 * norm.sf(problem.limits["x"][1] - 3) < 5e-4


def test_a_seed_always_gives_the_same_problem(tmp_path):
    case, text = problems.generate(QUICK_SEED)
    assert problems.cached(QUICK_SEED, tmp_path) == case  # made
    assert problems.cached(QUICK_SEED, tmp_path) == case  # read
    assert problems.spec_path(case, tmp_path).read_text() == text


@pytest.mark.parametrize(("index", "kind"), list(enumerate(problems.KINDS)))
def test_the_product_reads_each_kind(index, kind, tmp_path, monkeypatch):
    monkeypatch.setattr("scripts.scoring.limits._ROUND", 100)
    dice = Dice(np.random.default_rng(index))
    for attempt in count(index):
        try:
            job = problems.draw_job(kind, range(1, 13), attempt % 3 == 0, dice)
            problem = set_limits(job if job.goal else replace(job, steps=20), 0.1, dice.random)
            break
        except Unfit:
            assert attempt < index + 20
    path = tmp_path / f"{kind}.yaml"
    path.write_text(problem.spec(kind))
    assert bcverify.load(path).name == kind


@pytest.mark.parametrize(
    ("failures", "is_worst_case", "bound", "upper_bound", "verdicts"),
    [
        (100, False, 0.995, None, "useful tight"),
        (100, False, 0.98, None, "useful"),
        (100, False, 0.9992, None, "useful tight"),
        (100, False, 0.9995, None, "false"),
        (100, False, 0.5, 0.99, ""),
        (100, True, 0.5, 0.99, "false"),
        (100, True, 0.5, 0.999, ""),
        (0, False, 0.99995, None, "useful tight"),
        (0, False, 0.9998, None, "useful"),
    ],
)
def test_verdicts(failures, is_worst_case, bound, upper_bound, verdicts):
    truth = Truth(100_000, failures, 0.6e-5 * failures, 1.6e-3, is_worst_case)
    case = problems.Case(0, 0, "", "", "", "", 1, 1, [], 0, {}, truth)
    result = Result(case, Answer(1, 1, "proved", bound, upper_bound), Settings([], [], 1))
    found = [word for word in ("useful", "tight", "false") if getattr(result, f"is_{word}")]
    assert found == verdicts.split()


def test_an_answer_holds_the_products_bound_and_family():
    settings = Settings([sys.executable, "-m", "bcverify"], ["--family", "chain", "-j", "1"], 60)
    answer = synthesize(ROOT / "specs/continuous/brownian.yaml", settings)
    assert (answer.status, answer.family, answer.error) == ("proved", "chain", None)
    assert 0.9 < answer.bound < 0.9946
    assert answer.cpu_seconds > 0


def test_a_crash_is_counted_and_a_stored_result_is_not_run_again(tmp_path):
    product = shlex.join([sys.executable, "-c", "raise SystemExit('broken')"])
    command = [sys.executable, ROOT / "scripts/scoreboard", "--seeds", str(QUICK_SEED)]
    command += ["--cache", tmp_path, "--results", "results.jsonl", "--command", product]
    first, second, other = (
        subprocess.run([*command, *more], capture_output=True, text=True)
        for more in ([], [], ["--time-limit", "1"])
    )
    assert (first.returncode, second.returncode, other.returncode) == (1, 1, 2)
    assert "CRASH, exit 1: broken" in first.stdout
    assert second.stdout == first.stdout
    assert "other settings" in other.stderr
    assert json.loads((tmp_path / "results.jsonl").read_text())["case"]["seed"] == QUICK_SEED
