"""Where key ranges run: this machine's threads or processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from ledger.errors import Refusal
from ledger.ranges import cores, each, in_order

T = TypeVar("T")
R = TypeVar("R")


def run_tasks(
    function: Callable[[T], R],
    tasks: Sequence[T],
    *,
    cluster: str | None = None,
    processes: bool = False,
) -> Iterator[R]:
    """`function` of each task, in order.

    Off this process, both are pickled, and a task whose worker dies may run twice: it must not
    matter if it does. `processes` is for work that holds the interpreter.
    """
    if cluster:
        return _on_cluster(function, tasks, cluster)
    if processes and len(tasks) > 1 and cores() > 1:
        return _on_processes(function, tasks)
    return each(function, tasks)


def _on_processes(function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
    # Not forked: polars' threads would not survive it.
    context = multiprocessing.get_context("spawn")
    count = min(cores(), len(tasks))
    try:
        with ProcessPoolExecutor(count, context, initializer=_end_with_parent) as pool:
            yield from in_order(pool, function, tasks, 4 * count)
    except BrokenProcessPool:
        raise Refusal("A worker process was killed. Run the same command again.") from None


def _end_with_parent() -> None:
    """A killed command must not leave workers behind, still writing."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which ends the pool
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(function: Callable[[T], R], tasks: Sequence[T], address: str) -> Iterator[R]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise Refusal(
            '--cluster needs Dask: install the `cluster` extra (pip install ".[cluster]" in the '
            "checkout), here and on every worker."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise Refusal(f"No Dask scheduler answers at {address}. Check --cluster.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            threads = sum(client.nthreads().values())  # type: ignore[no-untyped-call]
            executor = client.get_executor(pure=False)  # type: ignore[no-untyped-call]
            yield from in_order(executor, function, tasks, 4 * threads)
        except (TimeoutError, KilledWorker):
            raise Refusal(
                f"The cluster at {address} has no worker, or keeps losing them. "
                "Run the same command again once it is healthy."
            ) from None
