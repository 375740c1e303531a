"""The files in `format-1/` are from the first release, and must check in every later one."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.families import FAMILIES
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.find.template import Template
from bcverify.report.reader import parse_report, read_report
from bcverify.report.result import Attempt, Outcome, Result
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report
from bcverify.spec.errors import InputError
from tests.report.generate import FOLDER, STORED, damaged_certificate, stored, try_certificate
from tests.spec.base import BASE, read

TEXT = (FOLDER / "bc.cert.json").read_text()


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_report_proves_what_it_says(path):
    document = json.loads(path.read_text())
    result = verify_report(read_report(path))
    assert (result.status, str(result.bound)) == (document["status"], document["bound_exact"])
    assert parse_report(render_report(result, "again", None), "again").certificate == (
        result.whole and result.whole.node
    )


def test_every_family_of_the_format_has_a_stored_certificate():
    names = set(FAMILIES) - {"decay"}
    assert {stored(name)["certificate"]["family"] for name in names} == names


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["invariant", "exits"])
def test_a_report_survives_other_tools(tmp_path, name, encoding):
    text = json.dumps(stored(name) | {"added": 1}, sort_keys=True, indent="\t", ensure_ascii=False)
    path = tmp_path / "saved.json"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert str(verify_report(read_report(path)).bound) == stored(name)["bound_exact"]


def test_the_written_fields():
    candidate = Template("ibc", 4, Shape(1, 1, (fmpq(1, 3),)), skips_unsafe=True)
    attempt = Attempt(
        candidate,
        Outcome.UNVERIFIED,
        "stalled",
        solver="block",
        solver_bound=float("nan"),
        seconds=0.25,
    )
    result = Result(read().problem, attempts=(attempt, replace(attempt, solver_bound=0.5)))
    text = render_report(replace(result, notes=("θ\x1b",)), 'a "name"', fmpq(99, 100))
    document = json.loads(text, parse_constant=pytest.fail)
    assert text.isascii() and (document["name"], document["notes"]) == ('a "name"', ["θ\x1b"])
    assert [document[key] for key in ("status", "bound", "target")] == ["unknown", 0, "0.99"]
    assert [entry["solver_bound"] for entry in document["attempts"]] == [None, 0.5]
    assert document["attempts"][0].items() >= {"ell": 1, "alpha": ["1/3"], "bound": 0}.items()
    assert document["problem"]["noise"]["w"] == {"distribution": "normal", "mean": "0", "std": "1"}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_the_json_bound_is_rounded_down(path):
    text = render_report(verify_report(read_report(path)), "name", None)
    document = json.loads(text, parse_float=Fraction)
    assert 0 <= Fraction(document["bound_exact"]) - document["bound"] < Fraction(1, 10**15)


MALFORMED = {
    "empty": ("", "empty"),
    "a spec": (BASE, "bcverify synth"),
    "a JSON spec": ('{"dynamics": {"x": "x"}, "sets": {}}', "bcverify synth"),
    "newer": (TEXT.replace("bcverify/1", "bcverify/9"), "newer format; upgrade"),
    "foreign": (TEXT.replace("bcverify/1", "other"), "not a format of bcverify"),
    "key twice": (TEXT.replace('"status"', '"bound": 1, "status"'), "'bound' is given twice"),
    "nan": (TEXT.replace('"target": null', '"target": NaN'), "NaN is not a JSON number"),
    "infinity": (TEXT.replace('"target": null', '"target": -Infinity'), "not a JSON number"),
    "fenced": (f"```json\n{TEXT}```", "remove the text before"),
    "code page": (TEXT.replace('"name": "', '"name": "\ufffd'), "line 3: this is not UTF-8"),
    "two reports": (TEXT + TEXT, "not valid JSON"),
    "no status": (TEXT.replace('"status"', '"state"'), "'status' is missing"),
    "typo": (TEXT.replace('"horizon"', '"horizn"'), "problem.horizn: unknown key"),
    "true for 1": (TEXT.replace('"k": 1', '"k": true'), "certificate.k: expected a JSON integer"),
    "float factor": (TEXT.replace('"factor":[[', '"factor":[[0.5,', 1), "JSON integers"),
    "negative power": (TEXT.replace('"gram_basis":[[', '"gram_basis":[[-1],[', 1), "power"),
    "long frame": (TEXT.replace('"centre":[', '"centre":["0",', 1), "one number per variable"),
    "variables": (TEXT.replace('["x"]', '["x", "x"]'), "each variable"),
    "noise in a function": (TEXT.replace('"B_0": "', '"B_0": "w + '), "functions.B_0"),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_file_is_bad_input(name):
    text, words = MALFORMED[name]
    with pytest.raises(InputError) as caught:
        parse_report(text, "a.json")
    assert str(caught.value).startswith("a.json: ") and words in str(caught.value)


def test_a_file_cut_short_anywhere_says_so():
    for length in range(1, len(TEXT.rstrip())):
        with pytest.raises(InputError, match=r"a\.json: line \d+: the file is cut short"):
            parse_report(TEXT[:length], "a.json")


@pytest.mark.parametrize("seed", range(3))
def test_damaged_certificates_are_accepted_or_refused(seed):
    rng = random.Random(seed)
    assert {try_certificate(damaged_certificate(rng)) for _ in range(100)} == {True, False}
