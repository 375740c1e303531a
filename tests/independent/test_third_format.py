"""Problems that need `bcverify/3`, through the commands and both checkers, against their truths."""

import json
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy import stats

from tests.independent.algebra import Reject
from tests.independent.checker import check
from tests.support.specs import invoke, write

NORMAL = "noise: {w: {distribution: normal, mean: 0, std: 0.1}}"
SMALL = "search: {family: chain, degree: 4, ell: 1, k: 1}"


def one_draw(law, high, oracle):
    """Safe just if one draw is at most `high`."""
    text = f"""
dynamics: {{x: w}}
noise: {{w: {{distribution: {law}}}}}
sets: {{state: {{x: [-1, {high}]}}, initial: {{x: 0}}}}
on_exit: unsafe
horizon: 1
{SMALL}"""
    return text, oracle.cdf(high)


def queue():
    step = np.eye(5)
    for q in range(4):
        step[q] = 0
        for served, chance in ((0, 0.1), (1, 0.9)):
            left = q - served * (q > 0)
            step[q, left:4] += chance * stats.poisson(0.3).pmf(range(4 - left))
        step[q, 4] = 1 - step[q].sum()
    return 1 - np.linalg.matrix_power(step, 5)[1, 4]


CASES = {
    "triangular": one_draw("triangular, low: 0, mode: 0, high: 1", 0.9, stats.triang(0)),
    "binomial": one_draw("binomial, n: 300, p: 0.01", 9, stats.binom(300, 0.01)),
    "lognormal": one_draw("lognormal, log_mean: 0, log_std: 0.1", 3, stats.lognorm(0.1)),
    "truncated": one_draw(
        "truncated_normal, mean: 0, std: 1, low: 0, high: inf", 9, stats.truncnorm(0, np.inf)
    ),
    "queue": (
        f"""
dynamics: {{q: "q + a - if(q > 0, s, 0)"}}
noise: {{a: {{distribution: poisson, rate: 0.3}}, s: {{distribution: bernoulli, p: 0.9}}}}
sets: {{state: {{q: {{values: 0..3}}}}, initial: {{q: [0, 1.5]}}, unsafe: {{q: [3.5, inf]}}}}
horizon: 5
{SMALL}""",
        queue(),
    ),
    "early": (
        f"""
clock: t
dynamics: {{x: 0.1*t + w}}
{NORMAL}
sets: {{state: {{x: [-1, 2]}}, initial: {{x: 0}}, unsafe: {{x: [0.3, 2], where: t < 3}}}}
on_exit: unsafe
horizon: 9
{SMALL.replace("4", "6")}""",
        stats.norm.cdf(3) * stats.norm.cdf(2),
    ),
    "late": (
        f"""
clock: t
dynamics: {{x: 0.1*t + w}}
{NORMAL}
sets: {{state: {{x: [-1, 2]}}, initial: {{x: 0}}, goal: {{x: [0.2, 2], where: t >= 5}}}}
horizon: 5
search: {{family: gaussian}}""",
        stats.norm.cdf(2),
    ),
    "jumps": (
        """
time: continuous
clock: t
dynamics: {n: p}
noise: {p: {process: poisson, rate: 1}}
sets: {state: {n: {values: 0..6}}, initial: {n: 0}, unsafe: {n: [3.5, 6], where: t <= 1}}
horizon: 2
search: {family: bc, degree: 4}""",
        stats.poisson(1).cdf(3),
    ),
    "dropped": (
        f"""
clock: t
parameters: {{a: [0, 1], b: [0, 0.1]}}
dynamics: {{n: 1 - n, y: "interp(x, a, b)", x: y + 0.01*t + 0.1*n + w}}
{NORMAL}
sets:
  state: {{n: {{values: 0..1}}, y: [0, 0.1], x: [-1, 1]}}
  initial: {{n: 1, y: 0.1, x: 0}}
  unsafe: {{x: [0.5, 1]}}
horizon: 1
target: 0.99""",
        stats.norm.cdf(3),
    ),
}
REFUTED = """
clock: t
parameters: {a: [0, 1], b: [0, 0.5]}
dynamics: {n: "if(n == 1, 3, n)", x: "interp(t, a, b) + 0.1*n + atan2(x - 0.6, x - 0.5)/100"}
sets: {state: {n: {values: 0..3}, x: [-1, 1]}, initial: {n: [0, 1], x: 0}, unsafe: {x: [0.7, 1]}}
horizon: 3
"""
UNCOVERED = {
    "inputs": ("inputs: {u: [0, 1]}", "x + u"),
    "functions that polynomials cannot expand": ("", "atan2(x, x - 0.5)/4"),
}


