"""JUnit XML, which CI services show as a list of tests."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from bcverify.report.files import require_writable, write_atomically
from bcverify.spec.errors import InputError

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Fault = Literal["failure", "error", "skipped"]


@dataclass(frozen=True)
class JUnitCase:
    """One test. It passes when `fault` is None."""

    name: str
    seconds: float
    fault: Fault | None
    message: str
    details: str


def require_junit_path(path: Path, taken: Iterable[Path]) -> None:
    """Refuse a path that cannot be written, is `taken` by a report, or holds other than XML."""
    require_writable(path)
    if os.path.realpath(path) in map(os.path.realpath, taken):
        raise InputError(str(path), "", "a report goes to this path. Give --junit another")
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(1024)
            if head.strip() and b"<testsuite" not in head:
                cause = "this file is not JUnit XML, so it will not be overwritten"
                raise InputError(str(path), "", f"{cause}. Remove it, or give another path")


def write_junit(path: Path, cases: Sequence[JUnitCase]) -> None:
    faults = Counter(case.fault for case in cases)
    totals = {
        "name": "bcverify",
        "tests": str(len(cases)),
        "failures": str(faults["failure"]),
        "errors": str(faults["error"]),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped=str(faults["skipped"]))
    for case in cases:
        names = {"classname": "bcverify", "name": _legal(case.name)}
        test = ElementTree.SubElement(suite, "testcase", names, time=f"{case.seconds:.3f}")
        if case.fault:
            body = ElementTree.SubElement(test, case.fault, message=_legal(case.message))
        else:
            body = ElementTree.SubElement(test, "system-out")
        body.text = _legal(case.details)
    ElementTree.indent(root)
    write_atomically(path, ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")


def _legal(text: str) -> str:
    """XML cannot hold these characters even as references, and ElementTree lets them through."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
