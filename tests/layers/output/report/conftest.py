import pytest

import cinderfall
from tests.support import SAMPLE

_EXTRAS = {
    "fire.ignition_point": "126.0021,36.0171",
    "costs.building_per_m2": "1500000",
    "costs.roof_per_m2": "90000",
}


@pytest.fixture(scope="package")
def town(tmp_path_factory):
    """The sample town with every part of the report: its result, and the folder written from it."""
    result = cinderfall.run(cinderfall.load_scenario(SAMPLE / "scenario.toml", _EXTRAS))
    return result, result.write(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="package")
def korean_town(tmp_path_factory):
    scenario = cinderfall.load_scenario(SAMPLE / "scenario.toml", _EXTRAS | {"lang": "ko", "title": "가상읍"})
    result = cinderfall.run(scenario)
    return result, result.write(tmp_path_factory.mktemp("korean"))
