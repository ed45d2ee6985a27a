"""Text, tables, numbers and dates as people save them."""

import contextlib
import datetime
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall_layers.errors import InputError
from cinderfall_layers.tables import values
from cinderfall_layers.tables.table import read_table

CLEAN = 'name,area_m2,code\n가 건물,1234.5,007\n"b, c",2,\n'
ROWS = [["가 건물", "1234.5", "007"], ["b, c", "2", ""]]
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without mark": CLEAN.encode("utf-16-le"),
    "cp949": CLEAN.encode("cp949"),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "titles": ("건물 목록,,\n2024년, 시청\n\n# a, b, c, d\n" + CLEAN).encode(),
    "blank rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "trailing commas": CLEAN.replace("\n", ",,\n").encode(),
    "spaces and case": ' Name , AREA M2,Code\n 가 건물\xa0, 1234.5 ,="007"\n "b, c",2\n'.encode(),
    "tabs": "name\tarea_m2\tcode\n가 건물\t1234.5\t007\nb, c\t2\t\n".encode(),
    "decimal commas": "sep=;\nname;area_m2;code\n가 건물;1.234,5;007\nb, c;2;\n".encode(),
    "header repeated": CLEAN.replace('"b', 'name,area_m2,code\n"b').encode(),
}


def workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this file"])
    sheet = book.create_sheet("자료")
    for row in (["목록"], [], ["Name", "area_m2", "code"], ["가 건물", 1234.5, "007"], [], ["b, c", 2.0]):
        sheet.append(row)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("required", [(), ("name", "area_m2", "code")])
def test_every_saved_form_gives_the_clean_table(tmp_path, form, required):
    (path := tmp_path / "표.csv").write_bytes(SAVED[form])
    table = read_table(path, required)
    assert table.fillna("").to_numpy().tolist() == ROWS
    assert set(required) <= set(table)


def test_workbook_gives_the_sheet_with_the_columns(tmp_path):
    table = read_table(workbook(tmp_path / "named.csv"), ["name", "code"], numbered=True)
    assert table.fillna("").to_numpy().tolist() == ROWS
    assert table.index.tolist() == [4, 6]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"b,c\n1,2\n", "no column a"),
        (b"a,A\n1,2\n", "Two columns"),
        (b"a,b\n1,2\n3,4\n5,6\n1,234,5\n", "Line 5 has more cells"),
        (b'a,b\n1,2\n"3,4\n5,6\n', "Line 3 opens a quotation mark"),
        (b"a;b\n1,500;2\n", "decimal comma or a thousands separator"),
        (b"a,b\n\xff\xff,2\n", "Line 2 is not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old Excel"),
    ],
)
def test_what_is_ambiguous_or_damaged_is_named(tmp_path, content, cause):
    (path := tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(path, ["a"])


@given(
    st.text(',;\t|"\n\r #=a1.가\0', max_size=60) | st.text(max_size=30), st.sampled_from(["utf-8", "utf-16"])
)
def test_any_text_is_a_table_of_trimmed_cells_or_an_input_error(folder, text, encoding):
    (path := folder / "any.csv").write_bytes(text.encode(encoding))
    with contextlib.suppress(InputError):
        table = read_table(path)
        assert table.columns.is_unique
        assert table.notna().any(axis=1).all()


@given(st.data())
def test_damaged_workbook_is_read_whole_or_is_an_input_error(folder, data):
    content = bytearray(workbook(folder / "whole.xlsx").read_bytes())
    content[data.draw(st.integers(0, 4000))] ^= data.draw(st.integers(1, 255))
    (path := folder / "damaged.xlsx").write_bytes(content[: data.draw(st.none() | st.integers(0, 4000))])
    with contextlib.suppress(InputError):
        assert read_table(path, ["name", "code"]).fillna("").to_numpy().tolist() == ROWS


def test_numbers():
    cells = {"1,234.5": 1234.5, " .9": 0.9, "+3": 3, "−2": -2, "１２": 12, "1 234": 1234, "1E3": 1000}
    cells |= dict.fromkeys(["1,5", "0,123", "1e400", "nan", "", "12,34,5", "1_0"], np.nan)
    np.testing.assert_array_equal(values.as_number(pd.Series(list(cells))), list(cells.values()))


def test_dates_keep_the_year_where_there_is_one():
    cells = {"20020619.0": 20020619, "19840400": 19840400, "19671131": 19671131, "1970    ": 19700000}
    cells |= {"35174": 19960419, "198901": 19890100, "04/05/1996": 19960000, "19961399": 19960000}
    cells |= dict.fromkeys(["0", "미상", "19840", "99991231", "960419"], np.nan)
    np.testing.assert_array_equal(values.as_date(pd.Series(list(cells))), list(cells.values()))


@given(st.dates(datetime.date(1900, 1, 1), datetime.date(2099, 1, 1)).filter(lambda day: day.day > 12))
def test_every_spelling_of_a_date_agrees(day):
    forms = [
        "%Y%m%d",
        "%Y-%m-%d",
        "%Y/%m/%d 09:30",
        "%Y-%m-%dT00:00:00Z",
        "%d.%m.%Y",
        "%m/%d/%Y",
        "%d-%b-%Y",
        "%B %d, %Y",
    ]
    cells = [
        *map(day.strftime, forms),
        f"{day.year}년 {day.month}월 {day.day}일",
        f"{day.year}. {day.month}. {day.day}.",
    ]
    assert set(values.as_date(pd.Series(cells))) == {day.year * 10_000 + day.month * 100 + day.day}


@given(st.lists(st.none() | st.text("0123456789-./, eE٣년a", max_size=11), min_size=1, max_size=5))
def test_a_cell_is_read_the_same_alone_and_among_others(cells):
    column = pd.Series(cells, dtype="str")
    for read in (values.as_number, values.as_date):
        np.testing.assert_array_equal(read(column), [read(column[k : k + 1])[0] for k in range(len(cells))])
