"""NetCDF: the deposits of Ash3d and FALL3D, and any other variable on a grid."""

import re
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.io import DatasetReader

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import first_bytes
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, choice_needed, damaged
from cinderfall_layers.hazards.formats.raster import band_field, stated_unit
from cinderfall_layers.hazards.grids import Frame, affine_frame, centred_frame
from cinderfall_layers.hazards.local import Opener, open_local
from cinderfall_layers.hazards.names import choose_column
from cinderfall_layers.language.text import Text, all_of
from cinderfall_layers.vector.crs import WGS84, parse_crs

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_DEPOSITS = {
    "depothickFin": ("Ash3d NetCDF", "mm"),
    "depothick": ("Ash3d NetCDF", "mm"),
    "tephra_grn_load": ("FALL3D NetCDF", "kg/m2"),
    "LOAD": ("FALL3D NetCDF", "kg/m2"),
}
_AXES = (("lon", "lat"), ("longitude", "latitude"), ("x", "y"), ("easting", "northing"))
_METRES = {"km": 1000.0, "m": 1.0}
_MAX_AXIS = 10**7


def _opener(path: Path, variable: str | None = None) -> Opener:
    return partial(open_local, path, variable and f'NETCDF:"{path}":{variable}', ("netCDF",))


def _check_length(path: Path) -> None:
    """The NetCDF library reads the missing end of a classic file as zeros; SciPy's reader notices."""
    if first_bytes(path, 4) not in SIGNATURES[:2]:
        return
    from scipy.io import netcdf_file

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        try:
            netcdf_file(file, mmap=True).close()
            return
        except (ValueError, TypeError, LookupError, ArithmeticError, OSError, MemoryError):
            pass
    raise damaged(path, Text("The NetCDF file does not hold what its header lists."))


def _variables(path: Path) -> list[str]:
    with _opener(path)() as file:
        if file.count:
            return [file.tags(1).get("NETCDF_VARNAME", "")]
        listed = file.tags(ns="SUBDATASETS")
        return [name.rpartition('":')[2] for key, name in listed.items() if key.endswith("_NAME")]


def _axis(path: Path, name: str) -> tuple[np.ndarray, str] | None:
    """A one-dimensional coordinate variable and its unit."""
    for spelled in (name, name.upper(), name.title()):
        with suppress(InputError), _opener(path, spelled)() as axis:
            if axis.count == axis.height == 1 and 1 < axis.width < _MAX_AXIS:
                stored = axis.read(1)[0]
                # Through text, 127.1 in single precision is 127.1 again, and the spacing is even.
                centres = stored.astype(str).astype(float) * axis.scales[0] + axis.offsets[0]
                return centres, (axis.units[0] or "").lower()
    return None


def _from_axes(path: Path, raster: DatasetReader) -> tuple[Frame, bool, float | None] | None:
    """The grid's place, whether it is in degrees, and the length of its axes' unit."""
    for names in _AXES:
        if not ((across := _axis(path, names[0])) and (down := _axis(path, names[1]))):
            continue
        (x, unit), (y, _) = across, down
        degrees = unit.startswith("degree") or (names[0].startswith("lon") and unit not in _METRES)
        x = np.unwrap(x, period=360) if degrees else x
        if sorted(raster.shape) != sorted((len(y), len(x))):
            continue
        if (
            not all((np.diff(a) > 0).all() or (np.diff(a) < 0).all() for a in (x, y))
            or np.isinf([*x, *y]).any()
        ):
            raise damaged(path, Text("The coordinates {names} are not in order.", names=all_of(names)))
        frame = centred_frame(x, y)
        return frame.transposed() if _is_transposed(raster, x, y) else frame, degrees, _METRES.get(unit)
    return None


