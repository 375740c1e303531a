"""Estimates against closed forms, and the honesty of what is said about them."""

import json
import tracemalloc

import pytest
from scipy import stats

import bcverify
from bcverify.simulation.monte_carlo import binomial_interval, simulate
from bcverify.spec.errors import InputError
from tests.support.specs import ROOT, document, invoke, problem, write

LINE = {"x": ["-inf", "inf"]}
MOMENTS = {"distribution": "moments", "moments": [0, 1, 0, 3]}


def assert_near(found, truth):
    assert abs(found.estimate - truth) <= found.high - found.low < 0.025


@pytest.mark.parametrize(
    ("path", "truth"),
    [("tests/traps/leaky-walk.yaml", 0.732), ("specs/peers/sbjl-room-3d.yaml", 0.760)],
)
def test_known_systems(path, truth):
    found = json.loads(invoke("simulate", ROOT / path, "--json").stdout)
    assert found["low"] < found["estimate"] < found["high"]
    assert found["estimate"] == pytest.approx(truth, abs=0.006)


@pytest.mark.parametrize(
    ("kind", "parameters", "oracle"),
    [
        ("normal", {"mean": 0.5, "variance": 4}, stats.norm(0.5, 2)),
        ("uniform", {"low": -2, "high": 2}, stats.uniform(-2, 4)),
        ("exponential", {"rate": 2}, stats.expon(scale=0.5)),
        ("laplace", {"mean": 2, "scale": 3}, stats.laplace(2, 3)),
        ("gamma", {"shape": 3, "rate": 2}, stats.gamma(3, scale=0.5)),
        ("beta", {"a": 5, "b": 2}, stats.beta(5, 2)),
        ("bernoulli", {"p": 0.3}, stats.bernoulli(0.3)),
        ("discrete", {"values": [3, 0], "probabilities": [0.2, 0.8]}, stats.bernoulli(0.2)),
    ],
)
def test_each_distribution(kind, parameters, oracle):
    noise = {"distribution": kind, **parameters}
    one_step = problem("w", noise, 1, state=LINE, unsafe={"x": [0.8, "inf"]})
    assert_near(simulate(one_step, 20_000), oracle.cdf(0.8))


def test_correlated_noise(tmp_path):
    law = {"distribution": "normal", "mean": [1, -1], "covariance": [[1, -0.8], [-0.8, 1]]}
    spec = document("v + w", horizon=1) | {"noise": {"v, w": law}}
    found = json.loads(invoke("simulate", write(tmp_path, "s.json", spec), "--json").stdout)
    total = stats.norm(0, 0.4**0.5)
    assert found["estimate"] == pytest.approx(1 - total.cdf(2) + total.cdf(1), abs=0.004)


@pytest.mark.parametrize("on_exit", ["stop", "unsafe", "assume"])
def test_exits(on_exit):
    """The unsafe set sticks out of the state set, and fails there too."""
    found = simulate(problem("2*w", horizon=1, on_exit=on_exit, unsafe={"x": [1, 3]}), 20_000)
    left = stats.norm.cdf(-1) + stats.norm.sf(1.5)
    reached = stats.norm.cdf(1.5) - stats.norm.cdf(0.5)
    assert_near(found, 1 - reached - left * (on_exit == "unsafe"))
    assert found.left == pytest.approx(left, abs=0.012)


@pytest.mark.parametrize(
    ("initial", "worst"),
    [
        ({"x": [-0.5, 0.5], "y": [0, 0.1]}, 0.6),
        ([{"x": [-1, -0.9], "y": 0}, {"x": 0.7, "y": 0}, {"x": 0, "y": 0}], 0.7),
        ({"where": ["x^2 + y^2 <= 1/8"]}, 0.5),
        ({"where": ["x^2 + y^2 = 1/8"]}, 0.5),
        ({"where": ["(x - 0.3)^2 + (y - 0.3)^2 <= 1e-8"]}, 0.6),
    ],
)
def test_the_worst_start_is_found(initial, worst):
    plane = {"x": ["-inf", "inf"], "y": [-9, 9]}
    sets = {"state": plane, "initial": initial, "unsafe": {"x": [1, "inf"]}}
    found = simulate(problem({"x": "x + y + w/2", "y": "y"}, horizon=1, **sets), 20_000)
    assert sum(found.start.values()) == pytest.approx(worst, abs=0.02)
    assert_near(found, stats.norm.cdf(2 * (1 - worst)))


def test_a_narrow_band_of_failing_starts_is_found_without_noise():
    sets = {"initial": {"x": [-1, 0]}, "unsafe": {"x": [1.12345, 1.12346]}}
    found = simulate(problem("x + 1.5", None, **sets))
    assert (found.estimate, found.low, found.high, found.runs) == (0, 0, 0, 1)


