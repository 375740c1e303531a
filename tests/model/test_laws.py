"""What each distribution says of itself, against SciPy and mpmath, and its way through a spec."""

import mpmath
import numpy as np
import pytest
from flint import fmpq
from scipy import stats

from bcverify.model import distributions as d
from bcverify.model.interval import Interval, point
from bcverify.model.traits import Trait
from bcverify.numeric.floats import mean_and_deviation, to_exact
from bcverify.simulation.draws import Draws, standardised
from bcverify.spec.errors import InputError
from bcverify.spec.reader import spec_from_data
from bcverify.spec.writer import problem_document
from tests.support.specs import problem

INF = np.inf


def law(name, text):
    return d.DISTRIBUTIONS[name](*(None if "inf" in x else fmpq(x) for x in text.split()))


CASES = [
    ("normal", "1 4", stats.norm(1, 2)),
    ("uniform", "-3 1", stats.uniform(-3, 4)),
    ("exponential", "5/2", stats.expon(scale=0.4)),
    ("laplace", "2 1/4", stats.laplace(2, 0.25)),
    ("gamma", "7/2 4", stats.gamma(3.5, scale=0.25)),
    ("beta", "3/2 5", stats.beta(1.5, 5)),
    ("triangular", "-1 1/2 3", stats.triang(3 / 8, -1, 4)),
    ("triangular", "-1 1 3", stats.triang(0.5, -1, 4)),
    ("triangular", "1 1 2", stats.triang(0, 1, 1)),
    ("triangular", "1 2 2", stats.triang(1, 1, 1)),
    ("lognormal", "1/2 1/4", stats.lognorm(0.25, scale=np.exp(0.5))),
    ("truncated_normal", "1 2 0 5", stats.truncnorm(-0.5, 2, 1, 2)),
    ("truncated_normal", "1 2 0 2", stats.truncnorm(-0.5, 0.5, 1, 2)),
    ("truncated_normal", "1 1 -4 6", stats.truncnorm(-5, 5, 1, 1)),
    ("truncated_normal", "0 1 40 inf", stats.truncnorm(40, INF)),
    ("truncated_normal", "1 1 -inf -2", stats.truncnorm(-INF, -3, 1, 1)),
    ("bernoulli", "1/4", stats.bernoulli(0.25)),
    ("binomial", "12 1/2", stats.binom(12, 0.5)),
    ("binomial", "300 3/10", stats.binom(300, 0.3)),
    ("poisson", "7/2", stats.poisson(3.5)),
]
each_law = pytest.mark.parametrize(
    ("own", "oracle"), [(law(*c[:2]), c[2]) for c in CASES], ids=[" ".join(c[:2]) for c in CASES]
)


def is_count(oracle):
    return hasattr(oracle, "pmf") and isinstance(oracle.dist, stats.rv_discrete)


@each_law
def test_the_chance_below_a_point(own, oracle):
    assert (own.has_density, own.is_whole) == (not is_count(oracle), is_count(oracle))
    marks = [*oracle.ppf([1e-9, 0.1, 0.5, 0.99]), *(x for x in oracle.support() if abs(x) < INF)]
    for x in {x + shift for x in marks for shift in (-0.5, 0, 0.25)}:
        low, high = own.below(to_exact(x)).ends
        assert high - low < fmpq(1, 10**73)
        assert float(low) == pytest.approx(oracle.cdf(x), rel=1e-6, abs=1e-12)
    support = own.support()
    assert support.low is None or own.below(support.low - fmpq(1, 10**99)) == point(0)
    assert support.high is None or own.below(support.high) == point(1)


@pytest.mark.parametrize(
    ("own", "truth"),
    [
        (law("beta", "3/2 5"), lambda: mpmath.betainc(1.5, 5, 0, 0.5, regularized=True)),
        (law("lognormal", "1 2"), lambda: mpmath.ncdf(mpmath.log(0.5), 1, 2)),
        (law("poisson", "3"), lambda: mpmath.exp(-3)),
        (law("binomial", "400 1/400"), lambda: (mpmath.mpf(399) / 400) ** 400),
    ],
)
def test_the_truth_is_enclosed(own, truth):
    with mpmath.workdps(120):
        low, high = (mpmath.mpf(int(x.p)) / int(x.q) for x in own.below(fmpq(1, 2)).ends)
        assert low <= truth() <= high


