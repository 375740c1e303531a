"""What to tell the user about a finished search: why it ended as it did, and what to try."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from bcverify.families import GAUSSIAN
from bcverify.model.interval import Interval
from bcverify.model.problem import OnExit, Problem
from bcverify.model.traits import Trait
from bcverify.proof.obligations import landing
from bcverify.search.result import Attempt, Outcome, Result
from bcverify.spec.contents import Spec


class Ending(Enum):
    MET = auto()  # the target is met, or the bound is 1
    NEGLIGIBLE = auto()
    BUDGET = auto()
    EXHAUSTED = auto()  # no step is left that pays
    TIME_LIMIT = auto()
    INTERRUPTED = auto()


def advise(spec: Spec, result: Result, ending: Ending, obstacle: str = "") -> Iterator[str]:
    """`obstacle` is given as the reason if no polynomials were tried."""
    problem, options = spec.problem, spec.search
    finished = [a for a in result.attempts if a.outcome is not Outcome.STOPPED]
    odd = any(a.candidate.degree % 2 for a in finished if a.outcome is not Outcome.TOO_LARGE)
    if odd and _lands_anywhere(problem):
        yield (
            "The noise is unbounded, so a function under an expectation must be nonnegative on a "
            "whole line: for it, an odd degree gains nothing over the even degree below."
        )
    if Trait.INNER_NOISE in problem.traits and finished and result.bound < 1:
        yield (
            "Noise inside a function or a guard was confined to an interval and taken at its "
            "worst, so the bound may be loose. If you can, move the noise outside the function."
        )
    given = bool(options.degree or options.ell or options.family)
    if result.bound > 0 and (spec.target is None or result.bound >= spec.target):
        if not given and ending is Ending.BUDGET:
            yield "The search stopped at its budget. A --target above this bound buys a longer one."
        elif not given and ending is Ending.EXHAUSTED:
            yield "The search stopped when no larger template, cut or region promised more."
        elif ending is Ending.TIME_LIMIT and spec.target is None and result.bound < 1:
            yield "A longer --time-limit may give a higher bound."
        return
    for outcome, verb in ((Outcome.TOO_LARGE, "was refused"), (Outcome.ERROR, "failed")):
        for attempt in [a for a in finished if a.outcome is outcome][:1]:
            yield f"The candidate {attempt.candidate} {verb}: {attempt.reason}."
    solved = [a for a in finished if a.outcome not in (Outcome.TOO_LARGE, Outcome.ERROR)]
    if result.bound == 0 and solved:
        yield from _why_nothing(problem, solved)
    tried = [a for a in solved if a.candidate.family != GAUSSIAN]
    if ending is Ending.INTERRUPTED:
        return
    if ending is Ending.TIME_LIMIT:
        yield _out_of_time(problem, result.attempts)
    elif Trait.BLOW_UP in problem.traits and result.bound == 0:
        yield "A run that blows up never arrives, so a proof needs a bounded state set. Give one."
    elif options.family == (GAUSSIAN,):
        yield "Polynomials may do better: leave family to the default search."
    elif given and solved:
        yield "Try a higher degree or ell, or leave family, degree and ell to the default search."
    elif obstacle and not tried:
        yield f"No polynomial template was tried: {obstacle}."
    elif ending is Ending.BUDGET and not given:
        more = (
            "A --target buys a longer search"
            if spec.target is None
            else "Ask for one with --degree"
        )
        if tried:
            yield f"The search stopped at its budget, with larger templates untried. {more}."
        else:
            yield f"Even the smallest polynomial template is past the search's budget. {more}."
    elif not given and (tried or len(solved) == len(finished)):
        easier = "longer" if problem.must_arrive else "shorter"
        why = "Larger templates stopped helping" if len(tried) > 1 else "Nothing is left to try"
        yield f"{why}. A smaller initial set or a {easier} horizon may help."


def _out_of_time(problem: Problem, attempts: Sequence[Attempt]) -> str:
    if any(attempt.outcome is not Outcome.STOPPED for attempt in attempts):
        return "The search had more to try. Give it a longer --time-limit."
    if attempts:
        return (
            f"The first attempt ({attempts[0].candidate}) did not end in time. "
            "Give a longer --time-limit."
        )
    advice = "The time ran out before the first attempt. Give a longer --time-limit"
    if Trait.MODES in problem.traits:
        return f"{advice}, or use fewer functions and guards: each may double the work."
    return f"{advice}."


def _lands_anywhere(problem: Problem) -> bool:
    system = problem.system
    leaps = system.is_polynomial and not system.continuous and not system.is_deterministic
    return leaps and problem.on_exit is not OnExit.ASSUME and Interval() in landing(problem, 1)


def _why_nothing(problem: Problem, solved: Sequence[Attempt]) -> Iterator[str]:
    if any(a.outcome is Outcome.UNVERIFIED and a.solver_bound for a in solved):
        yield (
            "The solver claimed a bound that did not survive the exact check. Its values are in "
            "the report as solver_bound: they are unverified, and may be false."
        )
    else:
        yield "The search found no certificate with a bound above 0 among the templates tried."
    if any(a.solver != "block" for a in solved if a.candidate.family != GAUSSIAN):
        yield "The block method is more accurate: try --solver block."
    if problem.horizon is None and not problem.must_arrive and not problem.system.is_deterministic:
        example = "10" if problem.system.continuous else "1000"
        yield (
            "Safety over unbounded time could not be proved. If noise keeps the state moving "
            "inside the state set, no certificate exists and the true probability may be 0. "
            f"Set a horizon, such as --horizon {example}."
        )
