"""The value of an expression's tree: the terms of a formula, or a matrix of them."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from itertools import pairwise

from flint import fmpq

from bcverify.model.formula import Call, Formula, Monomial
from bcverify.model.limits import LimitError
from bcverify.spec.errors import fault
from bcverify.spec.expressions import hints
from bcverify.spec.expressions.arithmetic import Terms, number, number_of
from bcverify.spec.expressions.functions import FUNCTIONS, apply, function_name
from bcverify.spec.expressions.matrices import Algebra, Matrix, Value, entries_of, size_of
from bcverify.spec.expressions.names import PARAMETER, Names
from bcverify.spec.expressions.parser import Operation, Tree
from bcverify.spec.expressions.tokens import is_number, number_value
from bcverify.spec.limits import MAX_INEQUALITIES
from bcverify.spec.quoting import printable, quote

Choice = Callable[[Value, Value], Value]
"""A condition, as what makes of a and b the value that is a where it holds and b elsewhere."""

_SIDES = {"<=": (True,), ">=": (False,), "=": (False, True), "==": (False, True)}
"""For each g ≥ 0 that a relation says, whether g is right - left and not left - right."""
_OPPOSITES = {">": "<=", "<": ">=", "!=": "==", "~=": "=="}
_CALLS_PER_UNIT = 16


class Evaluation:
    """One reading of a tree. With `constant`, a number is expected. `index` is the value of i.

    A call can vanish from a value, as in 0*log(x), and must still be defined. So `algebra.made`
    lists the calls that the text makes whatever the state is, and `lost` finds those that vanished.
    """

    def __init__(self, algebra: Algebra, names: Names, constant: bool, index: int | None) -> None:
        self.algebra, self.names, self.constant, self.index = algebra, names, constant, index

    def value(self, tree: Tree) -> Value:
        if isinstance(tree, str):
            return self._used(tree)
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
                return self._transpose(tree)
        raise fault(hints.NO_VALUE)

    def inequalities(self, tree: Tree) -> Iterator[Value]:
        """Values whose entries are all ≥ 0 just where the condition holds."""
        if isinstance(tree, str) or tree.kind not in ("and", "comparison"):
            raise fault(hints.no_relation(tree if isinstance(tree, str) else tree.kind))
        if tree.kind == "and":
            yield from (g for part in tree.operands for g in self.inequalities(part))
            return
        for relation, left, right in self._relations(tree):
            if relation in _SIDES:
                yield from self._gaps(relation, left, right)
            else:
                opposite = self._gaps(_OPPOSITES[relation], left, right)[0]
                yield self.algebra.each(partial(self._strictly, relation), opposite)

    def _strictly(self, relation: str, opposite: Terms) -> Terms:
        """What is ≥ 0 just where `opposite` is not. Only on whole numbers is that set closed."""
        margin = self.names.lattice.margin(Formula(opposite))
        if margin is None or relation not in ("<", ">"):
            raise fault(hints.open_relation(relation))
        return (-margin).terms

    def lost(self, values: Iterable[Value], since: int = 0) -> list[Call]:
        """Empty `algebra.made` from a place on, and give its calls that the values do not make."""
        made = dict.fromkeys(self.algebra.made[since:])
        del self.algebra.made[since:]
        kept, waiting = set(), [call for value in values for call in _calls(value)] if made else []
        while waiting:
            if (call := waiting.pop()) not in kept:
                kept.add(call)
                certain = call.arguments[:1] if call.function == "if" else call.arguments
                waiting += [inner for argument in certain for inner in argument.calls]
        self.algebra.budget.spend(len(kept) // _CALLS_PER_UNIT)
        return [call for call in made if call not in kept]

    def _used(self, name: str) -> Value:
        """A definition makes its calls where it is used, under the guards that stand there."""
        value, names = self._leaf(name), self.names
        if name in names.kinds and name not in names.numbers and names.kinds[name] != PARAMETER:
            if name not in names.calls:
                names.calls[name] = _calls(value)
            self._note([*names.calls[name], *names.lost.get(name, ())])
        return value

    def _note(self, calls: list[Call]) -> None:
        self.algebra.budget.spend(len(calls) // _CALLS_PER_UNIT)
        self.algebra.made += calls

    def _leaf(self, token: str) -> Value:
        if (known := self.names.value(token)) is not None:
            return known
        if is_number(token):
            return number(self.algebra.budget.admit(number_value(token)))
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
        if isinstance(base, Matrix) and exponent == "T" and exponent not in self.names.kinds:
            return self.algebra.transpose(base)
        return self.algebra.raised(base, tree.words[0], self.value(exponent))

    def _transpose(self, tree: Operation) -> Value:
        value = self.value(last := tree.operands[0])
        while isinstance(last, Operation) and last.kind in ("power", "negative"):
            last = last.operands[-1]
        if not isinstance(value, Matrix) and last in self.names.numbers:
            raise fault(hints.primed(str(last)))
        return self.algebra.transpose(value) if len(tree.words) % 2 else value

    def _element(self, tree: Operation) -> Value:
        whole, *indices = tree.operands
        name = quote(whole) if isinstance(whole, str) else "this"
        if isinstance(whole, str) and (vector := self.names.vectors.get(whole)):
            row, _ = self._place(name, indices, vector.size, 1, vector.ring)
            return self.value(vector.elements[row])
        if whole in self.names.numbers:
            raise fault(hints.indexed(str(whole)))
        if isinstance(whole, str):
            value, lost = self._leaf(whole), self.names.lost.get(whole, [])
        else:
            since, value = len(self.algebra.made), self.value(whole)
            lost = self.lost([value], since)
        if isinstance(value, Matrix):
            value = value.entries.get(self._place(name, indices, value.rows, value.columns), {})
        else:
            self._place(name, indices, 1, 1)
        self._note([*lost, *_calls(value)])  # the other entries are not used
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
            return apply(self.algebra, tree.words[0], [*map(self.value, tree.operands)])
        if len(tree.operands) != 3:
            raise fault(f"if takes 3 arguments, not {len(tree.operands)}; {hints.IF}")
        condition, yes, no = tree.operands
        choose = self._choice(condition)
        if (truth := choose(number(1), {})) in (number(1), {}):  # the other may have no value
            return self.value(yes if truth else no)
        value = choose(self._branch(yes, choose, truth), self._branch(no, _not(choose), truth))
        self._note(_calls(value))
        return value

    def _branch(self, tree: Tree, choose: Choice, truth: Value) -> Value:
        """Its value. A call that it loses is made under the guards that name its variables."""
        since = len(self.algebra.made)
        value = self.value(tree)
        if lost := self.lost([value], since):
            guarded = {i for guard in entries_of(truth) for i in Formula(guard).variables}

            def calls_under(guard: Terms) -> Terms:
                self.algebra.budget.spend(len(lost) // _CALLS_PER_UNIT)
                named = Formula(guard).variables
                own = (c for c in lost if c.variables & named or not c.variables & guarded)
                return {((call, 1),): fmpq(1) for call in own}

            self._note(_calls(choose(self.algebra.each(calls_under, truth), {})))
        return value

    def _choice(self, tree: Tree) -> Choice:
        if isinstance(tree, str) or tree.kind not in ("or", "and", "comparison"):
            raise fault(f"the first argument of if is a condition; {hints.IF}")
        if tree.kind == "comparison":
            since, relations = len(self.algebra.made), self._relations(tree)
            choices = [self._relation(*parts) for parts in relations]
            # The calls that stay in a comparison are made only if those before it hold.
            self._note(self.lost((choose(number(1), {}) for choose in choices), since))
            return _all(choices)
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


def _calls(value: Value) -> list[Call]:
    """Those of its terms, without the calls inside them."""
    monomials = (monomial for terms in entries_of(value) for monomial in terms)
    return [atom for monomial in monomials for atom, _ in monomial if isinstance(atom, Call)]


def _not(choose: Choice) -> Choice:
    return lambda a, b: choose(b, a)


def _all(parts: list[Choice]) -> Choice:
    return lambda a, b: reduce(lambda inner, choose: choose(inner, b), reversed(parts), a)
