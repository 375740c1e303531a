"""Writing a report without losing what is at its path, and without claiming more than it holds."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.problem import Problem
from bcverify.report.files import is_report, locked, require_writable, write_atomically
from bcverify.report.reader import Report, parse_report, read_report
from bcverify.report.result import Result
from bcverify.report.rounding import format_bound
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report
from bcverify.spec.compare import difference
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label
from bcverify.workers.executor import Stopped
from bcverify.workers.limit import TimeLimit

CHECK_GRACE = 20.0
"""Seconds for which a proof is still checked past a time limit, or after an interrupt."""
_QUICK_WORK = 1_000_000
_NO_LIMIT = TimeLimit()


def require_replaceable(path: Path) -> None:
    """Refuse a path that cannot be written, or whose file is neither empty nor a report."""
    require_writable(path)
    if path.is_file() and path.stat().st_size > 0 and not is_report(path):
        cause = "this file is not a bcverify report, so it will not be overwritten"
        raise InputError(str(path), "", f"{cause}. Remove it, or give another path")


def _verified(report: Report, problem: Problem, limit: TimeLimit) -> Result:
    """A long check gets a process of its own. Here it would keep other threads from flint."""
    with suppress(InputError):  # any other than too much work is raised again below
        return limit.run(verify_report, report, problem, _QUICK_WORK, grace=CHECK_GRACE)
    return limit.run_apart(verify_report, report, problem, grace=CHECK_GRACE)


def _stored(path: Path, limit: TimeLimit) -> Report | None:
    with suppress(InputError, Rejected):
        return limit.run(read_report, path, grace=CHECK_GRACE) if path.is_file() else None
    return None


def stored_proof(path: Path, problem: Problem, limit: TimeLimit) -> Result | None:
    """What the file at `path` proves of the problem, if it checks and its bound is above 0."""
    with suppress(InputError, Rejected):
        report = _stored(path, limit)
        if report and (result := _verified(report, problem, limit)).bound > 0:
            return result
    return None


@dataclass(frozen=True)
class Sealed:
    """A report's text, and what the checker makes of that text alone."""

    text: str
    result: Result
    cut_short: bool = False


def seal(spec: Spec, found: Result, limit: TimeLimit = _NO_LIMIT) -> Sealed:
    """If the check is stopped, the text keeps its proof for a later one, and nothing is claimed."""
    text, source = render_report(found, spec.name, spec.target), f"the report of {spec.source}"
    claims = found.whole or found.counterexample or found.tree
    try:
        report = limit.run(parse_report, text, source, grace=CHECK_GRACE if claims else 0.0)
        result = _verified(report, spec.problem, limit)
    except Stopped as reason:
        if not claims:
            return Sealed(text, found)
        note = f"The final check was cut short: {reason}. Run `bcverify check` on the report."
        return Sealed(text, Result(found.problem, notes=(note,)), cut_short=True)
    except (Rejected, InputError) as error:
        if not claims:
            raise InputError(spec.source, "", f"its report cannot be read back: {error}") from None
        note = f"A result was found, but did not pass the check once written out: {error}."
        rest = (
            replace(found, tree=None)
            if found.tree
            else Result(found.problem, attempts=found.attempts)
        )
        return seal(spec, replace(rest, notes=(note,)), limit)
    return Sealed(text, replace(result, notes=found.notes))


@dataclass(frozen=True)
class Saved:
    """Where a report went. `kept` is the path that was asked for, if a better proof stays there."""

    path: Path
    kept: Path | None = None
    notes: tuple[str, ...] = ()


def save(sealed: Sealed, path: Path, limit: TimeLimit = _NO_LIMIT) -> Saved:
    """Write the report to `path`, or beside it if a better proof of the same problem is there."""
    require_replaceable(path)
    with locked(path):
        try:
            saved = _destination(sealed, path, limit)
        except Stopped as reason:
            saved = _beside(path, f"a report that could not be checked ({reason})")
        write_atomically(saved.path, sealed.text)
    return saved


def _destination(sealed: Sealed, path: Path, limit: TimeLimit) -> Saved:
    report, ours = _stored(path, limit), sealed.result
    claimed = report.bound_exact if report else fmpq(0)
    if report and claimed > 0 and difference(report.problem, ours.problem):
        note = f"{label(path)} held a proof of another problem, and was replaced."
        return Saved(path, notes=(note,))
    if claimed > ours.bound and (stored := stored_proof(path, ours.problem, limit)):
        bound = format_bound(stored.bound)
        return _beside(path, f"a better proof of the same problem (bound {bound})")
    return Saved(path)


def _beside(path: Path, held: str) -> Saved:
    beside = path.with_name(f"{path.stem}.weaker{path.suffix}")
    require_replaceable(beside)
    return Saved(beside, path, (f"{label(path)} holds {held}, and was kept.",))
