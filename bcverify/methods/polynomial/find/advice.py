"""What to tell the user about the polynomial families, their options and their templates."""

from collections.abc import Iterator, Sequence

from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_LEAF_VARIABLES
from bcverify.model.problem import OnExit, Problem
from bcverify.model.traits import AUXILIARY, Trait, uncovered
from bcverify.report.result import Outcome, Result
from bcverify.search import finder
from bcverify.search.advice import SOLVED, Ending, cause_is_known
from bcverify.search.subproblem import Subproblem
from bcverify.spec.contents import Spec
from ..check.families import FAMILIES, family_of
from ..check.obligations import landing
from .template import Template


def refusal(name: str, problem: Problem) -> str:
    """A family that shows safety may leave arrival to another."""
    if name == "decay" and Trait.DEADLINE not in problem.traits:
        return "decay shows that a run reaches a goal by a deadline, and there is none"
    traits = finder.traits_under_rules(problem)
    if Trait.FAILURES in traits and problem.must_arrive:
        traits -= {Trait.FAILURES} if name == "decay" else {Trait.DEADLINE, Trait.EVENTUALLY}
    cause = finder.refusal(name, problem, traits)
    if uncovered(traits, family_of(name, traits).covers) in AUXILIARY:
        return f"{cause}, since it needs plain polynomial dynamics"
    return cause


def unused_options(spec: Spec, named: Sequence[str]) -> Iterator[str]:
    problem, options = spec.problem, spec.search
    if not options.family and options.ell == (0,) and problem.system.continuous:
        named = ["bc"]
    used = set() if options.family else {"ell"}
    for name in FAMILIES.keys() & named:
        used |= {"degree", "cover", *family_of(name, problem.traits).keys}
    for key in ("degree", "ell", "k", "alpha", "beta", "cover"):
        if getattr(options, key) and named and key not in used:
            who = " and ".join(named) + (" have" if len(named) > 1 else " has")
            yield f"The option {key} was ignored: {who} no use for it."
    takes_beta = problem.system.is_deterministic or problem.must_arrive or options.alpha
    if options.beta and not options.family and not (takes_beta or options.ell == (0,)):
        yield "The option beta was ignored: chain has no use for it. Name a family, such as kibc2."


def advice(spec: Spec, result: Result, ending: Ending, root: Subproblem) -> Iterator[str]:
    problem, options = spec.problem, spec.search
    solved = [a for a in result.attempts if a.outcome in SOLVED]
    tried = [a for a in solved if isinstance(a.candidate, Template)]
    if any(a.candidate.degree % 2 for a in solved if isinstance(a.candidate, Template)):
        yield from _odd_degree(problem)
    if result.bound == 0 and any(a.solver != "block" for a in tried):
        yield "The block method is more accurate: try --solver block."
    if result.meets(spec.target) or cause_is_known(result, ending):
        return
    troubled = any(a.outcome in (Outcome.TOO_LARGE, Outcome.ERROR) for a in result.attempts)
    if options.family and FAMILIES.keys().isdisjoint(options.family):
        yield "Polynomials may do better: leave family to the default search."
    elif options.is_narrowed and solved:
        yield "Try a higher degree or ell, or leave family, degree and ell to the default search."
    elif not tried and (obstacle := _obstacle(root)):
        yield f"No polynomial template was tried: {obstacle}."
    elif ending is Ending.BUDGET and not options.is_narrowed:
        what = "Even the smallest polynomial template is past the search's budget"
        if tried:
            what = "The search stopped at its budget, with larger templates untried"
        if spec.target is None:
            yield f"{what}. A --target buys a longer search."
        else:
            yield f"{what}. Ask for one with --degree."
    elif not options.is_narrowed and (tried or not troubled):
        easier = "longer" if problem.must_arrive else "shorter"
        why = "Larger templates stopped helping" if len(tried) > 1 else "Nothing is left to try"
        yield f"{why}. A smaller initial set or a {easier} horizon may help."


def _odd_degree(problem: Problem) -> Iterator[str]:
    system = problem.system
    leaps = system.is_polynomial and not system.continuous and not system.is_deterministic
    if leaps and problem.on_exit is not OnExit.ASSUME and Interval() in landing(problem, 1):
        yield (
            "The noise is unbounded, so a function under an expectation must be nonnegative on a "
            "whole line: for it, an odd degree gains nothing over the even degree below."
        )


def _obstacle(root: Subproblem) -> str:
    """What may have kept polynomials from being tried, and what to do about it."""
    if root.fails_too_often:
        return "simulated runs fail too often for a proof to be of use"
    if root.context.limit_errors:
        return f"{root.context.limit_errors[0]}. Simplify the dynamics, or narrow the state set"
    if root.states > MAX_LEAF_VARIABLES:
        return f"one serves at most {MAX_LEAF_VARIABLES} states, and no smaller part was found"
    return ""
