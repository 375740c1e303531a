"""All that is fixed before a program is built. This module loads no numerical library."""

from dataclasses import dataclass

from flint import fmpq

from bcverify.model.sets import Box
from bcverify.report.result import Candidate
from bcverify.spec.printing import format_number
from ..check.families import FAMILIES
from ..check.families.scheme import Shape


@dataclass(frozen=True)
class Fineness:
    """How closely modes follow the dynamics.

    A band should be within `tolerance` times its function's size. A line is tried first, then a
    polynomial up to `degree`, which takes a variable of its own. If neither will do, the argument's
    interval is halved, up to `cuts` times on one path. A mode with more than `variables`, states
    included, gives up detail to have fewer.
    """

    tolerance: fmpq = fmpq(1, 30)  # noqa: RUF009 - it is immutable
    degree: int = 1
    cuts: int = 0
    variables: int = 4


@dataclass(frozen=True)
class Template(Candidate):
    """All that is fixed before the functions are sought. `skips_unsafe` is that of `Cover`.

    `regions` are the boxes of the functions in turn; the last serves all later ones. With
    `forever`, the repeating conditions get no slack, as if there were no horizon. With `conserved`,
    they must hold with equality.
    """

    degree: int
    shape: Shape
    skips_unsafe: bool
    solver: str = "auto"
    regions: tuple[Box, ...] = ()
    fineness: Fineness = Fineness()
    forever: bool = False
    conserved: bool = False

    def __str__(self) -> str:
        return FAMILIES[self.family].title(self.degree, self.shape, bool(self.regions))

    def document(self) -> dict[str, object]:
        return {
            "degree": self.degree,
            "ell": self.shape.ell,
            "k": self.shape.k,
            "alpha": [*map(format_number, self.shape.alpha)],
            "beta": [*map(format_number, self.shape.beta)],
            "cover": "safe" if self.skips_unsafe else "state",
            "solver": self.solver,
        }
