"""What a run returns."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from geopandas import GeoDataFrame

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.folder import write_folder
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.qgis.project import held_hazards
from cinderfall_layers.output.qgis.view import Box
from cinderfall_layers.output.report.answer import statements
from cinderfall_layers.output.report.drawing.maps import Atlas, Map, main_subject
from cinderfall_layers.output.report.page import notebook_html
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import Summary
from cinderfall_layers.vector.crs import WGS84, transform_xy


class Result:
    """The layers of a run as GeoDataFrames, and its summary. Made by ``cinderfall.run``.

    A layer that the run did not make is None. Each is built when first asked for; changing it does not
    change what ``write`` writes.
    """

    def __init__(self, bundle: Bundle[Summary]) -> None:
        self._bundle = bundle
        self._frames: dict[str, GeoDataFrame] = {}

    @property
    def summary(self) -> Mapping[str, Any]:
        """The content of summary.json."""
        return self._bundle.summary

    @property
    def layer_names(self) -> tuple[str, ...]:
        """The layers that this run made."""
        return tuple(self._bundle.layers)

    def layer(self, name: str) -> GeoDataFrame | None:
        """The layer of this name in risk.gpkg."""
        if name in self._bundle.layers and name not in self._frames:
            self._frames[name] = self._bundle.layers[name].to_geodataframe()
        return self._frames.get(name)

    @property
    def buildings(self) -> GeoDataFrame | None:
        """Each building, with its own columns, its classes and its chances of burning and of damage."""
        return self.layer("buildings")

    @property
    def clusters(self) -> GeoDataFrame | None:
        """Each group of buildings that would burn together."""
        return self.layer("clusters")

    @property
    def links(self) -> GeoDataFrame | None:
        """A line for each pair of buildings that can set one another alight, if ``fire.links_layer`` is set."""
        return self.layer("links")

    @property
    def facilities(self) -> GeoDataFrame | None:
        """Each greenhouse, shed and tank, with its chance of failure under each hazard."""
        return self.layer("facilities")

    @property
    def grid(self) -> GeoDataFrame | None:
        """Totals and fire indices for each cell that holds a building or a facility."""
        return self.layer("grid")

    @property
    def districts(self) -> GeoDataFrame | None:
        """The same as ``grid``, for each polygon of the scenario's districts."""
        return self.layer("districts")

    @property
    def arrival(self) -> GeoDataFrame | None:
        """When the scenario's named fire, or the simulation's given fires, reach each building."""
        return self.layer("arrival")

    @property
    def crossings(self) -> GeoDataFrame | None:
        """Where simulated flames cross from one cluster to another, the costliest place first."""
        return self.layer("crossings")

    @property
    def plan(self) -> GeoDataFrame | None:
        """The buildings to fireproof, in a result of ``cinderfall.mitigate``."""
        return self.layer("plan")

    @property
    def firebreaks(self) -> GeoDataFrame | None:
        """The plan's groups of buildings in order of priority, with what each saves."""
        return self.layer("firebreaks")

    @property
    def measures(self) -> GeoDataFrame | None:
        """Each measure for each building, firebreak or greenhouse, the best first, in a result of ``cinderfall.annual``."""
        return self.layer("measures")

    @property
    def data_issues(self) -> GeoDataFrame | None:
        """Each problem found in the inputs, located where possible."""
        return self.layer("data_issues")

    @property
    def run_info(self) -> GeoDataFrame | None:
        """Versions, settings and the inputs' checksums, as ``key`` and ``value``. It has no geometry."""
        return self.layer("run_info")

    def plot(
        self,
        layer: str | None = None,
        column: str | None = None,
        *,
        title: str | None = None,
        around: tuple[float, float] | None = None,
        width_m: float = 600.0,
        numbered: bool | None = None,
        lang: Literal["en", "ko"] | None = None,
    ) -> Map:
        """A map of one result column, as the report and QGIS draw it. It shows itself in a notebook.

        The default is the run's main map, or the layer's. ``around`` is a longitude and latitude to zoom in
        on, in a window ``width_m`` wide. ``numbered`` marks the worst clusters, or a plan's first firebreaks;
        by default maps of burning and of plans do.

        Raises ``InputError``, with the choices, for a layer or column that the run does not have.
        """
        if lang not in (None, "en", "ko"):
            raise InputError(Text("There is no language {lang!r}.", lang=lang), Text("Choose en or ko."))
        study = Study(self._bundle, lang)
        if layer is None:
            layer, main_column = main_subject(study)
            column = column or main_column
        self._check_mappable(layer, column)
        view = None if around is None else self._window(around, width_m)
        return Atlas(study).draw(layer, column, title=title, view=view, numbered=numbered)

    def _check_mappable(self, layer: str, column: str | None) -> None:
        layers = {name: held for name, held in self._bundle.layers.items() if held.geometry_type}
        if layer not in layers:
            raise InputError(
                Text("This run has no map layer {layer!r}.", layer=layer),
                Text("Choose from {choices}.", choices=", ".join(layers)),
            )
        if column not in (None, *(names := [defined.name for defined in layers[layer].columns])):
            raise InputError(
                Text("{layer} has no result column {column!r}.", layer=layer, column=column),
                Text("Choose from {choices}.", choices=", ".join(names)),
            )

    def _window(self, around: tuple[float, float], width_m: float) -> Box:
        lon, lat = np.array(around, dtype=float).reshape(2, 1)
        (x,), (y,) = transform_xy(lon, lat, WGS84, self._bundle.ground_crs)
        if not (np.isfinite([x, y, width_m]).all() and width_m >= 1):
            raise InputError(
                Text(
                    "No window {width_m:g} m wide can be drawn around {around}.",
                    width_m=width_m,
                    around=around,
                ),
                Text("Give around=(longitude, latitude) in degrees, and a width_m of 1 or more."),
            )
        return Box(x - width_m / 2, y - width_m / 3, x + width_m / 2, y + width_m / 3)

    def write(self, dir: str | Path) -> Path:
        """Write the result files into this folder, whole or not at all, and return it."""
        write_folder(self._bundle, Path(dir))
        return Path(dir)

    def __getstate__(self) -> dict[str, Any]:
        """Layers are streamed and hazards read from their files, so a copy holds what ``write`` needs of both."""
        layers = {name: layer.held() for name, layer in self._bundle.layers.items()}
        bundle = replace(self._bundle, layers=layers, hazards=held_hazards(self._bundle))
        return vars(self) | {"_bundle": bundle, "_frames": {}}

    def __repr__(self) -> str:
        study = Study(self._bundle)
        layers = ", ".join(f"{name} ({len(layer.values):,})" for name, layer in self._bundle.layers.items())
        answer = (f"  {found.topic}: {found.sentence}" for found in statements(study))
        return "\n".join((f"<Result {study.title!r}: {layers}>", *answer))

    def _repr_html_(self) -> str:
        return notebook_html(Study(self._bundle))
