"""The block semidefinite program that every solver takes, and what a solver gives back.

    minimise cᵀz    subject to    F_g z + Σ_b A_gb(X_gb) + t_g e_g = b_g,    X_gb ⪰ 0,    t_g ≥ 0

for each constraint g. Constraints share only the free variables z, which come in groups. The margin
t_g is what lets a constraint absorb rounding: a point is of use if each residual is well below it.
"""

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # SciPy is slow to load, and a search is planned without it
    from scipy.sparse import csr_array

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Block:
    """A(X) = coefficients · vec(X). At sample i it takes the value weights_i · v_iᵀ X v_i."""

    coefficients: "csr_array[np.float64]"
    samples: Array
    weights: Array

    @property
    def size(self) -> int:
        return int(self.samples.shape[1])


@dataclass(frozen=True, eq=False)
class Pattern:
    """The blocks and margin direction e that many constraints share.

    The invertible `evaluation` takes a vector of rows to its values at the samples. A residual is
    small enough when `safety` times its 1-norm is below the margin.
    """

    blocks: tuple[Block, ...]
    margin: Array
    evaluation: Array
    safety: float

    @property
    def rows(self) -> int:
        return len(self.margin)


@dataclass(frozen=True, eq=False)
class Constraint:
    """One constraint g. `free` is F_g, with the columns of each of `groups` in turn.

    The dual variable is a measure on the constraint's region, and `mass` is a guess at its total.
    """

    pattern: Pattern
    groups: tuple[int, ...]
    free: Array
    rhs: Array
    mass: float = 0.0


@dataclass(frozen=True, eq=False)
class Program:
    """A block program. `costs` is c, by groups in the order of sparse elimination."""

    costs: tuple[Array, ...]
    constraints: tuple[Constraint, ...]

    @property
    def cost(self) -> Array:
        return np.concatenate(self.costs)

    def columns(self) -> list[Indices]:
        """The positions in z of each group."""
        ends = np.cumsum([len(cost) for cost in self.costs])
        return [np.arange(end - len(cost), end) for cost, end in zip(self.costs, ends, strict=True)]


def positions(columns: list[Indices], groups: tuple[int, ...]) -> Indices:
    return np.concatenate([np.empty(0, np.intp), *(columns[group] for group in groups)])


@dataclass(frozen=True)
class Settings:
    """What a caller may choose. The objective is a risk: 0 is perfect, and 1 is of no use."""

    margin: float = 0.0
    """The least t_g. The block method needs none: it keeps every t_g inside its cone."""
    regularisation: float = 0.0
    """The least weight ρ of Σ trace(X) in the objective."""
    good_enough: float = 0.0
    """A usable point with an objective below this ends the solve."""
    threads: int = 1
    cutoff: float = 1.0
    """The solve ends as useless once the dual bound shows that the optimum is above this."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point of a solve: X_gb = factors[g][b] · factors[g][b]ᵀ, and t_g = margins[g]."""

    objective: float
    free: Array
    factors: list[list[Array]]
    margins: list[float]


class Termination(Enum):
    CONVERGED = "converged"
    USELESS = "useless"  # the optimum is no better than `cutoff`
    STALLED = "stalled"


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer: the `objective` it claims, and `iterates` worth a check, best first."""

    status: Termination
    objective: float | None
    iterates: list[Iterate]
    iterations: int = 0


class SolverError(Exception):
    """A solver is missing, refused the program, or crashed."""


class LicenceError(Exception):
    """A solver may not run here, so there is no use in giving it another program."""
