"""The scheme events: one readable JSON row each.

A name and a version are stored, never a class path. To change an event's fields, raise its
version and have its `upcast` take the old one: stored events are never rewritten.
"""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationError

from ledger.actuarial.balance_sheet import BalanceSheet
from ledger.dates import month_number
from ledger.errors import Damaged, Refusal
from ledger.fold.inheritance import Bequest
from ledger.journal.old_defaults import with_old_defaults
from ledger.mortality.basis import Basis
from ledger.mortality.life_table import Measure
from ledger.records import Number, Record
from ledger.schemes.ages import AgeLimits
from ledger.schemes.decision import Observed
from ledger.schemes.inheritance import InheritanceTable
from ledger.schemes.rises import Band

Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
_VOCABULARY: dict[tuple[str, int], type["Event"]] = {}


class Event(Record):
    event_name: ClassVar[str]
    event_version: ClassVar[int] = 1

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "event_name" in cls.__dict__:
            for version in range(1, cls.event_version + 1):
                _VOCABULARY[cls.event_name, version] = cls

    def upcast(self, version: int) -> Self:
        """As stored in `version`. A field that was added since needs no more than its default."""
        return self


class Collection(Record):
    """With it, each employer has an account."""

    due_days: int = Field(ge=0, le=366, strict=True)  # after a period's end


class Header(Record):
    """The top of a scheme file. Its defaults are those of format 0001, and never change."""

    name: str
    currency: str
    first_year: int
    year_starts: int = Field(1, ge=1, le=12)  # a month
    contact: str | None = None
    recovery_share: Number = Decimal("0.1")
    approvals: int = 0
    signers: dict[str, str] = Field(default_factory=dict)  # OpenSSH public keys, by name
    collection: Collection | None = None


class LedgerOpened(Header, Event):
    event_name = "ledger_opened"
    event_version = 2

    @property
    def header(self) -> Header:
        return Header(**dict(self))


class SchemeOpened(Event):
    event_name = "scheme_opened"
    event_version = 2
    scheme: str
    settings: dict[str, Any]

    def upcast(self, version: int) -> Self:
        if version > 1:
            return self
        return self.model_copy(update={"settings": with_old_defaults(self.settings)})


class LawAmended(Event):
    """The whole scheme file, defaults included, as it reads from the first day of `year`."""

    event_name = "law_amended"
    year: int
    header: Header
    schemes: dict[str, dict[str, Any]]


class MemberRenamed(Event):
    event_name = "member_renamed"
    key: int
    old_id: str
    new_id: str


class MembersMerged(Event):
    """The same entry moves the spare record's facts to the one that is kept."""

    event_name = "members_merged"
    spare_key: int
    spare_id: str
    kept_key: int


class EmployersMerged(Event):
    """Two spellings share one account from now on. No fact moves."""

    event_name = "employers_merged"
    spare: str
    kept: str


class EmployerChange(Record):
    year: int  # that was corrected
    scheme: str
    employer: str
    cents: int


class ContributionsCorrected(Event):
    """What the entry's corrections of closed years add to each employer's contributions."""

    event_name = "contributions_corrected"
    open_year: int  # whose close takes them into the fund
    changes: tuple[EmployerChange, ...]


class EntryReverted(Event):
    """The same entry puts back what that one changed."""

    event_name = "entry_reverted"
    entry: int
    unenrolled: tuple[int, int] | None = None  # the first key that it gave, and one past its last


class ParametersGiven(Event):
    """None withdraws a value given earlier."""

    event_name = "parameters_given"
    scheme: str
    year: int
    values: dict[str, Number | None]
    source: str | None = None


class TableEvent(Event):
    """Loads or withdraws a whole table."""

    table_kind: ClassVar[str]
    withdraws: ClassVar[bool] = False
    year: int

    @property
    def place(self) -> int:
        """What tells it from the other tables of its kind and scheme."""
        return self.year


class LifeTableLoaded(TableEvent):
    event_name, table_kind = "life_table_loaded", "mortality"
    measure: Measure
    first_age: int
    by_sex: dict[str, tuple[Number, ...]]


class LifeTableWithdrawn(TableEvent):
    event_name, table_kind, withdraws = "life_table_withdrawn", "mortality", True


class ConversionTableLoaded(TableEvent):
    event_name, table_kind = "conversion_table_loaded", "conversion"
    event_version = 3
    scheme: str
    table: Basis


class ConversionTableWithdrawn(TableEvent):
    event_name, table_kind, withdraws = "conversion_table_withdrawn", "conversion", True
    scheme: str


class AgeTableLoaded(TableEvent):
    event_name, table_kind = "age_table_loaded", "ages"
    scheme: str
    table: tuple[AgeLimits, ...]


class AgeTableWithdrawn(TableEvent):
    event_name, table_kind, withdraws = "age_table_withdrawn", "ages", True
    scheme: str


class InheritanceTableLoaded(TableEvent):
    event_name, table_kind = "inheritance_table_loaded", "inheritance"
    scheme: str
    table: InheritanceTable


class InheritanceTableWithdrawn(TableEvent):
    event_name, table_kind, withdraws = "inheritance_table_withdrawn", "inheritance", True
    scheme: str


