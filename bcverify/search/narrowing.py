"""When to apply the rule Region, and with which box."""

from collections.abc import Iterator
from functools import partial
from math import log

import numpy as np

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem, extent
from bcverify.model.sets import Box
from bcverify.model.traits import Trait
from bcverify.numeric.floats import Array, to_exact, to_float
from bcverify.rules import Region
from bcverify.search import settings
from bcverify.search.deferred import defer
from bcverify.search.derivation import apply_rule
from bcverify.search.finder import families_for
from bcverify.search.subproblem import Subproblem
from bcverify.search.survey import Survey


def add_regions(subproblem: Subproblem) -> None:
    """Provers with regions of their own where a method has them, and else the rule."""
    if not (survey := subproblem.survey):
        return
    problem = subproblem.problem
    chosen = [pair for pair in families_for(subproblem.context, problem) if pair[1]]
    for finder, families in chosen:
        subproblem.approaches += finder.regional_provers(subproblem, families)
    if any(finder.replaces_region_rule(problem, families) for finder, families in chosen):
        return
    forced, deterministic = Trait.BLOW_UP in problem.traits, problem.system.is_deterministic
    boxes = dict.fromkeys(one_region(problem, survey, width) for width in widths_for(problem))
    for i, box in enumerate(boxes):
        if gain := gain_of_region(problem, box):
            then = partial(apply_rule, subproblem, Region(box), forced=forced, survey=survey)
            estimate = settings.OVERHEAD * 3**i, gain
            defer(subproblem, "the rule region", estimate, then, may_prove_one=deterministic)


def gain_of_region(problem: Problem, box: Box) -> float:
    """The gain to expect of a region. With noise there is none, unless it cuts off much."""
    kept = min(map(kept_share, box, problem.state.box))
    limit = 0.999 if problem.system.is_deterministic else settings.NARROW
    return 0.0 if kept > limit else min(settings.GAINS["region"], 0.5 - log(kept + 1e-9))


def kept_share(side: Interval, whole: Interval) -> float:
    """How much of `whole` the side keeps."""
    own = (side & whole).ends
    if own is None or whole.ends is None or whole.is_point:
        return 1.0 if whole <= side else 0.0
    return to_float((own[1] - own[0]) / (whole.ends[1] - whole.ends[0]))


def widths_for(problem: Problem) -> tuple[float, ...]:
    return settings.DETERMINISTIC_WIDTHS if problem.system.is_deterministic else settings.WIDTHS


def one_region(problem: Problem, survey: Survey, width: float) -> Box:
    """A region for all times, which holds X0."""
    box = widened(problem, survey, *survey.whole, width)
    for piece in problem.initial:
        box = tuple(side | extent(piece, i) for i, side in enumerate(box))
    return box


@np.errstate(all="ignore")
def widened(problem: Problem, survey: Survey, low: Array, high: Array, width: float) -> Box:
    """A box around the runs. At the first width, it stops short of a switch that none threw."""
    box, deterministic = [], problem.system.is_deterministic
    switches = [s for f in problem.system.step for s in _switches(f)]
    for i, side in enumerate(problem.state.box):
        centre, spread = (low[i] + high[i]) / 2, (high[i] - low[i]) / 2
        # Runs without noise can all meet in a point.
        least = (survey.whole[1][i] - survey.whole[0][i]) / 2 or abs(centre) or 1.0
        spread = max(spread, least * (0.1 if deterministic or not spread else 1e-3))
        walls = [at for j, at in switches if j == i and width == widths_for(problem)[0]]
        ends = []
        for sign, end in ((-1, side.low), (1, side.high)):
            room = np.inf if end is None else sign * (to_float(end) - centre)
            clearance = 1 - 0.6 / width if deterministic else settings.CLEARANCE
            reach = min(width * spread, spread + clearance * (room - spread))
            wanted = 0.999 * min(width, settings.ROOMY) * spread
            roomy = reach > spread if deterministic else reach >= wanted
            if near := [d for at in walls if spread < (d := sign * (at - centre)) < reach]:
                room, reach, roomy = min(near), 0.99 * min(near), True
            fits = roomy and reach < room
            unit = to_exact(min(spread / 16, (room - reach) / 4), bits=1) if fits else None
            ends.append(unit and round(float(centre + sign * reach) / to_float(unit)) * unit)
        box.append(Interval() if i == problem.system.clock else Interval(*ends))
    return tuple(box)


def _switches(formula: Formula) -> Iterator[tuple[int, float]]:
    """Each variable and value at which the formula may jump."""
    for call in formula.nested_calls:
        guard = call.arguments[0] if call.function in ("if", "sign") else None
        if guard and guard.degree == 1 and len(guard.variables) == 1 and not guard.calls:
            (i,) = guard.variables
            yield i, to_float(-guard[()] / guard[((i, 1),)])
