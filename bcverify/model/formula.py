"""Formulas: sparse polynomials in variables, which are known by number, and in calls of functions.

A formula's size does not depend on how many variables there are, and equal sums of terms are equal
formulas however they were written. `model.functions` says what a call means.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from math import prod
from typing import Any, Generic, TypeVar

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.limits import (
    MAX_CALL_DEPTH,
    MAX_CALL_LENGTH,
    MAX_PRODUCTS,
    require_at_most,
    require_expandable,
)
from bcverify.model.opaque import Opaque
from bcverify.model.polynomial import Polynomial, coefficients, from_coefficients

Image = TypeVar("Image")
Value = TypeVar("Value", fmpq, Interval)
Number = TypeVar("Number", bound=Any)


class Call:
    """One output of a function of formulas. Calls sort after variables, and then by `key`."""

    def __init__(
        self, function: str | Opaque, arguments: tuple["Formula", ...], output: int = 0
    ) -> None:
        self.function, self.arguments, self.output = function, arguments, output
        name = function if isinstance(function, str) else f"{function.key}.{output}"
        self.key: str = f"{name}({','.join(a.key for a in arguments)})"
        self.variables: frozenset[int] = frozenset().union(*(a.variables for a in arguments))
        self.depth: int = 1 + max((c.depth for a in arguments for c in a.calls), default=0)
        require_at_most(len(self.key), MAX_CALL_LENGTH, "the length of a call, written out,")
        require_at_most(self.depth, MAX_CALL_DEPTH, "the nesting of functions")

    @property
    def is_opaque(self) -> bool:
        """Whether it is neither smooth in one argument nor piecewise, so no mode stands for it."""
        return isinstance(self.function, Opaque) or self.function == "atan2"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Call) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __lt__(self, other: "Atom") -> bool:
        return isinstance(other, Call) and self.key < other.key

    def __gt__(self, other: "Atom") -> bool:
        return not isinstance(other, Call) or self.key > other.key

    def __repr__(self) -> str:
        return self.key


Atom = int | Call
Monomial = tuple[tuple[Atom, int], ...]
"""Atoms in rising order, each with a power of at least 1."""


def times(a: Monomial, b: Monomial) -> Monomial:
    if not a or not b:
        return a or b
    powers = dict(a)
    for atom, power in b:
        powers[atom] = powers.get(atom, 0) + power
    return tuple(sorted(powers.items()))


def variables_of(atom: Atom) -> Iterable[int]:
    return atom.variables if isinstance(atom, Call) else (atom,)


def degree_of(monomials: Iterable[Monomial]) -> int:
    return max([sum([power for _, power in monomial]) for monomial in monomials], default=0)


def gradient(terms: Mapping[Monomial, Number]) -> dict[int, dict[Monomial, Number]]:
    """The derivatives of a polynomial that are not 0, by variable."""
    found: dict[int, dict[Monomial, Number]] = {}
    for monomial, c in terms.items():
        for j, (u, power) in enumerate(monomial):
            assert isinstance(u, int)
            lowered = ((u, power - 1),) if power > 1 else ()
            found.setdefault(u, {})[(*monomial[:j], *lowered, *monomial[j + 1 :])] = c * power
    return found


class Formula:
    """A polynomial in variables and calls. Its `terms` are never 0, and must not be changed."""

    def __init__(self, terms: Mapping[Monomial, fmpq]) -> None:
        self.terms = terms

    @staticmethod
    def sum(terms: Iterable[tuple[Monomial, fmpq]]) -> "Formula":
        total: dict[Monomial, fmpq] = {}
        for monomial, c in terms:
            total[monomial] = total[monomial] + c if monomial in total else c
        return Formula({monomial: c for monomial, c in total.items() if c})

    @staticmethod
    def of(value: "Formula | Polynomial | fmpq | int") -> "Formula":
        if isinstance(value, Polynomial):
            terms = coefficients(value).items()
            return Formula({tuple((i, k) for i, k in enumerate(a) if k): c for a, c in terms})
        return value if isinstance(value, Formula) else Formula({(): fmpq(value)} if value else {})

    @staticmethod
    def atom(atom: Atom) -> "Formula":
        return Formula({((atom, 1),): fmpq(1)})

    @cached_property
    def atoms(self) -> list[Atom]:
        return sorted({atom for monomial in self.terms for atom, _ in monomial})

    @property
    def calls(self) -> list[Call]:
        return [atom for atom in self.atoms if isinstance(atom, Call)]

    @cached_property
    def nested_calls(self) -> list[Call]:
        """Its calls, each followed by those inside it."""
        inside = ([c, *(d for z in c.arguments for d in z.nested_calls)] for c in self.calls)
        return [call for calls in inside for call in calls]

    @cached_property
    def variables(self) -> frozenset[int]:
        """Those inside calls too."""
        return frozenset().union(*map(variables_of, self.atoms))

    @cached_property
    def degree(self) -> int:
        """In its atoms."""
        return degree_of(self.terms)

    @cached_property
    def key(self) -> str:
        """A text that two formulas share just if they are equal."""
        written = ("".join(f"*[{a}]^{k}" for a, k in m) + f":{c}" for m, c in self.terms.items())
        return "+".join(sorted(written))

    @property
    def number(self) -> fmpq | None:
        """Its value, if it is a rational number."""
        return None if any(self.terms) else self[()]

    def __getitem__(self, monomial: Monomial) -> fmpq:
        return self.terms.get(monomial, fmpq(0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Formula({self.key})"

    def __neg__(self) -> "Formula":
        return Formula({monomial: -c for monomial, c in self.terms.items()})

    def __add__(self, other: "Formula | fmpq | int") -> "Formula":
        return Formula.sum([*self.terms.items(), *Formula.of(other).terms.items()])

    def __sub__(self, other: "Formula | fmpq | int") -> "Formula":
        return self + -other

    def __mul__(self, other: "Formula | fmpq | int") -> "Formula":
        left, right = self, Formula.of(other)
        products = len(left.terms) * len(right.terms)
        require_at_most(products, MAX_PRODUCTS, "the number of terms of a product")
        bits = sum(max(map(fmpq.height_bits, f.terms.values()), default=0) for f in (left, right))
        require_expandable(left.degree + right.degree, products, bits)
        pairs = right.terms.items()
        return Formula.sum((times(a, b), c * d) for a, c in left.terms.items() for b, d in pairs)

    def __pow__(self, power: int) -> "Formula":
        return self if power == 1 else self ** (power - 1) * self if power else Formula.of(1)

    def at(self, image: Callable[[Atom], Value], number: Callable[[fmpq], Value]) -> Value:
        """Its value term by term, given those of its atoms and of its coefficients."""
        terms = (
            prod((image(a) ** k for a, k in m), start=number(c)) for m, c in self.terms.items()
        )
        return sum(terms, number(fmpq(0)))

    def substitute(self, image: Callable[[Atom], "Formula"]) -> "Formula":
        """With each of its atoms replaced. It does not look inside calls."""
        images = {atom: image(atom) for atom in self.atoms}
        terms: list[tuple[Monomial, fmpq]] = []
        for monomial, c in self.terms.items():
            term = Formula({(): c})
            for atom, power in monomial:
                term *= images[atom] ** power
            terms += term.terms.items()
            require_at_most(len(terms), MAX_PRODUCTS, "the number of terms of a formula")
        return Formula.sum(terms)

    def collected(self, picks: Callable[[Atom], bool]) -> dict[Monomial, "Formula"]:
        """As a polynomial in the atoms that are picked: the coefficient of each monomial."""
        found: dict[Monomial, dict[Monomial, fmpq]] = {}
        for monomial, c in self.terms.items():
            own = tuple(pair for pair in monomial if picks(pair[0]))
            found.setdefault(own, {})[tuple(pair for pair in monomial if pair not in own)] = c
        return {own: Formula(terms) for own, terms in found.items()}

    def renumbered(self, numbers: Mapping[int, int]) -> "Formula":
        """With distinct new numbers for its variables, inside calls too."""
        new: dict[Atom, Atom] = {
            a: Call(a.function, tuple(z.renumbered(numbers) for z in a.arguments), a.output)
            if isinstance(a, Call)
            else numbers[a]
            for a in self.atoms
        }
        return Formula({tuple(sorted((new[a], k) for a, k in m)): c for m, c in self.terms.items()})

    def polynomial(self, atoms: Iterable[Atom]) -> Polynomial:
        """The same in flint, with these atoms as its variables. They must include its own."""
        places = {atom: i for i, atom in enumerate(atoms)}
        terms = {}
        for monomial, c in self.terms.items():
            powers = [0] * len(places)
            for atom, power in monomial:
                powers[places[atom]] = power
            terms[tuple(powers)] = c
        return from_coefficients(len(places), terms)


class Walk(ABC, Generic[Image]):
    """The walk over formulas that evaluators and printers share. It meets each atom once.

    A subclass is an algebra, such as intervals or text. It combines the images of a formula's atoms
    in its own way, and `call` does so for those arguments that it needs.
    """

    def __init__(self) -> None:
        self._images: dict[Atom, Image] = {}

    @abstractmethod
    def variable(self, i: int) -> Image: ...

    @abstractmethod
    def call(self, call: Call) -> Image: ...

    def image(self, atom: Atom) -> Image:
        if atom not in self._images:
            self._images[atom] = self.call(atom) if isinstance(atom, Call) else self.variable(atom)
        return self._images[atom]
