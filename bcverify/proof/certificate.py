"""What a certificate holds. None of it is trusted until `proof.checker` has accepted it."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from flint import fmpq

from bcverify.families.scheme import Shape
from bcverify.model.polynomial import Exponent, Frame, Polynomial


class Rejected(Exception):
    """A certificate does not prove its claim. The message names the condition or field."""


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
    """Why one condition holds on one piece of its domain."""

    condition: str
    piece: int
    frame: Frame
    basis: Basis
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Cover:
    """The pieces on which conditions over X \\ Xu are imposed.

    They are X itself or, with `skips_unsafe`, a closed cover of X \\ Xu, split at each of the
    `cuts` (variable, value).
    """

    skips_unsafe: bool = False
    cuts: tuple[tuple[int, fmpq], ...] = ()


@dataclass(frozen=True)
class Certificate:
    family: str
    shape: Shape
    cover: Cover
    constants: Mapping[str, fmpq]
    functions: Mapping[str, Polynomial]
    witnesses: tuple[Witness, ...]
