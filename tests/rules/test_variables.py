"""What each rule and a refutation make of whole states, the clock and inputs."""

from dataclasses import replace

import pytest
from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.interval import Interval, point
from bcverify.proof.refutation import Counterexample, check_refutation
from bcverify.proof.tree import nameless
from bcverify.rules import Confinement, Projection, Region, Starts
from bcverify.rules.rule import Misapplied
from bcverify.spec.printing import format_formula
from bcverify.spec.reader import parse_spec

CHAIN = parse_spec(
    """
clock: t
dynamics: {a: a + b, b: b + k, c: "if(t > 2, a, c)", x: "if(c > 0, x, t)"}
noise: {k: {distribution: poisson, rate: 1}}
sets:
  state: {a: {values: 0..9}, b: {values: 0..9}, c: {values: 0..9}, x: [0, 9]}
  initial: {a: [0, 3], b: 0, c: 0, x: 0}
  unsafe: {a: [8, 9]}
horizon: 5
""",
    "test",
).problem


def only(rule, problem=CHAIN):
    (part,) = rule.parts(problem)
    return part


@pytest.mark.parametrize(
    ("keep", "states", "whole", "clock"),
    [((0, 1), "ab", {0, 1}, None), ((2, 0), "ca", set(), None), ((4, 3, 1), "xbt", {1}, 2)],
)
def test_projection(keep, states, whole, clock):
    system = only(Projection(keep)).system
    assert ("".join(system.variables), system.whole, system.clock) == (states, whole, clock)


def test_a_dropped_state_keeps_its_margin_and_the_clock_its_interval():
    system = only(Projection((3,))).system
    assert format_formula(system.step[0], system.names) == "if(c - 0.5 >= 0, x, t)"
    assert dict(system.disturbances)["t"] == Interval(fmpq(0), fmpq(5))
    with pytest.raises(Misapplied):
        only(Projection((4,)))


def test_confined_noise_is_real_and_so_is_all_that_it_reaches():
    system = only(Confinement(((5, Interval(fmpq(0), fmpq(4))),))).system
    assert (system.whole, system.clock) == (frozenset(), 4)


def test_a_region_may_not_narrow_the_clock():
    box = (Interval(None, fmpq(5)), *[Interval()] * 3)
    assert only(Region((*box, Interval()))).failing_faces == (1,)
    with pytest.raises(Misapplied, match="clock"):
        only(Region((*box, Interval(None, fmpq(4)))))


@pytest.mark.parametrize("at", [fmpq(1), fmpq(3, 2)])
def test_a_cut_parts_the_whole_starts(at):
    assert [p.initial[0].box[0].ends for p in Starts((0, at)).parts(CHAIN)] == [(0, 1), (2, 3)]


def test_parts_that_differ_in_what_is_whole_are_different():
    real = replace(CHAIN, system=replace(CHAIN.system, whole=frozenset()))
    assert nameless(real) != nameless(CHAIN)


SPEC = """
%s
dynamics: {n: n, x: "x + 8*n*(1 - n) + %s"}
sets: {state: {n: {values: 0..1}, x: [0, 1]}, initial: {n: [0, 1], x: 0}}
horizon: 1
on_exit: unsafe
"""


def test_only_a_whole_start_refutes():
    problem, run = (
        parse_spec(SPEC % ("", 0), "test").problem,
        Counterexample((fmpq(1, 2), fmpq(0)), 1),
    )
    check_refutation(replace(problem, system=replace(problem.system, whole=frozenset())), run)
    with pytest.raises(Rejected):
        check_refutation(problem, run)


def test_no_run_refutes_a_problem_with_inputs():
    problem = parse_spec(SPEC % ("inputs: {u: [0, 2]}", "u"), "test").problem
    assert problem.initial[0].box[1] == point(0)
    with pytest.raises(Rejected):
        check_refutation(problem, Counterexample((fmpq(0), fmpq(0)), 1))
