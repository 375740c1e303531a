import random

import pytest
import sympy
from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.spec.errors import InputError
from bcverify.spec.printing import format_formula, format_number
from tests.spec.base import parse_number, parse_polynomial
from tests.spec.generate import NAMES, damaged_expression, expression, to_sympy, try_expression


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_agree_with_sympy(seed):
    rng = random.Random(seed)
    for _ in range(75):
        text, value = expression(rng)
        expected = sympy.Poly(value, *map(sympy.Symbol, NAMES), domain="QQ")
        assert to_sympy(parse_polynomial(text, NAMES), NAMES) == expected, text
        assert try_expression(text)


def test_damaged_expressions_are_read_or_refused():
    rng = random.Random(0)
    assert {try_expression(damaged_expression(rng)) for _ in range(500)} == {True, False}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((tenth, fmpq(1, 10)) for tenth in ("0.1", ".1", "1e-1", "1E-01", "1/10", "10⁻¹", "1÷10")),
        ("010", 10),
        ("5.", 5),
        ("-2^2", -4),
        ("(-2)^2", 4),
        ("2^-2*8", 2),
        ("2*-3", -6),
        ("1/2/4", fmpq(1, 8)),
        ("1/2*4", 2),
        ("1 - 2 - 3", -4),
        ("-" * 5001 + "1", -1),
        ("0^0", 1),
        ("(-1)^(10^100 + 1)", -1),
        ("0.30000000000000004", fmpq(30000000000000004, 10**17)),
        ("1" + "0" * 9000, fmpq(10) ** 9000),
    ],
    ids=lambda value: str(value)[:20],
)
def test_numbers_are_exact(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2^3", "ambiguous"),
        ("x^x", "not a polynomial"),
        ("x^-1", "not a polynomial"),
        ("1/(x - x)", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("(x + 1", "never closed"),
        ("x + 1)", "no '('"),
        ("x +", "ends too early"),
        ("x(1 - x)", "x*(...)"),
        ("x²x", "operator is missing"),
        ("1_000", "without separators"),
        ("1 000", "without separators"),
        ("0x10", "operator is missing"),
        ("[x + 1]*2", "round parentheses"),
        ("|x|", "absolute value"),
        ("x <= 1", "'where'"),
        ("nan", "not a finite number"),
        ("lamda", "did you mean 'lambda'"),
        ("__import__('os').getcwd()", "straight quotes"),
        ("x\x1b[2J", "\\x1b"),
    ],
)
def test_faults_name_their_cause(text, words):
    with pytest.raises(InputError) as caught:
        parse_polynomial(text, NAMES)
    assert words in str(caught.value)


def test_a_long_sum_with_long_rationals():
    denominator = 3**200
    powers = [(i, j) for i in range(100) for j in range(100)]
    text = " + ".join(f"{7**150 + 100 * i + j}/{denominator}*x^{i}*y^{j}" for i, j in powers)
    polynomial = parse_polynomial(text, ["x", "y"])
    assert len(polynomial) == 10_000
    assert polynomial[42, 17] == fmpq(7**150 + 4217, denominator)


def test_written_forms():
    assert format_formula(Formula.of(parse_polynomial("1 - (y - x/3)^2/2", "xy")), "xy") == (
        "-1/18*x^2 + 1/3*x*y - 0.5*y^2 + 1"
    )
    assert format_formula(Formula.of(parse_polynomial("x - x", "x")), "x") == "0"
    numbers = [fmpq(-1, 40), fmpq(100), fmpq(201, 2), fmpq(1, 2**20), fmpq(0)]
    assert list(map(format_number, numbers)) == ["-0.025", "100", "100.5", "1/1048576", "0"]
