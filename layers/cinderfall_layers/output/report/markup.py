"""Filling in the templates, and giving the result its own Hangul."""

import base64
import functools
import io
import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cinderfall_layers.language.words import printable

_FONT = Path(__file__).parents[1] / "fonts" / "NanumBarunGothic.ttf"
_HANGUL = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7a3]")
_UNUSED_TABLES = ("FFTM", "GDEF", "GPOS", "GSUB", "kern")
_FONT_SLOT = "<style>/* font */</style>"


def _shown(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.1f}"
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@functools.cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("cinderfall_layers.output.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, /, **values: Any) -> Markup:
    """Every value is escaped unless it is ``Markup``. Floats are positions, and get one decimal."""
    return Markup(_templates().get_template(template).render(values))


def _font_subset(letters: set[str]) -> bytes:
    from fontTools import subset, ttLib

    options = subset.Options(hinting=False, name_IDs=["*"])  # the names hold the copyright notice
    options.drop_tables = [*options.drop_tables, *_UNUSED_TABLES]
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=map(ord, letters))
    with ttLib.TTFont(_FONT, lazy=True, recalcBBoxes=False, recalcTimestamp=False) as font:
        cutter.subset(font)
        font.flavor = "woff"
        font.save(buffer := io.BytesIO())
    return buffer.getvalue()


def with_font(document: str) -> str:
    """The document with the Hangul letters that it uses embedded, for a machine with no Korean font."""
    if not (letters := set(_HANGUL.findall(document))):
        return str(document)
    data = base64.b64encode(_font_subset(letters)).decode()
    rule = f"@font-face{{font-family:'Cinderfall Hangul';src:url(data:font/woff;base64,{data})}}"
    return str(document).replace(_FONT_SLOT, f"<style>{rule}</style>", 1)
