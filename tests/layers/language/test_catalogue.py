"""Every sentence has its Korean, with the same fields."""

import ast
import re
import string

import pytest

from cinderfall_layers.language.catalogue import system_language, translations
from tools.update_catalogue import marked_calls, messages, sources

MESSAGES = list(messages())


def fields(template):
    """Those that show a value. English may also choose a word by number."""
    parts = string.Formatter().parse(template)
    return {name for _, name, spec, _ in parts if name and "|" not in spec}


def test_the_catalogue_has_every_sentence_and_no_other():
    wanted, have = {message[:2] for message in MESSAGES}, set(translations("ko"))
    assert (wanted - have, have - wanted) == (set(), set()), "run python tools/update_catalogue.py"


def test_a_translation_keeps_every_field_and_uses_only_what_the_code_gives():
    korean = translations("ko")
    wrong = [
        message.english
        for message in MESSAGES
        if message.place.endswith((".py", ".html"))
        and "{{" not in message.english
        and not fields(message.english) <= fields(korean.get(message[:2], message.english)) <= message.fields
    ]
    assert wrong == []


def test_a_translated_sentence_is_in_hangul():
    korean = translations("ko")
    sentences = [key for key in korean if len(re.findall("[a-z]{3,}", re.sub(r"{.*?}", "", key[1]))) > 2]
    assert [key for key in sentences if not re.search("[가-힣]", korean[key])] == []


def test_no_sentence_is_put_together_where_the_catalogue_cannot_see_it():
    built = [
        f"{path.name}:{call.lineno}"
        for path in sources("*.py")
        for call in marked_calls(path)
        if isinstance(call.args[0], ast.JoinedStr | ast.BinOp)
        or (isinstance(call.args[0], ast.IfExp) and isinstance(call.args[0].body, ast.Constant))
    ]
    assert built == []


@pytest.mark.parametrize(
    ("variables", "lang"),
    [
        ({"LANG": "ko_KR.UTF-8"}, "ko"),
        ({"LANG": "ko_KR.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANGUAGE": "ja:ko", "LANG": "en_US"}, "ko"),
        ({"LANG": "de_DE"}, "en"),
    ],
)
def test_the_systems_language(monkeypatch, variables, lang):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.setenv(name, variables.get(name, ""))
    assert system_language() == lang
