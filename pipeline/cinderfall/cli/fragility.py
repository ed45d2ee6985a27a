"""``cinderfall fragility``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall import InputError
from cinderfall.cli.options import parse_overrides, scenario_from
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, all_of

if TYPE_CHECKING:
    import pandas as pd

    from cinderfall.fragility import Curve
    from cinderfall.scenario import Scenario


_HAZARDS = "ash, snow, wind, roof_ash or pga."
_MODELS: dict[str, str] = {
    text: text
    for text in (
        Text("frames in series"),
        Text("first passage"),
        Text("lognormal"),
        Text("lognormal (Hazus)"),
    )
}
Hazard = Annotated[str, typer.Argument(metavar="HAZARD", help=_HAZARDS)]
Names = Annotated[
    list[str], typer.Argument(metavar="NAME...", help="Names from `cinderfall fragility list`.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting, such as snow.length_m=50.")
]
ScenarioFile = Annotated[
    Path | None, typer.Option("--scenario", metavar="FILE", help="Take the settings from it.")
]
OwnFile = Annotated[
    Path | None, typer.Option("--curves", metavar="FILE", help="Your own curves: CSV or NRML.")
]


def _scenario(file: Path | None, assignments: list[str] | None, own: Path | None = None) -> "Scenario":
    return scenario_from(
        file, parse_overrides({}, assignments or []) | ({"curves.source": own} if own else {})
    )


def _own_curves(scenario: "Scenario") -> dict[tuple[str, str], "Curve"]:
    from cinderfall.runner.reading.curves import load_curves

    curves, file = load_curves(scenario)
    for warning in file.warnings if file else ():
        typer.echo(terminal.words("Warning: {text}", text=warning), err=True)
    return curves


def _named(hazard: str, names: list[str], scenario: "Scenario") -> list["Curve"]:
    """The user's own curve comes before the built-in one."""
    import pandas as pd

    from cinderfall.fragility import curve
    from cinderfall.runner.reading.curves import type_keys

    own = [found for (kind, _), found in _own_curves(scenario).items() if kind == hazard]
    keys = list(type_keys(pd.Series([*(found.name for found in own), *names], dtype="str")))
    by_key = dict(zip(keys, own, strict=False))
    wanted = zip(names, keys[len(own) :], strict=True)
    return [by_key.get(key) or curve(hazard, name, scenario=scenario) for name, key in wanted]


def _write(table: "pd.DataFrame", out: Path | None) -> None:
    from cinderfall_layers.curves.table import curve_table_text, write_curve_table

    if out is None:
        typer.echo(curve_table_text(table), nl=False)
    else:
        write_curve_table(table, out)
        terminal.say(Text("Wrote {out}. Use it in a run with --set curves={out}", out=out))


def list_(
    hazard: Annotated[str | None, typer.Argument(metavar="[HAZARD]", help=_HAZARDS)] = None,
    curves: OwnFile = None,
    scenario_file: ScenarioFile = None,
    assignments: Settings = None,
) -> None:
    """Each curve, with the intensities at which 5 %, 50 % and 95 % fail."""
    from cinderfall.fragility.curves import builtin_curves, list_curves

    scenario, table = _scenario(scenario_file, assignments, curves), list_curves()
    hazards = [hazard] if hazard else [name for name in table["hazard"].unique() if name != "pga"]
    labels = table.fillna("").set_index(["hazard", "name"])[["model", "name_ko"]].T.to_dict("list")
    found = [(each, labels[each.hazard, each.name]) for each in builtin_curves(hazards, scenario)]
    found += [
        (each, [Text("your own"), ""])
        for each in _own_curves(scenario).values()
        if hazard in (None, each.hazard)
    ]
    rows = [
        [
            each.hazard,
            each.name,
            *(
                Text("never") if math.isnan(x := each.intensity_at(p)) else f"{x:.4g}"
                for p in (0.05, 0.5, 0.95)
            ),
            each.unit,
            _MODELS.get(label[0], label[0]),
            label[1],
        ]
        for each, label in found
    ]
    terminal.table(
        [
            Text("Hazard"),
            Text("Name"),
            "5 %",
            "50 %",
            "95 %",
            Text("Unit"),
            Text("Model"),
            Text("Korean name"),
        ],
        rows,
    )
    if "snow" in hazards:
        snow = scenario.snow
        terminal.say(
            Text(
                "Snow: a greenhouse {length_m:g} m long (snow.length_m), connection {connection}.",
                length_m=snow.length_m,
                connection=snow.connection,
            )
        )
    if "wind" in hazards:
        terminal.say(
            Text(
                "Wind: the mean speed at 10 m over open terrain, for a site in terrain {terrain}.",
                terrain=scenario.wind.terrain,
            )
        )
    if not hazard:
        terminal.say(Text("Hazus's curves for buildings and tanks: cinderfall fragility list pga"))
    terminal.say(Text("A tank's curve from its dimensions: cinderfall fragility tank --help"))


