"""Starts and failures, named in a few words."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from textwrap import shorten

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.problem import Problem, WayToFail
from bcverify.model.sets import Box, Piece
from bcverify.rules.failures import Group
from bcverify.show.notation import DIGITS, Notation, rounded

_LISTED = 6
_LONGEST = 60


def listed(items: Sequence[str], last: str = " and ", most: int = _LISTED) -> str:
    """The first few, if there are more than `most`."""
    if len(items) > most:
        shown = min(most, _LISTED) - 2
        return f"{', '.join(items[:shown])} {last.strip(' ,') or 'and'} {len(items) - shown:,} more"
    return last.join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def number(x: fmpq) -> str:
    return Notation(()).number(rounded(x))


def interval(side: Interval) -> str:
    ends = ((side.low, "-inf"), (side.high, "inf"))
    return f"[{', '.join(infinite if end is None else number(end) for end, infinite in ends)}]"


def within(name: str, side: Interval) -> str:
    if side.low is not None and side.high is None:
        return f"{name} >= {number(side.low)}"
    if side.high is not None and (side.low is None or side.is_point):
        return f"{name} {'=' if side.is_point else '<='} {number(side.high)}"
    return f"{name} in {interval(side)}"


def narrower(names: Sequence[str], box: Box, whole: Box) -> list[str]:
    """The sides of the box that say more than those of `whole`."""
    sides = zip(names, box, whole, strict=True)
    return [within(name, own) for name, own, wide in sides if own is not wide and not wide <= own]


def hull_of(pieces: Sequence[Piece]) -> Box:
    return tuple(reduce(or_, sides) for sides in zip(*(p.box for p in pieces), strict=True))


def _inequalities(problem: Problem, piece: Piece) -> Iterator[str]:
    n = Notation(problem.system.variables if piece.where else ())
    for g in piece.formulas:
        text = " ".join(n.formula(g, digits=DIGITS))
        yield f"{shorten(text, _LONGEST, placeholder=' ...')} >= 0"


def starts(part: Problem, whole: Problem) -> str:
    """What sets the starts of a part apart from the others."""
    said = narrower(whole.system.variables, hull_of(part.initial), hull_of(whole.initial))
    if len(part.initial) == 1 < len(whole.initial):
        said += _inequalities(part, part.initial[0])
    return f"the starts with {listed(said, ', ')}" if said else "the starts of one piece"


def way_to_fail(problem: Problem, way: WayToFail) -> str:
    names, state = problem.system.variables, problem.state
    if way.kind == "late":
        return "not arriving"
    if way.kind == "unsafe piece":
        piece = problem.unsafe[way.number]
        said = [*narrower(names, piece.box, state.box), *_inequalities(problem, piece)]
        return f"the unsafe states with {listed(said, ', ')}" if said else "the unsafe set"
    i, upper = divmod(way.number, 2)
    if i >= len(names):
        (text,) = _inequalities(problem, Piece((), (state.where[way.number - 2 * len(names)],)))
        return f"leaving the states with {text}"
    end = number((state.box[i].high if upper else state.box[i].low) or fmpq(0))
    return f"{names[i]} {'rising above' if upper else 'falling below'} {end}"


def failures(problem: Problem, group: Group) -> str:
    """The two faces of one variable are named together."""
    said, faces = [], set(group.faces)
    for way in group.ways:
        i, upper = divmod(way.number, 2)
        if way.kind != "face" or way.number ^ 1 not in faces or i >= len(problem.state.box):
            said.append(way_to_fail(problem, way))
        elif upper:
            said.append(f"{problem.system.variables[i]} leaving {interval(problem.state.box[i])}")
    return listed(said, " or ") or "no failure"
