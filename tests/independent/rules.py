"""The section "Rules" of the format page. Each gives its parts, and how their risks combine."""

from dataclasses import replace as changed
from math import floor, inf

from tests.independent import intervals
from tests.independent.algebra import number, require, variable
from tests.independent.chances import tail
from tests.independent.formulas import replace, variables_in
from tests.independent.noise import Entry, marginals
from tests.independent.ranges import extent
from tests.independent.regions import Piece, empty, faces_of, meet, narrowed, read_box
from tests.independent.system import System


def starts(problem, cut):
    if cut is None:
        return [problem._replace(initial=[piece]) for piece in problem.initial], max
    x, value, parts = cut[0], number(cut[1]), []
    require(x in problem.state.box, "the variable of a cut")
    low, high = (floor(value), floor(value) + 1) if x in problem.system.whole else (value, value)
    for side in ((-inf, low), (high, inf)):
        pieces = [narrowed(p, x, *intervals.meet(p.box[x], side)) for p in problem.initial]
        pieces = [piece for piece in pieces if not intervals.empty(piece.box[x])]
        require(pieces, "a cut misses the initial set")
        parts.append(problem._replace(initial=pieces))
    return parts, max


def failures(problem, groups):
    named = {key: {i for group in groups for i in group[key]} for key in ("unsafe", "faces")}
    require(named["unsafe"] == set(range(len(problem.unsafe))), "the groups' unsafe pieces")
    require(named["faces"] == set(problem.faces), "the groups' faces")
    require(any(group["late"] for group in groups) == problem.must_arrive, "the groups' lateness")

    def part(unsafe, faces, late):
        others = [piece for i, piece in enumerate(problem.unsafe) if late and i not in unsafe]
        own, goal = [problem.unsafe[i] for i in unsafe], problem.goal + others
        return problem._replace(unsafe=own, faces=faces, must_arrive=late, goal=goal)

    return [part(**group) for group in groups], sum


def region(problem, sides):
    box = read_box(sides, problem.n)
    spans = ((extent(piece, x), side) for piece in problem.initial for x, side in box.box.items())
    require(all(intervals.within(*pair) for pair in spans), "the region misses a start")
    old, new = problem.state, meet(problem.state, box)
    clock = problem.system.clock
    require(old.box.get(clock) == new.box.get(clock), "the region narrows the clock")
    moved = {2 * x + end for x in old.box for end in (0, 1) if old.box[x][end] != new.box[x][end]}
    part = problem._replace(
        state=new,
        initial=[meet(piece, box) for piece in problem.initial],
        on_exit="unsafe",
        faces=sorted(moved.union(problem.faces)),
    )
    return [part._replace(unsafe=[p for p in part.unsafe if not empty(meet(p, part.fence))])], sum


def renumbered(formulas, order):
    values = {old: variable(new) for new, old in enumerate(order)}
    return [replace(formula, values) for formula in formulas]


def projected_system(problem, keep):
    system = problem.system
    dynamics = [system.dynamics[x] for x in keep]
    used = variables_in(*dynamics) - set(keep)

    def first_use(*numbers):
        uses = ((j, i) for j, f in enumerate(dynamics) for i in variables_in(f) if i in numbers)
        return min(uses, default=(-1, -1))

    entries = sorted(system.entries, key=lambda pair: first_use(*pair[1]))
    drawn = [i for _, numbers in entries for i in numbers if i in used]
    others = sorted(used - system.laws.keys(), key=first_use)
    noise = []
    for entry, numbers in entries:
        rows = [j for j, i in enumerate(numbers) if i in used]
        if rows and entry.kind == "correlated":
            mean, matrix = entry.parameters["mean"], entry.parameters["covariance"]
            own = [[matrix[i][j] for j in rows] for i in rows]
            entry = Entry(entry.kind, {"mean": [mean[i] for i in rows], "covariance": own})
        noise += [entry] if rows else []
    ranges = [extent(problem.state, i) if i < problem.n else system.ranges[i] for i in others]
    whole = frozenset(j for j, x in enumerate(keep) if x in system.whole)
    clock = keep.index(system.clock) if system.clock in keep else None
    dynamics = renumbered(dynamics, keep + drawn + others)
    return System(dynamics, noise, ranges, system.continuous, whole, clock).pruned()


def projection(problem, keep):
    state, kept = problem.state, set(keep)
    require(len(kept) == len(keep) and kept <= state.box.keys(), "keep")
    require(own := [x for x in keep if x != problem.system.clock], "keep")
    keep = own + [x for x in keep if x not in own]

    def project(piece, shadow=False):
        box = {i: extent(piece, x) if shadow else piece.box[x] for i, x in enumerate(keep)}
        return Piece(box, renumbered([g for g in piece.where if g.names() <= kept], keep))

    def survives(piece):
        free = all(intervals.within(state.box[x], piece.box[x]) for x in state.box.keys() - kept)
        return free and all(g.names() <= kept for g in piece.where)

    goal = [project(piece) for piece in problem.goal if survives(piece)]
    require(len(goal) == len(problem.goal) or not problem.must_arrive, "the goal is dropped")
    old_faces = [2 * x + end for x in keep for end in (0, 1)]
    old_faces += [i for i, g in enumerate(state.where, 2 * problem.n) if g.names() <= kept]
    require(set(problem.faces) <= set(old_faces), "a failing face is dropped")
    part = problem._replace(
        system=projected_system(problem, keep),
        state=project(state),
        initial=[project(piece, shadow=True) for piece in problem.initial],
        unsafe=[project(piece, shadow=True) for piece in problem.unsafe],
        goal=goal,
        faces=[i for i in faces_of(project(state)) if old_faces[i] in problem.faces],
    )
    return [part], sum


def confinement(problem, pairs):
    system, given = problem.system, {i: intervals.read(ends) for i, ends in pairs}
    require(len(given) == len(pairs) and given.keys() <= system.laws.keys(), "confined variables")
    require(not any(map(intervals.empty, given.values())), "an empty interval")
    noise, tails = [], 0
    for entry, numbers in system.entries:
        if given.keys().isdisjoint(numbers):
            noise.append(entry)
            continue
        require(given.keys() >= set(numbers), "correlated noise is confined in part")
        tails += sum(map(tail, marginals(entry), (given[i] for i in numbers)))
    require(problem.horizon is not None or tails == 0, "a tail over unbounded time")
    order = [i for i in range(system.size) if i not in given] + list(given)
    ranges = [*system.disturbances, *given.values()]
    dynamics = renumbered(system.dynamics, order)
    confined = changed(system, dynamics=dynamics, noise=noise, disturbances=ranges)
    part = problem._replace(system=confined.pruned())
    return [part], lambda risks: sum(risks) + (problem.horizon or 0) * tails


RULES = {
    "starts": (starts, "cut"),
    "failures": (failures, "groups"),
    "region": (region, "box"),
    "projection": (projection, "keep"),
    "confinement": (confinement, "intervals"),
}