def _is_transposed(raster: DatasetReader, x: np.ndarray, y: np.ndarray) -> bool:
    """Whether the variable is stored as (x, y). GDAL's first axis is the one that varies fastest."""
    if len(x) != len(y):
        return raster.width == len(y)
    if geolocation := raster.tags(ns="GEOLOCATION"):
        return geolocation.get("SWAP_XY") == "YES"
    middle = raster.transform.c + raster.transform.a * raster.width / 2
    to_x, to_y = (abs((middle - axis.mean() + 180) % 360 - 180) for axis in (x, y))
    return not raster.transform.is_identity and to_y < to_x and abs(middle - y.mean()) < abs(y[1] - y[0])


def _from_limits(raster: DatasetReader) -> tuple[Frame, bool, float | None] | None:
    """Older FALL3D files have no coordinate variables, only the outer edges of a grid that starts south."""
    tags = raster.tags()
    for x, y in (("LON", "LAT"), ("X", "Y")):
        with suppress(KeyError, ValueError):
            west, east, south, north = (
                float(tags[f"NC_GLOBAL#{a}{end}"]) for a in (x, y) for end in ("MIN", "MAX")
            )
            if 0 < east - west < np.inf and 0 < north - south < np.inf:
                cells = Affine(
                    (east - west) / raster.width, 0, west, 0, (north - south) / raster.height, south
                )
                return affine_frame(cells, raster.shape), x == "LON", None
    return None


def _last_step(request: Request, raster: DatasetReader, format: str, name: str) -> int:
    """A deposit accumulates, so its last step is the whole fall. Nothing else has an obvious step."""
    if request.band is not None or raster.count == 1:
        return request.band or 1
    tags = raster.tags()
    extra = tags.get("NETCDF_DIM_EXTRA", "").strip("{}").split(",")
    varying = [axis for axis in extra if not tags.get(f"NETCDF_DIM_{axis}_DEF", "").startswith("{1,")]
    if request.kind == "ash" and len(varying) == 1 and re.fullmatch(r"t|time\w*", varying[0], re.I):
        return raster.count
    cause = Text(
        "{name} has {count} bands, along {varying}.",
        name=name,
        count=raster.count,
        varying=all_of(varying or [Text("a further dimension")]),
    )
    raise choice_needed(request, "band", format, cause)


def _variable(request: Request) -> str:
    names = _variables(request.path)
    deposits = [name for name in _DEPOSITS if name in names]
    if request.column is not None or not deposits:
        measures = [name for name in names if not re.fullmatch(r"(?i)x?(lon|lat)\w*|\w+_b(ou)?nds", name)]
        return choose_column(request, "NetCDF", names, measures)
    if request.kind != "ash":
        raise NotThisHazard(
            Text("The file holds ash, not {kind}.", kind=request.kind),
            Text("Give it with --ash."),
            request.path,
        )
    if request.band is not None and "depothick" in deposits:
        return "depothick"
    return deposits[0]


def read_netcdf(request: Request) -> Field:
    path = request.path
    _check_length(path)
    name = _variable(request)
    format, usual_unit = _DEPOSITS.get(name, ("NetCDF", None))
    with _opener(path, name)() as raster:
        if not raster.count:
            raise damaged(path, Text("{name} holds no step.", name=name))
        band = _last_step(request, raster, format, name)
        if not (placed := _from_axes(path, raster) or _from_limits(raster)):
            raise InputError(
                Text("{name} has no one-dimensional coordinates named lon and lat, or x and y.", name=name),
                Text("Save it as a GeoTIFF, for example from QGIS."),
                path,
            )
        frame, degrees, metres = placed
        crs = parse_crs(raster.crs.to_wkt(), f"{request.kind}.crs") if raster.crs else None
        if degrees and not (crs and crs.is_geographic):
            crs = WGS84
        unit = stated_unit(raster, 1) or usual_unit
        stepped = request.band is None and raster.count > 1
    note = Text("{name} in {file} was read at its last time step.", name=name, file=path.name)
    field = band_field(request, _opener(path, name), band, frame, format, zero_is_value=name in _DEPOSITS)
    return replace(
        field, crs=crs, unit=unit, label=name, metres_per_unit=metres, assumptions=(note,) * stepped
    )
