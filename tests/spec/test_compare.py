import pytest

from bcverify.spec.compare import difference
from bcverify.spec.reader import parse_spec

ONE = """
dynamics: {x: x*y + u, y: x - 2*v + w}
noise:
  u, v: {distribution: normal, mean: [0, 1], covariance: [[2, 1], [1, 3]]}
  w: {distribution: uniform, low: 0, high: 1}
sets:
  state: {x: [-2, 2], y: [-3, 3]}
  initial: {x: 0, y: [0, 1]}
  unsafe: [{x: [1, 2]}, {where: [x + 2*y >= 4, x*y >= 1]}]
horizon: 5
"""
REORDERED = """
dynamics: {y: w + x - 2*v, x: u + y*x}
noise:
  w: {distribution: uniform, low: 0, high: 1}
  v, u: {distribution: normal, mean: [1, 0], covariance: [[3, 1], [1, 2]]}
sets:
  state: {y: [-3, 3], x: [-2, 2]}
  initial: {x: 0, y: [0, 1]}
  unsafe: [{where: [x*y >= 1, x/2 + y >= 2]}, {x: [1, 2]}]
horizon: 5
"""


def compared(text):
    return difference(parse_spec(ONE, "one").problem, parse_spec(text, "other").problem)


def test_order_and_scale_do_not_matter():
    assert compared(REORDERED) is None


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ("2*v", "2*u", "dynamics.y"),
        ("[1, 0]", "[0, 1]", "noise.u, v"),
        ("[[3, 1], [1, 2]]", "[[2, 1], [1, 3]]", "noise.u, v"),
        ("uniform, low: 0, high: 1", "normal, mean: 0, variance: 1", "noise.w"),
        ("y: [-3, 3], x: [-2, 2]", "x: [-3, 3], y: [-2, 2]", "sets.state"),
        ("x: 0", "x: 1e-30", "sets.initial"),
        ("x*y >= 1", "x*y <= 1", "sets.unsafe"),
        (", {x: [1, 2]}", "", "sets.unsafe"),
        ("horizon: 5", "", "horizon"),
        ("horizon: 5", "horizon: 5\non_exit: assume", "on_exit"),
    ],
)
def test_the_field_that_differs_is_named(old, new, field):
    assert compared(REORDERED.replace(old, new)) == field
