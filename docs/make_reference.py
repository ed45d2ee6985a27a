"""Write settings.md and columns.md from the code: ``python docs/make_reference.py``."""

import json
import typing
from pathlib import Path

from pydantic.fields import FieldInfo

from cinderfall import Scenario
from cinderfall.columns import all_definitions
from cinderfall.scenario.base import Section
from cinderfall.scenario.hazards import HazardInput
from cinderfall.scenario.inputs import LayerInput
from cinderfall.scenario.loads import WeatherInput
from cinderfall_layers.hazards.units import UNITS
from cinderfall_layers.language.text import Text

_MADE = "<!-- Made by make_reference.py from the code. Change the code, then run it. -->\n"
_SETTINGS = """# Settings

A scenario is a TOML file with these keys. `cinderfall init FILE...` writes one for your files.

```toml
buildings = "city.shp"    # short for [buildings] source = "city.shp"
pga = "0.3g"

[fire]
tilt_deg = 70
```

Paths are relative to the scenario file. `--set fire.tilt_deg=70` sets any key from the command line,
and flags override the file. In Python, `Scenario(buildings=frame, pga="0.3g", fire={"tilt_deg": 70})`.
"""
_COLUMNS = """# Result columns

Layers are in the coordinate system of their input. A value that cannot be known is NULL, never 0, and
the columns of a hazard that was not run are absent. Buildings, facilities and districts keep their own
columns. If one has the name of a result column, in any case, or is named `fid` or `geom`, it gets `_input` added.
Every input row is in its layer, or in `data_issues` with the reason.
"""
_SHARED = {
    LayerInput: "Keys of a map layer",
    HazardInput: "Keys of a hazard",
    WeatherInput: "Keys of a station file",
}
_BOUNDS = {"gt": "over", "ge": "from", "lt": "under", "le": "up to"}


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in line) + " |\n"
        for line in lines
    )


def _choices(kind: object) -> list[str]:
    if typing.get_origin(kind) is typing.Literal:
        return [f"`{choice}`" for choice in typing.get_args(kind)]
    return [choice for part in typing.get_args(kind) for choice in _choices(part)]


def _setting(name: str, field: FieldInfo) -> list[str]:
    default = field.get_default(call_default_factory=True)
    shown = (
        "" if default in (None, {}, (), []) else f"`{json.dumps(default, default=str, ensure_ascii=False)}`"
    )
    bounds = [
        f"{word} {getattr(rule, key):g}"
        for rule in field.metadata
        for key, word in _BOUNDS.items()
        if hasattr(rule, key)
    ]
    return [f"`{name}`", shown, ", ".join(_choices(field.annotation)) or " ".join(bounds), field.description]


def _is_section(field: FieldInfo) -> bool:
    return isinstance(field.annotation, type) and issubclass(field.annotation, Section)


def _keys(section: type[Section], title: str, notes: list[str]) -> str:
    """A heading, and the keys that do not come from one of the shared tables."""
    bases = [base for base, own in _SHARED.items() if issubclass(section, base) and own != title]
    inherited = {(key, field.description) for base in bases for key, field in base.model_fields.items()}
    rows = [
        _setting(key, field)
        for key, field in section.model_fields.items()
        if not _is_section(field) and (key, field.description) not in inherited
    ]
    table = _table(["key", "default", "allowed", "meaning"], rows) if rows else ""
    return "".join(f"\n{part.rstrip()}\n" for part in (f"## {title}", " ".join(notes), table) if part)


def _sections(section: type[Section], name: str) -> str:
    shared = [title for base, title in _SHARED.items() if issubclass(section, base)]
    links = " and ".join(f"the [{title.lower()}](#{title.lower().replace(' ', '-')})" for title in shared)
    notes = [f"This section takes {links}."] if shared else []
    if name in UNITS:
        notes.append(f"Its `unit` is one of {', '.join(f'`{unit}`' for unit in UNITS[name])}.")
    page = _keys(section, f"`[{name}]`" if name else "Top level", notes)
    if not name:
        page += "".join(_keys(base, title, []) for base, title in _SHARED.items())
    for key, field in section.model_fields.items():
        if _is_section(field):
            page += _sections(field.annotation, f"{name}.{key}".strip("."))
    return page


def pages() -> dict[str, str]:
    layers: dict[str, list[list[str]]] = {
        name: [] for name in ("buildings", "clusters", "facilities", "grid", "districts")
    }
    for row in all_definitions():
        for layer in row["layers"].split():
            layers.setdefault(layer, []).append(
                [
                    f"`{row['column']}`",
                    row["unit"],
                    Text(row["label"], sense="column").say("ko"),
                    row["meaning"],
                ]
            )
    header = ["column", "unit", "Korean label", "meaning"]
    columns = "".join(f"\n## `{layer}`\n\n{_table(header, rows)}" for layer, rows in layers.items())
    return {
        "settings.md": _MADE + _SETTINGS + _sections(Scenario, ""),
        "columns.md": _MADE + _COLUMNS + columns,
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8", newline="\n")
