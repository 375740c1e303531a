"""The second checker's own analysis, against closed forms and SciPy."""

from fractions import Fraction
from math import inf

import pytest
from scipy import stats

from tests.independent.bands import band_holds
from tests.independent.chances import crossing, mp, normal_in
from tests.independent.smooth import VALUES, Smooth


@pytest.mark.parametrize("function", VALUES)
def test_second_derivatives(function):
    for x in (Fraction(1, 4), Fraction(5, 4)):
        low, high = Smooth(function).second((x, x))
        expected = float(mp.diff(getattr(mp, function), float(x), 2))
        assert (float(low), float(high)) == pytest.approx((expected, expected))


@pytest.mark.parametrize(
    ("exponent", "argument", "p", "error"),
    [("1/2", (0, 3), ["0", "1/3"], "3/4"), ("-1", (1, 9), ["10/9", "-1/9"], "4/9")],
)
def test_a_band_is_proved_just_when_it_holds(exponent, argument, p, error):
    """The error is greatest inside, at 9/4 and at 3, where no halving of the interval lands."""
    g, p = Smooth("pow", Fraction(exponent)), [*map(Fraction, p)]
    argument = (Fraction(argument[0]), argument[1] - Fraction(1, 7))
    for change in (Fraction(1, 10**9), Fraction(-1, 10**9)):
        assert band_holds(g, argument, p, Fraction(error) + change) == (change > 0)


@pytest.mark.parametrize(("h", "k", "rho"), [(1, 1, 0.5), (2, 1, 0.9), (-1, 2, 0.1), (3, 3, 0.999)])
def test_the_chance_of_a_crossing(h, k, rho):
    def below_given(z):
        return stats.norm.cdf((h - rho * z) / (1 - rho**2) ** 0.5)

    expected = stats.norm.expect(below_given, lb=k, ub=k + 8, epsabs=1e-14)
    assert float(crossing(*map(mp.mpf, (h, k, rho)))) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("low", "high"), [(1, 2), (-2, -1), (-1, 3), (1, inf), (-1, inf), (4, 5)])
def test_the_worst_variance_is_found(low, high):
    deviations = [0.5 + i / 400 for i in range(1001)]
    chances = stats.norm.cdf(high, scale=deviations) - stats.norm.cdf(low, scale=deviations)
    found = normal_in(Fraction(low), high, (Fraction(1, 4), Fraction(9)))
    assert float(found) == pytest.approx(chances.max(), rel=1e-5)
