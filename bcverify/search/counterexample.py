"""Look for a start or a run that surely fails. Floats propose it, and the checker proves it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.limits import MAX_RUN_WORK, LimitError
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem, extent, values_on
from bcverify.model.sets import Box, Piece
from bcverify.numeric.floats import Array, Mask, exact_point, float_ends, to_float
from bcverify.numeric.pieces import FloatPiece, Rounding, frame_at
from bcverify.numeric.snapping import clipped, decimals_near, fractions_near
from bcverify.proof.refutation import Counterexample, failing_steps, step_cost
from bcverify.simulation.effort import Effort
from bcverify.simulation.pilot import worst_start
from bcverify.simulation.runs import Runs
from bcverify.simulation.simulator import Simulator

_SECONDS = 0.5
"""The nominal time for which runs are followed if they never settle."""
_FIRST_STEPS, _STARTS = 16, 256
_NEAR_MISS = 0.1
"""A pilot looks closer if the nearest run misses by less than this share of how runs differ."""
_BITS = (64, 256, 1_024, 4_096)
"""Intervals widen at each step of a rotation or a chaotic map, so a long run needs more bits."""
_GRAZE, _SLACK = 1e-9, 2
"""A run that fails by less than this may owe it to rounding, and truly fail a few steps later."""
_FEW_STATES = 100
_SAMPLES, _NUMBERS = 256, 4_096
"""Points in a round of the search, unless they would hold more than this many numbers."""
_SPREADS = [2 * 0.7**i for i in range(60)]
_MOST_NARROWED = 16
_MOST_PAIRS, _MOST_SEARCHED = 1_000, 24
"""Of the pairs of pieces that intervals cannot part: those tried at one point, and searched."""
_TOUCHING = 1e-6


def find_counterexample(problem: Problem) -> Counterexample | None:
    """One that `check_refutation` accepts."""
    if problem.enclosed or problem.rounded:
        return None
    with suppress(LimitError):
        if start := failing_start(problem):
            return Counterexample(start)
        system = problem.system
        can_run = system.is_deterministic and not system.continuous and not system.inputs
        if can_run and problem.ways_to_fail:
            return _failing_run(problem)
    return None


def _failing_run(problem: Problem) -> Counterexample | None:
    if not (most := MAX_RUN_WORK // step_cost(problem, _BITS[0])):
        return None
    simulator = Simulator(problem)
    last = int(min(most, simulator.horizon, max(_SECONDS / simulator.motion.cost.seconds(1), 1)))
    work = MAX_RUN_WORK
    for start, corner, steps in _suspects(simulator, last):
        if not (found := _shortest(simulator, start, corner, min(2 * steps + _SLACK, last))):
            continue
        run, clear = found
        run = replace(run, step=min(run.step + _SLACK, last))
        for bits in _BITS if clear else _BITS[:1]:
            if (cost := run.step * step_cost(problem, bits)) > work:
                break
            work -= cost
            for step in failing_steps(problem, replace(run, bits=bits)):
                return replace(run, step=step, bits=bits)
    return None


def _suspects(simulator: Simulator, last: int) -> Iterator[tuple[Array, int, float]]:
    """Starts that fail in floating point, each with the corner at which the disturbances are held
    and its steps: the plainest among many, and then one that a pilot closes in on."""
    rng, count = np.random.default_rng(0), simulator.motion.cost.break_even
    corners = np.arange(simulator.adversary.corners.shape[1])
    points = np.hstack(simulator.starts(rng, min(_STARTS, count) // len(corners)))
    if not points.size:
        return
    starts, held = points.repeat(len(corners), axis=1), np.tile(corners, points.shape[1])
    runs = simulator.launch(starts, strategies=held, watched=True)
    _follow_while_they_may_fail(simulator, runs, last)
    order = np.lexsort((runs.clock, ~_is_clear(simulator, runs)))
    for i in order[simulator.failures(runs)[order]][:1]:
        yield starts[:, i], int(held[i]), runs.clock[i]
    if -runs.nearness.max() < np.ptp(runs.nearness.clip(min=-1e300)) * _NEAR_MISS:
        effort = Effort(1, min(2 * _FIRST_STEPS, last), last, count, rounds=3)
        worst = worst_start(simulator, rng, effort, strategies=corners)
        if worst.run and simulator.failures(run := worst.run[0])[0]:
            yield worst.start, worst.strategy, run.clock[0]


@np.errstate(all="ignore")
def _follow_while_they_may_fail(simulator: Simulator, runs: Runs, last: int) -> None:
    """Double their time until no run speeds up, or could fail by the `last` step at its pace."""
    rng, due = np.random.default_rng(0), simulator.problem.must_arrive and last == simulator.horizon
    half = last if due else min(_FIRST_STEPS, last)
    simulator.follow(rng, runs, [half])
    while half < last and not _is_clear(simulator, runs).any():
        before = runs.high - runs.low
        simulator.follow(rng, runs, [min(2 * half, last)])
        growth = runs.high - runs.low - before
        calm = (growth <= before + _GRAZE) & (growth * (last / half - 2) <= -runs.nearness)
        if calm[:, runs.going].all():
            return
        half *= 2


def _is_clear(simulator: Simulator, runs: Runs) -> Mask:
    """Which runs failed by more than rounding could explain."""
    clear: Mask = simulator.failures(runs) & (runs.going | (runs.nearness > _GRAZE))
    return clear


def _shortest(
    simulator: Simulator, start: Array, corner: int, until: float
) -> tuple[Counterexample, bool] | None:
    """The start with the fewest digits near this one that fails too, and whether it is clear."""
    if not (points := _exact_starts(simulator, start)):
        return None
    runs = simulator.launch(_local(simulator, points), strategies=np.full(len(points), corner))
    simulator.follow(np.random.default_rng(0), runs, [until])
    failed, clear = simulator.failures(runs), _is_clear(simulator, runs)
    lengths = np.where(failed, [sum(x.height_bits() for x in p) for p in points], np.inf)
    i = int(clear.argmax() if clear.any() else lengths.argmin())  # a graze may need 1/3 exactly
    run = Counterexample(points[i], int(runs.clock[i]), simulator.held(corner))
    return (run, bool(clear[i])) if failed[i] else None


def _exact_starts(simulator: Simulator, start: Array) -> list[Point]:
    """Points of the initial set near a start, with few digits and then with more."""
    frame, place = simulator.frame, start[:, None]
    point, few = exact_point(frame, start), len(start) <= _FEW_STATES
    with np.errstate(all="ignore"):
        depths = [region.depth(place)[0] for region in simulator.initial]
    piece = simulator.problem.initial[int(np.argmax(depths))]
    near = list(islice(decimals_near([point], frame, piece), None if few else 3))
    near += [clipped(p, piece) for p in [*(fractions_near(point) if few else ()), point]]
    near = [*map(simulator.problem.system.rounded, near)]
    return [p for i, p in enumerate(near) if p not in near[:i] and p in piece]


def _local(simulator: Simulator, points: list[Point]) -> Array:
    axes = list(zip(simulator.frame.centre, simulator.frame.radius, strict=True))
    rows = [[to_float((x - c) / r) for x, (c, r) in zip(p, axes, strict=True)] for p in points]
    return np.array(rows).T


def failing_start(problem: Problem) -> Point | None:
    meets = list(islice(_meets(problem), _MOST_PAIRS))
    guesses = [(piece, _middles(piece, box)) for piece, box in meets]
    whole, rounded = problem.system.whole, problem.system.rounded
    guesses += [(piece, _deepest(piece, whole)) for piece, _ in meets[:_MOST_SEARCHED]]
    inside = (x for piece, points in guesses for x in map(rounded, points) if x in piece)
    return next(filter(problem.fails_at, inside), None)


def _meets(problem: Problem) -> Iterator[tuple[Piece, Box]]:
    """What an initial piece may share with a hazard, and a box around it."""
    hazards = [*problem.unsafe, *(Piece(problem.state.box, (-g,)) for g in problem.fence.where)]
    if not hazards:
        return
    starts, around = ([*map(_narrowed, pieces)] for pieces in (problem.initial, hazards))
    low, high = _float_ends(around)
    for start, box, own_low, own_high in zip(
        problem.initial, starts, *_float_ends(starts), strict=True
    ):
        for i in np.flatnonzero(((low <= own_high) & (own_low <= high)).all(axis=1)):
            shared, formulas = Piece(box) & Piece(around[i]), start.formulas + hazards[i].formulas
            ranges = (values_on(shared, g) & NONNEGATIVE for g in formulas)
            if not shared.box_is_empty and not any(values.is_empty for values in ranges):
                yield start & hazards[i], shared.box


def _narrowed(piece: Piece) -> Box:
    used = frozenset[int]().union(*(g.variables for g in piece.formulas))
    box = list(piece.box)
    for i in used if len(used) <= _MOST_NARROWED else ():
        box[i] = extent(piece, i)
    return tuple(box)


def _float_ends(boxes: Sequence[Box]) -> tuple[Array, Array]:
    """By box and variable. Rounding keeps order, so boxes that meet still do."""
    sides = {id(side): side for box in boxes for side in box}  # most are shared
    ends = {key: float_ends(side) for key, side in sides.items()}
    table = np.array([[ends[id(side)] for side in box] for box in boxes])
    return table[..., 0], table[..., 1]


def _middles(piece: Piece, box: Box) -> Iterator[Point]:
    yield frame_at(piece.box).centre
    frame = frame_at(box)
    yield from islice(decimals_near([frame.centre], frame, piece), 2)


def _deepest(piece: Piece, whole: frozenset[int]) -> Iterator[Point]:
    """Short numbers near the deepest point that a shrinking search finds."""
    frame, n = frame_at(piece.box), len(piece.box)
    random, count = np.random.default_rng(0), min(_SAMPLES, max(_NUMBERS // n, 4))
    with np.errstate(all="ignore"):
        inside, rounding = FloatPiece(piece, frame, whole), Rounding(frame, whole)
        fences = FloatPiece(Piece((Interval(),) * n, piece.where), frame)
        points = np.hstack([np.zeros((n, 1)), inside.sample(random, count)])
        for spread in _SPREADS:
            depths = np.nan_to_num(fences.depth(rounding(points)), nan=-np.inf)
            best = points[:, depths.argmax()]
            steps = spread * random.normal(size=(count, n))
            points = np.vstack([best, best + steps]).clip(inside.low, inside.high).T
    if depths.max() >= -_TOUCHING:
        deepest = exact_point(frame, best)
        yield from decimals_near([deepest], frame, piece)
        yield from (clipped(point, piece) for point in fractions_near(deepest))
