"""Whether the families and options that a spec names suit its problem."""

from collections.abc import Iterator

from bcverify.families import FAMILIES, GAUSSIAN, NAMES, covered_by, family_of
from bcverify.model.formula import Formula
from bcverify.model.problem import Problem
from bcverify.model.traits import AUXILIARY, Trait, uncovered
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import quote

_BY_RULES = frozenset({Trait.INNER_NOISE, Trait.BLOW_UP})
"""Traits that a rule removes before any family sees them."""


def obstacle(name: str, problem: Problem) -> Trait | None:
    """What keeps a family from serving. One that shows safety may leave arrival to another."""
    traits = problem.traits - _BY_RULES
    if Trait.INNER_NOISE in problem.traits:
        traits |= {Trait.DISTURBANCES}
    if Trait.FAILURES in traits and problem.must_arrive and name != GAUSSIAN:
        traits -= {Trait.FAILURES} if name == "decay" else {Trait.DEADLINE, Trait.EVENTUALLY}
    if name == "decay" and Trait.DEADLINE not in traits and Trait.UNBOUNDED not in traits:
        return Trait.FAILURES
    return uncovered(traits, covered_by(name, traits))


def require_a_family(spec: Spec) -> None:
    problem, names = spec.problem, spec.search.family
    if names and all(obstacle(name, problem) for name in names):
        able = ", ".join(name for name in NAMES if not obstacle(name, problem))
        cause = f"family: {_refusal(names[0], problem)}; use {able}, or leave family out"
        raise InputError(spec.source, "search", cause)


def ignored_options(spec: Spec) -> Iterator[str]:
    problem, options = spec.problem, spec.search
    for name in options.family:
        if obstacle(name, problem):
            yield f"A family was left out: {_refusal(name, problem)}."
    named = [name for name in options.family if not obstacle(name, problem)]
    if not options.family and options.ell == (0,) and problem.system.continuous:
        named = ["bc"]
    used = {"ell"} if not options.family else set()
    used |= {
        key
        for name in named
        if name in FAMILIES
        for key in ("degree", "cover", *family_of(name, problem.traits).keys)
    }
    for key in ("degree", "ell", "k", "alpha", "beta", "cover"):
        if getattr(options, key) and named and key not in used:
            who = " and ".join(named) + (" have" if len(named) > 1 else " has")
            yield f"The option {key} was ignored: {who} no use for it."
    takes_beta = problem.system.is_deterministic or problem.must_arrive or options.alpha
    if options.beta and not options.family and not (takes_beta or options.ell == (0,)):
        yield "The option beta was ignored: chain has no use for it. Name a family, such as kibc2."


def _refusal(name: str, problem: Problem) -> str:
    trait = obstacle(name, problem)
    if name == "decay" and Trait.DEADLINE not in problem.traits:
        return "decay shows that a run reaches a goal by a deadline, and there is none"
    cause = f"{name} does not cover {trait}{_in_the_way(problem, trait)}"
    if trait is Trait.CONTINUOUS:
        return f"{cause}, since it counts steps"
    plain = name in FAMILIES and trait in AUXILIARY
    return f"{cause}, since it needs plain polynomial dynamics" if plain else cause


def _in_the_way(problem: Problem, trait: Trait | None) -> str:
    """The first term of the dynamics that has the trait."""
    system = problem.system
    equations = zip(system.variables, system.step, strict=True)
    for name, f in equations if trait in (Trait.NONLINEAR, Trait.MODES, Trait.NON_NORMAL) else ():
        for term in (Formula({monomial: c}) for monomial, c in f.terms.items()):
            if trait in system.traits_of([term]):
                return f" (the term {quote(format_formula(term, system.names))} of {name})"
    return ""
