"""The chance of a draw outside an interval, against SciPy."""

from itertools import product

import pytest
from flint import fmpq
from scipy import stats

from bcverify.model import distributions as d
from bcverify.model.interval import Interval

LOWS = [None, *map(fmpq, (-30, -1, 0, "1/10", 2))]
HIGHS = [None, *map(fmpq, ("-1/2", "1/10", "9/10", 3, 40))]
INTERVALS = [side for ends in product(LOWS, HIGHS) if not (side := Interval(*ends)).is_empty]


def outside(oracle, side):
    below = 0 if side.low is None else oracle.cdf(float(side.low) - 1e-15)
    return below + (0 if side.high is None else oracle.sf(float(side.high)))


@pytest.mark.parametrize(
    ("law", "oracle"),
    [
        (d.Normal(fmpq(1), fmpq(4)), stats.norm(1, 2)),
        (d.Laplace(fmpq(1), fmpq(1, 2)), stats.laplace(1, 0.5)),
        (d.Exponential(fmpq(3)), stats.expon(scale=1 / 3)),
        (d.Gamma(fmpq(5, 2), fmpq(2)), stats.gamma(2.5, scale=0.5)),
        (d.Bernoulli(fmpq(1, 4)), stats.bernoulli(0.25)),
        (d.Discrete((fmpq(0), fmpq(3)), (fmpq(3, 4), fmpq(1, 4))), None),
    ],
)
def test_a_tail_with_a_closed_form_is_tight(law, oracle):
    oracle = oracle or stats.rv_discrete(values=([0, 3], [0.75, 0.25]))
    for side in INTERVALS:
        assert float(law.outside(side)) == pytest.approx(outside(oracle, side), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("law", "oracle"),
    [
        (d.Uniform(fmpq(-1), fmpq(1)), stats.uniform(-1, 2)),
        (d.Beta(fmpq(2), fmpq(9)), stats.beta(2, 9)),
        (d.Moments(tuple(map(fmpq, (0, 1, 0, 3)))), stats.norm()),
    ],
)
def test_other_tails_are_never_too_small(law, oracle):
    pairs = [(float(law.outside(side)), outside(oracle, side)) for side in INTERVALS]
    assert all(true <= found <= 1 for found, true in pairs)
    assert any(0 < found < 0.5 for found, _ in pairs)


def test_moments_alone_allow_the_worst_distribution_that_has_them():
    """±(3 + a little), each with a chance near 1/18, and else 0."""
    assert d.Moments((fmpq(0), fmpq(1))).outside(Interval(fmpq(-3), fmpq(3))) == fmpq(1, 9)


def test_a_tail_too_small_to_write_down_is_not_zero():
    assert 0 < d.Normal(fmpq(0), fmpq(1)).outside(Interval(None, fmpq(10**6))) < fmpq(1, 10**300)


def test_a_normal_that_cannot_vary_is_wholly_inside_or_outside():
    law = d.Normal(fmpq(1), fmpq(0))
    assert [law.outside(Interval(fmpq(low))) for low in (1, 2)] == [0, 1]
