"""What to tell the user about a finished search: why it ended as it did, and what to try."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.problem import OnExit
from bcverify.proof.obligations import landing
from bcverify.search.result import Attempt, Outcome
from bcverify.spec.contents import Spec


def advise(
    spec: Spec, attempts: Sequence[Attempt], bound: fmpq, out_of_budget: bool
) -> Iterator[str]:
    problem = spec.problem
    finished = [a for a in attempts if a.outcome is not Outcome.STOPPED]
    odd = any(a.candidate.degree % 2 for a in finished if a.outcome is not Outcome.TOO_LARGE)
    if odd and problem.on_exit is not OnExit.ASSUME and Interval() in landing(problem, 1):
        yield (
            "The noise is unbounded, so a function under an expectation must be nonnegative on a "
            "whole line: for it, an odd degree gains nothing over the even degree below."
        )
    if bound > 0 and (spec.target is None or bound >= spec.target):
        return
    for outcome, verb in ((Outcome.TOO_LARGE, "was refused"), (Outcome.ERROR, "failed")):
        for attempt in [a for a in finished if a.outcome is outcome][:1]:
            yield f"The candidate {attempt.candidate} {verb}: {attempt.reason}."
    solved = [a for a in finished if a.outcome not in (Outcome.TOO_LARGE, Outcome.ERROR)]
    if not solved:
        return
    if bound == 0:
        yield from _why_nothing(spec, solved)
    if spec.search.degree or spec.search.ell or spec.search.family:
        yield "Try a higher degree or ell, or leave family, degree and ell to the default search."
    elif out_of_budget:
        yield "Larger templates are past the search's size budget; ask for one with --degree."
    else:
        yield "Larger templates stopped helping. A smaller initial set or a shorter horizon may."


def _why_nothing(spec: Spec, solved: Sequence[Attempt]) -> Iterator[str]:
    if any(a.outcome is Outcome.UNVERIFIED and a.solver_bound for a in solved):
        yield (
            "The solver claimed a bound that did not survive the exact check. Its values are in "
            "the report as solver_bound: they are unverified, and may be false."
        )
    else:
        yield "The solver found no certificate with a bound above 0 among the templates tried."
    if any(a.solver != "block" for a in solved):
        yield "The block method is more accurate: try --solver block."
    if spec.problem.horizon is None:
        yield (
            "Safety over unbounded time could not be proved. If noise keeps the state moving "
            "inside the state set, no certificate exists and the true probability may be 0. "
            "Set a horizon, such as --horizon 1000."
        )
