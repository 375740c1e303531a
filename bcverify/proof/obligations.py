"""From a problem and a scheme to the polynomials that must be ≥ 0, and where."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from flint import fmpq

from bcverify.families.scheme import ONE, Role, Scheme
from bcverify.model.polynomial import Polynomial, ring
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Piece, cover_difference, cut
from bcverify.model.system import System
from bcverify.proof.certificate import Cover

Summand = tuple[fmpq, str, int]
"""weight · P^steps of the function or constant with this name."""


@dataclass(frozen=True)
class Obligation:
    """offset + Σ summands ≥ 0 on `region`, which is piece number `piece` of `condition`."""

    condition: str
    piece: int
    region: Piece
    offset: Polynomial
    summands: tuple[Summand, ...]
    role: Role | None

    def __str__(self) -> str:
        return f"'{self.condition}' on piece {self.piece}"


class Values:
    """The functions and constants of a certificate, and P applied to them."""

    def __init__(
        self, system: System, functions: Mapping[str, Polynomial], constants: Mapping[str, fmpq]
    ) -> None:
        self._system = system
        self._powers = {name: [function] for name, function in functions.items()}
        self._powers |= {n: [ring(len(system.variables)).constant(c)] for n, c in constants.items()}

    def polynomial(self, obligation: Obligation) -> Polynomial:
        total = obligation.offset
        for weight, name, steps in obligation.summands:
            powers = self._powers[name]
            while len(powers) <= steps:
                powers.append(self._system.expect(powers[-1]))
            total = total + weight * powers[steps]
        return total


def alive_pieces(problem: Problem, cover: Cover) -> list[Piece]:
    """Pieces that hold all of X \\ Xu."""
    pieces = cover_difference(problem.state, problem.unsafe if cover.skips_unsafe else ())
    for variable, value in cover.cuts:
        pieces = cut(pieces, variable, value)
    return pieces


def obligations(problem: Problem, scheme: Scheme, cover: Cover) -> Iterator[Obligation]:
    """Everything that the risk of `scheme` rests on."""
    one = ring(len(problem.system.variables)).constant(1)

    def on(
        pieces: Iterable[Piece],
        name: str,
        offset: Polynomial,
        *summands: Summand,
        role: Role | None = None,
    ) -> Iterator[Obligation]:
        for i, piece in enumerate(pieces):
            if not piece.box_is_empty:
                yield Obligation(name, i, piece, offset, summands, role)

    if scheme.starts_unchecked:
        yield from on((a & b for a in problem.initial for b in problem.unsafe), "disjoint", -one)
    if problem.on_exit is OnExit.UNSAFE:  # otherwise a start outside X and Xu is safe
        for i, g in enumerate(problem.state.where):
            yield from on(problem.initial, f"inside {i}", g)

    alive = alive_pieces(problem, cover)
    reach = dict.fromkeys(scheme.functions, 0)
    for condition in scheme.conditions:
        pieces = problem.initial if condition.role is Role.INITIAL else alive
        bound = ((weight, name, 0) for name, weight in condition.bound.items())
        left = (-ONE, condition.function, condition.steps)
        yield from on(pieces, condition.name, 0 * one, left, *bound, role=condition.role)
        reach[condition.function] = max(reach[condition.function], condition.steps)

    landing = cache(lambda steps: Piece(problem.landing(steps)))
    unsafe = [piece & landing(1) for piece in problem.unsafe]
    exits = (
        cover_difference(landing(1), [problem.state]) if problem.on_exit is OnExit.UNSAFE else []
    )
    for name, steps in reach.items():
        lands = steps > 0 and problem.on_exit is not OnExit.ASSUME
        value = (ONE, name, 0)
        yield from on(
            [landing(steps) if lands else problem.state], f"nonnegative {name}", 0 * one, value
        )
        yield from on(unsafe, f"unsafe {name}", -one, value)
        yield from on(exits if lands else [], f"exit {name}", -one, value)
