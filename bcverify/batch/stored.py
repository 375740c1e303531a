"""Writing a report without losing what is at its path, and without claiming more than it holds."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.proof.certificate import Rejected
from bcverify.report.files import is_report, require_writable, write_atomically
from bcverify.report.lock import locked
from bcverify.report.reader import parse_report, read_report
from bcverify.report.rounding import format_bound
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report
from bcverify.search.result import Result
from bcverify.spec.compare import difference
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label


def require_replaceable(path: Path) -> None:
    """Refuse a path that cannot be written, or whose file is neither empty nor a report."""
    require_writable(path)
    if path.is_file() and path.stat().st_size > 0 and not is_report(path):
        cause = "this file is not a bcverify report, so it will not be overwritten"
        raise InputError(str(path), "", f"{cause}. Remove it, or give another path")


def stored_proof(path: Path, problem: Problem) -> Result | None:
    """What the file at `path` proves of the problem, if it checks and its bound is above 0."""
    with suppress(InputError, Rejected):
        if path.is_file() and (result := verify_report(read_report(path), problem)).bound > 0:
            return result
    return None


@dataclass(frozen=True)
class Sealed:
    """A report's text, and what the checker makes of that text alone."""

    text: str
    result: Result


def seal(spec: Spec, found: Result) -> Sealed:
    text = render_report(found, spec.name, spec.target)
    try:
        result = verify_report(parse_report(text, f"the report of {spec.source}"), spec.problem)
    except (Rejected, InputError) as error:
        if not (found.certificate or found.counterexample or found.tree):
            raise InputError(spec.source, "", f"its report cannot be read back: {error}") from None
        note = f"A result was found, but did not pass the check once written out: {error}."
        rest = (
            replace(found, tree=None)
            if found.tree
            else Result(found.problem, attempts=found.attempts)
        )
        return seal(spec, replace(rest, notes=(note,)))
    return Sealed(text, replace(result, notes=found.notes))


@dataclass(frozen=True)
class Saved:
    """Where a report went. `kept` is the path that was asked for, if a better proof stays there."""

    path: Path
    kept: Path | None = None
    notes: tuple[str, ...] = ()


def save(sealed: Sealed, path: Path) -> Saved:
    """Write the report to `path`, or beside it if a better proof of the same problem is there."""
    require_replaceable(path)
    with locked(path):
        saved = _destination(sealed, path)
        write_atomically(saved.path, sealed.text)
    return saved


def _destination(sealed: Sealed, path: Path) -> Saved:
    claimed, differs = _claim(path, sealed.result.problem)
    if differs and claimed > 0:
        note = f"{label(path)} held a proof of another problem, and was replaced."
        return Saved(path, notes=(note,))
    if claimed > sealed.result.bound and (stored := stored_proof(path, sealed.result.problem)):
        beside = path.with_name(f"{path.stem}.weaker{path.suffix}")
        require_replaceable(beside)
        better = f"a better proof of the same problem (bound {format_bound(stored.bound)})"
        return Saved(beside, path, (f"{label(path)} holds {better}, and was kept.",))
    return Saved(path)


def _claim(path: Path, problem: Problem) -> tuple[fmpq, bool]:
    """The bound that a stored report claims, and whether it is about another problem."""
    with suppress(InputError, Rejected):
        if path.is_file():
            report = read_report(path)
            return report.bound_exact, difference(report.problem, problem) is not None
    return fmpq(0), False
