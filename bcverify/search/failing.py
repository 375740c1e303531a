"""When to apply the rules Failures and Projection."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, takewhile

from bcverify.families import GAUSSIAN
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
from bcverify.search.templates import families, narrowing, sums_tails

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
    projectors: list[_Projector] = []

    def make(own: Problem, label: str, i: int) -> Part:
        alone = Site(site.brief, Part(own, label, site.part.enough / len(groups)), (Region, Starts))
        keeps = network.neighbourhoods(own, named[i])
        projectors.append(_Projector(alone, keeps, projectors[0] if projectors else None))
        projectors[-1].offer()
        if few:
            alone.offer(Terms(2 * settings.OVERHEAD, 0.5), partial(site.brief.equip, alone))
        return alone.part

    # With few states the whole problem is cheap, and usually proves more.
    terms = Terms(settings.OVERHEAD * max(1, 16 / site.size), settings.GAINS["failures"])
    if len(groups) > 1:
        site.offer(terms, partial(site.derive, Failures(tuple(groups.values())), make))
    elif len(named[0]) < site.size:
        site.offer(terms, _Projector(site, network.neighbourhoods(problem, named[0])).offer)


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


@dataclass
class _Projector:
    """Projects a part to ever more variables. It starts with as many as served its `pilot`."""

    site: Site
    keeps: Iterator[tuple[int, ...]]
    pilot: "_Projector | None" = None
    made: list[Derivation | None] = field(default_factory=list)

    def offer(self) -> None:
        self.site.offer(self._terms, self._widen)

    @property
    def _is_linear(self) -> bool:
        return sums_tails(self.site.brief, self.site.problem)

    def _terms(self) -> Terms | None:
        """The next set of variables is offered once the last has had its first attempt."""
        last = self.made[-1].parts[0] if self.made and self.made[-1] else None
        if not last or last.is_hopeless:
            return Terms(1e-3, settings.GAINS["failures"])
        effort = 1 if self._is_linear else 5 * len(last.problem.state.box)
        tried = last.leader or last.misses
        return Terms(settings.OVERHEAD * effort, settings.GAINS["failures"]) if tried else None

    def _widen(self) -> None:
        site, pilot = self.site, self.pilot
        if pilot and not self.made and (leader := pilot.site.part.leader) in pilot.made:
            self.made = [None] * pilot.made.index(leader) if isinstance(leader, Derivation) else []
        most = settings.MOST_KEPT_LINEAR if self._is_linear else settings.MOST_KEPT
        skipped = 0 if any(self.made) else len(self.made)
        fitting = takewhile(lambda keep: len(keep) <= min(most, site.size - 1), self.keeps)
        keeps = list(islice(fitting, skipped + 1))
        if keeps and not uncovered(site.problem.traits, Projection.covers):
            self.made.append(
                site.derive(Projection(keeps[-1]), lambda p, label, _: _shared(site, p, label))
            )
            self.offer()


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
    if len(problem.state.box) > 2 and sums_tails(brief, problem):
        # More variables then bring more than polynomials would, and cost far less.
        brief = replace(brief, options=replace(brief.options, family=(GAUSSIAN,)), refines=False)
    hint = lead if isinstance(lead, Leaves) else None
    part = site.below(problem, label, brief=brief, rules=_LATER, hint=hint)
    alike.append((blank, part))
    brief.pilots.setdefault(kind, part)
    return part
