"""The modes of a tree must hold every state, disturbance and limit of the true dynamics."""

from dataclasses import replace

import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.certificate import Band, Case, Lump, Split
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.check.modes import modes_of
from bcverify.methods.polynomial.find.sos.cases import case_tree
from bcverify.methods.polynomial.find.template import Fineness
from bcverify.model.errors import Rejected
from bcverify.model.formula import Call, Formula
from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import ring
from tests.methods.polynomial.check.families.relaxation import least_risk
from tests.rules.lattice import stated

X, W, D, FRESH = map(Formula.atom, range(4))
ONE, LEAF = Formula.of(1), Case()
NORMAL = "{distribution: normal, mean: 0, std: 1}"


def between(low, high):
    return Interval(fmpq(low), fmpq(high))


def modes(dynamics, tree, side="[-1, 1]", time="discrete", w=None):
    """Of a system in x, w and d, whose next variable is number 3. The search fills in a tree."""
    w = w or (NORMAL if time == "discrete" else "{process: wiener}")
    problem = stated(f"""
time: {time}
dynamics: {{x: "{dynamics}"}}
noise: {{w: {w}}}
disturbances: {{d: [0, 2]}}
sets: {{state: {{x: {side}}}, initial: {{x: 0}}}}
on_exit: unsafe
""")
    tree = tree or case_tree(problem.system, problem.state, Fineness())
    return modes_of(problem.system, problem.state, tree)


def mean(mode, power=1):
    return Formula.of(mode.operator(ring(1).gen(0) ** power))


def split(guard, yes=LEAF, no=LEAF):
    return Case(split=Split(guard, yes, no))


SINE = Band(Call("sin", (X,)), between(-1, 1), (fmpq(0), fmpq(1)), fmpq(1, 6))
BOTH = Lump(X + D, between(-1, 3), (ONE,))


def banded(**changes):
    return Case((replace(SINE, **changes),), keep=(3,))


def lumped(**changes):
    return Case(lumps=(replace(BOTH, **changes),), keep=(3,))


REJECTED = [
    ("abs(x)", LEAF, "one is left out"),
    ("abs(x)", split(X - fmpq(1, 100)), "one is left out"),
    ("sign(x)", split(X), "one is left out"),
    ("if(x >= 1, 5, 1)", LEAF, "one is left out"),
    ("if(x >= 0, 5, 1)", split(-X), "one is left out"),
    ("max(x, d)", split(X), "one is left out"),
    ("abs(x)", split(W), "names a draw"),
    ("abs(x)", split(FRESH), "does not exist"),
    ("abs(x + w)", split(X), "finitely many values"),
    ("sin(x)", LEAF, "sin has no band"),
    ("sin(2*x)", banded(), "sin has no band"),
    ("cos(x)", banded(), "cos has no band"),
    ("sin(x)", banded(epsilon=fmpq(3, 20)), "too narrow"),
    ("sin(x)", banded(epsilon=fmpq(-1)), "too narrow"),
    ("sin(x)", banded(argument=between(-1, "99/100")), "may leave its band's interval"),
    ("sin(x)", banded(argument=between(1, -1)), "may leave its band's interval"),
    ("sin(x)", banded(values=between(-1, "21/25")), "may leave the values"),
    ("sin(x)", banded(call=Call("sin", (W,))), "names a draw"),
    ("sin(x)", banded(call=Call("abs", (X,))), "not around a smooth function"),
    ("sin(x)", banded(call=Call("log", (X,))), "log has no band that it is defined on"),
    ("sin(x)", Case((SINE,)), "does not keep"),
    ("x + d", LEAF, "does not keep"),
    ("x + d", Case(keep=(2, 2)), "twice"),
    ("x + d", Case(keep=(0, 2)), "twice"),
    ("x + w", Case(keep=(1,)), "does not exist"),
    ("x + d", lumped(values=between(-1, "299/100")), "may leave the values"),
    ("x + d", lumped(weights=()), "one weight per state"),
    ("x + d", lumped(weights=(ONE, ONE)), "one weight per state"),
    ("x + d", lumped(weights=(ONE * 2,)), "does not keep"),
    ("x + w", lumped(form=W, values=Interval()), "names a draw"),
]


@pytest.mark.parametrize(("dynamics", "tree", "cause"), REJECTED)
def test_a_tree_that_may_miss_a_case_is_rejected(dynamics, tree, cause):
    with pytest.raises(Rejected, match=f"^modes: .*{cause}"):
        modes(dynamics, tree)


