"""Finished maps, as SVG: QGIS's colours, with a legend, scale bar, north arrow and district names."""

import functools
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.legends.legend import Theme, plain
from cinderfall_layers.output.legends.themes import column_theme, layer_themes, layer_title
from cinderfall_layers.output.qgis.view import Box, opening_view
from cinderfall_layers.output.report.drawing.canvas import PATH_STEPS, Canvas, Pixels, pixels
from cinderfall_layers.output.report.drawing.lettering import (
    Label,
    Lettering,
    distinct_parts,
    flow,
    flow_height,
)
from cinderfall_layers.output.report.markup import render, with_font
from cinderfall_layers.output.report.study import FEW_DISTRICTS, NUMBERED, Study

FULL, HALF = 720, 350
MOST_SHAPES = 6_000
"""With more rows than this in view, a layer is drawn as pixels."""
_MOST_SHAPES_CLOSE_UP = 20_000
_MOST_STREAMED = 2_000_000
_MOST_BORDERS, _MOST_NAMES = 800, 60
_BUILDING_M = 12.0
_CLOSE_UP_MARGIN_M = 60.0
_BEFORE = "expected_burnt_share_before"
_TITLES = {
    "expected_burnt_share": Text("Share of each building expected to burn"),
    _BEFORE: Text("Share of each building expected to burn, before the plan"),
    "p_burn": Text("Chance of burning"),
    "p_burn_before": Text("Chance of burning before the plan"),
    "p_burn_sim": Text("Chance of burning in wind"),
    "burnt_beyond": Text("Where fire would cross streets"),
    "p_collapse": Text("Chance of collapse from shaking"),
    "p_roof_ash": Text("Chance of roof collapse under ash"),
    "p_fail_ash": Text("Chance of failure under ash"),
    "p_fail_snow": Text("Chance of failure under snow"),
    "p_fail_wind": Text("Chance of failure in wind"),
    "p_fail_quake": Text("Chance of failure in shaking"),
    "arrival_min": Text("When the fire arrives"),
}
_BACKDROP, _PLAN = "#d9d9d9", "#08519c"
_PLANNED = (_BEFORE, "p_burn_before")
_DOTTED = ("facilities", "measures", "crossings", "firebreaks", "data_issues")
_AREAS = ("grid", "districts")
_BURNING = ("expected_burnt_share", "expected_burnt_buildings", "p_burn", "p_burn_6h", "expected_burnt_m2")


@dataclass(frozen=True)
class Map:
    """A map. It shows itself in a notebook."""

    title: str
    markup: Markup = field(repr=False)
    pixel_m: float | None = None
    """The side of a pixel on the ground, if the features were too many to draw one by one."""

    @property
    def svg(self) -> str:
        """The map as an SVG document that needs no other file."""
        return with_font(self.markup[: self.markup.rindex("</svg>")] + Markup("</svg>\n"))

    def save(self, path: str | Path) -> None:
        """Write ``svg`` to a file. Raises ``ValueError`` unless the name ends in .svg."""
        if Path(path).suffix.lower() != ".svg":
            raise ValueError(Text("A map is saved as SVG. End the name with .svg."))
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class _Ink:
    """One layer, drawn: path data by colour, or an image. ``style`` is shapes, areas, dots or lines."""

    style: str
    paths: tuple[tuple[str, str], ...] = ()
    image: Pixels | None = None
    used: frozenset[int] = frozenset()


