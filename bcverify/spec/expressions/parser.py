"""The text of an expression as a tree. Nothing is ever evaluated as code.

    condition  = conjunct, {"or", conjunct}
    conjunct   = either, {"and", either}
    either     = both, {"|", both}
    both       = comparison, {"&", comparison}
    comparison = sum, {relation, sum}
    sum        = product, {("+" | "-"), product}
    product    = factor, {("*" | "/" | "@" | ".*" | "./"), factor}
    factor     = {"+" | "-"}, primary, {"'"}, [("^" | "**" | ".^"), {"+" | "-"}, primary, {"'"}]
    primary    = atom, {".T"}, ["[", conditions, "]", {".T"}]
    atom       = number | name | name, "(", conditions, ")" | "(", condition, ")"

A prime after an exponent transposes the whole power, as in MATLAB. `.T` binds first, as in Python.

Faults are `InputError`s without a place, which the caller knows.
"""

from typing import NamedTuple

from bcverify.model.limits import LimitError, require_at_most
from bcverify.spec.errors import fault
from bcverify.spec.expressions import hints
from bcverify.spec.expressions.tokens import RELATIONS, is_name, is_number, tokenize
from bcverify.spec.limits import MAX_NESTING, MAX_TOKENS

_LEVELS = (
    ("or", ("or", "||")),
    ("and", ("and", "&&")),
    ("or", ("|",)),
    ("and", ("&",)),
    ("comparison", RELATIONS),
    ("sum", ("+", "-")),
    ("product", ("*", "/", "@", ".*", "./")),
)
_POWERS = ("^", "**", ".^")
PRIMES = ("'", ".'")


class Operation(NamedTuple):
    """A node of a parsed expression. `words` are its operators, or its function's name."""

    kind: str
    operands: tuple["Tree", ...]
    words: tuple[str, ...] = ()


Tree = str | Operation
"""A leaf is a number or a name."""


def parse(text: str) -> tuple[Tree, list[str]]:
    """The tree, and the tokens that it was made from."""
    tokens = tokenize(text)
    require_at_most(len(tokens), MAX_TOKENS, "the numbers, names and signs of an expression")
    parser = _Parser([*tokens, ""])
    tree = parser.level()
    parser.close("")
    return tree, tokens


class _Parser:
    """Only brackets recurse, and their depth has a limit."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens = tokens
        self._at = self._depth = 0

    def level(self, level: int = 0) -> Tree:
        kind, operators = _LEVELS[level]
        operands: list[Tree] = []
        words: list[str] = []
        while True:
            operands.append(self._factor() if kind == "product" else self.level(level + 1))
            if (word := self._tokens[self._at]) not in operators:
                return Operation(kind, tuple(operands), tuple(words)) if words else operands[0]
            words.append(word)
            self._at += 1

    def close(self, token: str) -> None:
        if self._tokens[self._at] != token:
            raise fault(hints.after_operand(self._tokens, self._at, token))
        self._at += 1

    def _factor(self, is_exponent: bool = False) -> Tree:
        negated = False
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            negated ^= sign == "-"
        tree = self._transposed(self._atom(), ".T")
        if self._tokens[self._at] == "[":
            self._at += 1
            tree = self._transposed(Operation("index", (tree, *self._inside("]"))), ".T")
        if not is_exponent:
            tree = self._transposed(tree, *PRIMES)
            if (word := self._tokens[self._at]) in _POWERS:
                self._at += 1
                power = Operation("power", (tree, self._factor(is_exponent=True)), (word,))
                tree = self._transposed(power, *PRIMES)
        return Operation("negative", (tree,)) if negated else tree

    def _transposed(self, tree: Tree, *signs: str) -> Tree:
        """One operation for a whole run of these signs, so that the tree stays shallow."""
        first = self._at
        while self._tokens[self._at] in signs:
            self._at += 1
        words = tuple(self._tokens[first : self._at])
        return Operation("transpose", (tree,), words) if words else tree

    def _atom(self) -> Tree:
        token = self._tokens[self._at]
        self._at += 1
        if token == "(":
            return self._inside(")", many=False)[0]
        if is_number(token):
            return token
        if not is_name(token):
            raise fault(hints.no_operand(self._tokens, self._at - 1))
        if self._tokens[self._at] != "(":
            return token
        self._at += 1
        return Operation("call", self._inside(")"), (token,))

    def _inside(self, end: str, many: bool = True) -> tuple[Tree, ...]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"parentheses are nested past the limit of {MAX_NESTING} levels")
        trees = [self.level()]
        while many and self._tokens[self._at] == ",":
            self._at += 1
            trees.append(self.level())
        self.close(end)
        self._depth -= 1
        return tuple(trees)
