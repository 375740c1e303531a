"""Summaries for people (a summary, a table) and for programs (JSON, JUnit, the exit code)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bcverify.batch.summary import NoResult, Summary
from bcverify.cli.output import say, say_error, say_json, say_table
from bcverify.report.junit import Fault, JUnitCase
from bcverify.report.rounding import format_bound
from bcverify.spec.quoting import label

_RESUMED = "The stored certificate still checks, so there was no search (--resume)."


def show(summaries: Sequence[Summary], *, batch: bool, as_json: bool, wrote: bool) -> int:
    """Print the summaries and return the exit code. `wrote` tells `synth` from `check`."""
    for summary in summaries:
        if summary.error and summary.status is not NoResult.REJECTED:
            say_error(summary.error)
    if as_json:
        documents = [summary.document() for summary in summaries]
        say_json(documents if batch else documents[0])
    elif batch:
        _show_table(summaries, wrote)
    elif summaries[0].status is not NoResult.ERROR:
        _show_one(summaries[0], wrote)
    return max(summary.exit_code for summary in summaries)


def junit_cases(summary: Summary) -> Iterator[JUnitCase]:
    """GitLab shows only the name of a test that passes, so its warning gets a test of its own."""
    faults: tuple[Fault | None, ...] = (None, "failure", "error")
    fault = "skipped" if summary.status is NoResult.NOT_RUN else faults[summary.exit_code]
    lines = [summary.headline, *summary.statement, summary.warning, *summary.notes, summary.error]
    details = "\n".join(filter(None, lines))
    name = label(summary.spec)
    yield JUnitCase(name, summary.seconds, fault, summary.error or summary.headline, details)
    if summary.warning and not fault:
        yield JUnitCase(
            f"{name}: warning: {summary.warning}", 0.0, "skipped", summary.warning, details
        )


def _subject(summary: Summary, wrote: bool) -> str:
    return label(summary.spec if wrote else summary.report)


def _colour(summary: Summary) -> str:
    return "red" if summary.exit_code else "yellow" if summary.warning else "green"


def _show_one(summary: Summary, wrote: bool) -> None:
    title = label(summary.name) if summary.name else _subject(summary, wrote)
    say(f"{title}: {summary.headline}", f"bold {_colour(summary)}")
    for sentence in summary.statement:
        say(sentence)
    for warning in filter(None, (*summary.doubts, summary.condition)):
        say(f"Warning: {warning}", "yellow")
    for sentence in _remarks(summary):
        say(sentence)
    if summary.resumed:
        say(_RESUMED)
    if wrote and summary.report:
        say(f"Report: {label(summary.report)}")


def _remarks(summary: Summary) -> Iterator[str]:
    yield from summary.notes
    if summary.error and summary.status is NoResult.REJECTED:
        yield summary.error


def _show_table(summaries: Sequence[Summary], wrote: bool) -> None:
    headings = ["spec" if wrote else "certificate", "status", "bound", "target", "seconds"]
    rows = [(_cells(summary, wrote), _colour(summary)) for summary in summaries]
    say_table([*headings, "report"] if wrote else headings, rows)
    for summary in summaries:
        remarks = [*(summary.statement if summary.bound == 0 else ()), *_remarks(summary)]
        remarks += [f"Warning: {doubt}" for doubt in summary.doubts]
        if remarks and summary.status is not NoResult.NOT_RUN:
            say(f"\n{_subject(summary, wrote)}: {summary.headline}", "bold")
            say("\n".join(remarks))
    for warning in {summary.condition for summary in summaries if summary.condition}:
        say(f"\nWarning, for each conditional bound: {warning}", "yellow")
    counts = Counter(summary.status for summary in summaries)
    passed = sum(summary.exit_code == 0 for summary in summaries)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    say(f"\n{passed} of {len(summaries)} passed ({tally}).", "bold")


def _cells(summary: Summary, wrote: bool) -> list[str]:
    mark = " (resumed)" if summary.resumed else " (cut short)" if summary.cut_short else ""
    cells = [
        _subject(summary, wrote),
        summary.status + mark,
        format_bound(summary.bound) if summary.bound > 0 else "-",
        {True: "met", False: "missed", None: "-"}[summary.target_met],
        f"{summary.seconds:.2f}",
    ]
    return [*cells, label(summary.report or "-")] if wrote else cells
