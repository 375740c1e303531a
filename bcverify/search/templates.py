"""The climbs of a part: which families it tries, with regions and without."""

from collections.abc import Iterable, Iterator
from functools import partial
from math import log

from bcverify.families import GAUSSIAN, covered_by, family_of
from bcverify.families.scheme import Shape
from bcverify.model.limits import MAX_LEAF_VARIABLES
from bcverify.model.problem import Problem
from bcverify.model.sets import Box
from bcverify.model.traits import Trait, uncovered
from bcverify.proof.certificate import Rejected
from bcverify.rules import Region
from bcverify.search import settings
from bcverify.search.climb import Climb, Ladders, Position
from bcverify.search.ladders import Builder, combinations, is_lasting
from bcverify.search.part import Terms
from bcverify.search.site import Brief, Site
from bcverify.search.survey import Survey, one_region, share, tube, widths_for
from bcverify.sos.candidate import Candidate


def families(brief: Brief, problem: Problem) -> list[str]:
    """Those that are asked for, or else the default ones, if they cover the problem."""
    return [name for name in _wanted(brief, problem) if _covers(name, problem)]


def sums_tails(brief: Brief, problem: Problem) -> bool:
    """Whether `gaussian` is among them. The answer does not cost more for more states."""
    return _covers(GAUSSIAN, problem) and GAUSSIAN in _wanted(brief, problem)


def _covers(name: str, problem: Problem) -> bool:
    return not uncovered(problem.traits, covered_by(name, problem.traits))


def _wanted(brief: Brief, problem: Problem) -> Iterable[str]:
    return brief.options.family or _default_families(brief, problem)


def _default_families(brief: Brief, problem: Problem) -> Iterator[str]:
    options, flows = brief.options, problem.system.continuous
    if options.ell == (0,) or (options.alpha and not flows):
        yield "bc" if flows else "kibc2" if options.beta else "kibc1" if options.k else "ibc"
        return
    if not (options.degree or options.ell) and brief.refines:
        yield GAUSSIAN
    if flows and not options.ell:
        yield "bc"
    yield "chain"
    if not options.k:
        yield from ("invariant", "decay")
    if not all(side.ends for side in problem.state.box) and not flows:
        meets = (a & b for a in problem.initial for b in problem.unsafe)
        if any(not p.box_is_empty and not all(i.ends for i in p.box) for p in meets):
            yield "ibc"  # it needs no witness that two unbounded sets are disjoint


def add_gaussian(site: Site) -> None:
    if sums_tails(site.brief, site.problem):
        candidate = Candidate(GAUSSIAN, 0, Shape(), False, "none")
        ladders = Ladders(lambda _: candidate, Position(1, 1, 1, 1, 1))
        first = bool(site.brief.options.family) or site.seconds(candidate) < settings.FIRST_TAILS
        site.climb(Climb(ladders), site.required and first, settings.GAINS["gaussian"])


def add_polynomials(site: Site, seen: Survey | None) -> None:
    options, problem, hint = site.brief.options, site.problem, site.hint and site.hint.climb
    given = bool(options.family or options.degree or options.ell)
    for ladders in _ladders(site, seen, families(site.brief, problem)):
        hinted = hint and hint.ladders.sizes == ladders.sizes and hint.best
        site.climb(Climb(ladders, hinted or Position()), site.required and given)
    lasting = problem.system.is_deterministic or problem.horizon is None
    free = site.brief.refines and not options.family and not problem.must_arrive
    if free and lasting and problem.system.is_polynomial:
        for ladders in _ladders(site, seen, ["bc"], conserved=True):
            site.climb(Climb(ladders), promise=settings.CONSERVED_PROMISE)


def add_regions(site: Site, seen: Survey | None) -> None:
    """A region for each function where the family takes them, and else one for all, by the rule."""
    if seen is None:
        return
    problem, names = site.problem, families(site.brief, site.problem)
    sure, widths = problem.system.is_deterministic, widths_for(problem)
    tubular = [n for n in names if n != GAUSSIAN and family_of(n, problem.traits).takes_regions]
    if "invariant" in tubular and is_lasting(problem):
        tubular = ["invariant"]
    if gain := narrowing(problem, tube(problem, seen, seen.settled + 1, widths[0])[-1]):
        reached = site.lead and site.lead.climb.best
        degree = 0 if sure else max(min(reached.degree if reached else 1, 3), site.size <= 4)
        for ladders in _ladders(site, seen, tubular, regions=True):
            start = Position(degree=min(degree, ladders.sizes.degree - 1))
            site.climb(Climb(ladders, start), promise=gain / 2)
    if not tubular or "decay" in names:
        forced = Trait.BLOW_UP in problem.traits
        for i, box in enumerate(dict.fromkeys(one_region(problem, seen, w) for w in widths)):
            if gain := narrowing(problem, box):
                terms = Terms(settings.OVERHEAD * 3**i, gain)
                site.offer(terms, partial(site.apply, Region(box), forced=forced, seen=seen), sure)


def narrowing(problem: Problem, box: Box) -> float:
    """The gain to expect of a region. With noise there is none, unless it cuts off much."""
    kept = min(map(share, box, problem.state.box))
    limit = 0.999 if problem.system.is_deterministic else settings.NARROW
    return 0.0 if kept > limit else min(settings.GAINS["region"], 0.5 - log(kept + 1e-9))


def _ladders(
    site: Site, seen: Survey | None, names: Iterable[str], **kind: bool
) -> Iterator[Ladders]:
    builder = Builder(site.problem, site.brief.solver, site.seconds, seen)
    for name in names if site.size <= MAX_LEAF_VARIABLES else ():
        family = name != GAUSSIAN and family_of(name, site.problem.traits)
        for given in combinations(site.brief.options, family) if family else ():
            try:
                yield builder.ladders(name, given, **kind)
            except Rejected as error:
                site.brief.faults.append(str(error))
