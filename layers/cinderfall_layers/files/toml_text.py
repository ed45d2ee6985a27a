"""TOML as people type it on Windows, and values written as TOML."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import read_text
from cinderfall_layers.language.text import Text

# Comments and the other kinds of string are matched only so that they are passed over.
_STRINGS = re.compile(
    r"#.*|'''[\s\S]*?'''|\"\"\"[\s\S]*?\"\"\"|'[^'\n]*'"
    r'|^[ \t]*title[ \t]*=[ \t]*"(?:[^"\\\n]|\\["\\nt])*"'
    r'|"(?P<plain>[^"\n]*)"(?=[ \t]*(?:[,\]}#=.]|$))|"(?:[^"\\\n]|\\.)*"',
    re.MULTILINE,
)
_MEANT_ESCAPES = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")
_TYPOGRAPHY = str.maketrans("“”‘’\xa0\u3000＝", "\"\"''  =", "\u200b\ufeff")


def _keep_backslashes(found: re.Match[str]) -> str:
    """In "C:\\new\\town.shp" no one means a new line and a tab."""
    if found["plain"] is None or "\\" not in _MEANT_ESCAPES.sub("", found["plain"]):
        return found[0]
    return found[0].replace("\\", "\\\\")


def parse_toml(text: str) -> dict[str, Any]:
    """Windows paths need no escaping, and a word processor's quotation marks and spaces are accepted."""
    first, last = (_STRINGS.sub(_keep_backslashes, each) for each in (text, text.translate(_TYPOGRAPHY)))
    for attempt in (first, text, last):
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError) as error:
            fault = str(error)
    raise ValueError(fault)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return parse_toml(text)
    except ValueError as error:
        fault = str(error)
    place = re.search(r"at line (\d+)", fault)
    line = text.rstrip().split("\n")[: int(place[1]) if place else None][-1].strip()
    raise InputError(
        Text("This is not valid TOML: {fault}. The line reads: {line}", fault=fault, line=line[:100]),
        Text(
            'Put text and units in quotation marks, as in pga = "0.3g"; write numbers without separators, and '
            "true or false in lower case."
        ),
        path,
    )


def toml_value(value: object) -> str:
    """Text, a number, a switch, or a list or table of them."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
