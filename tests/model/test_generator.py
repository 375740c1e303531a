"""The generator against Itô's formula in sympy, and where jumps land."""

import sympy
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame
from tests.model.oracle import from_sympy, to_sympy
from tests.rules.lattice import stated

x, y = STATES = sympy.symbols("x y")
FUNCTION = x**3 * y - 2 * x * y**2 + y**4 + x
PROBLEM = stated("""
time: continuous
dynamics: {x: x*y - 1 + y*v + 2*w + x*p - q, y: x^2 + x*v - y*p + 5*never}
noise:
  v: {process: wiener}
  w: {process: wiener}
  p: {process: poisson, rate: 3}
  q: {process: poisson, rate: 0.5}
  never: {process: poisson, rate: 0}
sets: {state: {x: [1, 2], y: [-1, 3]}, initial: {x: 1, y: 0}}
on_exit: unsafe
""")
OPERATOR = PROBLEM.system.operator


def test_the_generator_is_that_of_ito_and_of_uncompensated_jumps():
    slope, g = sympy.Matrix([FUNCTION]).jacobian(STATES), sympy.Matrix([[y, 2], [x, 0]])
    expected = (slope * sympy.Matrix([x * y - 1, x**2]))[0]
    expected += (g * g.T * sympy.hessian(FUNCTION, STATES)).trace() / 2
    expected += 3 * (FUNCTION.subs({x: 2 * x, y: 0}, simultaneous=True) - FUNCTION)
    expected += (FUNCTION.subs(x, x - 1) - FUNCTION) / 2
    assert sympy.expand(to_sympy(OPERATOR(from_sympy(FUNCTION, STATES)), STATES) - expected) == 0


def test_the_generator_does_not_depend_on_the_frame():
    frame, p = Frame((fmpq(1), fmpq(-2)), (fmpq(3), fmpq(1, 5))), from_sympy(FUNCTION, STATES)
    assert OPERATOR.in_frame(frame)(frame.to_local(p)) == frame.to_local(OPERATOR(p))


def test_each_kind_of_jump_has_its_landing():
    ends = [[(2, 4), (0, 0)], [(0, 1), (-1, 3)]]
    expected = [tuple(Interval(fmpq(a), fmpq(b)) for a, b in box) for box in ends]
    assert list(OPERATOR.landings(PROBLEM.state.box)) == expected
