"""Writing the folder of a comparison. No file in it is named like one of a run."""

import json
from pathlib import Path

from cinderfall_layers.files.atomic import staged
from cinderfall_layers.output.geopackage import write_layers, write_styles
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.qgis.project import write_project
from cinderfall_layers.output.qgis.styles import layer_styles


def write_comparison(bundle: Bundle, folder: Path) -> None:
    with staged(folder) as stage:
        write_layers(stage / "compare.gpkg", bundle.layers.values())
        styles = {name: layer_styles(layer, bundle.lang) for name, layer in bundle.layers.items()}
        write_styles(stage / "compare.gpkg", styles)
        write_project(bundle, stage, "compare")
        summary = json.dumps(bundle.summary, indent=2, ensure_ascii=False, allow_nan=False)
        (stage / "compare.json").write_text(summary + "\n", encoding="utf-8")
        # The totals hold no text of the user's. Excel needs the byte-order mark to read Hangul.
        bundle.layers["totals"].values.to_csv(stage / "compare.csv", index=False, encoding="utf-8-sig")
