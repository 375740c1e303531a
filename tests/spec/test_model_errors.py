"""Bad input in functions, matrices, continuous time and goals names its place and its remedy."""

import pytest

from tests.spec.base import DYNAMICS, HORIZON, NORMAL, STATE, UNSAFE, read
from tests.spec.test_errors import message

MATRICES = (HORIZON, "vectors: {x: 2}\nparameters:\n  A: [[1, 2], [3, 4]]\n  b: [1, 2, 3]")
CONTINUOUS = (HORIZON, "time: continuous", NORMAL, "{process: wiener}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x/(x + 1)", "the divisor x + 1 may be 0: x + 1 ranges over [-1, 3]"),
        ("if(x > 0, 1/x, 0)", "a guard includes its border"),
        ("log(x + 2)", "needs an argument above 0: x + 2 ranges over [0, 4]"),
        ("sqrt(w)", "w ranges over [-inf, inf]"),
        ("tan(x)", "may meet a pole"),
        ("x/sin(pi)", "the divisor sin(pi) may be 0"),
        ("exp(1e9*x)", "no band holds"),
        ("clip(x, 1, -1)", "the limits are reversed"),
        ("sat(x, 1)", "sat(value, low, high)"),
        ("sin x", "as in sin(x)"),
        ("sin^2(x)", "as in sin(x)^2"),
        ("\\sin(x)", "backslashes"),
        ("e^x", "exp(x)"),
        ("asin(x)", "write atan(x/sqrt(1 - x^2))"),
        ("floor(x)", "the functions are sin, cos"),
        ("x if x > 0 else 0", "if(x >= 0, a, b)"),
        ("(x > 0)*x", "if(x > 0, 1, 0)"),
        ("|x|", "abs(x)"),
        ("2*|x|", "abs(x)"),
        ("x + .*x", "a number, a name or '(' must come here"),
        ("x;", "leave out the ';'"),
        ("x % half", "a comment starts with '#'"),
        ("np.random.randn()", "under 'noise'"),
        ("sin(t)", "clock: t"),
    ],
)
def test_a_bad_function(text, words):
    said = message(read, DYNAMICS, text)
    assert said.startswith("base.yaml: line 3") and words in said


@pytest.mark.parametrize(
    "text",
    ["1/(x^2 - x + 1)", "if(x >= 0.05, 1/x, 0)", "sqrt(x + 2)", "sqrt(1 - cos(x))", "exp(w)"],
)
def test_a_function_that_stays_in_its_domain(text):
    assert read(DYNAMICS, text).problem.system.dynamics[0].calls


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A*b", "a 2 by 2 matrix times a vector of size 3"),
        ("x + b", "a vector of size 2 meets a vector of size 3"),
        ("b", "this is a vector of size 3, and 'x' has size 2"),
        ("x*x.^2", "a'*b for the inner product, or a.*b"),
        ("A**2*x", "ambiguous"),
        ("A^-1*x", "a whole exponent from 0"),
        ("x[0]", "it runs from 1 to 2"),
        ("x[i + 1]", "here i = 2; give that element its own entry, or make the vector a ring"),
        ("x3", "'x' has the elements 1 to 2"),
        ("x[1:2]", "no slices"),
        ("A(1, 2)*x", "A[1, 2]"),
        ("A[1][2]*x", "A[1, 2]"),
        ("A.dot(x)", "A*x"),
        ("A\\x", "no division by a matrix"),
        ("[1 2; 3 4]*x", "[[1, 0], [0, 1]]"),
        ("[x1 -x2]", "put commas between them"),
    ],
)
def test_a_bad_matrix_expression(text, words):
    said = message(read, *MATRICES, DYNAMICS, text)
    assert said.startswith("base.yaml: line 3") and words in said


@pytest.mark.parametrize(
    ("changes", "line", "words"),
    [
        ((DYNAMICS, "exp(x)", STATE, "{x: [-2, inf]}"), 3, "no band holds exp(x)"),
        ((HORIZON, "define: {u: u + 1}"), 10, "cannot use itself"),
        ((HORIZON, "define: {u(x): x}"), 10, "takes no arguments"),
        ((HORIZON, "disturbances: {d: {distribution: normal}}"), 10, "goes under 'noise'"),
        ((HORIZON, "parameters: {K: [-2.5 -3]}"), 10, "put commas between them"),
        ((HORIZON, "parameters: {K: [[1e-3 -3.], [2 +1]]}"), 10, "put commas between them"),
        ((HORIZON, "parameters: {A: [[1 2] [3 4]]}"), 10, "with commas"),
        ((HORIZON, "parameters: {A: [[1, 2], [3]]}"), 10, "make the rows one length"),
        ((HORIZON, "parameters: {c: log(-1)}"), 10, "not a real number"),
        ((HORIZON, "vectors: {y: 2}"), 10, "'y1' has no entry"),
        ((HORIZON, "  goal: {x: 0.5}\non_exit: stop"), 11, "write 'unsafe' or leave it out"),
        ((UNSAFE, "{where: abs(x) >= 1}"), 9, "list two pieces"),
        ((UNSAFE, "{where: sqrt(x) <= 1}"), 9, "must be polynomial"),
        ((UNSAFE, "{where: norm(x) <= -1}"), 9, "must be polynomial"),
        ((NORMAL, "{process: wiener}"), 5, "needs 'time: continuous'"),
        (("  x: 0.5", "  dx/dt: 0.5"), 3, "under 'time: continuous'"),
        (("  x: 0.5", "  x(k+1): 0.5"), 3, "the state's own name"),
        ((HORIZON, "time: continuous"), 5, "write {process: wiener}"),
        ((*CONTINUOUS, "0.1*w", "w^2"), 3, "must enter linearly"),
        ((*CONTINUOUS, "0.1*w", "sin(w)"), 3, "must enter linearly"),
        ((*CONTINUOUS, "0.1*w", "dW"), 3, "x: f + g*w"),
        ((*CONTINUOUS, "wiener", "poisson, rate: -1"), 5, "rate must not be negative"),
        ((*CONTINUOUS, "wiener", "wiener, std: 2"), 5, "scale or mix it in the dynamics"),
        ((*CONTINUOUS, "  x: 0.5", "  x'': 0.5"), 3, "needs a second state"),
        ((*CONTINUOUS, "  x: 0.5", "  x_dot: 0.5"), 3, "write 'x' for the key 'x_dot'"),
        ((*CONTINUOUS, "  x: 0.5", "  ẋ: 0.5"), 3, "write 'x' for the key 'ẋ'"),
    ],
)
def test_a_bad_model(changes, line, words):
    said = message(read, *changes)
    assert said.startswith((f"base.yaml: line {line},", f"base.yaml: line {line}:"))
    assert words in said
