"""The first step of the commands that display a certificate."""

import sys
from pathlib import Path

from bcverify.cli.output import say_error
from bcverify.model.errors import Rejected
from bcverify.report.reader import read_report
from bcverify.report.result import Result
from bcverify.report.verify import verify_report
from bcverify.spec.quoting import label


def verified(path: Path) -> tuple[str, Result]:
    """A report's name and what the checker proves from it. Exits with 1 if it is rejected."""
    try:
        report = read_report(path)
        return report.name, verify_report(report)
    except Rejected as error:
        say_error(f"{label(path)}: rejected: {error}")
        sys.exit(1)
