"""The part of a proof that a picture is about, in the variables of the whole problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.plot.plotter import plotter_of
from bcverify.proof.node import Checked
from bcverify.rules import Starts
from bcverify.show.display import Barriers, barriers_of
from bcverify.show.parts import Branch


@dataclass(frozen=True)
class Subject:
    """A leaf. Its own problem may have fewer variables, fewer starts and a smaller state set."""

    whole: Problem
    leaf: Branch

    @cached_property
    def numbers(self) -> list[int]:
        """Those of its variables in the whole problem."""
        places = {name: i for i, name in enumerate(self.whole.system.variables)}
        return [places[name] for name in self.leaf.problem.system.variables]

    @cached_property
    def barriers(self) -> Barriers | None:
        return barriers_of(self.leaf.checked)

    def polynomial(self, p: Polynomial) -> Polynomial:
        moved = Formula.of(p).renumbered(dict(enumerate(self.numbers)))
        return moved.polynomial(range(len(self.whole.state.box)))

    def piece(self, piece: Piece) -> Piece:
        sides = dict(zip(self.numbers, piece.box, strict=True))
        box = tuple(sides.get(i, Interval()) for i in range(len(self.whole.state.box)))
        return Piece(box, tuple(map(self.polynomial, piece.where)))

    @property
    def starts(self) -> list[Piece]:
        return [self.piece(piece) for piece in self.leaf.problem.initial]

    def region(self, function: str) -> Piece | None:
        """The box in which the function means something, if that is not the whole state set."""
        own = self.leaf.problem.state.box
        box = self.barriers.regions.get(function, own) if self.barriers else own
        region = self.piece(Piece(box) & Piece(own))
        return None if Piece(self.whole.state.box) <= region else region

    def variables(self) -> Sequence[int]:
        """Those that matter to it, the most telling first."""
        if len(self.numbers) <= 2:
            return sorted(self.numbers)
        own = plotter_of(self.leaf.checked)
        first = own.variables(self.leaf.checked) if own else ()
        return [self.numbers[i] for i in dict.fromkeys([*first, *range(len(self.numbers))])]


def cells(root: Checked) -> list[tuple[Subject, fmpq]]:
    """Parts of the initial set that cover it, each with a risk that is proved for its starts.

    In a sum, the cuts are those of its worst term, and the other terms count in full.
    """
    seen: set[Checked] = set()

    def below(branch: Branch, added: fmpq) -> Iterator[tuple[Subject, fmpq]]:
        if branch.checked in seen:
            return
        seen.add(branch.checked)
        if not (parts := branch.branches()):
            yield Subject(root.problem, branch), branch.risk + added
        elif isinstance(branch.rule, Starts):
            for part in parts:
                yield from below(part, added)
        else:
            worst = max(parts, key=lambda part: part.risk)
            yield from below(worst, added + branch.risk - worst.risk)

    return list(below(Branch(root.problem, root), fmpq(0)))
