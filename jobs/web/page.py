"""What a page is made of. The same parts give its HTML, its JSON and its downloads."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

import polars as pl

from jobs.reports.annual.charts import Chart

Row = Mapping[str, Any]
OfRow = Callable[[Row], str | None]
Choice = TypeVar("Choice")


class Link(NamedTuple):
    text: str
    href: str | None = None
    current: bool = False


class Note(NamedTuple):
    text: str
    link: Link | None = None
    tone: Literal["plain", "warning", "good"] = "warning"


class Item(NamedTuple):
    label: str
    text: str
    href: str | None = None
    remark: str = ""


class Items(NamedTuple):
    """Headline figures as tiles, or particulars as a list in one column or in several."""

    kind: Literal["tiles", "particulars", "settings"]
    items: Sequence[Item]
    title: str = ""
    narrow: bool = False  # it may stand beside other blocks
    name: str = ""  # for links to it


class Plot(NamedTuple):
    chart: Chart
    dots: Sequence[Sequence[Link]] = ()  # for each point of each series


class Plots(NamedTuple):
    plots: Sequence[Plot]
    kind: str = "plots"


class Tabs(NamedTuple):
    label: str
    links: Sequence[Link]
    kind: str = "tabs"


def tabs(
    label: str, texts: Mapping[Choice, str], current: Choice, url: Callable[[Choice], str]
) -> Tabs:
    return Tabs(label, [Link(text, url(to), to == current) for to, text in texts.items()])


class Quoted(NamedTuple):
    """Text that is shown to the letter, folded away until it is asked for."""

    title: str
    text: str
    kind: str = "quoted"


class Form(NamedTuple):
    name: str  # of its macro in forms.html
    values: Mapping[str, Any]
    kind: str = "form"


@dataclass(frozen=True)
class Table:
    """Ids lead to their members and entry numbers to their entries, without `links`."""

    name: str
    title: str
    frame: pl.DataFrame
    note: str = ""
    empty: str | None = "There is none."  # with None, a table without rows is left off its page
    # By column: where a cell leads, its text if not the usual one, and what pointing at it shows.
    links: Mapping[str, OfRow] = field(default_factory=dict)
    texts: Mapping[str, OfRow] = field(default_factory=dict)
    hints: Mapping[str, OfRow] = field(default_factory=dict)
    style: Callable[[Row], str] = lambda row: ""
    # Adds what is too dear to look up for more than the rows that are shown.
    complete: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows
    whole: pl.DataFrame | None = None  # for downloads, where the page leaves rows out
    hidden: Collection[str] = ()  # on the page; downloads have every column
    names_scheme: bool = False  # even in a ledger of one, where that column is otherwise hidden
    figures: Collection[str] = ()  # text columns that hold numbers, each with its own decimals
    headings: Mapping[str, str] = field(default_factory=dict)
    stressed: str = ""  # the column that the page is about
    totals: Row = field(default_factory=dict)
    member_id: str | None = None  # whose rows it holds
    page_size: int = 50
    sortable: bool = False
    narrow: bool = False  # it may stand beside another
    kind: str = "table"


Block = Items | Plots | Tabs | Quoted | Form | Table


def _is_blank(block: Block) -> bool:
    if isinstance(block, Table):
        return block.empty is None and block.frame.is_empty()
    return isinstance(block, Items) and not block.items


@dataclass
class Page:
    section: str  # in the site's menu
    title: str
    blocks: Sequence[Block]
    lead: str = ""
    notes: Sequence[Note] = ()
    actions: Sequence[Link] = ()
    any_day: bool = False  # unless the address gives a day, it shows all that is on record

    def __post_init__(self) -> None:
        self.blocks = [block for block in self.blocks if not _is_blank(block)]

    @property
    def tables(self) -> dict[str, Table]:
        return {block.name: block for block in self.blocks if isinstance(block, Table)}
