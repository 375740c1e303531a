"""A band is proved when it is a little wider than the error that mpmath finds, and never below."""

from math import factorial

import mpmath
import pytest
from flint import fmpq, fmpq_poly

from bcverify.methods.polynomial.check.bands import band_holds
from bcverify.model.formula import Call, Formula
from bcverify.model.functions import smooth
from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from tests.model.reals import CALLS, X, real, value_of


def exact(x):
    return fmpq(int(mpmath.nint(x * 2**80)), 2**80)


def proved(own, low, high, p, epsilon):
    z = Interval(*(None if end is None else fmpq(end) for end in (low, high)))
    return band_holds(smooth(own, z), z, fmpq_poly(list(map(fmpq, p))), fmpq(epsilon))


@pytest.mark.parametrize("degree", [0, 1, 4, 9])
@pytest.mark.parametrize("own", CALLS, ids=repr)
def test_the_narrowest_band_is_the_true_error(own, degree):
    has_root = own.function == "pow" and own.arguments[1].number > 0
    low, high = (fmpq(1, 4), fmpq(3)) if own.function in ("log", "pow") else (fmpq(-1), fmpq(3, 2))
    low = fmpq(0) if has_root else low

    def g(z):
        return value_of(Formula.atom(own), [z])

    with mpmath.workdps(30):
        p = [exact(c) for c in reversed(mpmath.chebyfit(g, [real(low), real(high)], degree + 1))]
        points = (low + (high - low) * fmpq(i, 60) for i in range(61))
        error = exact(max(abs(g(real(z)) - real(fmpq_poly(p)(z))) for z in points))
    assert proved(own, low, high, p, error * fmpq(11, 10))
    assert not proved(own, low, high, p, error * fmpq(999, 1000))


def test_a_taylor_polynomial_is_not_its_function():
    """Nothing but the remainder term tells them apart."""
    p = [fmpq(1, factorial(i)) for i in range(8)]
    assert not proved(Call("exp", (X,)), -1, 1, p, "26/1000000")
    assert proved(Call("exp", (X,)), -1, 1, p, "29/1000000")


def test_a_spike_between_any_samples_is_seen():
    assert not proved(Call("exp", (X,)), -(10**10), 0, [0], "1/2")
    assert not proved(Call("sin", (X,)), 0, "62831853/10000", [0], "9/10")


@pytest.mark.parametrize(
    ("p", "epsilon", "holds"), [([0], 1, True), (["1/10"], 1, False), ([0, 1], 1, False)]
)
def test_on_an_unbounded_interval_only_a_constant_serves(p, epsilon, holds):
    assert proved(Call("tanh", (X,)), None, None, p, epsilon) == holds


def test_no_band_holds_an_unbounded_function():
    assert not proved(Call("exp", (X,)), 0, None, [0], 10**100)
    assert not proved(Call("exp", (X,)), 0, 10**30, [0], 10**100)


def test_a_width_below_0_holds_nothing_and_one_of_0_only_an_exact_value():
    assert not proved(Call("sin", (X,)), 0, 0, [0], -1)
    assert proved(Call("sin", (X,)), 0, 0, [0], 0)
    assert not proved(Call("sin", (X,)), 1, 1, [exact(mpmath.sin(1))], 0)


def test_a_band_is_not_proved_when_the_halvings_run_out(monkeypatch):
    monkeypatch.setattr("bcverify.methods.polynomial.check.bands.MAX_BAND_STEPS", 5)
    assert not proved(Call("exp", (X,)), -(10**10), 0, [0], "1/2")


def test_a_band_of_huge_degree_is_refused():
    with pytest.raises(LimitError):
        proved(Call("sin", (X,)), 0, 1, [1] * 40, 99)
