"""What to say about an expression that cannot be read. The last token, "", is its end."""

import re
from collections.abc import Collection, Sequence
from unicodedata import normalize

from bcverify.spec.expressions.functions import FUNCTIONS, LISTED, function_name
from bcverify.spec.expressions.names import DEFINITION, PARAMETER, Names
from bcverify.spec.expressions.tokens import INFINITIES, RELATIONS, is_name, is_number
from bcverify.spec.quoting import DECIMAL_COMMA, printable, quote, suggest

IF = "write if(x >= 0, a, b)"
NO_VALUE = (
    "a condition has no value; it belongs in a 'where' list, or first in an if, as in "
    "if(x > 0, 1, 0), and |x| is written abs(x)"
)
KEY_IS_NAME = (
    "a key of 'dynamics' is the state's own name, and its value is the next state, or the "
    "derivative under 'time: continuous'"
)

_MATRIX = "write a matrix under 'parameters', as a list of rows: [[1, 0], [0, 1]]"
_DRAWN = "a name, and give its distribution under 'noise'"
_BRACKETS = "group with round parentheses only"
_QUOTES = "use straight quotes, and only around the whole value"
_SIGNS = {
    "%": "write a percentage as a decimal: 0.99 for 99%",
    "|": "write the absolute value |x| as abs(x)",
    "||": "write the length ||x|| as norm(x)",
    "√": "write a root as sqrt(x)",
    "#": "put a space before the '#' of a comment",
    ";": _MATRIX,
    ":": "there are no slices; pick one element, as in x[1], or multiply by a matrix",
    "[": f"{_BRACKETS}, and {_MATRIX}",
    "\\": "leave out LaTeX's backslashes, as in sin(theta)",
    **dict.fromkeys("]{}", _BRACKETS),
    **dict.fromkeys("“”„‘’\"'", _QUOTES),
    **dict.fromkeys(("if", "?"), IF),
    **dict.fromkeys(("!", "~"), "turn the comparison round, or swap the branches of the if"),
}
_REWRITES = {
    ("asin", "arcsin"): "atan(x/sqrt(1 - x^2))",
    ("acos", "arccos"): "pi/2 - atan(x/sqrt(1 - x^2))",
    ("interp1", "interp1d", "lookup"): "interp(x, xs, ys)",
    ("cot",): "cos(x)/sin(x)",
    ("sec",): "1/cos(x)",
    ("csc",): "1/sin(x)",
    ("sind", "cosd", "tand", "deg2rad", "radians"): "an angle in radians, as in sin(pi*x/180)",
    ("sigmoid", "expit", "logistic"): "1/(1 + exp(-x))",
    ("heaviside", "step"): "if(x >= 0, 1, 0)",
    ("piecewise",): "if(x >= 0, a, b)",
    ("deadzone",): "x - clip(x, -1, 1)",
    ("square",): "x^2",
    ("cbrt",): "sign(x)*abs(x)^(1/3)",
    ("mean",): "sum(x)/N",
    ("matmul",): "A*x",
    ("not",): "the comparison turned round",
    ("array", "matrix", "inv", "expm", "zeros", "ones"): "the matrix itself under 'parameters'",
    ("rand", "randn", "normal", "uniform"): _DRAWN,
}
_STEPPED = re.compile(r"(\w+?)_?(?:k|t|n|prev|old)")
_OTHER_KEYS = (
    *("d{}", "d{}dt", "d{}_dt", "{}dot", "{}_dot", "dot_{}", "{}_prime", "{}\u0307"),
    *("{}next", "{}_next", "next_{}", "{}_new", "{}_plus"),
)


def _near(tokens: Sequence[str], at: int) -> str:
    return f"{quote(tokens[at])} in {quote(' '.join(tokens[max(at - 3, 0) : at + 3]).strip())}"


