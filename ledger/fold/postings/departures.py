"""Rights that enter or leave an account whole: by a transfer, or by a death."""

from collections.abc import Iterator

from ledger.dates import month_number
from ledger.fold.postings import causes
from ledger.fold.postings.declaration import Batch, Explanation, FundLine, Kind, Line, Year
from ledger.fold.transfers import Moved
from ledger.money import decimal
from ledger.schemes.base import Scheme
from ledger.schemes.working import Source, millionths, money

_BALANCE, _PENSION = Source("balance"), Source("pension")


def _transfers(year: Year) -> Iterator[Batch]:
    for moved in year.events.transfers:

        def explain(row: int, moved: Moved = moved) -> Explanation:
            """What was asked; or all that the account held, where the transfer took that."""
            asked, balance, pension = moved.asked, moved.balance[row], moved.pension[row]
            all_balance = asked.empties[row] or balance != asked.balance[row]
            all_pension = pension != asked.pension[row]
            return Explanation(
                {
                    "balance": year.scheme.figure(abs(balance), _BALANCE if all_balance else None),
                    "pension": money(abs(pension), _PENSION if all_pension else None),
                },
                "; ".join(_what_moved(year.scheme, moved, row)),
            )

        cash = moved.asked.cash * (1 - moved.asked.paid_to_member)  # else it is a lump sum
        yield Batch(
            moved.slots,
            moved.asked.month,
            {"balance": moved.balance, "pension": moved.pension, "cash": cash},
            explain,
            (moved.slots >= 0).copy,
            details={"career": moved.asked.career},
        )


def _what_moved(scheme: Scheme, moved: Moved, row: int) -> Iterator[str]:
    asked = moved.asked
    if asked.empties[row]:
        yield "the whole balance moves out"
    if amount := asked.balance[row]:
        valued = f"{scheme.figure(abs(amount)).text()} of balance, as valued at the last close,"
        yield f"{valued} moves {'in' if amount > 0 else 'out'}"
    if amount := asked.pension[row]:
        yield f"{decimal(abs(amount)):,f} of pension moves {'in' if amount > 0 else 'out'}"
    if moved.stopped[row]:
        yield "it stops at 0, since the account holds less"
    if career := asked.career[row]:
        years = millionths(abs(career)).text()
        yield f"the career {'gains' if career > 0 else 'loses'} {years} years"
    if (cash := asked.cash[row]) and not asked.paid_to_member[row]:
        yield f"the fund {'gains' if cash > 0 else 'loses'} {decimal(abs(cash)):,f}"


def _deaths(year: Year) -> Iterator[Batch]:
    ended, held = year.events.endings, year.in_year.after.schemes[year.name]

    def explain(row: int) -> Explanation:
        slot, pension, words = ended.slots[row], ended.pension[row], "the account and pension end"
        if due := year.events.pensions.due()[slot]:
            label = year.in_year.calendar.label(year.number)
            words += f"; {decimal(due):,f} is due for {label}, through this month"
        if held.survivor_base is not None and (base := held.survivor_base[slot]):
            parts = money(pension) + money(base - pension)
            words += f"; the base for survivors is {parts.text()} = {decimal(base):,f}"
        balance = year.scheme.figure(ended.balance[row], _BALANCE)
        return Explanation({"balance": balance, "pension": money(pension, _PENSION)}, words)

    yield Batch(
        ended.slots,
        month_number(ended.day) + 1,
        {"balance": -ended.balance, "pension": -ended.pension},
        explain,
        lambda: held.opened[ended.slots],
        day=ended.day,
    )


_IN = Line("balance_in", "balance", "transfers in", 1, causes.TRANSFERS_IN, alias="transferred_in")
_OUT = Line(
    "balance_out", "balance", "transfers out", -1, causes.TRANSFERS_OUT, alias="transferred_out"
)
TRANSFER = Kind(
    "transfer",
    _transfers,
    (
        _IN,
        _OUT,
        _IN._replace(key="pensions_in", column="pension"),
        _OUT._replace(key="pensions_out", column="pension"),
    ),
    FundLine("transfer_cash", "cash of transfers", 1, "transfers"),
    at_close=False,
    facts=("TRANSFERS",),
)
DEATH = Kind(
    "death",
    _deaths,
    (
        Line("ended_balance", "balance", "deaths", -1, causes.RIGHTS_ENDED, True, "ended"),
        Line("ended_pensions", "pension", "deaths", -1, causes.PENSIONS_ENDED, True, "ended"),
    ),
    at_close=False,
    facts=("DEATHS",),
)
