"""The QGIS project: a group for each result layer, holding its maps, with the hazard beneath them.

It also has the print layouts.
"""

import zipfile
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from pyproj import CRS

from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.rounding import number
from cinderfall_layers.language.text import Text
from cinderfall_layers.language.words import Words
from cinderfall_layers.output.layer import Bundle, Layer
from cinderfall_layers.output.legends.legend import plain
from cinderfall_layers.output.legends.themes import (
    hazard_theme,
    hazard_title,
    layer_themes,
    layer_title,
    subject,
)
from cinderfall_layers.output.qgis.backdrop import add_raster_style, sample_lattice, write_lattice
from cinderfall_layers.output.qgis.fields import Fields
from cinderfall_layers.output.qgis.layout import Drawn, Page, add_layout, printed_scale
from cinderfall_layers.output.qgis.markup import VERSION, add, add_crs, add_options, document
from cinderfall_layers.output.qgis.printing import Headline, Places, atlas_page, atlas_places, overview
from cinderfall_layers.output.qgis.style import TIME_COLUMN, add_labels, add_renderer, add_style, label_with
from cinderfall_layers.output.qgis.view import Box, opening_view

_HAZARD_FILES = {kind: f"hazard_{kind}.tif" for kind in ("pga", "pgv", "ash", "snow", "wind")}
PROJECT_FILES = ("risk.qgz", *_HAZARD_FILES.values())
"""Every file that ``write_project`` may write for a run."""

_TOP_TO_BOTTOM = (
    "data_issues",
    "measures",
    "plan",
    "firebreaks",
    "facilities",
    "crossings",
    "links",
    "arrival",
    "districts",
    "grid",
    "clusters",
    "buildings",
)
_HIDDEN = ("data_issues", "measures", "plan", "crossings", "arrival", "clusters", "grid", "districts")
# Over a wider view than this a house is smaller than a pixel, so the grid stands in until the user zooms in.
_WIDE_M, _BUILDINGS_WITHIN_SCALE = 6_000, 15_000
_STEPS_MIN, _MOST_FRAMES = (1, 2, 5, 10, 15, 30, 60), 80
_UNBURNT = Text("Not reached")
_BOUNDARIES = Text("District boundaries")


class _Project:
    """The XML of a project, in which each layer has a definition and a place in the layer tree."""

    def __init__(self, name: str, bundle: Bundle) -> None:
        title, crs = bundle.summary.get("title") or "", bundle.ground_crs
        self._name, self.lang = name, bundle.lang
        problems = [problem for _, problem in bundle.problems]
        self.fields = {key: Fields(layer, self.lang, problems) for key, layer in bundle.layers.items()}
        self.first_maps: dict[str, Drawn] = {}
        """Each result layer's default map, by its subject, from top to bottom."""
        self.fire_map: Drawn | None = None
        self.root = Element("qgis", version=VERSION, projectname=title)
        add(self.root, "title", title)
        add_crs(add(self.root, "projectCrs"), crs)
        self.tree = add(self.root, "layer-tree-group")
        self._layers = add(self.root, "projectlayers")
        properties = add(self.root, "properties")
        add(add(properties, "Paths"), "Absolute", "false", type="bool")
        add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
        add(add(properties, "PAL"), "ShowingPartialsLabels", "false", type="bool")
        units = add(properties, "Measurement")
        add(units, "DistanceUnits", "meters", type="QString")
        add(units, "AreaUnits", "m2", type="QString")

    def group(self, name: Text, shown: bool, one_at_a_time: bool = True) -> Element:
        group = add(self.tree, "layer-tree-group", name=name.say(self.lang), **_state(shown))
        if one_at_a_time:
            group.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": "0"}
        return group

    def layer(self, group: Element, name: str, source: str, crs: CRS | None, shown: bool) -> Element:
        """Add a layer, and return its definition for the style to go in."""
        kind, provider = ("raster", "gdal") if source.endswith(".tif") else ("vector", "ogr")
        key = f"cinderfall_layer_{len(self._layers):03}"
        add(
            group, "layer-tree-layer", id=key, name=name, source=source, providerKey=provider, **_state(shown)
        )
        layer = add(self._layers, "maplayer", type=kind, styleCategories="AllStyleCategories", readOnly=True)
        for tag, text in {"id": key, "datasource": source, "layername": name, "provider": provider}.items():
            add(layer, tag, text)
        if crs:
            add_crs(add(layer, "srs"), crs)
        return layer

    def vector(self, group: Element, name: str, layer: Layer, shown: bool, subset: str = "") -> Element:
        source = f"./{self._name}.gpkg|layername={layer.name}" + (subset and f"|subset={subset}")
        return self.layer(group, name, source, layer.crs, shown)

    def open_on(self, view: Box, crs: CRS) -> None:
        """Set what is seen first, and what Zoom Full returns to."""
        edges = dict(zip(("xmin", "ymin", "xmax", "ymax"), view, strict=True))
        canvas = add(self.root, "mapcanvas", name="theMapCanvas")
        add(canvas, "units", "meters")
        extent = add(canvas, "extent")
        for edge, value in edges.items():
            add(extent, edge, value)
        add_crs(add(canvas, "destinationsrs"), crs)
        settings = add(self.root, "ProjectViewSettings")
        for tag in ("DefaultViewExtent", "PresetFullExtent"):
            add_crs(add(settings, tag, **edges), crs)

    def animate(self, times: pd.Series) -> None:
        """Set the temporal controller to play these times in round steps."""
        minutes = (times.max() - times.min()) / pd.Timedelta(minutes=1)
        step = next((step for step in _STEPS_MIN if minutes / step <= _MOST_FRAMES), _STEPS_MIN[-1])
        settings = add(self.root, "ProjectTimeSettings", timeStep=step, timeStepUnit="min", frameRate=4)
        period = add(settings, "TemporalRange")
        add(period, "start", f"{times.min():%Y-%m-%dT%H:%M:%S}")
        add(period, "end", f"{times.max() + pd.Timedelta(minutes=2 * step):%Y-%m-%dT%H:%M:%S}")

    def save(self, folder: Path) -> None:
        entry = zipfile.ZipInfo(f"{self._name}.qgs")  # undated, so equal runs give equal files
        entry.external_attr = 0o100644 << 16
        with zipfile.ZipFile(folder / f"{self._name}.qgz", "w") as archive:
            archive.writestr(entry, document(self.root), zipfile.ZIP_DEFLATED)


