import pytest

from bcverify.spec.compare import difference
from bcverify.spec.reader import parse_spec
from tests.support.specs import certificate, document, invoke, write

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


RICH = """
time: continuous
define: {u: "clip(x, -1, 1)"}
dynamics: {x: sin(x) - u + d + w}
noise: {w: {process: poisson, rate: 2}}
disturbances: {d: [0, 1]}
sets: {state: {x: [-2, 2]}, initial: {x: 0}, goal: {x: [1, 2]}}
on_exit: unsafe
horizon: 5
"""


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        (("u + d", "sqrt(4)*u/2 + d"), None),
        (("sin", "cos"), "dynamics.x"),
        (("-1, 1)", "-1, 2)"), "dynamics.x"),
        (("rate: 2", "rate: 3"), "noise.w"),
        (("poisson, rate: 2", "wiener"), "noise.w"),
        (("[0, 1]", "[0, 0.99]"), "disturbances.d"),
        (("{d: [0, 1]}", "{d: [0, 1], e: 0}"), "disturbances"),
        (("[1, 2]", "[0.9, 2]"), "sets.goal"),
        ((", goal: {x: [1, 2]}", ""), "sets.goal"),
        (("horizon: 5", "horizon: 5.5"), "horizon"),
        (("continuous", "discrete", "process: poisson, rate: 2", "moments: [0, 1]"), "time"),
    ],
)
def test_each_feature_is_told_apart_both_ways(changes, field):
    text = RICH
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        text = text.replace(old, new)
    one, other = (parse_spec(given, "spec").problem for given in (RICH, text))
    assert difference(one, other) == difference(other, one) == field


def test_a_constant_is_not_its_rounding():
    rounded = parse_spec(RICH.replace("rate: 2", "rate: pi"), "spec").problem
    rate = rounded.system.draws[1].rate
    plain = parse_spec(RICH.replace("rate: 2", f"rate: {rate}"), "spec").problem
    assert difference(rounded, plain) == "rounded"


def test_check_holds_a_certificate_to_the_problem_and_not_to_its_spelling(tmp_path):
    scalar = document({"x1": "x1/2 + w/10"}, state={"x1": [-2, 2]}, initial={"x1": 0}, unsafe=None)
    scalar["on_exit"] = "unsafe"
    path = certificate(tmp_path, scalar, family="bc", degree=2)
    matrix = scalar | {"vectors": {"x": 1}, "parameters": {"A": [[0.5]]}}
    matrix["dynamics"] = {"x": "A*x + w/10"}
    assert invoke("check", path, "--spec", write(tmp_path, "a.json", matrix)).exit_code == 0
    matrix["sets"] = scalar["sets"] | {"goal": {"x": [1, 2]}}
    done = invoke("check", path, "--spec", write(tmp_path, "b.json", matrix))
    assert done.exit_code == 1 and "sets.goal differs" in done.stdout
