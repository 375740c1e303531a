"""What a method must give the search, which of its families a problem gets, and why not."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from bcverify.methods import tables
from bcverify.model.formula import Formula
from bcverify.model.problem import Problem
from bcverify.model.traits import CONFINED, Trait, Traits, uncovered
from bcverify.proof.leaf import covered_by
from bcverify.report.result import Result
from bcverify.search.advice import Ending
from bcverify.search.prover import Prover
from bcverify.search.subproblem import SearchContext, Subproblem
from bcverify.spec.contents import SearchOptions, Spec
from bcverify.spec.errors import InputError
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import quote


def traits_under_rules(problem: Problem) -> Traits:
    """Those that a family sees. Confinement and Region are always there to remove the others."""
    traits = problem.traits - CONFINED - {Trait.BLOW_UP}
    return traits | {Trait.DISTURBANCES} if problem.traits & CONFINED else traits


def refusal(family: str, problem: Problem, traits: Traits | None = None) -> str:
    """The first of the traits that the family does not cover, or nothing."""
    traits = traits_under_rules(problem) if traits is None else traits
    if not (trait := uncovered(traits, covered_by(family, traits))):
        return ""
    cause = f"{family} does not cover {trait}{_in_the_way(problem, trait)}"
    return f"{cause}, since it counts steps" if trait is Trait.CONTINUOUS else cause


def _in_the_way(problem: Problem, trait: Trait) -> str:
    """The first term of the dynamics that has the trait."""
    system = problem.system
    equations = zip(system.variables, system.step, strict=True)
    for name, f in equations if trait in (Trait.NONLINEAR, Trait.MODES, Trait.NON_NORMAL) else ():
        for term in (Formula({monomial: c}) for monomial, c in f.terms.items()):
            if trait in system.traits_of([term]):
                return f" (the term {quote(format_formula(term, system.names))} of {name})"
    return ""


@dataclass(frozen=True)
class Finder:
    """The untrusted side of a method, which looks for its certificates."""

    provers: Callable[[Subproblem, Sequence[str]], Iterable[Prover]]
    """Called once for a subproblem, with the families that are wanted and cover it, if any are."""
    needs_survey: Callable[[Subproblem], bool] = lambda _: False
    """Whether `provers` must wait for the subproblem's survey. That may still be None."""
    scales: bool = False
    """Whether it is cheap for hundreds of states. Large projections then get this method alone."""
    default_families: Callable[[SearchOptions, Problem], Iterable[str]] | None = None
    """Without it, all its families are wanted in the default search, and in no other."""
    regional_provers: Callable[[Subproblem, Sequence[str]], Iterable[Prover]] = lambda *_: ()
    """More provers, which take regions from the survey."""
    replaces_region_rule: Callable[[Problem, Sequence[str]], bool] = lambda *_: False
    refusal: Callable[[str, Problem], str] = refusal
    """Why a family that the user named cannot serve, even under rules. It is empty if it can."""
    ignored_options: Callable[[Spec, Sequence[str]], Iterable[str]] = lambda *_: ()
    """Sentences about options that none of these named families has a use for."""
    advice: Callable[[Spec, Result, Ending, Subproblem], Iterable[str]] = lambda *_: ()
    """Sentences about a search that has ended. The subproblem is its root."""


def finder(method: str) -> Finder:
    found: Finder = tables.load(tables.FINDERS[method])
    return found


def finders() -> list[Finder]:
    return [*map(finder, tables.FINDERS)]


def families_for(context: SearchContext, problem: Problem) -> Iterator[tuple[Finder, list[str]]]:
    """Each finder with those of its families that are wanted, and that cover the problem."""
    options, traits = context.options, problem.traits
    for method in tables.FINDERS:
        own = finder(method)
        if options.family:
            wanted: Iterable[str] = [f for f in options.family if f in tables.FAMILY_NAMES[method]]
        elif own.default_families:
            wanted = own.default_families(options, problem)
        else:
            is_default = context.refines and not options.implies_a_method
            wanted = tables.FAMILY_NAMES[method] if is_default else ()
        yield own, [name for name in wanted if not uncovered(traits, covered_by(name, traits))]


def left_out(spec: Spec) -> dict[str, str]:
    """The families that the spec names and that cannot serve, each with the reason."""
    reasons = {name: _refusal(name, spec.problem) for name in spec.search.family}
    return {name: reason for name, reason in reasons.items() if reason}


def require_a_family(spec: Spec) -> None:
    if spec.search.family and len(reasons := left_out(spec)) == len(spec.search.family):
        able = ", ".join(name for name in tables.family_names() if not _refusal(name, spec.problem))
        fix = f"use {able}, or leave family out" if able else "leave family out"
        cause = f"family: {reasons[spec.search.family[0]]}; {fix}"
        raise InputError(spec.source, "search", cause)


def ignored_options(spec: Spec) -> Iterator[str]:
    reasons = left_out(spec)
    yield from (f"A family was left out: {reason}." for reason in reasons.values())
    named = [name for name in spec.search.family if name not in reasons]
    for own in finders():
        yield from own.ignored_options(spec, named)


def _refusal(family: str, problem: Problem) -> str:
    return finder(tables.method_of(family)).refusal(family, problem)
