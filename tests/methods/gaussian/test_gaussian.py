"""The sum of tails against true risks, and each of its side conditions."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq
from scipy.special import ndtr

from bcverify.methods.gaussian.check.tails import Tails, Way, hazards
from bcverify.model.errors import Rejected
from bcverify.model.formula import Formula
from bcverify.model.functions import call
from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.proof.leaf import check_leaf
from tests.rules.lattice import stated

X, Y = Formula.atom(0), Formula.atom(1)
ALONG_X, NOISE = Way((X,)), "noise: {w: {distribution: normal, mean: 0, std: 1}}"
LINE = "state: {x: [-inf, inf]}"


def linear(dynamics, sets, horizon, rest=""):
    return stated(
        f"dynamics: {{{dynamics}}}\n{NOISE}\nsets: {{{sets}}}\nhorizon: {horizon}\n{rest}"
    )


def risk(problem, way=ALONG_X, steps=None, arrival=None):
    ways = (way,) * len(list(hazards(problem, arrival)))
    steps = (arrival[1] if arrival else problem.horizon) if steps is None else steps
    return float(sum(check_leaf(problem, Tails(ways, steps, arrival, fmpq(10**9))).shares))


def box(*ends):
    return tuple(Interval(*(None if e is None else fmpq(e) for e in side)) for side in ends)


def leaves(a, start, low, high, horizon):
    """That x' = a x + w leaves an interval, by carrying the mass of small cells forward."""
    edges = np.linspace(low, high, 401)
    moves = np.diff(ndtr(edges - a * (edges[1:] + edges[:-1])[:, None] / 2))
    mass = np.diff(ndtr(edges - a * start))
    for _ in range(horizon - 1):
        mass = mass @ moves
    return 1 - mass.sum()


@pytest.mark.parametrize(("a", "wall"), [(0, 3), (0.5, 4), (0.9, 7), (-0.9, 7), (1, 16)])
def test_the_sum_is_above_the_truth_and_crossings_bring_it_within_twice(a, wall):
    sets = f"state: {{x: [-{wall}, {wall}]}}, initial: {{x: [-0.5, 1]}}"
    problem = linear(f"x: {a}*x + w", sets, 30, "on_exit: unsafe")
    truth, first = leaves(a, 1, -wall, wall, 30), Way((X,), crossings=True)
    assert truth <= risk(problem, first) <= risk(problem)
    assert a < 0 or risk(problem, first) < 2 * truth
    for steps in (0, 1, 12, 29):
        assert min(risk(problem, first, steps), risk(problem, ALONG_X, steps)) >= truth


@pytest.mark.parametrize("steps", [0, 1, 5])
@pytest.mark.parametrize("horizon", [5, 6, 7, 10**6])
@pytest.mark.parametrize("crossings", [False, True])
def test_each_time_up_to_the_horizon_is_counted_once(horizon, steps, crossings):
    problem = linear("x: w", f"{LINE}, initial: {{x: 0}}, unsafe: {{x: [6, inf]}}", horizon)
    found = risk(problem, Way((X,), crossings), steps)
    assert found >= horizon * ndtr(-6) * (1 - 1e-9)
    assert not steps or found == pytest.approx(horizon * ndtr(-6), rel=1e-6)


def test_a_drift_carries_runs_across():
    problem = linear("x: x + 1 + w", f"{LINE}, initial: {{x: 0}}, unsafe: {{x: [12, inf]}}", 9)
    assert ndtr(-1) <= risk(problem, Way((X,), True)) < risk(problem)


def test_a_disturbance_can_aim_at_a_thin_set_and_a_start_cannot():
    sets = "state: {x: [-20, 20], y: [-20, 20]}, unsafe: {x: [4.99, 5.01]}, initial: "
    aimed = linear("x: 5 + y + d, y: w", sets + "{x: 0, y: 10}", 2, "disturbances: {d: [-3, 3]}")
    assert risk(aimed) == pytest.approx(1 - 2 * ndtr(-3.01))
    fixed = linear("x: 5 + y + w, y: y", sets + "{x: 0, y: [-3, 3]}", 1)
    assert risk(fixed) == pytest.approx(1 - 2 * ndtr(-0.01), rel=1e-4)


