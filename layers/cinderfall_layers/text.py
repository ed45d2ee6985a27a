"""Finding local files and decoding the text in them."""

import codecs
from pathlib import Path

from cinderfall_layers.errors import LayerError


def existing_file(path: str | Path) -> Path:
    """The absolute path of a file on this machine. URLs and GDAL's virtual paths do not pass."""
    found = Path(path).expanduser()
    if not found.is_file():
        cause = "This is a folder, not a file." if found.is_dir() else "The file does not exist."
        raise LayerError(cause, "Check the path; put it in quotes if it has spaces.", path)
    return found.absolute()


def read_text(path: str | Path) -> str:
    """A text file saved as UTF-8, UTF-16 with its mark, or CP949."""
    data = existing_file(path).read_bytes()
    marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked else ("utf-8-sig", "cp949"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise LayerError("The text is not UTF-8, UTF-16 or CP949.", "Save the file as UTF-8.", path)
