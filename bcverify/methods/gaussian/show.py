"""A sum of normal tails: the ways to fail, each with its risk and its directions."""

from collections.abc import Iterator

from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.proof.node import Checked
from bcverify.report.rounding import format_risk
from bcverify.show.display import Display
from bcverify.show.notation import Notation
from bcverify.show.section import Section
from bcverify.show.wording import listed, narrower, way_to_fail, within
from .check.tails import Tails, hazards

_MOST_WAYS = 8
_DIGITS = 6
_METHOD = (
    "For a fixed direction a, a.x at each step is normal, apart from the start and the "
    "disturbances, which are taken at their worst.",
    "The risk is at most the sum, over the steps and the ways to fail, of the chance that a.x is "
    "among the values that it takes where a run fails in that way.",
)


def hazard_name(problem: Problem, tails: Tails, i: int) -> str:
    """That of a term in a sum of tails."""
    if not tails.arrival or i < len(problem.ways_to_fail) - 1:
        return way_to_fail(problem, problem.ways_to_fail[i])
    beyond = list(hazards(problem, tails.arrival))[i].sides.items()
    where = "".join(f" with {within(problem.system.variables[j], side)}" for j, side in beyond)
    return f"missing the goal at step {tails.arrival[1]}{where}"


def _sections(checked: Checked, _: Notation, everything: bool) -> Iterator[Section]:
    problem, tails, shares, sentences = checked.problem, checked.node, checked.shares, [*_METHOD]
    last = tails.arrival[1] if tails.arrival else problem.horizon or 0
    if tails.arrival:
        sentences.append(f"To be outside the goal at step {last} is one more way to fail.")
    if tails.steps < last:
        sentences.append(f"The steps after step {tails.steps} are bounded all at once.")
    if any(way.crossings for way in tails.ways):
        sentences.append("With first crossings, a step need not count if the one before it did.")
    if len(problem.initial) > 1:
        sentences.append("The figures are those of the worst piece of the initial set.")
    n = Notation(problem.system.variables, terse=not everything)
    order = sorted(range(len(shares)), key=lambda i: -shares[i])
    shown, rows = len(order) if everything else _MOST_WAYS, []
    for i in order[:shown]:
        way = tails.ways[i]
        forms = [" ".join(n.formula(a, digits=_DIGITS)) for a in way.directions]
        how = f"along {listed(forms, ' or ', len(forms) if everything else 4)}"
        if way.clear is not None:
            sides = narrower(problem.system.variables, way.clear, (Interval(),) * len(way.clear))
            how = f"by leaving the box with {listed(sides, ', ')}"
        if way.crossings:
            how += ", first crossings"
        row = f"{hazard_name(problem, tails, i)}: {format_risk(shares[i])}"
        rows.append(f"{row}, {how}" if shares[i] else row)
    if rest := [shares[i] for i in order[shown:]]:
        rows.append(f"... ({len(rest):,} more): {format_risk(sum(rest[1:], rest[0]))} in all")
    rows.append(f"sum: {format_risk(tails.risk)}")
    if problem.system.is_deterministic:
        rows.append("and without noise, a probability below 1 is 0")
    heading = "Normal tails, with risks rounded up"
    yield Section(heading, sentences=sentences, outline=[(1, row) for row in rows])


DISPLAY = Display(_sections, "a sum of normal tails", share_name=hazard_name)
