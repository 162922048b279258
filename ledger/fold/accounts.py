"""The state of a set of members' accounts, one array for each attribute, one slot a member."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledger.money import WHOLE, Flags, Ints, bounded
from ledger.schemes.accrual import ExtraColumns
from ledger.schemes.base import Scheme

Schemes = Mapping[str, Scheme]
Columns = Mapping[str, NDArray[Any]]
STATUSES = ("active", "partial", "retired", "deceased")
ALWAYS_HELD = {"opened": np.bool_, "share": np.int32, "balance": np.int64, "pension": np.int64}
WHERE_USED = ("survivor_base", "commuted", "commuted_whole")  # the columns that a rule brings
EMPTY_DIGEST = hashlib.sha256().hexdigest()


@dataclass(frozen=True)
class Holdings:
    """The members' accounts in one scheme."""

    opened: Flags
    share: Ints  # the part drawn, in millionths
    balance: Ints  # in the scheme's minor unit
    pension: Ints  # cents a year
    memory: ExtraColumns
    survivor_base: Ints | None = None  # of the dead, in a scheme with survivors' pensions
    # In a scheme with commutation: the yearly pension given up so far, as it would have risen
    # since; and whether that was all of a small pension.
    commuted: Ints | None = None
    commuted_whole: Flags | None = None

    def with_rows(self, slots: Ints | slice, **columns: Any) -> "Holdings":
        """With those values in `slots` of each column that is named."""
        copies = {name: getattr(self, name).copy() for name in columns}
        for name, values in columns.items():
            copies[name][slots] = values
        return replace(self, **copies)

    def raised(self, added_to: Callable[[Ints], Ints]) -> "Holdings":
        """After an indexation or a rise. What was given up rises as part of the whole pension."""
        base, commuted = self.survivor_base, self.commuted
        pension = bounded(self.pension + added_to(self.pension))
        if base is not None:
            base = bounded(base + added_to(base))
        if commuted is not None:
            whole = self.pension + commuted
            commuted = whole + added_to(whole) - pension
        return replace(self, pension=pension, survivor_base=base, commuted=commuted)


@dataclass(frozen=True)
class Accounts:
    """Arrays are shared between states, so nothing ever writes into one."""

    career: Ints  # millionths of a year, over all schemes
    dead: Flags
    schemes: Mapping[str, Holdings]

    def __len__(self) -> int:
        return len(self.career)

    def status(self, scheme: str) -> Ints:
        """Each account's position in `STATUSES`."""
        held = self.schemes[scheme]
        drawing = (held.share > 0) | (held.pension > 0)
        return np.select([self.dead, held.share == WHOLE, drawing], [3, 2, 1], 0)

    def columns(self) -> dict[str, NDArray[Any]]:
        """Every array by its stored name, in the order of `layout`."""
        columns: dict[str, NDArray[Any]] = {"career": self.career, "dead": self.dead}
        for name, held in self.schemes.items():
            own = {column: getattr(held, column) for column in ALWAYS_HELD} | dict(held.memory)
            own |= {column: getattr(held, column) for column in WHERE_USED}
            columns |= {f"{name}.{key}": array for key, array in own.items() if array is not None}
        return columns

    def extent(self) -> int:
        """The number of slots up to the last one that holds anything."""
        used = self.dead
        for held in self.schemes.values():
            used = used | held.opened
        return used.tobytes().rfind(1) + 1

    def digest(self) -> str:
        """SHA-256 of the columns in the order of `layout`, cut at `extent`, little-endian."""
        digest, extent = hashlib.sha256(), self.extent()
        for values in self.columns().values():
            digest.update(values[:extent].astype(values.dtype.newbyteorder("<"), copy=False).data)
        return digest.hexdigest()


def layout(schemes: Schemes) -> dict[str, type[np.generic]]:
    """The stored columns and their types. The seal depends on both, and on their order."""
    types: dict[str, type[np.generic]] = {"career": np.int32, "dead": np.bool_}
    for name, scheme in schemes.items():
        own = ALWAYS_HELD | dict.fromkeys(scheme.memory_columns, np.int64)
        types |= {f"{name}.{column}": kind for column, kind in own.items()}
        if scheme.survivor_rate is not None:
            types[f"{name}.survivor_base"] = np.int64
        if scheme.commutation:
            types |= {f"{name}.commuted": np.int64, f"{name}.commuted_whole": np.bool_}
    return types


def accounts_from(schemes: Schemes, columns: Columns, size: int) -> Accounts:
    """Accounts of `size` slots. Columns that are short or absent are filled with zeros."""
    whole = {}
    for name, kind in layout(schemes).items():
        whole[name] = np.zeros(size, kind)
        if name in columns:
            whole[name][: len(columns[name])] = columns[name]
    return _assemble({name: scheme.memory_columns for name, scheme in schemes.items()}, whole)


def selected(accounts: Accounts, slots: Ints) -> Accounts:
    columns = {name: values[slots] for name, values in accounts.columns().items()}
    return _assemble(_memories(accounts), columns)


def overwritten(accounts: Accounts, slots: Ints, columns: Columns) -> Accounts:
    """`accounts`, with the rows of `columns` in `slots`."""
    if not len(slots):
        return accounts
    copies = {name: values.copy() for name, values in accounts.columns().items()}
    for name, values in copies.items():
        values[slots] = columns[name]
    return _assemble(_memories(accounts), copies)


def carried_over(accounts: Accounts, before: Schemes, schemes: Schemes) -> Accounts:
    """Accounts that were closed under the settings `before`, laid out for a year of `schemes`."""
    if all(
        _settings(before.get(name)) == _settings(schemes.get(name)) for name in {*before, *schemes}
    ):
        return accounts
    columns = accounts.columns()
    for name in accounts.schemes.keys() & schemes.keys():
        held = accounts.schemes[name]
        memory = schemes[name].inherited_memory(before[name], held.memory, held.balance)
        columns |= {f"{name}.{key}": values for key, values in memory.items()}
    return accounts_from(schemes, columns, len(accounts))


def _settings(scheme: Scheme | None) -> object:
    return scheme and scheme.__dict__


def _memories(accounts: Accounts) -> Mapping[str, Iterable[str]]:
    return {name: held.memory for name, held in accounts.schemes.items()}


def _assemble(memories: Mapping[str, Iterable[str]], columns: Columns) -> Accounts:
    holdings = {}
    for name, keys in memories.items():
        own: dict[str, Any] = {key: columns[f"{name}.{key}"] for key in ALWAYS_HELD}
        own |= {key: columns.get(f"{name}.{key}") for key in WHERE_USED}
        holdings[name] = Holdings(**own, memory={key: columns[f"{name}.{key}"] for key in keys})
    return Accounts(columns["career"], columns["dead"], holdings)
