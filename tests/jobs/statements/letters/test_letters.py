"""Letters, on the made-up ledger of whole lives: α = 1.5%, and pensions rose by 10% in 2021."""

import json
import shutil

import pytest

from tests.jobs.statements.helpers import entries, html_text, manifest, page_text, pdf_text
from tests.jobs.statements.lives import FILES, SCHEME
from tests.support import Office

POOR = "member_id,balance,pension,career_years\nPOOR,0,{},40\n"


def letters(office, *flags, format="json"):
    """The files by name, without its ending."""
    folder = office.folder / f"letters{len(list(office.folder.iterdir()))}"
    office.run("letters", "--output", folder, "--format", format, *flags)
    return {row["file"].rpartition(".")[0]: folder / row["file"] for row in manifest(folder)}


def drawn(office, *flags):
    return {name: json.loads(path.read_bytes()) for name, path in letters(office, *flags).items()}


def pay(office, *months):
    for month in months:
        office.run("pay", month, "-o", office.folder / f"{month}.csv")


@pytest.fixture(scope="module")
def _paying(tmp_path_factory):
    """Without a minimum, so that POOR has only 3,960 a year: 330 a month."""
    office = Office(tmp_path_factory.mktemp("paying")).init(SCHEME.split("minimum = ")[0])
    parameters = "year,ceiling,reference_salary\n2020,60000,40000\n2021,60000,44000\n"
    for kind, text in (FILES | {"parameters": parameters}).items():
        office.load(kind, text)
    office.run("close", "--through", 2021)
    pay(office, "2022-01", "2022-02", "2022-03")
    return office


@pytest.fixture
def paying(_paying, tmp_path):
    shutil.copy(_paying.db, tmp_path / "ledger.db")
    return Office(tmp_path)


def test_an_award_and_a_survivors_pension_each_get_a_letter(lives):
    sent = drawn(lives)
    assert list(sent) == ["2021-04-survivor-WIDOW", "2021-07-award-LAST"]
    # Half of 12,000.
    assert sent["2021-04-survivor-WIDOW"]["pension"] == {"yearly": "6000.00", "monthly": "500.00"}
    # 20,600 at 63, with a normal age of 63.5: × 17 ÷ 17.5.
    [award] = sent["2021-07-award-LAST"]["parts"]
    assert (award["working"], award["awarded"]) == ("20600.00 × 0.971428571", "20011.43")


def test_a_letter_is_recorded_once_and_drawn_again_to_the_byte(lives):
    before = entries(lives)
    first = letters(lives, format="pdf")
    lives.load("salaries", "member_id,year,salary\nLOW,2022,100\n")
    again = letters(lives, format="pdf")
    assert entries(lives) == before + 2
    assert {name: path.read_bytes() for name, path in again.items()} == {
        name: path.read_bytes() for name, path in first.items()
    }
    assert "€1,667.62 a month" in pdf_text(first["2021-07-award-LAST"])
    lives.run("verify")


def test_a_correction_brings_a_new_letter_and_the_old_one_can_still_be_had(lives):
    first, issue = letters(lives), entries(lives)
    lives.correct("opening", "member_id,balance,pension,career_years\nLAST,20400,0,38.5\n")
    [new] = drawn(lives, "--after-entry", issue).values()
    assert new["pension"]["yearly"] == "20400.00"  # 21,000 × 17 ÷ 17.5
    assert new["proof"]["replaces"]["amount"] == "20011.43"
    assert new["corrected"] == [{"fact": "opening", "year": None}]
    assert drawn(lives)["2021-07-award-LAST"] == new
    for name, path in letters(lives, "--at-entry", issue).items():
        assert path.read_bytes() == first[name].read_bytes()
    assert entries(lives) == issue + 2


def test_an_auditor_can_check_a_letter(lives):
    path = letters(lives)["2021-07-award-LAST"]
    assert f"issued by entry {entries(lives)}" in lives.run("verify", "--statement", path)
    path.write_text(path.read_text().replace("1667.62", "1667.63"))
    assert "pension.monthly" in lives.refused("verify", "--statement", path)


