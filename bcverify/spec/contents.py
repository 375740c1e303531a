"""What a spec says, once it has been read."""

from dataclasses import dataclass, field, fields
from typing import Any

from flint import fmpq

from bcverify.model.problem import Problem

Multipliers = tuple[fmpq, ...]
"""One choice of α or β: a single value for every index, or one value per index."""


@dataclass(frozen=True)
class SearchOptions:
    """The values to try for each key. An empty tuple leaves that key to the search.

    `cover` is "state" (conditions over all of X) or "safe" (over a cover of X \\ Xu). `refine` says
    whether the search may split the problem by rules, and None leaves that to it.
    """

    family: tuple[str, ...] = ()
    degree: tuple[int, ...] = ()
    ell: tuple[int, ...] = ()
    k: tuple[int, ...] = ()
    alpha: tuple[Multipliers, ...] = ()
    beta: tuple[Multipliers, ...] = ()
    cover: tuple[str, ...] = ()
    refine: bool | None = None

    @property
    def is_narrowed(self) -> bool:
        """Whether the user chose what to try. It is then tried at any cost."""
        return bool(self.family or self.degree or self.ell)

    @property
    def is_fixed(self) -> bool:
        """Whether the user left the search no larger certificate to try."""
        return bool(self.degree and self.ell)

    @property
    def implies_a_method(self) -> bool:
        """Whether it has values that only one method can use, so that no other is tried."""
        return bool(self.degree or self.ell or self.alpha)


@dataclass(frozen=True)
class Spec:
    """A problem with its target and options, from `source`. `warnings` are about odd sets."""

    name: str
    source: str
    problem: Problem
    target: fmpq | None = None
    search: SearchOptions = field(default_factory=SearchOptions)
    warnings: tuple[str, ...] = ()


def law_keys(kind: Any) -> dict[str, bool]:
    """The keys of a distribution or a process, and whether each is a list."""
    return {key.name: key.type == tuple[fmpq, ...] for key in fields(kind)}
