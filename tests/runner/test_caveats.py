"""A replaced value, an ignored column and an unassessed row are said beside the answer."""

import pickle

import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall.runner.log import Log
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import LEFT_OUT, TREATED_AS_UNKNOWN, Caveat, Problem
from tests.support import layer


def test_problems_with_a_remedy_become_caveats_and_the_largest_comes_first():
    log = Log()
    log.warn(Text("Something else."))
    log.count("buildings", Problem(Text("on purpose"), LEFT_OUT), 50)
    log.count("buildings", Problem(Text("odd storeys"), TREATED_AS_UNKNOWN), 1)
    for _ in range(2):
        log.count("facilities", Problem(Text("no type"), LEFT_OUT, Text("Give one.")), 3)
    log.caveat(Text("2 columns were ignored."), Text("Name them."), 2)
    log.caveat(Text("Nothing was."), Text("Do nothing."), 0)
    assert log.all_warnings() == [
        "6 rows of the facilities: no type (left out). Give one.",
        "2 columns were ignored. Name them.",
        "1 row of the buildings: odd storeys (treated as unknown). Correct the rows that data_issues lists.",
        "Something else.",
    ]


def test_a_caveat_stays_one_on_its_way_from_a_worker():
    back = pickle.loads(pickle.dumps(Caveat.of(Text("A {b}.", b="{c}"), Text("D."), 4)))
    assert isinstance(back, Caveat) and back.parts == ("A {c}.", "D.", 4)


def test_the_terminal_says_it_directly_after_the_answer(cli, tmp_path):
    rows = {"facility_type": ["shed", "10-single-09"], "lon": [127.0, 127.1], "lat": 37.5}
    pd.DataFrame(rows).to_csv(tmp_path / "f.csv", index=False)
    said = cli("run", "--facilities", tmp_path / "f.csv", "--wind", "20m/s", "--out", tmp_path / "out").out
    (line,) = (line for line in said.splitlines() if "no design wind speed" in line)
    assert line.startswith("Check: ") and "in wind: 1." in line and "wind.design_wind_ms=30" in line
    assert said.index(line) < said.index("2 read")


@pytest.mark.parametrize(("lang", "said"), [("en", "1 row of the facilities"), ("ko", "시설 1건")])
def test_the_first_page_says_it_with_the_remedy(tmp_path, lang, said):
    given = layer(
        shapely.points([0, 50], 0), facility_type=["07-단동-1", "<b>?</b>"], **{"<i>적설심": [40, 50]}
    )
    folder = cinderfall.run(cinderfall.Scenario(facilities=given, snow="40cm", lang=lang)).write(tmp_path)
    first_page = (folder / "report.html").read_text("utf-8").partition("<nav")[0]
    assert (
        said in first_page
        and "facilities.types" in first_page
        and "design_snow_mm=&lt;i&gt;적설심" in first_page
    )
