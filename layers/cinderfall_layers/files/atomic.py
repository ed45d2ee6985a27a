"""Result files appear whole or not at all, and all together."""

import os
import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.interrupts import stop_if_asked, uninterrupted
from cinderfall_layers.files.scratch import Scratch
from cinderfall_layers.language.text import Text

_JOURNALS = ("-wal", "-shm", "-journal")


def _held(file: Path) -> InputError:
    return InputError(
        Text("The file is open in another program, or is protected. The earlier results are unchanged."),
        Text("Close it in QGIS or Excel and run again, or choose another folder with --out."),
        file,
    )


def _check_free(file: Path) -> None:
    try:
        os.rename(file, file)  # Windows refuses this while a program has the file open
    except PermissionError as error:
        raise _held(file) from error
    if file.suffix == ".gpkg":
        # Elsewhere the file could be replaced, but SQLite would apply the open session's journal to the new one.
        try:
            with closing(sqlite3.connect(file, timeout=0.2)) as database:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
                database.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise _held(file) from error


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        raise InputError(
            Text(
                "The results could not be written ({error}). Any earlier results are unchanged.", error=error
            ),
            Text(
                "Check that the disk has free space and that you may write here, or choose another folder with --out."
            ),
            folder,
        ) from error


def check_replaceable(folder: Path, names: Collection[str]) -> None:
    """Raise now what writing these files would raise, so that a long run is not wasted. Creates nothing."""
    with _explained(folder):
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise NotADirectoryError(Text("{nearest} is a file", nearest=nearest.name))
        if not os.access(nearest, os.W_OK):
            raise PermissionError(Text("the folder is read-only"))
        for file in (folder / name for name in names):
            if file.is_dir():
                raise IsADirectoryError(Text("{file} is a folder", file=file.name))
            if file.exists():
                _check_free(file)


def _set_aside(file: Path, backup: Path) -> None:
    """A second name costs nothing, and leaves the file in place until the new one replaces it."""
    try:
        os.link(file, backup)
    except OSError:  # a file system without hard links
        shutil.copy2(file, backup)


def _publish(stage: Path, folder: Path, obsolete: Collection[str]) -> None:
    new = sorted(file.name for file in stage.iterdir())
    journals = [name + suffix for name in new if name.endswith(".gpkg") for suffix in _JOURNALS]
    names = list(dict.fromkeys([*journals, *new, *obsolete]))
    for name in new:
        with (stage / name).open("r+b") as file:
            os.fsync(file.fileno())
    check_replaceable(folder, names)
    (backups := stage / "earlier").mkdir()
    for name in names:
        if (folder / name).exists():
            _set_aside(folder / name, backups / name)

    done = []
    try:
        for name in names:
            done.append(name)
            if name in new:
                os.replace(stage / name, folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    except BaseException as error:
        for name in done:
            with suppress(OSError):  # the file that could not be replaced is still the earlier one
                if (backups / name).exists():
                    os.replace(backups / name, folder / name)
                else:
                    (folder / name).unlink()
        if isinstance(error, PermissionError):
            raise _held(folder / done[-1]) from error
        raise


@contextmanager
def staged(folder: Path, obsolete: Collection[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files replace those in ``folder`` if the block ends without error.

    Files named in ``obsolete`` that were not written again are removed. If one file cannot be replaced,
    those before it are put back.
    """
    with _explained(folder), Scratch(folder) as stage:
        yield stage
        stop_if_asked()
        with uninterrupted():
            _publish(stage, folder, obsolete)
