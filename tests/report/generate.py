"""Damaged certificates, shared by the property tests and `scripts/fuzz`."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

from bcverify.proof.certificate import Rejected
from bcverify.report.reader import parse_report
from bcverify.report.verify import verify_report
from bcverify.spec.errors import InputError
from tests.spec.generate import assert_fit_to_print, damage_data, damage_text

FOLDER = Path(__file__).parent / "format-1"
STORED = sorted(FOLDER.glob("*.cert.json"))


def stored(name):
    return json.loads((FOLDER / f"{name}.cert.json").read_text())


def with_value(document, path, value):
    """The document with the value at a dotted path replaced, or passed through a function."""
    *keys, last = (int(key) if key.isdigit() else key for key in path.split("."))
    parent = reduce(getitem, keys, document)
    parent[last] = value(parent[last]) if callable(value) else value
    return document


def verify(document, problem=None):
    return verify_report(parse_report(json.dumps(document), "edited.json"), problem)


def damaged_certificate(rng):
    text = rng.choice(STORED).read_text()
    if rng.random() < 0.25:
        return damage_text(rng, text)
    data = json.loads(text)
    for _ in range(rng.choice([1, 1, 2])):
        parts = [data, data.get("problem"), data.get("certificate"), data.get("certificate")]
        damage_data(rng, rng.choice([part for part in parts if part and isinstance(part, dict)]))
    return json.dumps(data)


def try_certificate(text):
    """Whether the text is accepted. What is accepted must claim no more than it proves."""
    try:
        report = parse_report(text, "damaged.json")
        result = verify_report(report)
    except (InputError, Rejected) as error:
        assert_fit_to_print(error)
        return False
    assert max(report.bound, report.bound_exact) <= result.bound <= 1
    return True
