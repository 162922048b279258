"""The pension ledger's library. Its public names are those below; the jobs are in `jobs`."""

from ledger.errors import Damaged, Overflow, Refusal

__all__ = ["Damaged", "Overflow", "Refusal"]