def test_moments_alone_give_no_chance():
    own = d.Moments((fmpq(0), fmpq(1)))
    assert not own.has_density
    assert own.below(fmpq(0)) == Interval(fmpq(0), fmpq(1))


@each_law
def test_a_tail_counts_no_value_on_the_border(own, oracle):
    low, high = oracle.ppf([0.2, 0.9])
    true = oracle.cdf(low - 1e-9 * is_count(oracle)) + oracle.sf(high)
    found = float(own.outside(Interval(to_exact(low), to_exact(high))))
    assert found >= true * (1 - 1e-8)
    assert isinstance(own, d.Uniform | d.Beta) or found == pytest.approx(true, rel=1e-8)


@each_law
def test_moments(own, oracle):
    assert mean_and_deviation(own) == pytest.approx((oracle.mean(), oracle.std()), rel=1e-6)
    if own.has_moments:
        assert float(own.moment(4)) == pytest.approx(oracle.moment(4))
    else:
        with pytest.raises(d.MissingMomentError):
            own.moment(2)


@each_law
def test_a_variance_proxy_bounds_the_moment_generating_function(own, oracle):
    if (proxy := own.variance_proxy()) is None:
        assert not own.support().ends or not own.has_moments
        return
    mean, (low, high) = float(own.moment(1)), oracle.support()
    assert mean == pytest.approx(oracle.mean())
    assert proxy <= to_exact((high - low) ** 2 / 4)
    x = np.arange(low, high + 1) if is_count(oracle) else np.linspace(low, high, 40_001)
    weights = oracle.pmf(x) if is_count(oracle) else oracle.pdf(x)
    for slope in np.array([-3, -0.5, 0.5, 3]) / np.sqrt(float(proxy)):
        generated = np.average(np.exp(slope * (x - mean)), weights=weights)
        assert np.log(generated) <= slope**2 * float(proxy) / 2 * (1 + 1e-4)


@each_law
def test_draws(own, oracle):
    offset, unit, standard = standardised(own)
    draws = float(offset) + float(unit) * Draws([standard])(np.random.default_rng(0), 20_000)[0]
    marks = oracle.ppf([0.05, 0.3, 0.6, 0.95])
    assert (draws[:, None] <= marks).mean(axis=0) == pytest.approx(oracle.cdf(marks), abs=0.015)


NEW = [
    {"distribution": "triangular", "low": -1, "mode": 0, "high": 2},
    {"distribution": "binomial", "n": 3, "p": 0.25},
    {"distribution": "poisson", "rate": 2},
    {"distribution": "lognormal", "log_mean": 0, "log_std": 0.5},
    {"distribution": "truncated_normal", "mean": 0, "std": 1, "low": -1, "high": 3},
    {"distribution": "truncated_normal", "high": 3, "mean": 0, "std": 1, "low": "-inf"},
]


@pytest.mark.parametrize("noise", NEW)
def test_a_law_is_written_and_read_back(noise):
    found = problem(noise=noise)
    assert spec_from_data(problem_document(found), "test").problem == found
    assert (Trait.IRRATIONAL_NOISE in found.traits) == ("normal" in noise["distribution"])


@pytest.mark.parametrize(
    ("noise", "words"),
    [
        (NEW[0] | {"mode": 3}, "mode must be between"),
        (NEW[0] | {"low": 2}, "high must be above low"),
        (NEW[1] | {"n": 2.5}, "n must be a whole number"),
        (NEW[1] | {"p": 2}, "p must be between"),
        (NEW[2] | {"rate": -1}, "rate must be from 0"),
        ({"distribution": "lognormal", "mean": 1, "std": 1}, "ambiguous.*log_mean"),
        (NEW[3] | {"log_std": 0}, "log_std must be above 0"),
        (NEW[4] | {"low": 3}, "high must be above low"),
        (NEW[4] | {"low": "inf"}, "not a finite number"),
        (NEW[4] | {"std": 0}, "std must be above 0"),
        ({"process": "poisson", "rate": 1}, "needs 'time: continuous'"),
    ],
)
def test_wrong_parameters(noise, words):
    with pytest.raises(InputError, match=words):
        problem(noise=noise)
