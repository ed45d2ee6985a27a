"""Zip archives, within limits on what they expand to."""

import lzma
import shutil
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file, first_bytes
from cinderfall_layers.language.text import Text

MAX_MEMBERS = 10_000
MAX_EXPANDED_BYTES = 100 * 2**30
MAX_RATIO = 500
RATIO_FREE_BYTES = 256 * 2**20
"""Up to this size any ratio is allowed: a raster of zeros packs a thousandfold."""
MAX_READ_BYTES = 2**30
DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OSError, RuntimeError, ValueError,
)  # fmt: skip
"""What ``zipfile`` raises for a damaged archive."""
_UTF8_FLAG = 0x800
_UNPACK = Text("If you trust the archive, unpack it and give the file inside.")


def is_zip(path: str | Path) -> bool:
    """By content, so an xlsx workbook is one too."""
    return first_bytes(path, 4) in (b"PK\x03\x04", b"PK\x05\x06")


def stored_name(member: zipfile.ZipInfo) -> str:
    """The name by which other programs know a member: its Unicode name where it has a second one."""
    extra = member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == 0x7075 and size > 5:
            return extra[9 : 4 + size].decode("utf-8", "replace").replace("\\", "/")
        extra = extra[4 + size :]
    return member.filename.replace("\\", "/")


def _readable_name(member: zipfile.ZipInfo) -> str:
    """Korean Windows writes names in CP949 without saying so."""
    name = stored_name(member)
    for encoding in () if member.flag_bits & _UTF8_FLAG else ("utf-8", "cp949"):
        try:
            name = name.encode("cp437").decode(encoding)
            break
        except UnicodeError:
            continue
    return unicodedata.normalize("NFC", name)


class Archive:
    """An open archive that is within the limits. ``members`` are its files, by their readable names."""

    def __init__(self, path: Path, packed: zipfile.ZipFile) -> None:
        self.path, self._packed = path, packed
        listed = packed.infolist()
        if len(listed) > MAX_MEMBERS:
            raise InputError(
                Text(
                    "The archive holds more than the limit of {max_members:,} files.", max_members=MAX_MEMBERS
                ),
                _UNPACK,
                path,
            )
        expanded = sum(member.file_size for member in listed)
        if expanded > min(MAX_EXPANDED_BYTES, max(RATIO_FREE_BYTES, MAX_RATIO * path.stat().st_size)):
            raise InputError(
                Text(
                    "The archive expands to {expanded:,} MB, beyond the limit of {max_ratio} times its size or "
                    "{most_gb} GB.",
                    expanded=expanded >> 20,
                    max_ratio=MAX_RATIO,
                    most_gb=MAX_EXPANDED_BYTES >> 30,
                ),
                _UNPACK,
                path,
            )
        self.members: dict[str, zipfile.ZipInfo] = {}
        # With two members of one name, GDAL could open another than the one that was checked.
        spellings = [
            PurePosixPath(name)
            for member in listed
            for name in {member.filename.replace("\\", "/"), stored_name(member), _readable_name(member)}
        ]
        if len(set(spellings)) < len(spellings):
            raise InputError(Text("The archive holds two files of the same name."), _UNPACK, path)
        for member in listed:
            name = _readable_name(member)
            place = PurePosixPath(name)
            if place.is_absolute() or ".." in place.parts or ":" in name:
                raise InputError(
                    Text("The archive names a file outside itself ({name!r}).", name=name[:80]),
                    Text("Download it again."),
                    path,
                )
            if member.flag_bits & 1:
                raise InputError(Text("The archive is protected by a password."), _UNPACK, path)
            if place.name and not (name.endswith("/") or "__MACOSX" in place.parts or place.name[:2] == "._"):
                self.members[name] = member

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """A member as a stream, which ends at the size that the archive declared."""
        with _damage_explained(self.path), self._packed.open(self.members[name]) as stream:
            yield stream

    def read(self, name: str, count: int | None = None) -> bytes:
        """A member's bytes, or only the first ``count``."""
        size = self.members[name].file_size
        if count is None and size > MAX_READ_BYTES:
            cause = Text(
                "{name} expands to more than the limit of {most_gb} GB.",
                name=name,
                most_gb=MAX_READ_BYTES >> 30,
            )
            raise InputError(cause, _UNPACK, self.path)
        with self.open(name) as stream:
            return stream.read(size + 1 if count is None else count)

    def extract(self, name: str, folder: Path) -> Path:
        """Write a member directly into ``folder``, under the last part of its name."""
        target = folder / PurePosixPath(name).name
        with self.open(name) as stream, target.open("wb") as file:
            shutil.copyfileobj(stream, file)
        return target


@contextmanager
def _damage_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(
            Text("The archive cannot be read ({error}).", error=error),
            Text("Download it again, or unpack it yourself."),
            path,
        ) from error


@contextmanager
def open_archive(path: str | Path) -> Iterator[Archive]:
    found = existing_file(path)
    with _damage_explained(found):
        packed = zipfile.ZipFile(found)
    with packed:
        yield Archive(found, packed)
