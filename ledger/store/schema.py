"""The stored format's version: creating it, checking it and upgrading it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from uuid import uuid4

from sqlalchemy import Connection, inspect, text

from ledger.errors import Damaged, Refusal
from ledger.store.database import Database
from ledger.store.tables import JOURNAL, REVISION


def stored_revision(database: Database) -> str:
    """Refuses where there is no ledger, or one from a newer release."""
    if database.path and not database.path.is_file():
        raise _no_ledger(database)
    with database.reading() as connection:
        if not inspect(connection).has_table("alembic_version"):
            raise _no_ledger(database)
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if not isinstance(revision, str) or not revision.strip("0"):
        raise Damaged(f"{database} does not say which format it is in")
    if not (revision.isdigit() and revision.zfill(20) <= REVISION.zfill(20)):
        raise Refusal(
            f"{database} is in format {revision}, from a newer release; "
            f"this one reads up to {REVISION}. Install the newer release."
        )
    return revision


def require_current(database: Database) -> None:
    if (revision := stored_revision(database)) != REVISION:
        raise Refusal(f"{database} is in format {revision}. Run `pension-ledger upgrade` first.")


def upgrade(database: Database) -> tuple[str, str]:
    """Returns the format before and after."""
    before = stored_revision(database)
    if before != REVISION:
        with database.writing() as connection:
            _migrate(connection)
    return before, REVISION


@contextmanager
def creating(database: Database) -> Iterator[Connection]:
    """New tables to fill. The ledger appears whole when the block ends, or not at all."""
    taken = Refusal(f"{database} already exists. Choose another --db: a ledger is never replaced.")
    if not database.path:
        with database.writing(lock=False) as connection:
            if inspect(connection).has_table("alembic_version"):
                raise taken
            _migrate(connection)
            yield connection
        return
    path = database.path
    if path.exists() and (not path.is_file() or path.stat().st_size):
        raise taken
    if (stale := path.with_name(f"{path.name}-journal")).exists():
        raise Refusal(
            f"{stale} was left by a ledger that crashed, and SQLite would play it into the new "
            "one. Move it away together with that ledger, or choose another --db."
        )
    draft = path.with_name(f".{uuid4().hex}.new")
    building = Database(draft)
    try:
        draft.touch()
        with building.writing() as connection:
            _migrate(connection)
            yield connection
        building.close()
        if path.exists() and path.stat().st_size:
            raise taken
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise Refusal(f"Cannot create {database}: {error.strerror}. Check --db.") from None
    finally:
        building.close()
        draft.unlink(missing_ok=True)


def missing_triggers(database: Database) -> list[str]:
    if database.path:
        query, third = "SELECT name FROM sqlite_master WHERE type = 'trigger'", "replace"
    else:
        query = (
            "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND pg_table_is_visible(tgrelid)"
        )
        third = "truncate"
    with database.reading() as connection:
        present = set(connection.scalars(text(query)))
    wanted = [f"{table.name}_no_{one}" for table in JOURNAL for one in ("update", "delete", third)]
    return [name for name in wanted if name not in present]


def _migrate(connection: Connection) -> None:
    from alembic import command, config  # slow to import, and rarely needed

    settings = config.Config(attributes={"connection": connection})
    folder = str(files("pension_ledger_migrations"))
    settings.set_main_option("script_location", folder.replace("%", "%%"))
    command.upgrade(settings, "head")


def _sync_folder(folder: os.PathLike[str]) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _no_ledger(database: Database) -> Refusal:
    return Refusal(
        f"There is no ledger at {database}. Check --db or $PENSION_LEDGER_DB, "
        "or create one with `pension-ledger init SCHEME.toml`."
    )
