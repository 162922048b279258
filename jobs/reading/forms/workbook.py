"""The sheets of an xlsx, xls or ods workbook, each as a grid."""

import zipfile
import zlib
from collections.abc import Iterable
from functools import partial
from xml.parsers import expat

from jobs.reading import limits
from jobs.reading.forms.archive import Archive
from jobs.reading.forms.grid import Grid
from jobs.reading.forms.ods import ods_sheets
from jobs.reading.forms.sheet import Sheet
from jobs.reading.forms.xls import xls_sheets
from jobs.reading.forms.xlsx import workbook_part, xlsx_sheets
from jobs.reading.source import Source
from ledger.errors import Refusal

DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)


def sheet_grids(source: Source, wanted: str | None) -> list[Grid]:
    """The sheet asked for, or every sheet that is not hidden."""
    data = source.whole(limits.WORKBOOK_BYTES)
    try:
        sheets = _sheets(source.name, data, wanted)
        grids = [sheet.grid(f"workbook, sheet '{sheet.name}'") for sheet in sheets]
    except (*DAMAGE, ValueError, LookupError, TypeError, OverflowError) as error:
        cause = str(error).partition("\n")[0][:120]
        raise Refusal(
            f"{source.name} is damaged or incomplete, or is not a workbook ({cause}). Get a new "
            "copy, or open it in a spreadsheet and save it again as xlsx or CSV."
        ) from None
    if not any(grid.head for grid in grids):
        raise Refusal(
            f"{source.name} is empty in its first {limits.HEADER_ROWS} rows, where the header must "
            "be. Check the export that made it."
        )
    return grids


def _sheets(name: str, data: bytes, wanted: str | None) -> Iterable[Sheet]:
    choose = partial(_chosen, name, wanted)
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise Refusal(f"{name} is protected by a password. Save a copy without one.")
        return xls_sheets(name, data, choose)
    archive = Archive(name, data)
    part = workbook_part(archive)
    if part.endswith(".bin") or "xl/workbook.bin" in archive.parts:
        raise Refusal(f"{name} is a binary workbook (xlsb). Save it as xlsx or CSV.")
    if part.lower() in archive.parts and not part.startswith(("word/", "ppt/")):
        return xlsx_sheets(archive, part, choose)
    if "content.xml" in archive.parts:
        return ods_sheets(archive, choose)
    raise Refusal(
        f"{name} is a zip archive but not a workbook. Unpack it and name the file inside."
    )


def _chosen(file: str, wanted: str | None, visible: dict[str, bool]) -> list[str]:
    if wanted is None:
        return [name for name, shown in visible.items() if shown]
    matching = [name for name in visible if name.strip().casefold() == wanted.strip().casefold()]
    if not matching:
        raise Refusal(f"{file} has no sheet '{wanted}'. Give --sheet one of: {', '.join(visible)}.")
    return matching[:1]
