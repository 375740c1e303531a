"""Random matrix expressions, and what NumPy, Octave and the reader each make of the same text.

Parentheses are left out at random, so the languages' own rules of precedence decide.
"""

import random
import re
import shutil
import subprocess
import warnings
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.functions import DomainError
from bcverify.model.interval import point
from bcverify.model.ranges import evaluate
from bcverify.spec.document.node import Node
from bcverify.spec.errors import InputError
from bcverify.spec.expressions.matrices import Matrix
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.sections.system import read_system

OCTAVE = shutil.which("octave-cli") or shutil.which("octave")
STATES = {"x": [0.7, -1.3], "y": [1.9, 0.4]}
PARAMETERS = {
    "A": [[1.1, 2.3], [-0.6, 0.8]],
    "P": [[0.3, -1.7], [1.4, 2.1]],
    "C": [[0.9, 1.2], [-1.5, 0.2], [0.5, 2.2]],
    "B": [[1.6], [-0.9]],
    "K": [[-2.4, 0.35]],
    "c": [1.25, 2.6],
    "h": [0.45, -1.1, 1.8],
    "s": 1.35,
}
_LEAVES = (*"xxxyycAAAPPCBKhs", "2")
_FUNCTIONS = ("sin", "abs", "tanh", "sum", "norm", "max", "min", "diag", "diag", "transpose")
_SIGNS = {
    "numpy": (["+", "-", "*", "*", "/", "@", "@", "@", "@"], ["**"], [".T"]),
    "matlab": (["+", "-", "*", "*", "*", "*", "/", ".*", "./"], ["^", ".^", ".^"], ["'", ".'"]),
    "both": (["+", "-", "*", "*", "*", "/"], [], []),
}
_MATLAB, _NUMPY = re.compile(r"['^]|\.[*/]"), re.compile(r"@|\.T|\*\*|np\.")


@dataclass(frozen=True)
class Case:
    """`place` is a definition, which takes any size, or the dynamics of a scalar or a vector."""

    text: str
    place: str


def _text(rng, language, depth):
    def part():
        text = _text(rng, language, depth - rng.choice([1, 1, 2]))
        return f"({text})" if len(text) > 1 and rng.random() < 0.5 else text

    def named(function):
        if language != "numpy":
            return function
        return "np.linalg.norm" if function == "norm" else f"np.{function}"

    if depth <= 0:
        return rng.choice(_LEAVES)
    operators, powers, transposes = _SIGNS[language]
    pairwise = ["dot", "dot", "maximum", "power"] if language == "numpy" else ["dot", "max"]
    forms = [lambda: f"{part()} {rng.choice(operators)} {part()}"] * 10
    forms += [lambda: f"(-{part()})", lambda: f"{named(rng.choice(_FUNCTIONS))}({part()})"]
    forms += [forms[-1], lambda: f"{named(rng.choice(pairwise))}({part()}, {part()})"]
    if powers:
        exponents = ["2", "2", "2", "3", "0", "-1", "-2", "s", "c", "A", "K"]
        forms += [lambda: f"{part()}{rng.choice(powers)}{rng.choice(exponents)}"] * 3
        forms += [lambda: re.sub(r"(\d)\.T$", r"\1 .T", part() + rng.choice(transposes))] * 5
    return rng.choice(forms)()


def draw(seed):
    rng = random.Random(seed)
    language = rng.choice(["numpy", "numpy", "matlab", "matlab", "both"])
    text = _text(rng, language, rng.randint(2, 4))
    return Case(text, rng.choice(["define", "define", "vector", "vector", "scalar"]))


def _real(value):
    value = np.asarray(value)
    return value if value.dtype.kind in "fi" and np.all(abs(value) < 1e12) else None


def by_numpy(text, as_columns=False):
    """None if NumPy cannot read it. It has no sum, dot or the like without a prefix."""
    if _MATLAB.search(text):
        return None
    array = _column if as_columns else np.array
    text = text.replace("np.diag", "_diag") if as_columns else text
    names = {k: array(v) if isinstance(v, list) else v for k, v in (STATES | PARAMETERS).items()}
    names |= {"np": np, "sin": np.sin, "abs": np.abs, "tanh": np.tanh, "__builtins__": {}}
    names["_diag"] = lambda a: np.diagflat(a) if 1 in a.shape else _column(np.diag(a))
    try:
        with warnings.catch_warnings(action="ignore"):
            return _real(eval(text, names))
    except (ArithmeticError, AttributeError, NameError, TypeError, ValueError, SyntaxError):
        return None


def _column(entries):
    return np.array(entries).reshape(len(entries), -1)


