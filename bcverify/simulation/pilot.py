"""The search for the worst start, and the worst strategy for the disturbances from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bcverify.numeric.floats import Array, Index
from bcverify.simulation.effort import Effort
from bcverify.simulation.estimate import DEFAULT_RUNS
from bcverify.simulation.runs import Allowance, Runs
from bcverify.simulation.simulator import Simulator


@dataclass(frozen=True)
class _Round:
    """Keep the `kept` worst starts, and add neighbours at this `spread` for the next round."""

    kept: int
    neighbours: int
    spread: float


_STARTS, _FEWEST_COPIES = 96, 10
_NOISY = (_Round(8, 3, 0.15), _Round(4, 2, 0.04), _Round(1, 0, 0.0))
_CERTAIN_STARTS = 2_000
_CERTAIN = (_Round(16, 60, 0.03), _Round(16, 60, 0.002), _Round(1, 0, 0.0))


@dataclass(frozen=True)
class Worst:
    """The worst start and strategy found. Without noise, also the `run` and its steps."""

    start: Array
    strategy: int
    run: tuple[Runs, int] | None = None


def worst_start(
    simulator: Simulator,
    rng: np.random.Generator,
    effort: Effort,
    stop: Callable[[], bool] | None = None,
    strategies: Index | None = None,
) -> Worst:
    """Among all strategies, unless some are given."""
    certain = not simulator.equations.is_noisy
    strategies = np.arange(simulator.adversary.strategies) if strategies is None else strategies
    fewest, total = 1 if certain else _FEWEST_COPIES, min(effort.runs, DEFAULT_RUNS) // 2
    count = min(
        _CERTAIN_STARTS if certain else _STARTS, max(effort.pilot // fewest // len(strategies), 3)
    )
    pieces = simulator.starts(rng, count)
    found: Worst | None = None
    for stage in (_CERTAIN if certain else _NOISY)[-effort.rounds :]:
        starts, first = _distinct(np.hstack(pieces))
        if starts.shape[1] * len(strategies) == 1:
            return Worst(starts[:, 0], int(strategies[0]), found.run if found else None)
        owner = np.repeat(np.arange(len(pieces)), [p.shape[1] for p in pieces])[first]
        place, strategy = (a.ravel() for a in np.meshgrid(np.arange(len(first)), strategies))
        copies = max(
            min(total, effort.pilot) // len(place), min(fewest, effort.pilot // len(place)), 1
        )
        copies = 1 if certain else copies
        runs = simulator.launch(starts[:, place], copies, strategy)
        simulator.follow(
            rng, runs, [effort.until], budget := Allowance(steps=effort.steps, stop=stop)
        )
        if found and stop and stop():  # the round before saw more
            break
        order = ranked(simulator, runs, copies)
        found = Worst(
            starts[:, place[order[0]]],
            int(strategy[order[0]]),
            (runs.take(order[:1]), budget.taken) if certain else None,
        )
        kept = min(stage.kept, max(count // 4, 1))
        worst, strategies = _leading(place[order], kept), _leading(strategy[order], 4)
        for i, region in enumerate(simulator.initial):
            own = starts[:, worst[owner[worst] == i]]
            near = region.near(rng, own, stage.spread, min(stage.neighbours, count // kept))
            pieces[i] = np.hstack([own, near])
    assert found is not None
    return found


def ranked(simulator: Simulator, runs: Runs, copies: int) -> Index:
    """Groups of `copies` runs, the worst first: by failures, then by whether a run may still fail
    after the cut, by how near the nearest tenth came to failing, and by how late they arrive."""
    arrive, going = simulator.problem.must_arrive, runs.going.reshape(-1, copies)
    lost = simulator.failures(runs).reshape(-1, copies) | going & arrive
    settled = ~(going & (runs.clock < simulator.horizon).reshape(-1, copies)).any(axis=1)
    nearness = np.sort(simulator.nearness(runs).clip(max=0).reshape(-1, copies), axis=1)
    lateness = runs.clock.reshape(-1, copies).sum(axis=1) if arrive else np.zeros(len(going))
    return np.lexsort((-lateness, -nearness[:, copies * 9 // 10], settled, -lost.sum(axis=1)))


def _distinct(points: Array) -> tuple[Array, Index]:
    """The different points in order, and where each first stood."""
    order = np.lexsort(points[::-1])
    new = np.append(True, (points[:, order[1:]] != points[:, order[:-1]]).any(axis=0))
    return points[:, order[new]], order[new]


def _leading(values: Index, count: int) -> Index:
    """The first few different values."""
    return values[np.sort(np.unique(values, return_index=True)[1])[:count]]
