"""Several specs at once on one executor. Each has a thread, so that none waits for another."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from bcverify.search.search import Search, Slots
from bcverify.workers.executor import ExecutorLost
from bcverify.workers.interrupt import Interrupt

T = TypeVar("T")
Watcher = Callable[[Sequence[Search]], None]

_POLL_SECONDS = 0.1


def drive(
    jobs: Iterable[Callable[[], T]],
    slots: Slots,
    interrupt: Interrupt,
    watch: Watcher | None = None,
    at_once: int | None = None,
) -> Iterator[T]:
    """Yield what each job returns. A job is the whole work on one spec, and waits for a free slot.

    After an interrupt no more are begun. `watch` is shown the searches under way, again and again.
    `at_once` limits how many jobs are open.
    """
    waiting, begun = deque(jobs), set[Future[T]]()
    # The pool keeps its threads to the end, as it must: a worker ends with the thread that made it.
    with ThreadPoolExecutor(max(len(waiting), 1)) as pool:
        try:
            while begun or (waiting and not interrupt.reason):
                try:
                    slots.specs = min(at_once or slots.executor.slots(), len(begun) + len(waiting))
                except ExecutorLost as error:
                    interrupt.request(str(error))
                while len(begun) < slots.specs and not interrupt.reason:
                    begun.add(pool.submit(waiting.popleft()))
                over, begun = wait(begun, _POLL_SECONDS, FIRST_COMPLETED)
                yield from (job.result() for job in over)
                if watch and (searches := list(slots.searches)):
                    watch(searches)
        except BaseException:
            interrupt.request("the run failed")
            raise
