"""Which hazards a study of risk per year has, and where each one's levels come from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cinderfall.risk.design import RISK_FACTORS
from cinderfall.runner.context import Run
from cinderfall.runner.hazards.sampling import COLUMNS
from cinderfall.scenario import Scenario
from cinderfall.scenario.annual import WHOLE
from cinderfall.scenario.hazards import OWN_COLUMN, design_source
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.hazards.site_curves import has_site_curves
from cinderfall_layers.hazards.sources import is_constant
from cinderfall_layers.language.text import Text, all_of
from cinderfall_layers.observations.weather import is_station_file

Levels = Mapping[float | None, dict[str, Any]]
"""The settings that differ from the hazard's own section, by return period. None stands for all periods."""
KDS_LEVELS: Levels = {float(period): {"source": f"kds:{period}"} for period in RISK_FACTORS}
_EXAMPLES = {
    "pga": '500 = "0.11g", 2400 = "0.22g"',
    "pgv": '500 = "10cm/s", 2400 = "20cm/s"',
    "ash": '500 = "40mm", 2400 = "80mm"',
    "snow": '30 = "40cm", 100 = "52cm"',
    "wind": '30 = "22m/s", 100 = "26m/s"',
}


def one_level(kind: str, file: object = None) -> InputError:
    remedy = Text(
        "List at least two under [annual.{kind}], as in {example}, or give an OpenQuake file. With no hazard "
        "given, the design earthquakes are used.",
        kind=kind,
        example=_EXAMPLES[kind],
    )
    if kind == "ash":
        remedy = Text("List at least two under [annual.ash], as in {example}.", example=_EXAMPLES[kind])
    elif kind in ("snow", "wind"):
        remedy = Text(
            "List at least two under [annual.{kind}], as in {example}, or give a KMA station's long record.",
            kind=kind,
            example=_EXAMPLES[kind],
        )
    cause = Text(
        "{kind:term} is given at one return period only, and that makes no risk per year.", kind=kind
    )
    return InputError(cause, remedy, file)


def _is_file(source: object) -> bool:
    named = isinstance(source, str | Path) and source != OWN_COLUMN
    return named and not (is_constant(source) or design_source(source))


def record_files(source: str | Path) -> list[Path]:
    """A station file, or those in a folder, since KMA hands out a long record in parts."""
    path = Path(source).expanduser()
    return [
        file.absolute()
        for file in (sorted(path.iterdir()) if path.is_dir() else [path])
        if is_station_file(file)
    ]


def _whole(kind: str, settings: dict[str, Any]) -> Levels | None:
    """The levels of a source that holds every return period; None for one of a single event."""
    source = settings["source"]
    if kind == "pga" and design_source(source) == ("kds", None):
        return KDS_LEVELS
    if not _is_file(source):
        return None
    if kind in ("snow", "wind") and record_files(source):
        return {None: settings}
    return (
        {None: settings} if has_site_curves(existing_file(str(source))) and kind in ("pga", "pgv") else None
    )


def _listed(scenario: Scenario, kind: str) -> Levels | None:
    table = {
        key: level.model_dump(exclude_unset=True) for key, level in getattr(scenario.annual, kind).items()
    }
    for key, settings in table.items():
        if settings.get("source") is None:
            raise InputError(
                Text("annual.{kind}.{key} has no source.", kind=kind, key=key),
                Text("Give a file or a value, or remove the line."),
            )
        if key != WHOLE and _is_file(settings["source"]):
            existing_file(str(settings["source"]))
    if WHOLE in table and (whole := _whole(kind, table[WHOLE])):
        return whole
    if len(table) == 1:
        raise one_level(kind)
    return {float(key): table[key] for key in sorted(table, key=float)} or None


def hazard_levels(run: Run, events_too: bool = False) -> dict[str, Levels]:
    """By kind: its table under ``[annual]``, else its own source if that holds every period. Failing all, KDS.

    A hazard of one event has no place here, unless the study is about such ``events_too``.
    """
    scenario, found, events = run.scenario, {}, []
    for kind in COLUMNS:
        source = getattr(scenario, kind).source
        if levels := _listed(scenario, kind) or (source is not None and _whole(kind, {"source": source})):
            found[kind] = levels
        elif source is not None:
            events.append(kind)
    if scenario.earthquake.magnitude is not None and not {*found, *events} & {"pga", "pgv"}:
        events.append("pga")
    if events and not events_too:
        if not found:
            raise one_level(events[0])
        run.log.caveat(
            Text(
                "Left out, because one event makes no risk per year: {kinds}.",
                kinds=all_of(Text("{kind:term}", kind=kind) for kind in events),
            ),
            Text("List its return periods under [annual]."),
            len(events),
        )
    return found or {"pga": KDS_LEVELS}
