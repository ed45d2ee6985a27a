import re

import pandas as pd

from cinderfall_layers.output.qgis.values import class_rule
from tests.support import ROOT


def rules(name):
    return pd.read_csv(ROOT / f"pipeline/cinderfall/fire/data/{name}.csv", comment="#", dtype=str)


def test_every_built_in_rule_has_words_of_its_own():
    structures, laws = rules("structures"), [*rules("law")["rule"], "fire-district"]
    required = structures["required"] == "yes"
    codes = [
        *structures["rule"][~required],
        *(f"{a}:{b}" for a in structures["rule"][required] for b in laws),
    ]
    korean = [class_rule(code, "ko") for code in codes]
    assert [said for said in korean if re.search("[a-z]{2}", said)] == []
    assert len(set(korean)) == len(codes)


def test_a_rule_of_the_users_own_keeps_its_name():
    assert class_rule("우리-규칙", "en") == "우리-규칙"
    assert class_rule("masonry-required:by-law", "en") == "masonry; the law required fire resistance (by-law)"