@pytest.fixture(scope="module")
def synthesise(tmp_path_factory):
    @cache
    def files(text):
        spec = write(folder := tmp_path_factory.mktemp("third"), "spec.yaml", text)
        invoke("synth", spec, "-o", report := folder / "spec.cert.json", "--jobs", "1")
        return spec, report, json.loads(report.read_text("utf-8"))

    return files


@pytest.mark.parametrize("name", CASES)
def test_a_bound_is_below_the_truth_and_passes_both_checkers(name, synthesise):
    text, truth = CASES[name]
    spec, path, report = synthesise(text)
    assert (report["format"], report["status"]) == ("bcverify/3", "proved")
    assert report["bound"] <= truth
    assert check(json.dumps(report)) == pytest.approx(Fraction(report["bound_exact"]), abs=1e-15)
    assert invoke("check", path, "--spec", spec).exit_code == 0
    for form in ("text", "latex"):
        assert invoke("show", path, "--format", form).exit_code == 0
    older = write(path.parent, "older.cert.json", report | {"format": "bcverify/2"})
    assert invoke("check", older).exit_code == 2


@pytest.mark.parametrize("name", CASES)
def test_simulation_finds_the_truth(name, tmp_path):
    text, truth = CASES[name]
    run = invoke("simulate", write(tmp_path, "spec.yaml", text), "--runs", "8000", "--json")
    found = json.loads(run.stdout)
    assert found["low"] <= truth <= found["high"]
    assert "t" not in found["start"] and found["start"].get("q", 1) == 1


def test_a_failing_run(synthesise):
    _, path, report = synthesise(REFUTED)
    assert (report["status"], report["counterexample"]) == ("refuted", {"n": "1", "x": "0"})
    assert check(json.dumps(report)) == 0
    assert invoke("plot", path, "-o", path.parent / "run.svg").exit_code == 1
    assert (path.parent / "run.svg").exists()
    between = report | {"counterexample": {"n": "0.9", "x": "0"}}
    with pytest.raises(Reject):
        check(json.dumps(between))
    assert "rejected" in invoke("check", write(path.parent, "half.cert.json", between)).output


@pytest.mark.parametrize("trait", UNCOVERED)
def test_what_nothing_covers_is_unknown(trait, synthesise):
    keys, dynamics = UNCOVERED[trait]
    sets = "sets: {state: {x: [-1, 1]}, initial: {x: 0}}\non_exit: unsafe\nhorizon: 3"
    spec, path, report = synthesise(f'{keys}\ndynamics: {{x: "{dynamics}"}}\n{sets}')
    assert (report["status"], check(json.dumps(report))) == ("unknown", 0)
    assert report["notes"][0].startswith(f"No method covers {trait}.")
    assert invoke("plot", path, "-o", path.parent / "sets.svg").exit_code == 1
    assert (path.parent / "sets.svg").exists()
    simulated = invoke("simulate", spec)
    assert simulated.exit_code == (2 if keys else 0)
    assert not keys or "need a controller" in simulated.output
    audited = invoke(
        "audit", spec, write(path.parent, "B.json", {"family": "bc", "functions": ["x^2"]})
    )
    assert (audited.exit_code, f"does not cover {trait}" in audited.output) == (2, True)
