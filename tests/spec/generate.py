"""Random expressions and damaged specs, shared by the property tests and `scripts/fuzz`."""

import json
import re
from pathlib import Path

import sympy
import yaml

from bcverify.spec.document.node import Node
from bcverify.spec.errors import InputError
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_formula
from bcverify.spec.reader import parse_spec
from bcverify.spec.sections.problem import OPTIONAL_KEYS, REQUIRED_KEYS, read_problem
from bcverify.spec.writer import problem_document
from tests.spec import grammar
from tests.spec.base import parse_formula

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).parent / "format-1.yaml"
_FOLDERS = ("specs", "tests/traps", "bcverify/starters")
SHIPPED = sorted([STORED, *(path for name in _FOLDERS for path in (ROOT / name).rglob("*.yaml"))])
NAMES = ("x", "E", "lambda", "θ")

SCRAPS = [
    *"()[]{},:+-*/^=<>.#&|!%@?'\"\\\n\t _~e0179xw²⁻−×≤∞θ\0\x1b\x85\u2028\ufeff\ufffd\ud800",
    *("**", "..", ": ", "- ", "---\n", "&a ", "*a", "<<: ", "!!set ", "? ", "\\u", "\\U", "null"),
    *("inf", "-inf", "nan", "true", "where", "<=", ">=", "1/0", "0^-1", "^200", "^99999", "1e400"),
    *("1e-9999", "1e999999999", "9" * 30, "9" * 5000, "(" * 60, "[" * 60, "(x+w+1)^60", "0..200"),
    *("sin(", "log(", "sqrt(", "exp(", "if(", "max(", "1/", "pi", " and ", " or ", "np.", "^0.5"),
    *("[i]", "[i+1]", "[0]", "[1, 2]", ".T", ".*", ";", "dx/dt", "eye(99)", "exp(exp(exp(9)))"),
]
VALUES = [
    *(None, True, "", " ", 0, 1, -1, 2, 7, 0.5, -0.5, 1e308, 200, 10**9, 10**30, -(10**30)),
    *("x", "x^2 >= 1", "x^200", "1/3", "inf", "-inf", "1e9999", "1e-9999", "\x1b[2J", "\ud800"),
    *("stop", "unsafe", "assume", "normal", "moments", "chain", "kibc2", "refuted", "monomial"),
    *([], {}, [[]], [0], [1, 0], [0, 0], ["-inf", "inf"], [[1, 0], [0, 1]], {"where": []}),
    *("continuous", "wiener", "poisson", "pi", "sqrt(2)", "log(0)", "1/x", "sin(x)", "x[i]", "pow"),
    *("gaussian", "starts", "region", "projection", {"process": "wiener"}, {"size": 3}, {"x": 2}),
    *("t", "0..3", "0..inf", "binomial", {"values": "0..1"}, {"values": [0, 2]}, "atan2(x, x)"),
    *([["1", 0, 0]], [["1", 99]], [["1e9999"]], ["0", "0"], ["1", "-1"], [0, "1/2"], 64, 4096),
]


def expression(rng, depth=3):
    """The text of a sum, and the same sum built separately in sympy."""
    text, value = "", 0
    for i in range(rng.randint(1, 3)):
        sign = rng.choice(["+", "-", " + ", " − "] if i else ["", "", "-"])
        term, product = _factor(rng, depth)
        for _ in range(rng.randint(0, 2)):
            more, factor = _factor(rng, depth - 1)
            if factor.is_Rational and factor and rng.random() < 0.5:
                term, product = f"{term}/{more}", product / factor
            else:
                term, product = term + rng.choice(["*", " * ", "·", "×"]) + more, product * factor
        text += sign + term
        value += -product if sign.strip() in ("-", "−") else product
    return text, value


