import gzip
import hashlib
import io
import subprocess
import sys

import polars as pl
import pytest

from jobs.reading import Column, limits, source
from jobs.reading.faults import describe_faults, write_rejects
from ledger.errors import Refusal

HEADER = "member_id,year,salary,employer,fraction\n"
CLEAN = HEADER + "007,2020,41234.56,Zoé,0.125\n008,2021,900,Total,1\n"
ROWS = [("007", 2020, 4123456, "Zoé", 1250), ("008", 2021, 90000, "Total", 10000)]
FORMS = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "a sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quotes": '"' + CLEAN.rstrip().replace(",", '","').replace("\n", '"\n"') + '"',
    "titles": 'Payroll; final, "really"\nyear,2020\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "a row of units": CLEAN.replace(HEADER, HEADER + ",,EUR,,-\n"),
    "a repeated header": CLEAN.replace("008", HEADER + "008"),
    "a total": CLEAN + "Total,,42134.56,,1.125\n",
    "a total labelled elsewhere": CLEAN + ",TOTAAL :,42134.56,,\n",
    "a total without a label": CLEAN + ",,42134.56,,\n",
    "subtotals": CLEAN.replace("008", "Sous-total,,41234.56,,\n008")
    + "Sous-total,,900,,\nTotal général,,42134.56,,\n",
    "a footnote": CLEAN + "\nSource: payroll office\n",
    "a code fence": f"```csv\n{CLEAN}```\n",
    "ids kept from excel": CLEAN.replace("007", '="007"'),
    "french": "Matricule;ANNÉE;Salaire brut (€);Employeur;Taux d'occupation\n"
    "007;2020;41\u202f234,56 €;Zoé;12,5 %\n008;2021;900 €;Total;100 %\n",
    "dutch": "Werkgever;Jaar;Loon;VTE;Lidnummer\n"
    "Zoé;2020;€ 41.234,56;0,125;007\nTotal;2021;€ 900,-;1;008\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_as_the_clean_one(read, form):
    reading = read(FORMS[form])
    assert reading.faults.rows() == []
    assert reading.frame.drop("row").rows() == ROWS


def test_standard_input_is_read_and_hashed_however_long(read, monkeypatch):
    monkeypatch.setattr(source, "IN_MEMORY_BYTES", 20)
    monkeypatch.setattr(source, "CHUNK_BYTES", 16)
    data = CLEAN.encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    monkeypatch.setattr(source.Source, "start", lambda self: data)
    reading = read("-")
    assert reading.frame.drop("row").rows() == ROWS
    assert reading.sha256 == hashlib.sha256(data).hexdigest()


@pytest.mark.parametrize("size", [61, 64, 97])
def test_rows_and_letters_that_span_chunks_stay_whole(read, monkeypatch, size):
    monkeypatch.setattr(source, "CHUNK_BYTES", size)
    text = "member_id,address\r\n" + "".join(f'{n},"é ""{n}""\r\n\r\nx"\r\n' for n in range(30))
    reading = read(text, [Column("member_id", "id"), Column("address", "text")])
    assert reading.frame.rows() == [(n + 2, str(n), f'é "{n}"\n\nx') for n in range(30)]


def test_a_clean_file_never_leaves_the_columnar_path(read, monkeypatch):
    for slow in ("forms.delimited._irregular", "values.numbers._dressed"):
        monkeypatch.setattr(f"jobs.reading.{slow}", None)
    text = HEADER + "".join(f"{n:07},2020,{n}.25,A,0.5\n" for n in range(60_000))
    assert read(text).frame["salary"].sum() == 100 * 59_999 * 30_000 + 25 * 60_000