def test_a_retirement_that_is_withdrawn_has_its_letter_taken_back(lives):
    letters(lives)
    issue = entries(lives)
    lives.withdraw("retirements", FILES["retirements"])
    [page] = letters(lives, "--after-entry", issue, format="html").values()
    assert "no pension starts on 1 July 2021" in html_text(page)
    assert letters(lives, "--after-entry", entries(lives)) == {}


def test_the_import_shows_the_award_and_a_provisional_letter_is_replaced_at_the_close(lives):
    before = entries(lives)
    shown = lives.load("retirements", "member_id,date\nLOW,2023-01-01\n")
    assert "1,948.57" in shown  # 2,200 at 63, for a normal age of 65: × 15.5 ÷ 17.5
    [first] = drawn(lives, "--after-entry", before).values()
    assert first["parts"][0]["provisional"]
    lives.run("close", 2022)
    [final] = drawn(lives, "--after-entry", before).values()
    assert not final["parts"][0]["provisional"]
    assert final["proof"]["replaces"]["entry"] == first["proof"]["entry"]


def test_a_reopening_alone_changes_no_letter(lives):
    letters(lives)
    lives.run("reopen", 2021, "--reason", "a test")
    lives.run("reopen", 2020, "--reason", "a test")
    before = entries(lives)
    assert len(letters(lives)) == 2
    assert entries(lives) == before


def test_an_award_shows_its_lump_sum(lives):
    law = SCHEME + '    commutation = { factor = 12, limit = "1/4" }\n'
    lives.amend(law, 2022)
    lives.load("members", "member_id,birth_date\nCASH,1957-01-01\n")
    lives.load("transfers", "member_id,date,balance\nCASH,2022-01-01,8000\n")
    assert "12,000.00" in lives.load(
        "retirements", "member_id,date,commuted\nCASH,2022-01-01,1000\n"
    )
    [page] = letters(lives, "--member", "CASH", format="html").values()
    text = html_text(page)
    assert "Your lump sum €12,000.00" in text
    assert "€7,000.00 a year" in text and "Award of your pension" in text


def test_a_buy_out_is_not_called_the_award_of_a_pension_nor_is_its_withdrawal(lives):
    lives.amend(SCHEME + '    commutation = { factor = 12, limit = "1/4" }\n', 2022)
    lives.load("members", "member_id,birth_date\nCASH,1957-01-01\n")
    lives.load("parameters", "year,small_pension\n2022,500\n")
    lives.load("transfers", "member_id,date,balance\nCASH,2022-01-01,200\n")
    lives.load("retirements", retirement := "member_id,date,commuted\nCASH,2022-01-01,all\n")
    [page] = letters(lives, "--member", "CASH", format="html").values()
    text = html_text(page)
    assert "Your pension as a lump sum" in text and "Your lump sum €2,400.00" in text
    assert not any(words in text for words in ("Award", "New pension", "Starts on", "in payment"))

    lives.withdraw("retirements", retirement)
    [page] = letters(lives, "--member", "CASH", format="html").values()
    text = html_text(page)
    assert "no lump sum is due for a retirement on 1 January 2022" in text
    assert "Award" not in text and "a pension of €0.00" not in text


def share_until(office, last_day, next_day):
    rows = f"WIDOW,DEAD,,{last_day},1\nWIDOW,DEAD,{next_day},,0.5\n"
    office.correct("survivors", "member_id,deceased_id,start,end,share\n" + rows)


