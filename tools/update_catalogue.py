"""Bring ko.po up to date with the code: ``python tools/update_catalogue.py``.

New sentences are added untranslated and listed, and those that the code has lost are dropped.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import polib
import typer.main

from cinderfall import Scenario
from cinderfall.cli import app
from cinderfall.cli.language import help_holders
from cinderfall.columns import all_definitions
from cinderfall.scenario.base import Section
from cinderfall_layers.language.catalogue import catalogue_file
from cinderfall_layers.language.terms import TERMS

ROOT = Path(__file__).parents[1]
_MARKERS = ("Text", "words", "_words")


class Message(NamedTuple):
    """``fields`` are the values that the code gives, which a translation may use."""

    sense: str
    english: str
    place: str
    fields: frozenset[str] = frozenset()


def sources(pattern: str) -> list[Path]:
    return sorted(path for package in ("layers", "pipeline") for path in (ROOT / package).rglob(pattern))


def marked_calls(path: Path) -> list[ast.Call]:
    calls = (node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call))
    marked = (call for call in calls if call.args and ast.unparse(call.func).split(".")[-1] in _MARKERS)
    return sorted(marked, key=lambda call: (call.lineno, call.col_offset))


def _descriptions(section: type[Section]) -> Iterator[str]:
    for field in section.model_fields.values():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            yield from _descriptions(field.annotation)
        elif field.description:
            yield field.description


def messages() -> Iterator[Message]:
    for path in sources("*.py"):
        for call in marked_calls(path):
            if isinstance(first := call.args[0], ast.Constant):
                given = {keyword.arg: keyword.value for keyword in call.keywords}
                sense = ast.literal_eval(given.pop("sense")) if "sense" in given else ""
                yield Message(sense, first.value, path.relative_to(ROOT).as_posix(), frozenset(given))
    for path in sources("*.html"):
        for _, english, values in re.findall(r"""words\((["'])(.+?)\1([^)]*)""", path.read_text("utf-8")):
            fields = frozenset(re.findall(r"(\w+)=", values))
            yield Message("", english, path.relative_to(ROOT).as_posix(), fields)
    yield from (Message("term", english, "terms") for english in TERMS.values())
    yield from (Message("column", row["label"], "columns") for row in all_definitions())
    yield from (Message("", english, "settings") for english in _descriptions(Scenario))
    yield from (Message("", holder.help, "help") for holder in help_holders(typer.main.get_command(app)))


def updated(old: polib.POFile) -> polib.POFile:
    known = {(entry.msgctxt or "", entry.msgid): entry for entry in old}
    new, seen = polib.POFile(wrapwidth=0), set()
    new.header, new.metadata = old.header, old.metadata
    for message in messages():
        if (key := message[:2]) not in seen:
            seen.add(key)
            entry = known.get(key) or polib.POEntry(msgid=message.english, msgctxt=message.sense or None)
            entry.occurrences = [(message.place, "")]
            entry.flags = ["fuzzy"] * entry.fuzzy
            new.append(entry)
    return new


if __name__ == "__main__":
    file = catalogue_file("ko")
    catalogue = updated(polib.pofile(str(file), encoding="utf-8-sig"))
    file.write_text(str(catalogue), encoding="utf-8", newline="\n")
    for entry in (missing := catalogue.untranslated_entries()):
        print(f"Not translated: {entry.msgid!r}")
    sys.exit(bool(missing))
