"""The rows under the header: data, told apart from blank rows, totals and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from jobs.reading.forms.grid import SPACES, as_typed
from jobs.reading.header.across import long_rows
from jobs.reading.header.header import Header
from jobs.reading.header.joined import joined_cells
from jobs.reading.labels import quoted
from jobs.reading.options import Column
from ledger.text import counted

TOTAL = (
    r"(?i)^[*= -]*(grand |sub-?|sous[- ]|eind|algemeen |gesamt|zwischen|del)?"
    r"(total|totals|totaux|totaal|totalen|totalt|sum|somme|som|summe|summa|gesamt|insgesamt)"
    r"($|[ :*(].*)"
)
FOOTNOTE = (
    r"(?i)^(```|[#*]+ |(sources?|bron|notes?|nota|champ|opmerking|remarque|quelle|källa) ?:"
    r"|(end of|fin d[eu]|einde) )"
)


@dataclass
class Body:
    cells: pl.DataFrame  # `row`, and the trimmed text of each column found, under our name
    totals: list[int]  # rows among them that are labelled as totals
    overlong: pl.DataFrame  # `row` and `value` of the cells that no header is above
    last_row_fills: set[str] = field(default_factory=set)  # the columns, by our names
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_body(header: Header) -> Body:
    columns, width = header.columns_read, len(header.cells)
    placed = [column for column in columns if header.indexes(column.name)]
    # Every true row has this column, so only rows that are odd there need a closer look.
    leading = next((column for column in placed if column.required), placed[0]).name
    wanted = {ours: pl.col(str(index)) for ours, index in header.positions.items()}
    wanted |= {
        c.name: joined_cells(header.joined[c.name], c) for c in columns if c.name in header.joined
    }
    wanted |= {str(i): pl.col(str(i)) for ours in header.across.values() for i in ours.values()}
    kept = [pl.DataFrame(schema={"row": pl.Int64} | dict.fromkeys(wanted, pl.String))]
    overlong = [pl.DataFrame(schema={"row": pl.Int64, "value": pl.String})]
    short, unnamed = [], set()
    # In text, a cell past the last header means that a stray delimiter has shifted the row.
    last_named = max(index for index, cell in enumerate(header.cells) if cell)
    beyond = [*map(str, range(last_named + 1, width)), "surplus"]
    totals: list[int] = []
    repeats = 0
    for block in header.grid.blocks(header.last_row, width):
        first = block[str(header.indexes(leading)[0])]
        unnamed |= {
            i + 1 for i, cell in enumerate(header.cells) if not cell and block[str(i)].count()
        }
        suspect = ~first.str.contains(r"^[0-9]").fill_null(False)
        if suspect.any():
            blank, repeated, labelled = _odd_rows(block.filter(suspect), header, placed, leading)
            block = block.filter(~pl.col("row").is_in(pl.concat([blank, repeated]).implode()))
            repeats, totals = repeats + len(repeated), totals + labelled.to_list()
        if header.grid.form == "text" and (strays := [n for n in beyond if n in block.columns]):
            value = pl.concat_str(strays, separator=" ", ignore_nulls=True)
            overlong.append(block.select("row", value=value).filter(pl.col("value") != ""))
        if "fields" in block.columns:
            last = max(header.used)
            short.append(block["row"].filter(block["fields"].is_between(2, last)))
        kept.append(block.select("row", **wanted))
    body = Body(pl.concat(kept), totals, pl.concat(overlong))
    if repeats:
        body.notes.append(f"the header is repeated in {counted(repeats, 'row')}, left out")
    if unnamed and body.overlong.is_empty():
        body.warnings.append(f"column {min(unnamed)} has values but no header, and is ignored")
    if short and len(rows := pl.concat(short).to_frame().filter(~pl.col("row").is_in(totals))):
        body.warnings.append(
            f"fewer cells than the header in {counted(len(rows), 'row')}, from row "
            f"{rows.item(0, 0)}: "
            "the last columns are read as blank there; check that nothing is cut off"
        )
    _drop_footnotes(body)
    if header.across:
        body.cells = long_rows(header, body.cells)
        body.notes.append(
            f"{counted(len(header.across), 'column')} by year or period, read as rows"
        )
    for ours in header.joined:
        body.notes.append(f"{ours} is put together from {quoted(header.labels(ours))}")
    body.last_row_fills = {cell.name for cell in body.cells.tail(1) if cell.count()}
    return body


def _odd_rows(
    block: pl.DataFrame, header: Header, columns: Sequence[Column], leading: str
) -> list[pl.Series]:
    """The numbers of the blank rows, of the repeated headers and of the totals."""
    at = {column.name: header.indexes(column.name)[0] for column in columns}
    first = pl.col(str(at[leading])).fill_null("")
    label = [*header.grid.head[header.row - 1], *[""] * len(header.cells)][: len(header.cells)]
    block = block.filter(
        (first == "") | (first == label[at[leading]].strip(SPACES)) | first.str.contains(TOTAL)
    )
    if block.is_empty():
        return [block["row"]] * 3
    block = block.with_columns(pl.col(pl.String).fill_null(""))
    # In a sheet, a stray cell under no header makes no row.
    named = [str(i) for i, cell in enumerate(header.cells) if cell]
    blank = pl.all_horizontal(
        (pl.col(pl.String) if header.grid.form == "text" else pl.col(named)) == ""
    )
    repeated = pl.all_horizontal(
        pl.col(str(i)) == cell.strip(SPACES) for i, cell in enumerate(label)
    )
    # Total is also an employer, so the word counts only where the leading cell is no id.
    labelled = pl.any_horizontal(pl.col(pl.String).str.contains(TOTAL)) & ~repeated
    # Nor does it count in a row that is whole: Som is a name. A total of amounts may be whole.
    whole = pl.all_horizontal(
        pl.col(str(at[c.name])).str.len_chars() >= (4 if c.type == "date" else 1)
        for c in columns
        if c.required or c.name == leading
    )
    has_amounts = any(column.type == "money" for column in columns)
    if any(column.name == leading and column.type == "id" for column in columns):
        labelled &= ~whole | (first.str.contains("(?i)tota|summe|gesamt|^summa$") & has_amounts)
    return [block.filter(test)["row"] for test in (blank, repeated, labelled)]


def _drop_footnotes(body: Body) -> None:
    """A lone sentence under the table is a remark. A lone id is a row with blanks."""
    tail = body.cells.tail(20).with_columns(as_typed(pl.col(pl.String))).rows()
    first_remark = None
    for index in reversed(range(len(tail))):
        row, *cells = tail[index]
        filled = [cell for cell in cells if cell]
        if len(filled) != 1 or row in body.totals or len(cells) == 1:
            break
        is_footnote = re.match(FOOTNOTE, text := filled[0])
        is_sentence = re.search(r"[^\W\d]{2} ", text) and not re.search(r"[,;\t|] ?\d", text)
        if not is_footnote and not is_sentence:
            break
        if is_footnote or (index and row > tail[index - 1][0] + 1):
            first_remark = row, text
    if first_remark:
        row, text = first_remark
        body.cells = body.cells.filter(pl.col("row") < row)
        body.overlong = body.overlong.filter(pl.col("row") < row)
        body.notes.append(f"remarks from row {row} on are left out: {quoted([text])}")