def _factor(rng, depth):
    kind = rng.random()
    if kind < 0.25 and depth > 1:
        text, value = expression(rng, depth - 1)
        text = f"({text})"
    elif kind < 0.65:
        text = rng.choice(NAMES)
        value = sympy.Symbol(text)
    else:
        digits, shift = rng.randint(0, 999), rng.randint(-3, 3)
        text, value = rng.choice(
            [
                (f"{digits}", sympy.Integer(digits)),
                (f".{digits:04}", sympy.Rational(digits, 10**4)),
                (f"{digits}.5e{shift}", (digits + sympy.S.Half) * sympy.Integer(10) ** shift),
            ]
        )
    if rng.random() < 0.3:
        power = rng.randint(0, 2)
        text += rng.choice([f"^{power}", f"**{power}", f"^({power})", "⁰¹²"[power]])
        value **= power
    return (f"-{text}", -value) if rng.random() < 0.1 else (text, value)


def to_sympy(polynomial, names):
    terms = {
        tuple(map(int, powers)): sympy.Rational(int(c.p), int(c.q))
        for powers, c in polynomial.terms()
    }
    return sympy.Poly.from_dict(terms, *map(sympy.Symbol, names), domain="QQ")


def damage_text(rng, text):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 20])
        words = list(re.finditer(r"[\w.]+", text[:3000]))
        if words and rng.random() < 0.4:
            start, end = rng.choice(words).span()
        other = rng.randrange(len(text) + 1)
        scrap = rng.choice(
            [rng.choice(SCRAPS), str(rng.randint(0, 9)), text[other : other + 9], ""]
        )
        text = text[:start] + scrap + text[end:]
    return text


def random_slot(rng, data):
    """A container somewhere in the data, and one of its keys."""
    while True:
        key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
        if not (isinstance(data[key], dict | list) and data[key] and rng.random() < 0.85):
            return data, key
        data = data[key]


def damage_data(rng, data):
    """Replace, drop, repeat, copy or garble one value, in place."""
    (parent, key), (donor, other) = random_slot(rng, data), random_slot(rng, data)
    kind = rng.randrange(5)
    if kind == 0:
        del parent[key]
    elif kind == 1 and isinstance(parent, list):
        parent.append(parent[key])
    elif kind == 2 and isinstance(parent[key], str):
        parent[key] = damage_text(rng, parent[key])
    else:
        parent[key] = json.loads(json.dumps(donor[other] if kind == 3 else rng.choice(VALUES)))


def damaged_expression(rng):
    if rng.random() < 0.4:
        return damage_text(rng, expression(rng)[0])
    text = grammar.formula(rng, NAMES, rng.randint(1, 4))
    return damage_text(rng, text) if rng.random() < 0.6 else text


def damaged_spec(rng):
    if rng.random() < 0.4:
        text = json.dumps(grammar.spec(rng))
        if rng.random() < 0.6:
            return text
    else:
        text = rng.choice([STORED, *rng.sample(SHIPPED, 3)]).read_text(encoding="utf-8")
    if rng.random() < 0.5:
        return damage_text(rng, text)
    data = json.loads(json.dumps(yaml.load(text, Loader=yaml.BaseLoader)))
    damage_data(rng, data)
    return json.dumps(data, indent=rng.choice([None, "\t"]))


def try_expression(text):
    """Whether the text is read. What is read must be written and read again unchanged."""
    try:
        formula = parse_formula(text, NAMES)
    except InputError as error:
        assert_fit_to_print(error)
        return False
    assert parse_formula(format_formula(formula, NAMES), NAMES) == formula
    return True


def try_spec(text):
    try:
        spec = parse_spec(text, "damaged.yaml")
    except InputError as error:
        assert str(error).startswith("damaged.yaml: ")
        assert_fit_to_print(error)
        return False
    assert read_back(spec.problem) == spec.problem
    for warning in spec.warnings:
        assert_fit_to_print(warning)
    return True


def read_back(problem):
    """As a report states it, which may name constants that were rounded."""
    parts = Node(problem_document(problem), "written").fields(REQUIRED_KEYS, OPTIONAL_KEYS)
    return read_problem(parts, Scope(), problem.system.names)


def assert_fit_to_print(error):
    assert str(error).isprintable() and len(str(error)) < 1500, ascii(str(error))[:2000]
