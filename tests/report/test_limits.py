import json

import pytest

from tests.report.generate import stored, with_value
from tests.spec.capped import refusal

TERM = "certificate.witnesses.0.terms.0"

FIELDS = {
    "k": ("kbc", "certificate.k", 10**9),
    "ell": ("chain", "certificate.ell", 10**9),
    "power": ("bc", "problem.dynamics.x", "(x+w)^100000"),
    "composition": ("kbc", "problem.dynamics.x", "x^150 + w"),
    "function": ("bc", "certificate.functions.B_0", "x^1000000000"),
    "number": ("bc", "certificate.constants.gamma", "1e999999999"),
    "bound_exact": ("bc", "bound_exact", "1/" + "9" * 10**6),
    "horizon": ("bc", "problem.horizon", 10**100),
    "shift": ("bc", f"{TERM}.shift", 10**12),
    "negative shift": ("bc", f"{TERM}.shift", -(10**12)),
    "exponent": ("bc", f"{TERM}.gram_basis.0", [10**9]),
    "gram basis": ("bc", f"{TERM}.gram_basis", [[0]] * 10**5),
    "multiplier": ("bc", f"{TERM}.multiplier", [0] * 1000),
    "cuts": ("bc", "certificate.cover.cuts", [["x", "0"]] * 10**4),
    "point": ("refuted", "counterexample.x", "1e999999999"),
}
RAW = {
    "size": lambda: '"' + "a" * 65_000_000 + '"',
    "nesting": lambda: "[" * 500_000 + "]" * 500_000,
    "lists": lambda: "[" + "[[]]," * 4_000_000 + "1]",
    "values": lambda: "[" + "1.0," * 10_000_000 + "1]",
    "operators": lambda: '"' + "x+" * 10_000_000 + 'x"',
    "digits": lambda: "9" * 10_000_000,
    "exponent": lambda: "1e999999999",
    "long exponent": lambda: "1e" + "9" * 99,
}


@pytest.mark.parametrize("name", FIELDS)
def test_a_field_past_a_limit_is_refused_within_1_gb(tmp_path, name):
    base, path, value = FIELDS[name]
    said = refusal(tmp_path / "large.json", json.dumps(with_value(stored(base), path, value)))
    assert "large.json" in said and "limit" in said


@pytest.mark.parametrize("name", RAW)
def test_json_past_a_limit_is_refused_within_1_gb(tmp_path, name):
    text = json.dumps(stored("bc") | {"bound": "?"}).replace('"?"', RAW[name]())
    said = refusal(tmp_path / "large.json", text)
    assert "large.json" in said and "limit" in said
