"""Functions, definitions, matrices, processes and constants, held against sympy."""

import pytest
import sympy
from sympy import Rational

from bcverify.model.formula import Call
from bcverify.spec.compare import difference
from bcverify.spec.reader import parse_spec
from bcverify.spec.writer import problem_document
from tests.spec.base import DYNAMICS, HORIZON, INITIAL, NORMAL, STATE, UNSAFE, parse_formula, read
from tests.spec.generate import ROOT

x, y = sympy.symbols("x y")
POINTS = [{x: Rational(a, 4), y: Rational(b, 4)} for a, b in ((0, 3), (4, 4), (-5, 1), (2, -7))]
MEANINGS = {
    "if": lambda guard, a, b: sympy.Piecewise((a, guard >= 0), (b, True)),
    "clip": lambda z, low, high: sympy.Min(sympy.Max(z, low), high),
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "pow": sympy.Pow,
}


def exact(number):
    return Rational(int(number.p), int(number.q))


def meaning(formula, symbols):
    def of(atom):
        if not isinstance(atom, Call):
            return symbols[atom]
        function = MEANINGS.get(atom.function) or getattr(sympy, atom.function)
        return function(*(meaning(argument, symbols) for argument in atom.arguments))

    terms = formula.terms.items()
    return sympy.Add(*(exact(c) * sympy.Mul(*(of(a) ** k for a, k in m)) for m, c in terms))


def dynamics(text):
    system = parse_spec(text, "spec").problem.system
    symbols = sympy.symbols(system.names)
    return sympy.Matrix([meaning(f, symbols) for f in system.dynamics])


def when(condition):
    return sympy.Piecewise((1, condition), (0, True))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (
            "sin(x)^2 - np.cos(2*y) + Tan(x/4)",
            sympy.sin(x) ** 2 - sympy.cos(2 * y) + sympy.tan(x / 4),
        ),
        ("arctan(x)*tanh(y) + math.exp(-x)", sympy.atan(x) * sympy.tanh(y) + sympy.exp(-x)),
        ("ln(x + 2) + log10(y + 2)", sympy.log(x + 2) + sympy.log(y + 2, 10)),
        ("sinh(x) - 2*cosh(y)", sympy.sinh(x) - 2 * sympy.cosh(y)),
        ("x/(1 + y^2)/2 + y^-2", x / (1 + y**2) / 2 + y**-2),
        ("sqrt(x + 2)*pow(y + 2, -3/2)", sympy.sqrt(x + 2) * (y + 2) ** Rational(-3, 2)),
        ("2^x + (y + 2)**x", 2**x + (y + 2) ** x),
        ("π*x + np.pi + np.e", sympy.pi * (x + 1) + sympy.E),
        ("sgn(x)*abs(y)", sympy.sign(x) * abs(y)),
        (
            "sat(y) + np.clip(x, -y^2, 0.3)",
            sympy.Max(-1, sympy.Min(y, 1)) + MEANINGS["clip"](x, -(y**2), Rational(3, 10)),
        ),
        ("max(x, y, 0) - np.minimum(x, y)", sympy.Max(x, y, 0) - sympy.Min(x, y)),
        ("if(x > 0, 1, 0)", when(x > 0)),
        ("if(x >= y, 1, 0)", when(x >= y)),
        ("if(x != y, 1, 0)", when(sympy.Ne(x, y))),
        ("if(0 <= x < 1, 1, 0)", when((x >= 0) & (x < 1))),
        ("if(x < 0 or x > 0 and y > 0, 1, 0)", when((x < 0) | ((x > 0) & (y > 0)))),
        (
            "np.where((x < 0 || x == 1) && y <= 0.5, 1, 0)",
            when(((x < 0) | sympy.Eq(x, 1)) & (2 * y <= 1)),
        ),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_an_expression_has_the_value_that_sympy_gives(text, value):
    found = meaning(parse_formula(text, ("x", "y")), (x, y))
    for point in POINTS:
        assert abs((found.subs(point) - value.subs(point)).evalf(40)) < 1e-30


