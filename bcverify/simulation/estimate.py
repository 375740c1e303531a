"""What a simulation finds, and how to say it. This module loads no numerical library."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, floor, log10

from bcverify.model.problem import OnExit, Problem
from bcverify.spec.quoting import counted

CONFIDENCE = 0.99
DEFAULT_RUNS = 100_000
UNBOUNDED_STEPS = 1_000
LONGEST_STEPS = 10_000
_MOST_LISTED = 12


@dataclass(frozen=True)
class Estimate:
    """The probability of not failing in `steps` steps from `start`. It is not a proof.

    `low` and `high` are an exact binomial interval at 99% confidence. `left` is the share of runs
    that left the state set. `unfinished` runs were still going when `steps` cut them short of the
    horizon, and `overflowed` ones outgrew floating point. Both count as safe, but may fail later.

    In continuous time runs were followed up to `time`, in `steps` steps of the integrator.
    `disturbances` says how those were chosen; worse may exist, so the estimate is an upper one.
    With a goal the estimate is the share that `arrived`, the rest `failed` or were `on_the_way`,
    and `arrival` has the `first`, `median`, `p99` and `last` times of arrival.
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
    time: float | None = None
    disturbances: str | None = None
    arrived: int | None = None
    on_the_way: int | None = None
    arrival: Mapping[str, float] | None = None


def span_text(problem: Problem, length: float) -> str:
    if not problem.system.continuous:
        return counted(int(length), "step")
    return f"{length:,.6g} time unit{'' if length == 1 else 's'}"


def followed(found: Estimate, problem: Problem) -> str:
    """How long the runs were followed."""
    return span_text(problem, found.steps if found.time is None else found.time)


def values_text(values: Mapping[str, float]) -> str:
    """A long list gives its first few, and the range of the rest."""
    listed = len(values) if len(values) <= _MOST_LISTED else 3
    text = ", ".join(f"{name} = {value:.10g}" for name, value in list(values.items())[:listed])
    if not (rest := list(values.values())[listed:]):
        return text
    low, high = (f"{end:.10g}" for end in (min(rest), max(rest)))
    return f"{text} and {len(rest):,} more, " + (
        f"all {low}" if low == high else f"from {low} to {high}"
    )


def interval_text(found: Estimate) -> tuple[str, str]:
    """The ends, rounded outward to the digits that the interval's width leaves meaningful."""
    digits = ceil(-log10(found.high - found.low)) + 1 if found.high > found.low else 0
    low, high = floor(found.low * 10**digits), ceil(found.high * 10**digits)
    return f"{low / 10**digits:.{digits}f}", f"{high / 10**digits:.{digits}f}"


def summary(found: Estimate, problem: Problem) -> list[str]:
    """A headline, and the sentences that go with it."""
    span, rule = followed(found, problem), f"(on_exit: {problem.on_exit})"
    choices = [f"Worst start found: {values_text(found.start)}."]
    choices += [f"Worst disturbances found: {found.disturbances}."] if found.disturbances else []
    if problem.system.is_deterministic:
        headline = f"no run fails in {span}"
        if problem.must_arrive:
            headline = (
                f"{'every run arrives' if found.arrived else 'a run does not arrive'} within {span}"
            )
        headline = f"a run fails within {span}" if found.failed else headline
        left = f"Its run {'left' if found.left else 'did not leave'} the state set {rule}."
        if found.arrival:
            left = f"Its run arrived after {span_text(problem, found.arrival['last'])}."
        return [f"{headline} (simulated, not proved)", *choices, left]
    low, high = interval_text(found)
    claim, ends, times = f"safe for {span}", f"{found.failed:,} failed, and ", []
    if problem.must_arrive:
        claim = f"arrives safely within {span}"
        ends = f"{found.arrived:,} arrived, {ends}{found.on_the_way:,} were still on their way."
    else:
        ends += f"{100 * found.left:.3g}% left the state set {rule}."
    if found.arrival:
        median, most, last = (
            span_text(problem, found.arrival[k]) for k in ("median", "p99", "last")
        )
        times = [
            f"Half of the arrivals took at most {median}, 99% at most {most}, and the last {last}."
        ]
    return [
        f"{claim} with probability about {round(found.estimate, len(low) - 2):.15g} "
        "(simulated, not proved)",
        f"{CONFIDENCE:.0%} confidence interval: {low} to {high}.",
        *choices,
        f"Of {counted(found.runs, 'run')} from there, {ends}",
        *times,
    ]


def exit_warnings(problem: Problem, left: float, span: str) -> list[str]:
    """What it means for a bound that this share of runs left the state set."""
    seen = f"In simulation, {100 * left:.3g}% of runs left the state set within {span}"
    if problem.on_exit is OnExit.STOP and left > 0.5:
        return [
            f"{seen}. They count as safe from then on, so a bound says less than it seems to. "
            "Widen the state set, or set on_exit: unsafe if leaving it is a failure."
        ]
    if problem.on_exit is OnExit.ASSUME and left > 0:
        return [f"{seen}, which on_exit: assume takes to be impossible. Use stop or unsafe."]
    return []


def caveats(found: Estimate, problem: Problem, proved: bool = False) -> list[str]:
    """Why the true probability may differ from the estimate. It is not 0 if a bound is `proved`."""
    notes = []
    if found.unfinished:
        going = f"{found.unfinished:,} of {found.runs:,} runs" if found.runs > 1 else "the run"
        later = (
            "A run may fail later, so the probability over the whole horizon may be lower, even 0."
        )
        if problem.must_arrive:
            later = "A run may arrive later, so the probability may be higher."
        elif problem.system.is_deterministic:
            later = "It may fail later."
        elif proved:
            later = "A run may fail later."
        cut = followed(found, problem)
        notes.append(f"The simulation was cut at {cut}, with {going} still going. {later}")
    if found.overflowed:
        fate = "failed" if problem.must_arrive else "safe"
        notes.append(
            f"{counted(found.overflowed, 'run')} outgrew floating point and counted as {fate}."
        )
    if found.disturbances and found.estimate:
        notes.append(
            "Simulation tries only a few hostile disturbances. Worse ones may exist, so its figure "
            "is only an upper estimate."
        )
    return notes
