"""A ledger, with the methods that write to it."""

import dataclasses
import os
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Self, TypedDict, Unpack

from jobs.api.reader import Location
from jobs.api.reports import Reports
from jobs.audit import export, maintenance
from jobs.audit.signatures.sign import SignedClose, sign_close
from jobs.close.close import Closed, close_years
from jobs.close.reopen import Reopened, reopen
from jobs.intake.control_totals import MAIN
from jobs.intake.entry import EntryResult
from jobs.intake.folder import FolderResult, import_folder
from jobs.intake.law.amend import Amended, amend
from jobs.intake.law.scheme_file import create_ledger
from jobs.intake.run import Import, run_import
from jobs.mending.employers import merge_employers
from jobs.mending.merge import merge, rename
from jobs.mending.revert import revert
from jobs.mending.strays import withdraw_strays
from jobs.output.guard import sparing
from jobs.payments.pay import Paid, pay
from jobs.reading import ReadOptions
from jobs.reports.trial.options import Tried, try_close
from jobs.reports.trial.shown import write_trial
from jobs.runtime.gate import Request
from jobs.runtime.recording import operator_name
from jobs.statements import Issued, issue_statements
from jobs.statements.letters.run import LettersIssued, issue_letters
from ledger.store import schema
from ledger.store.database import DEFAULT_WAIT_SECONDS, Database
from ledger.store.store import Store


class Terms(TypedDict, total=False):
    """What every method that appends an entry takes, beside `dry_run`."""

    strict: bool  # a warning raises `ledger.Disallowed`, and nothing is recorded
    allow: Collection[str]  # the codes of the warnings that do not


