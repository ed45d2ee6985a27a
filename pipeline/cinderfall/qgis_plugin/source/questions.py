"""The kinds of field in a dialog. Each knows its parameter, and which setting its answer becomes."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
    QgsProject,
    QgsProperty,
)

from .language import refusal, words
from .layers import open_layer
from .scenario import Draft

POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ANY_SHAPE = QgsProcessing.SourceType.TypeVectorAnyGeometry
ANY_TABLE = QgsProcessing.SourceType.TypeVector
_OTHER_RESULTS = re.compile(r"\b(risk|compare)\.gpkg\|layername=(?!buildings\b)")
_last_chosen: dict[str, str] = {}


class Answers(NamedTuple):
    algorithm: Any
    parameters: dict[str, Any]
    context: Any

    def read(self, kind: str, name: str, *more: Any) -> Any:
        """``read("Double", name)`` is the algorithm's ``parameterAsDouble``."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def raw(self, name: str) -> Any:
        """The value as it was given, or None if it was left empty."""
        value: Any = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self.context.expressionContext())[0]
        is_null = type(value).__name__ == "QVariant" and value.isNull()
        return None if is_null or (isinstance(value, str) and not value.strip()) else value

    def text(self, name: str) -> str:
        return "" if self.raw(name) is None else self.read("String", name).strip()


class Question(NamedTuple):
    parameter: Any
    answer: Callable[[Answers, Draft], None]

    def advanced(self) -> Question:
        self.parameter.setFlags(self.parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        return self

    def explained(self, tip: str) -> Question:
        self.parameter.setHelp(tip)
        return self


def _claim(draft: Draft, key: str, label: str) -> None:
    if key in draft:
        raise QgsProcessingException(
            refusal(
                words("One hazard is given in two fields. The second is: {label}", label=label),
                words("Keep one of them."),
            )
        )


def layer(name: str, label: str, kind: Any, optional: bool = True) -> Question:
    def answer(answers: Answers, draft: Draft) -> None:
        value = answers.raw(name)
        if value is not None:
            draft.set_layer(name.lower(), value, answers.context, lambda: answers.read("Source", name))

    return Question(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional), answer)


def buildings(label: str, optional: bool) -> Question:
    """QGIS would offer the active layer, which after a run is often a result. The last choice is offered instead."""
    parameter, use = layer("BUILDINGS", label, POLYGONS, optional)
    last = _last_chosen.get("BUILDINGS", "")
    if os.path.exists(last) or QgsProject.instance().mapLayer(last):
        parameter.setGuiDefaultValueOverride(last)

    def answer(answers: Answers, draft: Draft) -> None:
        chosen = open_layer(answers.raw("BUILDINGS"), answers.context)
        if chosen is not None and _OTHER_RESULTS.search(chosen.source()):
            raise QgsProcessingException(
                refusal(
                    words(
                        "The layer {name} is a result, and does not hold the buildings.", name=chosen.name()
                    ),
                    words("Choose your own layer of buildings."),
                )
            )
        _last_chosen["BUILDINGS"] = str(answers.raw("BUILDINGS") or "") if chosen is None else chosen.id()
        use(answers, draft)

    return Question(parameter, answer)


def file(name: str, label: str, key: str) -> Question:
    def answer(answers: Answers, draft: Draft) -> None:
        if answers.text(name):
            draft.set_file(key, answers.read("File", name))

    return Question(QgsProcessingParameterFile(name, label, optional=True), answer)


def text(name: str, label: str, key: str) -> Question:
    def answer(answers: Answers, draft: Draft) -> None:
        if answers.text(name):
            draft.set(key, answers.text(name))

    return Question(QgsProcessingParameterString(name, label, optional=True), answer)


def number(name: str, label: str, key: str, most: float, default: float | None = None) -> Question:
    """``default`` is Cinderfall's own, and is not written, since a setting that has no effect gets a warning."""

    def answer(answers: Answers, draft: Draft) -> None:
        if answers.raw(name) is not None and answers.read("Double", name) != default:
            draft.set(key, answers.read("Double", name))

    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, 0, most)
    parameter.setMetadata({"widget_wrapper": {"decimals": 1}})
    return Question(parameter, answer)


