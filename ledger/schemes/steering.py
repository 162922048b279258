"""Steering a scheme whose promise is a replacement rate (Devolder, formulas 6 to 11).

The euro account and the Belgian points share it, with their normal age and their coefficient.
Under statutory steering the law gives each figure instead, and there is no δ, N* or D.
"""

from abc import abstractmethod
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from ledger.dates import TICKS, exact_years, ticks
from ledger.money import RATE, WHOLE, Ints, mul_div, rounded
from ledger.mortality.annuities import Annuities
from ledger.mortality.basis import Basis, Tables, expectancy_basis, published_basis
from ledger.records import Number
from ledger.schemes.ages import Persons
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Decision, Terms, fall_despite_guarantee, reference_salary
from ledger.schemes.settings import OnlyWith, Problem, blame
from ledger.schemes.values import ALPHA, CAREER, DELTA, GAMMA, PI, SALARY, Values

Steering = Literal["musgrave", "defined-benefit", "defined-contribution", "fixed", "statutory"]
STATUTORY = 'steering = "statutory"'


class SteeredScheme(Scheme):
    steering: Steering = "musgrave"
    target_replacement_rate: Number | None = None
    contribution_rate: Number
    reference_career: Number | None = None
    reference_salary: Number | None = None
    career_rule: Literal["fixed", "life-expectancy"] = "fixed"
    entry_age: Annotated[Number, Field(ge=10, le=50)] = Decimal(20)
    guarantee: bool = True
    indexation: Literal["rises"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_guarantee_by_law(cls, settings: dict[str, Any]) -> dict[str, Any]:
        by_law = settings.get("steering") == "statutory"
        return {"guarantee": False, **settings} if by_law else settings

    @property
    def statutory(self) -> bool:
        return self.steering == "statutory"

    def conditions(self) -> list[OnlyWith]:
        follows = self.career_rule == "life-expectancy"
        own = OnlyWith(follows, 'career_rule = "life-expectancy"', ("entry_age",))
        steered = 'a steering other than "statutory"'
        not_by_law = OnlyWith(not self.statutory, steered, (DELTA, CAREER, "career_rule"))
        return [*super().conditions(), own, not_by_law]

    def contradictions(self) -> list[Problem]:
        needed = () if self.statutory else (DELTA, CAREER, SALARY)
        return [blame(name, "is missing: add it") for name in needed if getattr(self, name) is None]

    @property
    def pricing(self) -> tuple[object, ...]:
        return super().pricing if self.statutory else ()

    def held_level(self, values: Values, last: Values, given: Values) -> bool:
        if self.guarantee and self.statutory:
            return any(given[name] < values[name] for name in given.keys() & {GAMMA, "point_value"})
        if not self.guarantee or values[GAMMA] or GAMMA in given:
            return False
        # The recorded α is the guarantee's. The question is what the rule's would have done.
        alpha = rounded(given.get(ALPHA) or Fraction(values[DELTA]) / exact_years(values[CAREER]))
        now = Fraction(alpha) * Fraction(values[SALARY])
        before = Fraction(last[ALPHA]) * Fraction(last[SALARY])
        return rounded(now / before - 1) < 0

    def opening_values(self) -> dict[str, Decimal]:
        values = super().opening_values()
        if self.statutory:
            return values
        return values | {ALPHA: rounded(Fraction(values[DELTA]) / exact_years(values[CAREER]))}

    def _own_values(self) -> set[str]:
        if self.statutory:
            return {SALARY, PI}
        return {SALARY, CAREER, "dependency_ratio", DELTA, PI, ALPHA, GAMMA}

    def _decide(self, decision: Decision) -> None:
        situation = decision.situation
        if situation.observed.mean_salary or SALARY in {**situation.history[-1], **situation.given}:
            reference_salary(decision)
        if self.statutory:
            decision.stay(PI)
            self._decide_by_law(decision)
        else:
            self._decide_by_steering(decision)
        decision.settle("indexation_rate", "j = γ", lambda: decision[GAMMA])

    @abstractmethod
    def _decide_by_law(self, decision: Decision) -> None:
        """γ, and what a year's pay earns."""

    def _decide_by_steering(self, decision: Decision) -> None:
        if self.career_rule == "life-expectancy":
            rule = "keeps e(entry age + N*) ÷ N* at its opening value"
            decision.settle(CAREER, rule, lambda: _career_in_step(decision, self.entry_age))
        else:
            decision.stay(CAREER)
        _steer(decision, self.steering if _dependency(decision) else "fixed")
        _revalue(decision, self.guarantee)

    def basis(self, tables: Tables, year: int) -> Basis:
        if self.statutory:
            return super().basis(tables, year)
        expectancies = expectancy_basis(tables, year)
        published = published_basis(tables, year, self.youngest)
        if published is None:
            return expectancies
        return published.model_copy(update={"expectancies": expectancies})

    def normal_age(self, who: Persons, values: Values) -> Ints:
        """min(legal age, x + N* − career)."""
        if self.statutory:
            return super().normal_age(who, values)
        normal: Ints = np.multiply(who.career, -12, dtype=np.int64)
        normal += who.age * WHOLE
        normal += ticks(values[CAREER])
        np.minimum(normal, self.legal_ages(who.born, values), out=normal)
        return normal

    def coefficient(self, who: Persons, terms: Terms) -> Ints:
        """r = e(normal age) ÷ e(x) (Devolder, formula 4), for want of a table."""
        if terms.basis.measure != "expectancy":
            return super().coefficient(who, terms)
        normal = terms.basis.at(self.normal_age(who, terms.values), TICKS)
        return mul_div(normal, RATE, terms.basis.at(who.age * WHOLE, TICKS))

    def liability_factors(self, annuities: Annuities, values: Values) -> Ints:
        return annuities.deferred(self.highest_legal_age(values), uplift=not self.statutory)


def _career_in_step(decision: Decision, entry_age: Decimal) -> Fraction:
    """The whole number of months that brings e(entry age + N*) ÷ N* nearest its opening value."""

    def retired_to_working(basis: Basis, careers: list[int]) -> list[Fraction]:
        basis = basis.expectancies or basis
        expected = basis.at(np.array(careers) + ticks(entry_age), TICKS).tolist()
        return [Fraction(years, career) for years, career in zip(expected, careers, strict=True)]

    situation = decision.situation
    [target] = retired_to_working(situation.opening_basis, [ticks(situation.history[0][CAREER])])
    careers = [month * WHOLE for month in range(12, 70 * 12 + 1)]
    gaps = [abs(ratio - target) for ratio in retired_to_working(situation.next_basis, careers)]
    return Fraction(careers[gaps.index(min(gaps))], TICKS)


def _dependency(decision: Decision) -> bool:
    """D = P ÷ (α(t−1)·Sr(t−1)) ÷ N* ÷ (W ÷ Sr). False if there is no W to compute it from."""
    situation, name = decision.situation, "dependency_ratio"
    if not situation.observed.wage_bill and name not in situation.given:
        decision.rules[name] = "empty: no wage bill this year, so δ and π stay"
        return False

    def pensions_to_contributors() -> Fraction:
        full_pension = situation.last(ALPHA) * situation.last(SALARY)
        full_pension *= exact_years(decision.values[CAREER])
        contributors = Fraction(situation.observed.wage_bill) / decision[SALARY]
        return Fraction(situation.observed.pensions) / full_pension / contributors

    decision.settle(name, "full-career pensions ÷ average-wage earners", pensions_to_contributors)
    return True


def _steer(decision: Decision, steering: Steering) -> None:
    last = decision.situation.last

    def musgrave() -> Fraction:
        """δ ÷ (1 − π) holds still (formula 6), with π = D·δ."""
        ratio = last(DELTA) / (1 - last(PI))
        return ratio / (1 + ratio * decision["dependency_ratio"])

    if steering == "defined-contribution":
        decision.stay(PI)
        decision.settle(DELTA, "δ = π ÷ D", lambda: decision[PI] / decision["dependency_ratio"])
        return
    if steering == "musgrave":
        decision.settle(
            DELTA, "Musgrave: δ = M ÷ (1 + M·D), M = δ ÷ (1 − π) of last year", musgrave
        )
    else:
        decision.stay(DELTA)
    if steering == "fixed":
        decision.stay(PI)
    else:
        decision.settle(PI, "π = D·δ", lambda: decision["dependency_ratio"] * decision[DELTA])


def _revalue(decision: Decision, guarantee: bool) -> None:
    """α = δ ÷ N* (formula 8) and 1 + γ = Sr·α ÷ (Sr(t−1)·α(t−1)) (formula 10)."""
    situation = decision.situation
    point_value = situation.last(ALPHA) * situation.last(SALARY)
    career = exact_years(decision.values[CAREER])
    decision.settle(ALPHA, "α = δ ÷ N*", lambda: decision[DELTA] / career)
    gamma = decision.settle(
        GAMMA, "growth of α·Sr", lambda: decision[ALPHA] * decision[SALARY] / point_value - 1
    )
    if gamma >= 0 or not guarantee:
        return
    if GAMMA in situation.given:
        raise fall_despite_guarantee(situation.year)
    decision.set(GAMMA, 0, f"guarantee: the rule gave {decision.values[GAMMA]:f}")
    decision.settle(ALPHA, "guarantee: α·Sr held level", lambda: point_value / decision[SALARY])
