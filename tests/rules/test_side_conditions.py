"""Each side condition of each rule, and what a rule's parts must be."""

import pytest
from flint import fmpq
from scipy.stats import norm

from bcverify.methods.polynomial.check.certificate import Case
from bcverify.methods.polynomial.check.modes import modes_of
from bcverify.methods.polynomial.find.sos.cases import case_tree
from bcverify.methods.polynomial.find.template import Fineness
from bcverify.model.errors import Rejected
from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal
from bcverify.model.polynomial import ring
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.rules.failures import Group
from bcverify.rules.rule import Misapplied
from tests.rules.lattice import stated, true_risk

PLANE = """
dynamics: {x: 0.5*x + y*u, y: 0.5*y + v + w + d}
noise:
  u, v: {distribution: normal, mean: [1, 2], covariance: [[4, 1], [1, 9]]}
  w: {distribution: uniform, low: -1, high: 1}
disturbances: {d: [0, 1]}
sets:
  state: {x: [-4, 4], y: [-5, 5]%s}
  initial: [{x: [0, 1], y: 0}, {x: [-2, -1], y: 1}]
  unsafe: [{x: [3, 4]}, {y: [4, 5]}]
%s
"""
SAFETY = stated(PLANE % ("", "horizon: 10"))
FOR_EVER = stated(PLANE % ("", ""))
FENCED = stated(PLANE % ("", "on_exit: unsafe\nhorizon: 10"))
ROUND = stated(PLANE % (", where: [x^2 + y^2 <= 16, x^2 <= 15]", "on_exit: unsafe"))
ARRIVAL = stated(PLANE % ("", "  goal: [{x: [2, 3]}, {y: [2, 3]}]"))
SLANTED = stated(PLANE % ("", "  goal: {where: x + y >= 3}"))
FACES = (0, 1, 2, 3)


def between(low, high):
    return Interval(fmpq(low), fmpq(high))


def only(problem, *faces, late=False):
    """The part of a problem that counts the first unsafe piece and these faces."""
    rest = Group((1,), problem.failing_faces, problem.must_arrive)
    return next(Failures((Group((0,), faces, late), rest)).parts(problem))


WIDE = between(-9, 9)
MISAPPLIED = [
    (SAFETY, Starts((2, fmpq(0))), "not along a state variable"),
    (SAFETY, Starts((-1, fmpq(0))), "not along a state variable"),
    (SAFETY, Starts((0, fmpq(2))), "misses the initial set"),
    (SAFETY, Failures(()), "no part counts unsafe piece 0"),
    (SAFETY, Failures((Group((0,)), Group((0,)))), "no part counts unsafe piece 1"),
    (SAFETY, Failures((Group((0, 1, 2)),)), "there is no unsafe piece 2"),
    (SAFETY, Failures((Group((0, 1), (1,)),)), "there is no face 1"),
    (SAFETY, Failures((Group((0, 1), late=True),)), "no goal to be late for"),
    (FENCED, Failures((Group((0, 1), (0, 1, 3)),)), "no part counts face 2"),
    (ROUND, Failures((Group((0, 1), (*FACES, 5)),)), "no part counts face 4"),
    (ARRIVAL, Failures((Group((0, 1), FACES),)), "do not arrive"),
    (SAFETY, Projection(()), "one or more variables"),
    (SAFETY, Projection((0, 0)), "each once"),
    (SAFETY, Projection((0, 2)), "only state variables"),
    (SAFETY, Projection((-1,)), "only state variables"),
    (FENCED, Projection((0,)), "face 2 counts"),
    (only(ROUND, 0, 4), Projection((0,)), "face 4 counts"),
    (only(ARRIVAL, late=True), Projection((0,)), "the goal names a dropped variable"),
    (only(SLANTED, late=True), Projection((1,)), "the goal names a dropped variable"),
    (SAFETY, Confinement(((2, WIDE),)), "correlated with it"),
    (SAFETY, Confinement(((3, WIDE), (4, WIDE))), "correlated with it"),
    (SAFETY, Confinement(((4, WIDE), (4, WIDE))), "given twice"),
    (SAFETY, Confinement(((0, WIDE),)), "variable 0 is not noise"),
    (SAFETY, Confinement(((5, WIDE),)), "variable 5 is not noise"),
    (SAFETY, Confinement(((4, between(1, -1)),)), "is empty"),
    (FOR_EVER, Confinement(((2, WIDE), (3, WIDE))), "recurs for ever"),
    (FOR_EVER, Confinement(((4, between(-1, "999/1000")),)), "recurs for ever"),
    (SAFETY, Region((WIDE,)), "one side per variable"),
    (SAFETY, Region((between(-1, 9), WIDE)), "does not hold the initial set"),
    (SAFETY, Region((WIDE, between(-1, "1/2"))), "does not hold the initial set"),
    (SAFETY, Region((WIDE, between(2, -2))), "does not hold the initial set"),
]


@pytest.mark.parametrize(("problem", "rule", "cause"), MISAPPLIED, ids=[m[2] for m in MISAPPLIED])
def test_a_broken_side_condition_is_refused(problem, rule, cause):
    with pytest.raises(Misapplied, match=cause):
        list(rule.parts(problem))


def test_both_sides_of_a_cut_are_closed_and_the_worse_one_counts():
    rule = Starts((0, fmpq(1, 2)))
    sides = [[piece.box[0] for piece in part.initial] for part in rule.parts(SAFETY)]
    assert sides == [[between(0, "1/2"), between(-2, -1)], [between("1/2", 1)]]
    assert rule.risk(SAFETY, [fmpq(1, 5), fmpq(1, 3)]) == fmpq(1, 3)