@pytest.mark.parametrize("offset", [0, 10**20])
def test_offsets_lose_no_digits(offset):
    def shifted(*ends):
        return {"x": [f"{offset} + {end}" for end in ends]}

    noise = {"distribution": "normal", "mean": offset, "std": 1}
    sets = {"state": shifted(-9, 9), "initial": shifted(0.5, 0.5), "unsafe": shifted(1, 9)}
    found = simulate(problem(f"(x - {offset})^2 + w", noise, 1, **sets), 20_000)
    assert_near(found, stats.norm.cdf(0.75))


def test_a_walk_on_a_lattice_meets_closed_sets():
    """Gambler's ruin. In floating point, eight steps of 0.1 fall short of 0.8."""
    coin = {"distribution": "discrete", "values": [-1, 1], "probabilities": [0.5, 0.5]}
    sets = {"state": {"x": [-0.3, 1]}, "initial": {"x": 0.1}, "unsafe": {"x": [0.8, 1]}}
    assert_near(simulate(problem("x + w/10", coin, None, **sets), 20_000), 7 / 12)


@pytest.mark.filterwarnings("error")
def test_overflow_is_counted_and_quiet():
    sets = {"state": LINE, "initial": {"x": [3, 4]}}
    found = simulate(problem("x^3 - x^2 + w", horizon=50, **sets), 100)
    assert (found.overflowed, found.failed) == (100, 0)


@pytest.mark.parametrize(("horizon", "steps"), [(None, 1_000), (10**9, 10_000)])
def test_long_times_are_cut(horizon, steps):
    found = simulate(problem("x/2", None, horizon, initial={"x": 0.5}))
    assert (found.steps, found.unfinished) == (steps, 1)


def test_the_output_says_where_runs_were_cut(tmp_path):
    spec = write(tmp_path, "s.json", document())
    cut = invoke("simulate", spec, "--runs", 50, "--horizon", "inf", "--steps", 7).stdout
    assert "cut at 7 steps, with 50 of 50 runs still going" in cut
    whole = invoke("simulate", spec, "--runs", 50, "--steps", 99).stdout
    assert "for 10 steps" in whole
    assert "cut" not in whole


def test_a_seed_fixes_the_result():
    noisy = problem("x/2 + w/2")
    assert simulate(noisy, 2_000, seed=1) == simulate(noisy, 2_000, seed=1)
    assert simulate(noisy, 2_000, seed=1) != simulate(noisy, 2_000, seed=2)


@pytest.mark.parametrize("successes", [0, 1, 17, 39, 40])
def test_the_interval_is_the_exact_binomial_one(successes):
    expected = stats.binomtest(successes, 40).proportion_ci(0.99, "exact")
    assert binomial_interval(successes, 40) == pytest.approx(tuple(expected))


def test_choosing_among_equal_starts_does_not_bias_the_estimate():
    alike = problem("w + 1", horizon=1, unsafe={"x": [1, 9]})
    mean = sum(simulate(alike, 100, seed).estimate for seed in range(100)) / 100
    assert mean == pytest.approx(0.5, abs=0.015)


def test_moments_cannot_be_sampled_unless_unused(tmp_path):
    result = invoke("simulate", write(tmp_path, "s.json", document(noise=MOMENTS)))
    assert result.exit_code == 2
    assert "s.json: noise w: a list of moments cannot be sampled" in result.stderr
    assert simulate(problem("x/2", MOMENTS)).estimate == 1


@pytest.mark.parametrize("bad", [{"runs": 0}, {"seed": -1}, {"steps": -1}])
def test_bad_arguments(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        simulate(problem(), **bad)


@pytest.mark.parametrize("flows", [False, True])
def test_a_thousand_unsafe_boxes_take_little_memory(flows):
    square = {"state": {"x": [-50, 50], "y": [-50, 50]}, "initial": {"x": [0, 0.1], "y": 0}}
    boxes = [{"x": [i + 1, i + 1.5], "y": [j, j + 0.5]} for i in range(40) for j in range(25)]
    spec = document({"x": "w/10 - x/2", "y": "x - y"}, horizon=1, unsafe=boxes, **square)
    if flows:
        spec |= {"time": "continuous", "noise": {"w": {"process": "wiener"}}, "horizon": 0.01}
    loaded = bcverify.load(spec)
    tracemalloc.start()
    try:
        found = bcverify.simulate(loaded, runs=1_500 if flows else 10_000, steps=1)
        assert found.estimate == 1 and tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
