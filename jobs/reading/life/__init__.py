"""Life tables as statistical institutes publish them."""

from pathlib import Path

from jobs.reading import limits
from jobs.reading.forms import open_grids
from jobs.reading.options import NO_OPTIONS, ReadOptions
from jobs.reading.result import LifeTables
from jobs.reading.source import Source
from jobs.reading.values.convention import check_decimal
from ledger.errors import Refusal


def read_life_tables(path: str | Path, options: ReadOptions = NO_OPTIONS) -> LifeTables:
    """Every year's table in the file, or the one that `options.year` picks."""
    # Imported here, so that reading any other file does not wait for them.
    from jobs.reading.life.assemble import assemble
    from jobs.reading.life.figures import LifeFile
    from jobs.reading.life.sheets import read_sheets
    from jobs.reading.life.xtbml import read_xtbml

    check_decimal(options.decimal)
    if options.extend not in (None, "kannisto"):
        raise Refusal(
            f"there is no law '{options.extend}' to extend a table by. Use --extend kannisto."
        )
    if options.per is not None and str(options.per).rstrip("0") != "1":
        raise Refusal(f"--per {options.per} is not a scale. Give 1, 100, 1000, 10000 or the like.")
    source = Source(path, limits.LIFE_TABLE_BYTES)
    file = LifeFile(source.name, options)
    if b"<XTbML" in source.start()[:4096]:
        figures = read_xtbml(source, file)
    else:
        figures = read_sheets(open_grids(source, options, aligned=True), file)
    tables = assemble(figures, file)
    notes, warnings = list(dict.fromkeys(file.notes)), list(dict.fromkeys(file.warnings))
    return LifeTables(source.name, source.sha256, notes, warnings, tables)