@pytest.mark.parametrize(
    ("last_day", "next_day", "changes"),
    [
        ("2021-08-31", "2021-09-01", True),
        ("2021-12-31", "2022-01-01", True),
        ("2021-06-30", "2021-09-01", False),  # after a gap, a pension does start
    ],
)
def test_a_changed_share_is_not_called_a_new_pension(lives, last_day, next_day, changes):
    share_until(lives, last_day, next_day)
    first, second = map(html_text, letters(lives, "--member", "WIDOW", format="html").values())
    assert "New pension" in first and "sorry for your loss" in first
    for words in ("Change to your survivor’s pension", "is now 50%, instead of 100%"):
        assert (words in second) == changes
    for words in ("New pension", "sorry for your loss", "Starts on"):
        assert (words in second) != changes


def test_nor_is_it_on_the_statement_or_when_it_is_taken_back(lives):
    share_until(lives, "2021-08-31", "2021-09-01")
    text = page_text(lives, 2021, "WIDOW")
    assert "End of the earlier amount − €6,000.00" in text and "New amount + €3,000.00" in text
    assert text.count("New pension") == 1 and "Its last month" not in text
    letters(lives)
    lives.correct("survivors", FILES["survivors"])
    text = html_text(letters(lives, format="html")["2021-09-survivor-WIDOW"])
    assert "your share does not change on 1 September 2021" in text
    lives.run("verify", "--statement", letters(lives)["2021-09-survivor-WIDOW"])


def test_an_overpayment_has_its_cause_and_its_recovery(paying):
    before = entries(paying)
    paying.correct("opening", POOR.format(3000))
    [letter] = drawn(paying, "--after-entry", before).values()
    # 600 too much in 2020 and in 2021, then 55 a month. A tenth of 275 is kept back.
    assert (letter["overpaid"], letter["debt"]) == ("1365.00", "1365.00")
    assert letter["findings"] == [
        {
            "amount": "1365.00",
            "causes": [{"fact": "opening", "year": None}],
            "first_month": "2020-01-01",
            "last_month": "2022-03-01",
            "paid": "8190.00",
            "due": "6825.00",
        }
    ]
    assert (letter["recovery"]["monthly"], letter["recovery"]["months"]) == ("27.50", 50)

    pay(paying, "2022-04")
    paying.load("repayments", "member_id,date,amount\nPOOR,2022-04-20,100\n")
    assert list(drawn(paying, "--after-entry", before).values()) == [letter]

    paying.correct("opening", POOR.format(3600))
    [taken_back] = drawn(paying, "--after-entry", before).values()
    assert taken_back["withdrawn"]


def test_a_late_death_is_a_letter_to_the_estate_for_what_was_paid_and_not_what_was_held(paying):
    paying.load("holds", "member_id,from\nPOOR,2022-04\n")
    pay(paying, "2022-04")
    paying.load("deaths", "member_id,date\nPOOR,2022-01-20\n")
    [page] = letters(paying, "--member", "POOR", format="html").values()
    text = html_text(page)
    assert "Paid in excess (February 2022 to March 2022) + €660.00" in text
    assert "The amount of €660.00 is to be repaid from the estate" in text
    assert manifest(page.parent)[0]["note"].startswith("for the estate")


def merged_into_a_new_record(office, member_id, born):
    office.load("members", f"member_id,birth_date\nNEW,{born}\n")
    office.run("merge", member_id, "NEW", "--reason", "one person")


def test_a_merge_does_not_take_back_an_overpayment_that_outlasted_a_hold(paying):
    paying.correct("opening", POOR.format(3000))
    paying.load("holds", "member_id,from,to\nPOOR,2022-04,2022-04\n")
    pay(paying, "2022-04", "2022-05")
    merged_into_a_new_record(paying, "POOR", "1950-01-01")
    [letter] = drawn(paying, "--member", "NEW").values()
    # April's 275 was set against the debt, and a tenth of May's was kept back.
    assert (letter["overpaid"], letter["debt"]) == ("1365.00", "1062.50")


