"""Which failures go together, and which variables each group needs."""

from collections.abc import Iterator

from bcverify.model.formula import Formula, variables_of
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.numeric.floats import to_float
from bcverify.rules.failures import Group

_STRONG = 0.4
"""Neighbours that act at least this strongly, beside the strongest, are added together."""


def named_by(problem: Problem, piece: Piece) -> frozenset[int]:
    sides = enumerate(zip(problem.state.box, piece.box, strict=True))
    bounded = frozenset(i for i, (whole, own) in sides if whole is not own and not whole <= own)
    return bounded.union(*(g.variables for g in piece.formulas))


def groups_of(problem: Problem) -> dict[frozenset[int], Group]:
    """The unsafe pieces and failing faces, by the variables that they name."""
    n = len(problem.state.box)
    found: dict[frozenset[int], Group] = {}
    ways: list[tuple[frozenset[int], Group]] = [
        (named_by(problem, piece), Group(unsafe=(i,))) for i, piece in enumerate(problem.unsafe)
    ]
    for face in problem.failing_faces:
        names = {face // 2} if face < 2 * n else problem.state.formulas[face - 2 * n].variables
        ways.append((frozenset(names), Group(faces=(face,))))
    for names, way in ways:
        known = found.get(names, Group())
        found[names] = Group(known.unsafe + way.unsafe, known.faces + way.faces)
    return found


def neighbourhoods(problem: Problem, named: frozenset[int]) -> Iterator[tuple[int, ...]]:
    """Ever larger sets of variables to keep, until nothing else acts on them.

    Each adds the strongest neighbours, and from the fourth on ever more layers of them. A
    variable that sums up others brings them along: as disturbances they would make it drift.
    """
    kept, round_ = sorted(named), 0
    while kept:
        yield tuple(kept)
        before, round_ = len(kept), round_ + 1
        for _ in range(2 ** max(round_ - 2, 0)):
            pulls = _pulls(problem, kept)
            least = _STRONG * max(pulls.values(), default=0.0) * (round_ < 3)
            kept += [i for i in pulls if pulls[i] >= least]
        undamped = [i for i in kept[before:] if problem.system.dynamics[i][((i, 1),)] == 1]
        kept += [j for j in _pulls(problem, undamped) if j not in kept]
        if len(kept) == before:
            return


def _pulls(problem: Problem, kept: list[int]) -> dict[int, float]:
    """How far each other variable can move the kept ones, as a share of their intervals.

    They come in an order that depends on the ties between them, so that equal parts look equal.
    """
    system, inside = problem.system, set(kept)
    pulls: dict[int, float] = {}
    for i in kept:
        weights = _weights(system, system.dynamics[i])
        for j, weight in sorted(weights.items(), key=lambda pair: (-pair[1], pair[0])):
            if j not in inside:
                pull = weight * _width(problem, j) / _width(problem, i)
                pulls[j] = max(pulls.get(j, 0.0), pull)
    return pulls


def _weights(system: System, formula: Formula) -> dict[int, float]:
    """The sizes of the coefficients of the terms that name each state variable."""
    weights: dict[int, float] = {}
    for monomial, c in formula.terms.items():
        for i in {i for a, _ in monomial for i in variables_of(a)}:
            if i < len(system.variables):
                weights[i] = weights.get(i, 0.0) + abs(to_float(c))
    return weights


def _width(problem: Problem, i: int) -> float:
    ends = problem.state.box[i].ends
    return (to_float(ends[1] - ends[0]) if ends else 1e30) or 1.0
