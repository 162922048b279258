"""The sentences under a quote: what it assumes, and what will be added to it."""

from collections.abc import Iterator

from ledger.calendar import Calendar
from ledger.dates import first_of
from ledger.fold import quote as fold
from ledger.fold.inputs import (
    Earnings,
)
from ledger.journal.ahead import Period
from ledger.money import WHOLE, decimal
from ledger.replay.history import History


def assumptions(history: History, period: Period, name: str, month: int) -> Iterator[str]:
    """Of a quote for a pension that starts in `month`."""
    journal = history.journal
    label = journal.calendar.label
    if period.year == journal.open_year:
        yield "This is the award for that day, unless a fact or the law changes first."
    else:
        yield (
            f"{label(journal.open_year)} is not closed, so this is provisional: nothing is "
            f"credited, revalued or charged before {label(period.year)}, and it is priced on the "
            f"newest terms, under the law on record for {label(period.year)}."
        )
    for year in history.years(range(period.year, 10_000)):
        for recorded in history.retirements(name, year, journal.head.number).month:
            if recorded > month:
                yield f"It takes the place of the retirement on record for {first_of(recorded)}."


def later_additions(
    calendar: Calendar, period: Period, quoted: fold.Quote, pay: Earnings, on_record: bool
) -> Iterator[str]:
    """What the year's close and the minimum pension add to the award of the day."""
    year, scheme = period.year, period.scheme
    settled, later = (decimal(column[0]) for column in (quoted.settled, quoted.new_rights))
    added = [f"{settled:,f} a year, due from the same day"] if settled else []
    if later:
        added.append(f"{later:,f} a year from {calendar.first_day(year + 1)}")
    if added:
        source = "the pay on record" if on_record else "the last closed year's pay until that day"
        yield (
            f"With {source} ({decimal(pay.salary[0]):,f} for "
            f"{decimal(pay.fraction[0], 6).normalize():f} of a year) and the last rates, the "
            f"close of {calendar.label(year)} adds about {', and '.join(added)}."
        )
    elif scheme.final_year == "settled" and calendar.month_in_year(quoted.done.month)[0]:
        yield f"The close of {calendar.label(year)} settles it, if there is pay for that year."
    if not scheme.minimum or quoted.done.share[0] < WHOLE:
        return
    if "minimum_pension" not in period.terms.values:
        yield "No `minimum_pension` is given yet, so no top-up is counted."
    elif top_up := quoted.top_up[0]:
        yield f"The minimum pension adds a top-up of {decimal(top_up):,f} a year."
    elif top_up := quoted.later_top_up[0]:
        of_age = quoted.done.month[0] + quoted.top_up_age[0] - quoted.done.who.age[0]
        start = first_of(
            of_age if of_age > quoted.done.month[0] else calendar.first_month(year + 1)
        )
        yield f"The minimum pension adds about {decimal(top_up):,f} a year from {start}."
    else:
        yield "The minimum pension adds nothing."
