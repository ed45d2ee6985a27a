"""Sentences in QGIS's language. The translations were written out from Cinderfall's catalogue with the plugin."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import QgsApplication

_SENTENCES = json.loads(Path(__file__).with_name("sentences.json").read_text("utf-8"))


def language() -> str:
    application = QgsApplication.instance()
    code = (application and application.translation()) or QgsApplication.locale()
    return code[:2] if code[:2] in _SENTENCES else "en"


def words(english: str, **values: object) -> str:
    template = _SENTENCES[language()].get(english, english)
    return template.format(**values) if values else template


def refusal(cause: str, remedy: str) -> str:
    """As the command line words it."""
    return words("Error: {cause}", cause=cause) + "\n" + words("Remedy: {remedy}", remedy=remedy)
