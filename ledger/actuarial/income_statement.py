"""From one balance sheet to the next, in the lines of Sweden's Orange Report.

As there, a line is positive when it raises the surplus: a growing liability is negative.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ledger.actuarial.balance_sheet import ZERO, BalanceSheet
from ledger.actuarial.turnover import balance_ratio, contribution_asset
from ledger.fold.postings import causes, liability_causes
from ledger.money import Exact, rounded

Key = tuple[str, str]  # a section and a line


@dataclass(frozen=True)
class Statement:
    """A line that cannot be computed is None, and `reason` says why."""

    lines: Mapping[Key, Decimal | None]
    reason: str | None = None

    def amount(self, section: str, line: str) -> Decimal:
        """A line that always has a figure: those of the fund and of the liability."""
        figure = self.lines[section, line]
        assert figure is not None
        return figure


def asset_change(
    contributions: tuple[Exact, Exact], durations: tuple[Exact, Exact]
) -> tuple[Decimal, Decimal]:
    """Δcontributions × mean duration, and Δduration × mean contributions.

    The two add up to the change in the asset, so the second takes the rounding's cent.
    """
    (before, after), (then, now) = (
        [Fraction(figure) for figure in pair] for pair in (contributions, durations)
    )
    revenue = rounded((after - before) * (then + now) / 2, 2)
    return revenue, contribution_asset(after, now) - contribution_asset(before, then) - revenue


def statement(
    sheet: BalanceSheet, last: BalanceSheet | None, moved: Mapping[str, Fraction]
) -> Statement:
    """`moved` is the whole scheme's `movements`. The first year has no `last` balance sheet."""
    restated = _level(moved, "opening")
    opening_liability = last.liability if last else restated
    sections: dict[str, Mapping[str, Decimal | None]] = {
        "fund": _fund(sheet),
        "contribution_asset": _asset(sheet, last),
        "liability": _liability(sheet, opening_liability, restated, moved),
    }
    income = sum_if_known([lines["total"] for lines in sections.values()])
    opening_asset = last.contribution_asset if last else None
    assets = sum_if_known([sheet.buffer_fund, sheet.contribution_asset])
    sections["result"] = {"net_income": income}
    sections["opening_balance_sheet"] = {
        "fund_assets": sheet.opening_fund,
        "contribution_asset": opening_asset,
        "total_assets": sum_if_known([sheet.opening_fund, opening_asset]),
        "pension_liability": opening_liability,
        "balance_ratio": last.balance_ratio if last else None,
    }
    sections["balance_sheet"] = {
        "fund_assets": sheet.buffer_fund,
        "contribution_asset": sheet.contribution_asset,
        "total_assets": assets,
        "liability_active": sheet.liability_active,
        "liability_retired": sheet.liability_retired,
        "pension_liability": sheet.liability,
        "opening_surplus": sum_if_known([sheet.opening_fund, opening_asset, -opening_liability]),
        "closing_surplus": sum_if_known([assets, -sheet.liability]),
        "balance_ratio": sheet.balance_ratio,
    }
    sections["memo"] = {
        "debts_in_fund": sheet.debts,
        "liability_survivors": sheet.liability_survivors,
        "minimum_paid_by_state": sheet.minimum_paid,
        "contributions_unpaid": sheet.contributions_unpaid,
    }
    earlier = "The first year has no opening contribution asset: earlier contributions are unknown."
    if last:
        earlier = f"Last year: {last.note}" if last.note else ""
    lines = {
        (name, line): figure for name, part in sections.items() for line, figure in part.items()
    }
    return Statement(lines, " ".join(filter(None, [sheet.note, earlier])) or None)


def without_contributions(sheet: BalanceSheet) -> BalanceSheet:
    """For a scheme that is closed to salaries: its contribution asset is not unknown, but nil."""
    has_asset = sheet.contribution_asset is not None
    return sheet if has_asset else sheet.model_copy(update={"contribution_asset": ZERO})


def before_opening(first: BalanceSheet) -> BalanceSheet:
    """The eve of a scheme that an amendment added: it has no contributions and owes nothing."""
    nothing = dict.fromkeys(("contributions", "contribution_asset", "liability"), ZERO)
    return first.model_copy(update=nothing | {"balance_ratio": None, "note": None})


def consolidated(statements: Sequence[Statement]) -> Statement:
    """The sum of several schemes. Its ratios are those of the sums."""
    lines = {
        key: sum_if_known([statement.lines[key] for statement in statements])
        for key in statements[0].lines
    }
    for section in ("opening_balance_sheet", "balance_sheet"):
        assets, owed = lines[section, "total_assets"], lines[section, "pension_liability"]
        ratio = balance_ratio(assets, 0, owed) if assets is not None and owed else None
        lines[section, "balance_ratio"] = ratio
    reasons = dict.fromkeys(statement.reason for statement in statements if statement.reason)
    return Statement(lines, " ".join(reasons) or None)


def _money(cents: Fraction) -> Decimal:
    return rounded(cents / 100, 2)


def _level(moved: Mapping[str, Fraction], end: str) -> Decimal:
    """Rounded in the same parts as a balance sheet."""
    parts = (
        moved.get(f"{end}_{part}", Fraction(0)) for part in ("rights", "pensions", "survivors")
    )
    return sum(map(_money, parts), ZERO)


def sum_if_known(amounts: Sequence[Decimal | None]) -> Decimal | None:
    given = [amount for amount in amounts if amount is not None]
    return sum(given, ZERO) if len(given) == len(amounts) else None


def _fund(sheet: BalanceSheet) -> dict[str, Decimal]:
    lines: dict[str, Decimal] = {}
    for line, amount in sheet.fund_movements():
        lines[line.income] = lines.get(line.income, ZERO) + amount
    return lines | {"total": sum(lines.values(), ZERO)}


def _asset(sheet: BalanceSheet, last: BalanceSheet | None) -> dict[str, Decimal | None]:
    parts: Sequence[Decimal | None] = (None, None)
    if last and last.contribution_asset is not None and sheet.contribution_asset is not None:
        # A scheme that opens or closes has a duration on one side only.
        then, now = last.turnover_duration, sheet.turnover_duration
        durations = then or now or 0, now or then or 0
        parts = asset_change((last.contributions, sheet.contributions), durations)
    return {
        "value_of_change_in_contribution_revenue": parts[0],
        "value_of_change_in_turnover_duration": parts[1],
        "total": sum_if_known(parts),
    }


def _liability(
    sheet: BalanceSheet, opening: Decimal, restated: Decimal, moved: Mapping[str, Fraction]
) -> dict[str, Decimal]:
    lines = {cause.key: _money(-moved.get(cause.key, Fraction(0))) for cause in liability_causes()}
    lines[causes.LIFE_EXPECTANCY.key] = _level(moved, "closing") - sheet.liability
    lines[causes.CORRECTIONS.key] = opening - restated
    change = opening - sheet.liability
    return lines | {"experience": change - sum(lines.values(), ZERO), "total": change}
