"""A call with several outputs, in each algebra."""

import pickle
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.functions import call, substitute
from bcverify.model.interval import Interval, point
from bcverify.model.opaque import Opaque
from bcverify.model.polynomial import Frame
from bcverify.model.ranges import evaluate
from bcverify.numeric.chart import Chart
from bcverify.numeric.formulas import FloatFormulas
from bcverify.numeric.smooth import opaque_values
from bcverify.spec.printing import format_formula

X, Y = Formula.atom(0), Formula.atom(1)
EVALUATED = []


@dataclass(frozen=True, eq=False)
class SumAndProduct(Opaque):
    gain: int
    inputs, outputs = 2, 2

    def enclose(self, box, output):
        return point(self.gain) * (box[0] * box[1] if output else box[0] + box[1])


@opaque_values.register
def _values(function: SumAndProduct, a, b):
    EVALUATED.append(len(a))
    return function.gain * np.vstack([a + b, a * b])


def both(a, b, gain=3):
    return [call(SumAndProduct(gain), a, b, output=k) for k in (0, 1)]


def test_calls_are_equal_by_content_and_output():
    assert pickle.loads(pickle.dumps(both(X, Y))) == both(X, Y)
    assert len({*both(X, Y), *both(X, Y), *both(Y, X), *both(X, Y, gain=4)}) == 6


def test_an_output_survives_renumbering_and_substitution():
    product = both(X, Y)[1]
    assert product.renumbered({0: 1, 1: 0}) == both(Y, X)[1]
    assert substitute(product, {0: Y + 1}) == both(Y + 1, Y)[1]
    assert substitute(product, {0: Formula.of(2), 1: Formula.of(5)}).number == 30


def test_enclosures():
    box = [Interval(fmpq(1), fmpq(2)), Interval(fmpq(-1), fmpq(4))].__getitem__
    found = [evaluate(f, box).ends for f in both(X, Y + 1)]
    assert found == [(3, 21), (0, 30)]


def test_floats_evaluate_each_call_once():
    (a, b), (c, d) = both(X, Y), both(X + 1, Y * 2)
    chart = Chart(Frame((fmpq(1), fmpq(0)), (fmpq(2), fmpq(1))))
    terms = [chart.terms(f) for f in (b, a * d, c, both(a, b)[1])]
    u, y = points = np.random.default_rng(0).normal(size=(2, 5))
    x = 1 + 2 * u
    EVALUATED.clear()
    found = FloatFormulas(terms, range(2), chart.nodes)(points)
    expected = [x * y, 6 * (x + y) * (x + 1) * y, x + 1 + 2 * y, 9 * (x + y) * x * y]
    assert np.allclose(found, 3 * np.array(expected))
    assert sum(EVALUATED) == 3


def test_text_names_the_output():
    assert format_formula(both(X, Y)[1], "xy") == f"{SumAndProduct(3).key}(x, y)[2]"
