"""The algorithms: what each dialog asks, and the help beside it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterVectorLayer

from . import questions as ask
from .command import Command
from .language import refusal, words
from .layers import file_of, is_plain_file, open_layer
from .questions import Answers, Question
from .scenario import Draft

_HAZARDS = ("pga", "pgv", "ash", "snow", "wind")
_RETURN_PERIODS = (50, 100, 200, 500, 1000, 2400, 4800)


def _buildings(optional: bool = False) -> Question:
    return ask.buildings(words("Buildings"), optional).explained(
        words("A layer of building outlines, or the file or zip archive as you downloaded it.")
    )


def _ground() -> Question:
    classes = [
        (words("S1: rock"), {}),
        (words("S2: shallow, firm soil"), {"pga.site_class": "S2"}),
        (words("S3: shallow, soft soil"), {"pga.site_class": "S3"}),
        (words("S4: deep, firm soil"), {"pga.site_class": "S4"}),
        (words("S5: deep, soft soil"), {"pga.site_class": "S5"}),
    ]
    return ask.choice("SITE_CLASS", words("Ground under the design earthquake"), classes)


def _region() -> Question:
    label = words("City or county, if the buildings have no lot numbers")
    return ask.text("REGION", label, "region").explained(
        words("A name such as 포항시, or a five-digit code.")
    )


def _design_weather() -> Question:
    options = [
        (words("Not used"), {}),
        (words("Snow and wind"), {"snow.source": "mafra", "wind.source": "mafra"}),
        (words("Snow only"), {"snow.source": "mafra"}),
        (words("Wind only"), {"wind.source": "mafra"}),
    ]
    return ask.choice(
        "DESIGN_WEATHER", words("Design snow and wind for greenhouses (once in 30 years)"), options
    )


def _wind() -> list[Question]:
    return [
        ask.number("FIRE_WIND", words("Wind during the fire (m/s)"), "fire.wind_ms", 60, 6),
        ask.number(
            "FIRE_WIND_FROM",
            words("Where it comes from (degrees: 0 north, 90 east)"),
            "fire.wind_from_deg",
            360,
            315,
        ),
    ]


def _simulation() -> list[Question]:
    label = words("Simulate fire in wind, with firebrands (slower)")
    return [
        question.advanced() for question in (ask.switch("SIMULATE", label, "simulation.enabled"), *_wind())
    ]


def _people() -> Question:
    return ask.layer("PEOPLE", words("Population, by grid cell or district"), ask.ANY_TABLE).advanced()


def _fireproofing_cost() -> Question:
    label = words("Cost of fireproofing a m² of floor, such as 30만원")
    return ask.text("FIREPROOFING_COST", label, "measures.fireproofing_per_m2")


def _building_cost() -> Question:
    return ask.text(
        "BUILDING_COST", words("Cost of rebuilding a m² of floor, such as 200만원"), "costs.building_per_m2"
    )


def _budget() -> Question:
    label = words("Budget: a number of buildings, a percentage, or money such as 5억")
    return ask.text("BUDGET", label, "mitigation.budget")


def _earthquake() -> list[Question]:
    periods = [
        (words("Once in {years:,} years", years=years), {"pga.source": f"kds:{years}"})
        for years in _RETURN_PERIODS
    ]
    return [
        ask.choice(
            "DESIGN_PGA", words("Design earthquake (KDS 17 10 00)"), [(words("Not used"), {}), *periods]
        ),
        _ground(),
        ask.hazard("pga", words("Or a peak ground acceleration, such as 0.3g")),
        ask.hazard_map("pga", words("Or a map of peak ground acceleration")),
    ]


def _facilities() -> Question:
    return ask.layer("FACILITIES", words("Greenhouses, sheds and tanks"), ask.ANY_TABLE).explained(
        words("Greenhouses and sheds among the buildings are found by their use, and need no layer here.")
    )


def _what_if() -> list[Question]:
    return [
        ask.layer(
            "WHAT_IF", words("What-if: new roads, demolitions or fireproofing"), ask.ANY_TABLE
        ).explained(
            words(
                "A line is a new road. For other shapes, write demolish or fireproof in a column named action."
            )
        ),
        ask.number("ROAD_WIDTH", words("Width of a new road (m)"), "what_if.road_width_m", 1000),
    ]


def _town() -> list[Question]:
    """What every algorithm on buildings takes last. All but the first are among the advanced parameters."""
    rarer = [
        ask.file("REGISTER", words("Register table (pyojebu)"), "register.source"),
        ask.layer("OPEN_SPACES", words("Parks, rivers and other open ground"), ask.POLYGONS),
        ask.layer("FIRE_DISTRICTS", words("Fire-prevention districts"), ask.POLYGONS),
        ask.text("WITHIN", words("Only the district with this code, such as 11680"), "buildings.within"),
        ask.text("TITLE", words("Title of the report"), "title"),
        ask.other_settings(),
    ]
    districts = ask.layer("DISTRICTS", words("Districts to total by"), ask.POLYGONS)
    return [districts, *(question.advanced() for question in rarer)]


def _layers_help() -> str:
    return words(
        "A layer is used as you see it, with its filter and its unsaved edits. Fire does not cross in from "
        "buildings that a filter or a selection leaves out."
    )


def _folder_help() -> str:
    return words("Choose a folder for the results if you want to keep them. QGIS deletes a temporary folder.")


def _need_hazard(draft: Draft, kinds: tuple[str, ...]) -> None:
    keys = [*kinds, *(f"{kind}.source" for kind in kinds), "earthquake.magnitude"]
    if not any(key in draft for key in keys):
        raise QgsProcessingException(
            refusal(
                words("No hazard was given."),
                words("Choose a design earthquake from the list, or type a value such as 0.3g."),
            )
        )


class Run(Command):
    def name(self) -> str:
        return "run"

    def displayName(self) -> str:
        return words("Assess one scenario")

    def about(self) -> list[str]:
        return [
            words(
                "Shows which buildings burn or collapse in an earthquake, which roofs fail under volcanic ash, and "
                "which greenhouses, sheds and tanks fail."
            ),
            words(
                "Choose the buildings and at least one hazard. Snow and wind act only on greenhouses and sheds. "
                "More hazards are among the advanced parameters."
            ),
            words(
                "To try a new road, draw a line in a scratch layer, choose it as the what-if, and give its width."
            ),
            _layers_help(),
            _folder_help(),
        ]

    def questions(self) -> list[Question]:
        rarer = [
            ask.hazard_map("ash", words("Map of volcanic ash")),
            ask.hazard("snow", words("Snow depth, such as 40cm")),
            ask.hazard_map("snow", words("Map of snow")),
            ask.hazard("wind", words("Mean wind speed on greenhouses and sheds, such as 25m/s")),
            ask.hazard_map("wind", words("Map of wind speed")),
            ask.hazard("pgv", words("Peak ground velocity, such as 30cm/s")),
            ask.hazard_map("pgv", words("Map of peak ground velocity")),
        ]
        return [
            _buildings(optional=True),
            *_earthquake(),
            _facilities(),
            _design_weather(),
            _region(),
            ask.hazard("ash", words("Depth of volcanic ash, such as 100mm")),
            *_what_if(),
            *_simulation(),
            _people(),
            _building_cost().advanced(),
            *(question.advanced() for question in rarer),
            *_town(),
        ]

    def check(self, draft: Draft) -> None:
        _need_hazard(draft, _HAZARDS)


class Annual(Command):
    def name(self) -> str:
        return "annual"

    def displayName(self) -> str:
        return words("Risk per year, and what measures are worth")

    def about(self) -> list[str]:
        return [
            words("Gives each building's chance of burning or collapsing in a year, and over 30 years."),
            words(
                "Only the buildings are needed: the design earthquakes of all return periods are used. Your own "
                "hazards go in the tables among the advanced parameters."
            ),
            words(
                "With the cost of rebuilding you get the loss per year. With the cost of a measure too, you get "
                "its ratio of benefit to cost."
            ),
            _layers_help(),
            _folder_help(),
        ]

    def questions(self) -> list[Question]:
        rarer = [
            _budget(),
            ask.text(
                "GREENHOUSE_COST", words("Cost of rebuilding one greenhouse stronger"), "measures.greenhouse"
            ),
            ask.by_return_period("pga", words("Peak ground acceleration by return period")),
            ask.by_return_period("ash", words("Volcanic ash by return period")),
            ask.by_return_period("snow", words("Snow by return period")),
            ask.by_return_period("wind", words("Wind by return period")),
            _facilities(),
            *_what_if(),
        ]
        return [
            _buildings(optional=True),
            _ground(),
            _region(),
            _building_cost(),
            _fireproofing_cost(),
            ask.text("BREAKER_COST", words("Cost of one seismic circuit breaker"), "measures.breaker"),
            ask.text(
                "RETROFIT_COST",
                words("Cost of seismic retrofit for a m² of floor"),
                "measures.retrofit_per_m2",
            ),
            *(question.advanced() for question in rarer),
            _people(),
            *_town(),
        ]


class Fire(Command):
    command = "run"

    def name(self) -> str:
        return "fire"

    def displayName(self) -> str:
        return words("Follow a fire from a point")

    def about(self) -> list[str]:
        return [
            words(
                "Starts one fire where you click, and shows each building's chance of burning in that wind."
            ),
            words("Press the button beside the field for the point, and then click a building on the map."),
            words(
                "To watch the fire spread, tick the group Fire spread, and play it in View > Panels > Temporal "
                "Controller."
            ),
            _layers_help(),
            _folder_help(),
        ]

    def questions(self) -> list[Question]:
        return [
            _buildings(),
            ask.point("POINT", words("Where the fire starts"), "simulation.origins.source"),
            *_wind(),
            ask.number("HOURS", words("The longest that it spreads (hours)"), "simulation.hours", 168, 12),
            *(question.advanced() for question in _what_if()),
            *_town(),
        ]


class Mitigate(Command):
    def name(self) -> str:
        return "mitigate"

    def displayName(self) -> str:
        return words("Choose buildings to fireproof")

    def about(self) -> list[str]:
        return [
            words("Chooses the buildings whose fireproofing saves most, and groups them into firebreaks."),
            words(
                "Give an earthquake and a budget. The maps show the town after the plan. Survey the chosen "
                "buildings and their neighbours before you commit money."
            ),
            _layers_help(),
            _folder_help(),
        ]

    def questions(self) -> list[Question]:
        floor_area = words("Or a budget of floor area, in m² or as a percentage")
        return [
            _buildings(),
            *_earthquake(),
            _region(),
            _budget().explained(words("If it is left empty, 1% of the buildings are chosen.")),
            _fireproofing_cost().explained(words("It is needed only for a budget in money.")),
            ask.text("BUDGET_M2", floor_area, "mitigation.budget_m2").advanced(),
            *_simulation(),
            *(question.advanced() for question in _what_if()),
            *_town(),
        ]

    def check(self, draft: Draft) -> None:
        _need_hazard(draft, _HAZARDS[:2])


def _results(name: str, label: str) -> Question:
    def answer(answers: Answers, draft: Draft) -> None:
        value, context = answers.raw(name), answers.context
        layer = None if is_plain_file(value, context) else open_layer(value, context, load=True)
        draft.arguments.append(str((layer and file_of(layer)) or Path(str(value)).absolute()))

    return Question(QgsProcessingParameterVectorLayer(name, label, [ask.ANY_TABLE]), answer)


class Compare(Command):
    stem, has_report = "compare", False

    def name(self) -> str:
        return "compare"

    def displayName(self) -> str:
        return words("Compare two runs")

    def about(self) -> list[str]:
        return [
            words("Show what changed between two runs, and where."),
            words(
                "For each run, choose any of its layers or its file risk.gpkg. Every change is B minus A: blue "
                "falls and red rises."
            ),
            _folder_help(),
        ]

    def questions(self) -> list[Question]:
        return [_results("A", words("A: the run before")), _results("B", words("B: the run after"))]

    def arguments(self, scratch: Path, context: Any, feedback: Any) -> list[str]:
        return [self.name()]


ALGORITHMS = (Run, Annual, Fire, Mitigate, Compare)
