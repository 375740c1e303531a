import pytest
from sympy import primerange

from tests.spec.base import BASE, DYNAMICS, HORIZON, NORMAL, UNSAFE, edited, read
from tests.spec.capped import refusal
from tests.spec.test_errors import message

PRIMES = list(primerange(10**5, 2 * 10**5))
NOISES = [f"w{i}" for i in range(60)]
SQUARES = "".join(f"\n  p{i + 1}: p{i}*p{i}" for i in range(99))
NESTED = "".join(f"\n  d{i + 1}: sin(d{i})" for i in range(99))
DOUBLED = "".join(f"\n  d{i + 1}: sin(d{i}) + cos(d{i})" for i in range(40))
LAUGHS = "".join(f"\na{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(30))
COVARIANCE = [[f"{1 + 99 * (i == j)} + 1e-900" for i in range(60)] for j in range(60)]
MEANS = f"{', '.join(NOISES)}: {{distribution: normal, mean: {[0] * 60}, covariance: "

PAST_A_LIMIT = {
    "size": (HORIZON, "#" * 9_000_000),
    "nesting": (DYNAMICS, "[" * 400_000),
    "json nesting": (BASE, '{"a":' * 150_000 + "1" + "}" * 150_000),
    "values": (DYNAMICS, "[" + "1," * 600_000 + "]"),
    "aliases": (HORIZON, "a0: &a0 x" + LAUGHS),
    "long aliases": (UNSAFE, f"{{where: [&g {'x+' * 200_000}x >= 0{', *g' * 99}]}}"),
    "parentheses": (DYNAMICS, "(" * 400_000 + "x" + ")" * 400_000),
    "digits": (DYNAMICS, "9" * 900_000),
    "exponent": (DYNAMICS, "1e999999999"),
    "negative exponent": (DYNAMICS, "1e-999999999"),
    "long exponent": (DYNAMICS, "1e" + "9" * 900_000),
    "power": (DYNAMICS, "(x+w)^100000"),
    "tower": (DYNAMICS, "9^(9^(9^9))"),
    "nested powers": (DYNAMICS, "((x^200)^200)^200"),
    "expansion": (DYNAMICS, "(x + w + x*w + 1)^100"),
    "many expansions": (DYNAMICS, "(x+w+1)^30 + " * 50_000 + "1"),
    "long coefficients": (DYNAMICS, "(x/3^90 + w/7^50 + 1/11^40)^150"),
    "many long numbers": (DYNAMICS, "7^9999/11^8000 - 7^9999/11^8000 + " * 20_000 + "1"),
    "denominators": (
        DYNAMICS,
        " + ".join(f"x^{i // 90}*w^{i % 90}/{p}" for i, p in enumerate(PRIMES)),
    ),
    "squared parameters": (HORIZON, "parameters:\n  p0: 10" + SQUARES),
    "variables": (DYNAMICS, "x" + "".join(f"\n  x{i}: 0" for i in range(30_000))),
    "wide expansion": (
        *(DYNAMICS, f"({' + '.join(NOISES)})^4*(1 + x)"),
        *(f"w: {NORMAL}", "\n  ".join(f"{w}: {NORMAL}" for w in NOISES)),
    ),
    "moments": (NORMAL, f"{{moments: [{', '.join(f'1/{k}' for k in range(2, 1500))}]}}"),
    "covariance": (f"w: {NORMAL}", f"{MEANS}{COVARIANCE}}}"),
    "pieces": (UNSAFE, f"[{f'{UNSAFE}, ' * 2000}]"),
    "inequalities": (UNSAFE, f"{{where: {' <= '.join(['x'] * 100_000)}}}"),
    "vector": (HORIZON, "vectors: {x: 1e9}"),
    "calls": (HORIZON, "define:\n  d0: x" + NESTED),
    "doubling calls": (HORIZON, "define:\n  d0: x" + DOUBLED),
    "many calls": (DYNAMICS, "if(x != 3 and eye(99) > x, x, w)"),
    "outer product": (DYNAMICS, "x*x'*x", HORIZON, "vectors: {x: 10000}"),
    "matrix power": (HORIZON, "parameters: {A: [[1, 2], [3, 4]], M: A^(10^9000)}"),
    "dense inequality": (UNSAFE, "{where: sum(x) >= 1}", HORIZON, "vectors: {x: 10000}"),
    "horizon": (HORIZON, "horizon: 1e9000"),
    "range": (HORIZON, "search: {ell: 0..1e9}"),
    "long range": (HORIZON, "search: {ell: 0..2000}"),
    "combinations": (HORIZON, "search: {ell: 0..200, degree: 1..200, k: 1..64}"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_spec_past_a_limit_is_refused_within_1_gb(tmp_path, name):
    said = refusal(tmp_path / "large.yaml", edited(*PAST_A_LIMIT[name]))
    assert "large.yaml" in said and "limit" in said


@pytest.mark.parametrize(
    "text",
    [
        "eye(3000)",
        "diag(c)",
        "c*c'",
        "c @ c.T",
        "c + c'",
        "c.*c'",
        "np.sum(eye(3000))",
        "c + K.T @ K",
    ],
)
def test_no_computed_matrix_passes_the_limit_on_entries(text):
    sparse = [1] + [0] * 2999
    said = message(read, HORIZON, f"parameters:\n  c: {sparse}\n  K: [{sparse}]\n  M: {text}")
    assert "the entries of a matrix would be 9,000,000; the limit is 5,000,000" in said


def test_large_but_real_input_is_read():
    (f,) = read(DYNAMICS, "(0.123*x + 0.456*w + 1)^40").problem.system.dynamics
    assert len(f.terms) == 41 * 42 // 2
    moments = ", ".join(f"1/{k + 1}" for k in range(1, 61))
    assert read(NORMAL, f"{{moments: [{moments}]}}").problem.system.draws[1].moment(60) * 61 == 1