class Ledger(Reports):
    """A ledger at a path or a database URL. Methods raise `ledger.Refusal`, and print nothing."""

    def __init__(
        self, db: Location, *, operator: str | None = None, wait: float = DEFAULT_WAIT_SECONDS
    ) -> None:
        self._store = Store(Database(db, wait))
        self._operator = operator_name(operator)

    @classmethod
    def create(cls, db: Location, scheme_file: Location, *, operator: str | None = None) -> Self:
        ledger = cls(db, operator=operator)
        create_ledger(ledger._store.database, Path(scheme_file), ledger._operator)
        return ledger

    @classmethod
    def restore(cls, db: Location, folder: Location) -> Self:
        ledger = cls(db)
        export.restore(Path(folder), ledger._store.database)
        return ledger

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.database.close()

    def _request(self, reason: str | None, dry_run: bool, terms: Terms) -> Request:
        return Request(self._operator, reason or "", dry_run, **terms)

    def import_files(
        self,
        kind: str,
        *files: Location,
        correct: bool = False,
        withdraw: bool = False,
        reason: str | None = None,
        expect_total: Decimal | Mapping[str, Decimal | int] | None = None,
        rejects: Location | None = None,
        options: ReadOptions | None = None,
        replace: bool = False,
        sum: bool = False,
        period: str | None = None,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> EntryResult:
        options = options or ReadOptions()
        asked = Import(
            kind=kind,
            paths=[os.fspath(file) for file in files],
            options=dataclasses.replace(options, period=period or options.period),
            replace=replace,
            add_up=sum,
            correct=correct,
            withdraw=withdraw,
            expect_total=_by_name(expect_total),
            rejects=None if rejects is None else os.fspath(rejects),
        )
        with sparing(files):
            return run_import(self._store, self._request(reason, dry_run, terms), asked)

    def import_folder(
        self,
        folder: Location,
        *,
        enrol: bool = False,
        reason: str | None = None,
        options: ReadOptions | None = None,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> FolderResult:
        """A file that is refused raises nothing: look at `refused`, and at each of `files`."""
        request, options = self._request(reason, dry_run, terms), options or ReadOptions()
        return import_folder(self._store, request, Path(folder), options, enrol=enrol)

    def close_year(
        self,
        year: int,
        *,
        through: bool = False,
        force: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> list[Closed]:
        """The years that this call closed: none if `year` was closed already."""
        request = self._request(reason, dry_run, terms)
        return list(close_years(self._store, request, year, through=through, force=force))

    # The released name. It closes a year: it is the `with` block that closes the database.
    close = close_year

    def try_close(
        self, year: int, *files: Location, force: bool = False, output: Location | None = None
    ) -> Tried:
        """The closes that parameters or scheme files would give. Nothing is recorded."""
        journal = self._journal()
        tried = try_close(journal, Request(self._operator), year, _paths(files), force)
        if output:
            with sparing(files):
                write_trial(journal, tried, Path(output))
        return tried

    def reopen(
        self,
        year: int,
        *,
        reason: str,
        keys: Sequence[Location] = (),
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> Reopened:
        return reopen(self._store, self._request(reason, dry_run, terms), year, _paths(keys))

    def amend(
        self,
        scheme_file: Location,
        from_year: int,
        *,
        reason: str,
        keys: Sequence[Location] = (),
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> Amended:
        request = self._request(reason, dry_run, terms)
        return amend(self._store, Path(scheme_file), from_year, request, _paths(keys))

    def sign(
        self,
        year: int,
        key: Location,
        output: Location,
        *,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> SignedClose:
        with sparing([key]):
            request = self._request(None, dry_run, terms)
            return sign_close(self._store, request, year, Path(key), Path(output))

    def revert(
        self, entry: int, *, reason: str, dry_run: bool = False, **terms: Unpack[Terms]
    ) -> EntryResult:
        return revert(self._store, entry, self._request(reason, dry_run, terms))

    def rename(
        self, old: str, new: str, *, reason: str, dry_run: bool = False, **terms: Unpack[Terms]
    ) -> EntryResult:
        return rename(self._store, old, new, self._request(reason, dry_run, terms))

    def merge(
        self, spare: str, into: str, *, reason: str, dry_run: bool = False, **terms: Unpack[Terms]
    ) -> EntryResult:
        return merge(self._store, spare, into, self._request(reason, dry_run, terms))

    def merge_employers(
        self, spare: str, into: str, *, reason: str, dry_run: bool = False, **terms: Unpack[Terms]
    ) -> EntryResult:
        return merge_employers(self._store, spare, into, self._request(reason, dry_run, terms))

    def withdraw_strays(
        self, *, reason: str, dry_run: bool = False, **terms: Unpack[Terms]
    ) -> EntryResult:
        return withdraw_strays(self._store, self._request(reason, dry_run, terms))

    def erase(
        self,
        member_ids: Sequence[str],
        *,
        reason: str,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> int:
        ids = [member_ids] if isinstance(member_ids, str) else member_ids
        return maintenance.erase(self._store, self._request(reason, dry_run, terms), ids).erased

    def statements(
        self,
        year: int,
        output: Location,
        *,
        format: str = "pdf",
        members: Sequence[str] = (),
        style: Location | None = None,
        at_entry: int | None = None,
        cluster: str | None = None,
        estates: bool = False,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> Issued:
        return issue_statements(
            self._store,
            self._request(None, dry_run, terms),
            year,
            output,
            format=format,
            members=members,
            style=style,
            at_entry=at_entry,
            cluster=cluster,
            estates=estates,
        )

    def letters(
        self,
        output: Location,
        *,
        format: str = "pdf",
        after_entry: int | None = None,
        members: Sequence[str] = (),
        style: Location | None = None,
        at_entry: int | None = None,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> LettersIssued:
        return issue_letters(
            self._store,
            self._request(None, dry_run, terms),
            output,
            format=format,
            members=members,
            after_entry=after_entry,
            style=style,
            at_entry=at_entry,
        )

    def pay(
        self,
        month: str,
        output: Location | None = None,
        *,
        reason: str | None = None,
        dry_run: bool = False,
        **terms: Unpack[Terms],
    ) -> Paid:
        file = None if output is None else Path(output)
        return pay(self._store, self._request(reason, dry_run, terms), month, file)

    def rebuild(self) -> int:
        return maintenance.rebuild(self._store)

    def upgrade(self) -> tuple[str, str]:
        """The format before and after."""
        return schema.upgrade(self._store.database)


def _by_name(totals: Decimal | Mapping[str, Decimal | int] | None) -> dict[str, Decimal]:
    if isinstance(totals, Mapping):
        return {name: Decimal(total) for name, total in totals.items()}
    return {} if totals is None else {MAIN: totals}


def _paths(locations: Sequence[Location]) -> list[Path]:
    return [Path(location) for location in locations]
