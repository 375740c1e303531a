"""Problems whose runs stay on whole numbers, and their exact risks by backward induction."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

from bcverify.spec.reader import parse_spec, spec_from_data


def stated(text):
    return parse_spec(text, "test").problem


def _exact(x):
    return int(x) if x.q == 1 else Fraction(str(x))


def _function(terms):
    terms = [(_exact(c), factors) for factors, c in terms]
    return lambda at: sum(c * prod(at[i] ** k for i, k in factors) for c, factors in terms)


def _constraints(piece):
    """As the format numbers them: the lower and the upper face of each variable, then the rest."""
    found = []
    for i, side in enumerate(piece.box):
        for sign, end in ((1, side.low), (-1, side.high)):
            terms = [] if end is None else [([(i, 1)], 0 * end + sign), ([], -sign * end)]
            found.append(_function(terms))
    for g in piece.where:
        powers = ([*enumerate(map(int, a))] for a in g.monoms())
        found.append(_function(zip(powers, g.coeffs(), strict=True)))
    return found


def _union(pieces):
    own = list(map(_constraints, pieces))
    return cache(lambda x: any(all(g(x) >= 0 for g in some) for some in own))


def _points(box):
    return list(product(*(range(int(s.low.ceil()), int(s.high.floor()) + 1) for s in box)))


def true_risk(problem):
    """From the worst start, against disturbances that take whole values."""
    system, walls = problem.system, _constraints(problem.state)
    faces = range(len(walls)) if problem.faces is None else problem.faces
    fatal = [walls[i] for i in faces if problem.on_exit == "unsafe"]
    inside, unsafe, goal = map(_union, ([problem.state], problem.unsafe, problem.goal))
    dynamics = [_function(f.terms.items()) for f in system.dynamics]
    laws = (
        zip(map(int, w.distribution.values), map(_exact, w.distribution.probabilities), strict=True)
        for w in system.noise
    )
    draws = [([w for w, _ in own], float(prod(p for _, p in own))) for own in product(*laws)]
    choices = _points([side for _, side in system.disturbances])

    @cache
    def moves(x):
        return [[(p, tuple(f((*x, *w, *d)) for f in dynamics)) for w, p in draws] for d in choices]

    @cache
    def risk(x, left):
        if unsafe(x) or any(g(x) < 0 for g in fatal):
            return 1.0
        if goal(x) or not inside(x):
            return 0.0
        if not left:
            return float(problem.must_arrive)
        return max(sum(p * risk(y, left - 1) for p, y in own) for own in moves(x))

    starts = (x for p in problem.initial for x in filter(_union([p]), _points(p.box)))
    return max((risk(x, problem.horizon) for x in starts), default=0.0)


def random_problem(rng):
    """Two states. A piece often names one of them alone, and may reach outside the state set."""

    def piece():
        name, low = rng.choice("xxy"), rng.choice([-4, -3, -2, 2, 2, 3])
        sides = {name: [low, low + rng.choice([0, 1])]}
        return sides | rng.choice([{}, {}, {}, {"where": "x + y >= 0"}, {"y": [-1, 0]}])

    def noise(*values):
        return {"distribution": "discrete", "values": values, "probabilities": [0.1, 0.7, 0.2]}

    state = {"x": [-3, 3], "y": [-2, 2]} | rng.choice(
        [{}, {}, {"where": ["x - y <= 3", "x^2 <= 8"]}]
    )
    goal = [piece() for _ in range(rng.choice([0, 0, 1, 2]))]
    sets = {
        "state": state,
        "initial": [
            {"x": [-1, rng.choice([-1, 0])], "y": 0},
            {"x": rng.choice([0, 1]), "y": [0, 1]},
        ],
        "unsafe": [piece() for _ in range(rng.choice([1, 2, 3]))],
    }
    if goal:
        sets["goal"] = [rng.choice([{"x": [1, 2]}, {"x": [0, 1]}, {"y": [0, 1]}]), *goal[1:]]
    spec = {
        "dynamics": {
            "x": rng.choice(["x + v", "x + v + w", "x + v*y", "v + y", "x + v*d", "v - x"]),
            "y": rng.choice(["y + w", "w", "w - y", "y + v", "w*x"]),
        },
        "noise": {"v": noise(-1, 0, 1), "w": noise(-2, 0, 1)},
        "sets": sets,
        "horizon": rng.randrange(4),
        "on_exit": "unsafe" if goal else rng.choice(["stop", "unsafe"]),
    }
    disturbed = {"disturbances": {"d": [0, 1]}} if "d" in spec["dynamics"]["x"] else {}
    return spec_from_data(spec | disturbed, "test").problem
