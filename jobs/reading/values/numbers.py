"""Numbers, from text to scaled integers or exact decimals, never through a float."""

import re
from decimal import Decimal

import polars as pl

from jobs.reading.options import Column, ReadOptions
from jobs.reading.values.convention import DIGITS, Survey, grammar, take_apart
from jobs.reading.values.converted import Converted, Problem, spread, streamed
from jobs.reading.values.currencies import SCALE_PREFIX, foreign, signs_in_format, signs_of
from jobs.reading.values.fractions import as_parts_of_one

NOT_A_NUMBER = Problem("not a number", "Write the figure alone, such as 1234.56.")
TOO_LARGE = Problem("the number is too large", "Correct it.")
NO_PERCENT = Problem("a percentage where a plain number is expected", "Write the number itself.")
NOT_IN_UNITS = Problem(
    "the cell's format says that it is not in whole units",
    "Give the number in whole units, under a plain format.",
)
NOT_WHOLE = Problem("not a whole number", "Write it without decimals.")


def convert_numbers(
    cells: pl.Series,
    column: Column,
    survey: Survey,
    mark: str,
    options: ReadOptions,
    in_percent: bool = False,
) -> Converted:
    """`in_percent` says that the column's header has a % sign."""
    result = None
    if survey.parts is None and survey.mark in (None, mark) and not in_percent:
        result = Converted(_bare(cells, column, mark))
        if column.is_fraction and (options.out_of or (result.values > 2 * 10**column.places).any()):
            result = None
    if result is None:
        parts = take_apart(cells) if survey.parts is None else survey.parts
        result = _dressed(cells, _plain(parts, mark), column, mark, options, in_percent)
    if mark == "," and (survey.mark or survey.two_ways):
        result.notes.insert(0, "the decimal mark is a comma")
    elif survey.two_ways:
        result.notes.insert(0, "the decimal mark is a point")
    return result


def _bare(cells: pl.Series, column: Column, mark: str) -> pl.Series:
    """The fast path: digits and a mark, with nothing to round and nothing too large."""
    value = pl.first() if mark == "." else pl.first().str.replace(",", ".", literal=True)
    if column.type != "decimal":
        if column.places:
            value = value.cast(pl.Decimal(DIGITS, column.places)).to_physical()
        value = value.cast(pl.Int64)
    return streamed(cells, value)


def _dressed(
    cells: pl.Series,
    parts: pl.DataFrame,
    column: Column,
    mark: str,
    options: ReadOptions,
    in_percent: bool,
) -> Converted:
    result = Converted(cells)
    # A spreadsheet's 80 % is the number 0.8, whatever the column is.
    parts = parts.with_columns(scaled=pl.col("percent") & pl.col("stored"))
    if in_percent or column.is_fraction:
        parts = as_parts_of_one(parts, column, in_percent, options.out_of, result)
    parts = _shifted(parts)
    rounds = column.type == "fixed" or (column.type == "money" and options.round)
    checks, value = _scaled(column, rounds)
    other, name = (",", "point") if mark == "." else (".", "comma")
    mixed = Problem(
        f"not written with a decimal {name}, as the column is",
        "Write every number in the column the same way, or check --decimal.",
    )
    checks = {
        mixed: pl.col("plain").is_null() & pl.col("body").str.contains(grammar(other)),
        NOT_A_NUMBER: pl.col("plain").is_null(),
        NO_PERCENT: pl.col("percent")
        & (~pl.col("scaled") | column.is_amount)
        & (not column.percent),
        **_labels(parts, column, result),
        **checks,
    }
    first_failed = pl.coalesce(pl.when(test).then(i) for i, test in enumerate(checks.values()))
    pieces = pl.col("plain").str.strip_prefix("-").str.split_exact(".", 1).struct
    parts = (
        parts.lazy()
        .with_columns(whole=pieces[0].str.strip_chars_start("0"), decimals=pieces[1].fill_null(""))
        .with_columns(failed=first_failed)
        .with_columns(value=pl.when(pl.col("failed").is_null()).then(value))
        .collect()
    )
    for index, problem in enumerate(checks):
        if len(failed := parts["cell"].filter(parts["failed"] == index)):
            result.problems[problem] = failed
    _remark(parts.filter(pl.col("failed").is_null()), column, rounds, result)
    result.values = spread(cells, parts["cell"], parts["value"])
    return result


