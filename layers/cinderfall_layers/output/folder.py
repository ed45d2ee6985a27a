"""Writing a whole result folder."""

import json
from pathlib import Path

from cinderfall_layers.output.atomic import staged
from cinderfall_layers.output.geopackage import write_layers, write_styles
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.styles import layer_styles


def write_folder(bundle: Bundle, folder: Path) -> None:
    with staged(folder) as stage:
        write_layers(stage / "risk.gpkg", bundle.layers.values())
        write_styles(
            stage / "risk.gpkg", {name: layer_styles(layer) for name, layer in bundle.layers.items()}
        )
        summary = json.dumps(bundle.summary, indent=2, ensure_ascii=False, allow_nan=False)
        (stage / "summary.json").write_text(summary + "\n", encoding="utf-8")
