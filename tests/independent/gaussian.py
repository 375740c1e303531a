"""The section "The family `gaussian`" of the format page: hazards and their charges."""

from functools import cache
from math import inf

from tests.independent import intervals
from tests.independent.algebra import number, read_terms, require, variable
from tests.independent.chances import crossing, mp, normal_in, real
from tests.independent.linear import Linear
from tests.independent.problem import require_covered
from tests.independent.ranges import values_on
from tests.independent.regions import Piece, empty, faces_of, meet, narrowed, read_box, space


def beyond(piece, face):
    n, (x, upper) = len(piece.box), divmod(face, 2)
    if x >= n:
        return Piece(space(n).box, [-piece.where[face - 2 * n]])
    low, high = piece.box[x]
    return narrowed(space(n), x, *((high, inf) if upper else (-inf, low)))


def hazards(problem, arrival):
    """Each with its first time."""
    for piece in problem.unsafe:
        yield piece, int(all(empty(meet(piece, start)) for start in problem.initial))
    for face in problem.faces:
        yield beyond(problem.state, face), int(face < 2 * problem.n)
    if arrival:
        goal = problem.goal[arrival[0]]
        yield from ((beyond(goal, face), arrival[1]) for face in faces_of(goal))


def replacements(hazard, way):
    """What is charged for a hazard: pairs of a piece and directions."""
    if way.get("clear") is None:
        directions = [read_terms(terms) for terms in way["directions"]]
        linear = (a.degree() == 1 and not a.constant() for a in directions)
        states = (a.names() <= hazard.box.keys() for a in directions)
        require(all(linear) and all(states), "directions")
        return [(hazard, directions)]
    clear = read_box(way["clear"], len(hazard.box))
    both = Piece(meet(hazard, clear).box, [])
    require(empty(both) or any(values_on(both, g)[1] < 0 for g in hazard.where), "clear")
    return [(beyond(clear, face), [variable(face // 2)]) for face in faces_of(clear)]


def chance_in(interval, moment):
    low, high = intervals.add(interval, intervals.negate(moment.push))
    least, most = moment.start
    if intervals.bounded((low, high)):
        mean = min(max((low + high) / 2, least), most)
    else:
        mean = most if high == inf else least
    if abs(mean) == inf or (low, high) == intervals.LINE:
        return mp.mpf(1)
    return normal_in(low - mean, high - mean, moment.variance)


def chance_of_crossing(level, before, now):
    plain = chance_in((level, inf), now)
    gaps = [level - moment.start[1] - moment.push[1] for moment in (before, now)]
    if min(before.variance[0], now.variance[0], now.covariance) <= 0 or -inf in gaps:
        return plain
    first, second = (
        [real(gap) / mp.sqrt(real(variance)) for variance in moment.variance]
        for gap, moment in zip(gaps, (before, now), strict=True)
    )
    if max(map(abs, first + second)) > 1000:
        return plain
    correlation = real(now.covariance) / mp.sqrt(real(before.variance[1] * now.variance[1]))
    return min(plain, crossing(max(first), min(second), correlation))


def charge(hazard, directions, first, crossings, moments, steps, last):
    spans = {a: values_on(hazard, a) for a in directions}
    if empty(hazard) or any(map(intervals.empty, spans.values())):
        return 0
    if not directions:
        return 1
    # Times from steps + 2 on are all alike, and so are the times before them.
    counts = dict.fromkeys(range(first, min(last, steps + 1) + 1), 1)
    if last >= steps + 2:
        counts[steps + 2] = last - max(first, steps + 2) + 1

    def at(a, t):
        return moments(a)[min(t, steps + 1)]

    def add_up(chance):
        return mp.fsum(count * chance(t) for t, count in counts.items())

    def first_crossings(a, level):
        return add_up(
            lambda t: (
                chance_in((level, inf), at(a, t))
                if t < 2
                else chance_of_crossing(level, at(a, t - 1), at(a, t))
            )
        )

    sums = [add_up(lambda t: min(chance_in(span, at(a, t)) for a, span in spans.items()))]
    if crossings and first <= 1:
        sides = [side for a, (low, high) in spans.items() for side in ((a, low), (-a, -high))]
        sums += [first_crossings(a, level) for a, level in sides if level > -inf]
    return min(sums)


def sum_of_tails(problem, leaf):
    arrival, steps, last = leaf.get("arrival"), leaf["steps"], problem.horizon
    require(bool(arrival) == problem.must_arrive, "arrival")
    if arrival:
        require(0 <= arrival[0] < len(problem.goal) and arrival[1] <= last, "arrival")
        last = arrival[1]
    found = list(hazards(problem, arrival))
    require(0 <= steps <= last and len(found) == len(leaf["ways"]), "steps and ways")
    parts = [
        (*part, first, way["crossings"])
        for (hazard, first), way in zip(found, leaf["ways"], strict=True)
        for part in replacements(hazard, way)
    ]
    linear = Linear(problem.system, steps, last)

    def from_start(start):
        moments = cache(lambda a: linear.moments(a, start))
        return mp.fsum(charge(*part, moments, steps, last) for part in parts)

    return max(map(from_start, problem.initial))


def check_gaussian(problem, leaf):
    require_covered(problem, "gaussian", is_family=True)
    risk = number(leaf["risk"])
    require(sum_of_tails(problem, leaf) <= real(risk), "the tails add up to more")
    return 0 if risk < 1 and not problem.system.kinds else min(risk, 1)