def _state(shown: bool) -> dict[str, object]:
    return {"checked": "Qt::Checked" if shown else "Qt::Unchecked", "expanded": shown}


def _key(entry: Element) -> str:
    return str(entry.findtext("id"))


def _add_maps(project: _Project, layer: Layer, wide: bool) -> Element:
    lang, title, kind = project.lang, layer_title(layer.name), subject(layer.name)
    shown = kind not in _HIDDEN or (wide and kind == "grid")
    group = project.group(title, shown, one_at_a_time=TIME_COLUMN not in layer.values)
    for position, theme in enumerate(layer_themes(layer)):
        name = theme.title.say(lang) + (f" · {title.say(lang)}" if theme.column else "")
        entry = project.vector(group, name, layer, shown=position == 0)
        add_style(entry, layer, theme, project.fields[layer.name], lang)
        project.first_maps.setdefault(kind, Drawn(_key(entry), name))
        if kind == "buildings" and "burn" in (theme.column or ""):
            project.fire_map = project.fire_map or Drawn(_key(entry), name)
        if kind != "districts":  # their boundaries carry the names
            add_labels(entry, layer)
        if wide and kind in ("buildings", "grid"):
            far, near = (_BUILDINGS_WITHIN_SCALE, 0) if kind == "buildings" else (0, _BUILDINGS_WITHIN_SCALE)
            entry.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": str(far), "maxScale": str(near)}
    return group


def _add_unburnt(project: _Project, group: Element, buildings: Layer) -> None:
    """Grey buildings beneath the spreading fire, to cover the colours of the map of risk."""
    entry = project.vector(group, _UNBURNT.say(project.lang), buildings, shown=True)
    add_style(entry, buildings, plain(_UNBURNT, "#d9d9d9"), project.fields[buildings.name], project.lang)


def _add_boundaries(project: _Project, layer: Layer) -> None:
    entry = project.vector(project.tree, _BOUNDARIES.say(project.lang), layer, shown=True)
    project.tree[-1].set("expanded", "0")
    add_renderer(entry, plain(_BOUNDARIES, "#595959"), "boundary", project.lang)
    project.fields[layer.name].add_to(entry)
    add_labels(entry, layer)
    project.first_maps["boundaries"] = Drawn(_key(entry))


def _add_places(project: _Project, places: Places) -> None:
    """The outlines that the atlas visits. Clusters get the report's numbers; firebreaks show their own."""
    name, numbered = places.title.say(project.lang), places.layer.name == "clusters"
    entry = project.vector(project.tree, name, places.layer, shown=numbered, subset=places.subset)
    project.tree[-1].set("expanded", "0")
    add_renderer(entry, plain(places.title, "#202020"), "place", project.lang)
    project.fields[places.layer.name].add_to(entry, layer_themes(places.layer)[0].column)
    if numbered:
        label_with(entry, f"if(@atlas_featureid IS NULL, '#' || ({places.rank}), NULL)", 2)
    project.first_maps["places"] = Drawn(_key(entry), "" if numbered else None)


