"""Runs searches on an executor, a few at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from bcverify.search.search import Search
from bcverify.workers.executor import Executor, ExecutorLost
from bcverify.workers.interrupt import Interrupt

Watcher = Callable[[Sequence[Search]], None]


def drive(
    searches: Iterable[Search],
    executor: Executor,
    interrupt: Interrupt,
    watch: Watcher | None = None,
    at_once: int | None = None,
) -> Iterator[Search]:
    """Yield each search when it is over. One is drawn from `searches` only when a slot is free.

    After an interrupt the open searches are cut short and no more are drawn. `watch` is shown the
    open ones whenever there is nothing to do but wait. `at_once` limits how many are open.
    """
    waiting = iter(searches)
    active: list[Search] = []
    while True:
        try:
            if not interrupt.reason:
                _fill_slots(active, waiting, executor, interrupt, at_once)
            if not active:
                return
            if not any(search.is_over for search in active):
                if watch:
                    watch(active)
                interrupt.wait(min(search.seconds_left for search in active))
            for search in active:
                search.advance()
            _resume(active, executor, interrupt)
        except ExecutorLost as error:
            interrupt.request(str(error))
        if interrupt.reason:
            for search in active:
                search.stop(interrupt.reason)
        over = [search for search in active if search.is_over]
        active = [search for search in active if not search.is_over]
        yield from over


def _resume(active: Sequence[Search], executor: Executor, interrupt: Interrupt) -> None:
    for search in active:
        if search.is_stalled and not interrupt.reason:
            search.start_next(executor, alone=len(active) == 1)


def _fill_slots(
    active: list[Search],
    waiting: Iterator[Search],
    executor: Executor,
    interrupt: Interrupt,
    at_once: int | None,
) -> None:
    """Free slots go to new specs first, and then to later tasks of the open ones, in turn."""
    slots = executor.slots()
    while len(active) < (at_once or slots) and (search := next(waiting, None)):
        active.append(search)
        _resume(active, executor, interrupt)
    # A search that is over at once holds its slot until it is yielded, for the next spec to take.
    spare = slots - sum(max(len(search.running), 1) for search in active)
    hungry = list(active)
    while spare > 0 and hungry and not interrupt.reason:
        search = hungry.pop(0)
        if search.start_next(executor, alone=len(active) == 1):
            hungry.append(search)
            spare -= 1
