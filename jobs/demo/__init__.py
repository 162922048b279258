"""The demo: a made-up population, through the real import and close."""

from jobs.demo.scheme import build_ledger

__all__ = ["build_ledger"]