def choice(name: str, label: str, options: Sequence[tuple[str, Mapping[str, object]]]) -> Question:
    """Each option is its text and its settings. Scripts choose by position, so new ones go at the end."""

    def answer(answers: Answers, draft: Draft) -> None:
        for key, value in options[answers.read("Enum", name)][1].items():
            _claim(draft, key, label)
            draft.set(key, value)

    return Question(
        QgsProcessingParameterEnum(name, label, [shown for shown, _ in options], False, 0), answer
    )


def switch(name: str, label: str, key: str) -> Question:
    def answer(answers: Answers, draft: Draft) -> None:
        if answers.read("Boolean", name):
            draft.set(key, True)

    return Question(QgsProcessingParameterBoolean(name, label, False), answer)


def point(name: str, label: str, key: str) -> Question:
    """A click on the map, passed on as longitude and latitude."""

    def answer(answers: Answers, draft: Draft) -> None:
        if answers.read("PointCrs", name).isValid():
            place = answers.read("Point", name, QgsCoordinateReferenceSystem("EPSG:4326"))
        else:
            place = answers.read("Point", name)
        draft.set(key, f"{place.x():.8f}, {place.y():.8f}")

    return Question(QgsProcessingParameterPoint(name, label), answer)


def by_return_period(kind: str, label: str) -> Question:
    """A table whose rows each give a return period, and a value or a file."""
    name = f"{kind.upper()}_LEVELS"

    def answer(answers: Answers, draft: Draft) -> None:
        cells = [] if answers.raw(name) is None else answers.read("Matrix", name)
        texts = [str(cell).strip() if cell else "" for cell in cells] + [""]
        rows = [row for row in zip(texts[::2], texts[1::2]) if any(row)]
        if len(dict(rows)) < len(rows) or not all(map(all, rows)):
            raise QgsProcessingException(
                refusal(
                    words("A row is incomplete or repeated in: {label}", label=label),
                    words("Give each row its own return period, and a value such as 40mm or a file."),
                )
            )
        if rows:
            draft.set_table(f"annual.{kind}", dict(rows))

    headers = [words("Return period (years)"), words("Value or file")]
    return Question(QgsProcessingParameterMatrix(name, label, 2, False, headers, optional=True), answer)


def _set_hazard(kind: str, value: Any, answers: Answers, draft: Draft) -> None:
    def features() -> Any:
        return QgsProcessingFeatureSource(open_layer(value, answers.context, load=True), answers.context)

    draft.set_layer(kind, value, answers.context, features)


def hazard(kind: str, label: str) -> Question:
    """A value with its unit. A script may also give a file or a layer here."""

    def answer(answers: Answers, draft: Draft) -> None:
        value = answers.raw(kind.upper())
        if value is None:
            return
        _claim(draft, f"{kind}.source", label)
        value = value.strip().strip('"') if isinstance(value, str) else value
        if open_layer(value, answers.context) is not None or os.path.exists(str(value)):
            _set_hazard(kind, value, answers, draft)
        else:
            draft.set(f"{kind}.source", value)

    return Question(QgsProcessingParameterString(kind.upper(), label, optional=True), answer)


def hazard_map(kind: str, label: str) -> Question:
    name = f"{kind.upper()}_MAP"

    def answer(answers: Answers, draft: Draft) -> None:
        if answers.raw(name) is not None:
            _claim(draft, f"{kind}.source", label)
            _set_hazard(kind, answers.raw(name), answers, draft)

    kinds = [QgsProcessing.SourceType.TypeRaster, ANY_SHAPE]
    return Question(QgsProcessingParameterMapLayer(name, label, optional=True, types=kinds), answer)


def other_settings() -> Question:
    label = words("Other settings, one on each line, as in fire.tilt_deg = 70")
    parameter = QgsProcessingParameterString("SETTINGS", label, multiLine=True, optional=True)
    return Question(parameter, lambda answers, draft: draft.set_typed(answers.text("SETTINGS"))).advanced()