def by_octave(texts):
    """For each text its value, or None if MATLAB's language cannot read it."""
    lines = ["warning('off', 'all');"]
    for name, value in (STATES | PARAMETERS).items():
        rows = _column(value if isinstance(value, list) else [value])
        lines.append(f"{name} = [{'; '.join(' '.join(map(str, row)) for row in rows)}];")
    for text in texts:
        code = "error('not MATLAB')" if _NUMPY.search(text) else text
        lines.append(
            f'try; v = eval("{code};"); assert(isreal(v)); '
            "printf('%.17g ', size(v), full(v).'); end; printf('\\n');"
        )
    command = [OCTAVE, "--quiet", "--norc", "--no-history"]
    run = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
    rows = [[*map(float, line.split())] for line in run.stdout.splitlines()]
    assert len(rows) == len(texts), run.stderr
    return [_real(np.reshape(r[2:], (int(r[0]), int(r[1])))) if r else None for r in rows]


def by_reader(case):
    """The value at the point `STATES`, or the cause of a refusal."""
    try:
        return _read(case)
    except InputError as error:
        return error.cause
    except DomainError:
        return "a call is outside its domain"


def _read(case):
    key = {"vector": "z", "scalar": "z1"}.get(case.place)
    data = {
        "vectors": {"x": 2, "y": 2, "z": 2},
        "define": {} if key else {"M": case.text},
        "dynamics": {"x": 0, "y": 0, "z": 0} | ({key: case.text} if key else {}),
    }
    scope = Scope()
    scope.define(Node(PARAMETERS, "test"))
    system = read_system(Node(data, "test").entries(), scope, ())
    at = [point(fmpq(round(100 * v), 100)) for vector in STATES.values() for v in vector]

    def number(terms):
        return float(evaluate(Formula(terms), at.__getitem__).low)

    if key:
        return np.array([number(f.terms) for f in system.dynamics[4 : 6 if key == "z" else 5]])
    if not isinstance(value := scope.names.values["M"], Matrix):
        return np.array([[number(value)]])
    return np.reshape([*map(number, value.elements())], (value.rows, value.columns))


def _placed(value, place):
    """As the place takes it, or None if it does not."""
    if value is None or place == "define":
        return value
    if place == "vector" and value.size <= 2:
        return np.resize(value, 2)
    return value.ravel() if value.size == 1 else None


def _equal(a, b):
    """An array with fewer than two axes may stand for a row or a column."""
    if a is None or b is None:
        return False
    if min(a.ndim, b.ndim) < 2:
        a, b = np.squeeze(a), np.squeeze(b)
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-7, atol=1e-9)


def _convention(case, ours, language, theirs, entrywise):
    """Which of the manual's three fixed rules explains a difference, by an oracle that obeys it."""
    text, place = case.text, case.place
    if language == "Octave":
        is_open = theirs.shape[1] > 1 or not re.search(r"'|\.[*/^]", text)
        agrees = any(_equal(ours, _placed(value, place)) for value in entrywise)
        return bool(re.search(r"(?<!\.)/", text)) and is_open and agrees and "/ by a column"
    if theirs.ndim == 2 and re.search(r"(?<!\*)\*(?!\*)", text) and not re.search("@|dot", text):
        return "* without @"
    grew = theirs.ndim == 2 and min(theirs.shape) > 1 and min(ours.shape) == 1
    return grew and _equal(ours, _placed(by_numpy(text, True), place)) and "a list as a column"


def _variants(text):
    """The text, and then with ./ for /, also where MATLAB has no ^ or dot of the result."""
    divided = re.sub(r"(?<!\.)/", "./", text)
    return text, divided, re.sub(r"(?<!\.)\^", ".^", divided), divided.replace("dot", "mtimes")


def verdicts(cases):
    """A verdict for each case, or None if no oracle gives its place a value."""
    texts = [text for case in cases for text in _variants(case.text)]
    matlab = iter(by_octave(texts) if OCTAVE else [None] * len(texts))
    for case, own, *entrywise in zip(cases, *[matlab] * len(_variants("")), strict=True):
        found = {"NumPy": by_numpy(case.text), "Octave": own}
        found = {k: v for k, v in found.items() if _placed(v, case.place) is not None}
        values = [_placed(value, case.place) for value in found.values()]
        if not found:
            yield None
        elif isinstance(ours := by_reader(case), str):
            differ = not _equal(values[0], values[-1])
            yield "refused: the languages differ" if differ else f"refused: {ours[:44]}"
        else:
            rules = [
                _convention(case, ours, language, theirs, entrywise)
                for (language, theirs), value in zip(found.items(), values, strict=True)
                if not _equal(ours, value)
            ]
            if not all(rules):
                yield "DISAGREES"
            else:
                yield f"by rule: {rules[0]}" if rules else f"agrees with {' and '.join(found)}"
