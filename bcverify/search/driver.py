"""Runs searches on an executor, a few at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from bcverify.search.run import Run
from bcverify.workers.executor import Executor, ExecutorLost
from bcverify.workers.interrupt import Interrupt

Watcher = Callable[[Sequence[Run]], None]


def drive(
    runs: Iterable[Run], executor: Executor, interrupt: Interrupt, watch: Watcher | None = None
) -> Iterator[Run]:
    """Yield each run when it is over. A run is drawn from `runs` only when a slot is free for it.

    After an interrupt the open runs are cut short and no more are drawn. `watch` is shown the open
    runs whenever the driver is about to wait.
    """
    waiting = iter(runs)
    active: list[Run] = []
    while True:
        try:
            if not interrupt.reason:
                _fill_slots(active, waiting, executor, interrupt)
            if not active:
                return
            if not any(run.is_over for run in active):
                if watch:
                    watch(active)
                interrupt.wait(min(run.seconds_left for run in active))
            for run in active:
                run.advance()
            _resume(active, executor, interrupt)
        except ExecutorLost as error:
            interrupt.request(str(error))
        if interrupt.reason:
            for run in active:
                run.stop(interrupt.reason)
        over = [run for run in active if run.is_over]
        active = [run for run in active if not run.is_over]
        yield from over


def _resume(active: Sequence[Run], executor: Executor, interrupt: Interrupt) -> None:
    for run in active:
        if run.is_stalled and not interrupt.reason:
            run.start_next(executor, interrupt.wake)


def _fill_slots(
    active: list[Run], waiting: Iterator[Run], executor: Executor, interrupt: Interrupt
) -> None:
    """Free slots go to new specs first, and then to later candidates of the open ones, in turn."""
    slots = executor.slots()
    while len(active) < slots and (run := next(waiting, None)):
        active.append(run)
        _resume([run], executor, interrupt)
    # A run that is over at once holds its slot until it is yielded, for the next spec to take.
    spare = slots - sum(max(len(run.running), 1) for run in active)
    hungry = list(active)
    while spare > 0 and hungry and not interrupt.reason:
        run = hungry.pop(0)
        if run.start_next(executor, interrupt.wake):
            hungry.append(run)
            spare -= 1