def test_late_times_are_charged_at_their_worst_variance():
    sets = f"{LINE}, initial: {{x: 0}}, unsafe: {{x: [200, 200.01]}}"
    deviations = np.sqrt(np.arange(1, 10**6))
    visits = (ndtr(-200 / deviations) - ndtr(-200.01 / deviations)).sum()
    assert risk(linear("x: (1 - 1e-12)*x + w", sets, 10**6), steps=100) >= visits > 1


@pytest.mark.parametrize("horizon", [0, 3])
@pytest.mark.parametrize("way", [ALONG_X, Way((X,), True), Way(clear=box((-9, "9/10")))])
def test_a_start_that_fails_counts(way, horizon):
    sets = f"{LINE}, initial: [{{x: -1}}, {{x: [0, 1]}}], unsafe: {{x: [1, 2]}}"
    assert risk(linear("x: w/100", sets, horizon), way) >= 1


def test_a_start_outside_a_round_state_set_counts():
    problem = linear("x: w/100", "state: {where: x^2 <= 1}, initial: {x: 0}", 0, "on_exit: unsafe")
    outside = replace(problem, initial=(replace(problem.initial[0], box=box((2, 2))),))
    way = Way(clear=box(("-9/10", "9/10")))
    assert risk(problem, way) == 0 and risk(outside, way) >= 1


def test_the_worst_piece_of_the_starts_sets_the_risk():
    sets = f"{LINE}, initial: [{{x: 0}}, {{x: 1}}, {{x: -1}}], unsafe: {{x: [3, inf]}}"
    assert risk(linear("x: x + w", sets, 1)) == pytest.approx(ndtr(-2))


def test_an_irrational_coefficient_is_enclosed():
    sets = f"{LINE}, initial: {{x: 1}}, unsafe: {{x: [6, inf]}}"
    problem = linear("x: sqrt(2)*x + pi*w/2 + exp(-1)", sets, 1)
    assert risk(problem) == pytest.approx(ndtr((2**0.5 + np.exp(-1) - 6) / np.pi * 2))


def test_a_set_with_no_direction_or_a_useless_one_is_charged_in_full():
    sets = "state: {x: [-inf, inf], y: [-inf, inf]}, initial: {x: 0, y: 0}, unsafe: {x: [9, 10]}"
    problem = linear("x: w, y: 0", sets, 1)
    assert risk(problem, Way()) == risk(problem, Way((Y,))) == risk(problem, Way((X + Y,))) == 1


def test_balls_that_overflow_prove_nothing():
    problem = linear("x: 1e9*x + w", f"{LINE}, initial: {{x: 0}}, unsafe: {{x: [1e3, inf]}}", 10**9)
    assert risk(replace(problem, horizon=10**6), Way((X,), True), 0) >= 1
    pushed = f"{LINE}, initial: {{x: 0}}, unsafe: {{x: [9, 10]}}"
    assert risk(linear("x: w + d", pushed, 1, "disturbances: {d: [0, inf]}")) == 1


ARRIVAL = linear(
    "x: 0.5*x + w/10",
    "state: {x: [-9, 9]}, initial: {x: 8}, goal: [{x: [7, 7.5]}, {x: [-1, 1.2]}]",
    3,
)


def test_to_be_outside_the_goal_at_the_chosen_time_is_a_failure():
    deviation = 0.1 * (1 + 1 / 4 + 1 / 16) ** 0.5
    assert risk(ARRIVAL, arrival=(1, 3)) == pytest.approx(ndtr(-0.2 / deviation), rel=1e-6)
    assert risk(ARRIVAL, arrival=(1, 3), steps=1) >= ndtr(-0.2 / deviation)
    for arrival in ((1, 0), (1, 1), (1, 2), (0, 3)):
        assert risk(ARRIVAL, Way((X,), True), arrival=arrival) > 0.999


def test_an_inequality_of_the_goal_counts():
    sets = "state: {x: [-inf, inf], y: [-inf, inf]}, initial: {x: 0, y: 0}, goal: {where: x <= y}"
    problem = linear("x: w, y: 1", sets, 1)
    assert risk(problem, Way((X - Y,)), arrival=(0, 1)) == pytest.approx(ndtr(-1))


