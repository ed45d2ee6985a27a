import base64
import io
import re

from fontTools.ttLib import TTFont

import cinderfall
from tests.layers.output.report.reading import page, said, section, workbook
from tests.support import random_town

_UNITS_AND_NAMES = "mm kg kPa ha ID QGIS Hazus Cinderfall GeoTIFF CVF SHA cinderfall mitigate annual"


def english(text):
    """Words in Latin letters, other than units, names, codes, files, flags and settings."""
    text = re.sub(r"--[a-z]+|\S*[a-z][._][a-z]\S*|[A-Za-z-]+ ?[(-]\d{4}|[0-9a-f]{64}", " ", text)
    return set(re.findall(r"[A-Za-z]{2,}", text)) - {*_UNITS_AND_NAMES.split(), "URML", "URMM"}


def test_no_english_is_left_in_the_report(korean_town):
    report = page(korean_town[1])
    provenance = section(report, "provenance")
    provenance.remove(provenance.find("p"))  # the libraries' names
    assert english(said(report)) - {"km"} == {"cm"}  # a small map has a scale bar in km


def test_no_english_is_left_in_the_workbook(korean_town):
    sheets = [sheet for sheet in workbook(korean_town[1]) if sheet.title != "설정"]
    texts = [cell for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)]
    assert english(" ".join([*texts, *(sheet.title for sheet in sheets)])) == {"cm"}


def test_the_terminal_summary_is_korean_and_short(cli, tmp_path):
    random_town(1).drop(columns="fire_class").to_file(tmp_path / "town.gpkg")
    out = cli(
        "run", "--buildings", tmp_path / "town.gpkg", "--pga", "0.4g", "--lang", "ko", "--out", tmp_path
    ).out
    assert "소실" in out and "방화조" in out and str(tmp_path / "report.html") in out
    assert not english(out)
    assert len(out.splitlines()) < 30


def test_the_page_carries_a_glyph_for_each_of_its_hangul_letters(korean_town):
    for document in ((korean_town[1] / "report.html").read_text("utf-8"), korean_town[0].plot().svg):
        (data,) = re.findall(r"font/woff;base64,([^)]+)", document)
        font = TTFont(io.BytesIO(base64.b64decode(data)))
        letters = set(map(ord, re.findall("[가-힣]", document)))
        assert letters == set(font.getBestCmap())
        assert all(font["glyf"][name].numberOfContours for name in font.getBestCmap().values())


def test_a_page_without_hangul_carries_no_font(tmp_path):
    cinderfall.run(cinderfall.Scenario(buildings=random_town(1), ash="10cm")).write(tmp_path)
    assert "@font-face" not in (tmp_path / "report.html").read_text("utf-8")
