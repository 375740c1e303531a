"""What a result claims, in plain words."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from bcverify.model.problem import OnExit, Problem
from bcverify.proof.refutation import Counterexample
from bcverify.proof.verdict import Status, Verdict
from bcverify.report.rounding import format_bound
from bcverify.show.outline import outline
from bcverify.show.wording import listed
from bcverify.spec.printing import format_number
from bcverify.spec.quoting import label

_ASSUMED = (
    "This bound holds only if no run ever leaves the state set, even after it has failed. That was "
    "assumed, not proved, and where runs can leave it the true probability may be lower. Use "
    "on_exit: stop or on_exit: unsafe for a proof without the assumption."
)
_VALUES = 64
"""The most coordinates of a start that a sentence spells out."""
_ON_EXIT = {
    OnExit.STOP: "A run that leaves the state set ends there and counts as safe",
    OnExit.UNSAFE: "A run that leaves the state set counts as a failure",
    OnExit.ASSUME: "Runs are assumed never to leave the state set",
}


def success(problem: Problem) -> str:
    """What a run must do, as in "a run stays safe for 10 steps"."""
    horizon, arrives = problem.horizon, problem.must_arrive
    if horizon is None:
        return "eventually reaches the goal safely" if arrives else "stays safe for all time"
    if problem.system.continuous:
        time = f"time {format_number(fmpq(horizon))}"
        return f"reaches the goal safely by {time}" if arrives else f"stays safe up to {time}"
    steps = "1 step" if horizon == 1 else f"{horizon} steps"
    if arrives:
        return f"reaches the goal safely within {steps}"
    return f"stays safe for {steps}" if horizon else "stays safe at time 0"


def describe(result: Verdict) -> Iterator[str]:
    problem = result.problem
    if result.status is Status.REFUTED and result.counterexample:
        yield _refutation(problem, result.counterexample)
    elif best := result.best:
        chance = "1" if result.bound == 1 else f"at least {format_bound(result.bound)}"
        hostile = ", whatever the disturbances do" if problem.system.disturbances else ""
        yield (
            f"From every start in the initial set, a run {success(problem)} "
            f"with probability {chance}{hostile}."
        )
        yield f"{_ON_EXIT[problem.on_exit]} (on_exit: {problem.on_exit})."
        yield from outline(best)
        if not result.tree and result.paper_bound is not None:
            paper = format_bound(result.paper_bound)
            yield f"The paper's formula gives {paper} on the same certificate (paper_bound)."
    else:
        doing = success(problem).replace("reaches", "reaching").replace("stays", "staying")
        yield f"No bound above 0 is proved on {doing}."


def conditions(result: Verdict) -> str | None:
    """What a conditional bound rests on."""
    if result.status is not Status.CONDITIONAL:
        return None
    rounded = (
        f"This bound is for the problem with {listed([*map(label, result.problem.rounded)])} "
        "rounded to 30 digits. Write rational numbers there for a proof without that condition."
    )
    if result.problem.on_exit is not OnExit.ASSUME:
        return rounded
    return f"{_ASSUMED} {rounded}" if result.problem.rounded else _ASSUMED


def _refutation(problem: Problem, failure: Counterexample) -> str:
    def values(names: Sequence[str], numbers: Sequence[fmpq]) -> str:
        pairs = zip(names, numbers, strict=False)
        return listed([f"{name} = {format_number(value)}" for name, value in pairs], ", ", _VALUES)

    start = f"The start {values(problem.system.own_states, failure.start)} is in the initial set"
    if not failure.step and problem.fails_at(failure.start):
        return f"{start} and fails at time 0, so no bound holds."
    held = values([name for name, _ in problem.system.disturbances], failure.disturbances)
    outcome = "has failed or not arrived" if problem.must_arrive else "has failed"
    run = f"its run with {held} throughout" if held else "its run"
    return f"{start}, and {run} {outcome} by step {failure.step}, so no bound holds."
