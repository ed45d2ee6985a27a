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


def _buildings(optional: bool = False) -> Question:
    return ask.layer("BUILDINGS", words("Buildings"), ask.POLYGONS, optional).explained(
        words("A layer of building outlines, or the file or zip archive as you downloaded it.")
    )


def _earthquake() -> list[Question]:
    return [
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
            ask.hazard("ash", words("Depth of volcanic ash, such as 100mm")),
            _facilities(),
            *_what_if(),
            *(question.advanced() for question in rarer),
            *_town(),
        ]

    def check(self, draft: Draft) -> None:
        _need_hazard(draft, _HAZARDS)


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
            ask.text(
                "BUDGET", words("Budget: a number of buildings, or a percentage"), "mitigation.budget", "1%"
            ),
            ask.text("BUDGET_M2", floor_area, "mitigation.budget_m2"),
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


ALGORITHMS = (Run, Mitigate, Compare)
