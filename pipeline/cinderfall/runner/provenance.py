"""Finishing a run: its data issues, and the record of what it was given."""

import hashlib
import json
import math
import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from cinderfall import __version__
from cinderfall.runner.context import Run
from cinderfall.runner.indices import with_indices
from cinderfall.runner.layers import point_layer, table_layer
from cinderfall.runner.outcome import Findings
from cinderfall.scenario.annual import Annual
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.notes import Caveat
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.summary import DataIssue, InputFile, Summary

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "pandas", "shapely", "pyproj", "pyogrio", "rasterio", "numba")


def plain(value: Any) -> Any:
    """As JSON can hold it. NaN becomes None, and a path its name: results are passed on to others."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, Path):
        return value.absolute().name
    if isinstance(value, pd.DataFrame | pd.Series):
        return f"{type(value).__name__} (rows: {len(value):,})"
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value


def _settings(section: BaseModel, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in section:
        if isinstance(value, BaseModel):
            yield from _settings(value, f"{prefix}{name}.")
        elif isinstance(section, Annual) and isinstance(value, dict) and value:
            for period, level in value.items():
                found = _settings(level, "")
                yield from (
                    (f"{prefix}{name}.{period}.{k}".replace(".source", ""), v)
                    for k, v in found
                    if k in level.model_fields_set
                )
        elif name != "out":  # where results go does not shape them
            yield prefix + name, Path(value).name if name == "source" and _is_file(value) else value


def _is_file(value: object) -> bool:
    return isinstance(value, str) and Path(value).exists()


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def finish(run: Run, found: Findings, hazards: Mapping[str, Hazard]) -> Bundle[Summary]:
    """All that the writers need: the findings, with the layers ``data_issues`` and ``run_info``."""
    indexed = with_indices(run, found.layers)
    log, warnings = run.log, run.log.all_warnings()
    inputs: list[InputFile] = [
        {"role": role, "file": path.name, "sha256": _sha256(path)} for role, path in log.inputs
    ]
    info = {
        "format_version": FORMAT_VERSION,
        "cinderfall_version": __version__,
        "python_version": platform.python_version(),
        **{f"{library}_version": version(library) for library in _LIBRARIES},
        "ground_crs": run.ground_crs.to_string(),
        **dict(_settings(run.scenario, "settings.")),
        **{f"input.{entry['role']}.{entry['file']}": entry["sha256"] for entry in inputs},
    }
    texts = [
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in plain(list(info.values()))
    ]
    layers = {
        **indexed,
        "data_issues": point_layer(run, "data_issues", log.issues()),
        "run_info": table_layer("run_info", pd.DataFrame({"key": list(info), "value": texts})),
    }
    problems: list[DataIssue] = [
        {"layer": layer, "issue": problem.issue, "action": problem.action, "n_features": count}
        for (layer, problem), count in log.problems.items()
    ]
    summary: Summary = {
        "format_version": FORMAT_VERSION,
        "cinderfall_version": __version__,
        "title": run.scenario.title,
        **found.summary,
        "caveats": [
            {"text": text, "remedy": remedy, "count": count}
            for text, remedy, count in (found.parts for found in warnings if isinstance(found, Caveat))
        ],
        "warnings": list(warnings),
        "assumptions": list(log.assumptions),
        "data_issues": sorted(problems, key=lambda entry: (entry["layer"], entry["issue"])),
        "inputs": inputs,
    }
    files = [file for _, file in log.inputs]
    return Bundle(
        layers,
        plain(summary),
        run.ground_crs,
        run.scenario.lang,
        hazards,
        log.assumptions,
        warnings,
        log.problems,
        files,
    )
