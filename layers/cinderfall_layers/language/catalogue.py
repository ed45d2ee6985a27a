"""The translations: a gettext catalogue for each language but English. It is read as it is, with no compile step."""

import os
import sys
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "ko")
_WINDOWS_KOREAN = 0x12


def catalogue_file(lang: str) -> Path:
    return Path(__file__).with_name(f"{lang}.po")


@cache
def translations(lang: str) -> dict[tuple[str, str], str]:
    """By sense (gettext's context) and English text."""
    if lang == "en":
        return {}
    import polib

    entries = polib.pofile(str(catalogue_file(lang)), encoding="utf-8-sig").translated_entries()
    return {(entry.msgctxt or "", entry.msgid): entry.msgstr for entry in entries}


def system_language() -> str:
    """From the variables that gettext reads, else from Windows's display language, else English."""
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            codes = (choice[:2].lower() for choice in value.split(":"))
            return next((code for code in codes if code in LANGUAGES), "en")
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_KOREAN:
            return "ko"
    return "en"