def test_a_declared_name_wins_over_a_built_in_one():
    found = meaning(parse_formula("pi*max + max(pi, 0)", ("pi", "max")), (x, y))
    assert found == x * y + sympy.Max(x, 0)


MATRICES = """
parameters:
  A: [[1, 0.1], [0, 2]]
  B: [[0.5], [3]]
  K: [[-2.5, -3]]
  c: [4, 5]
vectors: {x: 2}
define:
  u: K*x
  v: clip(u, -1, 1)
dynamics:
  x: %s
sets: {state: {x: [-1, 1]}, initial: {x: 0}}
on_exit: unsafe
"""
A = sympy.Matrix([[1, Rational(1, 10)], [0, 2]])
B, K = sympy.Matrix([Rational(1, 2), 3]), sympy.Matrix([[Rational(-5, 2), -3]])
X, C = sympy.Matrix(sympy.symbols("x1 x2")), sympy.Matrix([4, 5])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("A*x + B*u", (A + B * K) * X),
        ("A @ x + B*v", A * X + B * MEANINGS["clip"]((K * X)[0], -1, 1)),
        ("(A - B*K)'*x", (A - B * K).T * X),
        ("np.dot(A.T, x) + 1", A.T * X + sympy.ones(2, 1)),
        ("c*(x'*A*x)", C * (X.T * A * X)),
        ("c*(c @ x) + sum(x)*x", C * C.dot(X) + sum(X) * X),
        ("c.*x.^2", sympy.matrix_multiply_elementwise(C, X.applyfunc(lambda z: z**2))),
        ("(eye(2) + diag(c))*sin(x)", sympy.diag(5, 6) * X.applyfunc(sympy.sin)),
        ("A[i, 2]*x[3 - i] + i*c[i]", sympy.Matrix([X[1] / 10 + 4, 2 * X[0] + 10])),
        ("[x2, -x1]", sympy.Matrix([X[1], -X[0]])),
        ("[x1 - 1, 2-1]", sympy.Matrix([X[0] - 1, 1])),
        ("x/2\n  x2: x1", sympy.Matrix([X[0] / 2, X[0]])),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_matrices_multiply_as_in_sympy(text, value):
    assert (dynamics(MATRICES % text) - value).expand().is_zero_matrix


def test_the_matrix_form_is_its_scalar_form():
    scalar = """
    dynamics: {x1: 0.9875*x1 + 0.085*x2 + w1, x2: -0.25*x1 + 0.7*x2 + w2}
    noise:
      w1: {distribution: normal, mean: 0, std: 0.01}
      w2: {distribution: normal, mean: 0, std: 0.05}
    sets:
      state: {x1: [-0.5, 0.5], x2: [-1, 1]}
      initial: {x1: [-0.1, 0.1], x2: [-0.1, 0.1]}
    horizon: 100
    on_exit: unsafe
    """
    (path,) = ROOT.glob("specs/*/matrix-form.yaml")
    problem = parse_spec(path.read_text(), "matrix").problem
    assert problem == parse_spec(scalar, "scalar").problem
    assert difference(problem, parse_spec(scalar.replace("0.05", "0.06"), "").problem) == "noise.w2"


def test_a_ring_of_a_thousand_rooms_wraps():
    (path,) = ROOT.glob("specs/*/room-ring.yaml")
    system = parse_spec(path.read_text(), "ring").problem.system
    symbols = sympy.symbols(system.names)
    for i, left, right in ((1, 1000, 2), (500, 499, 501), (1000, 999, 1)):
        T, a, b, w = sympy.symbols(f"T{i} T{left} T{right} w{i}")
        valve = Rational(29, 100) - (T - 20) / 20
        value = T + (a + b - 2 * T) / 50 - 3 * (1 + T) / 50 + 29 * (50 - T) * valve / 200 + w
        assert meaning(system.dynamics[i - 1], symbols) == value.expand()


