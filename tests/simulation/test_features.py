"""Functions, disturbances, continuous time and goals, against closed forms."""

import json
from math import exp, log, pi, sin

import pytest
from scipy import stats

import bcverify
from bcverify.simulation.cloud import sample_cloud
from bcverify.simulation.monte_carlo import simulate
from bcverify.spec.reader import spec_from_data
from tests.support.specs import ROOT, document, invoke, write

WIENER = {"process": "wiener"}
ORIGIN = {"initial": {"x": 0}}
WIDE = {"x": [-9, 9], "y": [-9, 9]}
PHI = stats.norm.cdf


def flow(*arguments, **options):
    return document(*arguments, **options) | {"time": "continuous"}


def pushed(spec, low, high):
    return spec | {"disturbances": {"d": [low, high]}}


def estimate(spec, runs=10_000, **options):
    return simulate(spec_from_data(spec, "test").problem, runs, **options)


def assert_holds(found, truth):
    assert found.low <= truth <= found.high < found.low + 0.05


@pytest.mark.parametrize(
    ("dynamics", "truth"),
    [
        ("sin(x + 1) + w", PHI(1 - sin(1))),
        ("exp(w)", 0.5),
        ("clip(3*w, -1, 1)", PHI(1 / 3)),
        ("if(w > 1 or w < -2, 1.5, 0)", PHI(1) - PHI(-2)),
        ("abs(w)/(x + 4) + pi/4", 2 * PHI(4 - pi) - 1),
    ],
)
def test_functions(dynamics, truth):
    assert_holds(estimate(document(dynamics, horizon=1, unsafe={"x": [1, "inf"]}, **ORIGIN)), truth)


def test_the_worst_disturbance_is_found_and_called_an_upper_estimate(tmp_path):
    spec = pushed(document("d + w", horizon=1, unsafe={"x": [1, "inf"]}, **ORIGIN), -2, 0.5)
    assert_holds(estimate(spec), PHI(0.5))
    text = " ".join(
        invoke("simulate", write(tmp_path, "s.json", spec), "--runs", 99).stdout.split()
    )
    assert "Worst disturbances found: " in text
    assert "only an upper estimate" in text


def test_a_disturbance_may_aim_by_the_state():
    """It cancels y whenever |y| <= 1, which no constant does."""
    sets = {
        "state": WIDE,
        "initial": {"x": 0, "y": 8},
        "unsafe": {"x": [-0.001, 0.001], "y": [-7, 7]},
    }
    spec = pushed(document({"x": "y + d", "y": "w"}, horizon=2, **sets), -1, 1)
    assert_holds(estimate(spec), 2 * PHI(-1.001))


def test_a_disturbance_may_drive_an_oscillation():
    """Held at 1 it takes x to 1.9 at most; in step with the motion it adds 4 a period."""
    sets = {"state": WIDE, "initial": {"x": 0, "y": 0}, "unsafe": {"x": [4, 9]}}
    spec = pushed(flow({"x": "y", "y": "-x - y/20 + d"}, None, 20, **sets), -1, 1)
    assert estimate(spec).estimate == 0


def test_brownian_motion_obeys_the_reflection_principle():
    """Images of the start in the walls at -3 and 3. Looking only at the end would give 0.9973."""
    truth = sum((-1) ** k * (PHI(3 + 6 * k) - PHI(-3 + 6 * k)) for k in range(-3, 4))
    found = bcverify.simulate(ROOT / "specs/continuous/brownian.yaml", runs=40_000)
    assert found.low <= truth <= found.high < 0.9965
    assert found.time == 1


@pytest.mark.parametrize("horizon", [0.001, 10_000])
def test_a_wall_of_no_thickness_is_met_in_any_unit_of_time(horizon):
    spec = flow(
        f"w/sqrt({horizon})", WIENER, horizon, state={"x": [-9, 9]}, unsafe={"x": 1}, **ORIGIN
    )
    assert_holds(estimate(spec, 5_000), 2 * PHI(1) - 1)


@pytest.mark.parametrize(("radius", "safe"), [(1.00009, 0), (1.0003, 1)])
def test_an_orbit_that_grazes_a_small_disc(radius, safe):
    disc = {"where": [f"x^2 + (y - {radius})^2 <= 1e-8"]}
    sets = {"state": WIDE, "initial": {"x": 1, "y": 0}, "unsafe": disc}
    assert estimate(flow({"x": "-y", "y": "x"}, None, 3, **sets)).estimate == safe


def test_noise_is_read_in_itos_sense():
    """log x is Brownian motion with drift -1/2. Stratonovich's reading would give 0.512."""
    sets = {"state": {"x": [0, 2]}, "initial": {"x": 1}, "unsafe": {"x": 2}}
    truth = PHI(log(2) + 0.5) - PHI(0.5 - log(2)) / 2
    assert_holds(estimate(flow("x*w", WIENER, 1, **sets), 4_000), truth)


