"""Verdicts for people (a summary, a table) and for programs (JSON, JUnit, the exit code)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bcverify.batch.verdict import NoResult, Verdict
from bcverify.cli.output import say, say_error, say_json, say_table
from bcverify.report.junit import Case, Fault
from bcverify.report.rounding import format_bound
from bcverify.spec.quoting import label

_RESUMED = "The stored certificate still checks, so there was no search (--resume)."


def show(verdicts: Sequence[Verdict], *, batch: bool, as_json: bool, wrote: bool) -> int:
    """Print the verdicts and return the exit code. `wrote` tells `synth` from `check`."""
    for verdict in verdicts:
        if verdict.error and verdict.status is not NoResult.REJECTED:
            say_error(verdict.error)
    if as_json:
        documents = [verdict.document() for verdict in verdicts]
        say_json(documents if batch else documents[0])
    elif batch:
        _show_table(verdicts, wrote)
    elif verdicts[0].status is not NoResult.ERROR:
        _show_one(verdicts[0], wrote)
    return max(verdict.exit_code for verdict in verdicts)


def junit_cases(verdict: Verdict) -> Iterator[Case]:
    """GitLab shows only the name of a test that passes, so its warning gets a test of its own."""
    faults: tuple[Fault | None, ...] = (None, "failure", "error")
    fault = "skipped" if verdict.status is NoResult.NOT_RUN else faults[verdict.exit_code]
    lines = [verdict.headline, *verdict.statement, verdict.warning, *verdict.notes, verdict.error]
    details = "\n".join(filter(None, lines))
    name = label(verdict.spec)
    yield Case(name, verdict.seconds, fault, verdict.error or verdict.headline, details)
    if verdict.warning and not fault:
        yield Case(f"{name}: warning: {verdict.warning}", 0.0, "skipped", verdict.warning, details)


def _subject(verdict: Verdict, wrote: bool) -> str:
    return label(verdict.spec if wrote else verdict.report)


def _colour(verdict: Verdict) -> str:
    return "red" if verdict.exit_code else "yellow" if verdict.warning else "green"


def _show_one(verdict: Verdict, wrote: bool) -> None:
    title = label(verdict.name) if verdict.name else _subject(verdict, wrote)
    say(f"{title}: {verdict.headline}", f"bold {_colour(verdict)}")
    for sentence in verdict.statement:
        say(sentence)
    for warning in filter(None, (*verdict.doubts, verdict.condition)):
        say(f"Warning: {warning}", "yellow")
    for sentence in _remarks(verdict):
        say(sentence)
    if verdict.resumed:
        say(_RESUMED)
    if wrote and verdict.report:
        say(f"Report: {label(verdict.report)}")


def _remarks(verdict: Verdict) -> Iterator[str]:
    yield from verdict.notes
    if verdict.error and verdict.status is NoResult.REJECTED:
        yield verdict.error


def _show_table(verdicts: Sequence[Verdict], wrote: bool) -> None:
    headings = ["spec" if wrote else "certificate", "status", "bound", "target", "seconds"]
    rows = [(_cells(verdict, wrote), _colour(verdict)) for verdict in verdicts]
    say_table([*headings, "report"] if wrote else headings, rows)
    for verdict in verdicts:
        remarks = [*(verdict.statement if verdict.bound == 0 else ()), *_remarks(verdict)]
        remarks += [f"Warning: {doubt}" for doubt in verdict.doubts]
        if remarks and verdict.status is not NoResult.NOT_RUN:
            say(f"\n{_subject(verdict, wrote)}: {verdict.headline}", "bold")
            say("\n".join(remarks))
    for warning in {verdict.condition for verdict in verdicts if verdict.condition}:
        say(f"\nWarning, for each conditional bound: {warning}", "yellow")
    counts = Counter(verdict.status for verdict in verdicts)
    passed = sum(verdict.exit_code == 0 for verdict in verdicts)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    say(f"\n{passed} of {len(verdicts)} passed ({tally}).", "bold")


def _cells(verdict: Verdict, wrote: bool) -> list[str]:
    mark = " (resumed)" if verdict.resumed else " (cut short)" if verdict.cut_short else ""
    cells = [
        _subject(verdict, wrote),
        verdict.status + mark,
        format_bound(verdict.bound) if verdict.bound > 0 else "-",
        {True: "met", False: "missed", None: "-"}[verdict.target_met],
        f"{verdict.seconds:.2f}",
    ]
    return [*cells, label(verdict.report or "-")] if wrote else cells
