"""The settings that every kind of scheme has, and how a set of them is checked."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, StringConstraints, ValidationInfo, model_validator

from ledger.errors import Refusal
from ledger.records import Number, Record
from ledger.schemes.values import VALUES, out_of_range

SmallRate = Annotated[Number, Field(ge=Decimal("-0.05"), le=Decimal("0.2"))]
Part = Annotated[Number, Field(ge=0, le=1, decimal_places=9)]
Age = Annotated[Number, Field(ge=20, le=100)]
# The length is no part of the pattern: compiling that many letters would slow every command.
TypeName = Annotated[str, StringConstraints(pattern=r"^\w([\w '’-]*\w)?$", max_length=64)]
TypeAge = Annotated[Number, Field(ge=0, le=100)]
CreditRate = Annotated[Number, Field(ge=0, le=3, decimal_places=9)]
Month = Annotated[int, Field(strict=True, ge=1, le=12)]
CREDIBLE_RETIREMENTS = 100  # in a year, for their mean age to count in full
STORED = {"stored": True}  # a record lists its defaults too, whether or not they apply


class Problem(NamedTuple):
    setting: str  # the one to blame, if any
    text: str


def blame(setting: str, words: str) -> Problem:
    return Problem(setting, f"`{setting}` {words}")


class BadSettings(Refusal):
    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(problem.text for problem in problems))
        self.problems = problems


class Minimum(Record):
    qualifying_years: Annotated[Number, Field(ge=0, le=70)]
    full_years: Annotated[Number, Field(ge=1, le=70)]
    taper_rate: Part = Decimal(1)
    from_age: Age | None = None  # the member's legal age
    counts: Literal["scheme", "all-schemes"] = "scheme"  # the pensions that it is tested on


def _part_as_written(value: object) -> str:
    """Lets a part be written exactly, as "5/14"."""
    try:
        if 0 <= (part := Fraction(str(value))) <= 1:
            return str(part)
    except (ValueError, ZeroDivisionError):
        pass
    raise ValueError('must be between 0 and 1, such as 0.5 or "1/3"')


ExactPart = Annotated[str, BeforeValidator(_part_as_written)]


class Commutation(Record):
    factor: Annotated[Number, Field(gt=0, le=100, decimal_places=9)]  # cash for 1 a year
    limit: ExactPart  # of an award

    @model_validator(mode="after")
    def _exact_in_cents(self) -> Self:
        if Fraction(self.limit).denominator > 10**12:
            raise ValueError('its `limit` has too many decimals: write a fraction, such as "5/14"')
        return self


class OnlyWith(NamedTuple):
    """Settings that have an effect only if a condition holds, and may then be `needed`."""

    holds: bool
    condition: str
    names: tuple[str, ...]
    needed: bool = False


class Settings(Record):
    kind: str
    title: str | None = None
    minimum_age: Age
    legal_age: Number
    accruing: bool = True
    capped: bool = True
    ceiling_rule: Literal["year", "fraction"] = "year"
    threshold: Number | None = None
    deduction_rate: Number | None = None
    employer_share: Part | None = None
    final_year: Literal["deferred", "settled"] = "deferred"
    credited_periods: dict[TypeName, CreditRate] = Field(default_factory=dict)
    credits_paid_by: Literal["scheme", "state"] = "scheme"
    retirement_types: dict[TypeName, TypeAge] = Field(default_factory=dict)  # with minimum ages
    survivor_rate: Part | None = None
    survivor_loading: Part = Decimal(0)
    minimum: Minimum | None = None
    commutation: Commutation | None = None
    level_payments: bool | None = None  # `extra_months` imply it
    extra_months: tuple[Month, ...] | None = None
    buffer_fund: Number = Decimal(0)
    fund_return: Number = Decimal(0)
    discount_rate: SmallRate | None = None
    duration_lag: bool = False
    turnover_duration: Number | None = None
    credible_retirements: Annotated[int, Field(strict=True, ge=1, le=10**6)] = CREDIBLE_RETIREMENTS

    @model_validator(mode="before")
    @classmethod
    def _as_recorded(cls, settings: Any, info: ValidationInfo) -> Any:
        """A record without this setting is older than it, and took each year's mean age whole."""
        return {"credible_retirements": 1, **settings} if info.context == STORED else settings

    @model_validator(mode="after")
    def _believable(self, info: ValidationInfo) -> Self:
        problems = [
            blame(name, f"= {value:f} {problem}")
            for name, value in self
            if name in VALUES and value is not None and (problem := out_of_range(name, value))
        ]
        if self.minimum_age > self.legal_age:
            problems.append(blame("minimum_age", "is above `legal_age`"))
        if self.extra_months and self.level_payments is False:
            words = "need level payments: remove `level_payments = false`"
            problems.append(blame("extra_months", words))
        if self.extra_months and len(set(self.extra_months)) < len(self.extra_months):
            problems.append(blame("extra_months", "names a month twice"))
        for holds, condition, names, needed in self.conditions():
            if holds and needed:
                absent = [name for name in names if getattr(self, name) is None]
                problems += [blame(name, f"is needed with {condition}") for name in absent]
            elif not holds and info.context != STORED:
                idle = [name for name in names if name in self.model_fields_set]
                words = f"applies only with {condition}: remove it"
                problems += [blame(name, words) for name in idle]
        problems += self.contradictions()
        if problems:
            raise BadSettings(*problems)
        return self

    def conditions(self) -> list[OnlyWith]:
        return [
            OnlyWith(self.duration_lag, "duration_lag = true", ("turnover_duration",)),
            OnlyWith(bool(self.credited_periods), "`credited_periods`", ("credits_paid_by",)),
            OnlyWith(self.survivor_rate is not None, "a `survivor_rate`", ("survivor_loading",)),
        ]

    def contradictions(self) -> list[Problem]:
        """What else keeps the settings from going together."""
        return []

    def in_force(self, mode: Literal["python", "json"] = "python") -> dict[str, Any]:
        """Every setting that has an effect, defaults included."""
        idle = {
            name
            for condition in self.conditions()
            if not condition.holds
            for name in condition.names
        }
        return self.model_dump(mode=mode, exclude=idle, exclude_none=True)
