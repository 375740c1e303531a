"""The modes of a certificate: guards, bands around functions, and lumped variables."""

from collections.abc import Iterator, Sequence
from itertools import count

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.show.notation import Abridged, Chunks, Notation, rounded
from bcverify.show.section import Section
from ..check.certificate import Band, Case

_DIGITS = 6
_MOST_LINES = 40
_HEADING = (
    f"Modes, to {_DIGITS} digits (a step's conditions hold in each, for all that its bands allow)"
)


def modes_section(
    system: System, trees: Sequence[tuple[Piece, Case]], n: Notation, everything: bool
) -> Section:
    names, rows = [*map(n.variable, system.names)], []
    for piece, tree in trees:
        rows.append([n.words("on"), *n.constraints(piece)])
        for depth, (first, *rest) in _case(tree, names, n, count(), 1):
            rows.append([n.indent * depth + first, *rest])
    if len(rows) > _MOST_LINES and not everything:
        rows[_MOST_LINES - 1 :] = [[n.gap(len(rows) - _MOST_LINES + 1)]]
    return Section(_HEADING, rows)


def _case(
    case: Case, names: list[str], n: Notation, modes: Iterator[int], depth: int
) -> Iterator[tuple[int, Chunks]]:
    """Each band and each lump adds a variable to `names`."""
    for band in case.bands:
        names = [*names, _fresh(names, n)]
        yield depth, _band(band, names, n)
    if case.split:
        *terms, last = n.formula(case.split.guard, names, _DIGITS)
        for sign, side in ((n.at_least, case.split.yes), (n.at_most, case.split.no)):
            yield depth, [n.words("where"), *terms, f"{last} {sign} 0:"]
            yield from _case(side, names, n, modes, depth + 1)
        return
    for lump in case.lumps:
        *terms, last = n.formula(lump.form, names, _DIGITS)
        names = [*names, _fresh(names, n)]
        free = [n.words("any value with"), n.interval(names[-1], _short(lump.values))]
        yield depth, [names[-1], n.words("stands for"), *terms, f"{last}:", *free]
    yield depth, [n.words(f"mode {next(modes)}")]


def _fresh(names: Sequence[str], n: Notation) -> str:
    return next(name for i in count(1) if (name := n.variable(f"a_{i}")) not in names)


def _short(side: Interval) -> Interval:
    return Interval(*(None if x is None else rounded(x, _DIGITS) for x in (side.low, side.high)))


def _band(band: Band, names: Sequence[str], n: Notation) -> Chunks:
    call, new = " ".join(n.formula(Formula.atom(band.call), names, _DIGITS)), names[-1]
    z = Abridged(names, n, _DIGITS).base(band.call.arguments[0])
    powers = [[], [z], *([n.power(z, k)] for k in range(2, len(band.p)))]
    terms = [(rounded(c, _DIGITS), own) for c, own in zip(band.p, powers, strict=False)][::-1]
    epsilon = rounded(band.epsilon, _DIGITS, up=True)
    where = [f"{n.words('for')} {n.interval(z, _short(band.argument))}"]
    if not band.call.variables or band.argument == Interval():
        where = []
    if band.values is None:
        *chunks, last = n.total([*terms, (epsilon, [new])])
        return [f"{call} =", *chunks, last + n.comma, f"{n.size(new)} {n.at_most} 1", *where]
    return [
        f"{new} = {call}",
        n.words("is within"),
        n.number(epsilon),
        n.words("of"),
        *n.total(terms),
        *where,
    ]