def table(
    hazard: Hazard,
    names: Names,
    at: Annotated[
        str | None, typer.Option(metavar="X,X...", help="Intensities, such as 100,200 or 10cm,20cm.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a curve file instead of printing.")
    ] = None,
    curves: OwnFile = None,
    scenario_file: ScenarioFile = None,
    assignments: Settings = None,
) -> None:
    """Tabulate one or more curves."""
    from cinderfall.fragility.database import tabulated_rows
    from cinderfall.studies.figures.curves import read_intensities, shared_intensities

    scenario = _scenario(scenario_file, assignments, curves)
    found = _named(hazard, names, scenario)
    x = read_intensities(at, hazard, scenario) if at else shared_intensities(found, 40)
    if out:
        if len(set(x)) < 2:
            raise InputError(
                Text("A curve file needs two or more intensities."),
                Text("Add some to --at, or leave it out."),
            )
        return _write(tabulated_rows(found, x).drop_duplicates(), out)
    points = zip(x, *(each(x) for each in found), strict=True)
    rows = [
        [f"{value:g}", *(f"{p:.4g}" for p in chances)]
        for value, *chances in points
        if at or max(chances) > 1e-9
    ]
    terminal.table([f"{hazard} ({found[0].unit})", *(each.name for each in found)], rows)


def plot(
    hazard: Hazard,
    names: Names,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .png, .svg or .pdf.")] = Path("fragility.png"),
    fits: Annotated[bool, typer.Option("--fits", help="Draw the GEV and lognormal fits too.")] = False,
    log: Annotated[
        bool, typer.Option("--log", help="A logarithmic probability axis, to see the tail.")
    ] = False,
    curves: OwnFile = None,
    scenario_file: ScenarioFile = None,
    assignments: Settings = None,
) -> None:
    """Draw one or more curves."""
    from cinderfall.studies.figures.curves import curve_figure
    from cinderfall_layers.output.figures import save_figure

    scenario = _scenario(scenario_file, assignments, curves)
    save_figure(curve_figure(_named(hazard, names, scenario), scenario.lang, fits=fits, log=log), out)
    terminal.say(Text("Wrote {file}", file=out))


def derive(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new type, as your facilities spell it.")],
    design_snow_mm: Annotated[float | None, typer.Option(help="A greenhouse's design snow depth.")] = None,
    resistance_kpa: Annotated[float | None, typer.Option(help="A shed's mean collapse load.")] = None,
    design_wind_ms: Annotated[float | None, typer.Option(help="The design wind speed.")] = None,
    length_m: Annotated[float | None, typer.Option(help="A greenhouse's length.")] = None,
    rafter_spacing_m: Annotated[float | None, typer.Option(help="The distance between its frames.")] = None,
    connection: Annotated[str | None, typer.Option(help="rigid, hinged, decaying, or 0 to 1.")] = None,
    height_m: Annotated[float | None, typer.Option(help="The height, for wind.")] = None,
    terrain: Annotated[str | None, typer.Option(metavar="A|B|C|D", help="The site's terrain.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the curves for use in a run.")
    ] = None,
    scenario_file: ScenarioFile = None,
    assignments: Settings = None,
) -> None:
    """Derive the ash, snow and wind curves of a new type from its design values."""
    from cinderfall.fragility import curve
    from cinderfall.fragility.database import fitted_rows, tabulated_rows

    sizes = {
        "snow.length_m": length_m,
        "snow.rafter_spacing_m": rafter_spacing_m,
        "snow.connection": connection,
    }
    sizes |= {"wind.height_m": height_m, "wind.terrain": terrain}
    given = [f"{key}={value}" for key, value in sizes.items() if value is not None]
    scenario = _scenario(scenario_file, [*(assignments or []), *given])
    hazards = ["ash", "snow"] * ((design_snow_mm, resistance_kpa) != (None, None)) + ["wind"] * (
        design_wind_ms is not None
    )
    if not (hazards and name.strip()):
        raise InputError(
            Text("There is nothing to derive a curve from."),
            Text(
                "Give a name, and --design-snow-mm (a greenhouse), --resistance-kpa (a shed) or --design-wind-ms."
            ),
        )
    for flags, values, needed, base in (
        (
            all_of(["--length-m, --rafter-spacing-m", "--connection"]),
            (length_m, rafter_spacing_m, connection),
            "--design-snow-mm",
            design_snow_mm,
        ),
        (all_of(["--height-m", "--terrain"]), (height_m, terrain), "--design-wind-ms", design_wind_ms),
    ):
        if base is None and any(value is not None for value in values):
            raise InputError(
                Text("{flags} have no effect without {needed}.", flags=flags, needed=needed),
                Text("Give that too, or leave them out."),
            )
    design = {
        "design_snow_mm": design_snow_mm,
        "design_wind_ms": design_wind_ms,
        "resistance_kpa": resistance_kpa,
    }
    found = [curve(hazard, name.strip(), scenario=scenario, **design) for hazard in hazards]
    fits = fitted_rows(found).drop(columns=["facility_type", "model"])
    terminal.table(
        list(fits), [[f"{v:.5g}" if isinstance(v, float) else v for v in row] for row in fits.to_numpy()]
    )
    if out:
        _write(tabulated_rows(found), out)


def export(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write here instead of printing.")
    ] = None,
    points: Annotated[
        bool, typer.Option("--points", help="Tabulate the curves instead of fitting them.")
    ] = False,
    scenario_file: ScenarioFile = None,
    assignments: Settings = None,
) -> None:
    """Export the ash, snow, wind and roof curves with GEV and lognormal fits."""
    from cinderfall.fragility.curves import builtin_curves
    from cinderfall.fragility.database import fitted_rows, tabulated_rows

    found = builtin_curves(["ash", "snow", "wind", "roof_ash"], _scenario(scenario_file, assignments))
    _write(tabulated_rows(found) if points else fitted_rows(found), out)
