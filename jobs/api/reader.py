"""The methods that read the record and members' accounts, and that audit them."""

import os
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Literal, TypedDict, Unpack

import polars as pl

from jobs.audit import export
from jobs.audit.reconcile import Reconciled, reconcile
from jobs.audit.sample import Plan, draw, sample_workbook
from jobs.audit.signatures.check_proof import Proved, check_proof
from jobs.audit.verify import Verified, verify
from jobs.books.beancount import beancount_text
from jobs.books.chart import read_chart
from jobs.books.lines import books, renamed, trial_balance
from jobs.close.status import Status, status_of
from jobs.intake.law.scheme_file import scheme_file_text
from jobs.intake.on_record import facts_on_record
from jobs.output import write_atomically
from jobs.output.guard import sparing
from jobs.payments.debts import debts, position
from jobs.payments.dues import dues
from jobs.payments.runs import payments_of
from jobs.reading import ReadOptions
from jobs.reports.member_record import write_record
from jobs.runtime.moments import as_known, day_asked, day_given
from jobs.statements.run.check import Confirmed, check_statement
from jobs.views import account_list, corrections, log, postings
from jobs.views.diff import Viewpoint, diff
from jobs.views.employers import employers
from jobs.views.quote import quote
from ledger.errors import Refusal
from ledger.journal.journal import Journal, open_journal
from ledger.store.store import Store
from ledger.text import parse_number

Location = str | os.PathLike[str]
Day = date | str | None
Moment = datetime | str | None


class Known(TypedDict, total=False):
    """How much of the journal counts. By default, all."""

    known_at: Moment
    at_entry: int | None


