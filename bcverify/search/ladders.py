"""From a spec's `search` block to climbs. Given values are all tried; other keys are climbed."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product

from flint import fmpq

from bcverify.families import FAMILIES
from bcverify.families.scheme import ONE, Family, Shape
from bcverify.model.problem import Horizon, Problem
from bcverify.proof.certificate import Rejected
from bcverify.proof.checker import scheme_of
from bcverify.search.climb import Climb, Position
from bcverify.search.result import Candidate
from bcverify.spec.contents import Multipliers, Spec
from bcverify.spec.errors import InputError

DEGREES = tuple(range(2, 22, 2))
ELLS = (1, 2, 3, 5, 8, 13, 21, 34)
SHORT_HORIZON = 100
"""Up to this horizon, the ladder for ℓ ends in a fully time-varying certificate."""
BETAS = {
    "kibc2": (ONE, fmpq(1, 4), fmpq(1, 16), fmpq(1, 128), fmpq(4)),
    "invariant": (fmpq(9, 10), fmpq(99, 100), fmpq(1, 2), fmpq(999, 1000)),
}
_CHEAP_COVER = 3.0
"""A cover of X \\ Xu asks less than X does. It is used if it adds at most this many seconds."""

Seconds = Callable[[Candidate], float]


def climbs(spec: Spec, solver: str, seconds: Seconds) -> list[Climb]:
    options, found, faults = spec.search, [], []
    for name in options.family or _default_families(spec):
        family = FAMILIES[name]
        given = [
            (getattr(options, key) if key in (*family.keys, "degree", "cover") else ()) or (None,)
            for key in ("degree", "ell", "k", "alpha", "beta", "cover")
        ]
        for values in product(*given):
            try:
                found.append(_climb(spec.problem, family, solver, seconds, *values))
            except Rejected as error:
                faults.append(str(error))
    if not found:
        raise InputError(spec.source, "search", faults[0])
    return found


def _default_families(spec: Spec) -> Iterator[str]:
    problem, options = spec.problem, spec.search
    if options.alpha or options.ell == (0,):
        yield "kibc2" if options.beta else "kibc1" if options.k else "ibc"
        return
    yield "chain"
    if problem.system.is_deterministic and not options.k:
        yield "invariant"
    meets = (a & b for a in problem.initial for b in problem.unsafe)
    if any(not piece.box_is_empty and not all(i.ends for i in piece.box) for piece in meets):
        yield "ibc"  # it needs no witness that two unbounded sets are disjoint


def _ells(horizon: Horizon) -> Sequence[int]:
    if horizon is None or horizon > SHORT_HORIZON:
        return ELLS
    return sorted({1, *(ell for ell in (4, 16) if 4 * ell <= horizon), max(int(horizon), 1)})


def _spread(values: Multipliers, count: int) -> Multipliers:
    return values * count if len(values) == 1 else values


def _climb(
    problem: Problem,
    family: Family,
    solver: str,
    seconds: Seconds,
    degree: int | None,
    ell: int | None,
    k: int | None,
    alpha: Multipliers | None,
    beta: Multipliers | None,
    cover: str | None,
) -> Climb:
    """Raises `Rejected` when the given values do not fit the family."""
    if ell is None and alpha and len(alpha) > 1:
        ell = len(alpha)
    if k is None and beta and len(beta) > 1:
        k = len(beta) + 1
    degrees = DEGREES if degree is None else (degree,)
    ells = (0,) if "ell" not in family.keys else _ells(problem.horizon) if ell is None else (ell,)
    if "k" not in family.keys or k is not None:
        ks: Sequence[int] = (1 if k is None else k,)
    elif family.name == "chain":
        ks = (1, 2, 3) if degree is None or ell is None else (1,)
    else:
        ks = (2, 3)
    betas = [beta] if beta else [(value,) for value in BETAS.get(family.name, (ONE,))]
    variants = list(product(ks, betas))

    @cache
    def candidate(position: Position) -> Candidate:
        own_ell, (own_k, own_beta) = ells[position.ell], variants[position.variant]
        if k is None and family.name == "chain" and own_ell >= (problem.horizon or own_ell + 1):
            own_k = 1  # there is no cycle
        counts = family.counts(own_ell, own_k)
        alphas = _spread(alpha or (ONE,), counts["alpha"])
        if family.name == "kibc1" and alphas and not alpha:
            alphas = (*alphas[:-1], fmpq(1, own_k))
        shape = Shape(own_ell, own_k, alphas, _spread(own_beta, counts["beta"]))
        if not any(position):
            scheme_of(problem, family.name, shape)
        covering = partial(Candidate, family.name, degrees[position.degree], shape, solver=solver)
        if cover is not None:
            return covering(cover == "safe")
        return covering(seconds(covering(True)) <= seconds(covering(False)) + _CHEAP_COVER)

    candidate(Position(0, 0, 0))
    sizes = Position(len(degrees), len(ells), len(variants))
    return Climb(candidate, sizes, 1 if ells is ELLS else len(ells), sweeps=len(betas) > 1)
