"""What a bound rests on writes no float, and its number types take none."""

import ast
from pathlib import Path

import pytest
from flint import fmpq

import bcverify
from bcverify.model.polynomial import from_coefficients, ring

ROOT = Path(bcverify.__file__).parent
EXACT_MATH = {"comb", "factorial", "perm", "prod"}


@pytest.mark.parametrize(
    "package", ["model", "rules", "proof", "methods/polynomial/check", "methods/gaussian/check"]
)
def test_the_source_has_no_float(package):
    paths = list((ROOT / package).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Constant(value=float()) | ast.Name(id="float" | "math"):
                    pytest.fail(f"{path}, line {node.lineno}")
                case ast.ImportFrom(module="math"):
                    assert {alias.name for alias in node.names} <= EXACT_MATH, path


@pytest.mark.parametrize(
    "mix",
    [
        fmpq,
        lambda value: fmpq(1) * value,
        lambda value: fmpq(1) < value,
        lambda value: ring(1).gen(0) * value,
        lambda value: ring(1).gen(0)(value),
        lambda value: from_coefficients(1, {(1,): value}),
    ],
)
def test_exact_numbers_refuse_a_float(mix):
    with pytest.raises(TypeError):
        mix(0.5)
