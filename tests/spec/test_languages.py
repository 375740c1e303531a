"""A matrix expression means what NumPy or MATLAB makes of it, and is refused where they differ."""

from collections import Counter

import numpy as np
import pytest

from bcverify.spec.reader import parse_spec
from tests.spec.base import parse_formula
from tests.spec.generate import ROOT
from tests.spec.languages import PARAMETERS, STATES, Case, by_reader, draw, verdicts
from tests.spec.test_errors import message

A, P, B, K, c = (np.array(PARAMETERS[name]) for name in "APBKc")
x, y = map(np.array, STATES.values())
SPEC = """
parameters: {A: [[1, 2], [3, 4]], g: [1, 2], G: [[1], [2]]}
vectors: {x: 2, w: 2}
define: {%s}
dynamics: {x: w}
noise: {w: {distribution: normal, mean: 0, covariance: "%s"}}
sets: {state: {x: [-9, 9]}, initial: {x: 0}, unsafe: {where: "%s"}}
"""


def problem(where="x1 >= 1", define="", covariance="eye(2)"):
    return parse_spec(SPEC % (define, covariance, where), "spec").problem


def test_random_expressions_agree_with_numpy_and_with_octave_if_it_is_there():
    cases = [draw(seed) for seed in range(1500)]
    found = dict(zip(cases, verdicts(cases), strict=True))
    assert [case for case, verdict in found.items() if verdict == "DISAGREES"] == []
    kinds = Counter(verdict.split()[0] for verdict in found.values() if verdict)
    assert kinds["agrees"] > max(300, 0.65 * kinds.total())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x @ P @ x.T", x @ P @ x),
        ("np.dot(np.dot(x, P), np.transpose(y))", x @ P @ y),
        ("A @ x.T", A @ x),
        ("A**2 @ x", A**2 @ x),
        ("c*x", c * x),
        ("np.sum(A) + np.min(c @ x)", A.sum() + c @ x),
        ("A.^2'*x", (A**2).T @ x),
        ("A.^-2.'*x", (A**-2).T @ x),
        ("A^2'*x", (A @ A).T @ x),
        ("A^5*x", A @ A @ A @ A @ A @ x),
        ("2.^A'*x", (2**A).T @ x),
        ("abs(A).^P'*x", (abs(A) ** P).T @ x),
        ("np.abs(A)**P.T @ x", abs(A) ** P.T @ x),
        ("A''*x + A.T[1, 2]", A @ x + A[1, 0]),
        ("(A.*c)*x", np.diag(c) @ A @ x),
        ("(A + K)*x + diag(A)", (A + K) @ x + np.diag(A)),
        ("dot(x', y')", x @ y),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_what_one_language_alone_reads_or_both_agree_on(text, value):
    assert np.squeeze(by_reader(Case(text, "define"))) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("A*P", A @ P),
        ("A*P.T + np.eye(2)", A @ P.T + np.eye(2)),
        ("x.T*P*x", x @ P @ x),
        ("(A - B*K) @ x + B*s", (A - B @ K) @ x + B[:, 0] * 1.35),
        ("np.clip(K*x, -9, 9)", K @ x),
        ("B @ B.T", B @ B.T),
        ("x @ y'", np.outer(x, y)),
        ("c @ (A @ x + B @ (K @ x))", c @ (A + B @ K) @ x),
        ("dot(x, P*x) + norm(A*x)**2", x @ (P + A.T @ A) @ x),
        ("1/(1 + exp(-x))", 1 / (1 + np.exp(-x))),
        ("x/(1 + x.^2)", x / (1 + x**2)),
        ("sum((x/c)^2)", np.sum((x / c) ** 2)),
        ("x^T*A*x + (c @ x)*(x'*y)", x @ A @ x + (c @ x) * (x @ y)),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_the_rules_of_the_manual_hold_in_either_language(text, value):
    assert np.squeeze(by_reader(Case(text, "define"))) == pytest.approx(np.squeeze(value))


