"""What the algorithms share: a dialog's values become one command of Cinderfall, and its results are loaded."""

from __future__ import annotations

import html
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QIcon

from .folders import free_folder, tidied
from .installation import find_installation
from .language import language, words
from .layers import is_plain_file
from .loading import load_results
from .process import call
from .questions import Answers, Question
from .scenario import FILE, Draft


class Command(QgsProcessingAlgorithm):
    """A subclass gives ``name``, ``displayName``, ``about`` and ``questions``."""

    command = ""
    """Cinderfall's name for it, if that is not the algorithm's."""
    stem = "risk"
    """The name of the GeoPackage and the project that the command writes."""
    has_report = True

    def about(self) -> list[str]:
        """The paragraphs of help beside the dialog."""
        raise NotImplementedError

    def questions(self) -> list[Question]:
        raise NotImplementedError

    def check(self, draft: Draft) -> None:
        """Raise if the answers are not enough."""

    def arguments(self, scratch: Path, context: Any, feedback: Any) -> list[str]:
        return [self.command or self.name(), str(self._draft.write(scratch, context, feedback)), "--verbose"]

    def createInstance(self) -> Command:
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def shortDescription(self) -> str:
        return self.about()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self.about())

    def initAlgorithm(self, config: Any = None) -> None:
        for question in self.questions():
            self.addParameter(question.parameter)
        self.addParameter(
            QgsProcessingParameterBoolean("LOAD", words("Add the results to the project"), True)
        )
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", words("Folder for the results")))
        self.addOutput(QgsProcessingOutputFile("GEOPACKAGE", "GeoPackage"))
        self.addOutput(QgsProcessingOutputFile("PROJECT", words("QGIS project")))
        if self.has_report:
            self.addOutput(QgsProcessingOutputHtml("REPORT", words("Cinderfall report")))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Cinderfall reads files that QGIS cannot, such as an archive of several parts, so it judges those."""
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name())
            if not (is_plain_file(value, context) or definition.checkValueIsAcceptable(value, context)):
                return False, words("Choose a valid value for: {label}", label=definition.description())
        return True, ""

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """The project is looked at here, since only the main thread may."""
        self._installation, self._draft = find_installation(), Draft()
        self._draft.set("lang", language())
        answers = Answers(self, parameters, context)
        for question in self.questions():
            question.answer(answers, self._draft)
        self.check(self._draft)
        wanted = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        self._folder = free_folder(wanted, self.stem, context.project())
        if self._folder != wanted:
            feedback.pushWarning(
                words("The earlier results are open, so the new ones go to {folder}", folder=self._folder)
            )
        temporary = wanted.name in ("OUTPUT", QgsProcessing.TEMPORARY_OUTPUT)
        self._title = answers.text("TITLE") or (self.displayName() if temporary else self._folder.name)
        self._load = self.parameterAsBoolean(parameters, "LOAD", context)
        self._results: dict[str, str] = {}
        return True

    def _reword(self, message: str) -> str:
        """Name the dialog's fields and the settings, where a message names the command line's flags."""

        def field(flag: re.Match[str]) -> str:
            name = flag[1].upper().replace("-", "_")
            definition = self.parameterDefinition("OUTPUT" if name == "OUT" else name)
            if definition is not None:
                return "‘" + re.split(r", (?:such|if|in|by) |[(:]", definition.description())[0].strip() + "’"
            return flag[1].replace("-", ".") if name.endswith("_UNIT") else flag[0]

        message = re.sub(rf"\S*cinderfall-qgis-\w+.{re.escape(FILE)}: ", "", message)
        return re.sub(r"(?<![\w/\\-])--([a-z][a-z0-9-]*)", field, message.replace("--set ", ""))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        scratch, folder = Path(tempfile.mkdtemp(prefix="cinderfall-qgis-")), self._folder
        try:
            with tidied(folder):
                arguments = self.arguments(scratch, context, feedback)
                arguments += [*self._draft.arguments, "--out", str(folder)]
                if feedback.isCanceled() or not call(
                    self._installation, arguments, scratch, feedback, self._reword
                ):
                    feedback.pushWarning(words("The run was cancelled, and nothing was written."))
                    return {}
                if (scratch / FILE).exists():
                    self._draft.keep(scratch, folder)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        files = {"OUTPUT": "", "GEOPACKAGE": f"{self.stem}.gpkg", "PROJECT": f"{self.stem}.qgz"}
        if self.has_report:
            files["REPORT"] = "report.html"
        self._results = {key: str(folder / name) for key, name in files.items()}
        return self._results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        in_main_thread = (
            QThread.currentThread() == QgsApplication.instance().thread()
        )  # not so within a model
        if self._results and self._load and context.project() is not None and in_main_thread:
            load_results(Path(self._results["PROJECT"]), self._title, context.project())
        return self._results
