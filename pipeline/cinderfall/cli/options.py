"""The flags that stand for scenario settings, shared by every command that takes a scenario."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from cinderfall import InputError
from cinderfall_layers.toml_text import parse_toml

_HAZARDS = {
    "pga": ("Peak ground acceleration", "0.3g"),
    "pgv": ("Peak ground velocity", "30cm/s"),
    "ash": ("Ash fall", "100mm"),
    "snow": ("Snow depth", "40cm"),
    "wind": ("Mean wind speed at 10 m", "25m/s"),
}
# flag: (setting, placeholder, help)
_FLAGS = {
    "buildings": ("buildings.source", "FILE", "Building footprints."),
    "register": ("register.source", "FILE", "The register table (pyojebu) to join to the buildings."),
    "districts": ("districts.source", "FILE", "District polygons to total by."),
    "open_spaces": ("open_spaces.source", "FILE", "Parks, rivers and other open ground."),
    "what_if": ("what_if.source", "FILE", "Demolitions, new roads or class changes to apply."),
    "facilities": ("facilities.source", "FILE", "Greenhouses, sheds and tanks."),
    **{
        kind: (f"{kind}.source", "SRC", f"{title}: a file, or a value such as {example}.")
        for kind, (title, example) in _HAZARDS.items()
    },
    **{
        f"{kind}_unit": (f"{kind}.unit", "UNIT", f"The unit of --{kind}, if it states none.")
        for kind in _HAZARDS
    },
    "out": ("out", "DIR", "The folder for the results."),
    "lang": ("lang", "en|ko", "The language of the results."),
}


def parse_overrides(flags: dict[str, str | None], assignments: list[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {_FLAGS[flag][0]: value for flag, value in flags.items() if value is not None}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment} has no value.", "Write it as in --set fire.tilt_deg=70.")
        blank = "" if ".columns." in key else None  # shells drop the quotation marks of ""
        overrides[key] = text or blank  # the scenario reads numbers and switches from text
        if text[:1] + text[-1:] in ("[]", "{}", '""', "''"):
            try:
                overrides[key] = parse_toml(f"value = {text}")["value"]
            except ValueError as error:
                raise InputError(
                    f"--set {assignment} is not valid: {error}.", "Write it as in TOML."
                ) from error
    return overrides


def takes_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the scenario file, the flags and --set. Its first argument receives the ``Scenario``."""

    @functools.wraps(command)
    def wrapper(scenario_file: Path | None, assignments: list[str] | None, **options: Any) -> None:
        from cinderfall.runner.scenario_file import load_scenario

        flags = {flag: options.pop(flag) for flag in _FLAGS}
        command(load_scenario(scenario_file, parse_overrides(flags, assignments or [])), **options)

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
    own = [p.replace(kind=keyword) for p in inspect.signature(command).parameters.values()][1:]
    wrapper.__signature__ = inspect.Signature(shared + own)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in shared + own}
    return wrapper
