"""The command line. Commands import their jobs when run, so that `--help` answers at once."""

from jobs.cli import audit, operate, read, tools  # noqa: F401  (each adds its commands)
from jobs.cli.root import main

__all__ = ["main"]