class RiseEvent(TableEvent):
    table_kind = "rises"
    scheme: str
    day: date  # the first of a month

    @property
    def place(self) -> int:
        return month_number(self.day)


class RiseLoaded(RiseEvent):
    event_name = "rise_loaded"
    bands: tuple[Band, ...]


class RiseWithdrawn(RiseEvent):
    event_name, withdraws = "rise_withdrawn", True


class DetailsChanged(Event):
    """Names, addresses or languages were changed outside the journal. Their text is not here."""

    event_name = "details_changed"
    members: int
    erased: bool


class StatementsIssued(Event):
    """The statements of `year`, as known at entry `drawn_from`. No `members` means everyone."""

    event_name = "statements_issued"
    event_version = 2
    year: int
    drawn_from: int
    members: tuple[str, ...] | None = None
    edition: int = 1  # of the rules that drew them; the first release's is 1
    assumptions: dict[str, Number] = Field(default_factory=dict)  # the issuer's, for the estimate


class LettersIssued(Event):
    """The same entry lists the letters, which are as known at entry `drawn_from`."""

    event_name = "letters_issued"
    drawn_from: int
    edition: int = 1  # of the rules that drew them


class PensionsPaid(Event):
    """A month's payment run, on the closes through `closed`. The same entry has a row for each
    payee; `totals` are those rows' sums, in cents."""

    event_name = "pensions_paid"
    event_version = 2
    year: int
    month: int = Field(ge=1, le=12)
    closed: int
    payees: int
    totals: dict[str, int]
    # The entries of the superseded closes that it used for the years after `closed`.
    # None in version 1, when a run used none.
    stand_ins: tuple[int, ...] | None = None


class SchemeClosed(Event):
    """The events that a close records for each scheme."""

    scheme: str
    year: int


class RatesDecided(SchemeClosed):
    """The year's values other than α, γ and j, which have events of their own."""

    event_name = "rates_decided"
    observed: Observed
    values: dict[str, Number]
    rules: dict[str, str]


class RateSet(SchemeClosed):
    value_name: ClassVar[str]
    rate: Number
    rule: str


class AcquisitionRateChanged(RateSet):
    event_name = "acquisition_rate_changed"
    value_name = "acquisition_rate"
    previous: Number | None


class AccountsRevalued(RateSet):
    event_name = "accounts_revalued"
    value_name = "revaluation_rate"


class PensionsIndexed(RateSet):
    event_name = "pensions_indexed"
    value_name = "indexation_rate"


class BasisFixed(SchemeClosed):
    """The basis of the retirements of `year`."""

    event_name = "basis_fixed"
    event_version = 3
    basis: Basis


class GainsShared(SchemeClosed):
    event_name = "inheritance_gains_shared"
    bequests: tuple[Bequest, ...]


class ContributionsShared(SchemeClosed):
    """The balance sheet's contributions, in cents by employer."""

    event_name = "contributions_shared"
    shares: dict[str, int]


class BalanceSheetDrawn(SchemeClosed):
    event_name = "balance_sheet_drawn"
    event_version = 2
    sheet: BalanceSheet


class YearClosed(Event):
    """The seal: each scheme's totals in minor units, and the digest of the accounts."""

    event_name = "year_closed"
    event_version = 2
    year: int
    totals: dict[str, dict[str, int]]
    range_digests: tuple[str, ...]
    seal: str
    edition: int = 1  # of the rules for its debts and write-offs: see `replay.debts.EDITION`


class CloseSuperseded(Event):
    """`year` is open again. The same entry restates what was corrected since its close."""

    event_name = "close_superseded"
    year: int
    close_entry: int


class Signed(Event):
    """`signature` is OpenSSH's, of exactly `text`, by `public_key`."""

    text: str
    public_key: str
    signature: str


class CloseSigned(Signed):
    event_name = "close_signed"
    year: int
    close_entry: int


class AccountsCommitted(Event):
    """The Merkle tree over a close's accounts, recorded with its first signature."""

    event_name = "accounts_committed"
    year: int
    close_entry: int
    secret: Hash  # from which the leaves' salts come: it is in nothing that is published
    size: int  # the number of leaves
    range_roots: tuple[Hash, ...]


class ChangeApproved(Signed):
    """One signer's consent to a reopening, or to a change of the signers."""

    event_name = "change_approved"


# These can change anyone's account, with no row of their own: the first three before a close too.
PRICING = (LawAmended, ParametersGiven, TableEvent)
MOVING_ACCOUNTS = (*PRICING, YearClosed, CloseSuperseded)


def event_from(name: str, version: int, body: str, entry: int) -> Event:
    model = _VOCABULARY.get((name, version))
    if model is None:
        raise newer_release(f"the event {name}, version {version}", entry)
    try:
        return model.model_validate_json(body).upcast(version)
    except ValidationError:
        raise Damaged(f"its {name} event is not well formed", entry) from None


def newer_release(what: str, entry: int) -> Refusal:
    return Refusal(
        f"Entry {entry} holds {what}, which this release does not know: "
        "a newer release wrote it. Install that release."
    )
