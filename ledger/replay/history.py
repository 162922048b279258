"""The member events of one key range, netted into what the fold takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import MAXYEAR, date
from functools import cache

import numpy as np

from ledger.dates import day_number, month_number, month_numbers
from ledger.fold.accounts import Accounts
from ledger.fold.inputs import (
    Credits,
    Deaths,
    Earnings,
    Members,
    Opening,
    Retirements,
    Survivors,
    Transfers,
    YearFacts,
    take_rows,
)
from ledger.fold.life_events import open_accounts
from ledger.fold.rises import BEFORE_ANY_BAND
from ledger.journal import facts, rows
from ledger.journal.facts import (
    CREDITS,
    DEATHS,
    MEMBERS,
    OPENING,
    RANGE,
    RETIREMENTS,
    SALARIES,
    SURVIVORS,
    TRANSFERS,
    Fact,
)
from ledger.journal.journal import Journal
from ledger.journal.payrolls import PaySums, segments_paying, summed_pay
from ledger.journal.rows import NO_DATE, Rows, Table
from ledger.money import RATE, Ints, mul_div, sum_by, units
from ledger.periods import days_in
from ledger.replay.opening_survivors import on_the_eve_of
from ledger.replay.starts import Starts, load_starts
from ledger.replay.time_worked import time_worked, with_periods
from ledger.store.entries import Segment


@dataclass(frozen=True)
class History:
    """Each method takes `through_entry`, the last entry to take into account."""

    journal: Journal
    key_range: int
    keys: Ints
    tables: Mapping[tuple[Fact, str], Rows]  # by fact and scheme, where there is any row
    # By scheme and year: pay that `tables` leaves out. See `load_history`.
    pay_sums: Mapping[tuple[str, int], PaySums] = field(default_factory=dict)
    start_rows: Mapping[str, Rows] = field(default_factory=dict)  # by scheme: see `load_starts`
    _starts: dict[str, Starts] = field(default_factory=dict)
    _members: dict[int, Members] = field(default_factory=dict)
    _survivors: dict[str, tuple[Survivors, Ints]] = field(default_factory=dict)

    def rows(self, fact: Fact, scheme: str = "") -> Rows:
        return self.tables.get((fact, scheme)) or _no_rows(fact)

    def select(self, slots: Ints, through_entry: Ints | None = None) -> "History":
        """Only `slots` (sorted, repeats allowed), each as known at its entry in `through_entry`."""
        through_entry = (
            np.full(len(slots), self.journal.head.number)
            if through_entry is None
            else through_entry
        )
        tables = {key: table.select(slots, through_entry) for key, table in self.tables.items()}
        sums = {place: sums.of(slots) for place, sums in self.pay_sums.items()}
        starts = {name: own.select(slots, through_entry) for name, own in self.start_rows.items()}
        return History(self.journal, self.key_range, self.keys[slots], tables, sums, starts)

    def under(self, journal: Journal) -> "History":
        """The same rows under the law and closes of another moment, whose rules may need starts."""
        slots, head = self.keys % RANGE, np.full(len(self.keys), journal.head.number)
        loaded = load_starts(journal, self.key_range, None)
        starts = {name: own.select(slots, head) for name, own in loaded.items()}
        return History(journal, self.key_range, self.keys, self.tables, start_rows=starts)

    def years(self, among: range) -> list[int]:
        """Those that have any event."""
        years = {segment.year for table in self.tables.values() for segment in table.segments}
        years |= {year for _, year in self.pay_sums}
        return sorted(year for year in years if year in among)

    def next_event(self, year: int, after: date) -> int:
        """The month of the first transfer, retirement, death or rise of `year` after that day; or
        else the next year's first."""
        journal, day = self.journal, day_number(after)
        months = [journal.calendar.first_month(year + 1)]
        for scheme in journal.schemes_in(year).values():
            months += [rise.month for rise in scheme.rises if rise.month > month_number(after)]
        for (fact, _), table in self.tables.items():
            if fact in (TRANSFERS, RETIREMENTS, DEATHS):
                days = table.of(year, journal.head.number)["date"]
                months += np.unique(month_numbers(days[days > day])).tolist()
        return min(months)

    def members(self, through_entry: int) -> Members:
        table = self.rows(MEMBERS)
        _, count = table.span(facts.TIMELESS, through_entry)
        if count not in self._members:
            self._members.clear()
            born = self._sum(table.of(facts.TIMELESS, through_entry), "birth_date")
            self._members[count] = Members(self.keys, born, self.journal.calendar)
        return self._members[count]

    def opening(self, through_entry: int) -> Accounts:
        eve, rights = self.journal.first_year - 1, {}
        for name in self.journal.schemes_in(eve):
            table = self.rows(OPENING, name).of(eve, through_entry)
            figures = ("balance_units", "pension_cents", "career_millionths", "share_millionths")
            signs = table["sign"]
            if "debt_cents" in table:  # a row with nothing but a debt opens no account
                has_rights = np.any([table[column] for column in figures], axis=0)
                signs = signs * (has_rights | (table["debt_cents"] == 0))
            recorded = sum_by(table["slot"], signs, len(self.keys))
            rights[name] = Opening(recorded, *(self._sum(table, column) for column in figures))
        return open_accounts(self.journal.schemes_in(eve), rights, len(self.keys))

    def year(
        self, year: int, through_entry: int, closed: int | None = None, until: date | None = None
    ) -> YearFacts:
        """`closed` is the last close to take into account, and `until` the last day."""
        earnings, retirements, credits, transfers, survivors = {}, {}, {}, {}, {}
        for name in self.journal.schemes_in(year):
            earnings[name] = self.earnings(name, year, through_entry)
            retirements[name] = self.retirements(name, year, through_entry)
            if self.rows(CREDITS, name).has(year, through_entry):
                credits[name] = self.credits(name, year, through_entry)
            if self.rows(TRANSFERS, name).has(year, through_entry):
                transfers[name] = self.transfers(name, year, through_entry)
            if (SURVIVORS, name) in self.tables:
                as_opened = self.survivors(name, through_entry)
                survivors[name] = on_the_eve_of(self.journal, name, as_opened, year, closed, until)
        deaths = self.deaths(year, through_entry)
        starts = {
            name: self.starts(name, through_entry)
            for name, scheme in self.journal.schemes_in(year).items()
            if scheme.needs_starts
        }
        return YearFacts(year, earnings, retirements, deaths, credits, transfers, survivors, starts)

    def starts(self, scheme: str, through_entry: int) -> Ints:
        if scheme not in self._starts:
            candidates = self.start_rows[scheme]
            self._starts[scheme] = Starts(candidates, len(self.keys))
        return self._starts[scheme].known_at(through_entry)

    def earnings(self, scheme: str, year: int, through_entry: int) -> Earnings:
        table = self.rows(SALARIES, scheme).of(year, through_entry)
        if sums := self.pay_sums.get((scheme, year)):
            twelfths = np.multiply(
                table["fraction_millionths"], table.get("months", 12), dtype=np.int64
            )
            twelfths = sums.twelfths + self._sum({**table, "twelfths": twelfths}, "twelfths")
            return Earnings(
                sums.salary + self._sum(table, "salary_cents"), mul_div(twelfths, 1, 12)
            )
        worked = time_worked(table, len(self.keys), days_in(year, self.journal.calendar))
        return Earnings(self._sum(table, "salary_cents"), worked)

    def credits(self, scheme: str, year: int, through_entry: int) -> Credits:
        table = self.rows(CREDITS, scheme).of(year, through_entry)
        by_type = self.journal.schemes_in(year)[scheme].credited_periods
        # A type that has left the law has only rows that cancel out; it is coded −1.
        rates = np.array([*(units(by_type.get(name, 0), 9) for name in self.journal.type_names), 0])
        pay = mul_div(table["salary_cents"], rates[table["type"]], RATE)
        pay, fraction = (
            self._sum({**table, "pay": pay}, column) for column in ("pay", "fraction_millionths")
        )
        slots = np.flatnonzero((pay != 0) | (fraction != 0))
        return Credits(slots, pay[slots], fraction[slots])

    def transfers(self, scheme: str, year: int, through_entry: int) -> Transfers:
        table = self.rows(TRANSFERS, scheme).of(year, through_entry)
        slots, days, *figures = _standing(table, TRANSFERS.figures)
        transfers = Transfers(slots, month_numbers(days), *figures)
        takes = (transfers.balance < 0) | (transfers.pension < 0)
        order = np.lexsort((takes, transfers.empties, days, slots))
        return Transfers(*(column[order] for column in transfers))

    def retirements(self, scheme: str, year: int, through_entry: int) -> Retirements:
        table = self.rows(RETIREMENTS, scheme).of(year, through_entry)
        slots, days, share, types, *others = _standing(table, RETIREMENTS.figures)
        if "type" in table:  # a blank is coded −1
            codes = self.journal.schemes_in(year)[scheme].type_codes
            types = np.array([*(codes.get(name, 0) for name in self.journal.type_names), 0])[types]
        return Retirements(slots, month_numbers(days), share, types, *others)

    def deaths(self, year: int, through_entry: int) -> Deaths:
        return Deaths(*_standing(self.rows(DEATHS).of(year, through_entry), DEATHS.figures))

    def survivors(self, scheme: str, through_entry: int) -> Survivors:
        """Every year needs all of them, so they are sorted once, whenever they were recorded."""
        table = self.rows(SURVIVORS, scheme)
        if scheme not in self._survivors:
            self._survivors[scheme] = _survivors(table.columns)
        distinct, which = self._survivors[scheme]
        signs = table.columns["sign"] * table.recorded_by(through_entry)
        return take_rows(distinct, _kept(which, signs, len(distinct.slots)))

    def _sum(self, table: Table, column: str) -> Ints:
        reversed_any = table["sign"].min(initial=1) < 0
        values = table[column] * table["sign"] if reversed_any else table[column]
        return sum_by(table["slot"], values, len(self.keys))