def test_a_late_arrival_is_not_excused_by_crossings():
    """The run is outside the goal all along, and so never crosses out of it."""
    problem = linear("x: 0.999*x + w/10", f"{LINE}, initial: {{x: 0}}, goal: {{x: [0.1, inf]}}", 9)
    deviation = 0.1 * sum(0.999 ** (2 * t) for t in range(9)) ** 0.5
    assert risk(problem, Way((X,), True), arrival=(0, 9)) == pytest.approx(ndtr(0.1 / deviation))
    near = replace(problem, goal=(replace(problem.goal[0], box=box(("-1/10", None))),))
    assert risk(near, Way((X,), True), arrival=(0, 9)) == pytest.approx(ndtr(-0.1 / deviation))


PLANE = "state: {x: [-inf, inf], y: [-inf, inf]}, initial: {x: 0, y: 0}"
RING = linear("x: w, y: w/2", PLANE + ", unsafe: {where: x^2 + y^2 >= 26}", 1)
SOUND = Tails((Way(clear=box((-4, 4), (-3, 3))),), 1, None, fmpq(1, 10**4))


def test_a_clear_box_is_charged_for_each_face():
    assert float(*check_leaf(RING, SOUND).shares) == pytest.approx(2 * ndtr(-4) + 2 * ndtr(-6))


def arriving(arrival):
    return Tails((ALONG_X,) * 4, 0, arrival, fmpq(9))


@pytest.mark.parametrize(
    ("problem", "tails", "cause"),
    [
        (RING, replace(SOUND, risk=fmpq(6, 10**5)), "^risk: "),
        (RING, replace(SOUND, risk=fmpq(-1)), "^risk: "),
        (RING, replace(SOUND, ways=()), "^ways: "),
        (RING, replace(SOUND, ways=SOUND.ways * 2), "^ways: "),
        (RING, replace(SOUND, steps=2), "steps must be at most 1"),
        (RING, replace(SOUND, steps=-1), "steps must be"),
        (RING, replace(SOUND, arrival=(0, 1)), "^arrival: "),
        (RING, replace(SOUND, ways=(Way(clear=box((-5, 5), (-1, 1))),)), "^clear: "),
        (RING, replace(SOUND, ways=(Way(clear=box((-4, 4))),)), "^clear: "),
        (RING, replace(SOUND, ways=(Way(clear=()),)), "^clear: "),
        (RING, replace(SOUND, ways=(Way(clear=box((-4, 4), (-3, 3), (0, 1))),)), "^directions: "),
        *(
            (RING, replace(SOUND, ways=(Way((a,)),)), "^directions: ")
            for a in (X + 1, X * Y, X * 0, Formula.atom(2), call("sin", X))
        ),
        (ARRIVAL, replace(arriving(None), ways=(ALONG_X,) * 2), "^arrival: "),
        (ARRIVAL, arriving((1, 4)), "^arrival: "),
        (ARRIVAL, arriving((1, -1)), "^arrival: "),
        (ARRIVAL, arriving((2, 3)), "^arrival: "),
        (ARRIVAL, arriving((-1, 3)), "^arrival: "),
    ],
)
def test_a_broken_side_condition_is_rejected(problem, tails, cause):
    with pytest.raises(Rejected, match=cause):
        check_leaf(problem, tails)


def test_too_many_terms_are_refused_before_any_is_added():
    with pytest.raises(LimitError, match="the terms of a sum of tails"):
        wide = replace(RING, horizon=10**8, initial=RING.initial * 500)
        check_leaf(wide, replace(SOUND, steps=20_000))


def test_only_without_noise_is_a_risk_below_1_none():
    still = linear("x: x/2", f"{LINE}, initial: {{x: 1}}, unsafe: {{x: [2, 3]}}", 4)
    claims = [Tails((ALONG_X,), 4, None, fmpq(risk)) for risk in ("1/2", 1, 2)]
    assert [check_leaf(still, claim).risk for claim in claims] == [0, 1, 1]
    assert check_leaf(RING, SOUND).risk == SOUND.risk
