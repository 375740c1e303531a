"""Damaged certificates, shared by the property tests and `scripts/fuzz`."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

from bcverify.model.errors import Rejected
from bcverify.report.reader import parse_report
from bcverify.report.verify import verify_report
from bcverify.spec.errors import InputError
from tests.spec import grammar
from tests.spec.generate import assert_fit_to_print, damage_data, damage_text, random_slot

FOLDER = Path(__file__).parent / "format-1"
STORED = sorted(FOLDER.glob("*.cert.json"))
_SECOND = sorted(FOLDER.with_name("format-2").glob("*.cert.json"))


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
    text = rng.choice(STORED if rng.random() < 0.2 else _SECOND).read_text()
    if rng.random() < 0.25:
        return damage_text(rng, text)
    data = json.loads(text)
    for _ in range(rng.choice([1, 1, 2])):
        part = rng.choice(list(_parts(data)))
        (_nudge if rng.random() < 0.4 else damage_data)(rng, part)
    return json.dumps(data)


def _parts(data):
    """Witnesses hold most of a file, so its small parts get turns of their own."""
    if isinstance(data, dict | list) and data:
        yield data
    if isinstance(data, dict):
        proof = data.get("proof")
        for key in ("problem", "certificate", "failing_run", "proof", "modes", "regions", "ways"):
            yield from _parts(data.get(key))
        for node in proof[:4] if isinstance(proof, list) else ():
            yield from _parts(node)


def _nudge(rng, data):
    """Another value of the same kind passes the reader, and so reaches the checker."""
    parent, key = random_slot(rng, data)
    if isinstance(value := parent[key], bool):
        parent[key] = not value
    elif isinstance(value, int):
        parent[key] = rng.choice([0, 1, 2, value + 1, value - 1, 50 * value, 2000, 10**6, 2**52])
    elif isinstance(value, str):
        numbers = ["0", "-1", "1e-400", "1e400", "inf", "-inf", f"-({value})", f"({value})*1.01"]
        parent[key] = rng.choice([*numbers, f"{value} + {grammar.formula(rng, ['x'], 2)}"])
    elif isinstance(value, list):
        parent[key] = rng.choice([value[::-1], value[1:], value * 2])


def try_certificate(text):
    """Whether the text is accepted. What is accepted must claim no more than it proves."""
    try:
        report = parse_report(text, "damaged.json")
        result = verify_report(report)
    except (InputError, Rejected) as error:
        assert_fit_to_print(error)
        return False
    assert max(report.bound, report.bound_exact) <= result.bound <= 1
    for warning in report.warnings:
        assert_fit_to_print(warning)
    return True