def test_rows_of_inequalities_and_vectors_of_ends():
    text = (MATRICES % "x").replace("{x: [-1, 1]}", '{x: [-c, c], where: "A*x <= c"}')
    state = problem_document(parse_spec(text, "spec").problem)["sets"]["state"]
    assert state == {"x1": ["-4", "4"], "x2": ["-5", "2.5"], "where": ["-x1 - 0.1*x2 + 4 >= 0"]}


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("abs(x - 1) <= 0.5", "0.5 <= x <= 1.5"),
        ("max(x, -2*x) <= 1", "-0.5 <= x <= 1"),
        ("norm(x - 1) <= 0.5", "(x - 1)^2 <= 0.25"),
        ("2*sqrt(x^2 + 1) >= 3", "x^2 >= 1.25"),
    ],
)
def test_a_function_that_leaves_a_piece_polynomial(written, plain):
    first, second = (read(UNSAFE, f"{{where: '{g}'}}").problem for g in (written, plain))
    assert difference(first, second) is None


@pytest.mark.parametrize("key", ["x", "dx/dt", "x'", "dx(t)/dt", "d/dt x", "dot(x)"])
def test_a_derivative_may_be_the_key(key):
    changes = ("  x: 0.5", f"  {key}: 0.5", NORMAL, "{process: poisson, rate: 0.1}")
    problem = read(*changes, HORIZON, "time: continuous\nhorizon: 2.5").problem
    assert problem.system.variables == ("x",) and problem.system.continuous
    assert exact(problem.horizon) == Rational(5, 2)
    assert exact(problem.system.draws[1].rate) == Rational(1, 10)


def excess(number, constant):
    """How far a rounded number is above the constant, in units of the 28th decimal."""
    return ((exact(number) - constant) * 10**28).evalf(60)


def test_irrational_ends_make_the_claim_harder():
    sets = (STATE, "{x: [-2, pi]}", INITIAL, "{x: [-log(2), 0]}", UNSAFE, "{x: [sqrt(3), 2]}")
    stops = read(*sets).problem
    arrives = read(*sets, HORIZON, "  goal: {where: 'x >= exp(-1)'}").problem
    assert 0 < excess(stops.state.box[0].high, sympy.pi) < 1
    assert -1 < excess(arrives.state.box[0].high, sympy.pi) < 0
    assert 0 < excess(arrives.goal[0].box[0].low, sympy.exp(-1)) < 1
    for problem in (stops, arrives):
        assert -1 < excess(problem.initial[0].box[0].low, -sympy.log(2)) < 0
        assert -1 < excess(problem.unsafe[0].box[0].low, sympy.sqrt(3)) < 0
        assert problem.enclosed and not problem.rounded


@pytest.mark.parametrize(("goal", "side"), [("", 1), ("  goal: {x: [0.5, 0.6]}\n", -1)])
def test_an_irrational_length_of_time_does_too(goal, side):
    changes = (NORMAL, "{process: wiener}", HORIZON, f"{goal}time: continuous\nhorizon: 2*pi")
    problem = read(*changes).problem
    assert 0 < side * excess(problem.horizon, 2 * sympy.pi) < 1 and not problem.rounded


def test_the_start_at_root_two_is_kept():
    problem = read(DYNAMICS, "x^2", INITIAL, "{x: sqrt(2)}", UNSAFE, "{x: 2}").problem
    low, high = problem.initial[0].box[0].ends
    assert low**2 < 2 < high**2


def test_a_constant_that_has_no_safe_side_is_named():
    assert read("mean: 0", "mean: pi").problem.rounded == ("pi",)
    assert read(DYNAMICS, "exp(-0.1)*x").problem.rounded == ()
    assert read("std: 1", "std: 0.1*sqrt(3)").problem == read("std: 1", "variance: 0.03").problem