def test_each_side_of_a_split_is_closed_and_has_its_own_dynamics():
    yes, no = modes("if(1 >= 2*x, x, 7)", split(ONE - X * 2))
    assert (yes.region.box, mean(yes)) == ((between(-1, "1/2"),), X)
    assert (no.region.box, mean(no)) == ((between("1/2", 1),), ONE * 7)


def test_the_sign_of_0_has_a_mode_of_its_own():
    found = modes("sign(x)", split(X, split(-X)))
    sides = [(between(0, 0),), (between(0, 1),), (between(-1, 0),)]
    assert [mode.region.box for mode in found] == sides
    assert [mean(mode).number for mode in found] == [0, 1, -1]


def test_a_guard_in_several_variables_bounds_the_region():
    keeping = Case(keep=(2,))
    yes, no = modes("max(x, d)", split(X - D, keeping, keeping))
    inside = [[(fmpq(1), fmpq(d)) in mode.region for d in (0, 1, 2)] for mode in (yes, no)]
    assert inside == [[True, True, False], [False, True, True]]


def test_a_band_adds_its_error_or_its_value_as_a_variable():
    (mode,) = modes("sin(x)", banded())
    assert (mode.region.box[1], mean(mode)) == (between(-1, 1), X + Formula.atom(1) * fmpq(1, 6))
    (mode,) = modes("sin(x)", banded(values=between(-1, 1)))
    assert mean(mode) == Formula.atom(1)
    inside = [(fmpq(0), fmpq(s, 60)) in mode.region for s in (-11, -10, 10, 11)]
    assert inside == [False, True, True, False]


def test_a_lump_takes_the_place_of_its_form():
    (mode,) = modes("x + d", lumped())
    assert (mode.region.box[1], mean(mode)) == (between(-1, 3), Formula.atom(1))


def test_finite_noise_inside_a_call_is_one_draw_wherever_it_stands():
    w = "{distribution: discrete, values: [-3, 2, 9], probabilities: [0.25, 0.75, 0]}"
    (mode,) = modes("max(0, x + w) + w", LEAF, w=w)
    assert mean(mode, 2) == (X + 4) ** 2 * fmpq(3, 4) + fmpq(9, 4)


def test_too_many_modes_are_refused():
    tree = LEAF
    for _ in range(60):
        tree = split(X, tree, tree)
    with pytest.raises(LimitError, match="modes"):
        modes("abs(x)", tree)


@pytest.mark.parametrize("dynamics", ["if(x >= 1, 5, 1)", "if(x <= 0.5, 1, 5)"])
def test_a_run_is_followed_into_each_mode_and_onto_a_border(dynamics):
    sets = "{state: {x: [-1, 6]}, initial: {x: 0}, unsafe: {x: [4, 6]}}"
    problem = stated(f"dynamics: {{x: '{dynamics}'}}\nsets: {sets}\nhorizon: 3")
    assert least_risk(problem, "chain", Shape(3)) > 0.99
    assert least_risk(replace(problem, horizon=1), "chain", Shape(1)) < 0.01


@pytest.mark.parametrize("dynamics", ["if(x >= abs(x), -1, 1)", "sign(min(x, 0))"])
def test_in_continuous_time_a_kink_inside_a_guard_is_not_settled_on_an_edge(dynamics):
    assert len(modes(dynamics, LEAF, "[0, 1]")) == 1
    with pytest.raises(Rejected, match="one is left out"):
        modes(dynamics, LEAF, "[0, 1]", "continuous")


def test_a_kink_alone_is_settled_on_an_edge():
    assert [mean(mode) for mode in modes("abs(x)", LEAF, "[0, 1]", "continuous")] == [X]


def test_in_continuous_time_a_band_has_some_width():
    flat = Case((Band(SINE.call, between(0, 0), (), fmpq(0)),))
    assert [mean(mode).number for mode in modes("sin(x)", flat, "0")] == [0]
    with pytest.raises(Rejected, match="too narrow"):
        modes("sin(x)", flat, "0", "continuous")


@pytest.mark.parametrize(
    "guard", ["x >= 0", "x >= abs(x)", "min(x, 0) >= 0", "x >= 0 or sin(x) >= 0", "x >= -1"]
)
def test_the_search_sees_the_side_that_makes_a_solution_slide_along_an_edge(guard):
    found = modes(f"if({guard}, -1, 1)", None, "[0, 1]", "continuous")
    drifts = {mean(mode).number for mode in found if not mode.region.box_is_empty}
    assert drifts == ({-1} if guard == "x >= -1" else {-1, 1})
