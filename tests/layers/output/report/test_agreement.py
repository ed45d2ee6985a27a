"""The layers, summary.json, the report and the workbook give the same numbers."""

import json
import re

import pyogrio
import pytest

from tests.layers.output.report.reading import (
    page,
    printed_table,
    said,
    section,
    sheet_table,
    value,
    workbook,
)

_BURNT_M2 = "Expected burnt floor area (m²)"


@pytest.fixture(scope="module")
def written(town):
    folder = town[1]
    buildings = pyogrio.read_dataframe(folder / "risk.gpkg", layer="buildings", read_geometry=False)
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    return buildings, summary, page(folder), workbook(folder)


@pytest.mark.parametrize(
    ("caption", "sheet"),
    [("The worst clusters", "Clusters"), ("Districts", "Districts"), ("The worst 250 m", "Grid")],
)
def test_each_ranking_adds_up_to_the_buildings(written, caption, sheet):
    buildings, summary, report, book = written
    truth = {
        "Buildings": len(buildings),
        **(
            {"Expected burnt buildings": buildings["p_burn"].sum()}
            if sheet == "Clusters"
            else {
                "Expected buildings lost to fire": buildings["p_burn"][buildings["cluster_id"].notna()].sum()
            }
        ),
        _BURNT_M2: (buildings["p_burn"] * buildings["burnt_share"] * buildings["floor_area_m2"]).sum(),
    }
    assert summary["fire"]["expected_burnt_m2"] == pytest.approx(truth[_BURNT_M2])
    for column, total in truth.items():
        *cells, last = (row[column] for row in sheet_table(book, sheet))
        assert last == pytest.approx(total) == sum(cells)
        *cells, last = (value(row[column].replace("<0.01", "0")) for row in printed_table(report, caption))
        assert last == pytest.approx(total, rel=0.005)
        assert sum(cells) == pytest.approx(total, rel=0.01)


def test_the_first_page_gives_the_totals(written):
    buildings, summary, report, _ = written
    first = said(section(report, "answer"))
    for pattern, total in {
        r"About ([\d,.]+) of 2,420 buildings": buildings["p_burn"][buildings["cluster_id"].notna()].sum(),
        r"([\d,.]+) more fires": buildings["p_burn"][buildings["cluster_id"].isna()].sum(),
        r"central estimate: ([\d,.]+)": buildings["p_complete"].sum(),
        r"From ([\d,.]+) to [\d,.]+ buildings are": summary["damage"]["low"]["expected_complete"],
        r"About ([\d,.]+) roofs": buildings["p_roof_ash"].sum(),
        r"([\d,.]+) of \d+ under snow": summary["facilities"]["failures"]["snow"]["expected"],
        r"([\d,.]+) billion KRW from fire": summary["costs"]["loss_fire"] / 1e9,
    }.items():
        assert value(re.search(pattern, first)[1]) == float(f"{total:.2g}")
    assert "screening" in first


def test_clusters_are_ranked_as_in_the_summary(written):
    _, summary, report, book = written
    ids = [row["cluster_id"] for row in summary["fire"]["worst_clusters"]]
    assert [int(row["Cluster id"]) for row in printed_table(report, "The worst clusters")[:10]] == ids
    assert [row["Cluster id"] for row in sheet_table(book, "Clusters")[:10]] == ids


def test_a_cluster_is_said_to_be_in_the_district_that_holds_it(town, written):
    districts = town[0].districts.to_crs(4326).set_index("district_name")
    for row in sheet_table(written[3], "Clusters")[:10]:
        x, y = row["Longitude"], row["Latitude"]
        assert list(districts.cx[x:x, y:y].index) == [row["District"]]


def test_the_workbook_has_every_table_of_the_report(written):
    _, summary, report, book = written
    assert {said(caption) for caption in report.iter("caption")} <= {sheet["A1"].value for sheet in book}
    assert all(sheet.freeze_panes in ("A4", "B4") for sheet in book.worksheets[1:])
    fire = summary["fire"]
    assert [row["Expected burnt buildings"] for row in sheet_table(book, "Burn estimates")] == pytest.approx(
        [fire["expected_burnt_buildings"], fire["expected_burnt_6h"]]
    )
    chance = next(cell for cell in book["Clusters"][3] if cell.value == "Burn probability").offset(1)
    assert chance.value == pytest.approx(fire["worst_clusters"][0]["p_burn"])
    assert "%" in chance.number_format


def test_every_note_and_input_is_reported(town, written):
    _, summary, report, _ = written
    lists = section(report, "assumptions").findall("ul")
    assert [len(items) for items in lists[:2]] == [len(summary["warnings"]), len(summary["assumptions"])]
    assert all(entry["sha256"] in said(section(report, "provenance")) for entry in summary["inputs"])


def test_the_report_needs_no_other_file(written):
    links = [tag.get(name) for tag in written[2].iter() for name in ("href", "src") if tag.get(name)]
    assert links and all(link.startswith(("#", "data:")) for link in links)
    assert all(section(written[2], link[1:]) is not None for link in links if link[0] == "#")