class Atlas:
    """Draws the maps of one run, and keeps the geometry that they share."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.view = opening_view(study.layers) or Box(-100, -100, 100, 100)
        self._themes = functools.cache(lambda name: layer_themes(study.layers[name]))
        self._districts = functools.cache(lambda canvas: canvas.clipped(study.districts["shape"].to_numpy()))
        self._paths: dict[tuple[str, Canvas], tuple[np.ndarray, np.ndarray] | None] = {}

    def theme(self, name: str, column: str | None = None) -> Theme:
        """The layer's default theme, or that of one column."""
        layer = self._study.layers[name]
        for theme in self._themes(name):
            if column in (None, theme.column):
                return theme
        defined = self._study.column(name, str(column))
        values = layer.values[column]
        if not pd.api.types.is_numeric_dtype(values) and values.nunique() > 3 * NUMBERED:
            raise InputError(
                Text("{column} has too many different values for a legend.", column=column),
                Text("Choose another column."),
            )
        return column_theme(defined, values)

    def _in_view(self, name: str, canvas: Canvas) -> tuple[np.ndarray, np.ndarray] | None:
        """The rows in view and their path data; None if they are too many, or too costly to find."""
        values = self._study.layers[name].values
        if len(values) > _MOST_STREAMED:
            return None
        x, y = values["x"].to_numpy(float), values["y"].to_numpy(float)
        if name == "districts" and len(values) <= _MOST_SHAPES_CLOSE_UP:
            rows = values.index.get_indexer(self._study.districts.index)
            return rows[::-1], canvas.paths(self._districts(canvas))[::-1]
        near = canvas.view.grown(0.05 * canvas.view.span).holds(x, y)
        # A cluster can reach into the view from far away, and the largest come first.
        near[: NUMBERED * (name == "clusters")] = True
        close_up = canvas.view.span < self.view.span / 2
        if len(rows := np.flatnonzero(near)) > (_MOST_SHAPES_CLOSE_UP if close_up else MOST_SHAPES):
            return None
        if name in _DOTTED:
            return rows, canvas.dots(x[rows], y[rows])
        return rows, canvas.paths(self._study.shapes(name, rows))

    def _ink(self, name: str, theme: Theme, canvas: Canvas) -> _Ink:
        values = self._study.layers[name].values
        if (name, canvas) not in self._paths:
            self._paths[name, canvas] = self._in_view(name, canvas)
        if (found := self._paths[name, canvas]) is None:
            step_m = max(_BUILDING_M, 3 * canvas.metres * (name in (*_DOTTED, "plan")))
            image = pixels(
                canvas, values, theme, self._study.summary["grid"]["cell_m"] if name == "grid" else step_m
            )
            return _Ink("pixels", image=image, used=image.used)
        rows, paths = (part[found[1] != ""] for part in found)
        shades = theme.classify(values[[theme.column] if theme.column else []].take(rows))
        used = sorted(set(shades.tolist()), key=lambda shade: (theme.shades[shade].kind != "unknown", shade))
        if name == "districts":  # one by one, so that a district inside another stays on top
            drawn = [(theme.shades[shade].colour, path) for shade, path in zip(shades, paths, strict=True)]
        else:
            drawn = [(theme.shades[shade].colour, "".join(paths[shades == shade])) for shade in used]
        style = "dots" if name in _DOTTED else "areas" if name in _AREAS else "shapes"
        return _Ink(style, tuple(drawn), used=frozenset(used))

    def _plain(self, name: str, colour: str, style: str, canvas: Canvas) -> _Ink:
        return replace(self._ink(name, plain(layer_title(name), colour), canvas), style=style)

    def _names(self, canvas: Canvas, lettering: Lettering) -> list[Label]:
        districts = self._study.districts
        areas = canvas.clipped(self._districts(canvas), margin=0)
        areas = shapely.transform(areas, lambda xy: canvas.place(*xy.T))
        first = np.lexsort((-shapely.area(areas), ~districts["used"].to_numpy(bool)))
        first = first[shapely.area(areas[first]) > 0][:_MOST_NAMES]
        labels = map(lettering.name, distinct_parts(list(districts["name"].iloc[first])), areas[first])
        return [label for label in labels if label]

    def _numbered(self, name: str, theme: Theme, numbered: bool | None) -> tuple[pd.DataFrame, str]:
        """The places to number, and the legend's word for them."""
        study = self._study
        ranked = name == "districts" and theme.column == study.summary["districts"]["ranked_by"]
        if ranked and numbered is None and study.districts["used"].sum() > FEW_DISTRICTS:
            return study.worst(name, str(theme.column)), study.words("worst districts, 1 the worst")
        if name == "crossings" and numbered is not False:
            return study.layers[name].values[:NUMBERED], study.words("worst crossings, 1 the worst")
        planned = "firebreaks" in study.layers and (
            name in ("plan", "firebreaks") or theme.column in _PLANNED
        )
        if numbered is None:
            numbered = planned or (name not in _AREAS and theme.column in _BURNING)
        rows = study.layers["firebreaks"].values if planned else study.worst_clusters
        return rows[: NUMBERED * numbered], study.words(
            "firebreaks, 1 the first"
        ) if planned else study.words("worst clusters, 1 the worst")

    def draw(
        self,
        name: str,
        column: str | None = None,
        *,
        title: str | None = None,
        view: Box | None = None,
        width: int = FULL,
        tallest: int = 560,
        numbered: bool | None = None,
        outlined: bool = False,
    ) -> Map:
        """One column of one layer. ``outlined`` adds the outline of the worst cluster."""
        study, words, theme = self._study, self._study.words, self.theme(name, column)
        canvas = Canvas.around(view or self.view, width, tallest)
        inks = [main := self._ink(name, theme, canvas)]
        keys = [
            ("dot" if main.style == "dots" else "box", shade.colour, shade.label.say(words.lang))
            for position, shade in enumerate(theme.shades)
            if shade.kind == "range" or position in main.used
        ]
        if name not in ("buildings", *_AREAS) and "buildings" in study.layers:
            inks.insert(0, self._plain("buildings", _BACKDROP, "backdrop", canvas))
        marked, marks = self._numbered(name, theme, numbered)
        if name == "buildings" and theme.column in _PLANNED and len(marked):
            inks.append(self._plain("plan", _PLAN, "bold", canvas))
            keys.append(("box", _PLAN, words("to fireproof")))
        if outlined:
            rows = study.layers["clusters"].values.index.get_indexer(study.worst_clusters.index[:1])
            inks.append(_Ink("lines", (("#111111", "".join(canvas.paths(study.shapes("clusters", rows)))),)))
            keys.append(("outline", "#111111", words("the worst cluster")))
        lettering = Lettering(canvas.width, canvas.height)
        if numbers := lettering.numbers(
            canvas.place(marked["x"].to_numpy(float), marked["y"].to_numpy(float))
        ):
            keys.append(("number", "#111111", marks))
        n_borders = np.count_nonzero(shapely.area(self._districts(canvas)) > 0)
        borders = "".join(canvas.paths(self._districts(canvas))) if n_borders <= _MOST_BORDERS else ""
        if borders and width == FULL:
            keys.append(("border", "#555555", words("district boundary")))
        places = flow((label for _, _, label in keys), width)
        title = title or words(_TITLES.get(str(theme.column), theme.title))
        markup = render(
            "map.svg",
            title=title,
            canvas=canvas,
            steps=PATH_STEPS,
            inks=inks,
            borders=borders,
            crowded=n_borders > _MOST_NAMES,
            numbers=numbers,
            names=self._names(canvas, lettering) if borders else [],
            keys=list(zip(keys, places, strict=True)),
            legend_height=flow_height(places),
            north=words("N"),
        )
        if width == FULL:  # on a phone its own lettering is too small to read
            markup += render("legend.html", title=title, keys=keys)
        return Map(title, markup, main.image.pixel_m if main.image and name != "grid" else None)


def around(x: np.ndarray, y: np.ndarray) -> Box:
    """A view of these places, with some of their surroundings."""
    box = Box(x.min(), y.min(), x.max(), y.max())
    return box.grown(max(_CLOSE_UP_MARGIN_M, 0.1 * box.span))


def main_subject(study: Study) -> tuple[str, str | None]:
    """The layer and column of the one map that says most about a run."""
    choices = [
        ("buildings", column) for column in (_BEFORE, "expected_burnt_share", "p_burn_sim", "p_roof_ash")
    ]
    choices += [("facilities", f"p_fail_{hazard}") for hazard in study.failures]
    if years := study.annual.get("years"):
        choices = [("buildings", f"p_{name}_{years}y") for name in ("destroyed", "roof_ash")]
        choices += [("facilities", f"p_fail_{event}_{years}y") for event in study.annual["hazards"]]
    first = "buildings" if "buildings" in study.layers else "facilities"
    return next((choice for choice in choices if study.knows(*choice)), (first, None))