def test_a_plain_file_loads_no_other_form(saved):
    script = (
        "import sys; from jobs.reading import Column, read_table\n"
        "read_table(sys.argv[1], [Column('member_id', 'id')]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, saved("member_id,year\n007,2020\n")]
    loaded = subprocess.check_output(command, text=True).split()
    folders = ("jobs.reading.forms.", "jobs.reading.life.")
    forms = {name for name in loaded if name.startswith(folders)}
    assert forms == {"jobs.reading.forms.delimited", "jobs.reading.forms.grid"}


def test_faults_carry_the_files_own_row_numbers(read):
    reading = read("Title\n\n" + HEADER + "007,2020,n/a,,\n\n,20x0,5,,\n")
    assert sorted(reading.faults.select("row", "column", "problem").rows()) == [
        (4, "salary", "not a number"),
        (6, "member_id", "blank"),
        (6, "year", "not a number"),
    ]


def test_faults_are_grouped_with_a_few_examples_each(read):
    text = describe_faults(read(HEADER + "007,2020,\x1b[2Jx,,\n" * 8).faults)
    assert "salary: not a number (8 rows)" in text
    assert "row 6" in text and "row 7" not in text and "and 3 more" in text
    assert "\x1b" not in text


def test_rejected_rows_are_written_as_typed_and_import_once_mended(read, tmp_path):
    reading = read("Matricule;Jaar;Loon\n007;2020;1,5\n008;x;y\n")
    rejects = tmp_path / "rejects.csv"
    write_rejects(rejects, reading.faults, [reading])
    assert pl.read_csv(rejects, infer_schema=False).drop("rejected_file").rows() == [
        ("3", "year: not a number; salary: not a number", "008", "x", "y")
    ]
    mended = read(rejects.read_text().replace(",x,y", ",2020,2"), strict=True)
    assert mended.frame.rows() == [(2, "008", 2020, 200, None, None)]


def test_a_wrong_total_is_a_fault_that_gives_both_sums(read):
    (fault,) = read(CLEAN + "Total,,42000.00,,\n").faults.rows(named=True)
    assert fault["row"] == 4
    assert "42000.00" in fault["value"] and "42134.56" in fault["value"]


def test_a_member_called_som_is_not_a_total(read):
    assert read(CLEAN + "Som,2020,5,,\n").frame["member_id"][-1] == "Som"


def test_a_lone_id_at_the_end_is_not_a_footnote(read):
    assert set(read(CLEAN + "\n009\n").faults["row"]) == {5}


def test_an_unquoted_decimal_comma_never_shifts_a_row_unnoticed(read):
    reading = read("member_id,year,salary\n007,2020,41234,56\n")
    assert reading.faults.select("row", "value").rows() == [(2, "56")]


def test_a_row_cut_short_is_warned_of(read):
    assert "from row 4" in read(CLEAN + "009,2020,12").warnings[0]


def test_stray_quotes_that_join_two_rows_are_warned_of(read):
    text = 'member_id,year,salary,note\n007,2020,1,"\n008,2020,2,"\n'
    assert "row 2" in read(text).warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN + '009,2020,5,"A,1\n', "row 4: a cell opens a quote"),
        ("007,2020,1,,\n" + CLEAN, "row 1 looks like data"),
        (CLEAN.replace("Zoé", "Иван").encode("cp1251"), "line 2.*--encoding"),
        (CLEAN.encode("cp850"), "line 2.*--encoding"),
        (CLEAN.encode() + "009,2020,5,Zoé,1\n".encode("cp1252"), "mixes two encodings.*line 4"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "incomplete gzip"),
        (b"%PDF-1.7", "a PDF document"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"PAR1 cut", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut", "damaged"),
        (CLEAN + "009,2020,5," + "x" * 10_001 + ",1\n", "row 4 has a cell of more than 10,000"),
        (HEADER.strip() + ",x" * 2000 + "\n", "more than 2,000 columns"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(read, content, message):
    with pytest.raises(Refusal, match=message):
        read(content)


def test_the_encoding_option_reads_another_code_page(read):
    reading = read(CLEAN.replace("Zoé", "Иван").encode("cp1251"), encoding="cp1251")
    assert reading.frame["employer"][0] == "Иван"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", "Dvořák Kovač Černý Petrović Kamiński Wiśniewska Němec Erdős Tănase Michał"),
        ("cp1257", "Bērziņš Jānis Līga Petraitė Šarūnas Žukauskas"),
        ("cp1254", "Yılmaz Şahin Doğan İpek"),
    ],
)
def test_an_eastern_code_page_does_not_pass_for_the_western_one(read, page, names):
    for name in names.split():
        with pytest.raises(Refusal, match=f"line 2.*'{name}' in {page}.*--encoding"):
            read(CLEAN.replace("Zoé", name).encode(page))


def test_western_names_need_no_option(read):
    names = (
        "Hélène Benoît Jérôme Françoise Noël Chloë Anaïs Lefèvre Bœuf Schœn Müller Weiß Åström "
        "Søren Høiland Kjær Muñoz João Gonçalves Simões Niccolò Çelik Koç Châtelet Goût Geneviève"
    )
    assert read(CLEAN.replace("Zoé", names).encode("cp1252")).frame["employer"][0] == names


@pytest.mark.parametrize("blank", ["\n", ",,,,\n", " \r\n"])
def test_long_runs_of_empty_rows_keep_the_row_numbers(read, blank):
    text = CLEAN.replace("008", blank * 600_000 + "008") + blank * 5000 + "009,2020,5,,\n"
    reading = read(gzip.compress(text.encode()))
    assert reading.frame["row"].to_list() == [2, 600_003, 605_004]


def test_a_small_file_that_unpacks_to_countless_rows_is_refused(read):
    with pytest.raises(Refusal, match="far more rows"):
        read(gzip.compress(CLEAN.encode() + b"x\n" * 10**6))


def test_a_missing_file_and_a_folder_are_refused(read, tmp_path):
    with pytest.raises(Refusal, match="there is no file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(Refusal, match="is a folder"):
        read(tmp_path)


def test_a_file_over_the_size_limit_is_refused_unread(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(4 * 2**30 + 1)
    with pytest.raises(Refusal, match="larger than 4,096 MiB"):
        read(tmp_path / "huge.csv")


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(read):
    with pytest.raises(Refusal, match="unpacks to over 64 MiB"):
        read(gzip.compress(b"\n" * 2**20) * 70)


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 2)
    with pytest.raises(Refusal, match="more than 2 rows"):
        read(CLEAN)
