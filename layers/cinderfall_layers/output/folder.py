"""Writing a whole result folder."""

import json
from collections.abc import Callable
from pathlib import Path

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.atomic import check_replaceable, staged
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.geopackage import write_layers, write_styles
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.qgis.printing import Headline
from cinderfall_layers.output.qgis.project import PROJECT_FILES, write_project
from cinderfall_layers.output.qgis.styles import stored_styles
from cinderfall_layers.output.report.answer import statements
from cinderfall_layers.output.report.answer.scope import scope
from cinderfall_layers.output.report.page import write_report
from cinderfall_layers.output.report.places import place_and_date
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.tables import all_tables
from cinderfall_layers.output.workbook import write_workbook

FILES = ("risk.gpkg", "summary.json", "report.html", "summary.xlsx", *PROJECT_FILES)
_WRITING = Text("Writing results")
_REPORTING = Text("Writing the report")


def check_folder(folder: Path) -> None:
    """Raise if results could not be written here just now."""
    check_replaceable(folder, FILES)


def _headline(study: Study) -> Headline:
    worst = list(study.worst_clusters.get("cluster_id", ()))
    return Headline(study.title, statements(study)[0].sentence, place_and_date(study), scope(study), worst)


def write_folder(
    bundle: Bundle, folder: Path, progress: Callable[[Text, int, int], None] = lambda stage, done, total: None
) -> None:
    for file in bundle.input_files:
        if file.name in FILES and file.resolve().parent == folder.resolve():
            raise InputError(
                Text("The results would replace this input."), Text("Choose another folder with --out."), file
            )
    done, total = 0, sum(len(layer.values) for layer in bundle.layers.values())

    def wrote(rows: int) -> None:
        nonlocal done
        progress(_WRITING, done := done + rows, total)

    wrote(0)
    with staged(folder, FILES) as stage:
        write_layers(stage / "risk.gpkg", bundle.layers.values(), wrote)
        write_styles(stage / "risk.gpkg", stored_styles(bundle))
        write_project(bundle, stage, _headline(study := Study(bundle)))
        summary = json.dumps(bundle.summary, indent=2, ensure_ascii=False, allow_nan=False)
        (stage / "summary.json").write_text(summary + "\n", encoding="utf-8")
        progress(_REPORTING, 0, 1)
        tables = all_tables(study)
        write_report(study, tables, stage / "report.html")
        write_workbook(study, tables, stage / "summary.xlsx")
        progress(_REPORTING, 1, 1)
