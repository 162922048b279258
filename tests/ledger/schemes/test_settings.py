"""A scheme file that cannot be meant is refused, with the way to mend it."""

import pytest

from tests.ledger.schemes.paper import BENEFIT, BOUGHT, EURO, NOTIONAL, POINTS
from tests.model.trials.files import scheme_file
from tests.support import Office


def refusal(folder, settings):
    office = Office(folder)
    message = office.refused("init", office.file("s.toml", scheme_file(2020, {"main": settings})))
    assert not (folder / "ledger.db").exists()
    return " ".join(message.split())


@pytest.mark.parametrize(
    ("settings", "typed", "meant"),
    [
        (EURO, "garantee", "guarantee"),
        (EURO, "target_replacment_rate", "target_replacement_rate"),
        (POINTS, "point_decimal", "point_decimals"),
        (BOUGHT, "callrate", "call_rate"),
        (NOTIONAL, "inheritence_gains", "inheritance_gains"),
        (NOTIONAL, "advance-rate", "advance_rate"),
        (BENEFIT, "reference_year", "reference_years"),
    ],
)
def test_a_misspelt_setting_is_refused_with_the_nearest_name(settings, typed, meant, tmp_path):
    message = refusal(tmp_path, settings | {typed: 1})
    assert f"`{typed}` is not a setting: the nearest right name is `{meant}`" in message


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        (EURO, "advance_rate"),
        (POINTS, "call_rate"),
        (BOUGHT, "steering"),
        (NOTIONAL, "reference_career"),
        (BENEFIT, "target_replacement_rate"),
    ],
)
def test_a_setting_of_another_kind_is_refused(settings, name, tmp_path):
    message = refusal(tmp_path, settings | {name: 1})
    assert f"`{name}` does not apply here: the nearest right name is" in message


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (EURO | {"kind": "notionnal"}, 'the nearest is "notional"'),
        (BOUGHT | {"earning": "contribution"}, 'the nearest is "contributions"'),
        (EURO | {"steering": "musgrove"}, "musgrave"),
        (EURO | {"contribution_rate": 24}, "write 0.24"),
        (EURO | {"reference_career": None}, "`reference_career` is missing"),
        (EURO | {"minimum_age": 66}, "`minimum_age` is above `legal_age`"),
        (EURO | {"entry_age": 22}, "`entry_age` applies only with career_rule"),
        (NOTIONAL | {"damping": 0.5}, "`damping` applies only with balancing"),
        (NOTIONAL | {"smoothing_years": 5}, "`smoothing_years` applies only with"),
        (NOTIONAL | {"index_rule": "gdp"}, "`gdp` is needed"),
        (BENEFIT | {"reference": "best-years"}, "`reference_years` is needed"),
        (BENEFIT | {"reference_years": 10}, "`reference_years` applies only with"),
    ],
)
def test_a_wrong_absent_or_idle_setting_is_named(settings, words, tmp_path):
    assert words in refusal(tmp_path, settings)


def test_every_wrong_name_is_reported_at_once(tmp_path):
    message = refusal(tmp_path, EURO | {"garantee": True, "stearing": "fixed"})
    assert "`guarantee`" in message and "`steering`" in message


def test_a_yearly_value_of_another_kind_is_refused(tmp_path):
    office = Office(tmp_path).init(scheme_file(2020, {"main": NOTIONAL}))
    file = office.file("parameters.csv", "year,purchase_price\n2020,17\n")
    assert "does not apply to main" in office.refused("import", "parameters", file)
