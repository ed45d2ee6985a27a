"""Hazard files inside a zip archive, such as ShakeMap's ``raster.zip``."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import open_archive
from cinderfall_layers.hazards.field import Decode, Field, Lookup, NotThisHazard, Request, choice_needed
from cinderfall_layers.hazards.names import measure_named, names_another, names_kind
from cinderfall_layers.language.text import Text

_MAPS = (
    ".flt", ".fit", ".bil", ".tif", ".tiff", ".img", ".asc", ".dat", ".grd", ".nc", ".out", "grid.xml",
    ".shp", ".gpkg", ".geojson", ".fgb",
)  # fmt: skip
_PERHAPS_MAPS = (".csv", ".xlsx", ".json", ".txt", ".xml", ".xyz")


class _Folder:
    """A temporary folder that lasts as long as something refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="cinderfall-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def look_up(self, within: Lookup, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """``within``, bound to this folder so that its files stay."""
        return within(x, y)


def _choose(request: Request, members: list[PurePosixPath]) -> PurePosixPath:
    maps, others = ([m for m in members if m.name.lower().endswith(ends)] for ends in (_MAPS, _PERHAPS_MAPS))
    if request.layer is not None:
        found = [m for m in members if request.layer in (str(m), m.name)]
        found = found or [m for m in maps or others if request.layer == m.stem]
    else:
        found = maps or others
        if len(found) > 1:
            found = [m for m in found if not names_another(m.stem, request.kind)]
            found = [m for m in found if names_kind(m.stem, request.kind)] or found
        if not found or (request.browsing and len(found) > 1 and not names_kind(found[0].stem, request.kind)):
            raise NotThisHazard(
                Text("The archive holds no map of {kind}.", kind=request.kind),
                Text(
                    "Give one that does, or name the file inside with --set {kind}.layer=NAME.",
                    kind=request.kind,
                ),
                request.path,
            )
    if len(found) != 1:
        listed = ", ".join(map(str, found or members))[:400]
        raise choice_needed(
            request, "layer", Text("zip archive"), Text("The archive holds {listed}.", listed=listed)
        )
    return found[0]


def read_packed(request: Request, read: Callable[[Request], Field]) -> Field:
    """Unpack the one map that is meant, with its side files, and ``read`` it."""
    with open_archive(request.path) as archive:
        members = {PurePosixPath(name): name for name in archive.members}
        chosen, folder = _choose(request, list(members)), _Folder()
        stem = f"{chosen.stem.lower()}."
        stems = (stem, stem.replace("_mean.", "_std."))  # a ShakeMap's scatter
        for member, name in members.items():
            if member.parent == chosen.parent and f"{member.name}.".lower().startswith(stems):
                archive.extract(name, folder.path)
    beside = tuple(member.name for member in members if member.parent == chosen.parent)
    try:
        field = read(replace(request, path=folder.path / chosen.name, layer=None, beside=beside))
    except InputError as error:
        error.file = f"{request.path} ({chosen})"
        raise

    def place(of: Field, crs: CRS, decode: Decode) -> Lookup:
        return partial(folder.look_up, of.place(crs, decode))

    scatter = field.scatter and replace(field.scatter, place=partial(place, field.scatter))
    measure = field.measure or measure_named(chosen.stem, request.kind)
    return replace(
        field,
        place=partial(place, field),
        scatter=scatter,
        measure=measure,
        label=field.label or chosen.name,
        files=(),
    )
