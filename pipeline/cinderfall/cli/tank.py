"""``cinderfall fragility tank``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall import InputError
from cinderfall.cli.options import parse_overrides, scenario_from
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, listed

if TYPE_CHECKING:
    from cinderfall.fragility.tanks import TankCurves, TankModel


def _print_results(model: "TankModel", curves: "TankCurves", synthetic: bool, pga_g: float) -> None:
    from cinderfall.runner.facilities.tank_study import CLASS_NAMES

    terminal.say(Text("Tank {tank}", tank=model.tank))
    facts = [
        Text("First mode {frequency:.2f} Hz", frequency=model.frequencies_hz[0]),
        *(Text("sloshing period {period:.2f} s", period=period) for period in model.sloshing_periods_s[:1]),
        Text("stress at rest {stress:.0f} MPa", stress=model.static_stress_mpa.max()),
    ]
    terminal.say(listed(facts, "; "))
    n = len(curves.av_classes)
    terminal.say(Text("Records: {n}, all synthetic", n=n) if synthetic else Text("Records: {n}", n=n))
    rows = [
        [
            CLASS_NAMES[name],
            str(curves.av_classes.count(name) or n),
            *(f"{value:.3f}" for value in curves.lognormal(name)),
            f"{curves.p_fail(pga_g, name):.4f}",
        ]
        for name in (*curves.classes, "mean")
    ]
    header = [
        Text("Class of records"),
        Text("Records", sense="fact"),
        Text("Median (g)"),
        Text("Dispersion"),
        Text("P at {pga_g:g} g", pga_g=pga_g),
    ]
    print()
    terminal.table(header, rows, range(1, 5))


def tank(
    diameter_m: Annotated[float, typer.Option(metavar="M", help="The tank's diameter.")],
    height_m: Annotated[float, typer.Option(metavar="M", help="The height of its wall.")],
    wall_thickness_mm: Annotated[
        str,
        typer.Option(metavar="MM", help='One thickness, or each course\'s from the bottom up: "14 12 10 8".'),
    ],
    fill_height_m: Annotated[
        float | None, typer.Option(metavar="M", help="The depth of liquid; by default 90 % of the height.")
    ] = None,
    liquid_density: Annotated[
        float | None, typer.Option(metavar="KG/M3", help="By default 680, which is gasoline.")
    ] = None,
    records: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Strong-motion records; by default synthetic ones.")
    ] = None,
    pga_g: Annotated[float, typer.Option(metavar="G", help="The PGA at which the stress is drawn.")] = 0.4,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="A .png, .svg or .pdf figure, or a .csv table; may be repeated. By default tank.png.",
        ),
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the [tanks] settings from it.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting, such as tanks.yield_mpa=355."),
    ] = None,
) -> None:
    """Plot one tank's fragility curves and its stress up the wall."""
    from cinderfall.fragility.tanks import Tank, TankModel
    from cinderfall.runner.context import quietly
    from cinderfall.runner.engine.executor import Executor
    from cinderfall.runner.facilities.tank_rows import parse_courses
    from cinderfall.runner.facilities.tank_study import TankStudy
    from cinderfall.runner.log import Log
    from cinderfall.studies.figures.tank import curve_table, tank_figure
    from cinderfall_layers.output.figures import save_figure

    overrides = parse_overrides({}, assignments or []) | ({"tanks.records": records} if records else {})
    settings, log = scenario_from(scenario, overrides), Log()
    given = settings.tanks
    if not (courses := parse_courses(wall_thickness_mm)):
        raise InputError(
            Text("--wall-thickness-mm cannot be {wall_thickness_mm!r}.", wall_thickness_mm=wall_thickness_mm),
            Text('Give one number, or the courses from the thickest at the bottom up, as in "14 12 10 8".'),
        )
    if not 0 <= pga_g <= 10:
        raise InputError(
            Text("--pga-g cannot be {pga_g:g}.", pga_g=pga_g), Text("Give it in g, from 0 to 10.")
        )
    depth_m = height_m * given.default_fill_ratio if fill_height_m is None else fill_height_m
    density = given.default_liquid_density if liquid_density is None else liquid_density
    design = Tank(diameter_m, height_m, depth_m, courses, density)
    study = TankStudy.of(given, log)
    if isinstance(curves := study.curves([design], Executor(), quietly)[design], InputError):
        raise curves
    model, table = TankModel(design, study.analysis), curve_table(curves, given.hazus_damage_state)
    _print_results(model, curves, study.synthetic, pga_g)
    terminal.warn(log.warnings)
    for path in out or [Path("tank.png")]:
        if path.suffix.lower() == ".csv":
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                table.to_csv(path, float_format="%.6g")
            except OSError as error:
                cause = Text("The table could not be written ({error}).", error=error)
                raise InputError(
                    cause, Text("Close it in other programs, or choose another name."), path
                ) from error
        else:
            save_figure(tank_figure(model, study.records, curves, table, pga_g, settings.lang), path)
        terminal.say(Text("Wrote {file}", file=path))
