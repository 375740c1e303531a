"""The work of `check`. It loads no numerical library."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from flint import fmpq

from bcverify.batch.verdict import NoResult, Verdict
from bcverify.proof.certificate import Rejected
from bcverify.report.reader import read_report
from bcverify.report.verify import verify_report
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label


def check_files(
    files: Mapping[Path, InputError | None], spec: Spec | None, target: fmpq | None
) -> Iterator[Verdict]:
    for path, fault in files.items():
        started = time.monotonic()
        try:
            if fault:
                raise fault
            report = read_report(path)
            result = verify_report(report, spec.problem if spec else None)
            verdict = Verdict.of(result, report.name, target, (spec or report).warnings)
        except Rejected as error:
            verdict = Verdict(NoResult.REJECTED, error=f"{label(path)}: {error}")
        except InputError as error:
            verdict = Verdict(NoResult.ERROR, error=str(error))
        source = Path(spec.source) if spec else None
        yield replace(verdict, report=path, spec=source, seconds=time.monotonic() - started)
