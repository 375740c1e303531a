"""Arrays and sympy objects give the problem that their text gives."""

import numpy as np
import pytest
import scipy.sparse
import sympy

import bcverify

x1, x2 = X = sympy.Matrix(sympy.symbols("x1 x2"))
A = np.array([[0.5, 0.1], [0, 0.25]])
VECTOR, MATRIX = sympy.MatrixSymbol("x", 2, 1), sympy.MatrixSymbol("A", 2, 2)


def problem(**keys):
    sets = {"state": {"x": np.array([-1, 1])}, "initial": {"x": 0}}
    return bcverify.load({"vectors": {"x": 2}, "sets": sets, "on_exit": "unsafe"} | keys).problem


@pytest.mark.parametrize(
    "keys",
    [
        *(
            {"parameters": {"A": a}, "dynamics": {"x": "A @ x"}}
            for a in (A, list(A), scipy.sparse.csr_array(A), sympy.Matrix(A))
        ),
        {
            "parameters": {"A": np.array([[10, 2], [0, 5]], np.longdouble)},
            "dynamics": {"x": "A*x/20"},
        },
        {"dynamics": {"x": A @ X}},
        {"dynamics": dict(zip(X, A @ X, strict=True))},
        {"parameters": {MATRIX: A}, "dynamics": {VECTOR: MATRIX * VECTOR}},
    ],
)
def test_matrices(keys):
    assert problem(**keys) == problem(dynamics={"x1": "x1/2 + x2/10", "x2": "x2/4"})


def test_a_covariance():
    noise = {("v", "w"): {"distribution": "normal", "mean": np.zeros(2), "covariance": A + A.T}}
    law = problem(dynamics={"x": ["v", "w"]}, noise=noise).system.noise[0].distribution
    assert [list(map(str, row)) for row in law.covariance] == [["1", "1/10"], ["1/10", "1/2"]]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (sympy.sin(x1) * sympy.exp(-x2) + abs(x2), "sin(x1)*exp(-x2) + abs(x2)"),
        (sympy.pi * x1 + sympy.E + sympy.sqrt(2), "pi*x1 + exp(1) + sqrt(2)"),
        (x2 / (x1 + 2) ** 2, "x2/(x1 + 2)^2"),
        (sympy.Max(x1, 0) * sympy.sign(x2), "max(0, x1)*sign(x2)"),
        (
            sympy.Piecewise((x1, x1 > 0), (x2, x2 <= 0), (1, True)),
            "if(x1 > 0, x1, if(x2 <= 0, x2, 1))",
        ),
        (sympy.Heaviside(x1), "if(x1 > 0, 1, if(x1 < 0, 0, 1/2))"),
        ((VECTOR.T * VECTOR)[0, 0], "x1^2 + x2^2"),
    ],
    ids=str,
)
def test_functions(value, text):
    assert problem(dynamics={"x": value}) == problem(dynamics={"x": text})


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (sympy.I * x1, "not a real number"),
        (sympy.Function("f")(x1), "has no definition"),
        (sympy.floor(x1), "no function 'floor'"),
        (sympy.Piecewise((1, x1 > 0)), r"as \(0, True\) is"),
        (sympy.IndexedBase("x")[0], "from 0 or 1"),
        (np.array([1, np.nan]), "not a finite number"),
        (np.array([1j, 0]), "complex"),
        (np.zeros(3), "sizes do not fit"),
        (np.broadcast_to(0.0, (10**5, 10**5)), "limit"),
    ],
    ids=range(9),
)
def test_what_has_no_meaning_is_refused(value, words):
    with pytest.raises(bcverify.InputError, match=words):
        problem(dynamics={"x": value})


def test_an_entry_of_an_unevaluated_product_is_refused():
    entry = sympy.matrices.expressions.matexpr.MatrixElement(MATRIX**2, 0, 0)
    with pytest.raises(bcverify.InputError, match="doit"):
        problem(parameters={"A": A}, define={"M": entry}, dynamics={"x": "M*x"})
