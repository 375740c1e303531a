import json
import math
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from bcverify.report.rounding import float_bound, format_bound


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (fmpq(0), "0"),
        (fmpq(1), "1"),
        (fmpq(1, 2), "0.5"),
        (fmpq(2, 3), "0.6666"),
        (fmpq(1, 150), "0.006666"),
        (1 - fmpq(1, 3 * 10**6), "0.9999996666"),
        (1 - fmpq(1, 10**5000), "0." + "9" * 40),
    ],
    ids=range(7),
)
def test_printed_bounds(bound, text):
    assert format_bound(bound) == text


@settings(derandomize=True, deadline=None, database=None)
@given(st.fractions(0, 1) | st.decimals(0, 1, places=3).map(Fraction), st.integers(0, 30))
def test_bounds_are_rounded_down(risk, zeros):
    exact = 1 - risk / 10**zeros
    bound = fmpq(exact.numerator, exact.denominator)
    assert 0 <= exact - Fraction(format_bound(bound)) <= (1 - exact) / 1000 + Fraction(1, 10**40)
    value = float_bound(bound)
    assert Fraction(value) <= exact and Fraction(json.dumps(value)) <= exact
    assert exact - Fraction(value) <= 2 * math.ulp(value)