def _add_hazards(project: _Project, bundle: Bundle, view: Box, folder: Path) -> None:
    """A hazard that is the same everywhere has nothing to draw, so an empty group states its value."""
    lang, crs, maps = project.lang, bundle.ground_crs, None
    constants = []
    for kind in (kind for kind in _HAZARD_FILES if kind in bundle.hazards):
        hazard = bundle.hazards[kind]
        title = Text("Peak gust") if hazard.gust else hazard_title(kind)
        lattice = sample_lattice(hazard, view, crs)
        if np.ptp(lattice.values) == 0:
            value = f"{number(float(f'{lattice.values[0, 0]:.4g}'))} {hazard.unit}"
            constants.append(Text("{title}: {value} everywhere", title=title, value=value))
            continue
        write_lattice(lattice, crs, hazard.unit, folder / _HAZARD_FILES[kind])
        if maps is None:  # a plan's blue firebreaks would be lost against it
            maps = project.group(Text("Hazard"), shown="firebreaks" not in bundle.layers)
        entry = project.layer(maps, title.say(lang), f"./{_HAZARD_FILES[kind]}", crs, shown=not len(maps))
        add_raster_style(entry, theme := hazard_theme(kind, hazard.unit, lattice.in_view), lang)
        # Line 0 of a raster's legend only says "Band 1 (Gray)".
        lines = ",".join(map(str, range(1, len(theme.shades))))
        add_options(add(maps[-1], "customproperties"), {"legend/node-order": lines})
    for constant in constants:
        project.group(constant, shown=True, one_at_a_time=False)


def _add_layouts(project: _Project, bundle: Bundle, whole: Page, places: Places | None, view: Box) -> None:
    layouts, maps = add(project.root, "Layouts"), project.first_maps
    add_layout(layouts, whole, view, bundle.ground_crs)
    if places:
        layers = [maps[kind] for kind in ("places", "firebreaks") if kind in maps]
        layers.append(project.fire_map or maps["buildings"])
        plan = (maps["plan"].key, project.fields["plan"]) if "plan" in maps else None
        page = atlas_page(whole, places, project.fields[places.layer.name], layers, plan, Words(bundle.lang))
        add_layout(layouts, page, view, bundle.ground_crs)


def _printed_maps(project: _Project, view: Box, wide: bool) -> list[Drawn]:
    """What the project shows at first, at the scale of the page."""
    ground = "grid" if wide and printed_scale(view) > _BUILDINGS_WITHIN_SCALE else "buildings"
    hidden = {*_HIDDEN, "buildings", *["places"] * ("firebreaks" in project.first_maps)} - {ground}
    return [drawn for kind, drawn in project.first_maps.items() if kind not in hidden]


def _depth(layer: Layer) -> int:
    """Layers that are not listed go on top."""
    return _TOP_TO_BOTTOM.index(subject(layer.name)) if subject(layer.name) in _TOP_TO_BOTTOM else -1


def _recorded(values: np.ndarray, *place: object) -> np.ndarray:
    return values


def held_hazards(bundle: Bundle) -> dict[str, Hazard]:
    """The hazards as only the pictures that ``write_project`` draws of them, which need no file."""
    if (view := opening_view(bundle.layers)) is None:
        return {}
    return {
        kind: Hazard(
            hazard.name,
            hazard.unit,
            partial(_recorded, sample_lattice(hazard, view, bundle.ground_crs).values),
        )
        for kind, hazard in bundle.hazards.items()
    }


def write_project(bundle: Bundle, folder: Path, headline: Headline, name: str = "risk") -> None:
    """Write ``name``.qgz for the GeoPackage of that name in this folder, and a GeoTIFF of each hazard."""
    project = _Project(name, bundle)
    view = opening_view(bundle.layers)
    drawn = sorted((layer for layer in bundle.layers.values() if layer.geometry_type), key=_depth)
    wide = view is not None and view.span > _WIDE_M and any(subject(key) == "grid" for key in bundle.layers)
    if places := atlas_places(bundle, headline):
        _add_places(project, places)
    for layer in drawn:
        if subject(layer.name) == "districts":
            _add_boundaries(project, layer)
    for layer in drawn:
        group = _add_maps(project, layer, wide)
        if TIME_COLUMN in layer.values:
            _add_unburnt(project, group, bundle.layers["buildings"])
            project.animate(layer.values[TIME_COLUMN])
    if view:
        _add_hazards(project, bundle, view, folder)
        whole = overview(headline, _printed_maps(project, view, wide), Words(bundle.lang))
        _add_layouts(project, bundle, whole, places, view)
        project.open_on(view, bundle.ground_crs)
    tables = project.group(Text("Tables"), shown=False, one_at_a_time=False)
    for key, layer in bundle.layers.items():
        if not layer.geometry_type:
            entry = project.vector(tables, layer_title(key).say(bundle.lang), layer, shown=False)
            project.fields[key].add_to(entry)
    project.save(folder)
