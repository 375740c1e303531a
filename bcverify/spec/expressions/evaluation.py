"""The value of an expression's tree: the terms of a formula, or a matrix of them."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise

from flint import fmpq

from bcverify.model.formula import Monomial
from bcverify.model.limits import LimitError
from bcverify.spec.errors import fault
from bcverify.spec.expressions import hints
from bcverify.spec.expressions.arithmetic import Terms, number, number_of
from bcverify.spec.expressions.functions import FUNCTIONS, apply, function_name
from bcverify.spec.expressions.matrices import Algebra, Matrix, Value, size_of
from bcverify.spec.expressions.names import Names
from bcverify.spec.expressions.parser import Operation, Tree
from bcverify.spec.expressions.tokens import is_number, number_value
from bcverify.spec.limits import MAX_INEQUALITIES
from bcverify.spec.quoting import printable, quote

Choice = Callable[[Value, Value], Value]
"""A condition, as what makes of a and b the value that is a where it holds and b elsewhere."""

_SIDES = {"<=": (True,), ">=": (False,), "=": (False, True), "==": (False, True)}
"""For each g ≥ 0 that a relation says, whether g is right - left and not left - right."""
_OPPOSITES = {">": "<=", "<": ">=", "!=": "==", "~=": "=="}


class Evaluation:
    """`index` is the value of i in the element form. With `constant`, a number is expected."""

    def __init__(self, algebra: Algebra, names: Names, constant: bool = False) -> None:
        self.algebra, self.names, self.constant = algebra, names, constant
        self.index: int | None = None
        self._numbers: dict[str, Terms] = {}

    def value(self, tree: Tree) -> Value:
        if isinstance(tree, str):
            return self._leaf(tree)
        match tree.kind:
            case "sum":
                return self._sum(tree)
            case "product":
                result = self.value(tree.operands[0])
                for word, operand in zip(tree.words, tree.operands[1:], strict=True):
                    result = self.algebra.multiply(result, word, self.value(operand))
                return result
            case "negative":
                return self.algebra.add({}, self.value(tree.operands[0]), negated=True)
            case "power":
                return self._power(tree)
            case "index":
                return self._element(tree)
            case "call":
                return self._call(tree)
            case "transpose":
                if (name := tree.operands[0]) in self.names.numbers:
                    raise fault(hints.primed(str(name)))
                return self.algebra.transpose(self.value(name))
        raise fault(hints.NO_VALUE)

    def inequalities(self, tree: Tree) -> Iterator[Terms]:
        """Formulas that are all ≥ 0 just where the condition holds."""
        if isinstance(tree, str) or tree.kind not in ("and", "comparison"):
            raise fault(hints.no_relation(tree if isinstance(tree, str) else tree.kind))
        if tree.kind == "and":
            yield from (g for part in tree.operands for g in self.inequalities(part))
            return
        for relation, left, right in self._relations(tree):
            if relation not in _SIDES:
                raise fault(hints.open_relation(relation))
            for g in self._gaps(relation, left, right):
                yield from self.algebra.elements(g)

    def _leaf(self, token: str) -> Value:
        if (known := self.names.value(token)) is not None:
            return known
        if is_number(token):
            if token not in self._numbers:
                self._numbers[token] = number(number_value(token))
            self.algebra.budget.admit(self._numbers[token].get((), fmpq(0)))
            return self._numbers[token]
        if token not in self.names.kinds:
            if token == "i" and self.index is not None:
                return number(self.index)
            if token in ("pi", "π") or token.endswith(".pi"):
                return self.algebra.product(number(4), self.algebra.call("atan", number(1)))
            if token.endswith((".e", ".E")):
                return self.algebra.call("exp", number(1))
        raise fault(hints.unknown_name(token, self.names, self.constant))

    def _sum(self, tree: Operation) -> Value:
        scalars: dict[Monomial, fmpq] = {}
        matrices: Value = {}
        for word, operand in zip(("+", *tree.words), tree.operands, strict=True):
            if isinstance(value := self.value(operand), Matrix):
                matrices = self.algebra.add(matrices, value, negated=word == "-")
            else:
                self.algebra.add_to(scalars, value, negated=word == "-")
        if not isinstance(matrices, Matrix):
            return scalars
        return self.algebra.add(matrices, scalars) if scalars else matrices

    def _power(self, tree: Operation) -> Value:
        base, exponent = self.value(tree.operands[0]), tree.operands[1]
        if isinstance(base, Matrix):
            if exponent == "T" and exponent not in self.names.kinds:
                return self.algebra.transpose(base)
            if not base.is_flat and tree.words != (".^",):
                raise fault("a power of a matrix is ambiguous; write A*A, A.^2, or A' to transpose")
        return self.algebra.each(self.algebra.power, base, self.value(exponent))

    def _element(self, tree: Operation) -> Value:
        whole, *indices = tree.operands
        name = quote(whole) if isinstance(whole, str) else "this"
        if isinstance(whole, str) and (vector := self.names.vectors.get(whole)):
            row, _ = self._place(name, indices, vector.size, 1, vector.ring)
            return self._leaf(vector.elements[row])
        if whole in self.names.numbers:
            raise fault(hints.indexed(str(whole)))
        if isinstance(value := self.value(whole), Matrix):
            return value.entries.get(self._place(name, indices, value.rows, value.columns), {})
        self._place(name, indices, 1, 1)
        return value

    def _place(
        self, name: str, indices: list[Tree], rows: int, columns: int, ring: bool = False
    ) -> tuple[int, int]:
        if len(indices) == 1 and 1 in (rows, columns):
            indices = [*indices, "1"] if columns == 1 else ["1", *indices]
        if len(indices) != 2:
            raise fault(f"{name} is {rows} by {columns}; give a row and a column, as in A[1, 2]")
        place: list[int] = []
        for index, size in zip(indices, (rows, columns), strict=True):
            if index in ("k", "t", "n") and index not in self.names.kinds:
                raise fault(hints.indexed(name.strip("'")))
            value = self.value(index)
            at = None if isinstance(value, Matrix) else number_of(value)
            if at is None or at.q != 1:
                raise fault(hints.bad_index(name, self.names))
            if not 1 <= at <= size and not (ring and not place):
                raise fault(hints.out_of_range(name, printable(str(at)), size, self.index))
            place.append((int(at) - 1) % size)
        return place[0], place[1]

    def _call(self, tree: Operation) -> Value:
        name = function_name(tree.words[0])
        if name not in FUNCTIONS:
            raise fault(hints.unknown_function(tree.words[0], self.names))
        if name != "if":
            return apply(self.algebra, name, [self.value(operand) for operand in tree.operands])
        if len(tree.operands) != 3:
            raise fault(f"if takes 3 arguments, not {len(tree.operands)}; {hints.IF}")
        condition, yes, no = tree.operands
        choose = self._choice(condition)
        if (truth := choose(number(1), {})) in (number(1), {}):  # the other may have no value
            return self.value(yes if truth else no)
        return choose(self.value(yes), self.value(no))

    def _choice(self, tree: Tree) -> Choice:
        if isinstance(tree, str) or tree.kind not in ("or", "and", "comparison"):
            raise fault(f"the first argument of if is a condition; {hints.IF}")
        if tree.kind == "comparison":
            return _all([self._relation(*parts) for parts in self._relations(tree)])
        parts = [self._choice(part) for part in tree.operands]
        return _all(parts) if tree.kind == "and" else _not(_all([*map(_not, parts)]))

    def _relation(self, relation: str, left: Value, right: Value) -> Choice:
        if relation in _OPPOSITES:
            return _not(self._relation(_OPPOSITES[relation], left, right))
        branch = partial(self.algebra.call, "if")
        gaps = self._gaps(relation, left, right)
        return _all([partial(self.algebra.each, branch, g) for g in gaps])

    def _relations(self, tree: Operation) -> list[tuple[str, Value, Value]]:
        if len(tree.words) > MAX_INEQUALITIES:
            raise LimitError(f"this is past the limit of {MAX_INEQUALITIES} inequalities")
        pairs = pairwise(map(self.value, tree.operands))
        return [(word, *pair) for word, pair in zip(tree.words, pairs, strict=True)]

    def _gaps(self, relation: str, left: Value, right: Value) -> list[Value]:
        pairs = ((right, left) if turned else (left, right) for turned in _SIDES[relation])
        return [self.algebra.add(a, b, negated=True) for a, b in pairs]


def scalar(value: Value, fix: str = "pick an element, as in x[1]") -> Terms:
    if isinstance(value, Matrix):
        raise fault(f"the sizes do not fit: this is {size_of(value)}, not a scalar; {fix}")
    return value


def _not(choose: Choice) -> Choice:
    return lambda a, b: choose(b, a)


def _all(parts: list[Choice]) -> Choice:
    return lambda a, b: reduce(lambda inner, choose: choose(inner, b), reversed(parts), a)
