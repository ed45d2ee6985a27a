import pandas as pd
import pytest

from cinderfall._data import packaged_table
from cinderfall.fragility import snow
from cinderfall.validation import published_values
from tests.support import shared


def test_every_published_value_is_reproduced(cli):
    outcome = cli("validate")
    assert outcome.code == 0 and "All 233 published values" in outcome.out
    assert all(f"{n} of {n}" in outcome.out for n in (27, 5, 36, 20, 4, 120))
    assert "26.548     26.548504" in outcome.out


def test_a_fault_in_the_production_code_is_a_miss(cli, monkeypatch):
    monkeypatch.setattr(snow, "PLASTIC_MOMENT_NMM", 2.531e5 * 1.001)
    outcome = cli("validate", "rafter", "--brief")
    assert outcome.code == 1 and "MISS" in outcome.out
    assert not published_values("rafter")["passed"].all()


def test_an_unknown_topic(cli):
    assert cli("validate", "hail").code == 2


@pytest.mark.parametrize("name", ["rafter_failure.csv", "wind_first_passage.csv"])
def test_our_copies_of_the_published_tables_are_true(name):
    pd.testing.assert_frame_equal(
        packaged_table("validation", name), pd.read_csv(shared(f"reference/{name}"))
    )