def after_operand(tokens: Sequence[str], at: int, end: str) -> str:
    """tokens[at] follows a complete operand, but is no operator that may come there."""
    before, token = tokens[at - 1], tokens[at]
    if not token:
        return f"a '{'(' if end == ')' else '['}' is never closed; add the '{end}'"
    raised = at >= 3 and tokens[at - 2] == "^" and token == "("
    function = tokens[at - 3] if raised else before
    if token == ";" and not tokens[at + 1]:
        fix = "leave out the ';' at the end"
    elif ";" in tokens:
        fix = _MATRIX
    elif token == "[" and before == "]":
        fix = "give a row and a column together, as in A[1, 2]"
    elif token == "%" and tokens[at + 1]:
        fix = "there is no remainder, and a comment starts with '#'"
    elif token == "\\" and not is_name(tokens[at + 1][1:]):
        fix = "there is no division by a matrix; give its inverse under 'parameters'"
    elif token == "." and before.endswith("random"):
        fix = f"for a random value write {_DRAWN}"
    elif token == "." and is_name(tokens[at + 1]):
        fix = "there are no methods or fields; write A*x for A.dot(x), and sum(x) for x.sum()"
    elif token in _SIGNS:
        fix = _SIGNS[token]
    elif token == ",":
        fix = _comma(tokens, at)
    elif token == ")":
        fix = "there is no '(' for it to close"
    elif token in ("^", "**", ".^"):
        fix = "a power of a power is ambiguous; write (a^b)^c or a^(b^c)"
    elif function_name(function) in FUNCTIONS:
        fix = (
            f"a function takes parentheses, as in {printable(function)}(x){'^2' if raised else ''}"
        )
    elif is_number(before) and (is_number(token) or token.startswith("_")):
        fix = "write a number without separators, and an operator or a list's comma between two"
    elif is_name(token) or is_number(token) or token == "(":
        fix = f"an operator is missing; for a product write {printable(before)}*{printable(token)}"
    else:
        fix = "the operators are + - * / and ^"
    return f"unexpected {_near(tokens, at)}: {fix}"


def _comma(tokens: Sequence[str], at: int) -> str:
    decimal = tokens[at - 1].isdigit() and tokens[at + 1][:1].isdigit()
    related = (any(token in RELATIONS for token in side) for side in (tokens[:at], tokens[at:]))
    if all(related):
        fix = "give each inequality as its own entry of the list, as in [x >= 1, x <= 2]"
        return f"{fix}; {DECIMAL_COMMA}" if decimal else fix
    if decimal:
        return f"a comma has no meaning here; {DECIMAL_COMMA}"
    return "a comma stands only between the arguments of a function; give one value"


def no_operand(tokens: Sequence[str], at: int) -> str:
    if not tokens[at]:
        return "the expression ends too early; a number or a name must follow"
    fix = _SIGNS.get(tokens[at], "a number, a name or '(' must come here")
    if at and tokens[at - 1] == "=" and tokens[at] in ("<", ">"):
        fix = f"write '{tokens[at]}='"
    return f"unexpected {_near(tokens, at)}: {fix}"


def no_relation(word: str) -> str:
    if word == "or":
        return "a piece cannot say 'or'; write a union as a list of pieces"
    fix = DECIMAL_COMMA if is_number(word) else "write one as in x^2 <= 1"
    return f"this is not an inequality; {fix}"


def open_relation(sign: str) -> str:
    if sign in ("<", ">"):
        return (
            f"sets are closed, so a strict inequality is not allowed; write '{sign}=' for '{sign}'"
        )
    return f"sets are closed, so '{sign}' is not allowed; use '<=' or '>='"


def primed(name: str) -> str:
    return (
        f"{quote(name)} is a scalar, so a prime cannot transpose it; for its next value or its "
        "derivative, name that expression under 'define'"
    )


def indexed(name: str) -> str:
    x = printable(name)
    return (
        f"the value at the present step is written {x}, not {x}(k) or {x}[k], and an element of "
        f"a vector that 'vectors' declares is {x}1 or {x}[1]"
    )


def bad_index(name: str, names: Names) -> str:
    fix = "; 'i' is declared, so it does not count the elements: rename it"
    return f"an index of {name} must be a whole number{fix if 'i' in names.kinds else ''}"


