"""What to tell the user about a finished search: why it ended as it did, and what to try."""

from collections.abc import Iterator, Sequence
from enum import StrEnum

from bcverify.model.problem import Problem
from bcverify.model.traits import Trait
from bcverify.report.result import Attempt, Outcome, Result
from bcverify.spec.contents import Spec

SOLVED = (Outcome.PROVED, Outcome.NO_BOUND, Outcome.UNVERIFIED)
"""The outcomes of an attempt that ran to its end."""
_REMEDIES = {
    Trait.INPUTS: "Write a control law for each under 'define' in its place.",
    Trait.OPAQUE: "Write a table with if, and keep the x of atan2(y, x) above 0 on the state set.",
}


class Ending(StrEnum):
    """Why a search ended."""

    MET = "the target is met, or the bound is 1"
    NEGLIGIBLE = "the risk is negligible"
    BUDGET = "the steps that are left cost too much"
    EXHAUSTED = "no step is left that promises a gain"
    TIME_LIMIT = "the time limit was reached"
    INTERRUPTED = "it was interrupted"


def advise(spec: Spec, result: Result, ending: Ending) -> Iterator[str]:
    """What holds whatever the methods were. Their finders have more to say."""
    problem = spec.problem
    if remedy := _remedy(result):
        yield remedy
        return
    finished = [a for a in result.attempts if a.outcome is not Outcome.STOPPED]
    if Trait.INNER_NOISE in problem.traits and finished and result.bound < 1:
        yield (
            "Noise inside a function or a guard was confined to an interval and taken at its "
            "worst, so the bound may be loose. If you can, move the noise outside the function."
        )
    elif Trait.IRRATIONAL_NOISE in problem.traits and finished and result.bound < 1:
        yield (
            "Noise whose moments are not rational was confined to an interval and taken at its "
            "worst, so the bound may be loose."
        )
    if result.meets(spec.target):
        if not spec.search.is_narrowed and ending is Ending.BUDGET:
            yield "The search stopped at its budget. A --target above this bound buys a longer one."
        elif not spec.search.is_narrowed and ending is Ending.EXHAUSTED:
            yield "The search stopped when no larger certificate, cut or region promised more."
        elif ending is Ending.TIME_LIMIT and spec.target is None and result.bound < 1:
            yield "A longer --time-limit may give a higher bound."
        return
    for outcome, verb in ((Outcome.TOO_LARGE, "was refused"), (Outcome.ERROR, "failed")):
        for attempt in [a for a in finished if a.outcome is outcome][:1]:
            yield f"The candidate {attempt.candidate} {verb}: {attempt.reason}."
    if result.bound == 0 and (solved := [a for a in finished if a.outcome in SOLVED]):
        yield from _why_nothing(problem, solved)
    yield from dict.fromkeys(sentence for attempt in finished for sentence in attempt.advice)
    if ending is Ending.TIME_LIMIT:
        yield _out_of_time(problem, result.attempts)
    elif ending is not Ending.INTERRUPTED and cause_is_known(result, ending):
        yield "A run that blows up never arrives, so a proof needs a bounded state set. Give one."


def cause_is_known(result: Result, ending: Ending) -> bool:
    """Whether a search fell short for a reason that no other choice of method would remove."""
    blows_up = Trait.BLOW_UP in result.problem.traits and result.bound == 0
    return blows_up or bool(_remedy(result)) or ending in (Ending.TIME_LIMIT, Ending.INTERRUPTED)


def _remedy(result: Result) -> str:
    """What to do if nothing was tried, for a trait that no method covers. Otherwise it is empty."""
    for trait, remedy in _REMEDIES.items():
        if trait in result.problem.traits and not result.attempts:
            return f"No method covers {trait}. {remedy}"
    return ""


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


def _why_nothing(problem: Problem, solved: Sequence[Attempt]) -> Iterator[str]:
    if any(a.outcome is Outcome.UNVERIFIED and a.solver_bound for a in solved):
        yield (
            "The solver claimed a bound that did not survive the exact check. Its values are in "
            "the report as solver_bound: they are unverified, and may be false."
        )
    else:
        yield "The search found no certificate with a bound above 0 among those tried."
    if problem.horizon is None and not problem.must_arrive and not problem.system.is_deterministic:
        example = "10" if problem.system.continuous else "1000"
        yield (
            "Safety over unbounded time could not be proved. If noise keeps the state moving "
            "inside the state set, no certificate exists and the true probability may be 0. "
            f"Set a horizon, such as --horizon {example}."
        )
