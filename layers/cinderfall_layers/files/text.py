"""Finding local files and decoding the text in them."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, any_of

MAX_TEXT_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: str | Path) -> Path:
    """The absolute path of a file on this machine. URLs and GDAL's virtual paths do not pass."""
    found = os.path.expanduser(path)
    if os.path.isfile(found):
        return Path(found).absolute()
    if re.match(r"\w{2,}:[/\\]|[/\\]vsi", str(path)):
        raise InputError(
            Text("Only files on this computer are read."), Text("Download the file and give its path."), path
        )
    cause = (
        Text("This is a folder, not a file.") if os.path.isdir(found) else Text("The file does not exist.")
    )
    raise InputError(cause, Text("Check the path; put it in quotes if it has spaces."), path)


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Explain the system's refusal to read ``path``."""
    try:
        yield
    except OSError as error:
        raise InputError(
            Text("The file cannot be read ({error}).", error=error or error),
            Text("Close any program that has it open, and check that you may read it."),
            path,
        ) from error


def first_bytes(path: str | Path, count: int) -> bytes:
    with reading(path), existing_file(path).open("rb") as file:
        return file.read(count)


def known_encoding(name: str, file: object = None) -> str:
    """Python's name for an encoding. EUC-KR is widened to CP949, which is what its writers mean."""
    try:
        "".encode(name)  # refuses codecs that are not for text
        found = codecs.lookup(name).name
    except (LookupError, ValueError) as error:
        raise InputError(
            Text("{name!r} is not a text encoding.", name=name), Text("Write utf-8 or cp949."), file
        ) from error
    return "cp949" if found == "euc_kr" else found


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)  # the last character may be cut short
    except UnicodeDecodeError:
        return False
    return True


def detect_encoding(data: bytes) -> str:
    """The encoding of text that starts with ``data``: by its mark, else UTF-16, UTF-8 or CP949."""
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > max(len(high) // 5, 4 * low.count(0)):
            return encoding
    if _decodes(data, "utf-8"):
        return "utf-8"
    # A few damaged characters do not make a UTF-8 file CP949, in which nearly every one would be invalid.
    lenient = data.decode("utf-8", "replace")
    foreign = len(lenient) - len(lenient.encode("ascii", "ignore"))
    damaged = lenient.count("\ufffd") - data.count("\ufffd".encode())
    return "utf-8" if damaged < 0.1 * foreign else "cp949"


def decode(data: bytes, file: object, encoding: str | None = None) -> str:
    """Text with composed Hangul, without a byte-order mark, and with ``\\n`` at the end of each line."""
    try:
        text = data.decode(known_encoding(encoding, file) if encoding else detect_encoding(data))
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = Text(
            "Line {line} is not text in the encoding {encoding}.",
            line=line,
            encoding=encoding or any_of(["UTF-8, UTF-16", "CP949"]),
        )
        raise InputError(cause, Text("Save the file as UTF-8."), file) from error
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(Text("This is not a text file."), Text("Check that it is the file you meant."), file)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A text file saved as UTF-8, UTF-16 or CP949, unless ``encoding`` names another."""
    found = existing_file(path)
    with reading(path):
        if found.stat().st_size > MAX_TEXT_BYTES:
            cause = Text(
                "The file is larger than the limit of {most_gb} GB for text.", most_gb=MAX_TEXT_BYTES >> 30
            )
            raise InputError(cause, Text("Keep only the rows that you need."), path)
        return decode(found.read_bytes(), path, encoding)
