"""The work of `check`. It loads no numerical library."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from flint import fmpq

from bcverify.batch.summary import NoResult, Summary
from bcverify.model.errors import Rejected
from bcverify.report.document import MAX_REPORT_BYTES
from bcverify.report.reader import parse_report
from bcverify.report.verify import verify_report
from bcverify.spec.contents import Spec
from bcverify.spec.document.encoding import read_text
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label
from bcverify.workers.executor import Stopped
from bcverify.workers.limit import TimeLimit


def check_files(
    files: Mapping[Path, InputError | None],
    spec: Spec | None,
    target: fmpq | None,
    time_limit: float | None,
) -> Iterator[Summary]:
    for path, fault in files.items():
        started = time.monotonic()
        try:
            if fault:
                raise fault
            limit, text = TimeLimit(time_limit), read_text(path, MAX_REPORT_BYTES)
            summary = limit.run_apart(_check, text, path, spec, target)
        except Stopped as reason:
            summary = Summary.stopped("The check", reason)
        except Rejected as error:
            summary = Summary(NoResult.REJECTED, error=f"{label(path)}: {error}")
        except InputError as error:
            summary = Summary(NoResult.ERROR, error=str(error))
        source = Path(spec.source) if spec else None
        yield replace(summary, report=path, spec=source, seconds=time.monotonic() - started)


def _check(text: str, path: Path, spec: Spec | None, target: fmpq | None) -> Summary:
    report = parse_report(text, str(path))
    result = verify_report(report, spec.problem if spec else None)
    return Summary.of(result, report.name, target, (spec or report).warnings)
