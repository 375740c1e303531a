"""The modes that the search chooses: few of them, each with few variables."""

import pytest
from flint import fmpq

import bcverify
from bcverify.methods.polynomial.check.modes import modes_of
from bcverify.methods.polynomial.find.sos.cases import case_tree
from bcverify.methods.polynomial.find.template import Fineness

LINES = Fineness(fmpq(1, 30), degree=1, cuts=0)


def modes(dynamics, fineness=LINES, **more):
    sets = {"state": dict.fromkeys(dynamics, (-1, 1)), "initial": dict.fromkeys(dynamics, 0)}
    spec = {"dynamics": dynamics, "sets": sets, "horizon": 5, "on_exit": "unsafe", **more}
    problem = bcverify.load(spec).problem
    return modes_of(
        problem.system, problem.state, case_tree(problem.system, problem.state, fineness)
    )


def sizes(found):
    return [len(mode.region.box) for mode in found]


def test_disturbances_that_enter_together_share_a_variable():
    ranges = {"a": [-0.1, 0.1], "b": [0, 0.2], "c": [-0.3, 0]}
    assert sizes(modes({"x": "0.5*x + a + 2*b - c"}, disturbances=ranges)) == [2]


def test_a_disturbance_in_two_equations_stays_one_variable():
    dynamics = {"x": "0.5*x + d", "y": "0.5*y - d"}
    assert sizes(modes(dynamics, disturbances={"d": [-0.1, 0.1]})) == [3]


def test_the_errors_of_several_bands_share_a_variable():
    assert sizes(modes({"x": "0.3*sin(x) + 0.2*tanh(x) + 0.1*atan(x)"})) == [2]


@pytest.mark.parametrize(("limit", "count"), [(0.5, 3), (2, 1)])
def test_a_saturation_has_a_mode_for_each_side_that_it_can_reach(limit, count):
    assert sizes(modes({"x": f"0.5*clip(x, -{limit}, {limit})"})) == [1] * count


def test_an_argument_is_cut_only_while_a_line_is_too_coarse():
    fine = Fineness(fmpq(1, 100), degree=1, cuts=6)
    assert len(modes({"x": "sin(x/10)"}, fine)) == 1
    assert 4 <= len(modes({"x": "0.5*sin(3*x)"}, fine)) < 2**6
