"""The moments of a linear system against NumPy, and normal chances against SciPy."""

import random
from itertools import product

import numpy as np
import pytest
from flint import arb, ctx, fmpq
from scipy.integrate import quad
from scipy.special import ndtr

from bcverify.methods.gaussian.check.chances import crossing, inside
from bcverify.methods.gaussian.check.moments import FormMoments, moments
from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from tests.rules.lattice import stated

NAN, WIDE = arb("nan"), arb(0, "inf")


def ball(low, high):
    return arb(low).union(arb(high))


def holds(enclosure, values):
    room = 1e-9 * (1 + np.abs(values).max())
    low, high = float(enclosure.lower()), float(enclosure.upper())
    return low - room <= np.min(values) and np.max(values) <= high + room


def system(a, initial="{x: [1, 2], y: -1}"):
    return stated(f"""
dynamics:
  x: {a[0][0]}*x + {a[0][1]}*y + 0.1 + u + d
  y: {a[1][0]}*x + {a[1][1]}*y + v - 0.5*w - 2*d
noise:
  u, v: {{distribution: normal, mean: [0.2, 0], covariance: [[1, 0.5], [0.5, 2]]}}
  w: {{distribution: normal, mean: 1, std: 2}}
disturbances: {{d: [-0.1, 0.3]}}
sets: {{state: {{x: [-9, 9], y: [-9, 9]}}, initial: {initial}}}
on_exit: unsafe
""")


def true_moments(a, last):
    """Of x + 2 y, by carrying the covariance and each past disturbance forward."""
    row, covariance = np.array([1, 2]), np.zeros((2, 2))
    starts, steady, kicks = np.array([[1, 2], [-1, -1]]), np.zeros(2), np.zeros((2, 0))
    lag = 0
    for _ in range(last + 1):
        reach = np.outer([-0.1, 0.3], row @ kicks)
        push = row @ steady + np.array([reach.min(0).sum(), reach.max(0).sum()])
        yield row @ starts, push, row @ covariance @ row, lag
        lag = row @ a @ covariance @ row
        covariance = a @ covariance @ a.T + np.array([[1, 0.5], [0.5, 3]])
        starts, steady = a @ starts, a @ steady + [0.3, -0.5]
        kicks = np.column_stack([a @ kicks, [1, -2]])


DIRECTION = Formula.atom(0) + Formula.atom(1) * 2
MATRICES = {
    "stable": [[0.5, 0.2], [-0.1, 0.7]],
    "rotation": [[0.6, -0.8], [0.8, 0.6]],
    "transient": [[0.5, 9], [0, 0.5]],
    "unstable": [[1.05, 0], [0, 1.05]],
    "slow": [[0.99, 0], [0, 0.99]],
    "alternating": [[-0.9, 0], [0, -0.9]],
}


@pytest.mark.parametrize(("steps", "last"), [(40, 40), (0, 1), (0, 33), (7, 8), (5, 37), (21, 40)])
@pytest.mark.parametrize("name", MATRICES)
def test_moments_hold_the_truth_at_each_time_and_are_tight_step_by_step(name, steps, last):
    problem = system(MATRICES[name])
    with ctx.workprec(128):
        table = list(moments(problem.system, problem.initial, [DIRECTION], steps, last))
    found = [own for (own,) in table for _ in range(own.count)]
    truths = true_moments(np.array(MATRICES[name]), last)
    for t, (own, truth) in enumerate(zip(found, truths, strict=True)):
        for part, true in zip((*own.starts, own.push, own.variance, own.lag), truth, strict=True):
            assert holds(part, true), t
            assert t > steps or 2 * float(part.rad()) <= np.ptp(true) * 1.001 + 1e-6


def test_a_rotation_does_not_widen_the_balls():
    problem = system(MATRICES["rotation"], "{x: 1, y: 0}")
    with ctx.workprec(128):
        *_, (own,) = moments(problem.system, problem.initial, [DIRECTION], 1000, 1000)
    assert own.starts[0].rad() < 1e-30


def test_a_round_start_is_not_widened_to_its_box():
    problem = system(MATRICES["rotation"], "{where: x^2 + y^2 <= 1}")
    for (own,) in moments(problem.system, problem.initial, [DIRECTION], 9, 9):
        assert holds(own.starts[0], [-(5**0.5), 5**0.5]) and own.starts[0].rad() < 2.2361


