"""What the report says after its first page, in order. A section with nothing to show is left out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import shapely

from cinderfall_layers.output.report import graphs
from cinderfall_layers.output.report.maps import FULL, HALF, Atlas, Map, around, main_subject
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Table

_LIBRARIES = ("python", "numpy", "scipy", "pandas", "shapely", "pyproj", "pyogrio", "rasterio", "numba")


@dataclass(frozen=True)
class Block:
    kind: Literal["text", "table", "list", "figures"]
    content: Any
    caption: str = ""


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]


Blocks = Iterator[Block]


def pixel_note(study: Study, maps: Iterable[Map]) -> str:
    sizes = [drawn.pixel_m for drawn in maps if drawn.pixel_m]
    return study.words("map.pixels", size=max(sizes)) if sizes else ""


class Outline:
    def __init__(self, study: Study, tables: Mapping[str, Table], atlas: Atlas) -> None:
        self.study, self.words, self.tables, self.atlas = study, study.words, tables, atlas

    def sections(self) -> list[Section]:
        parts = {
            "plan": self._plan(),
            "clusters": self._clusters(),
            "arrival": self._arrival(),
            "areas": self._areas(),
            "damage": self._damage(),
            "facilities": self._facilities(),
            "costs": self._tables("costs"),
            "estimates": self._estimates(),
            "uncertainty": self._uncertainty(),
            "curves": self._curves(),
            "assumptions": self._assumptions(),
            "provenance": self._provenance(),
        }
        sections = (Section(name, self.words(f"section.{name}"), list(part)) for name, part in parts.items())
        return [section for section in sections if section.blocks]

    def _text(self, key: str, **values: Any) -> Block:
        return Block("text", self.words(f"text.{key}", **values))

    def _tables(self, *names: str) -> Blocks:
        return (Block("table", self.tables[name]) for name in names if name in self.tables)

    def _shown(self, maps: list[Map], caption: str = "") -> Blocks:
        if maps:
            caption = f"{caption} {pixel_note(self.study, maps)}".strip()
            yield Block("figures", [drawn.markup for drawn in maps], caption)

    def _maps(self, *subjects: tuple[str, str], caption: str = "") -> Blocks:
        """Two to a row, without those that have no value or are on the first page already."""
        wanted = [pair for pair in subjects if self.study.knows(*pair) and pair != main_subject(self.study)]
        width, tallest = (FULL, 400) if len(wanted) == 1 else (HALF, 330)
        maps = [self.atlas.draw(*pair, width=width, tallest=tallest, numbered=False) for pair in wanted]
        for first in range(0, len(maps), 2):
            yield from self._shown(maps[first : first + 2], caption * (first + 2 >= len(maps)))

    def _plan(self) -> Blocks:
        if "firebreaks" not in self.tables:
            return
        yield self._text("plan", **self.study.summary["mitigation"])
        yield from self._tables("plan")
        pair = ("p_burn_before", "before"), ("p_burn", "after")
        yield from self._shown(
            [
                self.atlas.draw(
                    "buildings",
                    column,
                    title=self.words(f"map.{when}"),
                    width=HALF,
                    tallest=330,
                    numbered=False,
                )
                for column, when in pair
            ]
        )
        yield from self._tables("firebreaks")
        yield Block("figures", list(graphs.budget_charts(self.study)))

    def _clusters(self) -> Blocks:
        study = self.study
        if "fire" not in study.summary:
            return
        yield self._text("clusters" if "clusters" in self.tables else "no_clusters", **study.summary["fire"])
        if not study.fire:
            yield self._text("no_shaking")
        yield from self._tables("clusters")
        if len(study.worst_clusters):
            row = study.layers["clusters"].values.index.get_indexer(study.worst_clusters.index[:1])
            view = around(*shapely.get_coordinates(study.shapes("clusters", row)).T)
            title = self.words("map.close_up")
            drawn = self.atlas.draw(
                "buildings", "fire_class", title=title, view=view, tallest=400, numbered=True, outlined=True
            )
            yield from self._shown([drawn], self.words("map.close_up_note"))
        yield from self._tables("retrofits")

    def _arrival(self) -> Blocks:
        if arrival := self.study.summary.get("fire", {}).get("arrival"):
            values = self.study.layers["arrival"].values
            yield self._text("arrival", **arrival["origin"])
            view = around(values["x"].to_numpy(), values["y"].to_numpy())
            yield from self._shown([self.atlas.draw("arrival", view=view, tallest=400)])
            yield from self._tables("arrival")

    def _areas(self) -> Blocks:
        summary = self.study.summary
        names = [name for name in ("districts", "grid") if name in self.tables and summary[name]["ranked_by"]]
        names = [name for name in names if self.tables[name].n_rows > 1]  # one area makes no map
        width, tallest = (FULL, 400) if len(names) == 1 else (HALF, 330)
        maps = []
        for name in names:
            column = summary[name]["ranked_by"]
            measure = self.study.column(name, column).label.say(self.words.lang)
            title = self.words(f"map.by_{name}", measure=measure)
            maps.append(self.atlas.draw(name, column, title=title, width=width, tallest=tallest))
        yield from self._shown(maps, self.words("map.areas_note"))
        yield from self._tables("districts", "grid")

    def _damage(self) -> Blocks:
        yield from self._tables("damage")
        yield from self._maps(("buildings", "p_collapse"), ("buildings", "p_roof_ash"))

    def _facilities(self) -> Blocks:
        hazards = list(self.study.failures)
        yield from self._tables("failures")
        yield from self._maps(*(("facilities", f"p_fail_{hazard}") for hazard in hazards))
        yield from self._tables(*(f"facilities_{hazard}" for hazard in hazards))

    def _estimates(self) -> Blocks:
        if "estimates" in self.tables:
            yield self._text("estimates")
            yield from self._tables("estimates")
            yield from map(self._text, ("estimates_differ", "estimates_screening"))

    def _uncertainty(self) -> Blocks:
        if "chance" in self.tables:
            yield self._text("uncertainty")
            if charts := list(graphs.exceedance_charts(self.study)):
                yield Block("figures", charts, self.words("chart.exceedance_note"))
            yield from self._tables("chance", "models", "class_range")

    def _curves(self) -> Blocks:
        charts = list(graphs.fragility_charts(self.study))
        if charts:
            yield self._text("curves")
        for first in range(0, len(charts), 2):
            yield Block("figures", charts[first : first + 2])
        if "damage_curves" in self.tables:
            yield self._text("damage_curves")
            yield from self._tables("damage_curves")

    def _assumptions(self) -> Blocks:
        for name in ("warnings", "assumptions"):
            if table := self.tables.get(name):
                yield Block("list", [row["remark"] for row in table.rows], table.title)
        left_out = ["people", *["fire"] * bool(self.study.fire), "hazard", "combined"]
        yield Block(
            "list", [self.words(f"left_out.{name}") for name in left_out], self.words("title.left_out")
        )
        yield from self._tables("classes", "rows", "issues")

    def _provenance(self) -> Blocks:
        info = self.study.run_info
        libraries = ", ".join(f"{name} {info[f'{name}_version']}" for name in _LIBRARIES)
        crs = self.study.bundle.ground_crs
        system = ":".join(code) if (code := crs.to_authority(min_confidence=100)) else crs.name
        yield self._text("provenance", version=info["cinderfall_version"], libraries=libraries, crs=system)
        yield from self._tables("hazards", "inputs")
