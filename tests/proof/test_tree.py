"""How the checker walks a tree: counts of parts, shared nodes, depth, and the risk at the root."""

from dataclasses import replace

import pytest
from flint import fmpq
from scipy.special import ndtr

from bcverify.methods.gaussian.check.tails import Tails, Way
from bcverify.model.errors import Rejected
from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_PROOF_DEPTH, LimitError
from bcverify.proof.node import Inference
from bcverify.proof.tree import check_tree
from bcverify.rules import Confinement, Failures, Projection, Starts
from bcverify.rules.failures import Group
from tests.rules.lattice import stated

TWINS = """
dynamics: {a: 0.5*a + 0.1*b + u + c, b: 0.5*b + 0.1*a + v + d}
noise:
  u: {distribution: normal, mean: 0, std: 0.5}
  v: {distribution: normal, mean: 0, std: 0.50}
disturbances: {c: [0, 0.1], d: [0, 0.10]}
sets:
  state: {a: [-4, 4], b: [-4, 4.0]}
  initial: {a: 0, b: 0.0}
  unsafe: [{a: [3, 4]}, {b: [3.0, 4]}]
horizon: 3
"""


def leaf(risk, ways=1):
    return Tails((Way((Formula.atom(0),)),) * ways, 1, None, fmpq(risk))


def by_rooms(first, second):
    rooms = (Inference(Projection((i,)), (own,)) for i, own in enumerate((first, second)))
    return Inference(Failures((Group((0,)), Group((1,)))), tuple(rooms))


def test_a_node_that_serves_two_parts_is_checked_once_and_paid_for_twice():
    shared = leaf("1/10")
    checked = check_tree(stated(TWINS), by_rooms(shared, shared))
    assert checked.risk == fmpq(1, 5)
    assert checked.parts[0].parts[0] is checked.parts[1].parts[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5*b", "0.6*b"),
        ("std: 0.50", "std: 5"),
        ("normal, mean: 0, std: 0.50", "laplace, mean: 0, scale: 0.25"),
        ("0.10", "9"),
        ("-4, 4.0", "-4, 5"),
        ("b: 0.0", "b: 3"),
        ("3.0, 4", "0, 4"),
    ],
)
def test_a_node_may_not_serve_two_problems_that_differ(old, new):
    shared = leaf("1/10")
    with pytest.raises(Rejected, match=r"^proof, part 1, part 0: .* another problem"):
        check_tree(stated(TWINS.replace(old, new)), by_rooms(shared, shared))


def test_a_node_may_not_serve_both_a_part_that_counts_a_face_and_one_that_does_not():
    problem, empty = stated(TWINS + "on_exit: unsafe"), leaf(0, ways=0)
    groups = (Group(), Group(faces=(0, 1, 2, 3)), Group((0, 1)))
    with pytest.raises(Rejected, match=r"^proof, part 1: .* another problem"):
        check_tree(problem, Inference(Failures(groups), (empty, empty, leaf(99, 2))))


@pytest.mark.parametrize(("count", "cause"), [(1, "part 1 has no proof"), (3, "2 parts, not 3")])
def test_each_part_needs_one_proof(count, cause):
    tree = by_rooms(leaf("1/10"), leaf("1/10"))
    with pytest.raises(Rejected, match=f"^proof: the rule failures: .*{cause}"):
        check_tree(stated(TWINS), replace(tree, parts=(tree.parts * 2)[:count]))


def test_a_fault_is_named_by_its_place():
    with pytest.raises(Rejected, match=r"^proof, part 1, part 0: risk: "):
        check_tree(stated(TWINS), by_rooms(leaf("1/10"), leaf(0)))


def test_a_risk_is_at_most_1():
    assert check_tree(stated(TWINS), by_rooms(leaf("2/3"), leaf("3/4"))).risk == 1


def test_a_tree_past_the_limit_on_depth_is_refused():
    tree = leaf(99, 2)
    for _ in range(MAX_PROOF_DEPTH - 1):
        tree = Inference(Starts(), (tree,))
    assert check_tree(stated(TWINS), tree).risk == 1
    with pytest.raises(LimitError, match=r"^proof, part 0, .* the depth"):
        check_tree(stated(TWINS), Inference(Starts(), (tree,)))


def test_a_tree_that_doubles_at_each_level_is_checked_once_for_each_node():
    tree = leaf(99, 2)
    for _ in range(80):
        tree = Inference(Starts((0, fmpq(0))), (tree, tree))
    assert check_tree(stated(TWINS), tree).risk == 1


def test_the_root_pays_for_the_tails_of_a_part_that_is_surely_safe():
    problem = stated("""
dynamics: {x: w}
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-3.001, 3.001]}, initial: {x: 0}}
on_exit: unsafe
horizon: 10
""")
    rule = Confinement(((1, Interval(fmpq(-3), fmpq(3))),))
    checked = check_tree(problem, Inference(rule, (replace(leaf("1/2", 2), steps=10),)))
    assert checked.parts[0].risk == 0
    assert float(checked.risk) == pytest.approx(20 * ndtr(-3))
