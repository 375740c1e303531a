"""hypot, atan2 and interp, exactly and in floats, against NumPy."""

from itertools import product

import numpy as np
import pytest
from flint import fmpq

from bcverify.model.interval import Interval, point
from bcverify.model.polynomial import Frame
from bcverify.model.ranges import evaluate
from bcverify.model.traits import Trait
from bcverify.numeric.chart import Chart
from bcverify.numeric.formulas import FloatFormulas
from bcverify.show.latex import Latex
from bcverify.show.problem import problem_sections
from bcverify.spec.compare import difference
from bcverify.spec.errors import InputError
from bcverify.spec.reader import spec_from_data
from bcverify.spec.writer import format_of, problem_document

TABLES = {"xs": [-1, 0, 0.5, 1.5], "ys": [2, -1, 3, 0], "two": [1, 0], "odd": ["0", "pi"]}
WIDE = (-2, 2)


def read(text, x=WIDE, y=WIDE, other="y", **parameters):
    sets = {"state": {"x": x, other: y}, "initial": {"x": x[0], other: y[0]}}
    spec = {"parameters": TABLES | parameters, "dynamics": {"x": text, other: 0}, "sets": sets}
    problem = spec_from_data(spec | {"on_exit": "unsafe"}, "test").problem
    assert spec_from_data(problem_document(problem), "again").problem == problem
    return problem


def table(z):
    return np.interp(z, TABLES["xs"], TABLES["ys"])


@pytest.mark.parametrize(
    ("text", "truth", "x", "y", "opaque"),
    [
        ("atan2(y, x)", lambda x, y: np.arctan2(y, x), WIDE, WIDE, True),
        ("np.arctan2(y, x)", lambda x, y: np.arctan2(y, x), (0, 2), WIDE, True),
        ("atan2(y, x)", lambda x, y: np.arctan2(y, x), (-2, -1), WIDE, True),
        ("atan2(y, x)", lambda x, y: np.arctan2(y, x), (1, 2), WIDE, False),
        ("atan2(y, x)", lambda x, y: np.arctan2(y, x), WIDE, (1, 2), False),
        ("atan2(y, x)", lambda x, y: np.arctan2(y, x), WIDE, (-2, -1), False),
        ("abs(atan2(y, x))", lambda x, y: np.arctan2(y, x), (-2, -1), (0, 2), False),
        ("atan2(0, -1) + atan2(0, 0)", lambda x, y: np.pi + 0 * x, WIDE, WIDE, False),
        ("hypot(x - 1, y)", lambda x, y: np.hypot(x - 1, y), WIDE, WIDE, False),
        ("hypot(x^2 - y, x*y - 1)", lambda x, y: np.hypot(x**2 - y, x * y - 1), WIDE, WIDE, False),
        ("interp(x + y/2, xs, ys)", lambda x, y: table(x + y / 2), WIDE, WIDE, True),
        ("sum(interp(x*two, xs, ys))", lambda x, y: table(x) - 1, WIDE, WIDE, True),
    ],
)
def test_values(text, truth, x, y, opaque):
    problem = read(text, x, y)
    f, chart = problem.system.step[0], Chart(Frame((fmpq(0),) * 2, (fmpq(1),) * 2))
    assert (Trait.OPAQUE in problem.traits, format_of(problem)) == (opaque, 3 if opaque else 2)
    ticks = [[a + (b - a) * fmpq(i, 4) for i in range(5)] for a, b in (x, y)]
    points = np.array([*product(*ticks)], float).T
    floats = FloatFormulas([chart.terms(f)], range(2), chart.nodes)(points)[0]
    assert floats == pytest.approx(truth(*points), abs=1e-7)
    sides = [[Interval(a, b) for a in own for b in own if a <= b] for own in ticks]
    for box in product(sides[0][::2], sides[1]):
        low, high = map(float, evaluate(f, box.__getitem__).ends)
        values = truth(*np.meshgrid(*(np.linspace(*map(float, side.ends), 9) for side in box)))
        assert low - 1e-12 <= values.min() and values.max() <= high + 1e-12
        if all(side.is_point for side in box) and any(side != point(0) for side in box):
            assert high - low < 1e-12


def test_a_table_is_enclosed_exactly():
    f = read("interp(x, xs, ys)").system.step[0]
    assert evaluate(f, lambda _: Interval()).ends == (-1, 3)
    assert evaluate(f, lambda _: Interval(fmpq(1, 4), fmpq(1))).ends == (1, 3)
    assert read("interp(1, xs, ys)").system.step[0].number == fmpq(3, 2)


def test_tables_are_compared_by_their_numbers():
    problem = read("interp(x, xs, ys)")
    assert difference(problem, read("interp(x, xs, zs)", zs=TABLES["ys"])) is None
    assert difference(problem, read("interp(x, xs, zs)", zs=[2, -1, 3, 1e-40])) == "dynamics.x"


def test_a_column_takes_no_name_of_a_variable():
    problem = read("interp(column1, xs, ys) + interp(x, xs, xs)", other="column1")
    assert [*problem_document(problem)["parameters"]] == ["column1_", "column2"]
    system = problem_sections(problem, Latex(problem.system.variables))[0]
    assert [r"\text{\itshape column}_{2} =", "[2, -1, 3, 0]"] in system.formulas


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("interp(x, ys, xs)", "rise strictly"),
        ("interp(x, xs, two)", "have 4 and 2"),
        ("interp(x, 1, 2)", "2 or more"),
        ("interp(x, odd, two)", "decimals or fractions"),
        ("interp(x, xs + y, ys)", "decimals or fractions"),
        ("interp(x, xs)", "takes 3 arguments"),
        ("atan2(x)", "takes 2 arguments"),
        ("atan2(log(x), 1)", "above 0"),
        ("1/interp(x, xs, ys)", "may be 0"),
    ],
)
def test_what_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)