@pytest.mark.parametrize(("member_id", "born"), [("WIDOW", "1950-01-01"), ("DEAD", "1945-01-01")])
def test_a_merge_leaves_a_survivors_overpayment_its_cause(paying, member_id, born):
    paying.correct("opening", "member_id,balance,pension,career_years\nDEAD,0,10800,40\n")
    pay(paying, "2022-04")
    merged_into_a_new_record(paying, member_id, born)
    sent = drawn(paying, "--member", "WIDOW").values()
    [[finding]] = [letter["findings"] for letter in sent if letter["kind"] == "overpayment"]
    assert finding["causes"] == [{"fact": "deceased", "year": None}]


def test_a_letter_to_an_estate_is_drawn_again_as_it_was_after_a_merge(paying):
    paying.load("deaths", "member_id,date\nPOOR,2022-01-20\n")
    [issued] = drawn(paying, "--member", "POOR").values()
    merged_into_a_new_record(paying, "POOR", "1950-01-01")
    [again] = drawn(paying, "--member", "NEW").values()
    assert (again["died"], again["debt"]) == ("2022-01-20", "660.00")
    assert again == issued | {"member": issued["member"] | {"id": "NEW"}}


def test_a_debt_that_a_member_leaves_behind_is_told_to_the_estate_once(paying):
    paying.correct("opening", POOR.format(3000))
    letters(paying)
    before = entries(paying)
    paying.load("deaths", "member_id,date\nPOOR,2022-03-20\n")  # March was due: no new excess
    [letter] = drawn(paying, "--after-entry", before).values()
    assert (letter["died"], letter["debt"]) == ("2022-03-20", "1365.00")
    paying.load("repayments", "member_id,date,amount\nPOOR,2022-04-20,1365\n")
    pay(paying, "2022-04")
    assert list(drawn(paying, "--member", "POOR").values()) == [letter]


def test_a_folder_of_an_earlier_run_notes_the_letters_that_must_not_be_posted(paying):
    paying.correct("opening", POOR.format(3000))
    folder = letters(paying)["2022-03-overpayment-POOR"].parent
    paying.load("repayments", "member_id,date,amount\nPOOR,2022-03-20,1365\n")
    pay(paying, "2022-04")
    paying.load("deaths", "member_id,date\nPOOR,2022-04-20\n")
    paying.run("rename", "WIDOW", "W2", "--reason", "a test")
    assert "Letters: 2." in paying.run("letters", "-o", folder, "--format", "json")
    assert {row["file"]: row["note"].rpartition(": ")[2] for row in manifest(folder)} == {
        "2021-04-survivor-W2.json": "",
        "2021-04-survivor-WIDOW.json": "delete it",
        "2021-07-award-LAST.json": "",
        "2022-03-overpayment-POOR.json": "do not send it",
    }


def test_no_second_instalment_is_promised_after_a_survivors_last_month(tmp_path):
    law = 'indexation = "rises"\nextra_months = [6, 11]\n'
    office = Office(tmp_path).init(SCHEME.split("minimum = ")[0] + law)
    for kind in ("members", "mortality", "opening"):
        office.load(kind, FILES[kind])
    office.load("deaths", "member_id,date\nDEAD,2020-06-10\n")
    office.load("survivors", "member_id,deceased_id,end\nWIDOW,DEAD,2020-12-31\n")
    [page] = letters(office, format="html").values()
    assert "and a second in November 2020. " in html_text(page)


def test_a_payment_that_comes_back_during_a_hold_is_no_overpayment(paying):
    paying.load("holds", "member_id,from\nPOOR,2022-04\n")
    paying.load("repayments", "member_id,date,amount,type\nPOOR,2022-03-20,330,returned\n")
    pay(paying, "2022-04")
    assert letters(paying, "--member", "POOR") == {}


def test_a_dry_run_and_bad_input_write_nothing(lives):
    before, folder = entries(lives), lives.folder / "out"
    assert "Letters: 2." in lives.run("letters", "-o", folder, "--format", "json", "--dry-run")
    assert "no entry 999" in lives.refused("letters", "-o", folder, "--after-entry", 999)
    assert "no member 'X'" in lives.refused("letters", "-o", folder, "--member", "X")
    assert (entries(lives), folder.exists()) == (before, False)
