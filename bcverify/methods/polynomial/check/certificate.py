"""What a certificate holds. None of it is trusted until `checker` has accepted it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from flint import fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Exponent, Frame, Polynomial
from bcverify.model.sets import Box
from .families.scheme import Shape


class Basis(StrEnum):
    """What an exponent a stands for: Π T_(a_i)(u_i) or Π u_i^(a_i)."""

    CHEBYSHEV = "chebyshev"
    MONOMIAL = "monomial"


@dataclass(frozen=True)
class Term:
    """scale · g · zᵀ (L Lᵀ / 4^shift + D) z, which is ≥ 0 on the region of its witness.

    g is the product of the region's constraints that `multiplier` lists, and z is `gram_basis`.
    Row i of the lower triangular L is `factor[i]`, with i + 1 entries. `dominant` lists the entries
    (i, j, value) with j ≤ i of the symmetric D.
    """

    multiplier: tuple[int, ...]
    scale: fmpq
    gram_basis: tuple[Exponent, ...]
    shift: int
    factor: tuple[tuple[int, ...], ...]
    dominant: tuple[tuple[int, int, fmpq], ...] = ()


@dataclass(frozen=True)
class Witness:
    """Why one condition holds on one piece of its domain, in one mode."""

    condition: str
    piece: int
    frame: Frame
    basis: Basis
    terms: tuple[Term, ...]
    mode: int = 0


@dataclass(frozen=True)
class Cover:
    """The pieces on which conditions over X \\ Xu are imposed.

    They are X itself or, with `skips_unsafe`, a closed cover of X \\ Xu, split at each of the
    `cuts` (variable, value). A step from a function with a box in `regions` is needed there alone.
    """

    skips_unsafe: bool = False
    cuts: tuple[tuple[int, fmpq], ...] = ()
    regions: Mapping[str, Box] = field(default_factory=dict)


@dataclass(frozen=True)
class Band:
    """A polynomial ± ε around a function.

    The call is g(z) with z in `argument`, where |g(z) - p(z)| ≤ epsilon. It adds a variable. With
    `values`, that variable is g(z) itself, and lies in that interval. Without, it is the number e
    in [-1, 1] for which g(z) = p(z) + epsilon · e. `p` lists coefficients, lowest first.
    """

    call: Call
    argument: Interval
    p: tuple[fmpq, ...]
    epsilon: fmpq
    values: Interval | None = None


@dataclass(frozen=True)
class Lump:
    """A new variable a = form, in `values`. It adds weight · (a - form) to each equation."""

    form: Formula
    values: Interval
    weights: tuple[Formula, ...]


@dataclass(frozen=True)
class Split:
    """A fork in a tree of modes: `yes` goes on where guard ≥ 0, and `no` where it is below 0."""

    guard: Formula
    yes: "Case"
    no: "Case"


@dataclass(frozen=True)
class Case:
    """A tree whose leaves are modes. `keep` are a leaf's variables beside the states."""

    bands: tuple[Band, ...] = ()
    split: Split | None = None
    lumps: tuple[Lump, ...] = ()
    keep: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """The number of its nodes and bands."""
        below = self.split.yes.size + self.split.no.size if self.split else 0
        return 1 + len(self.bands) + below


@dataclass(frozen=True)
class Certificate:
    """Barrier functions and constants of one family, with a witness for each condition.

    Unless the system is polynomial, `cases` has a tree for each piece that steps start from.
    `stated_degree` is the degree that its report gives.
    """

    family: str
    shape: Shape
    cover: Cover
    constants: Mapping[str, fmpq]
    functions: Mapping[str, Polynomial]
    witnesses: tuple[Witness, ...]
    cases: tuple[Case, ...] = ()
    stated_degree: int | None = field(default=None, compare=False)

    method = "polynomial"

    @property
    def degree(self) -> int:
        return max([0, *(int(p.total_degree()) for p in self.functions.values())])
