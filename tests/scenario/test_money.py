import pytest

from cinderfall import InputError, Scenario, load_scenario
from cinderfall.scenario.money import read_money


@pytest.mark.parametrize(
    ("text", "amount", "currency"),
    [
        ("5억", 5e8, "KRW"),
        ("1.5 억 원", 1.5e8, "KRW"),
        ("1억 5천만원", 1.5e8, "KRW"),
        ("2조3,000억", 2.3e12, "KRW"),
        ("3천5백만", 3.5e7, "KRW"),
        ("천만원", 1e7, "KRW"),
        ("500백만원", 5e8, "KRW"),
        ("1,200천원", 1.2e6, "KRW"),
        ("12만3456", 123_456, "KRW"),
        ("￦２,000", 2000, "KRW"),
        ("500000000KRW", 5e8, "KRW"),
        ("$1.5 million", 1.5e6, "USD"),
        ("3만 달러", 3e4, "USD"),
        ("2 billion", 2e9, None),
    ],
)
def test_amounts(text, amount, currency):
    assert (read_money(text), read_money(text).currency) == (amount, currency)


@pytest.mark.parametrize("text", ["200", "1%", "", "원", "$5원", "-5억", "5억5억", "five", "1.2.3억", 5e8])
def test_what_is_not_money(text):
    assert read_money(text) is None


def test_costs_may_be_written_as_money():
    costs = Scenario(
        costs={"building_per_m2": "250만원", "roof_per_m2": "90,000", "per_facility": {"shed": "1억"}}
    ).costs
    assert (costs.building_per_m2, costs.roof_per_m2, costs.per_facility) == (2.5e6, 9e4, {"shed": 1e8})


def test_a_currency_in_the_file_is_checked_against_one_set_later(tmp_path):
    (file := tmp_path / "s.toml").write_text('[costs]\nbuilding_per_m2 = "250만원"', "utf-8")
    with pytest.raises(InputError, match=r"building_per_m2 is in KRW, but costs\.currency is USD"):
        load_scenario(file, {"costs.currency": "USD"})
    assert load_scenario(file, {"costs.currency": "원"}).costs.building_per_m2 == 2.5e6