def _standing(table: Table, names: list[str]) -> Ints:
    """The slots and `names` of the rows that have not been reversed, sorted by all of them.

    An optional column that is not stored is 0.
    """
    if not len(table["slot"]):
        return np.zeros((1 + len(names), 0), np.int64)
    absent = np.zeros_like(table["slot"])
    columns = np.stack([table.get(name, absent) for name in ("slot", *names)], dtype=np.int64)
    if table["sign"].min(initial=1) > 0 and (columns[0, 1:] > columns[0, :-1]).all():
        return columns
    distinct, which = _distinct(columns)
    return distinct[:, _kept(which, table["sign"], distinct.shape[1])]


def _distinct(columns: Ints) -> tuple[Ints, Ints]:
    """Each different row once, sorted; and the position there of each row that was given."""
    order = np.lexsort(columns[::-1])
    columns, is_first = columns[:, order], np.ones(len(order), bool)
    is_first[1:] = (columns[:, 1:] != columns[:, :-1]).any(axis=0)
    which = np.empty_like(order)
    which[order] = is_first.cumsum() - 1
    return columns[:, is_first], which


def _kept(which: Ints, signs: Ints, count: int) -> Ints:
    """The positions of the distinct rows that were recorded more often than reversed."""
    return np.repeat(np.arange(count), np.maximum(sum_by(which, signs, count), 0))


