"""Key ranges replay independently, so they are spread over the cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """`map` on threads. NumPy, polars and SHA-256 all let go of the interpreter while they work."""
    if len(items) < 2:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(cores()) as pool:
        yield from in_order(pool, function, items, 2 * cores())


def in_order(
    pool: Executor, function: Callable[[T], R], items: Iterable[T], ahead: int
) -> Iterator[R]:
    """Results in the order of `items`, with at most `ahead` of them waiting in memory."""
    # If the caller stops early, the few tasks ahead are left to the pool. Cancelling them can hang
    # Python 3.11's process pool when its workers die.
    running: deque[Future[R]] = deque()
    for item in items:
        running.append(pool.submit(function, item))
        if len(running) >= ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
