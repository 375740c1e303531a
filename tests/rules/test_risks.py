"""With the exact risk of each part, no rule may give less than the exact risk of the whole."""

import random

import pytest
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.rules import RULES, Confinement, Failures, Projection, Region, Starts
from bcverify.rules.failures import Group
from bcverify.rules.rule import Misapplied
from tests.rules.lattice import random_problem, true_risk


def between(low, high):
    return Interval(*(None if end is None else fmpq(end) for end in (low, high)))


def starts(rng, problem):
    return Starts(rng.choice([None, (rng.randrange(2), fmpq(rng.randint(-1, 1), 2))]))


def failures(rng, problem):
    """Now and then a way to fail is in no group, which the rule must notice."""

    def shared(ways):
        owners = {way: rng.choice([[0], [1], [2], [0, 1]] * 5 + [[]]) for way in ways}
        return [tuple(way for way in ways if i in owners[way]) for i in range(3)]

    ways = (range(len(problem.unsafe)), problem.failing_faces, [True] * problem.must_arrive)
    return Failures(tuple(Group(u, f, bool(t)) for u, f, t in zip(*map(shared, ways), strict=True)))


def projection(rng, problem):
    return Projection(rng.choice([(0,), (0,), (1,), (1, 0)]))


def confinement(rng, problem):
    chosen = rng.sample(sorted(problem.system.entries), min(len(problem.system.entries), 1))
    sides = (between(rng.choice([-2, -1, 0]), rng.choice([0, 1])) for _ in chosen)
    return Confinement(tuple(zip(chosen, sides, strict=True)))


def region(rng, problem):
    ends = ([None, -2, -2, -1, 0], [None, 2, 2, 1, 0])
    return Region(tuple(between(*map(rng.choice, ends)) for _ in problem.state.box))


CHOOSERS = {f.__name__: f for f in (starts, failures, projection, confinement, region)}


def some_part(rng, problem):
    """Rules make problems that no spec can state, and must be right on those too."""
    try:
        return rng.choice([*rng.choice([failures, failures, region])(rng, problem).parts(problem)])
    except Misapplied:
        return problem


@pytest.mark.parametrize("name", RULES)
def test_a_rule_never_claims_less_than_the_truth(name):
    rng, telling = random.Random(name), 0
    for _ in range(120):
        problem = random_problem(rng)
        problem = some_part(rng, problem) if rng.random() < 0.6 else problem
        rule = CHOOSERS[name](rng, problem)
        try:
            parts = list(rule.parts(problem))
        except Misapplied:
            continue
        risks = [fmpq(round(true_risk(part) * 10**9), 10**9) for part in parts]
        claimed, truth = float(rule.risk(problem, risks)), true_risk(problem)
        assert claimed >= truth - 1e-8, (problem, rule)
        telling += truth > 0 and claimed < 1
    assert telling >= 10
