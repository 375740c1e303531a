"""Which approaches a subproblem gets."""

from functools import partial

from bcverify.model.traits import CONFINED, Trait
from bcverify.rules import Failures, Region, Starts
from bcverify.search import confining, cutting, failing, narrowing
from bcverify.search.deferred import after_survey
from bcverify.search.finder import Finder, families_for
from bcverify.search.subproblem import Subproblem


def add_approaches(subproblem: Subproblem) -> None:
    traits = subproblem.problem.traits
    if Trait.INPUTS in traits:
        return
    if traits & CONFINED:
        confining.confine_inner_noise(subproblem)
    elif Trait.BLOW_UP in traits:
        after_survey(subproblem, partial(narrowing.add_regions, subproblem), urgent=True)
    elif subproblem.cut_from:
        subproblem.approaches.append(subproblem.cut_from.follower(subproblem))
        after_survey(subproblem, partial(_add_refinements, subproblem))
    else:
        _add_provers(subproblem)
        failing.separate_arrival(subproblem)
        confining.confine_bounded_noise(subproblem)
    if subproblem.may_use(Failures):
        failing.separate_failures(subproblem)


def _add_provers(subproblem: Subproblem) -> None:
    """Those of each method: at once, or after the survey if they need it."""
    now: list[tuple[Finder, list[str]]] = []
    later: list[tuple[Finder, list[str]]] = []
    for finder, families in families_for(subproblem.context, subproblem.problem):
        (later if finder.needs_survey(subproblem) else now).append((finder, families))

    def add(chosen: list[tuple[Finder, list[str]]]) -> None:
        for finder, families in chosen:
            subproblem.approaches += finder.provers(subproblem, families) if families else ()

    def surveyed() -> None:
        add(later)
        _add_refinements(subproblem)

    add(now)
    if later or subproblem.context.refines:
        after_survey(subproblem, surveyed, urgent=bool(later))


def _add_refinements(subproblem: Subproblem) -> None:
    """The rules whose choices come from the survey."""
    if not (survey := subproblem.survey):
        return
    if subproblem.may_use(Region):
        narrowing.add_regions(subproblem)
        if subproblem.may_use(Failures):
            failing.narrow_and_separate(subproblem, survey)
    if subproblem.may_use(Starts):
        cutting.add_a_cut(subproblem, survey)
