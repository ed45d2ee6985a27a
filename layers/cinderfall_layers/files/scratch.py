"""Scratch folders that are removed after use, or by the next run if their owner was killed."""

import shutil
import sqlite3
import tempfile
import time
import weakref
from contextlib import suppress
from pathlib import Path

from cinderfall_layers.files.interrupts import uninterrupted

_PREFIX = ".cinderfall-scratch-"


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite's lock works alike on every system, and ends with the process that holds it."""
    lock = sqlite3.connect(folder / "lock", timeout=0, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        lock.close()
        raise
    return lock


def _remove(folder: Path, lock: sqlite3.Connection) -> None:
    lock.close()
    shutil.rmtree(folder, ignore_errors=True)


def _sweep(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError, sqlite3.Error):
            being_made = not (folder / "files").exists() and time.time() - folder.stat().st_mtime < 60
            if not (being_made or folder.is_symlink()):
                _remove(folder, _lock(folder))


class Scratch:
    """``path`` is an empty folder under ``parent``. It lasts until ``close``, or as long as this object."""

    def __init__(self, parent: Path) -> None:
        parent.mkdir(parents=True, exist_ok=True)
        _sweep(parent)
        with uninterrupted():
            # mkdtemp only finds the name: its private permissions would pass to the results on Windows.
            root = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent)).absolute()
            root.rmdir()
            root.mkdir(0o700 if parent == Path(tempfile.gettempdir()) else 0o777)
            try:
                self._finalizer = weakref.finalize(self, _remove, root, _lock(root))
            except sqlite3.Error:  # a full disk
                shutil.rmtree(root, ignore_errors=True)
                raise
            self.path = root / "files"
            self.path.mkdir()

    def close(self) -> None:
        with uninterrupted():
            self._finalizer()

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *error: object) -> None:
        self.close()
