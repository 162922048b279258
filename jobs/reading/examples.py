"""The scheme files and scenarios that ship with the package."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Literal

from ledger.errors import Refusal
from ledger.text import nearest

Kind = Literal["schemes", "scenarios"]  # also the command that lists them
UNKNOWN = {
    "schemes": "There is no example {!r}; the nearest is {!r}.",
    "scenarios": "There is no file or example scenario {!r}; the nearest example is {!r}.",
}


def example_names(kind: Kind) -> list[str]:
    shipped = (file.name for file in files(f"pension_ledger_{kind}").iterdir())
    return sorted(name.removesuffix(".toml") for name in shipped if name.endswith(".toml"))


def example_file(kind: Kind, name: str) -> Traversable:
    if name not in (names := example_names(kind)):
        unknown = UNKNOWN[kind].format(name, nearest(name, names))
        raise Refusal(f"{unknown} `pension-ledger {kind}` lists them.")
    return files(f"pension_ledger_{kind}") / f"{name}.toml"


def example_text(kind: Kind, name: str) -> str:
    return example_file(kind, name).read_text("utf-8")
