"""A commented scenario for some files."""

import os
import textwrap
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cinderfall.risk.districts import find_region
from cinderfall.scenario import Scenario
from cinderfall.scenario.base import Section
from cinderfall.studies.inspect.files import inspect_file
from cinderfall.studies.inspect.layers import Inspection
from cinderfall_layers.files.toml_text import toml_value
from cinderfall_layers.language.text import Text, any_of, listed, sentences
from cinderfall_layers.language.words import Words

_EXAMPLES = {"pga": "0.3g", "pgv": "30cm/s", "ash": "100mm", "snow": "40cm", "wind": "25m/s"}
_DESIGN = {"pga": '{ source = "kds:2400", site_class = "S1" }', "snow": '"mafra"', "wind": '"mafra"'}
_TABLE = 'ash = { 500 = "40mm", 2400 = "map.tif" }'
_COSTS = ("[costs]", "building_per_m2 = …", "[measures]", "breaker = …", "retrofit_per_m2 = …")
_IN_PARTS = ("buildings", "districts")


@dataclass(frozen=True)
class Draft:
    """The scenario's text, and what the user must still settle before it runs."""

    text: str
    open_points: list[Text]


def _comment(words: Words, text: Text) -> list[str]:
    return textwrap.wrap(
        words(text), 100, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
    )


def _needed(words: Words, reason: Text) -> list[str]:
    return _comment(words, Text("NEEDED: {reason}", reason=reason))


def _relative(path: Path, folder: Path) -> str:
    try:
        text = Path(os.path.relpath(path.absolute(), folder.absolute())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
    return f"./{text}" if text[0] in "~0123456789" else text  # not a home folder, nor a number with a unit


def _defaults(words: Words, section: str, given: Sequence[str]) -> Iterator[str]:
    """The section's other settings, commented out. Those without a default are in the manual."""
    kind: Any = Scenario.model_fields[section].annotation
    if section == "buildings" and "within" not in given:
        yield from ("", *_comment(words, Text(kind.model_fields["within"].description)))
        yield from _comment(words, Text('For example: within = "11680"'))
    for name, field in kind.model_fields.items():
        default = field.get_default(call_default_factory=True)
        if name not in given and default not in (None, {}) and not isinstance(default, Section):
            yield from ("", *_comment(words, Text(field.description)), f"# {name} = {toml_value(default)}")


def _section(words: Words, name: str, uses: list[tuple[Path, Inspection]], folder: Path) -> Iterator[str]:
    first, sources = uses[0][1], [_relative(path, folder) for path, _ in uses]
    yield f"[{name}]"
    for path, report in uses:
        shown = [report.facts[fact] for fact in ("Product", "Format", "CRS") if fact in report.facts]
        yield from _comment(words, listed([path.name, listed([report.what, *shown])], ": "))
    yield f"{first.key} = {toml_value(sources if len(sources) > 1 else sources[0])}"
    missing = {setting: reason for _, report in uses for setting, reason in report.missing.items()}
    for setting, reason in missing.items():
        yield from (*_needed(words, reason), f'# {setting.partition(".")[2]} = ""')
    yield from _defaults(words, name, [first.key])


def _hazards(words: Words, sections: Collection[str], region: str | None, by_design: bool) -> Iterator[str]:
    """The design hazards, chosen or as comments, and then examples of those that are not chosen."""
    chosen = {"pga", *["snow", "wind"] * ("facilities" in sections)} if by_design else set()
    yield from _comment(
        words, Text("Korea's design hazards. They go by the lot numbers, or else by this district:")
    )
    yield f"region = {toml_value(region)}" if region else '# region = "포항시"'
    for kind, source in _DESIGN.items():
        if kind not in sections:
            yield f"{'' if kind in chosen else '# '}{kind} = {source}"
    yield from ("", "# " + words("In place of those, a hazard can be one value for the whole area:"))
    yield from (
        f'# {kind} = "{value}"' for kind, value in _EXAMPLES.items() if kind not in {*sections, *chosen}
    )


def _per_year(words: Words, by_design: bool) -> Iterator[str]:
    yield "[annual]"
    yield from _comment(words, Text("For the risk per year, run: cinderfall annual THIS_FILE"))
    if by_design:
        yield 'pga = "kds"'
    yield from _comment(
        words,
        Text("Other hazards need several return periods, as in: {example}", example=_TABLE),
    )
    yield from (
        "",
        *_comment(words, Text("For losses in money and the worth of measures, add your own unit costs:")),
    )
    yield from (f"#   {line}" for line in _COSTS)


def draft_scenario(paths: Sequence[Path], folder: Path, words: Words, region: str | None = None) -> Draft:
    """Paths are written relative to ``folder``, where the scenario will be. It takes the language of ``words``."""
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
            kinds = any_of(report.section for report in reports)
            points.append(
                Text("{file} does not say which hazard it maps ({kinds}).", file=path.name, kinds=kinds)
            )
            lines = [
                f"[{reports[0].section}]",
                f"source = {toml_value(_relative(path, folder))}",
                'unit = ""',
            ]
            spare += [
                "",
                *_needed(
                    words,
                    sentences(points[-1], Text("Name the section and the unit, and remove the # signs.")),
                ),
            ]
            spare += [f"# {line}" for line in lines]
            continue
        for report in reports:
            uses = sections.setdefault(report.section, [])
            if uses and report.section not in _IN_PARTS:
                points.append(
                    Text(
                        "{file} is not used for {section}, which {other} gives.",
                        file=path.name,
                        section=report.section,
                        other=uses[0][0].name,
                    )
                )
                spare += ["", *_comment(words, points[-1])]
            else:
                uses.append((path, report))
                points += [listed([setting, reason], ": ") for setting, reason in report.missing.items()]

    if region is not None:
        find_region(region)
    placed = region is not None or any(
        report.in_known_district for _, report in sections.get("buildings", ())
    )
    by_design = placed and not sections.keys() & _EXAMPLES.keys()
    lines = [
        "# " + words("Run this with: cinderfall run THIS_FILE"),
        "# "
        + words(
            "Paths are relative to this file. A line that starts with # is ignored; those below show defaults."
        ),
        "format_version = 1",
        'out = "cinderfall-results"',
        f'lang = "{words.lang}"  # "en", "ko"',
        "",
        *_hazards(words, sections, region, by_design),
    ]
    for name in Scenario.model_fields:
        if name in sections:
            lines += ["", "", *_section(words, name, sections[name], folder)]
    if "buildings" in sections and "fire" not in sections:
        lines += ["", "", "[fire]", *_defaults(words, "fire", [])]
    if "annual" not in sections:
        lines += ["", "", *_per_year(words, placed and bool(sections.keys() & {"buildings", "facilities"}))]
    if not sections.keys() & {"buildings", "facilities"}:
        points.append(Text("There is nothing to assess yet: add buildings or facilities."))
    if not (by_design or sections.keys() & {"annual", *_EXAMPLES}):
        points.append(
            Text(
                'There is no hazard yet: set region and pga = "kds:2400", or add a map or a value such as pga = "0.3g".'
            )
        )
    return Draft("\n".join([*lines, *spare, ""]), list(dict.fromkeys(points)))
