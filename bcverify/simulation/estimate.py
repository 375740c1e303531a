"""What a simulation finds, and how to say it. This module loads no numerical library."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, floor, log10

from bcverify.model.problem import Horizon, OnExit, Problem

CONFIDENCE = 0.99
DEFAULT_RUNS = 100_000
_UNBOUNDED_STEPS = 1_000
_MOST_STEPS = 10_000


def default_steps(horizon: Horizon) -> int:
    return _UNBOUNDED_STEPS if horizon is None else min(int(horizon), _MOST_STEPS)


@dataclass(frozen=True)
class Estimate:
    """The probability of not failing in `steps` steps from `start`. It is not a proof.

    `low` and `high` are an exact binomial interval at 99% confidence. `left` is the share of runs
    that left the state set. `unfinished` runs were still going when `steps` cut them short of the
    horizon, and `overflowed` ones outgrew floating point. Both count as safe, but may fail later.
    """

    estimate: float
    low: float
    high: float
    start: Mapping[str, float]
    runs: int
    failed: int
    left: float
    steps: int
    unfinished: int
    overflowed: int


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def start_text(found: Estimate) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in found.start.items())


def interval_text(found: Estimate) -> tuple[str, str]:
    """The ends, rounded outward to the digits that the interval's width leaves meaningful."""
    digits = ceil(-log10(found.high - found.low)) + 1 if found.high > found.low else 0
    low, high = floor(found.low * 10**digits), ceil(found.high * 10**digits)
    return f"{low / 10**digits:.{digits}f}", f"{high / 10**digits:.{digits}f}"


def summary(found: Estimate, problem: Problem) -> list[str]:
    """A headline, and the sentences that go with it."""
    span, rule = counted(found.steps, "step"), f"(on_exit: {problem.on_exit})"
    start = f"Worst start found: {start_text(found)}."
    if problem.system.is_deterministic:
        headline = f"a run fails within {span}" if found.failed else f"no run fails in {span}"
        left = f"Its run {'left' if found.left else 'did not leave'} the state set {rule}."
        return [f"{headline} (simulated, not proved)", start, left]
    low, high = interval_text(found)
    return [
        f"safe for {span} with probability about {round(found.estimate, len(low) - 2):.15g} "
        "(simulated, not proved)",
        f"{CONFIDENCE:.0%} confidence interval: {low} to {high}.",
        start,
        f"Of {counted(found.runs, 'run')} from there, {found.failed:,} failed, and "
        f"{100 * found.left:.3g}% left the state set {rule}.",
    ]


def exit_warnings(on_exit: OnExit, left: float, steps: int) -> list[str]:
    """What it means for a bound that this share of runs left the state set."""
    seen = f"In simulation, {100 * left:.3g}% of runs left the state set within "
    seen += counted(steps, "step")
    if on_exit is OnExit.STOP and left > 0.5:
        return [
            f"{seen}. They count as safe from then on, so a bound says less than it seems to. "
            "Widen the state set, or set on_exit: unsafe if leaving it is a failure."
        ]
    if on_exit is OnExit.ASSUME and left > 0:
        return [f"{seen}, which on_exit: assume takes to be impossible. Use stop or unsafe."]
    return []


def caveats(found: Estimate) -> list[str]:
    """Why the probability over the whole horizon may be lower than the estimate."""
    notes = []
    if found.unfinished:
        going = f"{found.unfinished:,} of {found.runs:,} runs" if found.runs > 1 else "the run"
        notes.append(
            f"The simulation was cut at {counted(found.steps, 'step')}, with {going} still going. "
            "A run may fail later, so the probability over the whole horizon may be lower, even 0."
        )
    if found.overflowed:
        notes.append(
            f"{counted(found.overflowed, 'run')} outgrew floating point and counted as safe."
        )
    return notes