@pytest.mark.parametrize(
    ("text", "ways"),
    [
        ("x @ y.T", ["a @ b", "a*b'"]),
        ("x @ P @ x'", ["a @ b", "a*b'"]),
        ("np.min(c @ x.T)", ["a @ b", "a*b'"]),
        ("x.T*x", ["A @ B", "A.*B"]),
        ("(A*P) @ x", ["A @ B", "A.*B"]),
        ("(A*c) @ A.T", ["A @ B", "A @ diag(b)"]),
        ("np.max(A*x)", ["A @ B", "A.*B"]),
        ("np.max(x, 0)", ["max(x)", "maximum(x, 0)"]),
        ("dot(A, P)", ["A @ B", "a'*b"]),
        ("dot(x, y')", ["A @ B", "a'*b"]),
        ("(x/y)'*x", ["a./b", "a*b'/(b'*b)"]),
        ("x'/y'", ["inverse", "./"]),
        ("np.diag(B) + A.T", ["plain list"]),
        ("2^A", [".^"]),
        ("A + x", ["diag(a)*A", "A*diag(a)"]),
        ("(x + B) @ y", ["plain list", "* and '"]),
        ("x1^y1'", ["a prime cannot transpose it"]),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_refusal_shows_the_ways_to_write_it(text, ways):
    said = by_reader(Case(text, "define"))
    assert isinstance(said, str) and all(way in said for way in ways)


def test_the_place_chooses_between_an_inner_and_an_outer_product():
    assert problem("x @ x.T >= 1") == problem("x1^2 + x2^2 >= 1")
    for text in ("g @ g.T", "g*g.T", "G @ G.T"):
        assert problem(covariance=text).system.noise[0].distribution.covariance == ((1, 2), (2, 4))


def test_a_name_keeps_the_axes_of_its_value():
    assert problem("x @ r >= 1", "r: x.T @ A") == problem("x'*A*x >= 1")
    assert problem("r*x + np.sqrt(4) >= 3", "r: x'") == problem("x'*x >= 1")
    assert problem("x @ M @ x >= 1", "H: 2*G, M: H @ H.T") == problem("4*(x1 + 2*x2)^2 >= 1")
    assert "A.*B" in message(problem, "r*x >= 1", "r: x.T")


@pytest.mark.parametrize("where", ["x*x' >= 1", "A*diag(x) <= A", "x <= g'", "0 <= x1 <= A"])
def test_a_side_of_an_inequality_is_no_matrix(where):
    assert "each side must be a scalar or a vector" in message(problem, where)


def test_a_large_system_in_a_mixture_of_signs_is_still_read():
    text = """
    parameters: {B: %s}
    vectors: {x: 1000}
    dynamics: {x: "%s"}
    sets: {state: {x: [-1, 1]}, initial: {x: 0}}
    on_exit: unsafe
    """
    forms = ("eye(1000)*x + np.abs(x) + B*x1", "eye(1000) @ x + abs(x) + B*x1", "x + abs(x) + x1")
    first, *others = (parse_spec(text % ([[1]] * 1000, form), "spec").problem for form in forms)
    assert others == [first, first]


@pytest.mark.parametrize("both", ["and", "&&"])
def test_a_bar_binds_before_and(both):
    texts = (f"(x > 0) | (y > 0) {both} (z > 0)", "(x > 0 or y > 0) and z > 0")
    first, second = (parse_formula(f"if({text}, 1, 0)", "xyz") for text in texts)
    assert first == second


@pytest.mark.parametrize(
    ("name", "written", "plain"),
    [("outer-product", "x @ P @ x.T", "x1^2 + x2^2"), ("power-transpose", "A.^2'*x", "[0, 4*x1]")],
)
def test_a_trap_is_its_scalar_form(name, written, plain):
    text = (ROOT / f"tests/traps/{name}.yaml").read_text()
    assert parse_spec(text, name).problem == parse_spec(text.replace(written, plain), name).problem