def out_of_range(name: str, index: str, size: int, i: int | None) -> str:
    cause = f"the index {index} of {name} is out of range: it runs from 1 to {size}"
    if i is None:
        return cause
    return f"{cause}, and here i = {i}; give that element its own entry, or make the vector a ring"


def unknown_function(token: str, names: Names) -> str:
    if token in names.kinds or token in names.values:
        product = f"for a product write {printable(token)}*(...)"
        if names.kinds.get(token) == DEFINITION:
            return f"{quote(token)} takes no arguments, so write it alone; {product}"
        if names.kinds.get(token) == PARAMETER:
            return f"{quote(token)} is not a function: an entry is written as in A[1, 2]; {product}"
        return f"{quote(token)} is not a function: {indexed(token)}; {product}"
    for spellings, rewrite in _REWRITES.items():
        if function_name(token) in spellings:
            return f"there is no function {quote(token)}; write {rewrite}"
    if token in ("pi", "π"):
        return f"{quote(token)} is not a function; for a product write {token}*(...)"
    return f"there is no function {quote(token)}; the functions are {LISTED}"


def misnamed_key(name: str, states: Collection[str]) -> str | None:
    """The remedy, if `name` is missing because a key such as dx or x_next stands for it."""
    keys = (normalize("NFC", form.format(name)) for form in _OTHER_KEYS)
    key = next((key for key in keys if key in states), None)
    return key and f"write {quote(name)} for the key {quote(key)}: {KEY_IS_NAME}"


def unknown_name(name: str, names: Names, constant: bool) -> str:
    if name in names.kinds or name in names.owners:
        return _unusable(name, names)
    if name.lower().rpartition(".")[2] in (*INFINITIES, "nan"):
        return (
            f"{quote(name)} is not a finite number; only an interval's end or a horizon may be inf"
        )
    known = [x for x in names.values if not constant or names.kinds.get(x) == PARAMETER]
    known += [] if constant else [x for x in names.vectors if x not in names.values]
    if fix := _other_meaning(name, known, names):
        return f"the name {quote(name)} is not declared; {fix}"
    if not known:
        return f"{quote(name)} is not a number, nor the name of an earlier parameter"
    fix = suggest(name, known, "declare it, or use one of")
    return f"the name {quote(name)} is not declared, or cannot be used here; {fix}"


def _unusable(name: str, names: Names) -> str:
    if name in names.vectors:
        name = next(x for x in names.vectors[name].elements if x not in names.values)
    if (kind := names.kinds.get(name)) == PARAMETER:
        return f"{quote(name)} has no value yet; only an earlier parameter can be used here"
    if kind == DEFINITION and names.numbers:
        return (
            f"{quote(name)} has no value yet: a definition cannot use itself or a later one; "
            "reorder them, or make a value that depends on its own past a state variable"
        )
    return f"{quote(name)} is not a number; only parameters can be used here"


def _other_meaning(name: str, known: Collection[str], names: Names) -> str | None:
    stem, stepped = name.rstrip("0123456789"), _STEPPED.fullmatch(name)
    if stem in names.vectors:
        return f"{quote(stem)} has the elements 1 to {names.vectors[stem].size}"
    if stepped and "_" in name and stepped[1] in known:
        return indexed(stepped[1])
    if name.endswith("ᵀ"):
        return f"write a transpose as {printable(name[:-1])}'"
    if function_name(name) in FUNCTIONS:
        return f"a function takes parentheses, as in {printable(name)}(x)"
    if name == "dt" or (name[0] == "d" and name[1:].lower() in ("w", "b", "n")):
        return (
            "give a time step under 'parameters', or set 'time: continuous' and write "
            "dx = f dt + g dW as x: f + g*w, with w: {process: wiener} under 'noise'"
        )
    others = {
        "e": "write Euler's number as exp(1), and e^x as exp(x)",
        "i": "it counts the elements only in the entry of a name that 'vectors' declares",
        "t": "for the time, or the step's number, add the key 'clock: t'",
    }
    return misnamed_key(name, names.numbers) or others.get(name)
