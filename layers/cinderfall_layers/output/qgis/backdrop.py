"""The hazard beneath the results: a small picture of it, kept in the result folder."""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import CRS

from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.output.legends.legend import Theme
from cinderfall_layers.output.qgis.markup import add
from cinderfall_layers.output.qgis.view import Box

_CELLS = 200
_NO_DATA = -9999.0


class Lattice(NamedTuple):
    """A hazard at the centres of square cells that fill ``box``, from the north-west; NaN where it has none."""

    values: np.ndarray
    box: Box
    in_view: np.ndarray


def sample_lattice(hazard: Hazard, view: Box, crs: CRS) -> Lattice:
    """The lattice is wider than the view, so that it fills a window of any usual shape."""
    east, north = (view.west + view.east) / 2, (view.south + view.north) / 2
    box = Box(east, north, east, north).grown(view.span)
    steps = (np.arange(_CELLS) + 0.5) * box.span / _CELLS
    x, y = np.meshgrid(box.west + steps, box.north - steps)
    values = hazard.sample(x.ravel(), y.ravel(), crs).reshape(x.shape)
    return Lattice(values, box, values[view.holds(x, y)])


def write_lattice(lattice: Lattice, crs: CRS, unit: str, path: Path) -> None:
    from rasterio import Affine, MemoryFile

    size = lattice.box.span / _CELLS
    place = {"crs": crs.to_wkt(), "transform": Affine(size, 0, lattice.box.west, 0, -size, lattice.box.north)}
    shape = {"width": _CELLS, "height": _CELLS, "count": 1, "dtype": "float32"}
    with MemoryFile() as memory:  # written by Python, since GDAL may not report a full disk
        with memory.open(driver="GTiff", nodata=_NO_DATA, compress="deflate", **shape, **place) as raster:
            raster.write(np.nan_to_num(lattice.values, nan=_NO_DATA).astype(np.float32), 1)
            raster.units = (unit,)
        path.write_bytes(memory.read())


def add_raster_style(parent: Element, theme: Theme, lang: str) -> None:
    """Smooth bands in the theme's classes. Where there is no value nothing is drawn."""
    pipe = add(parent, "pipe")
    add(add(pipe, "provider"), "resampling", enabled="true", zoomedInResamplingMethod="bilinear")
    renderer = add(pipe, "rasterrenderer", type="singlebandpseudocolor", band=1, opacity=1, alphaBand=-1)
    shader = add(add(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip=False)
    for shade in theme.shades:
        if shade.kind != "unknown":
            top = 0 if shade.kind == "zero" else float(np.float32(shade.high))
            add(shader, "item", value=top, color=shade.colour, alpha=255, label=shade.label.say(lang))
    add(pipe, "resamplingStage", "provider")
