"""When to apply the rules Failures and Projection."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bcverify.families import GAUSSIAN, covered_by
from bcverify.model.problem import Problem
from bcverify.model.traits import Trait, uncovered
from bcverify.proof.tree import nameless
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.rules.failures import Group
from bcverify.search import network, settings
from bcverify.search.derivation import Derivation
from bcverify.search.leaves import Leaves
from bcverify.search.part import Part, Terms
from bcverify.search.site import Site
from bcverify.search.survey import Survey, one_region, widths_for
from bcverify.search.templates import families, narrowing

_LATER = (Confinement, Region, Starts)


def part_with_arrival(site: Site) -> None:
    """Failing and being late, each by its own certificate."""
    problem = site.problem
    if not (problem.must_arrive and Trait.FAILURES in problem.traits):
        return
    forced = not families(site.brief, problem)

    def make(own: Problem, label: str, late: int) -> Part:
        brief = site.brief
        if not families(brief, own):  # the family that was named cannot show arrival
            brief = replace(brief, options=replace(brief.options, family=()))
        rules, required = _LATER if late else (*_LATER, Failures), forced and site.required
        return site.below(own, label, 0.5, brief=brief, rules=rules, required=required)

    fails = Group(tuple(range(len(problem.unsafe))), problem.failing_faces)
    derive = partial(site.derive, Failures((fails, Group(late=True))), make, forced)
    if forced:
        derive()
    elif site.brief.refines:
        site.offer(Terms(settings.OVERHEAD, settings.GAINS["failures"]), derive)


def part_the_failures(site: Site) -> None:
    """A part for the failures that name the same variables, projected to those and neighbours."""
    problem, few = site.problem, site.size <= settings.FEW_STATES
    if site.size < 2 or problem.must_arrive or not (groups := network.groups_of(problem)):
        return
    named = list(groups)

    def make(own: Problem, label: str, i: int) -> Part:
        alone = Site(site.brief, Part(own, label, site.part.enough / len(groups)), (Region, Starts))
        _project(alone, network.neighbourhoods(own, named[i]))
        if few:
            alone.offer(Terms(2 * settings.OVERHEAD, 0.5), partial(site.brief.equip, alone))
        return alone.part

    # With few states the whole problem is cheap, and usually proves more.
    terms = Terms(settings.OVERHEAD * max(1, 16 / site.size), settings.GAINS["failures"])
    if len(groups) > 1:
        site.offer(terms, partial(site.derive, Failures(tuple(groups.values())), make))
    elif len(named[0]) < site.size:
        site.offer(terms, partial(_project, site, network.neighbourhoods(problem, named[0])))


def narrow_and_part(site: Site, seen: Survey) -> None:
    """A variable that is dropped does less harm from a region than from its whole interval."""
    problem = site.problem
    if site.size < 3 or problem.must_arrive or (problem.system.is_polynomial and site.size <= 4):
        return
    box = one_region(problem, seen, widths_for(problem)[0])

    def make(own: Problem, label: str, _: int) -> Part:
        narrowed = Site(site.brief, Part(own, label, site.part.enough), (Failures,))
        part_the_failures(narrowed)
        return narrowed.part

    if gain := narrowing(problem, box):
        site.offer(Terms(5 * settings.OVERHEAD, gain), partial(site.derive, Region(box), make))


def _project(site: Site, keeps: Iterator[tuple[int, ...]], last: Derivation | None = None) -> None:
    """The next larger set of variables is offered once the `last` has had its first attempt."""
    traits = site.problem.traits
    linear = not uncovered(traits, covered_by(GAUSSIAN, traits))
    most = min(settings.MOST_KEPT_LINEAR if linear else settings.MOST_KEPT, site.size - 1)

    def widen() -> None:
        keep = next(keeps, None)
        if keep and len(keep) <= most and not uncovered(traits, Projection.covers):
            derived = site.derive(Projection(keep), lambda p, label, _: _shared(site, p, label))
            _project(site, keeps, derived or last)

    def terms() -> Terms | None:
        before = last and last.parts[0]
        if not before or before.is_hopeless:
            return Terms(1e-3, settings.GAINS["failures"])
        seconds = settings.OVERHEAD * 5 * len(before.problem.state.box)
        return (
            Terms(seconds, settings.GAINS["failures"]) if before.leader or before.misses else None
        )

    site.offer(terms, widen)


def _shared(site: Site, problem: Problem, label: str) -> Part:
    """One part for all the problems that are the same but for their names.

    Those that differ only in their numbers start from the template that served the first.
    """
    blank, brief = nameless(problem), site.brief
    alike = brief.projected.setdefault((blank.system.dynamics, str(blank.state.box)), [])
    for other, part in alike:
        if other == blank:
            return part
    kind = (len(problem.state.box), len(problem.system.names), problem.traits)
    lead = brief.pilots[kind].leader if kind in brief.pilots else None
    part = site.below(problem, label, rules=_LATER, hint=lead if isinstance(lead, Leaves) else None)
    alike.append((blank, part))
    brief.pilots.setdefault(kind, part)
    return part
