"""Connections to SQLite or PostgreSQL, the writer's lock, and database errors in plain words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from ledger.errors import Damaged, Refusal

DEFAULT_WAIT_SECONDS = 60


class Database:
    """Where a ledger lives. Making one opens nothing and creates nothing."""

    def __init__(self, target: str | os.PathLike[str], wait: float = DEFAULT_WAIT_SECONDS) -> None:
        self.wait = wait
        self._url = _url_of(os.fspath(target))
        self.path = Path(self._url.database or "") if self._url.drivername == "sqlite" else None
        self._absolute = self.path and self.path.absolute()
        self._engines: dict[bool, Engine] = {}

    def __str__(self) -> str:
        """Safe to print: no password."""
        if self.path:
            return str(self.path)
        public = self._url.difference_update_query(["password", "sslpassword"])
        return public.set(drivername="postgresql").render_as_string(hide_password=True)

    @property
    def address(self) -> str:
        """What another process needs to open the same ledger, password included."""
        return str(self._absolute or self._url.render_as_string(hide_password=False))

    def close(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view, through a connection that cannot write."""
        with self._explained(writing=False), self._engine(False).connect() as connection:
            yield connection

    @contextmanager
    def writing(self, *, lock: bool = True) -> Iterator[Connection]:
        """A transaction that holds the writer's lock, and rolls back unless the block ends well."""
        with self._explained(writing=True), self._engine(True).begin() as connection:
            if lock and not self.path:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = {int(self.wait * 1000) + 1}")
                connection.exec_driver_sql("LOCK TABLE entries IN EXCLUSIVE MODE")
            yield connection

    def _engine(self, write: bool) -> Engine:
        if write not in self._engines:
            self._engines[write] = self._sqlite(write) if self.path else self._postgresql(write)
        return self._engines[write]

    def _sqlite(self, write: bool) -> Engine:
        assert self._absolute

        # Readers open read-write too where the file allows it, since only then can SQLite roll
        # back what a killed writer left. `query_only` keeps them from writing anything else.
        uri = f"{self._absolute.as_uri()}?mode=rw"
        pragmas = ["synchronous = EXTRA", "secure_delete = ON", "foreign_keys = ON"]

        def connect() -> sqlite3.Connection:
            connection = sqlite3.connect(
                uri, self.wait, uri=True, isolation_level=None, check_same_thread=False
            )
            for pragma in pragmas if write else ["query_only = ON"]:
                connection.execute(f"PRAGMA {pragma}")
            return connection

        engine = create_engine(
            "sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1, hide_parameters=True
        )
        begin = "BEGIN IMMEDIATE" if write else "BEGIN"
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
        return engine

    def _postgresql(self, write: bool) -> Engine:
        options: dict[str, Any] = {"isolation_level": "READ COMMITTED"}
        if not write:
            options = {"isolation_level": "REPEATABLE READ", "postgresql_readonly": True}
        url = self._url.update_query_dict({"connect_timeout": "15", **self._url.query})
        try:
            return create_engine(
                url, execution_options=options, max_overflow=-1, hide_parameters=True
            )
        except ImportError:
            raise Refusal(
                "PostgreSQL needs psycopg: install the `postgres` extra "
                '(pip install ".[postgres]" in the checkout).'
            ) from None

    @contextmanager
    def _explained(self, *, writing: bool) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise self._explain(error, writing) from None

    def _explain(self, error: DBAPIError, writing: bool) -> Refusal:
        said = str(error.orig).strip().partition("\n")[0]
        for secret in (self._url.password, *self._url.normalized_query.get("password", ())):
            said = said.replace(secret, "***") if secret else said
        code = getattr(error.orig, "sqlite_errorname", getattr(error.orig, "sqlstate", "")) or ""
        if code.startswith(("SQLITE_BUSY", "55P03")):
            return Refusal(
                f"Another command is writing to {self}, and {self.wait:g} s of waiting was not "
                "enough. Nothing was written. Run this again when it has ended, or raise --wait."
            )
        if code == "SQLITE_NOTADB":
            return Refusal(f"{self} is not a ledger. Check --db.")
        if code.startswith("SQLITE_CORRUPT") or said.startswith(("no such", "Could not decode")):
            return Damaged(f"{self} is damaged ({said})")
        if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100")) or "not extend file" in said:
            return Refusal(
                f"The disk of {self} is full or failing ({said}). "
                "Nothing of this step was recorded. Free some space and run the same command again."
            )
        if code.startswith(("SQLITE_READONLY", "42501", "25006")):
            return Refusal(
                f"{self} does not allow this ({said}). Check the file's or role's rights."
            )
        advice = "Run the same command again: it records nothing twice." if writing else ""
        return Refusal(f"The database {self} failed: {said}. {advice}".strip())


def _url_of(target: str) -> URL:
    if "://" not in target:
        if "password=" in target:
            raise Refusal("--db takes a path or a URL, such as postgresql://USER@HOST/NAME.")
        return URL.create("sqlite", database=target)
    wrong = Refusal(
        "--db must be a path, sqlite:///PATH or postgresql://USER@HOST/NAME. "
        "In a password, write @ as %40."
    )
    try:
        url = make_url(target)
    except (ArgumentError, ValueError):
        raise wrong from None
    backend = url.drivername.partition("+")[0]
    if backend == "sqlite" and url.database:
        return URL.create("sqlite", database=url.database)
    # An unescaped @ would leave part of the password in the host or database name.
    if backend in ("postgresql", "postgres") and "@" not in f"{url.host}{url.database}":
        return url.set(drivername="postgresql+psycopg")
    raise wrong
