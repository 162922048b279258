"""The index that a notional account follows: its growth, smoothing, balancing and the floor."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import prod

from ledger.errors import Refusal
from ledger.mortality.life_table import precisely, settled
from ledger.schemes.decision import Decision, fall_despite_guarantee, reference_salary
from ledger.schemes.values import GAMMA, VALUES


@precisely
def geometric_mean(growth: Sequence[Decimal]) -> Fraction:
    """The steady yearly factor that grows as much as the rates in `growth`."""
    factor = prod((1 + rate for rate in growth), start=Decimal(1))
    return Fraction(settled(factor ** (Decimal(1) / len(growth)), 30))


def measure_growth(decision: Decision, base: str) -> None:
    """Of `base`, the yearly figure that the index follows."""
    situation = decision.situation
    if base == "reference_salary":
        reference_salary(decision)
    elif base == "wage_bill" and situation.observed.wage_bill:
        decision.set(base, situation.observed.wage_bill, "the year's salaries")
    decision.take(base, "growth")
    if "growth" in decision.values:
        return
    if base in decision.values and base in situation.history[-1]:
        growth = decision[base] / situation.last(base) - 1
        decision.set("growth", growth, f"of the {VALUES[base].label}")
    elif "index" not in situation.given:
        raise Refusal(
            f"`growth` for {situation.year}, as `{base}` is not known for both that year and "
            "the one before (`import parameters`)"
        )


def grow(
    decision: Decision, past_growth: Sequence[Decimal], smoothing_years: int, places: int
) -> None:
    """The index, unless it is given. `past_growth` is that of the years before the ledger."""
    situation = decision.situation

    def grown() -> Fraction:
        years = [*situation.history, decision.values]
        growth = [*past_growth, *(year["growth"] for year in years if "growth" in year)]
        return situation.last("index") * geometric_mean(growth[-smoothing_years:])

    rule = "last year's × (1 + growth)"
    if smoothing_years > 1:
        rule += f", as a geometric mean of {smoothing_years} years"
    decision.settle("index", rule, grown, places)


def balance(decision: Decision, damping: Fraction, places: int) -> None:
    """B(t) = min(I(t), B(t−1) × I(t) ÷ I(t−1) × b), Sweden's automatic balancing."""
    situation, name = decision.situation, "applied_balance_ratio"
    ratio = situation.last_balance_ratio
    if name in situation.given:
        decision.take(name)
    elif ratio is None:
        decision.set(name, 1, "no balance ratio from the last close", 4)
    else:
        rule = f"1 + {damping} × (last close's ratio − 1)"
        decision.set(name, 1 + damping * (Fraction(ratio) - 1), rule, 4)
    # Where an amendment brings balancing in, it starts from the index itself.
    started = "balance_index" if "balance_index" in situation.history[-1] else "index"
    followed = situation.last(started) * decision["index"] / situation.last("index")
    level = min(decision["index"], followed * decision[name])
    if decision.set("balance_index", level, "min(I, B(t−1) × I ÷ I(t−1) × b)", places) <= 0:
        raise Refusal(
            f"`{name}` for {situation.year}: the last close's ratio would wipe out every account "
            "(`import parameters`)"
        )


def revalue(decision: Decision, target: str, guarantee: bool, places: int) -> None:
    """γ takes the accounts to the `target` index, or leaves them level until it has recovered."""
    situation = decision.situation
    last, level = situation.last("credited_index"), decision[target]
    if GAMMA in situation.given:
        # A rate set by law stands in for the rule's: no later year takes the difference back.
        decision.take(GAMMA)
        if guarantee and decision[GAMMA] < 0:
            raise fall_despite_guarantee(situation.year)
    elif guarantee and level < last:
        decision.set(GAMMA, 0, "guarantee: level until the index has recovered")
        level = last
    else:
        decision.set(GAMMA, level / last - 1, f"growth of the {target.replace('_', ' ')}")
    decision.set("credited_index", level, "the level that accounts have reached", places)
