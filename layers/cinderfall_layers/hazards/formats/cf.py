"""A NetCDF file's variables as the CF conventions describe them: axes, packing and missing values."""

import mmap
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from cinderfall_layers.files.text import reading
from cinderfall_layers.hazards.field import damaged
from cinderfall_layers.language.text import Text

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_SMALL_BYTES, _READ_AHEAD = 2**24, 2**14
_LARGEST = 3.4e38
_AXIS_NAMES = {
    "x": r"(?:x|nav_|g\d_)?lon(?:g|gitude)?(?:_?\d+)?|x|easting",
    "y": r"(?:x|nav_|g\d_)?lat(?:itude)?(?:_?\d+)?|y|northing",
}
_AXIS_UNITS = {"x": r"degrees?_?e(?:ast)?", "y": r"degrees?_?n(?:orth)?"}
_AXIS_STANDARD_NAMES = {
    "x": ("longitude", "grid_longitude", "projection_x_coordinate"),
    "y": ("latitude", "grid_latitude", "projection_y_coordinate"),
}


def _check_length(path: Path) -> None:
    """The NetCDF library reads the missing end of a classic file as zeros; SciPy's reader notices."""
    from scipy.io import netcdf_file

    with path.open("rb") as file:
        try:
            netcdf_file(file, mmap=True).close()
            return
        except (ValueError, TypeError, LookupError, ArithmeticError, OSError, MemoryError):
            pass
    raise damaged(path, Text("The NetCDF file does not hold what its header lists."))


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """The library is given the bytes, not the name: it takes some names for addresses, and fails on Hangul in Windows."""
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("ignore")
        import netCDF4

        with reading(path), path.open("rb") as file:
            content: Any = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        if content[:4] in SIGNATURES[:2]:
            _check_length(path)
            if (
                len(content) < _SMALL_BYTES
            ):  # the library reads a header in blocks, past the end of a small file
                content = content[:] + bytes(_READ_AHEAD)
        try:
            dataset = stack.enter_context(netCDF4.Dataset("hazard", memory=content))
            dataset.set_auto_maskandscale(False)
            yield dataset
        except (
            OSError,
            RuntimeError,
            ValueError,
            TypeError,
            AttributeError,
            LookupError,
            MemoryError,
        ) as error:
            raise damaged(path, Text("The NetCDF file cannot be read ({cause}).", cause=error)) from error


def attribute(holder: Any, name: str) -> str:
    return str(holder.getncattr(name)).strip() if name in holder.ncattrs() else ""


def _numbers(variable: Any, *names: str) -> np.ndarray:
    """The values of these attributes, which some programs write as text."""
    found = []
    for name in names:
        with suppress(AttributeError, ValueError):
            value = variable.getncattr(name)
            found.append(
                np.array(value.rstrip("f").replace(",", " ").split(), float)
                if isinstance(value, str)
                else np.ravel(value)
            )
    return np.concatenate(found) if found else np.empty(0)


def is_numeric(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "iuf"


def about(variable: Any) -> str:
    texts = (attribute(variable, key) for key in ("standard_name", "long_name", "description"))
    return " ".join(text[:100] for text in texts if text)


def axis_of(variable: Any) -> str | None:
    """``x`` or ``y`` for a horizontal coordinate, by its attributes or else its name."""
    for axis in "xy":
        if (
            re.fullmatch(_AXIS_UNITS[axis], attribute(variable, "units").lower())
            or attribute(variable, "standard_name") in _AXIS_STANDARD_NAMES[axis]
            or attribute(variable, "axis").lower() == axis
        ):
            return axis
    return named_axis(variable.name)


def named_axis(name: str) -> str | None:
    return next((axis for axis in "xy" if re.fullmatch(_AXIS_NAMES[axis], name.lower())), None)


def grid_crs(dataset: Any, variable: Any) -> CRS | None:
    mapping = dataset.variables.get(attribute(variable, "grid_mapping").partition(":")[0])
    with suppress(CRSError, KeyError, ValueError, TypeError):
        return (
            None
            if mapping is None
            else CRS.from_cf({key: mapping.getncattr(key) for key in mapping.ncattrs()})
        )
    return None


def unpacked(
    variable: Any, where: Any = ..., nodata: float | None = None, zero_is_value: bool = False
) -> np.ndarray:
    """The values, NaN where they are the fill, a ``missing_value``, or outside the valid range."""
    from netCDF4 import default_fillvals

    stored = np.asarray(variable[where])
    fills = _numbers(variable, "_FillValue")
    if not len(fills) and stored.itemsize > 1:
        fills = np.array([default_fillvals[stored.dtype.str[1:]]])
    blanks = np.concatenate([fills, _numbers(variable, "missing_value")])
    blanks = np.append(blanks[blanks != 0] if zero_is_value else blanks, [] if nodata is None else nodata)
    (scale, *_), (offset, *_) = (
        (*_numbers(variable, "scale_factor"), 1),
        (*_numbers(variable, "add_offset"), 0),
    )
    with np.errstate(over="ignore", invalid="ignore"):
        blank = np.isin(stored, blanks.astype(stored.dtype) if stored.dtype.kind == "f" else blanks)
        if (np.abs(blanks) > _LARGEST).any():  # programs round it differently in the attribute and the cells
            blank |= np.abs(stored) > _LARGEST
        if unsigned := stored.dtype.kind == "i" and attribute(variable, "_Unsigned").lower() == "true":
            stored = stored.astype(f"u{stored.itemsize}")
        values = stored.astype(float) * scale + offset
        for name, ends in (("valid_range", "<>"), ("valid_min", "<"), ("valid_max", ">")):
            limits = _numbers(variable, name)
            if unsigned and limits.dtype.kind == "i":
                limits = limits.astype(stored.dtype)
            # A limit is in the stored numbers, unless it is written as a float for packed integers.
            tested = values if limits.dtype.kind == "f" and stored.dtype.kind != "f" else stored
            for end, limit in zip(
                ends, limits.astype(tested.dtype) if tested.dtype.kind == "f" else limits, strict=False
            ):
                blank |= tested < limit if end == "<" else tested > limit
    return np.where(blank, np.nan, values)
