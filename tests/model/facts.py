"""What is known, each fact under its identity, and the calendar."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple


class Opening(NamedTuple):
    balance: Fraction
    pension: Fraction
    career_years: Fraction
    share: Fraction | None = None


class Pay(NamedTuple):
    salary: Fraction
    fraction: Fraction


@dataclass
class Facts:
    members: dict = field(default_factory=dict)  # member: birth date, in order of enrolment
    opening: dict = field(default_factory=dict)  # (member, scheme): Opening
    salaries: dict = field(default_factory=dict)  # (member, scheme, year, employer): Pay
    retirements: dict = field(default_factory=dict)  # (member, scheme, date): share
    deaths: dict = field(default_factory=dict)  # member: date
    parameters: dict = field(default_factory=dict)  # (year, scheme, name): value
    mortality: dict = field(default_factory=dict)  # year: {sex: {age: q}}
    conversion: dict = field(default_factory=dict)  # (scheme, year): (measure, {age: figure})

    def copy(self):
        return Facts(**{kind: dict(rows) for kind, rows in vars(self).items()})

    def given(self, year, scheme):
        return {key[2]: one for key, one in self.parameters.items() if key[:2] == (year, scheme)}

    def pay(self, member, scheme, year):
        """Over all employers, or None. Nobody is paid in a year after that of their death."""
        rows = [pay for key, pay in self.salaries.items() if key[:3] == (member, scheme, year)]
        if not rows or self.deaths.get(member, date.max).year < year:
            return None
        return Pay(sum(row.salary for row in rows), min(1, sum(row.fraction for row in rows)))


def next_first(day):
    """The day itself if it is the first of a month."""
    return day if day.day == 1 else date(day.year + day.month // 12, day.month % 12 + 1, 1)


def age_on(born, day):
    """In years, counting completed months."""
    months = 12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
    return Fraction(months, 12)