def test_jumps_come_at_their_rate():
    sets = {"state": {"x": [-1, 9]}, "unsafe": {"x": [2.5, 9]}, **ORIGIN}
    spec = flow("w", {"process": "poisson", "rate": 0.5}, 4, **sets)
    assert_holds(estimate(spec), stats.poisson.cdf(2, 2))


@pytest.mark.parametrize("rates", [("1e9999", 1), ("1e308", "1e308")])
def test_rates_past_the_range_of_floats_are_refused(rates):
    noise = {w: {"process": "poisson", "rate": rate} for w, rate in zip("vw", rates, strict=True)}
    spec = flow("v + w", WIENER, 1) | {"noise": noise}
    with pytest.raises(bcverify.InputError, match="noise v: the rate is too large"):
        estimate(spec)
    assert sample_cloud(spec_from_data(spec, "").problem, 8, 2) is not None  # searches go on


def test_a_stiff_system_takes_few_steps():
    """y follows x = exp(-t) within a millionth."""
    sets = {"state": WIDE, "initial": {"x": 1, "y": 2}, "unsafe": None, "goal": {"y": [-1, 0.1]}}
    found = estimate(flow({"x": "-x", "y": "1e6*(x - y)"}, None, 5, "unsafe", **sets))
    assert found.arrival["last"] == pytest.approx(log(10), rel=0.002)
    assert found.steps < 2_000


def test_a_stiff_system_with_noise():
    sets = {"state": WIDE, "initial": {"x": 0, "y": 0}, "unsafe": [{"x": [1, 9]}, {"y": [2, 9]}]}
    found = estimate(flow({"x": "w", "y": "5000*(x - y)"}, WIENER, 1, **sets), 3_000)
    assert_holds(found, 2 * PHI(1) - 1)


def test_arrivals_failures_and_runs_on_their_way(tmp_path):
    """At each step a run arrives, fails or goes on, with the chances 1/2, 1/10 and 2/5."""
    die = {"distribution": "discrete", "values": [1, -1, 0], "probabilities": [0.5, 0.1, 0.4]}
    sets = {"unsafe": {"x": -1}, "goal": {"x": 1}, **ORIGIN}
    path = write(tmp_path, "s.json", document("w", die, 3, "unsafe", **sets))
    found = json.loads(invoke("simulate", path, "--json").stdout)
    shares = [found[key] / found["runs"] for key in ("arrived", "failed", "on_the_way")]
    assert shares == pytest.approx([0.78, 0.156, 0.064], abs=0.005)
    assert (found["estimate"], found["unfinished"]) == (shares[0], 0)
    assert found["arrival"] == {"first": 1, "median": 1, "p99": 3, "last": 3}
    text = " ".join(invoke("simulate", path).stdout.split())
    assert f"{found['arrived']:,} arrived, {found['failed']:,} failed" in text
    assert "arrives safely within 3 steps" in text


def test_times_of_arrival_in_continuous_time():
    """Brownian motion with drift 1 gets to 1 at a time with an inverse Gaussian law."""
    sets = {"state": {"x": [-9, 9]}, "unsafe": None, "goal": {"x": [1, 9]}, **ORIGIN}
    found, law = estimate(flow("1 + w", WIENER, 2, "unsafe", **sets), 5_000), stats.invgauss(1)
    assert_holds(found, law.cdf(2))
    assert found.arrival["median"] == pytest.approx(law.ppf(law.cdf(2) / 2), rel=0.05)


@pytest.mark.parametrize(("horizon", "arrived"), [(9, 0), (10, 1)])
def test_the_deadline_counts_its_last_step(horizon, arrived):
    sets = {"unsafe": None, "goal": {"x": [0.95, 2]}, **ORIGIN}
    assert estimate(document("x + 0.1", None, horizon, "unsafe", **sets)).estimate == arrived


def test_a_run_that_blows_up_never_arrives():
    """x blows up at t = 1, when y is still 1/e."""
    state = {"x": ["-inf", "inf"], "y": [-2, 2]}
    sets = {"state": state, "initial": {"x": 1, "y": 1}, "goal": {"y": [-1, exp(-1.1)]}}
    found = estimate(flow({"x": "x^2", "y": "-y"}, None, None, "unsafe", unsafe=None, **sets))
    assert (found.estimate, found.overflowed) == (0, 1)


def test_the_time_that_was_reached_is_the_one_reported():
    found = estimate(flow("-x + w/10", WIENER, 1_000, **ORIGIN), 20, steps=100)
    assert found.time < 1_000
    assert found.unfinished == 20
