"""From one balance sheet to the next, in the lines of Sweden's Orange Report.

As there, a line is positive when it raises the surplus: a growing liability is negative.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ledger.actuarial.balance_sheet import BalanceSheet
from ledger.actuarial.turnover import balance_ratio, contribution_asset
from ledger.money import Exact, rounded

Key = tuple[str, str]  # a section and a line
ZERO = Decimal("0.00")
CAUSES = {
    "new_pension_credit": "credit",
    "disbursements": "paid",
    "indexation": "indexation",
    "interest": "interest",
    "retirements": "retirements",
    "inheritance_gains_arising": "ended_rights",
    "inheritance_gains_distributed": "inherited",
    "deaths_of_pensioners": "ended_pensions",
    "expected_deaths": "expected_deaths",
    "deduction_for_admin_costs": "fees",
    "change_in_age_rules": "rules",
}


@dataclass(frozen=True)
class Statement:
    """A line that cannot be computed is None, and `reason` says why."""

    lines: Mapping[Key, Decimal | None]
    reason: str | None = None

    def amount(self, section: str, line: str) -> Decimal:
        """A line that always has a figure: those of the fund and of the liability."""
        found = self.lines[section, line]
        assert found is not None
        return found


def asset_change(
    contributions: tuple[Exact, Exact], durations: tuple[Exact, Exact]
) -> tuple[Decimal, Decimal]:
    """Δcontributions × mean duration, and Δduration × mean contributions.

    The two add up to the change in the asset, so the second takes the rounding's cent.
    """
    (before, after), (then, now) = (
        [Fraction(one) for one in pair] for pair in (contributions, durations)
    )
    revenue = rounded((after - before) * (then + now) / 2, 2)
    return revenue, contribution_asset(after, now) - contribution_asset(before, then) - revenue


def statement(
    sheet: BalanceSheet, last: BalanceSheet | None, moved: Mapping[str, Fraction]
) -> Statement:
    """`moved` is the whole scheme's `movements`. The first year has no `last` balance sheet."""
    restated = _money(moved["opening_rights"]) + _money(moved["opening_pensions"])
    opening_liability = last.liability if last else restated
    sections: dict[str, Mapping[str, Decimal | None]] = {
        "fund": _fund(sheet),
        "contribution_asset": _asset(sheet, last),
        "liability": _liability(sheet, opening_liability, restated, moved),
    }
    income = _sum([lines["total"] for lines in sections.values()])
    opening_asset = last.contribution_asset if last else None
    assets = _sum([sheet.buffer_fund, sheet.contribution_asset])
    sections["result"] = {"net_income": income}
    sections["opening_balance_sheet"] = {
        "fund_assets": sheet.opening_fund,
        "contribution_asset": opening_asset,
        "total_assets": _sum([sheet.opening_fund, opening_asset]),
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
        "opening_surplus": _sum([sheet.opening_fund, opening_asset, -opening_liability]),
        "closing_surplus": _sum([assets, -sheet.liability]),
        "balance_ratio": sheet.balance_ratio,
    }
    earlier = "The first year has no opening contribution asset: earlier contributions are unknown."
    if last:
        earlier = f"Last year: {last.note}" if last.note else ""
    lines = {(name, line): one for name, part in sections.items() for line, one in part.items()}
    return Statement(lines, " ".join(filter(None, [sheet.note, earlier])) or None)


def consolidated(statements: Sequence[Statement]) -> Statement:
    """The sum of several schemes. Its ratios are those of the sums."""
    lines = {key: _sum([one.lines[key] for one in statements]) for key in statements[0].lines}
    for section in ("opening_balance_sheet", "balance_sheet"):
        assets, owed = lines[section, "total_assets"], lines[section, "pension_liability"]
        known = assets is not None and owed
        lines[section, "balance_ratio"] = (
            balance_ratio(assets or 0, 0, owed or 0) if known else None
        )
    reasons = dict.fromkeys(one.reason for one in statements if one.reason)
    return Statement(lines, " ".join(reasons) or None)


def _money(cents: Fraction) -> Decimal:
    return rounded(cents / 100, 2)


def _sum(amounts: Sequence[Decimal | None]) -> Decimal | None:
    known = [one for one in amounts if one is not None]
    return sum(known, ZERO) if len(known) == len(amounts) else None


def _fund(sheet: BalanceSheet) -> dict[str, Decimal]:
    lines = {
        "contributions": sheet.contributions,
        "disbursements": ZERO - sheet.pensions_paid,
        "return": sheet.fund_return,
        "admin_costs": ZERO - sheet.costs,
        "corrections": sheet.earlier_contributions - sheet.arrears,
        "adjustment": sheet.fund_adjustment,
    }
    return lines | {"total": sum(lines.values(), ZERO)}


def _asset(sheet: BalanceSheet, last: BalanceSheet | None) -> dict[str, Decimal | None]:
    parts: Sequence[Decimal | None] = (None, None)
    if last and last.turnover_duration is not None and sheet.turnover_duration is not None:
        parts = asset_change(
            (last.contributions, sheet.contributions),
            (last.turnover_duration, sheet.turnover_duration),
        )
    return {
        "value_of_change_in_contribution_revenue": parts[0],
        "value_of_change_in_turnover_duration": parts[1],
        "total": _sum(parts),
    }


def _liability(
    sheet: BalanceSheet, opening: Decimal, restated: Decimal, moved: Mapping[str, Fraction]
) -> dict[str, Decimal]:
    lines = {line: _money(-moved[cause]) for line, cause in CAUSES.items()}
    on_old_table = _money(moved["closing_rights"]) + _money(moved["closing_pensions"])
    lines["value_of_change_in_life_expectancy"] = on_old_table - sheet.liability
    lines["corrections"] = opening - restated
    change = opening - sheet.liability
    return lines | {"experience": change - sum(lines.values(), ZERO), "total": change}
