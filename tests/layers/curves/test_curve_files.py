import pandas as pd
import pytest

from cinderfall_layers.curves import read_curves
from cinderfall_layers.curves.table import write_curve_table
from cinderfall_layers.errors import InputError

NRML = """<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<fragilityModel id="farm" assetCategory="building" lossCategory="structural">
  <limitStates>moderate complete</limitStates>
  <fragilityFunction id="silo" format="continuous" shape="logncdf">
    <imls imt="PGA" noDamageLimit="0.05" minIML="0.1" maxIML="1.5"/>
    <params ls="complete" mean="0.9" stddev="0.5"/>
    <params ls="moderate" mean="0.4" stddev="0.2"/>
  </fragilityFunction>
  <fragilityFunction id="barn" format="discrete">
    <imls imt="PGA" noDamageLimit="0.05">0.1 0.5</imls>
    <poes ls="moderate">0.2 0.9</poes>
    <poes ls="complete">0.0 0.3</poes>
  </fragilityFunction>
  <fragilityFunction id="tower" format="continuous" shape="logncdf">
    <imls imt="SA(1.0)"/><params ls="moderate" mean="0.4" stddev="0.2"/>
  </fragilityFunction>
</fragilityModel>
</nrml>
"""
OLD_NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4"><fragilityModel format="continuous">
<limitStates>moderate complete</limitStates>
<ffs noDamageLimit="0.05" type="lognormal"><taxonomy>silo</taxonomy><IML IMT="PGA" minIML="0.1" maxIML="1.5" imlUnit="g"/>
  <ffc ls="complete"><params mean="0.9" stddev="0.5"/></ffc></ffs>
<ffs noDamageLimit="0.05"><taxonomy>barn</taxonomy><IML IMT="PGA">0.1 0.5</IML>
  <ffd ls="complete"><poEs>0.0 0.3</poEs></ffd></ffs>
</fragilityModel></nrml>"""
HEAD = "facility_type,hazard,unit,median,dispersion,intensity,p_fail\n"


def read(folder, text, encoding="utf-8", **options):
    (folder / "curves").write_text(text, encoding)
    return read_curves(folder / "curves", **options)


def test_both_versions_of_nrml_take_the_most_severe_state_and_say_so(tmp_path):
    new, old = read(tmp_path, NRML, "utf-16"), read(tmp_path, OLD_NRML)
    assert set(new.curves) == set(old.curves)
    assert [curve.limit_state for curve in new.curves] == ["complete"] * 2
    assert "SA(1.0)" in new.warnings[0] and "complete" in new.warnings[1]


def test_nrml_keeps_its_own_order_of_severity_where_curves_cross(tmp_path):
    crossing = NRML.replace('mean="0.9" stddev="0.5"', 'mean="0.5" stddev="2"')  # its median is the lower
    for text in (crossing, crossing.replace("moderate complete", "moderate, complete")):
        assert read(tmp_path, text).curves[0].limit_state == "complete"


def test_nrml_in_its_declared_encoding(tmp_path):
    text = NRML.replace("UTF-8", "windows-1252").replace("silo", "trémie")
    assert read(tmp_path, text, "cp1252").curves[0].name == "trémie"


def test_a_table_as_a_korean_spreadsheet_saves_it(tmp_path):
    text = "우리 곡선\n\nFacility Type;Hazard;Intensity;Probability\n온실;적설;40,5;0,9\n온실;적설;20;0,1\n"
    (curve,) = read(tmp_path, text, "cp949", unit="cm").curves
    assert (curve.hazard, curve.parameters, curve.unit_size) == ("snow", ((20, 40.5), (0.1, 0.9)), 10)


def test_a_name_like_a_formula_stays_text_and_comes_back(tmp_path):
    row = {"facility_type": "=1+1", "hazard": "ash", "unit": "mm", "median": 50, "dispersion": 0.3}
    write_curve_table(pd.DataFrame([row]), tmp_path / "out.csv")
    assert "\n'=1+1," in (tmp_path / "out.csv").read_text("utf-8")
    assert read_curves(tmp_path / "out.csv").curves[0].name == "=1+1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD, "holds no fragility curve"),
        (HEAD + "a,hail,mm,1,1,,", "Line 2 has no facility_type, or no known hazard"),
        (HEAD + "a,ash,,1,1,,", "does not state its unit"),
        (HEAD + "a,ash,g,1,1,,", "'g' is not a unit of ash"),
        (HEAD + "a,ash,mm,1,,,", "missing or is not a number"),
        (HEAD + "a,ash,mm,1,0,,", "not above zero"),
        (HEAD + "a,ash,mm,1,1,,\na,ash,mm,2,1,,", "given twice"),
        (HEAD + "a,ash,mm,1,1,5,0.5", "not of one known model"),
        (HEAD + "a,ash,mm,,,5,10\na,ash,mm,,,9,90", "not from 0 to 1"),
        (HEAD + "a,ash,mm,,,5,0.5\na,ash,mm,,,9,0.4", "falls as"),
        (HEAD + "a,ash,mm,,,5,0.5\na,ash,mm,,,5,0.6", "repeat"),
        ("facility_type,hazard,format_version\na,ash,2", "not in version 1"),
        (NRML.replace('"PGA"', '"MMI"'), r"all for MMI, SA\(1.0\)"),
        (NRML.replace('"PGA"', '"ASH"'), "set curves.unit"),
        (NRML.replace("0.2 0.9", "0.2"), "each with a probability"),
        (NRML.replace('mean="0.9"', 'mean="x"'), "not a number"),
        (NRML.replace('"logncdf"', '"normal"'), "not lognormal"),
        (NRML[:300], "not well formed"),
        ("<a>" * 60, "beyond the limit"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "never expanded"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_limit_state_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="one of moderate, complete"):
        read(tmp_path, NRML, limit_state="slight")


@pytest.mark.parametrize(
    ("columns", "severe", "mild"),
    [
        ("median,dispersion", ["0.9,0.6"], ["0.2,0.6"]),
        ("shape,scale,location", ["0.2,0.5,0.3"], ["0,0.1,0.4"]),
        ("intensity,p_fail", ["0.1,0", "0.5,0.1"], ["0.1,0.1", "0.5,0.4"]),
    ],
)
def test_failure_is_the_most_severe_state_in_any_order_of_rows(tmp_path, columns, severe, mild):
    rows = [f"silo,pga,g,complete,{row}" for row in severe] + [f"silo,pga,g,slight,{row}" for row in mild]
    for order in (rows, rows[::-1]):
        text = "\n".join([f"facility_type,hazard,unit,limit_state,{columns}", *order])
        assert [curve.limit_state for curve in read(tmp_path, text).curves] == ["complete"]
