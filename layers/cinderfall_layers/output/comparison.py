"""Writing the folder of a comparison. No file in it is named like one of a run."""

import json
from pathlib import Path

from cinderfall_layers.files.atomic import staged
from cinderfall_layers.language.words import Words
from cinderfall_layers.output.geopackage import write_layers, write_styles
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.qgis.printing import Headline
from cinderfall_layers.output.qgis.project import write_project
from cinderfall_layers.output.qgis.styles import stored_styles


def _headline(bundle: Bundle) -> Headline:
    words, a, b = Words(bundle.lang), bundle.summary["a"], bundle.summary["b"]
    return Headline(
        words("Change between two runs"), words("From {a} to {b}. Blue falls, and red rises.", a=a, b=b)
    )


def write_comparison(bundle: Bundle, folder: Path) -> None:
    with staged(folder) as stage:
        write_layers(stage / "compare.gpkg", bundle.layers.values())
        write_styles(stage / "compare.gpkg", stored_styles(bundle))
        write_project(bundle, stage, _headline(bundle), "compare")
        summary = json.dumps(bundle.summary, indent=2, ensure_ascii=False, allow_nan=False)
        (stage / "compare.json").write_text(summary + "\n", encoding="utf-8")
        # The totals hold no text of the user's. Excel needs the byte-order mark to read Hangul.
        bundle.layers["totals"].values.to_csv(stage / "compare.csv", index=False, encoding="utf-8-sig")
