"""The files in `format-2/` use each feature of `bcverify/2`, and must check in later releases."""

import json
from pathlib import Path

import pytest

from bcverify.report.reader import parse_report, read_report
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report

STORED = sorted((Path(__file__).parent / "format-2").glob("*.cert.json"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_report_proves_what_it_says_and_is_written_back_the_same(path):
    document = json.loads(path.read_text())
    result = verify_report(read_report(path))
    assert (result.status, str(result.bound)) == (document["status"], document["bound_exact"])
    again = render_report(result, document["name"], None)
    assert json.loads(again) == document
    assert parse_report(again, "again").problem == result.problem
