"""Result files appear whole or not at all."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from cinderfall_layers.errors import LayerError


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files replace those in ``folder`` if the block ends without error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".cinderfall-", dir=folder))
        try:
            yield stage
            for file in sorted(stage.iterdir()):
                os.replace(file, folder / file.name)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        raise LayerError(
            f"The results could not be written ({error}).",
            "Close them in QGIS, free some disk space, or choose another folder with --out.",
            folder,
        ) from error
