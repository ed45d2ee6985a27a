"""What GDAL would not notice about a shapefile: parts cut short, and the real encoding of its text."""

import re
import struct
from typing import IO

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import detect_encoding, known_encoding
from cinderfall_layers.language.text import Text

_SAMPLE_BYTES = 2**16
_SEARCH_BYTES = 2**26
_HANGUL = re.compile(rb"(?:[\xb0-\xc8][\xa1-\xfe]){2,}")  # runs of the common syllables, in CP949
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][\x41-\xff]*")
_FAR_EASTERN = ("cp932", "shift_jis", "euc_jp", "gbk", "gb2312", "gb18030", "big5", "cp950")


def check_whole(heads: dict[str, bytes], sizes: dict[str, int], name: str) -> None:
    """``heads`` are the first 100 bytes of each part, and ``sizes`` their lengths, by extension."""
    remedy = Text("Copy or download the shapefile again, with its .shp, .shx, .dbf and .prj files.")
    if ".shx" not in sizes:
        raise InputError(Text("The shapefile's .shx file is missing."), remedy, name)
    needed = {part: 2 * int.from_bytes(heads[part][24:28]) for part in (".shp", ".shx")}
    n_rows = n_shapes = (needed[".shx"] - 100) // 8
    if ".dbf" in sizes:
        n_rows, start, width = struct.unpack_from("<IHH", heads[".dbf"].ljust(12, b"\xff"), 4)
        needed[".dbf"] = start + n_rows * width
    for part, size in needed.items():
        if sizes[part] < max(size, 32):
            raise InputError(Text("The shapefile's {part} file is cut short.", part=part), remedy, name)
    if n_rows != n_shapes:
        raise InputError(
            Text(
                "The shapefile has {n_shapes:,} shapes, but its .dbf file has {n_rows:,} rows.",
                n_shapes=n_shapes,
                n_rows=n_rows,
            ),
            remedy,
            name,
        )


def text_sample(dbf: IO[bytes]) -> tuple[bytes, bytes]:
    """The column names of a .dbf file, and the first of its words that are not ASCII."""
    start = int.from_bytes(dbf.read(32)[8:10], "little")
    fields = dbf.read(max(start - 32, 0))
    names = b" ".join(fields[k : k + 11].split(b"\0")[0] for k in range(0, len(fields) - 31, 32)) + b" "
    words = b""
    for _ in range(_SEARCH_BYTES // _SAMPLE_BYTES):
        if len(words) >= _SAMPLE_BYTES or not (block := dbf.read(_SAMPLE_BYTES)):
            break
        if not block.isascii():
            words += b" ".join(_FOREIGN_WORD.findall(block)) + b" "
    return names, words


def _declared(cpg: bytes) -> str | None:
    name = cpg.decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        return known_encoding(f"cp{name}" if name.isdecimal() else name)
    except InputError:
        return None


def choose_encoding(sample: bytes, cpg: bytes, name: str, role: str) -> tuple[str, list[Text]]:
    """The text decides, because a .cpg file is often missing or wrong. It settles what the text leaves open."""
    declared = _declared(cpg)
    if sample.isascii():
        return declared or "utf-8", []
    foreign = sum(byte > 127 for byte in sample)
    if detect_encoding(sample) == "utf-8":
        found = "utf-8"
    elif declared not in _FAR_EASTERN and sum(map(len, _HANGUL.findall(sample))) > foreign / 2:
        found = "cp949"
    elif declared not in (None, "utf-8"):
        found = declared
    else:
        return "cp949", [
            Text(
                "The encoding of the text in {name} is unclear; CP949 was used. If it is garbled, set {role}.encoding.",
                name=name,
                role=role,
            )
        ]
    if declared in (None, found):
        return found, []
    return found, [
        Text(
            "The .cpg file of {name} says {declared}, but its text is {found} and was read as such.",
            name=name,
            declared=declared,
            found=found,
        )
    ]
