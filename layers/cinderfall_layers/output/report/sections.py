"""What the report says after its first page, in order. A section with nothing to show is left out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import shapely

from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.output.report.annual import loss_charts
from cinderfall_layers.output.report.answer.damage import damage_basis
from cinderfall_layers.output.report.drawing import graphs
from cinderfall_layers.output.report.drawing.maps import FULL, HALF, Atlas, Map, around, main_subject
from cinderfall_layers.output.report.labels import SECTIONS
from cinderfall_layers.output.report.measures import best_measures
from cinderfall_layers.output.report.study import NUMBERED, Study
from cinderfall_layers.output.report.table import Table
from cinderfall_layers.output.report.wind import size_charts, wind_chart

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
    return (
        study.words(
            "There are too many to draw one by one: each {size:about} m square shows the average of what "
            "stands in it, or the class of one of them.",
            size=max(sizes),
        )
        if sizes
        else ""
    )


class Outline:
    def __init__(self, study: Study, tables: Mapping[str, Table], atlas: Atlas) -> None:
        self.study, self.words, self.tables, self.atlas = study, study.words, tables, atlas

    def sections(self) -> list[Section]:
        parts = {
            "plan": self._plan(),
            "annual": self._annual(),
            "measures": self._measures(),
            "people": self._tables("people"),
            "clusters": self._clusters(),
            "wind": self._wind(),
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
        sections = (Section(name, self.words(SECTIONS[name]), list(part)) for name, part in parts.items())
        return [section for section in sections if section.blocks]

    def _text(self, text: Text) -> Block:
        return Block("text", self.words(text))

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
        yield self._text(
            Text(
                "A firebreak is a set of buildings that, once fire-resistive, splits a cluster. Its buildings "
                "work only together, so finish one firebreak before starting the next. The later sections of this "
                "report describe the area after the plan."
            )
        )
        yield from self._tables("plan_in_wind", "plan")
        pair = (
            ("expected_burnt_share_before", Text("Share expected to burn, before")),
            ("expected_burnt_share", Text("Share expected to burn, after")),
        )
        yield from self._shown(
            [
                self.atlas.draw(
                    "buildings", column, title=self.words(title), width=HALF, tallest=330, numbered=False
                )
                for column, title in pair
            ]
        )
        yield from self._tables("firebreaks")
        if "plan_in_wind" not in self.tables:  # the steps are the cluster method's
            yield Block("figures", list(graphs.budget_charts(self.study)))
        yield from self._tables("plan_buildings")

    def _annual(self) -> Blocks:
        if not self.study.annual.get("hazards"):
            return
        yield self._text(
            Text(
                "A rate per year weighs what each strength of a hazard would do by how often it comes. A return period "
                "of 500 years means that this strength is reached once in 500 years on average, and it could be in any year."
            )
        )
        yield from self._tables("annual")
        if charts := list(loss_charts(self.study)):
            yield Block("figures", charts)
        yield from self._tables(*(f"levels_{event}" for event in self.study.annual["hazards"]))

    def _measures(self) -> Blocks:
        yield from self._tables("measure_totals")
        if best := best_measures(self.study):
            yield Block("table", best)
            yield from self._tables("plan_buildings")

    def _clusters(self) -> Blocks:
        study = self.study
        if "fire" not in study.summary:
            return
        fire = study.summary["fire"]
        yield self._text(
            Text(
                "A cluster is a group of buildings close enough to set one another alight, or a building that "
                "burns alone. A fire anywhere in it is taken to burn all of it. There {n_clusters:is|are} "
                "{n_clusters:count} here, and the largest has {largest_cluster:count} "
                "{largest_cluster:building|buildings}. Fire-resistive buildings belong to no cluster.",
                n_clusters=fire["n_clusters"],
                largest_cluster=fire["largest_cluster"],
            )
            if "clusters" in self.tables
            else Text(
                "Every building is fire-resistive, so there are no clusters: fire does not pass from one building "
                "to another."
            )
        )
        if not (study.fire or study.knows("buildings", "burn_per_year")):
            yield self._text(Text("No ground shaking was given, so the chance of fire was not estimated."))
        yield from self._tables("clusters")
        if len(study.worst_clusters):
            row = study.layers["clusters"].values.index.get_indexer(study.worst_clusters.index[:1])
            view = around(*shapely.get_coordinates(study.shapes("clusters", row)).T)
            title = self.words("Around the worst cluster: what the buildings are made of")
            drawn = self.atlas.draw(
                "buildings", "fire_class", title=title, view=view, tallest=400, numbered=True, outlined=True
            )
            yield from self._shown(
                [drawn],
                self.words(
                    "Numbers are those of the table of clusters. The outline may also enclose buildings that are not "
                    "in the cluster."
                ),
            )
        yield from self._tables("retrofits")

    def _wind(self) -> Blocks:
        if (found := self.study.summary.get("simulation")) is None or not found["n_runs"]:
            return
        yield self._text(
            Text(
                "The simulation follows fire from building to building in {n_runs:count} runs. Flames may or may not "
                "cross each gap, and firebrands start {share:share} of the fires that spread. Each fire stops after "
                "some hours, so in light wind less burns than by the cluster method. In strong wind, streets no longer "
                "hold it.",
                n_runs=found["n_runs"],
                share=found["share_by_brands"],
            )
        )
        contained = self.words(
            "A large fire-resistive building can have a high chance, but only of its own fire, which does not spread."
        )
        yield from self._maps(("buildings", "p_burn_sim"), caption=contained * ("origins" not in found))
        if "origins" in found:
            values = self.study.layers["arrival"].values
            view = around(values["x"].to_numpy(), values["y"].to_numpy())
            caption = self.words(
                "Buildings with at least a 1 in 10 chance of burning are shown, at their mean time in the runs "
                "that burn them."
            )
            yield from self._shown([self.atlas.draw("arrival", view=view, tallest=400)], caption)
        if "mitigation" in self.study.summary:  # a plan leaves no room for it on the first page
            yield Block("figures", [wind_chart(self.study, FULL)])
        yield from self._tables("by_wind")
        if charts := list(size_charts(self.study, FULL)):
            yield Block("figures", charts)
        if "crossings" in self.tables:
            worst = self.study.layers["crossings"].values[:NUMBERED]
            view = around(worst["x"].to_numpy(), worst["y"].to_numpy())
            yield from self._shown([self.atlas.draw("crossings", view=view, tallest=400)])
            yield from self._tables("crossings")

    def _arrival(self) -> Blocks:
        if arrival := self.study.summary.get("fire", {}).get("arrival"):
            values = self.study.layers["arrival"].values
            yield self._text(
                Text(
                    "The fire starts in building {building_id}, at latitude {lat:degrees}, longitude {lon:degrees}, "
                    "and is not fought. The times depend on the wind that was assumed, and are a rough guide.",
                    building_id=arrival["origin"]["building_id"],
                    lat=arrival["origin"]["lat"],
                    lon=arrival["origin"]["lon"],
                )
            )
            view = around(values["x"].to_numpy(), values["y"].to_numpy())
            yield from self._shown([self.atlas.draw("arrival", view=view, tallest=400)])
            yield from self._tables("arrival")

    def _areas(self) -> Blocks:
        summary = self.study.summary
        rankings = {"districts": summary.get("districts"), "grid": summary.get("grid")}
        names = {
            name: ranking["ranked_by"]
            for name, ranking in rankings.items()
            if ranking
            and ranking["ranked_by"]
            and name in self.tables
            and self.tables[name].n_rows > 1  # one makes no map
        }
        width, tallest = (FULL, 400) if len(names) == 1 else (HALF, 330)
        maps = []
        for name, column in names.items():
            measure = self.study.column(name, column).label
            title = (
                self.words("{measure}, by cell", measure=measure)
                if name == "grid"
                else self.words("{measure}, by district", measure=measure)
            )
            maps.append(self.atlas.draw(name, column, title=title, width=width, tallest=tallest))
        yield from self._shown(
            maps, self.words("These are totals, so an area with more or larger buildings tends to be darker.")
        )
        yield from self._tables("districts", "grid")

    def _damage(self) -> Blocks:
        if (found := self.study.summary.get("damage")) and found["expected_slight"]:
            yield self._text(
                sentences(
                    Text("A destroyed building is damaged beyond repair; only some of those collapse."),
                    damage_basis(found),
                )
            )
        yield from self._tables("damage")
        yield from self._maps(
            *(("buildings", f"p_{name}{self.study.span}") for name in ("collapse", "roof_ash"))
        )
        yield from self._tables("collapses")

    def _facilities(self) -> Blocks:
        hazards = list(self.study.failures or self.study.annual.get("hazards", ()))
        yield from self._tables("failures")
        yield from self._maps(*(("facilities", f"p_fail_{hazard}{self.study.span}") for hazard in hazards))
        yield from self._tables(*(f"facilities_{hazard}" for hazard in hazards))

    def _estimates(self) -> Blocks:
        if "estimates" in self.tables:
            yield self._text(
                Text(
                    "They all start from the same ignitions, and differ in how far each fire is allowed to run."
                )
            )
            yield from self._tables("estimates")
            yield self._text(
                Text(
                    "This report leads with the cluster method, which sets no time limit. The six-hour spread falls "
                    "below it where clusters are too large to burn through in that time. Neither includes firefighting, "
                    "which would lower the loss, or firebrands, which in strong wind carry fire past gaps and can raise "
                    "it many times over. The simulation (--simulate) allows for both."
                )
            )

    def _uncertainty(self) -> Blocks:
        if "chance" in self.tables:
            yield self._text(
                Text(
                    "An expected loss is an average over many possible earthquakes of this strength. A real one could "
                    "burn much less or much more. The tables below vary one thing at a time, for the cluster method. "
                    "None of them covers error in the shaking map."
                )
            )
            if charts := list(graphs.exceedance_charts(self.study)):
                yield Block(
                    "figures",
                    charts,
                    self.words(
                        "Exceedance curves. Find a loss on the lower axis, and read off the chance that the earthquake "
                        "burns at least that much."
                    ),
                )
            yield from self._tables("chance", "models", "class_range")

    def _curves(self) -> Blocks:
        charts = list(graphs.fragility_charts(self.study))
        if charts:
            yield self._text(
                Text(
                    "A fragility curve gives the chance of failure at each strength of a hazard. The curves of the "
                    "commonest types are shown."
                )
            )
        for first in range(0, len(charts), 2):
            yield Block("figures", charts[first : first + 2])
        if "damage_curves" in self.tables:
            yield self._text(
                Text(
                    "Each building was matched to a curve of shaking damage by its structure, its storeys and its "
                    "seismic design."
                )
            )
            yield from self._tables("damage_curves")

    def _assumptions(self) -> Blocks:
        for name in ("warnings", "assumptions"):
            if table := self.tables.get(name):
                yield Block("list", [row["remark"] for row in table.rows], table.title)
        annual = bool(self.study.annual)
        left_out = [
            Text("People harmed by ash, snow or wind, or out of doors.")
            if "displaced" in self.study.summary.get("people", {})
            else Text(
                "People. For an earthquake, give a population with --people, or the register's households."
            ),
            Text("Contents, lifelines and loss of business."),
            *[Text("Firefighting once a fire has taken hold, and flying embers.")]
            * (
                (bool(self.study.fire) or self.study.knows("buildings", "burn_per_year"))
                and "simulation" not in self.study.summary
            ),
            *[Text("How likely the hazard is. The command “cinderfall annual” gives the risk per year.")]
            * (not annual),
            Text("Hazards acting together, and changes in the buildings or the climate over the years.")
            if annual
            else Text("Hazards acting together. Each is assessed on its own, so their losses do not add up."),
        ]
        yield Block("list", list(map(self.words, left_out)), self.words("Not included"))
        yield from self._tables("classes", "rows", "issues")

    def _provenance(self) -> Blocks:
        info = self.study.run_info
        libraries = ", ".join(f"{name} {info[f'{name}_version']}" for name in _LIBRARIES)
        crs = self.study.bundle.ground_crs
        system = ":".join(code) if (code := crs.to_authority(min_confidence=100)) else crs.name
        yield self._text(
            Text(
                "Computed by Cinderfall {version} ({libraries}), with distances measured in {crs}. Every setting "
                "is listed in summary.xlsx and in the run_info table of risk.gpkg. The same files and settings "
                "give the same numbers.",
                version=info["cinderfall_version"],
                libraries=libraries,
                crs=system,
            )
        )
        yield from self._tables("hazards", "inputs")
