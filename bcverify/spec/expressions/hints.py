"""What to say about an expression that cannot be read. The last token, "", is its end."""

from collections.abc import Sequence

from bcverify.spec.expressions.tokens import INFINITIES, is_name, is_number
from bcverify.spec.quoting import DECIMAL_COMMA, printable, quote, suggest

BAD_EXPONENT = (
    "an exponent must be a whole number, or this is not a polynomial; "
    "replace a root by a decimal or by a polynomial approximation"
)
BAD_DIVISOR = (
    "dividing by a variable, or a negative power of one, is not a polynomial; "
    "divide by numbers only, or use a polynomial approximation"
)

_STRICT = "sets are closed, so a strict inequality is not allowed; write '{0}=' for '{0}'"
_BRACKETS = "group with round parentheses only"
_QUOTES = "use straight quotes, and only around the whole value"
_SIGNS = {
    ",": f"a comma has no meaning in an expression; {DECIMAL_COMMA}",
    "<": _STRICT.format("<"),
    ">": _STRICT.format(">"),
    "!=": "sets are closed, so '!=' is not allowed; use '<=' or '>='",
    "%": "write a percentage as a decimal: 0.99 for 99%",
    "|": "an absolute value is not a polynomial; write |x| <= 1 as -1 <= x <= 1",
    "#": "put a space before the '#' of a comment",
    **dict.fromkeys("[]{}", _BRACKETS),
    **dict.fromkeys("“”„‘’\"'", _QUOTES),
    **dict.fromkeys(("and", "&"), "give each inequality as its own entry of the list"),
    "or": "write a union as a list of pieces",
}


def _near(tokens: Sequence[str], at: int) -> str:
    return f"{quote(tokens[at])} in {quote(' '.join(tokens[max(at - 3, 0) : at + 3]).strip())}"


def after_operand(tokens: Sequence[str], at: int) -> str:
    """tokens[at] follows a complete operand, but is no operator that may come there."""
    before, token = tokens[at - 1], tokens[at]
    if not token:
        return "a '(' is never closed; add the ')'"
    if token in _SIGNS:
        fix = _SIGNS[token]
    elif token == ")":
        fix = "there is no '(' for it to close"
    elif token in ("^", "**"):
        fix = "a power of a power is ambiguous; write (a^b)^c or a^(b^c)"
    elif token in ("<=", ">=", "=", "=="):
        fix = "a relation belongs in a 'where' list, outside any parentheses"
    elif is_number(before) and (is_number(token) or token.startswith("_")):
        fix = "write a number without separators, and an operator between two numbers"
    elif is_name(token) or is_number(token) or token == "(":
        fix = f"an operator is missing; for a product write {printable(before)}*{printable(token)}"
    else:
        fix = "the operators are + - * / and ^"
    return f"unexpected {_near(tokens, at)}: {fix}"


def no_operand(tokens: Sequence[str], at: int) -> str:
    if not tokens[at]:
        return "the expression ends too early; a number or a name must follow"
    fix = _SIGNS.get(tokens[at], "a number, a name or '(' must come here")
    if at and tokens[at - 1] == "=" and tokens[at] in ("<", ">"):
        fix = f"write '{tokens[at]}='"
    return f"unexpected {_near(tokens, at)}: {fix}"


def no_relation(tokens: Sequence[str]) -> str:
    fix = DECIMAL_COMMA if len(tokens) == 2 and is_number(tokens[0]) else "write one as in x^2 <= 1"
    return f"this is not an inequality; {fix}"


def unknown_name(name: str, following: str, known: Sequence[str]) -> str:
    if following == "(":
        return (
            f"{quote(name + '(...)')} is not a polynomial; there are no functions, so use a "
            "polynomial approximation, or a decimal for a constant"
        )
    if name.lower() in (*INFINITIES, "nan"):
        return (
            f"{quote(name)} is not a finite number; only an interval's end or a horizon may be inf"
        )
    if not known:
        return f"{quote(name)} is not a number, nor the name of an earlier parameter"
    fix = suggest(name, known, "declare it, or use one of")
    return f"the name {quote(name)} is not declared, or cannot be used here; {fix}"
