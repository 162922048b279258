"""Faults in the rows of a file: collected in a frame, reported all together."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from jobs.output import printable, write_table
from jobs.output.table import FORMATS
from jobs.reading.result import Reading
from jobs.reading.values.converted import Problem
from ledger.errors import Refusal
from ledger.text import capitalised, counted

FAULT_SCHEMA = pl.Schema(
    {"file": pl.String, "row": pl.Int64}
    | dict.fromkeys(["column", "value", "problem", "remedy"], pl.String)
)
EXAMPLES = 5
VALUE_WIDTH = 160


def no_faults() -> pl.DataFrame:
    return pl.DataFrame(schema=FAULT_SCHEMA)


def faults_where(
    frame: pl.DataFrame,
    condition: pl.Expr,
    *,
    column: str,
    value: pl.Expr,
    problem: str,
    remedy: str,
) -> pl.DataFrame:
    """One fault for each row of `frame` (which has `file` and `row`) that meets `condition`."""
    cells = frame.lazy().filter(condition).select("file", "row", value=value)
    return faults_of(cells, Problem(problem, remedy), column=column)


def faults_of(cells: pl.DataFrame | pl.LazyFrame, problem: Problem, **shared: str) -> pl.DataFrame:
    """One fault for each of `cells`. Any `file`, `column` or `value` that they lack is `shared`."""
    texts = shared | problem._asdict()
    faults = cells.lazy().with_columns(pl.lit(text).alias(name) for name, text in texts.items())
    return faults.select(FAULT_SCHEMA.names()).cast(FAULT_SCHEMA).collect()


def refuse_faults(faults: pl.DataFrame) -> None:
    if faults.height:
        raise Refusal(describe_faults(faults))


def describe_faults(faults: pl.DataFrame) -> str:
    """Every kind of fault with its count, its first rows and its remedy."""
    rows = faults.select("file", "row").n_unique()
    lines = [f"{counted(faults.height, 'fault')} in {counted(rows, 'row')}:"]
    groups = faults.group_by("file", "column", "problem", "remedy", maintain_order=True).agg(
        pl.len(), pl.col("row", "value").sort_by("row", maintain_order=True).head(EXAMPLES)
    )
    for file, column, problem, remedy, count, numbers, values in groups.iter_rows():
        where = f"{file}, {column}" if column else file
        lines += ["", printable(f"{where}: {problem} ({counted(count, 'row')})")]
        lines += [_example(number, value) for number, value in zip(numbers, values, strict=True)]
        if count > EXAMPLES:
            lines.append(f"    and {count - EXAMPLES:,} more")
        if remedy:
            lines.append(f"  {capitalised(remedy)}")
    return "\n".join(lines)


def write_rejects(path: str | Path, faults: pl.DataFrame, readings: Iterable[Reading]) -> None:
    """Write each bad row once, as it was typed, with its reasons."""
    reason = pl.concat_str(
        pl.col("column").replace("", None), "problem", separator=": ", ignore_nulls=True
    )
    reasons = faults.group_by("file", "row").agg(
        rejected_because=reason.unique(maintain_order=True).str.join("; ")
    )
    reasons = reasons.rename({"file": "rejected_file", "row": "rejected_row"})
    by_name = {reading.name: reading for reading in readings}
    parts = []
    for (name,), part in sorted(reasons.partition_by("rejected_file", as_dict=True).items()):
        if name in by_name:
            # A rejects file that is mended and refused again brings its old reasons along.
            cells = by_name[name].raw_rows(part["rejected_row"]).drop(reasons.columns, strict=False)
            part = part.join(cells, left_on="rejected_row", right_on="row", how="left")
        parts.append(part.sort("rejected_row"))
    form = FORMATS.get(Path(path).suffix.lower(), "csv")
    write_table(pl.concat(parts or [reasons], how="diagonal"), form, Path(path))


def _example(row: int | None, value: str | None) -> str:
    if value and len(value) > VALUE_WIDTH:
        value = value[:VALUE_WIDTH] + "…"
    parts = [f"row {row}" if row is not None else "", printable(value or "")]
    return "    " + ": ".join(part for part in parts if part)
