"""XML, within limits and with no entity expanded."""

import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import first_bytes, read_text
from cinderfall_layers.hazards.field import damaged
from cinderfall_layers.language.text import Text

MAX_XML_BYTES = 512 * 2**20
MAX_ELEMENTS = 200_000
MAX_DEPTH = 50


class _Builder(TreeBuilder):
    """Drops namespaces, and counts."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path, self.count, self.depth = path, 0, 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.count, self.depth = self.count + 1, self.depth + 1
        if self.count > MAX_ELEMENTS or self.depth > MAX_DEPTH:
            cause = Text(
                "The XML is beyond the limit of {max_elements:,} elements, nested {max_depth} deep.",
                max_elements=MAX_ELEMENTS,
                max_depth=MAX_DEPTH,
            )
            raise InputError(cause, Text("Check that it is the file you meant."), self.path)
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def _text(path: Path) -> str:
    """An editor that re-saves the file leaves the declared encoding as it was, so that counts only where it fits."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", first_bytes(path, 200), re.IGNORECASE)
    with suppress(InputError):
        return read_text(path, declared[1].decode() if declared else None)
    return read_text(path)


def read_xml(path: Path) -> Element:
    if path.stat().st_size > MAX_XML_BYTES:
        cause = Text(
            "The file is larger than the limit of {most_mb} MB for XML.", most_mb=MAX_XML_BYTES >> 20
        )
        raise InputError(
            cause, Text("Check that it is the file you meant. A ShakeMap also comes as raster.zip."), path
        )
    parser = DefusedXMLParser(target=_Builder(path), forbid_dtd=True)
    try:
        parser.feed(re.sub(r"\A\s*<\?xml[^>]*>", "", _text(path)))
        return parser.close()
    except DefusedXmlException as error:
        cause = Text("The XML declares a document type or entities, which are never expanded.")
        raise InputError(cause, Text("Give the file as its publisher wrote it."), path) from error
    except ParseError as error:
        raise damaged(path, Text("The XML is not well formed ({error}).", error=error)) from error
