"""Where key ranges run: this machine's threads or processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing import forkserver
from typing import Any, TypeVar

from jobs.runtime.progress import tracked
from jobs.runtime.tuning import tune_process
from ledger.errors import Refusal
from ledger.ranges import cores, each, in_order

T = TypeVar("T")
R = TypeVar("R")
# Never forked from this process: polars' threads would not survive it.
START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
WINDOWS_WORKERS = 61  # the most that one process can wait for there
_environment = threading.Lock()


def run_tasks(
    function: Callable[[T], R],
    tasks: Sequence[T],
    what: str = "Working",
    *,
    cluster: str | None = None,
    processes: bool = False,
) -> Iterator[R]:
    """`function` of each task, in order, with a bar that says `what`.

    Off this process, both are pickled, and a task whose worker dies may run twice: it must not
    matter if it does. `processes` is for work that holds the interpreter.
    """
    if cluster:
        from jobs.runtime.cluster import on_cluster

        results = on_cluster(function, tasks, cluster)
    elif processes and len(tasks) > 1 and _may_start_processes():
        results = _on_processes(function, tasks)
    else:
        results = each(function, tasks)
    return tracked(results, len(tasks), what)


def warm_up(module: str) -> None:
    """Have the workers' parent import `module` now, while this process does its own imports."""
    if START_METHOD != "forkserver" or not _may_start_processes():
        return
    multiprocessing.set_forkserver_preload([module])
    threads = os.environ.get("POLARS_MAX_THREADS", "1")  # a worker has one core
    with _starting_python(POLARS_MAX_THREADS=threads):
        forkserver.ensure_running()


def _may_start_processes() -> bool:
    # Under `python -E` they would inherit that flag, and so not hear of PYTHONSAFEPATH.
    return cores() > 1 and bool(sys.flags.safe_path or not sys.flags.ignore_environment)


@contextmanager
def _starting_python(**variables: str) -> Iterator[None]:
    """The environment of the interpreters that `multiprocessing` starts in this block.

    It starts them with `python -c`, which would import from the current folder before any other.
    That may be a folder that the audited party sent.
    """
    variables["PYTHONSAFEPATH"] = "1"
    with _environment:
        before = {name: os.environ[name] for name in variables if name in os.environ}
        os.environ.update(variables)
        try:
            yield
        finally:
            for name in variables:
                del os.environ[name]
            os.environ.update(before)


class _Pool(ProcessPoolExecutor):
    def __init__(self, count: int) -> None:
        with _starting_python():  # its queues start the resource tracker
            context = multiprocessing.get_context(START_METHOD)
            super().__init__(count, context, initializer=_start_worker)

    def submit(self, function: Callable[..., R], /, *args: Any, **keywords: Any) -> Future[R]:
        with _starting_python():  # workers, and their parent, start with the first tasks
            return super().submit(function, *args, **keywords)


def _on_processes(function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
    count = min(cores(), len(tasks), WINDOWS_WORKERS if sys.platform == "win32" else len(tasks))
    others = set(multiprocessing.active_children())
    try:
        with _Pool(count) as pool:
            try:
                yield from in_order(pool, function, tasks, 4 * count)
            except BaseException:  # Ctrl-C above all: do not wait for the tasks under way
                for worker in set(multiprocessing.active_children()) - others:
                    worker.terminate()
                raise
    except BrokenProcessPool:
        raise Refusal("A worker process was killed. Run the same command again.") from None


def _start_worker() -> None:
    def end_with_parent() -> None:
        """A killed command must not leave workers behind."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which ends the pool
    threading.Thread(target=end_with_parent, daemon=True).start()
