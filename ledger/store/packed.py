"""A few hundred rows in few bytes, and quick to read by the thousand. See `docs/format.md`.

Parquet spends more on describing a small table than on its rows. Here a column is a list of small
unsigned codes, written as planes: every code's lowest byte, then every code's next byte, and so on.
A column that never changes has no plane at all.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ledger.errors import Damaged

MAGIC = b"PLS1"
KEY = "key"  # its codes are the steps from one row to the next
TEXT = "text"
_TYPES: dict[str, pl.DataType] = {
    "int8": pl.Int8(),
    "int16": pl.Int16(),
    "int32": pl.Int32(),
    "int64": pl.Int64(),
    "uint32": pl.UInt32(),
    "date": pl.Date(),
    TEXT: pl.String(),
}
_TYPE_NAMES = {kind: name for name, kind in _TYPES.items()}
_LARGEST = 2**62  # so that the difference of two values fits in 64 bits


class Unzipped(NamedTuple):
    rows: int
    columns: dict[str, list[Any]]  # type, width, where its planes start, then its values or origin
    content: bytes


Slice = tuple[Unzipped, int, int]  # with a first row, and one past the last


def can_hold(frame: pl.DataFrame) -> bool:
    return all(_can_hold(column) for column in frame)


def _can_hold(column: pl.Series) -> bool:
    if column.dtype not in _TYPE_NAMES or column.has_nulls():
        return False
    if column.name == KEY:
        return column.dtype == pl.UInt32
    if column.dtype == pl.Int64 and len(values := column.to_numpy()):
        return bool(values.min() >= -_LARGEST and values.max() < _LARGEST)
    return True


def encode(frame: pl.DataFrame) -> bytes:
    """If it has keys, `frame` is sorted by them."""
    described, planes = [], []
    for column in frame:
        codes, meaning = _coded(column)
        width = (int(codes.max(initial=0)).bit_length() + 7) // 8
        described.append([column.name, _TYPE_NAMES[column.dtype], width, *meaning])
        planes += [(codes >> 8 * byte).astype(np.uint8).tobytes() for byte in range(width)]
    header = json.dumps([frame.height, described], separators=(",", ":")) + "\n"
    # Codes have no repeats to look for, unless they are runs of zeros.
    strategies = zlib.Z_HUFFMAN_ONLY, zlib.Z_RLE
    return min((_zipped([header.encode(), *planes], strategy) for strategy in strategies), key=len)


def _zipped(parts: Sequence[bytes], strategy: int) -> bytes:
    """Each part gets a Huffman table of its own."""
    zipper = zlib.compressobj(strategy=strategy)
    blocks = [zipper.compress(part) + zipper.flush(zlib.Z_BLOCK) for part in parts]
    return b"".join([MAGIC, *blocks, zipper.flush()])


def _coded(column: pl.Series) -> tuple[NDArray[np.int64], list[Any]]:
    if column.dtype == pl.String:
        if len(column) and (lowest := column.min()) == column.max():
            return np.zeros(len(column), np.int64), [[lowest]]
        texts = column.unique().sort()
        codes = column.cast(pl.Enum(texts)).to_physical().to_numpy()
        return codes.astype(np.int64), [texts.to_list()]
    values = column.to_physical().to_numpy().astype(np.int64)
    origin = int(values.min()) if len(values) else 0
    if column.name == KEY:
        return np.diff(values, prepend=origin), [origin, 1]
    above = values - origin
    unit = int(np.gcd.reduce(above)) or 1
    return above // unit, [origin, unit]


@contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except (
        zlib.error,
        ValueError,
        TypeError,
        LookupError,
        OverflowError,
        pl.exceptions.PolarsError,
    ):
        raise Damaged("a stored block is not the packed rows that it should be") from None


def unzip(blocks: Sequence[bytes]) -> list[Unzipped]:
    with _well_formed():
        return [_unzipped(data) for data in blocks]


def _unzipped(data: bytes) -> Unzipped:
    content = zlib.decompress(data.removeprefix(MAGIC))
    start = content.index(b"\n") + 1
    rows, described = json.loads(content[:start].decode())
    columns = {}
    for name, kind, width, *meaning in described:
        columns[name] = [kind, width, start, *meaning]
        start += width * rows
    if start != len(content) or not data.startswith(MAGIC):
        raise ValueError
    return Unzipped(rows, columns, content)


def decode(slices: Sequence[Slice], names: Sequence[str]) -> pl.DataFrame:
    """The rows of all `slices`, in order. Each column is put together for all of them at once."""
    with _well_formed():
        return pl.DataFrame([_column(slices, name) for name in names])


def decode_whole(data: bytes) -> pl.DataFrame:
    [block] = unzip([data])
    return decode([(block, 0, block.rows)], list(block.columns))


def constants(slices: Sequence[Slice], names: Sequence[str]) -> pl.DataFrame | None:
    """A row for each slice, if those columns never change within its block."""
    with _well_formed():
        if any(block.columns[name][1] for block, _, _ in slices for name in names):
            return None
    return decode([(block, 0, 1) for block, _, _ in slices], names)


def text_codes(block: Unzipped, name: str) -> tuple[list[str], NDArray[Any]]:
    """A column's different texts, and each row's position among them."""
    with _well_formed():
        _, _, _, texts = column = block.columns[name]
        codes = _codes([(block, 0, block.rows)], [column])
        if codes is not None and codes.max(initial=0) >= len(texts):
            raise ValueError
    return texts, np.zeros(block.rows, np.uint32) if codes is None else codes


def _column(slices: Sequence[Slice], name: str) -> pl.Series:
    described = [block.columns[name] for block, _, _ in slices]
    [kind] = {column[0] for column in described}
    counts = np.array([stop - start for _, start, stop in slices])
    if kind == TEXT:
        texts = pl.Series(name, [text for column in described for text in column[3]], pl.String)
        sizes = np.array([len(column[3]) for column in described], np.uint32)
        places = _each_row(sizes.cumsum(dtype=np.uint32) - sizes, counts)
        if (codes := _codes(slices, described)) is not None:
            places += codes
        return texts.gather(places)
    origins, units = np.array([column[3:] for column in described], np.int64).T
    if name == KEY:
        return pl.Series(name, _keys(slices, described, origins, counts))
    storage = np.dtype("int32" if kind == "date" else kind)
    values = _each_row(origins.astype(storage), counts)
    if (codes := _codes(slices, described)) is not None:
        # Should a product wrap round, so does the sum, and the value is exact again.
        steps = codes.astype(storage)
        if (units != 1).any():
            steps *= _each_row(units.astype(storage), counts)
        values += steps
    column = pl.Series(name, values)
    return column.cast(pl.Date) if kind == "date" else column


def _each_row(by_slice: NDArray[Any], counts: NDArray[np.int64]) -> NDArray[Any]:
    if (by_slice == by_slice[0]).all():  # several times quicker
        return np.full(counts.sum(), by_slice[0])
    return np.repeat(by_slice, counts)


def _codes(slices: Sequence[Slice], described: list[list[Any]]) -> NDArray[Any] | None:
    """None if every code is 0."""
    widest = max(column[1] for column in described)
    kind = np.uint64 if widest > 4 else np.uint32
    codes: NDArray[Any] | None = None
    for byte in reversed(range(widest)):
        parts = [
            block.content[(at := column[2] + byte * block.rows) + start : at + stop]
            if byte < column[1]
            else bytes(stop - start)
            for (block, start, stop), column in zip(slices, described, strict=True)
        ]
        plane = np.frombuffer(b"".join(parts), np.uint8)
        if codes is None:
            codes = plane.astype(kind)
        else:
            codes <<= 8
            codes |= plane
    return codes


def _keys(
    slices: Sequence[Slice],
    described: list[list[Any]],
    origins: NDArray[np.int64],
    counts: NDArray[np.int64],
) -> NDArray[np.uint32]:
    """A key is the sum of the steps up to its row, so the rows before a slice are read too."""
    steps = _codes([(block, 0, stop) for block, _, stop in slices], described)
    if steps is None:
        return np.repeat(origins.astype(np.uint32), counts)
    stops = np.array([stop for _, _, stop in slices])
    starts = stops.cumsum() - stops
    sums = steps.cumsum(dtype=np.uint32)
    before = sums[starts] - steps[starts].astype(np.uint32)
    if (skipped := stops - counts).any():
        sums = sums[np.arange(counts.sum()) + np.repeat(skipped.cumsum(), counts)]
    sums += _each_row(origins.astype(np.uint32) - before, counts)
    return sums
