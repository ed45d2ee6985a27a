import numpy as np
import pandas as pd
import pytest

from cinderfall.fragility.tanks import Record
from cinderfall_layers.errors import InputError
from cinderfall_layers.observations.records import read_records
from tests.support import shared

MOTION = np.round(0.3 * np.sin(np.arange(200) / 3), 5)


def columns(separator):
    return "".join(f"{k / 100:.2f}{separator}{value:.5f}\n" for k, value in enumerate(MOTION))


def packed(values, style, per_line):
    return "".join(
        "".join(format(v, style) for v in row) + "\n" for row in np.reshape(values, (-1, per_line))
    )


def peer(component="270", count="NPTS=   200, DT=   .0100 SEC", kind="ACCELERATION", style="15.7E"):
    header = f"PEER NGA STRONG MOTION DATABASE RECORD\nQuake, 1/17/1994, Town, {component}\n{kind} TIME SERIES IN UNITS OF G"
    return f"{header}\n{count}\n{packed(MOTION, style, 5)}"


def esm(stream="HNE", kind="ACCELERATION"):
    header = f"EVENT_NAME: x\nSAMPLING_INTERVAL_S: 0.010\nNDATA: 200\nSTREAM: {stream}\nUNITS: cm/s^2\nDATA_TYPE: {kind}"
    return f"{header}\nUSER5: \n{packed(MOTION * 980.665, 'f', 1)}"


def knet(direction="E-W"):
    header = f"Origin Time       2018/01/24 19:51:00\nSampling Freq(Hz) 100Hz\nDuration Time(s)  2\nDir. {direction}"
    return f"{header}\nScale Factor      980.665(gal)/100000\nMemo.\n{packed(MOTION * 1e5 + 5000, '9.0f', 8)}"


ONE_COLUMN = packed(MOTION, ".5f", 1)
LAYOUTS = {
    "peer": peer(),
    "peer, older header": peer(count="  200   0.0100   NPTS, DT"),
    "peer, count off by one": peer(count="NPTS=   199, DT=   .0100 SEC"),
    "peer, fields run together": peer(style=" .5f"),
    "esm": esm(),
    "csv": columns(","),
    "csv with a header": "시간(s),가속도(g)\n" + columns(","),
    "named columns": "acc_g,vel,Time (s)\n" + "".join(f"{v:.5f},0,{k / 100}\n" for k, v in enumerate(MOTION)),
    "tabs": columns("\t"),
    "semicolons and decimal commas": columns(";").replace(".", ","),
    "one column": "# dt = 0.01\n" + ONE_COLUMN,
    "one column, decimal commas": "dt = 0,01\n" + ONE_COLUMN.replace(".", ","),
    "one column, milliseconds": "Time step: 10 ms\n" + ONE_COLUMN,
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_motion(tmp_path, layout, encoding):
    (tmp_path / "a.txt").write_text(LAYOUTS[layout], encoding, newline="\r\n")
    (record,) = read_records(tmp_path).records
    assert record.dt_s == 0.01
    np.testing.assert_allclose(record.acceleration_g, MOTION, atol=1e-8)


def test_a_header_in_a_foreign_code_page(tmp_path):
    (tmp_path / "a.ASC").write_text(esm().replace("NAME: x", "NAME: Forlì \nCITY: Città"), "cp1252")
    np.testing.assert_allclose(read_records(tmp_path).records[0].acceleration_g, MOTION, atol=1e-8)


def test_knet_counts_are_scaled_and_lose_their_mean(tmp_path):
    (tmp_path / "a.EW").write_text(knet())
    np.testing.assert_allclose(
        read_records(tmp_path).records[0].acceleration_g, MOTION - MOTION.mean(), atol=1e-8
    )


def test_the_real_records_match_their_index():
    folder = shared("data/records")
    index, found = pd.read_csv(folder / "INDEX.csv", index_col="file"), read_records(folder)
    assert ({record.name for record in found.records}, found.warnings) == (set(index.index), ())
    for read in found.records:
        record, row = Record(read.name, read.acceleration_g, read.dt_s), index.loc[read.name]
        assert (len(record.acceleration_g), record.dt_s) == (row["npts"], row["dt_s"])
        assert record.pga_g == pytest.approx(row["pga_g"], abs=1e-5)
        assert record.av_ratio == pytest.approx(row["av_ratio"], abs=0.01)


def test_the_time_step_of_one_column_is_never_guessed(tmp_path):
    (tmp_path / "a.txt").write_text(ONE_COLUMN)
    with pytest.raises(InputError, match="record_dt_s"):
        read_records(tmp_path)
    assert read_records(tmp_path, 0.02).records[0].dt_s == 0.02
    (tmp_path / "Index.csv").write_text("File;dt_s\nA.TXT;0,005\n")
    assert (
        read_records(tmp_path, 0.02).records[0].dt_s
        == read_records(tmp_path / "a.txt").records[0].dt_s
        == 0.005
    )


def test_what_comes_with_a_download_is_passed_over_with_a_warning(tmp_path):
    others = {
        "up.AT2": peer("UP"), "v.VT2": peer(kind="VELOCITY"), "z.ASC": esm("HNZ"), "d.ASC": esm(kind="DISPLACEMENT"),
        "k.UD": knet("U-D"), "k.UD2": knet("6"), "notes.txt": "From PEER.\n2024 edition\n", "map.pdf": "\0",
    }  # fmt: skip
    (tmp_path / "sub").mkdir()
    for name, text in (others | {"sub/good.AT2": peer(), ".DS_Store": "\0"}).items():
        (tmp_path / name).write_text(text)
    found = read_records(tmp_path)
    assert [record.name for record in found.records] == ["good.AT2"]
    assert all(name in " ".join(warning for warning in found.warnings) for name in others)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (peer()[:-400].rpartition("\n")[0], "promises 200 samples"),
        (esm().replace("NDATA: 200", "NDATA: 900"), "promises 900 samples"),
        (esm().replace("cm/s^2", "furlongs"), "unit"),
        (columns(",").replace("0.50,", "0.50,x"), "Line 51"),
        (columns(",").replace("0.50,", "0.70,"), "even steps"),
        (columns(",1.0,"), "hold 3 numbers"),
        ("dt = 0.01\n" + ONE_COLUMN + "nan\n", "Line 202"),
        ("time,acc\n" + columns(",").replace("0.00,", "n/a,"), "Line 2 "),
        ("", "no horizontal accelerogram"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_record_is_an_error(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_records(tmp_path)
