"""When to apply the rules Failures and Projection, with which groups and which variables."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, takewhile

from bcverify.model.formula import Formula, variables_of
from bcverify.model.problem import Problem, WayToFail
from bcverify.model.system import System
from bcverify.model.traits import Trait, uncovered
from bcverify.numeric.floats import to_float
from bcverify.proof.tree import nameless
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.rules.failures import Group
from bcverify.search import settings
from bcverify.search.deferred import SecondsAndGain, defer
from bcverify.search.derivation import Derivation, derive
from bcverify.search.finder import families_for
from bcverify.search.narrowing import gain_of_region, one_region, widths_for
from bcverify.search.prover import Prover
from bcverify.search.subproblem import SearchContext, Subproblem
from bcverify.search.survey import Survey

_LATER = (Confinement, Region, Starts)
_STRONG = 0.4
"""Neighbours that act at least this strongly, beside the strongest, are added together."""


def separate_arrival(subproblem: Subproblem) -> None:
    """Failing and being late, each by its own certificate."""
    problem, context = subproblem.problem, subproblem.context
    if not (problem.must_arrive and Trait.FAILURES in problem.traits):
        return
    forced = not _has_a_family(context, problem)

    def make(part: Problem, label: str, late: int) -> Subproblem:
        own = context
        if not _has_a_family(context, part):  # the family that was named cannot show arrival
            own = replace(context, options=replace(context.options, family=()))
        rules, required = _LATER if late else (*_LATER, Failures), forced and subproblem.required
        return subproblem.child(part, label, 0.5, context=own, rules=rules, required=required)

    *others, late = problem.ways_to_fail
    then = partial(derive, subproblem, Failures((Group.of(others), Group.of([late]))), make, forced)
    if forced:
        then()
    elif context.refines:
        defer(
            subproblem, "the rule failures", (settings.OVERHEAD, settings.GAINS["failures"]), then
        )


def separate_failures(subproblem: Subproblem) -> None:
    """A part for the failures that name the same variables, projected to those and neighbours."""
    problem, context, states = subproblem.problem, subproblem.context, subproblem.states
    if states < 2 or problem.must_arrive or not (groups := groups_of(problem)):
        return
    named = list(groups)
    projectors: list[_Projector] = []

    def make(part: Problem, label: str, i: int) -> Subproblem:
        own = Subproblem(
            context, part, label, subproblem.target_risk / len(groups), (Region, Starts)
        )
        keeps = neighbourhoods(part, named[i])
        projectors.append(_Projector(own, keeps, projectors[0] if projectors else None))
        projectors[-1].defer_next()
        if states <= settings.FEW_STATES:
            then = partial(context.add_approaches, own)
            defer(own, "all the variables", (2 * settings.OVERHEAD, 0.5), then)
        return own

    # With few states the whole problem is cheap, and usually proves more.
    estimate = settings.OVERHEAD * max(1, 16 / states), settings.GAINS["failures"]
    if len(groups) > 1:
        then = partial(derive, subproblem, Failures(tuple(groups.values())), make)
        defer(subproblem, "the rule failures", estimate, then)
    elif len(named[0]) < states:
        projector = _Projector(subproblem, neighbourhoods(problem, named[0]))
        defer(subproblem, "fewer variables", estimate, projector.defer_next)


def narrow_and_separate(subproblem: Subproblem, survey: Survey) -> None:
    """A variable that is dropped does less harm from a region than from its whole interval."""
    problem, states = subproblem.problem, subproblem.states
    if states < 3 or problem.must_arrive or (problem.system.is_polynomial and states <= 4):
        return
    box = one_region(problem, survey, widths_for(problem)[0])

    def make(part: Problem, label: str, _: int) -> Subproblem:
        narrowed = Subproblem(subproblem.context, part, label, subproblem.target_risk, (Failures,))
        separate_failures(narrowed)
        return narrowed

    if gain := gain_of_region(problem, box):
        then = partial(derive, subproblem, Region(box), make)
        defer(subproblem, "the rule region, for projections", (5 * settings.OVERHEAD, gain), then)


def _has_a_family(context: SearchContext, problem: Problem) -> bool:
    return any(families for _, families in families_for(context, problem))


def _scalable_families(context: SearchContext, problem: Problem) -> tuple[str, ...]:
    return tuple(f for finder, own in families_for(context, problem) if finder.scales for f in own)


@dataclass
class _Projector:
    """Projects a subproblem to ever more variables, from as many as served the `first` part."""

    subproblem: Subproblem
    keeps: Iterator[tuple[int, ...]]
    first: "_Projector | None" = None
    made: list[Derivation | None] = field(default_factory=list)

    def defer_next(self) -> None:
        defer(self.subproblem, "the rule projection", self._estimate, self._widen)

    @property
    def _scales(self) -> bool:
        return bool(_scalable_families(self.subproblem.context, self.subproblem.problem))

    def _estimate(self) -> SecondsAndGain | None:
        """The next set of variables is proposed once the last has had its first attempt."""
        last = self.made[-1].parts[0] if self.made and self.made[-1] else None
        if not last or last.fails_too_often:
            return 1e-3, settings.GAINS["failures"]
        seconds = settings.OVERHEAD * (1 if self._scales else 5 * last.states)
        return (seconds, settings.GAINS["failures"]) if last.best or last.misses else None

    def _widen(self) -> None:
        whole, first = self.subproblem, self.first
        if first and not self.made and (best := first.subproblem.best) in first.made:
            self.made = [None] * first.made.index(best) if isinstance(best, Derivation) else []
        most = settings.MOST_KEPT_IF_SCALABLE if self._scales else settings.MOST_KEPT
        skipped = 0 if any(self.made) else len(self.made)
        fitting = takewhile(lambda keep: len(keep) <= min(most, whole.states - 1), self.keeps)
        keeps = list(islice(fitting, skipped + 1))
        if keeps and not uncovered(whole.problem.traits, Projection.covers):
            self.made.append(derive(whole, Projection(keeps[-1]), partial(_shared, whole)))
            self.defer_next()


def _shared(whole: Subproblem, problem: Problem, label: str, _: int) -> Subproblem:
    """One subproblem for all the projections that are the same but for their names.

    Those that differ only in their numbers start from the candidate that served the first.
    """
    blank, context = nameless(problem), whole.context
    alike = context.projections.setdefault((blank.system.dynamics, str(blank.state.box)), [])
    for other, subproblem in alike:
        if other == blank:
            return subproblem
    kind = (len(problem.state.box), len(problem.system.names), problem.traits)
    best = context.first_of_kind[kind].best if kind in context.first_of_kind else None
    if len(problem.state.box) > 2 and (families := _scalable_families(context, problem)):
        # More variables then bring more than other methods would, and cost far less.
        context = replace(context, options=replace(context.options, family=families), refines=False)
    similar = best if isinstance(best, Prover) else None
    subproblem = whole.child(problem, label, context=context, rules=_LATER, similar=similar)
    alike.append((blank, subproblem))
    context.first_of_kind.setdefault(kind, subproblem)
    return subproblem


def _named_by(problem: Problem, way: WayToFail) -> frozenset[int]:
    if way.kind == "face":
        inequality = way.number - 2 * len(problem.state.box)
        if inequality < 0:
            return frozenset({way.number // 2})
        return problem.state.formulas[inequality].variables
    piece = problem.unsafe[way.number]
    sides = enumerate(zip(problem.state.box, piece.box, strict=True))
    bounded = frozenset(i for i, (whole, own) in sides if whole is not own and not whole <= own)
    return bounded.union(*(g.variables for g in piece.formulas))


def groups_of(problem: Problem) -> dict[frozenset[int], Group]:
    """The ways to fail, by the variables that they name. Being late must not be one."""
    found: dict[frozenset[int], list[WayToFail]] = {}
    for way in problem.ways_to_fail:
        found.setdefault(_named_by(problem, way), []).append(way)
    return {names: Group.of(ways) for names, ways in found.items()}


def neighbourhoods(problem: Problem, named: frozenset[int]) -> Iterator[tuple[int, ...]]:
    """Ever larger sets of variables to keep, until nothing else acts on them.

    Each adds the strongest neighbours, and from the fourth on ever more layers of them. A
    variable that sums up others brings them along: as disturbances they would make it drift.
    """
    kept, round_ = sorted(named), 0
    while kept:
        yield tuple(kept)
        before, round_ = len(kept), round_ + 1
        for _ in range(2 ** max(round_ - 2, 0)):
            pulls = _pulls(problem, kept)
            least = _STRONG * max(pulls.values(), default=0.0) if round_ < 3 else 0.0
            kept += [i for i in pulls if pulls[i] >= least]
        undamped = [i for i in kept[before:] if problem.system.dynamics[i][((i, 1),)] == 1]
        kept += [j for j in _pulls(problem, undamped) if j not in kept]
        if len(kept) == before:
            return


def _pulls(problem: Problem, kept: list[int]) -> dict[int, float]:
    """How far each other variable can move the kept ones, as a share of their intervals.

    They come in an order that depends on the ties between them, so that equal parts look equal.
    """
    system, inside = problem.system, set(kept)
    pulls: dict[int, float] = {}
    for i in kept:
        weights = _weights(system, system.dynamics[i])
        for j, weight in sorted(weights.items(), key=lambda pair: (-pair[1], pair[0])):
            if j not in inside:
                pull = weight * _width(problem, j) / _width(problem, i)
                pulls[j] = max(pulls.get(j, 0.0), pull)
    return pulls


def _weights(system: System, formula: Formula) -> dict[int, float]:
    """The sizes of the coefficients of the terms that name each state variable."""
    weights: dict[int, float] = {}
    for monomial, c in formula.terms.items():
        for i in {i for a, _ in monomial for i in variables_of(a)}:
            if i < len(system.variables):
                weights[i] = weights.get(i, 0.0) + abs(to_float(c))
    return weights


def _width(problem: Problem, i: int) -> float:
    ends = problem.state.box[i].ends
    return (to_float(ends[1] - ends[0]) if ends else 1e30) or 1.0
