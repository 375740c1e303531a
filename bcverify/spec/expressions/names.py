"""What the names of a file are, and what they stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bcverify.model.formula import Call
from bcverify.model.lattice import Lattice
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.arithmetic import variable
from bcverify.spec.expressions.matrices import Matrix, Value, column
from bcverify.spec.expressions.tokens import name_fault
from bcverify.spec.quoting import quote, with_article

PARAMETER, DEFINITION, STATE = "parameter", "definition", "state variable"

_INDEXED = re.compile(r"(\w+) *\[ *(i|[0-9]+) *\]")


@dataclass(frozen=True)
class Vector:
    name: str
    size: int
    ring: bool
    node: Node

    @cached_property
    def elements(self) -> list[str]:
        return [f"{self.name}{i + 1}" for i in range(self.size)]


@dataclass(frozen=True)
class Entry:
    """A key of a section and the names that it speaks for.

    Those of a vector are its elements that have no key of their own, at `positions` from 0.
    """

    node: Node
    names: Sequence[str]
    vector: Vector | None = None
    positions: Sequence[int] = (0,)


class Names:
    """The names of a spec. Each is declared first, and can be used once it has a value.

    `calls` has those in the value of a definition, and `lost` those that vanished from it.
    `lattice` knows the whole numbers once the system has been read.
    """

    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        self.places: dict[str, Node] = {}
        self.vectors: dict[str, Vector] = {}
        self.owners: dict[str, Vector] = {}
        self.values: dict[str, Value] = {}
        self.numbers: dict[str, int] = {}
        self.calls: dict[str, list[Call]] = {}
        self.lost: dict[str, list[Call]] = {}
        self.lattice = Lattice(lambda _: None)

    def declare(self, name: str, kind: str, node: Node) -> None:
        if cause := name_fault(name):
            raise node.error(cause)
        if name in self.kinds:
            raise node.error(
                f"{quote(name)} is already {with_article(self.kinds[name])}; rename one of them"
            )
        self.kinds[name], self.places[name] = kind, node

    def declare_vector(self, vector: Vector) -> None:
        self.declare(vector.name, "vector", vector.node)
        self.vectors[vector.name] = vector
        for name in vector.elements:
            other = self.owners.setdefault(name, vector)
            if name in self.kinds or other is not vector or vector.name in self.owners:
                clash = vector.name if vector.name in self.owners else name
                cause = f"{quote(clash)} names an element of a vector, and something else too"
                raise vector.node.error(f"{cause}; rename one of them")

    def number(self, variables: Sequence[str]) -> None:
        self.numbers = {name: i for i, name in enumerate(variables)}
        self.values |= {name: variable(i) for i, name in enumerate(variables)}

    def value(self, name: str) -> Value | None:
        if name not in self.values and name in self.vectors:
            found = (self.values.get(element) for element in self.vectors[name].elements)
            known = [x for x in found if x is not None and not isinstance(x, Matrix)]
            if len(known) == self.vectors[name].size:
                self.values[name] = column(known)
        return self.values.get(name)

    def key(self, written: str) -> str:
        """As a key, x[2] is x2 and x[i] is x."""
        match = _INDEXED.fullmatch(written) if self.vectors else None
        if match and match[1] in self.vectors:
            return match[1] + match[2].replace("i", "")
        return written

    def entries(self, given: Mapping[str, Node], taken: Sequence[str] = ()) -> list[Entry]:
        """The keys of a section. The names in `taken` have an entry elsewhere."""
        keys: dict[str, Node] = {}
        for written, node in given.items():
            if keys.setdefault(self.key(written), node) is not node:
                raise node.error(f"{quote(self.key(written))} is given twice; keep one")
        own, entries = {*keys, *taken}, []
        for key, node in keys.items():
            if vector := self.vectors.get(key):
                positions = [i for i, name in enumerate(vector.elements) if name not in own]
                names = [vector.elements[i] for i in positions]
                entries.append(Entry(node, names, vector, positions))
            else:
                self._require_in_range(key, node)
                entries.append(Entry(node, (key,)))
        return entries

    def _require_in_range(self, key: str, node: Node) -> None:
        """x3 beside a vector x of size 2 is a slip sooner than a variable of its own."""
        stem = key.rstrip("0123456789")
        if stem in self.vectors and key not in self.owners:
            size = self.vectors[stem].size
            cause = f"{quote(key)} is out of range: {quote(stem)} has the elements 1 to {size}"
            raise node.error(f"{cause}; change its size under 'vectors', or use another name")

    def in_order(self, names: Sequence[str]) -> list[str]:
        """With the elements of each vector together and rising, where the first of them is."""
        left, ordered = set(names), []
        for name in names:
            if name in left:
                group = self.owners[name].elements if name in self.owners else [name]
                ordered += [member for member in group if member in left]
                left.difference_update(group)
        return ordered
