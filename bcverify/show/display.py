"""What a method must give `show`, the summary and the API."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from flint import fmpq

from bcverify.methods import tables
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Box
from bcverify.proof.node import Checked, L, Leaf
from bcverify.show.notation import Notation
from bcverify.show.section import Section


@dataclass(frozen=True)
class Barriers:
    """The barrier functions of a leaf, with its constants and the boxes in which they count.

    `levels` names, for a function, the constant that bounds it at the start.
    """

    functions: Mapping[str, Polynomial]
    constants: Mapping[str, fmpq]
    regions: Mapping[str, Box]
    levels: Mapping[str, str]


@dataclass(frozen=True)
class Display(Generic[L]):
    """The side of a method that puts its leaves into words, formulas and code."""

    sections: Callable[[Checked, Notation, bool], Iterable[Section]]
    """A checked leaf as part of a theorem. If the flag is set, no list is shortened."""
    gloss: str = ""
    """What a leaf is, unless its title says so, as in "a sum of normal tails"."""
    title: Callable[[L], str] = lambda leaf: leaf.family
    size: Callable[[Sequence[L]], str] = lambda _: ""
    """How large several leaves are, in a few words."""
    share_name: Callable[[Problem, L, int], str] = lambda *_: ""
    """The way to fail that one of a checked leaf's `shares` stands for."""
    barriers: Callable[[L], Barriers] | None = None
    python: Callable[[Problem, L, list[str]], str] | None = None
    """A module that evaluates a leaf. It must hold the given lines, which state the theorem."""


def display(method: str) -> Display[Any]:
    found: Display[Any] = tables.load(tables.DISPLAYS[method])
    return found


def title(leaf: Leaf) -> str:
    return display(leaf.method).title(leaf)


def barriers_of(leaf: Checked) -> Barriers | None:
    barriers = display(leaf.node.method).barriers if leaf.is_leaf else None
    return barriers(leaf.node) if barriers else None
