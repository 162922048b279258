"""Names, addresses and birth dates that a file spreads over several columns."""

import polars as pl

from jobs.reading.forms.grid import as_typed
from jobs.reading.header.header import Header
from jobs.reading.header.names import meanings, ranks_of, stack_meanings
from jobs.reading.labels import key, phrase
from jobs.reading.options import Column

# The parts of each line. A column with the name of the whole may hold just the main part.
LINES = {
    "name": [["first_name", "middle_name", "name_prefix", "last_name"]],
    "address": [
        ["street", "house_number", "box"],
        ["address_2"],
        ["postcode", "city"],
        ["country"],
    ],
}
MAIN_PART = {"name": "last_name", "address": "street"}
DATE_PARTS = {
    "birth_year": "year|annee|an|jaar|jahr|ar|yyyy|aaaa|jjjj",
    "birth_month": "month|mois|maand|monat|manad|mm",
    "birth_day": "day|jour|dag|tag|dd|jj|tt",
}


def find_joined(header: Header) -> None:
    """Fill `header.joined`. `--column name=Given+Family` names the parts itself."""
    keys = [key(cell) for cell in header.cells]
    for column in header.columns:
        ours, given = column.name, header.options.columns.get(column.name)
        if given is not None:
            parts = [key(part) for part in given.split("+")]
            if ours in header.positions or not all(part and part in keys for part in parts):
                continue
            lines = [[keys.index(part) for part in parts]]
        elif ours in LINES:
            lines = _text_parts(header, ours)
        else:
            lines = _date_parts(header, column.required) if ours == "birth_date" else []
        if lines and (column.type in ("text", "id") or len(lines[0]) == 3):
            header.joined[ours] = lines
            header.positions.pop(ours, None)
            if header.rivals and header.rivals[0] == ours and ours == "birth_date":
                header.rivals = None


def _text_parts(header: Header, ours: str) -> list[list[int]]:
    ranks, used = ranks_of(tuple(part for line in LINES[ours] for part in line)), header.used
    claims = [
        (rank, index, part)
        for index, stack in enumerate(header.stacks)
        for part, rank in stack_meanings(stack, ranks)[1]
        if index not in used
    ]
    indexes = {part: index for _, index, part in sorted(claims, reverse=True)}
    main, whole = MAIN_PART[ours], header.positions.get(ours)
    if whole is not None:
        indexes = {part: i for part, i in indexes.items() if not _repeats(header, i, whole)}
        indexes[main] = whole
    if main not in indexes or (len(indexes) == 1 and whole is not None):
        return []
    # "No" is a house's number only beside its street.
    if abs(indexes.get("house_number", indexes[main]) - indexes[main]) > 1:
        del indexes["house_number"]
    lines = [[indexes[part] for part in line if part in indexes] for line in LINES[ours]]
    # Countries differ on whether the number and the postcode come first. The file knows.
    return [sorted(line) if ours == "address" else line for line in lines if line]


def _repeats(header: Header, part: int, whole: int) -> bool:
    """Whether most of the first rows have this part in the column of the whole too."""
    rows = [row for row in header.grid.head[header.last_row :] if len(row) > max(part, whole)]
    pairs = [(phrase(row[part]), phrase(row[whole])) for row in rows if row[part].strip()]
    return 2 * sum(f" {piece} " in f" {text} " for piece, text in pairs) > len(pairs)


def _date_parts(header: Header, required: bool) -> list[list[int]]:
    """A day, a month and a year that say "birth", or need not, since the file must give one."""
    ranks, whole = ranks_of(tuple(DATE_PARTS)), ranks_of(("birth_date",))
    indexes: dict[str, int] = {}
    for index, stack in enumerate(header.stacks):
        parts = [part for part, rank in stack_meanings(stack, ranks)[1] if rank < 2]
        *group, last = header.with_groups[index].replace("_", " ").split() or [""]
        if meanings(" ".join(group), whole) or (required and not group):
            parts += [part for part, names in DATE_PARTS.items() if key(last) in names.split("|")]
        indexes = dict.fromkeys(parts, index) | indexes
    if len(indexes) < 3 or header.positions.get("birth_date") not in (None, *indexes.values()):
        return []
    return [[indexes[part] for part in DATE_PARTS]]


def joined_cells(lines: list[list[int]], column: Column) -> pl.Expr:
    parts = [[as_typed(pl.col(str(index))) for index in line] for line in lines]
    if column.type == "date":
        day = pl.concat_str([part.fill_null("00") for part in parts[0]], separator="-")
        return pl.when(pl.any_horizontal(part.is_not_null() for part in parts[0])).then(day)
    texts = [pl.concat_str(line, separator=" ", ignore_nulls=True) for line in parts]
    filled = [text.replace("", None) for text in texts]
    return pl.concat_str(filled, separator="\n", ignore_nulls=True).replace("", None)
