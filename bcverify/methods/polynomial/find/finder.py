"""The climbs of a subproblem: which families it tries, with regions and without."""

from collections.abc import Iterable, Iterator, Sequence

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_LEAF_VARIABLES
from bcverify.model.problem import Problem
from bcverify.model.traits import Trait
from bcverify.search.finder import Finder
from bcverify.search.narrowing import gain_of_region, widths_for
from bcverify.search.prover import Prover, best_prover
from bcverify.search.subproblem import Subproblem
from bcverify.spec.contents import SearchOptions
from ..check.families import FAMILIES, family_of
from . import settings
from .advice import advice, refusal, unused_options
from .climb import Climb, Ladders, Position
from .ladders import LadderBuilder, combinations, is_lasting, regions_by_time
from .prover import Climber, cost_model


def _default_families(options: SearchOptions, problem: Problem) -> Iterator[str]:
    flows = problem.system.continuous
    if options.ell == (0,) or (options.alpha and not flows):
        yield "bc" if flows else "kibc2" if options.beta else "kibc1" if options.k else "ibc"
        return
    if flows and not options.ell:
        yield "bc"
    yield "chain"
    if not options.k:
        yield from ("invariant", "decay")
    if not all(side.ends for side in problem.state.box) and not flows:
        meets = (a & b for a in problem.initial for b in problem.unsafe)
        if any(not p.box_is_empty and not all(i.ends for i in p.box) for p in meets):
            yield "ibc"  # it needs no witness that two unbounded sets are disjoint


def _needs_survey(subproblem: Subproblem) -> bool:
    """Times are chosen from runs. A rule's part may fail often, which runs show at little cost."""
    named = subproblem.context.options.family
    if named and FAMILIES.keys().isdisjoint(named) and not subproblem.context.refines:
        return False
    timed = {Trait.CONTINUOUS, Trait.DEADLINE} & subproblem.problem.traits
    return bool(timed or (subproblem.label and not subproblem.similar))


def _provers(subproblem: Subproblem, families: Sequence[str]) -> Iterator[Prover]:
    options, problem, similar = subproblem.context.options, subproblem.problem, subproblem.similar
    for ladders in _ladders(subproblem, families):
        start = Position()
        if isinstance(similar, Climber) and similar.climb.ladders.sizes == ladders.sizes:
            start = similar.climb.best or start
        yield Climber(
            subproblem, Climb(ladders, start), subproblem.required and options.is_narrowed
        )
    lasting = problem.system.is_deterministic or problem.horizon is None
    free = subproblem.context.refines and not options.family and not problem.must_arrive
    if free and lasting and problem.system.is_polynomial:
        for ladders in _ladders(subproblem, ["bc"], conserved=True):
            yield Climber(subproblem, Climb(ladders), promise=settings.CONSERVED_PROMISE)


def _taking_regions(problem: Problem, families: Sequence[str]) -> list[str]:
    names = [name for name in families if family_of(name, problem.traits).takes_regions]
    return ["invariant"] if "invariant" in names and is_lasting(problem) else names


def _regional_provers(subproblem: Subproblem, families: Sequence[str]) -> Iterator[Prover]:
    """Climbs with a region for each function."""
    problem, survey, best = subproblem.problem, subproblem.survey, best_prover(subproblem)
    assert survey
    last = regions_by_time(problem, survey, survey.settled + 1, widths_for(problem)[0])[-1]
    if gain := gain_of_region(problem, last):
        reached = 0 if best else 1
        if isinstance(best, Climber) and best.climb.best:
            reached = min(best.climb.best.degree, 3)
        degree = 0 if problem.system.is_deterministic else max(reached, subproblem.states <= 4)
        for ladders in _ladders(subproblem, _taking_regions(problem, families), regions=True):
            start = Position(degree=min(degree, ladders.sizes.degree - 1))
            yield Climber(subproblem, Climb(ladders, start), promise=gain / 2)


def _replaces_region_rule(problem: Problem, families: Sequence[str]) -> bool:
    return bool(_taking_regions(problem, families)) and "decay" not in families


def _ladders(subproblem: Subproblem, families: Iterable[str], **kind: bool) -> Iterator[Ladders]:
    problem, context = subproblem.problem, subproblem.context
    builder = LadderBuilder(problem, context.solver, cost_model(subproblem), subproblem.survey)
    for name in families if subproblem.states <= MAX_LEAF_VARIABLES else ():
        for given in combinations(context.options, family_of(name, problem.traits)):
            try:
                yield builder.ladders(name, given, **kind)
            except Rejected as error:
                context.option_errors.append(str(error))


FINDER = Finder(
    _provers,
    needs_survey=_needs_survey,
    default_families=_default_families,
    regional_provers=_regional_provers,
    replaces_region_rule=_replaces_region_rule,
    refusal=refusal,
    ignored_options=unused_options,
    advice=advice,
)
