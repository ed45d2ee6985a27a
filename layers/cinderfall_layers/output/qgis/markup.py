"""XML and expression text in which no value can be taken for markup or code."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from pyproj import CRS

VERSION = "3.22.0-Białowieża"  # what the files are tested in; later versions read them too
FONT = "Malgun Gothic"  # Windows has it, and other systems find a substitute
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    child = SubElement(parent, tag, {key.rstrip("_"): _text(value) for key, value in attributes.items()})
    child.text = None if text is None else _text(text)
    return child


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, bool) else str(value)


def add_options(parent: Element, options: Mapping[str, Any], **attributes: str) -> None:
    """QGIS's nested map of settings."""
    holder = add(parent, "Option", type="Map", **attributes)
    for name, value in options.items():
        if isinstance(value, Mapping):
            add_options(holder, value, name=name)
        else:
            add(holder, "Option", name=name, type="QString", value=value)


def add_crs(parent: Element, crs: CRS) -> None:
    """The code if the system has one, and the full definition for those that do not."""
    described = add(parent, "spatialrefsys", nativeFormat="Wkt")
    add(described, "wkt", crs.to_wkt())
    if code := crs.to_json_dict().get("id"):
        add(described, "authid", f"{code['authority']}:{code['code']}")
    add(described, "description", crs.name)


def document(root: Element) -> str:
    body = _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{body}\n"


def template_text(text: str) -> str:
    """Text for a label or a tip, in which QGIS would otherwise evaluate ``[% ... %]`` and ``$CURRENT_DATE``."""
    return re.sub(r"\[(?=%)|\$", lambda found: f"[% '{found[0]}' %]", text)


def field(name: str) -> str:
    """A column in an expression."""
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | float) -> str:
    """A value in an expression."""
    if isinstance(value, str):
        return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
    return str(value)
