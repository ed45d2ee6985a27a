import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall.fragility.catalogue import catalogue
from cinderfall_layers.notes import Text
from cinderfall_layers.output.report import rounding
from cinderfall_layers.output.report.lettering import distinct_parts
from cinderfall_layers.output.report.words import Words, load_wording, printable
from tests.layers.report.reading import value


def test_both_languages_have_the_same_sentences_with_the_same_fields():
    def fields(lang):
        return {
            (section, key): {
                name for _, name, spec, _ in string.Formatter().parse(text) if name and "|" not in spec
            }
            for section, texts in load_wording(lang).items()
            for key, text in texts.items()
            if section not in ("terms", "phrases", "facility_types")
        }

    english, korean = fields("en"), fields("ko")
    english["caution", "warnings"].add("n")  # English says "the warnings"; Korean counts them
    assert english == korean


@pytest.mark.parametrize(
    ("kind", "number", "shown"),
    [
        ("about", 4386.78, "4,400"),
        ("about", 11.6, "12"),
        ("about", 9.96, "10"),
        ("about", 6.0, "6"),
        ("amount", 4386.78, "4,390"),
        ("amount", 99.97, "100"),
        ("amount", 0.3, "0.30"),
        ("amount", 0.0004, "<0.01"),
        ("amount", 0.0, "0"),
        ("amount", None, "unknown"),
        ("amount", float("nan"), "unknown"),
        ("chance", 0.0179, "1.8%"),
        ("chance", 1e-9, "<0.01%"),
        ("chance", 0.996, ">99%"),
        ("chance", 1.0, ">99%"),
        ("share", 0.996, ">99%"),
        ("share", 1.0, "100%"),
        ("money", 5_649_000_000, "5.6 billion"),
        ("money", 999_000_000, "1 billion"),
        ("money", 12_345, "12,000"),
    ],
)
def test_rounding(kind, number, shown):
    assert Words("en").format_field(number, kind) == shown


def test_korean_money_counts_in_ten_thousands():
    assert [rounding.money(won, "ko") for won in (5.649e9, 1.23e12, 870_000)] == ["56억", "1.2조", "87만"]


@given(st.floats(0.01, 1e12))
def test_an_amount_is_within_half_its_last_digit_and_has_at_most_three(number):
    shown = rounding.amount(number)
    assert abs(value(shown) - number) <= max(0.005 * number, 0.005) * (1 + 1e-9)
    assert len(shown.replace(",", "").replace(".", "").strip("0")) <= 3


def test_catalogue_ids_read_as_their_korean_names():
    names = catalogue()["name_ko"]
    assert [Words("ko").facility_type(name) for name in names.index] == list(names)
    assert Words("ko").facility_type("my-own-01") == "my-own-01"


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("snow는 시설에만", "적설은 시설에만"),
        ("wind로 읽고 snow로 읽음", "풍속으로 읽고 적설로 읽음"),
        ("p_fail_wind를 NULL로 둠", "강풍 파괴 확률을 빈 값으로 둠"),
        ("pga: pga.tif, --pga, --pga-unit", "최대지반가속도: pga.tif, --pga, --pga-unit"),
        ("fire.unknown_class=timber", "fire.unknown_class=timber"),
        ("floors 열의 값을 floors 값으로", "floors 열의 값을 층수 값으로"),
    ],
)
def test_korean_notes_translate_bare_names_but_not_what_is_typed(note, shown):
    assert Words("ko").note(Text("", note)) == shown


@given(st.text(st.characters(max_codepoint=0xA0)))
def test_no_control_character_survives(text):
    assert printable(text).replace("\xa0", "").isprintable()


def test_map_names_drop_only_the_words_that_all_share():
    assert distinct_parts(["서울 강남구 역삼1동", "서울 서초구 서초4동"]) == [
        "강남구 역삼1동",
        "서초구 서초4동",
    ]
    for kept in (["Ward 1", "Ward 2"], ["Old Town"], ["Old", "Old Town"]):
        assert distinct_parts(kept) == kept
