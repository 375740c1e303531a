"""Proofs of a given form. The search would seldom spend a small budget on a rule or on regions."""

from dataclasses import dataclass

from flint import fmpq

from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.find.attempt import run_attempt
from bcverify.methods.polynomial.find.template import Fineness, Template
from bcverify.model.interval import Interval
from bcverify.proof.node import Inference
from bcverify.proof.tree import check_tree
from bcverify.report.result import Outcome, Result
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.rules.failures import Group
from bcverify.rules.rule import Misapplied

FORCED = ("whole", "regions", "starts", "failures", "projection", "confinement", "region")
"""One certificate, one whose functions have regions, or a rule with certificates for its parts."""


def forced(problem, method, degree, spread):
    """`spread` is a box that a fair share of the runs leave, so that leaving it has a price."""
    root = getattr(_Builder(degree, spread), method)(problem)
    tree = root and check_tree(problem, root)
    return Result(problem, tree=tree if tree and tree.risk < 1 else None)


def _by(rule, problem, prove):
    parts = []
    for part in rule.parts(problem):
        if (node := prove(part)) is None:
            return None
        parts.append(node)
    return Inference(rule, tuple(parts))


def _ways_to_fail(problem):
    axes = sorted({face // 2 for face in problem.failing_faces})
    groups = [Group(unsafe=(i,)) for i in range(len(problem.unsafe))]
    groups += [Group(faces=(2 * i, 2 * i + 1)) for i in axes]
    return Failures((*groups, *[Group(late=True)] * problem.must_arrive))


@dataclass(frozen=True)
class _Builder:
    degree: int
    spread: list

    def whole(self, problem, regions=()):
        horizon, family = problem.horizon, "chain"
        if not problem.system.continuous:
            shape = Shape(horizon if problem.must_arrive and horizon else min(horizon or 2, 3), 1)
        elif horizon is None:
            family, shape = "bc", Shape()
        else:
            shape = Shape(1, 3, (fmpq(horizon),))
        # Bands of degree 3 take a variable of their own, which only a small system can afford.
        fine = Fineness(fmpq(1, 50), degree=3) if self.degree > 4 else Fineness()
        candidate = Template(family, self.degree, shape, True, regions=regions, fineness=fine)
        attempt = run_attempt(problem, candidate)
        assert attempt.outcome is not Outcome.ERROR, attempt.reason
        return attempt.proof and attempt.proof.node

    def regions(self, problem):
        return self.whole(problem, (self._box(1.0), self._box(1.15)))

    def starts(self, problem):
        low, high = problem.initial[0].box[0].ends
        rule = Starts(None if len(problem.initial) > 1 else (0, (low + high) / 2))
        return _by(rule, problem, self.whole)

    def failures(self, problem):
        return _by(_ways_to_fail(problem), problem, self.whole)

    def projection(self, problem):
        return _by(_ways_to_fail(problem), problem, self._projected)

    def confinement(self, problem):
        interval = Interval(fmpq(-5, 2), fmpq(5, 2))
        return _by(Confinement(((problem.system.names.index("v"), interval),)), problem, self.whole)

    def region(self, problem):
        box = self._box(1.0)
        for piece in problem.initial:
            box = tuple(side | own for side, own in zip(box, piece.box, strict=True))
        return _by(Region(box), problem, self.whole)

    def _projected(self, problem):
        whole, named = problem.state.box, {face // 2 for face in problem.failing_faces}
        named |= {i for p in problem.unsafe for i, side in enumerate(p.box) if side != whole[i]}
        try:
            return _by(Projection(tuple(sorted(named)) or (0,)), problem, self.whole)
        except Misapplied:  # the goal names both variables
            return self.whole(problem)

    def _box(self, scale):
        ends = ([fmpq(round(1000 * scale * end), 1000) for end in side] for side in self.spread)
        return tuple(Interval(*side) for side in ends)
