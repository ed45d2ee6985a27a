"""A commented scenario for some files."""

import os
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cinderfall.runner.inspection import inspect_file
from cinderfall.runner.layer_inspection import Inspection
from cinderfall.scenario import Scenario
from cinderfall.scenario.base import Section
from cinderfall_layers.toml_text import toml_value

_EXAMPLES = {"pga": "0.3g", "pgv": "30cm/s", "ash": "100mm", "snow": "40cm", "wind": "25m/s"}
_IN_PARTS = ("buildings", "districts")


@dataclass(frozen=True)
class Draft:
    """The scenario's text, and what the user must still settle before it runs."""

    text: str
    open_points: list[str]


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        printable, 100, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
    )


def _relative(path: Path, folder: Path) -> str:
    try:
        text = Path(os.path.relpath(path.absolute(), folder.absolute())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
    return f"./{text}" if text[0] in "~0123456789" else text  # not a home folder, nor a number with a unit


def _defaults(section: str, given: Sequence[str]) -> Iterator[str]:
    """The section's other settings, commented out. Those without a default are in the manual."""
    kind: Any = Scenario.model_fields[section].annotation
    if section == "buildings" and "within" not in given:
        yield from ("", *_comment(kind.model_fields["within"].description), '# For example: within = "11680"')
    for name, field in kind.model_fields.items():
        default = field.get_default(call_default_factory=True)
        if name not in given and default not in (None, {}) and not isinstance(default, Section):
            yield from ("", *_comment(field.description or name), f"# {name} = {toml_value(default)}")


def _section(name: str, uses: list[tuple[Path, Inspection]], folder: Path) -> Iterator[str]:
    first, sources = uses[0][1], [_relative(path, folder) for path, _ in uses]
    yield f"[{name}]"
    for path, report in uses:
        shown = [report.facts[fact] for fact in ("Product", "Format", "CRS") if fact in report.facts]
        yield from _comment(f"{path.name}: {', '.join([report.what, *shown])}")
    yield f"{first.key} = {toml_value(sources if len(sources) > 1 else sources[0])}"
    missing = {setting: reason for _, report in uses for setting, reason in report.missing.items()}
    for setting, reason in missing.items():
        yield from (*_comment(f"NEEDED: {reason}"), f'# {setting.partition(".")[2]} = ""')
    yield from _defaults(name, [first.key])


def draft_scenario(paths: Sequence[Path], folder: Path) -> Draft:
    """Paths are written relative to ``folder``, where the scenario will be."""
    sections: dict[str, list[tuple[Path, Inspection]]] = {}
    points, spare = [], []
    for path in dict.fromkeys(paths):
        reports = inspect_file(path)
        reports = [report for report in reports if f"{report.section}.unit" not in report.missing] or reports
        if (
            len(reports) > 1
            and len({report.facts.get("Values from") for report in reports}) == 1
            and "Unit" in reports[0].facts
        ):
            kinds = " or ".join(report.section for report in reports)
            points.append(f"{path.name} does not say which hazard it maps ({kinds}).")
            lines = [
                f"[{reports[0].section}]",
                f"source = {toml_value(_relative(path, folder))}",
                'unit = ""',
            ]
            spare += [
                "",
                *_comment(f"NEEDED: {points[-1]} Name the section and the unit, and remove the # signs."),
            ]
            spare += [f"# {line}" for line in lines]
            continue
        for report in reports:
            uses = sections.setdefault(report.section, [])
            if uses and report.section not in _IN_PARTS:
                points.append(f"{path.name} is not used for {report.section}, which {uses[0][0].name} gives.")
                spare += ["", *_comment(points[-1])]
            else:
                uses.append((path, report))
                points += [f"{setting}: {reason}" for setting, reason in report.missing.items()]

    lines = [
        "# Run this with: cinderfall run THIS_FILE",
        "# Paths are relative to this file. A line that starts with # is ignored; those below show defaults.",
        "format_version = 1",
        'out = "cinderfall-results"',
        'lang = "en"  # or "ko"',
        "",
        "# A hazard can also be one value for the whole area:",
        *(f'# {kind} = "{value}"' for kind, value in _EXAMPLES.items() if kind not in sections),
    ]
    for name in Scenario.model_fields:
        if name in sections:
            lines += ["", "", *_section(name, sections[name], folder)]
    if "buildings" in sections:
        lines += ["", "", "[fire]", *_defaults("fire", [])]
    if not sections.keys() & {"buildings", "facilities"}:
        points.append("There is nothing to assess yet: add buildings or facilities.")
    if not sections.keys() & _EXAMPLES.keys():
        points.append('There is no hazard yet: add a map, or a value such as pga = "0.3g".')
    return Draft("\n".join([*lines, *spare, ""]), list(dict.fromkeys(points)))
