"""The tree of modes for a piece: which guards to split on, which bands to use, and where to cut."""

from flint import fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.functions import DomainError, Undecided, smooth
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_MODES, LimitError, require_at_most
from bcverify.model.sets import Piece
from bcverify.model.system import System
from ...check.certificate import Band, Case, Split
from ...check.modes import Path, Unbanded, branches_of
from ..template import Fineness
from .fitting import near_best_fit, proved_fit
from .lumping import lump

_BITS = 16
_DEEPEST = 24
"""Cuts on one path that may go to showing that an argument stays in its domain."""


def case_tree(system: System, piece: Piece, fineness: Fineness) -> Case:
    """Raises `LimitError` if there are too many modes, or if a function has no band."""
    dynamics, leaves = branches_of(system), 0

    def grow(path: Path, errors: tuple[int, ...], cuts: int) -> Case:
        nonlocal leaves
        bands: list[Band] = []
        while True:
            try:
                branches = path.resolve(dynamics)
            except Undecided as doubt:
                guard = doubt.guard
                break
            except Unbanded as need:
                choice = _band_or_cut(system, path, need.call, fineness, cuts)
                if isinstance(choice, Formula):
                    guard, cuts = choice, cuts + 1
                    break
                if choice.values is None:
                    errors += (path.fresh,)
                path = path.banded(choice)
                bands.append(choice)
            else:
                leaves += 1
                require_at_most(leaves, MAX_MODES, "the number of modes of a piece")
                most = max(fineness.variables - len(system.variables), 1)
                return Case(tuple(bands), None, *lump(system, path, branches, errors, most))
        yes, no = (grow(path.side(guard, answer), errors, cuts) for answer in (True, False))
        return Case(tuple(bands), Split(guard, yes, no))

    return grow(Path.of(system, piece), (), 0)


def _band_or_cut(
    system: System, path: Path, call: Call, fineness: Fineness, cuts: int
) -> Band | Formula:
    z = call.arguments[0]
    exact = path.values(z)
    argument = exact.shortened(_BITS if _is_wide(exact) else 6 * _BITS)
    try:
        try:
            values = smooth(call, argument).span(argument)
        except DomainError:
            values = smooth(call, argument := exact).span(exact)
    except DomainError:
        values = Interval()
    if values.ends is None:
        return _halving(path, z, call, cuts)
    allowed = fineness.tolerance * max(map(abs, values.ends))
    # A function of constants or of disturbances alone is itself one.
    follows = argument.ends and any(
        i < len(system.variables) or i >= len(system.names) for i in z.variables
    )
    degree = 0
    if follows and _is_wide(argument):
        fits = ((d, near_best_fit(call, argument, d)) for d in range(fineness.degree + 1))
        close = (
            d for d, fit in fits if d and fit and fit[1] <= (allowed if d == 1 else allowed / 4)
        )
        degree = next(close, fineness.degree)
        fit = near_best_fit(call, argument, degree)
        if cuts < fineness.cuts and argument.ends and (fit is None or fit[1] > allowed):
            return z - sum(argument.ends, fmpq(0)) / 2
    p, epsilon = proved_fit(call, argument, degree) or ((), fmpq(0))
    epsilon = epsilon or fmpq(path.slides, 4**_BITS)  # in continuous time no band may be flat
    return Band(call, argument, p, epsilon, values.shortened(_BITS) if len(p) > 2 else None)


def _is_wide(interval: Interval) -> bool:
    """Whether it is more than the enclosure of a constant."""
    ends = interval.ends
    return ends is None or (ends[1] - ends[0]) * 2**12 > max(map(abs, ends))


def _halving(path: Path, z: Formula, call: Call, cuts: int) -> Formula:
    """A cut that tightens the enclosure of an argument, along each of its variables in turn."""
    sides = [
        (i, ends) for i in sorted(z.variables) if (ends := path.box[i].ends) and ends[0] < ends[1]
    ]
    if cuts >= _DEEPEST or not sides or z.degree < 2:
        raise LimitError(f"no band was found for {call.function} on the range of its argument")
    i, ends = sides[cuts % len(sides)]
    return Formula.atom(i) - sum(ends, fmpq(0)) / 2