def _survivors(table: Table) -> tuple[Survivors, Ints]:
    names = ("slot", "survivor", "start", "end", "share_millionths", *SURVIVORS.copies)
    added = ("span", "deceased_code", "pension_cents")  # which most segments lack
    nothing = np.zeros_like(table["slot"])
    columns = np.stack([table.get(name, nothing) for name in (*names, *added)], dtype=np.int64)
    (slots, key, start, end, share, death, born, died, span, code, pension), which = _distinct(
        columns
    )
    earliest = np.where(code != 0, BEFORE_ANY_BAND, month_numbers(death) + 1)
    start = np.where(start == NO_DATE, earliest, np.maximum(month_numbers(start), earliest))
    end, died = month_numbers(end), month_numbers(died)
    return Survivors(slots, key, born, start, end, died, share, span, code, pension), which


@cache
def _no_rows(fact: Fact) -> Rows:
    return rows.empty(["sign", *(name for name in fact.figures if name not in fact.optional)])


def load_history(
    journal: Journal,
    key_range: int,
    years: range | None = None,
    pay_through: int = MAXYEAR,
    *,
    summed: bool = False,
    slots: Ints | None = None,
) -> History:
    """Lasting facts, and the others of `years` (all by default; opening rights are of the eve).

    Salaries and credited periods after `pay_through` are left out: only a close uses them.
    There are two ways to avoid reading thousands of payroll files:

    - `summed` is for the fold. What a year's first close knew may then come as sums by member,
      with no rows, so ask about that year only as known at that close or later;
    - `slots` (sorted) keeps only these members, with all their rows.
    """
    tables, pay_sums = {}, dict[tuple[str, int], PaySums]()
    for fact in facts.FOLDED:
        wanted = [
            year
            for year in journal.years_with(fact.name)
            if years is None or fact.lasting or year in years
            if year <= pay_through or fact not in facts.PAY
        ]
        segments: Sequence[Segment]
        if fact is SALARIES and summed:
            pay_sums, segments = summed_pay(journal, key_range, wanted)
        elif fact is SALARIES and slots is not None:
            segments = segments_paying(journal, key_range, slots, wanted)
        else:
            segments = journal.segments(fact.name, key_range, wanted)
        for scheme in dict.fromkeys(segment.scheme for segment in segments):
            own = [segment for segment in segments if segment.scheme == scheme]
            whole = any(segment.version == facts.WITH_OPTIONAL for segment in own)
            names = [name for name in fact.figures if whole or name not in fact.optional]
            tables[fact, scheme] = with_periods(journal, rows.load(journal, own, ["sign", *names]))
    # A slot that is asked for may be of someone who was enrolled after this journal's head.
    size = journal.range_size(key_range) if slots is None else RANGE
    keys, start_rows = key_range * RANGE + np.arange(size), load_starts(journal, key_range, years)
    history = History(journal, key_range, keys, tables, pay_sums, start_rows)
    return history if slots is None else history.select(slots)
