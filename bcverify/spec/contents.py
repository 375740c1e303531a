"""What a spec says, once it has been read."""

from dataclasses import dataclass, field

from flint import fmpq

from bcverify.model.problem import Problem

Multipliers = tuple[fmpq, ...]
"""One choice of α or β: a single value for every index, or one value per index."""


@dataclass(frozen=True)
class SearchOptions:
    """The values to try for each key. An empty tuple leaves that key to the search.

    `cover` is "state" (conditions over all of X) or "safe" (over a cover of X \\ Xu).
    """

    family: tuple[str, ...] = ()
    degree: tuple[int, ...] = ()
    ell: tuple[int, ...] = ()
    k: tuple[int, ...] = ()
    alpha: tuple[Multipliers, ...] = ()
    beta: tuple[Multipliers, ...] = ()
    cover: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spec:
    """`source` names the file for messages."""

    name: str
    source: str
    problem: Problem
    target: fmpq | None = None
    search: SearchOptions = field(default_factory=SearchOptions)
