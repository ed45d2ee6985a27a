"""Where results go, and clearing up after a run that did not finish."""

from __future__ import annotations

import itertools
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .layers import file_of
from .scenario import COPIES

_SCRATCH = ".cinderfall-scratch-*"


def _is_held(file: Path) -> bool:
    """Whether another program has it open. Windows then refuses to rename it, and SQLite keeps a journal."""
    try:
        os.rename(file, file)
    except OSError as error:
        return isinstance(error, PermissionError)
    return Path(f"{file}-wal").exists()


def free_folder(wanted: Path, stem: str, project: Any) -> Path:
    """``wanted``, unless the results in it are open: then a new folder beside it, with a number."""
    home = wanted.resolve()
    shown = (file_of(layer) for layer in (project.mapLayers().values() if project else ()))
    files = [file.resolve() for file in shown if file]
    results = home / f"{stem}.gpkg"
    in_project = any(file == results or file.parent == home / COPIES for file in files)
    if not (in_project or _is_held(results) or _is_held(home / "summary.xlsx")):
        return wanted
    numbered = (home.with_name(f"{home.name}-{number}") for number in itertools.count(2))
    return next(folder for folder in numbered if not folder.exists())


@contextmanager
def tidied(folder: Path) -> Iterator[None]:
    """Afterwards, remove what a process that was killed has left here, and the folders that it made for nothing."""
    made = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
    before = set(folder.glob(_SCRATCH))
    try:
        yield
    finally:
        for scratch in set(folder.glob(_SCRATCH)) - before:
            shutil.rmtree(scratch, ignore_errors=True)
        for path in made:
            with suppress(OSError):  # it holds results
                path.rmdir()
