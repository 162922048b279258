"""What a file says around its amounts must agree with how they are taken."""

import re
from collections.abc import Iterator

from jobs.output import printable
from jobs.reading.header.header import Header
from jobs.reading.header.names import NET, PERIODIC, SCALED, SHORT
from jobs.reading.labels import MADE_ON, YEAR, phrase, quoted, years_in
from jobs.reading.options import Column
from jobs.reading.values.currencies import currencies_in, signs_of
from jobs.reading.values.period_words import month_or_quarter
from ledger.errors import Refusal

GROSS = r"\b(?:gross|brute?s?)\b|brutt?o"
YEARLY = r"\b(?:annual|yearly|annuel\w*|jaarlijks\w*|jahrlich\w*)\b|\b(?:jaar|jahres|ars)[lsg]"
OTHER_CURRENCY = "Convert the amounts, and correct the header."  # --column cannot overrule this


def check_agreement(header: Header) -> list[str]:
    """Refuses what a column's own header contradicts, and returns warnings for the rest."""
    name, periodic = header.grid.file, _is_periodic(header)
    around = "\n".join([header.grid.sheet or "", header.title]).strip()
    warnings = []
    for column in header.columns:
        indexes = header.indexes(column.name) if column.is_amount else []
        for index in indexes:
            label = header.with_groups[index]
            for clash, remedy in _clashes(label, column, header):
                finding = f"{column.name} stands under {quoted([label])}, which says {clash}"
                if remedy == OTHER_CURRENCY:
                    raise Refusal(f"{name}: {finding}. {remedy}")
                if not header.options.columns.get(column.name):
                    option = f'--column "{column.name}={printable(header.cells[index])}"'
                    raise Refusal(
                        f"{name}: {finding}. {remedy} If the header is wrong, give {option}."
                    )
                warnings.append(f"{finding}; the amounts are taken as they are")
            if periodic and column.name == "salary" and re.search(YEARLY, phrase(label)):
                warnings.append(
                    f"salary stands under {quoted([label])}, but is taken as the pay of each "
                    "period; check that it is not a yearly rate"
                )
        # A title may be about other columns, so it is only warned of.
        for line in around.splitlines() if indexes else []:
            warnings += [
                f"{quoted([line])} says {clash}; {column.name} is taken as it is, so check it"
                for clash, _ in _clashes(line, column, header)
            ]
    if "salary" in header.present and "year" in header.asked:
        above = [] if header.across else [header.with_groups[i] for i in header.indexes("salary")]
        lines = [*around.splitlines(), *above]
        warnings += _check_year(header, lines)
        warnings += _period_warnings(header, lines) if "period" in header.asked else []
    return list(dict.fromkeys(warnings))


def _is_periodic(header: Header) -> bool:
    return "period" in header.present or header.options.period is not None


def _clashes(label: str, column: Column, header: Header) -> Iterator[tuple[str, str]]:
    text = phrase(label)
    named = currencies_in(label)
    if named and column.currency and named.isdisjoint(signs_of(column.currency)):
        clash = f"{min(named)}, while the ledger's currency is {column.currency}"
        yield clash, OTHER_CURRENCY
    if re.search(SCALED, label):
        yield "that the amounts are not in whole units", "Give them in whole units."
    if column.name not in ("salary", "pension"):
        return
    if re.search(NET, text) and not re.search(GROSS, text):
        yield "that the amounts are net", "Give gross amounts."
    if re.search(SHORT, text):
        yield "that the amounts are for a week, a day or an hour", "Give what was paid in all."
    if re.search(PERIODIC, text) and not _is_periodic(header) and not re.search(YEARLY, text):
        remedy = "Give yearly amounts"
        if "period" in header.asked:
            remedy += ", or name the period in a column or with --period"
        yield "that the amounts are for a month or a quarter", f"{remedy}."


def _check_year(header: Header, lines: list[str]) -> list[str]:
    given = header.options.year
    if given is None or "year" in header.present:
        return []
    # A number further off is more likely a postcode.
    dated = [line for line in lines if any(abs(year - given) < 20 for year in years_in(line))]
    # Either end of 2024-2025 may be meant.
    others = [
        line for line in dated if given not in {*map(int, re.findall(YEAR, line)), *years_in(line)}
    ]
    clash = f"says {quoted(others[:1])}, but --year is {given}"
    if others and others == dated and "year" not in header.options.columns:
        raise Refusal(
            f"{header.grid.file} {clash}. Correct the option. If the file's year is not that of "
            "the salaries, add --column year= to say so."
        )
    return [f"the file {clash}"] if others else []


def _period_warnings(header: Header, lines: list[str]) -> list[str]:
    """Months that run over a new year, or a title or sheet name such as "Paie mars"."""
    undated = [when.period or "" for when in header.across if not when.year]
    if undated != sorted(undated) and undated != sorted(undated, reverse=True):
        return ["the months are out of order, yet all are taken for one year; check their years"]
    if "period" in header.present:
        return []
    typed = header.options.period or ""
    given = month_or_quarter(typed)
    named = {}
    for line in lines:
        pieces = re.sub(MADE_ON, "", line).split()
        ends = (" ".join(pieces[-n:]) for n in (3, 2, 1))
        periods = (month_or_quarter(end) for end in ends if not re.fullmatch(r"\d\d?", end))
        # A whole date is when the file was made, and "January to December" is no one month.
        several = re.search(r"\d[-/.]\d+[-/.]\d|\d+ \w+ \d{4}| (to|à|tot|bis|till|-) ", line)
        if (period := next(filter(None, periods), None)) and not several:
            named[period[-3:].lstrip("-")] = line
    if not named or (typed and (given is None or given[-3:].lstrip("-") in named)):
        return []
    reading = f"--period is {printable(typed)}" if given else "the amounts are taken as yearly"
    return [f"the file says {quoted([*named.values()][:1])}, but {reading}; check --period"]
