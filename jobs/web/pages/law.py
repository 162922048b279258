"""A scheme's law in one year, its versions, and what an amendment changed."""

from collections.abc import Iterator
from decimal import Decimal

from jobs.intake.kinds.ages import AGES
from jobs.intake.law.scheme_file import scheme_file_text
from jobs.intake.past_changes import law_changes
from jobs.web.page import Block, Item, Items, Quoted, Row, Table
from jobs.web.view import View
from ledger.columns import frame_of
from ledger.journal import events
from ledger.journal.journal import Journal
from ledger.journal.law import OPENING_LEVELS, setting_text


def law_blocks(view: View, name: str) -> Iterator[Block]:
    journal, label = view.journal, view.label
    first = journal.first_year_of(name)
    year = max(view.year, first)
    settings, origin = journal.law(year).schemes[name].in_force(), journal.law_entry(year)
    items = {
        key: Item(key, _setting(value), view.entry_url(origin)) for key, value in settings.items()
    }
    levels = [items.pop(key) for key in settings if key in OPENING_LEVELS]
    for key, (value, given_year, entry) in _given_since(journal, name, year).items():
        remark = f"given for {label(given_year)}"
        items[key] = Item(key, setting_text(value) or "", view.entry_url(entry), remark)
    ages = list(_ages(view, name, year))
    for key in items.keys() & {"minimum_age", "legal_age"} if ages else ():
        remark = "for those born before the table of ages"
        items[key] = items[key]._replace(remark=remark)
    yield Items(
        "settings", [*items.values()], f"The law of {label(year)}, with its defaults", name="law"
    )
    yield from ages
    yield Items(
        "settings", levels, "Opening levels: where the rules started, not the rates in force"
    )
    yield Quoted(f"The scheme file of {label(year)}", scheme_file_text(journal, year))
    yield _versions(view, name, origin)


def _setting(value: object) -> str:
    parts = [{key: part} for key, part in value.items()] if isinstance(value, dict) else [value]
    return ", ".join(filter(None, map(setting_text, parts))) or "none"


def given_entry(journal: Journal, name: str, year: int, key: str) -> int | None:
    """The import or the amendment that gave a scheme one of a year's values, if one did."""
    if key not in journal.given_for(name, year):
        return None
    if key not in journal.given.get((name, year), {}):
        return journal.law_entry(year)
    return max(
        entry
        for entry, event in journal.recorded(events.ParametersGiven)
        if (event.scheme, event.year) == (name, year) and key in event.values
    )


def _given_since(journal: Journal, name: str, year: int) -> dict[str, tuple[Decimal, int, int]]:
    """The settings that given values have replaced by `year`, each with its year and entry."""
    scheme, replaced = journal.law(year).schemes[name], {}
    for past in range(journal.first_year_of(name), year + 1):
        holding = (*scheme.staying, "fund_return") if past == year else scheme.staying
        for key, value in journal.given_for(name, past).items():
            if key in holding and (entry := given_entry(journal, name, past, key)):
                replaced[key] = value, past, entry
    return {key: given for key, given in replaced.items() if given[0] != getattr(scheme, key, None)}


def _ages(view: View, name: str, year: int) -> Iterator[Table]:
    tables = view.journal.loaded.with_entries(AGES.name, name)
    if not (so_far := [(entry, table) for entry, table in tables if table.year <= year]):
        return
    entry, table = so_far[-1]
    rows = [row | {"entry": entry} for row in AGES.listed(table)]
    yield Table(
        "ages",
        f"Ages by date of birth, since {view.label(table.year)}",
        frame_of(rows, ["born_from", "minimum_age", "legal_age", "entry"]),
        "A row holds until the next one's date.",
    )


def _versions(view: View, name: str, origin: int) -> Table:
    journal = view.journal
    recorded = [
        {"from_year": year, "reason": journal.entry(entry).reason, "entry": entry}
        for entry, year, _ in journal.versions
    ]
    recorded[0] |= {"from_year": journal.first_year, "reason": "the ledger was opened"}

    def law_url(row: Row) -> str:
        return view.url("/", "law", scheme=name, as_of=journal.calendar.first_day(row["from_year"]))

    return Table(
        "amendments",
        "Versions of the law",
        frame_of(recorded[::-1], ["from_year", "reason", "entry"]),
        links={"from_year": law_url},
        style=lambda row: "total" if row["entry"] == origin else "",
    )


def law_changes_table(before: Journal, after: Journal) -> Table:
    return Table("law", "The law, before and after", law_changes(before, after), empty=None)