def chance(low, high, mean, variance):
    if not variance:
        return float(low <= mean <= high)
    low, high = (np.array([low, high]) - mean) / variance**0.5
    return ndtr(high) - ndtr(low) if low < 0 else ndtr(-low) - ndtr(-high)


def test_an_interval_s_chance_is_at_least_that_of_every_mean_push_and_variance():
    rng = random.Random(5)
    for _ in range(400):
        means, pushes = (sorted(rng.choices([-3, -0.5, 0, 0, 1], k=2)) for _ in range(2))
        variances = sorted(rng.choices([0, 0.25, 1, 1, 400], k=2))
        low = rng.choice([-8, -1, 0, 2, 9])
        ends = rng.choice([(low, None), (None, low), (low, low), (low, low + 1), (low, low + 9)])
        now = FormMoments(1, [NAN, ball(*means)], ball(*pushes), ball(*variances), NAN)
        found = float(inside(Interval(*(e if e is None else fmpq(e) for e in ends)), now, 1))
        low = -np.inf if ends[0] is None else ends[0] - pushes[1]
        high = np.inf if ends[1] is None else ends[1] - pushes[0]
        cases = product(np.linspace(*means, 17), np.linspace(*variances, 5))
        worst = max(chance(low, high, *case) for case in cases)
        assert worst * (1 - 1e-9) <= found <= 1
        if variances[0] == variances[1] > 0:
            assert found <= worst * 1.01 + 1e-7


@pytest.mark.parametrize("bad", [NAN, WIDE])
@pytest.mark.parametrize("part", range(4))
def test_a_ball_that_is_not_finite_gives_the_chance_1(part, bad):
    mean, push, variance, lag = (bad if i == part else arb(x) for i, x in enumerate([0, 0, 2, 1]))
    now, sound = (
        FormMoments(1, [mean], push, variance, lag),
        FormMoments(1, [arb(0)], *map(arb, (0, 2, 1))),
    )
    assert crossing(fmpq(5), sound, now, 0) == 1
    if part < 3:
        assert crossing(fmpq(5), now, sound, 0) == 1
        assert inside(Interval(fmpq(5)), now, 0) == inside(Interval(fmpq(5), fmpq(6)), now, 0) == 1


def true_crossing(earlier, later, rho):
    def density(z):
        return (
            np.exp(-z * z / 2)
            / (2 * np.pi) ** 0.5
            * ndtr((earlier - rho * z) / (1 - rho**2) ** 0.5)
        )

    cuts = [later + width for width in (0.01, 0.1, 1)]
    return quad(density, later, later + 12, points=cuts, epsabs=0, epsrel=1e-7)[0]


@pytest.mark.parametrize("rho", [-0.5, 1e-9, 0.1, 0.7, 0.99, 0.9999])
@pytest.mark.parametrize(
    ("earlier", "later"), [(3, 3), (6, 3), (2.9, 3.1), (0, -1), (7.001, 7.001)]
)
def test_a_crossing_is_a_little_above_the_normal_probability_in_two_dimensions(earlier, later, rho):
    now = FormMoments(1, [arb(-3 * later)], ball(-9, 1), arb(9), arb(6 * rho))
    before = FormMoments(1, [arb(1 - 2 * earlier)], ball(-9, 0), arb(4), NAN)
    found, truth = float(crossing(fmpq(1), before, now, 0)), true_crossing(earlier, later, rho)
    assert truth * (1 - 1e-6) <= found <= (1.3 * truth + 1e-12 if rho > 0.01 else 1)


def test_a_crossing_takes_the_worst_of_its_balls():
    before = FormMoments(1, [arb(0)], arb(0), ball(1, 2), NAN)
    now = FormMoments(1, [arb(0)], arb(0), ball(1, 2), ball(0.7, 0.9))
    cases = product([1, 2], [1, 2], [0.7, 0.9])
    worst = max(true_crossing(3 / a**0.5, 3 / b**0.5, lag / (a * b) ** 0.5) for a, b, lag in cases)
    assert worst <= crossing(fmpq(3), before, now, 0) < 0.05
