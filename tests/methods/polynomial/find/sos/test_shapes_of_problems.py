"""Problems that need a particular device of the lowering. Floors come from a function by hand."""

import pytest
from flint import fmpq

from bcverify.methods.polynomial.audit.claim import Claim
from bcverify.methods.polynomial.audit.proving import prove_functions
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.find.attempt import run_attempt
from bcverify.methods.polynomial.find.template import Template
from bcverify.model.polynomial import ring
from bcverify.search.counterexample import failing_start
from bcverify.spec.reader import parse_spec
from bcverify.workers.limit import TimeLimit

NORMAL = "{distribution: normal, mean: 0, std: 1}"
LINE = "[-inf, inf]"


def problem(dynamics, state, initial, unsafe, horizon=None, law=NORMAL):
    text = f"dynamics: {dynamics}\nnoise: {{w: {law}, v: {law}}}\n"
    text += f"sets: {{state: {state}, initial: {initial}, unsafe: {unsafe}}}\n"
    return parse_spec(text + (f"horizon: {horizon}" if horizon else ""), "test").problem


def bound(problem, degree, family="chain", shape=None):
    candidate = Template(family, degree, shape or Shape(1), skips_unsafe=True, solver="block")
    return float(run_attempt(problem, candidate).bound)


# With x' = x/2 + w/10 and |x0| ≤ 1/10, B = x² has γ = s = 1/100: over 10 steps it proves 0.89.
@pytest.mark.parametrize(
    ("second", "state", "unsafe"),
    [
        ("z/2", f"{{x: [-2, 2], z: {LINE}}}", '{where: ["x^2 >= 1"]}'),
        ("z + v", f"{{x: [-2, 2], z: {LINE}}}", "{x: [1, 2]}"),
        ("z/2 + v/10", "{x: [-1000, 1000], z: [-1000, 1000]}", "{x: [1, 1000]}"),
        ("z/2 + v/10", f"{{x: {LINE}, z: {LINE}}}", "{x: [1, inf]}"),
    ],
)
def test_a_second_axis_or_a_wide_state_set_costs_nothing(second, state, unsafe):
    wide = problem(f"{{x: x/2 + w/10, z: {second}}}", state, "{x: [-0.1, 0.1], z: 0}", unsafe, 10)
    assert bound(wide, 2) >= 0.89
    assert bound(wide, 6) >= 0.999  # x^6 has s < 1e-4


def test_an_unsafe_set_beyond_the_state_set_is_within_reach():
    coin = "{distribution: bernoulli, p: 0.02}"
    jump = problem("{x: 3*w}", "{x: [-1, 1]}", "{x: 0}", "{x: [3, 4]}", 4, coin)
    assert 0.98**4 - 1e-3 <= bound(jump, 8, shape=Shape(4)) <= 0.98**4


def test_an_equilibrium_off_the_grid_of_floats():
    """B = ((x - 1/3) / (7/6))² has P B = 0.34 B, and is 1/49 at the farthest start."""
    third = problem(
        "{x: 1/3 + (x - 1/3)*(0.5 + 0.3*w)}", "{x: [-2, 3]}", "{x: [0.3, 0.5]}", "{x: [1.5, 3]}"
    )
    assert bound(third, 2) >= 48 / 49


def test_a_line_of_equilibria():
    """B = x² is a supermartingale for every p, and is 0.04 at the farthest start."""
    line = problem(
        "{x: x*(p + w/10), p: p}", "{x: [-2, 2], p: [0.3, 0.7]}", "{x: [0.1, 0.2]}", "{x: [1, 2]}"
    )
    assert bound(line, 2) >= 0.96


def test_two_equilibria_get_a_piece_each():
    """No run passes 1. B = (1 - x)² fails only at the repelling point 0, so some bound exists."""
    flat = "{distribution: uniform, low: -1, high: 1}"
    logistic = problem(
        "{x: x + x*(1 - x)*(0.2 + w/10)}",
        "{x: [0, 2]}",
        "{x: [0.3, 0.5]}",
        "{x: [1.5, 2]}",
        law=flat,
    )
    attempt = run_attempt(logistic, Template("chain", 8, Shape(2), skips_unsafe=True))
    assert attempt.bound > 0
    assert [0 < value < 1 for _, value in attempt.proof.node.cover.cuts] == [True]


def test_an_irrational_equilibrium_without_noise():
    root = problem("{x: x - (x^2 - 2)/10}", "{x: [0, 4]}", "{x: [0.5, 1]}", "{x: [2, 4]}")
    assert bound(root, 2, "invariant", Shape(1, beta=(fmpq(9, 10),))) == 1


def test_a_given_function_may_vanish_to_a_higher_order():
    """P x⁴ = 0.625 x⁴, and x⁴ is 1e-4 at the farthest start."""
    scaled = problem("{x: x*(1 + w)/2}", "{x: [-2, 2]}", "{x: [-0.1, 0.1]}", "{x: [1, 2]}")
    claim = Claim("test", "bc", Shape(), {"B_0": ring(1).gen(0) ** 4}, {})
    attempt = prove_functions(scaled, claim, fmpq(0), TimeLimit())
    assert 0.99989 <= float(attempt.bound) <= 0.9999


@pytest.mark.parametrize("unit", ["1e-400", "1e400"])
def test_units_past_the_range_of_floats(unit):
    def box(low, high):
        return f"{{x: [{low}*{unit}, {high}*{unit}]}}"

    dynamics = f"{{x: x/2 + {unit}*w/10}}"
    assert bound(problem(dynamics, box(-2, 2), box(-0.1, 0.1), box(1, 2), 10), 2) >= 0.89


@pytest.mark.parametrize(
    ("initial", "unsafe", "point"),
    [
        ("x^2 + y^2 <= 1", "(x - 1.2)^2 + (y - 1.6)^2 <= 1", (fmpq(3, 5), fmpq(4, 5))),
        ("x^2 + y^2 <= 1/9", "(x - 2/3)^2 + y^2 <= 1/9", (fmpq(1, 3), 0)),
    ],
)
def test_discs_that_touch_are_refuted_at_their_one_common_point(initial, unsafe, point):
    pieces = (f'{{where: ["{text}"]}}' for text in (initial, unsafe))
    touching = problem("{x: x/2, y: y/2}", "{x: [-3, 3], y: [-3, 3]}", *pieces)
    assert failing_start(touching) == point


def test_overlapping_discs_far_from_the_origin_are_refuted():
    pieces = (f'{{where: ["(x - {c})^2 + (y + 700)^2 <= 1"]}}' for c in (300, 301))
    x, y = failing_start(problem("{x: x, y: y}", f"{{x: {LINE}, y: {LINE}}}", *pieces))
    assert max((x - c) ** 2 + (y + 700) ** 2 for c in (300, 301)) <= 1