def test_in_the_late_part_other_failures_end_a_run_but_its_own_still_count():
    problem = stated("""
dynamics: {x: x + w}
noise: {w: {distribution: discrete, values: [-1, 0, 1, 2], probabilities: [0.1, 0.2, 0.3, 0.4]}}
sets: {state: {x: [-3, 3]}, initial: {x: 0}, unsafe: [{x: -1}, {x: 2}], goal: {x: [1, 2]}}
horizon: 1
""")
    parts = Failures((Group((0,), (0, 1)), Group((1,), late=True))).parts(problem)
    assert list(map(true_risk, parts)) == pytest.approx([0.1, 0.2 + 0.4])


def test_a_projection_keeps_the_law_of_its_noise_and_the_range_of_what_it_drops():
    (x,), (y,) = (Projection((i,)).parts(only(ROUND)) for i in (0, 1))
    assert x.system.noise[0].distribution == CorrelatedNormal((fmpq(1),), ((fmpq(4),),))
    assert y.system.noise[0].distribution == CorrelatedNormal((fmpq(2),), ((fmpq(9),),))
    assert x.system.disturbances == (("y", between(-4, 4)),)
    assert y.system.disturbances == (("d", between(0, 1)),)


def test_a_projection_keeps_noise_correlated_across_equations():
    (part,) = Projection((1, 0)).parts(SAFETY)
    assert set(part.system.noise) == set(SAFETY.system.noise)
    used = [{part.system.names[i] for i in f.variables} for f in part.system.dynamics]
    assert used == [{"y", "v", "w", "d"}, {"x", "y", "u"}]


@pytest.mark.parametrize("side", ["[0, 1]", "[-1, 1]", "0"])
@pytest.mark.parametrize("guard", ["y >= 0", "y >= abs(y)"])
def test_a_projection_keeps_both_sides_of_a_border_that_a_dropped_variable_slides_on(side, guard):
    """y stays at 0, where x moves at the mean of the rates 0 and 2. No value of y gives that."""
    whole = stated(f"""
time: continuous
dynamics: {{x: "if({guard}, 0, 2)", y: "if({guard}, -1, 1)"}}
sets: {{state: {{x: [-1, 2], y: {side}}}, initial: {{x: 0, y: 0}}, unsafe: {{x: [1, 2]}}}}
""")
    (part,) = Projection((0,)).parts(whole)
    modes = modes_of(part.system, part.state, case_tree(part.system, part.state, Fineness()))
    there = [mode for mode in modes if (fmpq(0),) * len(mode.region.box) in mode.region]
    assert {Formula.of(mode.operator(ring(1).gen(0))).number for mode in there} == {0, 2}
    with pytest.raises(Rejected, match="one is left out"):
        modes_of(part.system, part.state, Case())


def test_a_projection_renumbers_the_faces_that_count():
    (part,) = Projection((0,)).parts(only(ROUND, 1, 5))
    assert [(fmpq(x, 10),) in part.fence for x in (-50, -38, 38, 39)] == [False, True, True, False]
    (part,) = Projection((1, 0)).parts(only(ROUND, 1))
    assert part.fence.box == (Interval(), Interval(None, fmpq(4)))


def test_a_piece_of_the_goal_that_names_a_dropped_variable_ends_no_run_of_the_part():
    (part,) = Projection((0,)).parts(only(ARRIVAL))
    assert [piece.box for piece in part.goal] == [(between(2, 3),)]
    assert next(Projection((0,)).parts(only(SLANTED))).goal == ()


def test_confinement_pays_for_each_variable_by_its_own_law_at_each_step():
    rule = Confinement(((2, between(-5, 8)), (3, between(-9, 11)), (4, between(-1, 1))))
    tails = norm.cdf(-5, 1, 2) + norm.sf(8, 1, 2) + norm.cdf(-9, 2, 3) + norm.sf(11, 2, 3)
    assert float(rule.risk(SAFETY, [fmpq(1, 10)])) == pytest.approx(0.1 + 10 * tails, rel=1e-9)
    (part,) = rule.parts(SAFETY)
    assert part.system.is_deterministic
    assert dict(part.system.disturbances) == {"d": between(0, 1)} | {
        SAFETY.system.names[i]: side for i, side in rule.intervals
    }


def test_confined_noise_keeps_its_place_in_the_dynamics_in_any_order():
    (part,) = Confinement(((4, WIDE), (3, between(0, 1)), (2, between(0, 2)))).parts(SAFETY)
    used = [{part.system.names[i] for i in f.variables} for f in part.system.dynamics]
    assert used == [{"x", "y", "u"}, {"y", "v", "w", "d"}]


def test_confining_bounded_noise_is_free_for_all_time():
    rule = Confinement(((4, between(-1, 1)),))
    assert len(list(rule.parts(FOR_EVER))) == 1
    assert rule.risk(FOR_EVER, [fmpq(1, 7)]) == fmpq(1, 7)


def test_a_region_fails_at_the_faces_that_it_moves_and_at_those_that_failed_before():
    box = (between(-3, 9), between(-9, 3))
    (part,) = Region(box).parts(SAFETY)
    assert part.fence.box == (Interval(fmpq(-3)), Interval(None, fmpq(3)))
    assert part.unsafe == SAFETY.unsafe[:1]
    (part,) = Region(box).parts(FENCED)
    assert part.fence.box == (between(-3, 4), between(-5, 3))


def test_a_region_keeps_an_unsafe_piece_beyond_a_face_that_stops_a_run():
    problem = stated("""
dynamics: {x: x + 5}
sets: {state: {x: [-3, 3]}, initial: {x: 0}, unsafe: {x: 5}}
horizon: 1
""")
    assert true_risk(next(Region((between(-1, 9),)).parts(problem))) == 1
