"""The block method and its parts, against closed forms and dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import chebyshev

from bcverify.methods.polynomial.check.certificate import Basis
from bcverify.methods.polynomial.find.sos.gram import (
    Layout,
    gram_basis,
    pattern_of,
    sums,
    up_to_degree,
)
from bcverify.solvers import block, maps
from bcverify.solvers.fronts import Fronts
from bcverify.solvers.program import Constraint, Program, Settings, Termination, positions
from bcverify.solvers.registry import REGISTRY
from bcverify.solvers.tuning import Tuning


def interval_pattern(half):
    powers = tuple((i,) for i in range(2 * half + 1))
    one, face = (((0,), 1.0),), (((0,), 0.5), ((2,), -0.5))
    squares = ((one, powers[: half + 1]), (face, powers[:half]))
    return pattern_of(Layout(Basis.CHEBYSHEV, powers, squares, on_box=True))


def least_upper_bound(coefficients):
    """Minimise z subject to z - p ≥ 0 on [-1, 1]."""
    pattern = interval_pattern(len(coefficients) // 2)
    free = -np.eye(len(coefficients), 1)
    return Program((np.ones(1),), (Constraint(pattern, (0,), free, -np.array(coefficients)),))


@pytest.mark.parametrize("solver", ["block", "cvxopt"])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_the_maximum_of_the_polynomial(solver, seed):
    coefficients = np.random.default_rng(seed).normal(size=9) / 20 + np.eye(9)[0] * 0.3
    maximum = chebyshev.chebval(np.linspace(-1, 1, 200_001), coefficients).max()
    settings = Settings(*REGISTRY[solver].ladder[0])
    solution = REGISTRY[solver].solve(least_upper_bound(coefficients), settings)
    assert maximum <= solution.iterates[0].objective <= maximum * 1.001


def test_kept_iterates_satisfy_the_equations_within_their_margins():
    program = least_upper_bound([0.2, 0.1, -0.05, 0.02, 0.1])
    (constraint,) = program.constraints
    iterates = block.solve(program, Settings()).iterates
    assert [i.objective for i in iterates] == sorted(i.objective for i in iterates) != []
    for iterate in iterates:
        pairs = zip(constraint.pattern.blocks, iterate.factors[0], strict=True)
        squares = sum(b.coefficients @ (f @ f.T).ravel() for b, f in pairs)
        rest = constraint.rhs - constraint.free @ iterate.free - squares
        assert rest[0] > np.abs(rest[1:]).sum()


def test_a_risk_above_one_ends_the_solve_with_nothing():
    solution = block.solve(least_upper_bound([1.5, 0.1, 0.1]), Settings())
    assert (solution.status, solution.iterates) == (Termination.USELESS, [])


def test_a_solve_is_given_up_only_if_its_optimum_is_above_the_cutoff():
    program = least_upper_bound([0.2, 0.1, 0.1])  # the maximum is 0.4, at 1
    assert block.solve(program, Settings(cutoff=0.3)).status is Termination.USELESS
    assert block.solve(program, Settings(cutoff=0.401)).iterates[0].objective < 0.401


def test_the_first_usable_point_that_is_good_enough_ends_the_solve():
    solution = block.solve(least_upper_bound([0.2, 0.1, 0.1]), Settings(good_enough=0.6))
    first, *earlier = (iterate.objective for iterate in solution.iterates)
    assert 0.4 < first < 0.6 <= min(earlier, default=1)


@pytest.mark.parametrize("spread", [1.0, 1e8], ids=["cholesky", "qr"])
def test_fronts_solve_the_normal_equations_of_a_chain_with_a_cycle(spread):
    random, sizes = np.random.default_rng(0), [3, 4, 2, 3, 1]
    touched = [(0,), (1,), (2,), (3,), (4,), (0, 4), (0, 1), (1, 2), (2, 3), (1, 3, 4)]
    rows = [random.normal(size=(5, sum(sizes[i] for i in groups))) for groups in touched]
    rows[6][0] *= spread
    constraints = [Constraint(None, g, k, None) for g, k in zip(touched, rows, strict=True)]
    program = Program(tuple(map(np.zeros, sizes)), tuple(constraints))
    dense = np.zeros((5 * len(rows), sum(sizes)))
    for i, (groups, part) in enumerate(zip(touched, rows, strict=True)):
        dense[5 * i : 5 * i + 5, positions(program.columns(), groups)] = part
    rhs, inverse = random.normal(size=sum(sizes)), np.linalg.pinv(dense)
    fronts = Fronts(program)
    fronts.factor(rows)
    assert fronts.solve(rhs) == pytest.approx(inverse @ (inverse.T @ rhs), abs=1e-6)


@pytest.mark.parametrize("basis", list(Basis))
def test_a_pattern_multiplies_as_numpy_evaluates(basis):
    z, rows = tuple(up_to_degree(2, [True] * 2)), tuple(up_to_degree(6, [True] * 2))
    g = (((0, 0), 0.5), ((1, 1), -2.0), ((0, 2), 0.25))
    pattern = pattern_of(Layout(basis, rows, ((g, z),), on_box=True))
    gram = np.random.default_rng(1).normal(size=(len(z), len(z)))
    vander = (
        chebyshev.chebvander if basis is Basis.CHEBYSHEV else np.polynomial.polynomial.polyvander
    )
    u, v = vander(np.array([0.3, -1.7]), 6)

    def at(exponents):
        return np.array([u[i] * v[j] for i, j in exponents])

    (own,) = pattern.blocks
    expected = sum(c * at([a])[0] for a, c in g) * (at(z) @ gram @ at(z))
    assert at(rows) @ (own.coefficients @ gram.ravel()) == pytest.approx(expected)
    sampled = own.weights * np.einsum("ia,ab,ib->i", own.samples, gram, own.samples)
    assert pattern.evaluation @ (own.coefficients @ gram.ravel()) == pytest.approx(sampled)


def test_a_trimmed_basis_still_reaches_every_term():
    support = [(i, j, k) for i in range(3) for j in range(3) for k in range(12) if 3 * i + k < 12]
    basis = gram_basis(support, [True] * 3)
    assert set(support) <= sums(basis)
    assert len(basis) < len(up_to_degree(7, [True] * 3)) / 2


def test_patterns_of_one_shape_share_a_stack_and_keep_their_own_regions():
    powers = tuple((i,) for i in range(3))
    constraints = []
    for g, (low, high) in enumerate([(-1, 1), (-0.5, 0.25), (0.5, 0.75)]):
        face = (((0,), -0.5 - low * high), ((1,), low + high), ((2,), -0.5))  # (u - low)(high - u)
        squares = (((((0,), 1.0),), powers[:2]), (face, powers[:1]))
        pattern = pattern_of(Layout(Basis.CHEBYSHEV, powers, squares, on_box=True))
        constraints.append(Constraint(pattern, (g,), -np.eye(3, 1), -np.array([0.1, 0.1, 0.0])))
    solution = block.solve(Program((np.ones(1),) * 3, tuple(constraints)), Settings())
    assert solution.iterates[0].free == pytest.approx([0.2, 0.125, 0.175], abs=3e-4)


def test_a_guess_at_the_dual_mass_saves_iterations_and_keeps_the_optimum():
    """Minimise w z subject to z ≥ p / w, whose dual is a measure of total w."""
    p = np.random.default_rng(0).normal(size=9) / 20 + np.eye(9)[0] * 0.3
    maximum = chebyshev.chebval(np.linspace(-1, 1, 200_001), p).max()

    def solved(weight, mass):
        (constraint,) = least_upper_bound(p / weight).constraints
        program = Program((np.full(1, weight),), (replace(constraint, mass=mass),))
        solution = block.solve(program, Settings(), Tuning(stack_entries=1))
        assert maximum <= solution.iterates[0].objective <= maximum * 1.001
        return solution

    blind = solved(10.0, mass=0)
    for weight in (10.0, 1e6):
        assert solved(weight, mass=weight).iterations < blind.iterations


def test_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(maps, "_PART", 500)
    random, pattern = np.random.default_rng(0), interval_pattern(12)
    constraints = tuple(
        Constraint(pattern, (0,), -np.eye(25, 1), random.normal(size=25) / 100) for _ in range(3)
    )
    tuning = Tuning(stack_entries=1, sound_growth=3, first_growth=1)
    one, two = (
        block.solve(Program((np.ones(1),), constraints), Settings(threads=threads), tuning)
        for threads in (1, 2)
    )
    assert [i.objective for i in one.iterates] == [i.objective for i in two.iterates] != []
    assert (one.iterates[0].factors[2][0] == two.iterates[0].factors[2][0]).all()
