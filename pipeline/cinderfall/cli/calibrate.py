"""``cinderfall calibrate``."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cinderfall import InputError
from cinderfall.cli.options import takes_scenario
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario
    from cinderfall.studies.calibrate.calibration import Calibration


Level = Annotated[
    float, typer.Option(metavar="P", min=0.5, max=0.999, help="The probability that an interval covers.")
]


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        key = prefix + (
            name if name.isascii() and name.isidentifier() else json.dumps(name, ensure_ascii=False)
        )
        yield from _flat(value, f"{key}.") if isinstance(value, dict) else [(key, value)]


def _toml(key: str, value: Any, folder: Path) -> str:
    """A value as TOML, with a path made relative to ``folder``."""
    from cinderfall_layers.files.toml_text import toml_value

    if isinstance(value, list | tuple):
        return f"[{', '.join(_toml(key, item, folder) for item in value)}]"
    if isinstance(value, Path) or (
        key.endswith(".source") and isinstance(value, str) and os.path.exists(value)
    ):
        value = Path(value).expanduser().resolve()
        with suppress(ValueError):  # on another drive
            value = Path(os.path.relpath(value, folder.resolve()))
        value = value.as_posix()
    return toml_value(value)


def _report(scenario: "Scenario", found: "Calibration", name: str, level: float) -> None:
    """Write the given scenario with the fitted settings in it, and say what was found."""
    from cinderfall_layers.files.atomic import staged

    folder, fitted = scenario.out, found.settings()
    lines = found.evidence + [
        Text(
            "{key}: {value:.4g} ({percent:g} % interval {low:.4g} to {high:.4g})",
            key=key,
            value=estimate.value,
            percent=level * 100,
            low=estimate.low,
            high=estimate.high,
        )
        for key, estimate in found.estimates.items()
    ]
    given = dict(_flat(scenario.model_dump(exclude_unset=True, exclude={"out"})))
    settings = {"format_version": scenario.format_version} | given | fitted
    text = [f"# {terminal.words(line)}" for line in lines] + [""]
    text += [f"{key} = {_toml(key, value, folder)}" for key, value in settings.items() if value is not None]
    with staged(folder) as stage:
        (stage / f"{name}.toml").write_text("\n".join(text) + "\n", encoding="utf-8")
        if found.points is not None:
            found.points.to_csv(stage / f"{name}.csv", index=False)

    for line in lines:
        terminal.say(line)
    terminal.warn(found.warnings)
    pairs = (f"{key}={value}" for key, value in fitted.items() if value is not None)
    flags = " ".join(f'--set "{pair}"' if " " in pair else f"--set {pair}" for pair in pairs)
    file = folder / f"{name}.toml"
    terminal.say(Text("Wrote {file}, a scenario with these settings. For any other run, add:", file=file))
    print(f"  {flags}")


@takes_scenario
def ignition(
    scenario: "Scenario",
    fires: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="How many fires started among these buildings.")
    ] = None,
    locations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Or a map layer with a point for each fire.")
    ] = None,
    zones: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Or, without buildings, a table: fires, floor_area_m2, pga_g or pgv_cms."
        ),
    ] = None,
    fit: Annotated[
        str | None,
        typer.Option(metavar="pga|pgv", help="Fit a power law of this measure instead of a factor."),
    ] = None,
    prior_fires: Annotated[
        float,
        typer.Option(
            metavar="N", min=0.01, max=1e6, help="The weight of the unscaled model, in observed fires."
        ),
    ] = 1.0,
    level: Level = 0.95,
) -> None:
    """Scale or refit the ignition model to the fires of a past earthquake."""
    from cinderfall.cli.progress import progress_bar
    from cinderfall.studies.calibrate.ignition import calibrate_ignition

    if fit not in (None, "pga", "pgv"):
        raise InputError(Text("--fit cannot be {fit!r}.", fit=fit), Text("Write pga or pgv."))
    with progress_bar() as progress:
        found = calibrate_ignition(
            scenario,
            progress,
            fires=fires,
            zones=zones,
            locations=locations,
            fit=fit,
            prior_fires=prior_fires,
            level=level,
        )
    _report(scenario, found, "calibrated-ignition", level)


@takes_scenario
def burn_ratio(
    scenario: "Scenario",
    hours: Annotated[
        float, typer.Option(metavar="H", min=0.1, max=1000, help="How long each simulated fire burns.")
    ] = 6.0,
    min_buildings: Annotated[
        int, typer.Option(metavar="N", min=1, help="Cells with fewer buildings are left out.")
    ] = 30,
    level: Level = 0.95,
) -> None:
    """Refit the curve from CVF to burn ratio to fires simulated in your own town."""
    from cinderfall.cli.progress import progress_bar
    from cinderfall.studies.calibrate.burn_ratio import calibrate_burn_ratio

    with progress_bar() as progress:
        found = calibrate_burn_ratio(
            scenario, progress, hours=hours, min_buildings=min_buildings, level=level
        )
    _report(scenario, found, "calibrated-burn-ratio", level)


@takes_scenario
def spread(
    scenario: "Scenario",
    burnt: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN|FILE",
            help="The column with 1 for burnt and 0 for unburnt (default: burnt), or a map layer of what burnt.",
        ),
    ] = None,
    fires: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="In place of --buildings, a table of fires: file, wind_ms, wind_from_deg, hours.",
        ),
    ] = None,
    no_fit: Annotated[bool, typer.Option("--no-fit", help="Only score the simulation as it is set.")] = False,
) -> None:
    """Score the simulation of fire in wind on real fires, and refit it to them."""
    from cinderfall.cli.progress import progress_bar
    from cinderfall.studies.calibrate.calibration import Calibration
    from cinderfall.studies.calibrate.observed import read_fire, read_fires
    from cinderfall.studies.calibrate.spread import calibrate_spread, write_maps
    from cinderfall_layers.files.atomic import check_replaceable

    check_replaceable(scenario.out, ())
    with progress_bar() as progress:
        past = (
            read_fires(scenario, fires, burnt, progress) if fires else [read_fire(scenario, burnt, progress)]
        )
        found = calibrate_spread(scenario, past, fit=not no_fit)
    maps = write_maps(found, scenario.out, terminal.words.lang)
    header = [
        Text("Fire", sense="one"),
        Text("Method"),
        Text("AUC"),
        Text("Brier score"),
        Text("Predicted / burnt"),
    ]
    rows = [
        [row.fire, row.method, *(f"{value:.3f}" for value in vars(row.score).values())]
        for row in found.scores
    ]
    terminal.table(header, rows, (2, 3, 4))
    terminal.say(
        Text("An AUC of 0.5 is a guess and 1 is perfect. A lower Brier score is better, and 0 is perfect.")
    )
    terminal.say(
        Text(
            "Hits and misses of the simulation as set: {files}",
            files=", ".join(map(str, maps)),
        )
    )
    warnings = list(dict.fromkeys(text for fire in past for text in fire.run.log.all_warnings()))
    if no_fit:
        terminal.warn(warnings)
    else:
        _report(scenario, Calibration({}, found.evidence, warnings, found.settings), "calibrated-spread", 0)
