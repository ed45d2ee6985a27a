"""The flags that stand for scenario settings, shared by every command that takes a scenario."""

import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cinderfall import InputError
from cinderfall.cli.language import signed
from cinderfall.cli.terminal import terminal
from cinderfall_layers.files.toml_text import parse_toml, read_toml
from cinderfall_layers.language.text import Text

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario

_HAZARDS = {
    "pga": "Peak ground acceleration: a file, a value such as 0.3g, or the design earthquake kds:2400.",
    "pgv": "Peak ground velocity: a file, or a value such as 30cm/s.",
    "ash": "Ash fall: a file, or a value such as 100mm.",
    "snow": "Snow depth: a file, a value such as 40cm, or mafra for the design depth.",
    "wind": "Mean wind speed at 10 m: a file, a value such as 25m/s, or mafra for the design gust.",
}
# flag: (setting, placeholder, help)
_FLAGS = {
    "buildings": ("buildings.source", "FILE", "Building footprints."),
    "register": ("register.source", "FILE", "The register table (pyojebu) to join to the buildings."),
    "districts": ("districts.source", "FILE", "District polygons to total by."),
    "fire_districts": ("fire_districts.source", "FILE", "Fire-prevention districts, with their dates."),
    "open_spaces": ("open_spaces.source", "FILE", "Parks, rivers and other open ground."),
    "what_if": ("what_if.source", "FILE", "Demolitions, new roads or class changes to apply."),
    "facilities": ("facilities.source", "FILE", "Greenhouses, sheds and tanks."),
    "people": ("people.source", "FILE", "A population grid, or the population of each district."),
    **{kind: (f"{kind}.source", "SRC", about) for kind, about in _HAZARDS.items()},
    **{
        f"{kind}_unit": (f"{kind}.unit", "UNIT", f"The unit of --{kind}, if it states none.")
        for kind in _HAZARDS
    },
    "region": ("region", "NAME|CODE", "The district for design hazards, if there are no lot numbers."),
    "out": ("out", "DIR", "The folder for the results."),
}


def parse_overrides(flags: dict[str, str | None], assignments: list[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {_FLAGS[flag][0]: value for flag, value in flags.items() if value is not None}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(
                Text("--set {assignment} has no value.", assignment=assignment),
                Text("Write it as in --set fire.tilt_deg=70."),
            )
        blank = "" if ".columns." in key else None  # shells drop the quotation marks of ""
        overrides[key] = text or blank  # the scenario reads numbers and switches from text
        if text[:1] + text[-1:] in ("[]", "{}", '""', "''"):
            try:
                overrides[key] = parse_toml(f"value = {text}")["value"]
            except ValueError as error:
                raise InputError(
                    Text("--set {assignment} is not valid: {error}.", assignment=assignment, error=error),
                    Text("Write it as in TOML."),
                ) from error
    return overrides


def scenario_from(file: Path | None, overrides: dict[str, Any]) -> "Scenario":
    """The scenario, with --lang in it. The terminal takes its language first, for any fault in the rest."""
    from cinderfall.runner.scenario_file import load_scenario

    if file is not None:
        with suppress(InputError):  # loading says what is wrong
            terminal.follow({key.lower(): value for key, value in read_toml(file).items()}.get("lang"))
    terminal.follow(overrides.get("lang"))
    return load_scenario(file, overrides | ({"lang": terminal.asked} if terminal.asked else {}))


def beside(folder: Path, study: str) -> Path:
    """Where a study goes if --out is not given, since the scenario's folder is that of its ordinary run."""
    return (
        folder.with_name(f"{folder.name}-{study}")
        if folder.name.strip(".")
        else folder / f"cinderfall-{study}"
    )


def takes_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the scenario file, the flags and --set. Its first argument receives the ``Scenario``."""

    @functools.wraps(command)
    def wrapper(scenario_file: Path | None, assignments: list[str] | None, **options: Any) -> None:
        assignments = [*(assignments or []), *["simulation.enabled=true"] * options.pop("simulate")]
        flags = {flag: options.pop(flag) for flag in _FLAGS}
        command(scenario_from(scenario_file, parse_overrides(flags, assignments)), **options)

    kinds: dict[str, Any] = {
        "scenario_file": Annotated[
            Path | None, typer.Argument(metavar="SCENARIO.toml", help="Flags override it.")
        ],
        **{
            flag: Annotated[
                str | None, typer.Option("--" + flag.replace("_", "-"), metavar=metavar, help=text)
            ]
            for flag, (_, metavar, text) in _FLAGS.items()
        },
        "assignments": Annotated[
            list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Any setting; may be repeated.")
        ],
    }
    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in kinds.items()]
    switch = typer.Option("--simulate", help="Also simulate fire in wind, with firebrands.")
    shared.insert(
        -1, inspect.Parameter("simulate", keyword, default=False, annotation=Annotated[bool, switch])
    )
    own = [p.replace(kind=keyword) for p in inspect.signature(command).parameters.values()][1:]
    return signed(wrapper, shared + own)
