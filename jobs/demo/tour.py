"""`demo`: the made-up ledger, what is drawn from it, and what to try next."""

import shlex
from pathlib import Path

from jobs.demo.scheme import MadeUpScheme
from ledger.book import open_book
from ledger.errors import Refusal


def run_demo(folder: Path, members: int, years: int, seed: int, scheme: str, db: str | None) -> str:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refusal(f"{folder} is not an empty folder. Remove it, or name another: `demo DIR`.")
    made_up = MadeUpScheme(folder, members, years, seed, scheme, db)
    made_up.run()
    book = open_book(made_up.archive)
    return f"{book.head.number} {shlex.quote(str(made_up.archive.database))}"
