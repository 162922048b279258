"""A made-up fact of an employer or of a scheme needs its declaration, and nothing else."""

import polars as pl
import pytest

from jobs.intake import kinds, on_record, run
from jobs.intake.declaration import FactKind
from jobs.intake.fields import SCHEME, Field, money
from ledger.journal import facts
from tests import small
from tests.support import Office

WHY = ("--reason", "a test")


@pytest.mark.parametrize(("owner", "name"), [("employer", "Mill"), ("scheme", "main")])
def test_its_declaration_is_enough_to_import_mend_and_list_it(tmp_path, monkeypatch, owner, name):
    texts = {"employer": pl.String()} if owner == "employer" else {}
    fact = facts.Fact(
        "levy_raised",
        "levy_corrected",
        by_scheme=owner == "scheme",
        identity=(*texts, "date"),
        columns={**texts, "date": pl.Date(), "amount_cents": pl.Int64()},
        folded=False,
        owner=owner,
    )
    named_by = Field("employer", "id") if texts else SCHEME
    kind = FactKind(
        "levies",
        fact,
        fields=[named_by, Field("date", "date"), money("amount", required=True)],
        stored=lambda _, rows: rows.with_columns(year=2020),
        check=lambda *_: None,
        owner=owner,
    )
    monkeypatch.setattr(facts, "FACTS", (*facts.FACTS, fact))
    for segment_name in (fact.name, fact.correction):
        monkeypatch.setitem(facts.BY_NAME, segment_name, fact)
    monkeypatch.setitem(kinds.FACT_KINDS, "levies", kind)
    for module in (kinds, on_record, run):
        monkeypatch.setattr(module, "KINDS", (*kinds.KINDS, "levies"))

    def levy(amount):
        return f"{owner},date,amount\n{name},2020-04-01,{amount}\n"

    def listed():
        return [(row[owner], row["amount"]) for row in office.rows("facts", "levies")]

    office = Office(tmp_path).init(small.SCHEME)
    office.load("members", "member_id,birth_date\nA,1970-01-01\nB,1970-01-01\n")
    assert "levies" in office.run("import", "--help")
    office.load("levies", levy(10))
    said = office.refused("import", "levies", office.file("other.csv", levy(12)))
    assert f"{owner} {name}: 12.00, recorded as 10.00" in said
    office.correct("levies", levy(12))
    office.run("merge", "A", "B", *WHY)  # the first key is no longer in use
    assert listed() == [(name, 12)]
    office.run("revert", 4, *WHY)
    assert listed() == [(name, 10)]
    assert "about no member" in office.refused("facts", "levies", "--member", "B")
    office.withdraw("levies", levy(10))
    assert listed() == []
    verified = office.call("verify")
    assert (verified.exit_code, verified.stderr) == (0, "")