class Reader:
    _store: Store

    def _journal(self, known_at: Moment = None, at_entry: int | None = None) -> Journal:
        return as_known(open_journal(self._store), known_at, at_entry)

    # --- the record

    def status(self, *, as_of: Day = None, **known: Unpack[Known]) -> Status:
        return status_of(self._journal(**known), day_given(as_of))

    def settings(self, year: int | None = None, **known: Unpack[Known]) -> str:
        """The scheme file in force, as TOML."""
        return scheme_file_text(self._journal(**known), year)

    def facts(
        self,
        kind: str,
        *,
        year: int | None = None,
        member: str | None = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        return facts_on_record(self._journal(**known), kind, year, member)

    def log(
        self, *, events: bool = False, as_of: Day = None, **known: Unpack[Known]
    ) -> pl.DataFrame:
        listing = log.event_log if events else log.log
        return listing(self._journal(**known), day_given(as_of))

    def corrections(
        self, *, since: int = 1, as_of: Day = None, year: int | None = None, **known: Unpack[Known]
    ) -> pl.DataFrame:
        return corrections.corrections(self._journal(**known), since, day_given(as_of), year)

    # --- members

    def accounts(
        self, as_of: Day = None, *, known_at: Moment = None, at_entry: int | None = None
    ) -> pl.DataFrame:
        journal = self._journal(known_at, at_entry)
        return account_list.accounts(journal, day_asked(journal, as_of))

    def account(
        self,
        member_id: str,
        as_of: Day = None,
        *,
        known_at: Moment = None,
        at_entry: int | None = None,
    ) -> pl.DataFrame:
        journal = self._journal(known_at, at_entry)
        return postings.account(journal, member_id, day_asked(journal, as_of))

    def record(
        self,
        member_id: str,
        output: Location,
        *,
        style: Location | None = None,
        as_of: Day = None,
        **known: Unpack[Known],
    ) -> list[str]:
        """All that is held on a member, as .pdf, .html or .json. It returns any warnings."""
        folder = None if style is None else Path(style)
        return write_record(
            self._journal(**known), member_id, day_given(as_of), Path(output), folder
        )

    def diff(
        self,
        from_day: Day = None,
        to_day: Day = None,
        *,
        from_entry: int | None = None,
        to_entry: int | None = None,
        from_known_at: Moment = None,
        to_known_at: Moment = None,
    ) -> pl.DataFrame:
        before = self._journal(from_known_at, from_entry)
        after = self._journal(to_known_at, to_entry)
        last = day_asked(after, to_day)
        return diff(Viewpoint(before, day_given(from_day) or last), Viewpoint(after, last))

    def quote(
        self,
        member_id: str,
        day: date | str,
        *,
        share: Decimal | str | int = 1,
        scheme: str | None = None,
        type: str | None = None,
        commute: Decimal | str | None = None,
        transfer: bool = False,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        journal = self._journal(**known)
        start, part = day_asked(journal, day), parse_number(str(share))
        return quote(
            journal,
            member_id,
            start,
            part,
            scheme,
            type_name=type,
            commute=commute,
            transfer=transfer,
        )

    def dues(
        self,
        month: str,
        through: str | None = None,
        *,
        member: str | None = None,
        as_of: Day = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        return dues(self._journal(**known), month, through, member, as_of=day_given(as_of))

    def payments(self, member_id: str, **known: Unpack[Known]) -> pl.DataFrame:
        return payments_of(self._journal(**known), member_id)

    def position(self, member_id: str, **known: Unpack[Known]) -> pl.DataFrame:
        """One row: the arrears to come, the amount held and the debt, as `payments --now`."""
        return position(self._journal(**known), member_id)

    def debts(self, **known: Unpack[Known]) -> pl.DataFrame:
        return debts(self._journal(**known))

    def books(
        self,
        *,
        after_entry: int = 0,
        accounts: Location | None = None,
        balances: bool = False,
        as_of: Day = None,
        beancount: Location | None = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        """`accounts` is the fund's own chart. The same lines are written to `beancount`."""
        journal, day = self._journal(**known), day_given(as_of)
        chart = read_chart(journal, accounts)
        if beancount:
            with sparing([accounts]):
                text = beancount_text(journal, chart, after_entry, day)
                write_atomically(Path(beancount), text.encode())
        lines = renamed(books(journal, after_entry, day), chart)
        return trial_balance(lines) if balances else lines

    def employers(
        self,
        *,
        as_of: Day = None,
        year: int | None = None,
        employer: str | None = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        return employers(self._journal(**known), day_given(as_of), year, employer)

    # --- auditing

    def verify(
        self,
        *,
        head: str | None = None,
        since: str | None = None,
        cluster: str | None = None,
        signers: Location | None = None,
    ) -> Verified:
        """Raises `ledger.Damaged`, whose `entry` is the first that fails."""
        allowed = Path(signers) if signers else None
        return verify(self._store, head=head, since=since, cluster=cluster, signers=allowed)

    def verify_statement(self, file: Location, **known: Unpack[Known]) -> Confirmed:
        """Raises `ledger.Refusal` if a figure of that JSON statement is not the journal's."""
        return check_statement(self._journal(**known), Path(file))

    @staticmethod
    def check_proof(
        statement: Location, close: Location, *, signers: Location | None = None
    ) -> Proved:
        """It needs no ledger. Raises `ledger.Damaged` if the account is not the one signed."""
        return check_proof(Path(statement), Path(close), Path(signers) if signers else None)

    def reconcile(
        self,
        file: Location,
        *,
        as_of: Day = None,
        month: str | None = None,
        tolerance: Decimal | str | int = 0,
        options: ReadOptions | None = None,
        **known: Unpack[Known],
    ) -> Reconciled:
        if month and as_of:
            raise Refusal("Give as_of for the accounts, or month for the dues: not both.")
        journal = self._journal(**known)
        asked = month or day_asked(journal, as_of)
        return reconcile(journal, os.fspath(file), asked, parse_number(str(tolerance)), options)

    def sample(
        self,
        size: int,
        seed: str | int,
        *,
        method: Literal["random", "monetary"] = "random",
        amount: Literal["liability", "balance", "pension"] = "liability",
        scheme: str | None = None,
        as_of: Day = None,
        workbook: Location | None = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        journal = self._journal(**known)
        drawn = draw(
            journal, day_asked(journal, as_of), Plan(size, str(seed), method, amount, scheme)
        )
        if workbook:
            write_atomically(Path(workbook), sample_workbook(journal, drawn))
        return drawn.accounts

    def serve(self, port: int = 8350, *, say: Callable[[str], None] = print) -> None:
        """The auditor's browser, on loopback, until it is interrupted. `say` gets its address."""
        from jobs.web.server import serve  # slow to import, and rarely needed

        database = self._store.database
        serve(database.address, database.wait, "127.0.0.1", port, (), say, warn=say)

    def export(self, folder: Location, **known: Unpack[Known]) -> None:
        export.export(self._journal(**known), Path(folder))
