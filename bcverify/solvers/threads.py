"""Taking a solve's work to threads."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

Spread = Callable[..., Iterable[Any]]
"""`map`, or something that gives the same results."""


@contextmanager
def side_by_side(threads: int) -> Iterator[Spread]:
    """A `map` in which the caller is one of the threads.

    Most of a solve's calls last under a millisecond. A pool's own `map` hands each of them over
    and wakes the caller for it, which takes much of the gain.
    """

    def spread(work: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
        calls = list(zip(*arguments, strict=True))
        results: list[Any] = [None] * len(calls)
        waiting = iter(range(len(calls)))  # each `next` is atomic

        def take_calls() -> None:
            for i in waiting:
                results[i] = work(*calls[i])

        helpers = [pool.submit(take_calls) for _ in range(min(threads, len(calls)) - 1)]
        take_calls()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return results

    with ThreadPoolExecutor(threads - 1) as pool:
        yield spread
