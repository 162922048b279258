"""Timing whole processes, start-up included."""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

# A child starts with its parent's peak memory, so a small go-between does the measuring.
# Memory is the larger of the command's own peak and the sampled sum over its workers.
_MEASURE = """
import contextlib, psutil, resource, subprocess, sys, threading, time
peak = 0
def sample():
    global peak
    while not time.sleep(0.25):
        with contextlib.suppress(psutil.Error):
            family = psutil.Process().children(recursive=True)
            peak = max(peak, sum(child.memory_info().rss for child in family) / 1024)
threading.Thread(target=sample, daemon=True).start()
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
seconds = time.perf_counter() - began
print(seconds, max(peak, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
"""
Environment = Mapping[str, str] | None


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def _summed_up(costs: Sequence[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)
    )


def run_module(
    *arguments: object,
    runs: int = 3,
    before: Callable[[], object] | None = None,
    env: Environment = None,
) -> Cost:
    """The median time and the largest memory of `python -m ...`. `before` precedes each run."""
    costs = []
    python = [sys.executable, *(["-P"] if env else [])]  # a release must not see this checkout
    for _ in range(runs):
        if before:
            before()
        command = [sys.executable, "-c", _MEASURE, *python, "-m", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False, env=env)
        if done.returncode:
            raise SystemExit(f"{arguments} failed:\n{done.stderr}")
        seconds, kilobytes = map(float, done.stdout.split())
        costs.append(Cost(seconds, kilobytes / 1024))
    return _summed_up(costs)


def run_command(
    db: str | Path,
    *arguments: object,
    runs: int = 3,
    before: Callable[[], object] | None = None,
    env: Environment = None,
) -> Cost:
    return run_module("jobs", "--db", db, *arguments, runs=runs, before=before, env=env)


def on_copy(db: Path, *arguments: object, runs: int = 3, env: Environment = None) -> Cost:
    """For a command that writes."""
    scratch = db.with_name("scratch.db")
    return run_command(scratch, *arguments, runs=runs, before=lambda: copy(db, scratch), env=env)


def copy(source: Path, target: Path) -> None:
    shutil.copy(source, target)
    os.sync()  # or the command's own commit would pay for flushing the copy


def in_turn(
    *rivals: Callable[[], Cost],
    runs: int = 5,
    by: Callable[[Sequence[Cost]], Cost] = _summed_up,
) -> list[Cost]:
    """One run of each, and again, so that a busy moment of the host slows them all alike.

    `by=min` is for a difference of a tenth: a busy host only ever adds time, and more than that.
    """
    rounds = [[run() for run in rivals] for _ in range(runs)]
    return [by(costs) for costs in zip(*rounds, strict=True)]


def show(what: str, *results: object) -> None:
    print(f"| {' | '.join(map(str, [what, *results]))} |", flush=True)


def heading(*names: str) -> None:
    show(*names)
    print("|---" * len(names) + "|")
