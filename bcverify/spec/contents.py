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


@dataclass(frozen=True)
class Spec:
    """`source` names the file for messages. `warnings` are sentences about sets that look wrong."""

    name: str
    source: str
    problem: Problem
    target: fmpq | None = None
    search: SearchOptions = field(default_factory=SearchOptions)
    warnings: tuple[str, ...] = ()


def law_keys(kind: Any) -> dict[str, bool]:
    """The keys of a distribution or a process, and whether each is a list."""
    return {key.name: key.type is not fmpq for key in fields(kind)}
