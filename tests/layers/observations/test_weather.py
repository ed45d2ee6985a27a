import datetime

import pandas as pd
import pytest

from cinderfall_layers.errors import InputError
from cinderfall_layers.observations.weather import is_station_file, read_station
from tests.support import SAMPLE

HOURLY = """지점,지점명,일시,풍속(m/s),풍속 QC플래그,3시간신적설(cm),적설(cm)
-,-,-,m/s,,cm,cm
108,서울,2018-01-01 23:00,.9,,7,
108,서울,2018-01-02 00:00,,9,,2.5
108,서울,2018-01-02 01:00,55,1,,3
108,서울,2018-01-02 02:00,-99.9,,,
108,서울,2018-01-02 03:00,4,0,,
"""


def saved(folder, text, encoding="cp949"):
    (folder / "kma.csv").write_text(text, encoding)
    return folder / "kma.csv"


@pytest.mark.parametrize("encoding", ["cp949", "utf-8-sig", "utf-16"])
def test_blank_snow_is_none_and_faulty_wind_is_left_out(tmp_path, encoding):
    path = saved(tmp_path, HOURLY, encoding)
    snow, wind = read_station(path, "snow"), read_station(path, "wind")
    assert is_station_file(path)
    assert (snow.values.tolist(), snow.unit, snow.station, snow.warnings) == (
        [0, 25, 30, 0, 0],
        "mm",
        "서울 108",
        (),
    )
    assert wind.values.tolist() == [0.9, 4]
    assert wind.warnings[0].startswith("3 values") and "line 4" in wind.warnings[0]


def test_saved_again_as_a_workbook(tmp_path):
    pd.read_csv(saved(tmp_path, HOURLY), encoding="cp949", skiprows=[1], parse_dates=["일시"]).to_excel(
        tmp_path / "kma.xlsx", index=False
    )
    assert is_station_file(tmp_path / "kma.xlsx")
    expected = read_station(tmp_path / "kma.csv", "snow").values
    assert read_station(tmp_path / "kma.xlsx", "snow").values.to_dict() == expected.to_dict()


def test_daily_wind_is_the_highest_mean_or_else_the_gust(tmp_path):
    text = "지점,일시,최대 순간 풍속(m/s),평균 풍속(m/s),최대 풍속(m/s),최대 풍속 시각(hhmi)\n90,2025-01-01,30,4,12,1510\n"
    assert read_station(saved(tmp_path, text), "wind").values.tolist() == [12]
    stated = read_station(saved(tmp_path, text), "wind", measure="gust")
    automatic_station = saved(tmp_path, text.replace("최대 풍속(", "기온("))
    for record in (stated, read_station(automatic_station, "wind")):
        assert (record.values.tolist(), record.gust) == ([30], True)
    only_mean = read_station(automatic_station, "wind", measure="mean")
    assert "whole day's mean" in only_mean.warnings[0]


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2018-01-02 3:00", "2018-01-02 03:00"),
        ("2018.1.2 15:00", "2018-01-02 15:00"),
        ("2018. 1. 2. 오후 3:00:00", "2018-01-02 15:00"),
        ("2018-01-02 12:10:00 AM", "2018-01-02 00:10"),
        ("2018/01/02 24:00", "2018-01-03"),
        ("2018년 1월 2일", "2018-01-02"),
        ("2018-01-12", "2018-01-12"),
        ("20180102", "2018-01-02"),
        ("201801021530", "2018-01-02 15:30"),
        ("2018-01-02T15:00:00", "2018-01-02 15:00"),
        ("2018-11", "2018-11-01"),
    ],
)
def test_spellings_of_time(tmp_path, text, time):
    assert read_station(saved(tmp_path, f"일시,풍속(m/s)\n{text},3\n"), "wind").values.index[
        0
    ] == pd.Timestamp(time)


def test_one_station_and_some_days_are_chosen(tmp_path):
    path = saved(
        tmp_path, HOURLY + "100,대관령,2018-01-02 01:00,9,,,80\n100,대관령,2018-01-01 01:00,9,,,95\n"
    )
    with pytest.raises(InputError, match="서울 108, 대관령 100"):
        read_station(path, "snow")
    assert read_station(path, "snow", station=100).values.tolist() == [950, 800]
    day = datetime.date(2018, 1, 2)
    assert read_station(path, "snow", station="대관령", first_day=day, last_day=day).values.tolist() == [800]
    with pytest.raises(InputError, match="runs from 2018-01-01 to 2018-01-02"):
        read_station(path, "snow", station=100, first_day=datetime.date(2019, 1, 1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("일시,기온(°C)\n2018-01-01,3\n", "no wind column"),
        ("일시,풍속\n2018-01-01,3\n", "--wind-unit"),
        ("일시,풍속(m/s)\n", "no rows"),
        ("일시,풍속(m/s)\n2018-01-01,\n", "has no values"),
        ("일시,풍속(m/s)\n01/02/2018,3\n", "Line 2 has no date"),
        ("일시,풍속(m/s)\n2018-02-30,3\n", "Line 2 has no date"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_station(saved(tmp_path, text), "wind")


def test_other_sources_are_not_station_files(tmp_path):
    others = ("25m/s", 25.0, None, tmp_path, SAMPLE / "ash.tif", saved(tmp_path, "lon,lat,일시적\n1,2,3\n"))
    assert not any(map(is_station_file, others))
