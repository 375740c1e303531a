"""A call that vanishes from a formula must still be defined wherever the text makes it."""

import pytest

from bcverify.spec.reader import parse_spec
from tests.spec.base import parse_polynomial
from tests.spec.test_errors import message

SPEC = """\
parameters: {zero: 0, c: [1, 0], K: [[1, 0]], p: "%(p)s"}
vectors: {x: 2}
define: {u: log(x2), v: 0*log(x2), both: log(x), ratio: x1/x2}
dynamics: {x: "%(x)s"}
noise: {w: {distribution: normal, mean: "%(mean)s", std: 1}}
sets:
  state: {x1: [1, 2], x2: [-2, 2]}
  initial: {x: 1}
  unsafe: {where: "%(where)s"}
"""


def read(x="x", **others):
    return parse_spec(SPEC % ({"x": x, "p": 1, "mean": 0, "where": "x2 >= 2"} | others), "spec")


@pytest.mark.parametrize(
    "text",
    [
        *("log(x2) - log(x2)", "0*log(x2)", "zero*sqrt(x2)", "log(x2)^0", "x2^0.5*0", "0*x2^x1"),
        *("0/x2", "(0*x)/x2", "c./x", "1/x2 - x2^-1", "0*tan(x2)", "0*log10(x2)", "0*log(w)"),
        *("K*log(x)", "c.*log(x)", "c[i]*log(x[i])", "c*log(x)", "np.log(x) @ c"),
        *("0*u", "u - u", "v", "0*both", "0*both[2]", "0*log(x)[2]", "(c.*log(x))[2]"),
        *("0*sin(log(x2))", "sin(0*log(x2))", "max(u, u + 1) - u", "sign(u - u)", "0*abs(u)"),
        *("if(log(x2) >= log(x2), 1, 0)", "if(1 > 0, 0*log(x2), 0)", "0*if(u > 0, 1, 0)"),
        *("if(x2 <= 1, 0*log(x2), 0)", "if(x2 >= 1, 0, v)", "0*if(x2 >= -1, u, 0)"),
        *("if(x1 >= 1.5, 0*u, 0)", "0*log(x2) + if(x2 >= 1, log(x2), 0)", "if(x <= 1, c./x, 0)"),
    ],
)
def test_it_is_refused_outside_its_domain(text):
    said = message(read, text)
    assert said.startswith("spec: line 4") and "ranges over" in said


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("x + log(x1) - log(x1)", "x"),
        ("x + 0*exp(1e9*x2) + 0*log(1 + w^2)", "x"),
        ("if(x2 >= 1, 0*log(x2), x1)", "if(x2 >= 1, 0, x1)"),
        ("if(x2 <= 1, x1, v)", "if(x2 <= 1, x1, 0)"),
        ("x + 0*if(x2 >= 1, u, 0)", "x"),
        ("if(x2 >= 0.5, ratio, 0)", "if(x2 >= 0.5, x1/x2, 0)"),
        ("if(x2 >= 0.5 and ratio > 1, 1, 0)", "if(x2 >= 0.5, if(x1/x2 > 1, 1, 0), 0)"),
        ("if(zero > 0 and u > 0, 1, x)", "x"),
        ("if(zero > 0, log(x2), x)", "x"),
        ("if(x >= 1, sin(log(x)), 0)", "if(x[i] >= 1, sin(log(x[i])), 0)"),
        ("if(x >= 1, c./x, 0)", "if(x[i] >= 1, c[i]/x[i], 0)"),
        ("both[1] + log(x)[1]", "2*log(x1)"),
    ],
)
def test_it_is_read_where_it_is_defined_or_never_made(text, plain):
    assert read(text).problem == read(plain).problem


@pytest.mark.parametrize("key", ["x", "p", "mean"])
@pytest.mark.parametrize("text", ["0*log(-1)", "sqrt(-2)^0", "log(0) - log(0)"])
def test_a_constant(key, text):
    assert "is not a real number" in message(read, **{key: text})


def test_in_a_set_it_must_be_defined_on_the_piece():
    assert "line 9" in message(read, where="x2 + 0*log(x2) <= -1")
    assert read(where="x2 + 0*log(x2) >= 2").problem == read().problem


def test_a_polynomial_may_hide_none():
    assert "log(x) cancels" in message(parse_polynomial, "x + 0*log(x)", ["x"])
