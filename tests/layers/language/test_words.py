import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall.fragility.catalogue import catalogue
from cinderfall_layers.language import rounding
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.language.words import Words, printable
from cinderfall_layers.output.report.drawing.lettering import distinct_parts
from tests.layers.output.report.reading import value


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


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("snow", "적설은 적설로"),
        ("wind", "풍속은 풍속으로"),
        ("ash", "화산재는 화산재로"),
        ("7", "7은 7로"),
        ("x", "x은(는) x(으)로"),
    ],
)
def test_korean_particles_agree_with_the_word_before(name, shown):
    assert Text("{name:term}은(는) {name:term}(으)로", name=name).say("ko") == shown


def test_a_text_is_its_english_and_survives_a_worker():
    text = Text("Warning: {text}", text=Text("The {kind} source does not state its unit.", kind="snow"))
    assert text == "Warning: The snow source does not state its unit."
    assert pickle.loads(pickle.dumps(text)).say("ko") == "경고: 적설 자료에 단위가 없습니다."


def test_users_text_is_neither_translated_nor_filled_in():
    assert [Words("ko")(verbatim(name)) for name in ("Total", "{n}", "가은(는)")] == [
        "Total",
        "{n}",
        "가은(는)",
    ]
    assert Words("ko")("Note: {note}", note="Total {n}") == "참고: Total {n}"
