"""Starts, failures and certificates, named in a few words."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from textwrap import shorten

from flint import fmpq

from bcverify.families import GAUSSIAN
from bcverify.families.gaussian.tails import Tails, hazards
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from bcverify.proof.tree import Leaf
from bcverify.rules.failures import Group
from bcverify.show.notation import DIGITS, Notation, rounded
from bcverify.sos.candidate import Candidate

_LISTED = 6
_LONGEST = 60


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], last: str = " and ", most: int = _LISTED) -> str:
    """The first few, if there are more than `most`."""
    if len(items) > most:
        shown = min(most, _LISTED) - 2
        return f"{', '.join(items[:shown])} {last.strip(' ,') or 'and'} {len(items) - shown:,} more"
    return last.join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def title(leaf: Leaf) -> str:
    if isinstance(leaf, Tails):
        return GAUSSIAN
    regions = tuple(leaf.cover.regions.values())
    return str(Candidate(leaf.family, leaf.degree, leaf.shape, False, regions=regions))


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


def _unsafe(problem: Problem, piece: Piece) -> str:
    said = narrower(problem.system.variables, piece.box, problem.state.box)
    said += _inequalities(problem, piece)
    return f"the unsafe states with {listed(said, ', ')}" if said else "the unsafe set"


def _face(problem: Problem, face: int) -> str:
    (i, upper), state = divmod(face, 2), problem.state
    if i >= len(state.box):
        (text,) = _inequalities(problem, Piece((), (state.where[face - 2 * len(state.box)],)))
        return f"leaving the states with {text}"
    end = number((state.box[i].high if upper else state.box[i].low) or fmpq(0))
    return f"{problem.system.variables[i]} {'rising above' if upper else 'falling below'} {end}"


def failures(problem: Problem, group: Group) -> str:
    ways, faces = [_unsafe(problem, problem.unsafe[i]) for i in group.unsafe], set(group.faces)
    for face in group.faces:
        if face ^ 1 not in faces or (i := face // 2) >= len(problem.state.box):
            ways.append(_face(problem, face))
        elif face % 2:
            ways.append(f"{problem.system.variables[i]} leaving {interval(problem.state.box[i])}")
    return listed(["not arriving"] * group.late + ways, " or ") or "no failure"


def hazard_name(problem: Problem, tails: Tails, i: int) -> str:
    """That of a term in a sum of tails."""
    if i < len(problem.unsafe):
        return _unsafe(problem, problem.unsafe[i])
    if i - len(problem.unsafe) < len(problem.failing_faces) or not tails.arrival:
        return _face(problem, problem.failing_faces[i - len(problem.unsafe)])
    beyond = list(hazards(problem, tails.arrival))[i].sides.items()
    where = "".join(f" with {within(problem.system.variables[j], side)}" for j, side in beyond)
    return f"missing the goal at step {tails.arrival[1]}{where}"
