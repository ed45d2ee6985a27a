"""Cells as people type them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall_layers.tables.table import read_table
from cinderfall_layers.tables.values import as_category, as_date, as_number, as_time

WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def cells(*texts):
    return pd.Series(texts, dtype="str")


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("55cm", "cm", 55), ("55 cm", "mm", 550), ("0.55M", "cm", 55), ("５５㎝", "cm", 55), ("55(cm)", "cm", 55),
        ("40m/s", "m/s", 40), ("144 km/h", "m/s", 40), ("40㎧", "m/s", 40), ("1,234.5㎡", "m2", 1234.5),
        ("121평", "m2", 400), ("지상 3층", "floors", 3), ("3F", "floors", 3), ("10'", "m", 3.048),
        ("0.85 g/cm³", "kg/m3", 850), ("12명", "count", 12), ("1e3 mm", "m", 1),
        ("55kg", "cm", None), ("40m/s", "m", None), ("55cm", "count", None), ("3~5m", "m", None),
        ("지하 2층", "floors", None), ("3층 4호", "floors", None), ("m", "m", None), ("1,5m", "m", None),
    ],
)  # fmt: skip
def test_a_unit_after_the_number_is_converted_or_the_cell_is_no_number(text, unit, expected):
    found = as_number(cells(text, "7", None), unit)
    np.testing.assert_allclose(found, np.array([expected, 7, None], float))


@given(st.integers(0, 10**7), st.sampled_from(["mm", " cm", "m"]), st.booleans(), st.booleans())
def test_spelling_does_not_change_a_length(number, unit, wide, grouped):
    text = f"{number / 10:{',' * grouped}.1f}{unit}"
    size = {"mm": 1, " cm": 10, "m": 1000}[unit]
    assert as_number(cells(text.translate(WIDE) if wide else text), "mm")[0] == pytest.approx(
        number / 10 * size
    )


@pytest.mark.parametrize(
    "text",
    ["20250125", "2025-01-25", "2025. 1. 25.", "2025년 1월 25일", "25 Jan 2025", "Jan 25, 2025", "45682", "25/01/2025",
     "２０２５－０１－２５", "2025/1/25", "45682.0"],
)  # fmt: skip
def test_every_date_is_a_time_too(text):
    assert as_date(cells(text))[0] == 20250125
    assert as_time(cells(text))[0] == pd.Timestamp("2025-01-25")


@pytest.mark.parametrize(
    "text",
    ["2025-01-25 15:00", "25 Jan 2025 3:00 PM", "45682.625", "2025012515", "202501251500", "2025-01-25 15",
     "2025년 1월 25일 15시", "2025. 1. 25. 오후 3:00:00", "2025-01-25T15:00:00+09:00", "1/25/2025 15:00"],
)  # fmt: skip
def test_times_of_day(text):
    assert as_time(cells(text))[0] == pd.Timestamp("2025-01-25 15:00")


def test_day_and_month_take_their_order_from_the_column_or_stay_unknown():
    assert as_time(cells("01/02/2025", "13/02/2025"))[0] == pd.Timestamp("2025-02-01")
    assert as_time(cells("01/02/2025", "01/13/2025"))[0] == pd.Timestamp("2025-01-02")
    assert as_time(cells("01/02/2025", "01/03/2025")).isna().all()


def test_full_width_codes():
    assert list(as_category(cells("２１", "21.0"), str)) == ["21", "21"]


@pytest.mark.parametrize(
    ("row", "is_total"),
    [
        ("합계,,9", True), ("총 계,-,9", True), (",소계,9", True), ("가상군,소계,9", True), ("계,,9", True),
        ("TOTAL:,,9", True), ("[합계(3건)],,9", True),
        ("Total,tank,9", False), ("농장,계,9", False), ("합계농장,온실,9", False),
    ],
)  # fmt: skip
def test_rows_of_totals_are_left_out_and_counted(tmp_path, row, is_total):
    (tmp_path / "t.csv").write_text(f"name,kind,n\na,x,1\n{row}\nb,y,2\n", "utf-8")
    notes = []
    assert len(read_table(tmp_path / "t.csv", warn=notes.append)) == 3 - is_total
    assert ["line 3" in note for note in notes] == [True] * is_total
