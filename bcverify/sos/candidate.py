"""All that is fixed before a program is built. This module loads no numerical library."""

from dataclasses import dataclass

from flint import fmpq

from bcverify.families import FAMILIES
from bcverify.families.scheme import Shape
from bcverify.model.sets import Box


@dataclass(frozen=True)
class Fineness:
    """A band should be within `tolerance` times its function's size.

    A line is tried first, then a polynomial up to `degree`, which takes a variable of its own. If
    neither will do, the argument's interval is halved, up to `cuts` times on one path. A mode with
    more than `variables`, states included, gives up detail to have fewer.
    """

    tolerance: fmpq = fmpq(1, 30)  # noqa: RUF009 - it is immutable
    degree: int = 1
    cuts: int = 0
    variables: int = 4


@dataclass(frozen=True)
class Candidate:
    """One template to try. `skips_unsafe` is that of `Cover`.

    `regions` are the boxes of the functions in turn; the last serves all later ones. With
    `forever`, the repeating conditions get no slack, as if there were no horizon. With `conserved`,
    they must hold with equality.
    """

    family: str
    degree: int
    shape: Shape
    skips_unsafe: bool
    solver: str = "auto"
    regions: tuple[Box, ...] = ()
    fineness: Fineness = Fineness()
    forever: bool = False
    conserved: bool = False

    def __str__(self) -> str:
        if self.family not in FAMILIES:
            return self.family
        keys = FAMILIES[self.family].keys
        sizes = {"ell": self.shape.ell, "k": self.shape.k}
        shown = [f"{key} {size}" for key, size in sizes.items() if key in keys and size]
        return ", ".join(
            [self.family, f"degree {self.degree}", *shown, *["regions"] * bool(self.regions)]
        )
