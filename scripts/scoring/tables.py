"""The scoreboard's figures, as Markdown."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from .problems import Case
from .runs import Result

_GROUPINGS = ("kind", "field", "size", "time")
_COLUMNS = ("Problems", "Above 0.9", "Within 10×", "Median s", "Median CPU s", "False", "Crashes")


def summary(results: Sequence[Result]) -> Iterator[str]:
    """A table for each grouping, the total, who won, and each false bound and crash."""
    for grouping in _GROUPINGS:
        groups: dict[str, list[Result]] = {}
        for result in results:
            groups.setdefault(getattr(result.case, grouping), []).append(result)
        rows = [[label, *_figures(groups[label])] for label in sorted(groups)]
        yield from _table([grouping.capitalize(), *_COLUMNS], rows)
    yield from _table(["", *_COLUMNS], [["All", *_figures(results)]])
    winners = Counter(result.answer.family or "none" for result in results).most_common()
    yield "Families that won: " + ", ".join(f"{name} {count}" for name, count in winners)
    yield f"Stopped by the time limit: {sum(result.answer.cut_short for result in results)}"
    for result in results:
        if result.is_false or result.answer.error:
            yield describe_result(result)


def worst(results: Sequence[Result], count: int) -> Iterator[str]:
    """The results whose proved risks are the most times their simulated ones."""
    yield f"\nThe worst {min(count, len(results))}:"
    for result in sorted(results, key=lambda result: -result.looseness)[:count]:
        yield describe_result(result)


def describe_case(case: Case) -> str:
    traits = ", ".join([f"{case.states} states", f"{case.steps} steps", case.time, *case.features])
    return f"{case.name} ({traits}): {case.truth.failures} of {case.truth.runs} runs fail"


def describe_result(result: Result) -> str:
    answer = result.answer
    outcome = f"risk {1 - answer.bound:.3g} by {answer.family or 'none'}"
    if answer.error:
        outcome = f"CRASH, {answer.error}"
    elif result.is_false:
        outcome = f"FALSE, bound {answer.bound}, upper bound {answer.upper_bound}"
    return f"{describe_case(result.case)}; {outcome}; {answer.seconds:.1f} s"


def _figures(results: Sequence[Result]) -> list[str]:
    count = len(results)
    return [
        str(count),
        f"{sum(result.is_useful for result in results) / count:.0%}",
        f"{sum(result.is_tight for result in results) / count:.0%}",
        f"{median(result.answer.seconds for result in results):.1f}",
        f"{median(result.answer.cpu_seconds for result in results):.1f}",
        str(sum(result.is_false for result in results)),
        str(sum(result.answer.error is not None for result in results)),
    ]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    lines = [header, ["---"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for cells in lines:
        yield "| " + " | ".join(map(str.ljust, cells, widths)) + " |"
    yield ""