def _plain(parts: pl.DataFrame, mark: str) -> pl.DataFrame:
    """Add `plain`: the number with a point and no separators; null if it is none."""
    body = pl.col("body").str
    typed = body.replace_all("[ ',]" if mark == "." else "[ '.]", "").str.replace(",", ".")
    plain = (
        pl.when(pl.col("stored") & body.contains(grammar(".")))
        .then(body.replace_all("[ ',]", ""))
        .when(~pl.col("stored") & body.contains(grammar(mark)))
        .then(typed)
    )
    return parts.with_columns(plain=plain)


def _shifted(parts: pl.DataFrame) -> pl.DataFrame:
    """Work out exponents and percentages. They are few, so Python does it."""

    def exact(text: str, percent: bool) -> str:
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{Decimal((sign, digits, int(exponent) - (2 if percent else 0))):f}"

    odd = pl.col("plain").str.contains(r"e|^-?\.|\.$") | pl.col("percent")
    rows = parts.with_row_index().filter(odd & pl.col("plain").is_not_null())
    if rows.is_empty():
        return parts
    exacts = [exact(*row) for row in rows.select("plain", "percent").iter_rows()]
    return parts.with_columns(parts["plain"].scatter(rows["index"], exacts))


def _labels(parts: pl.DataFrame, column: Column, result: Converted) -> dict[Problem, pl.Expr]:
    """The checks of what is written beside the numbers: a currency, a scale, or something else."""
    label = pl.col("label")
    labelled = parts.filter(pl.col("plain").is_not_null(), label.str.contains("[^% ]"))
    signs = {text: signs_in_format(text) for text in labelled["label"].unique(maintain_order=True)}
    if not signs:
        return {}
    scaled = [text for text in signs if re.search(f"{SCALE_PREFIX}|‰|^bps?$", text)]
    checks = {NOT_IN_UNITS: label.is_in(scaled) & (column.is_amount or column.percent)}
    if column.is_amount:
        unknown = [text for text in signs if not signs[text] and re.search(r"[^\W\d]", text)]
        doubt = "has a word in its format that is not understood; the amount is taken as it is"
        result.doubts[doubt] = labelled.filter(label.is_in(unknown))["cell"].to_list()
    if column.currency:
        others = [text for text in signs if signs[text] - signs_of(column.currency)]
        # A format that has strayed onto a year or a rate says nothing.
        meant = ~pl.col("stored") | column.is_amount
        checks[foreign(column.currency)] = meant & label.is_in(others)
    elif named := [min(signs[text]) for text in labelled["label"] if signs[text]]:
        usual = pl.Series(named).mode().sort()[0]
        result.notes.append(f"amounts are marked as {usual}")
        others = [text for text in signs if signs[text] - {usual}]
        problem = Problem(f"not in {usual}, as the other amounts are", "Use one currency.")
        checks[problem] = label.is_in(others)
    return checks


def _scaled(column: Column, rounds: bool) -> tuple[dict[Problem, pl.Expr], pl.Expr]:
    """The checks for the column's type, and its value, from `whole` and `decimals`."""
    whole, decimals, places = pl.col("whole"), pl.col("decimals").str, column.places
    checks = {TOO_LARGE: whole.str.len_bytes() > DIGITS - places}
    if column.type == "decimal":
        return checks, pl.col("plain")
    beyond = decimals.slice(places)
    if not rounds:
        remedy = "Give --round if a formula has left the amounts unrounded, or check --decimal."
        too_fine = Problem(f"more than {places} decimals", remedy)
        # 0.30000000000000004 and 0.29999999999999999 are a float's ways to say 0.30.
        checks[too_fine if places else NOT_WHOLE] = ~beyond.str.contains("^(0*$|0{5}|9{5})")
    digits = "0" + whole + decimals.slice(0, places).str.pad_end(places, "0")
    size = digits.cast(pl.Int64, strict=False) + beyond.str.contains("^[5-9]").cast(pl.Int64)
    return checks, pl.when(pl.col("plain").str.starts_with("-")).then(-size).otherwise(size)


def _remark(good: pl.DataFrame, column: Column, rounds: bool, result: Converted) -> None:
    finer = pl.col("decimals").str.slice(column.places).str.contains("[1-9]")
    if rounds and len(rounded := good.filter(finer)["plain"]):
        result.notes.append(f"values such as {rounded[0]} are rounded to {column.places} decimals")
    good = good.filter(~pl.col("scaled"))
    unmarked = good.filter(~pl.col("percent") & pl.col("plain").str.contains("[1-9]"))["plain"]
    if good["percent"].any() and len(unmarked):
        result.warnings.append(
            f"some values have a % sign; {unmarked[0]} has none, and is not read as a percentage"
        )
