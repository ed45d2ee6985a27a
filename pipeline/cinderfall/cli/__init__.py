"""The command line. Commands import the numerical libraries only when they run, so --help is quick."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from cinderfall import __version__
from cinderfall.cli import (
    annual,
    calibrate,
    compare,
    fragility,
    init,
    inspect,
    mitigate,
    qgis_plugin,
    run,
    tank,
    validate,
)
from cinderfall.cli.language import asked_language, translate_help, usage_error, with_lang
from cinderfall.cli.terminal import terminal
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.interrupts import stoppable

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": run.demo,
    "run": run.run,
    "annual": annual.annual,
    "init": init.init,
    "inspect": inspect.inspect,
    "mitigate": mitigate.mitigate,
    "compare": compare.compare,
    "qgis-plugin": qgis_plugin.qgis_plugin,
    "validate": validate.validate,
    "fragility list": fragility.list_,
    "fragility table": fragility.table,
    "fragility plot": fragility.plot,
    "fragility derive": fragility.derive,
    "fragility export": fragility.export,
    "fragility tank": tank.tank,
    "calibrate ignition": calibrate.ignition,
    "calibrate burn-ratio": calibrate.burn_ratio,
    "calibrate spread": calibrate.spread,
}
_GROUPS = {
    "fragility": "List, tabulate, plot, derive and export curves.",
    "calibrate": "Fit the fire models to local fires and to your own town.",
}


def _register() -> None:
    groups = {"": app}
    for name, about in _GROUPS.items():
        groups[name] = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
        app.add_typer(groups[name], name=name, help=about, callback=with_lang(lambda: None))
    for path, command in _COMMANDS.items():
        group, _, name = path.rpartition(" ")
        groups[group].command(name)(with_lang(command))


_register()


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cinderfall {__version__}")
        raise typer.Exit


@app.callback()
@with_lang
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Which blocks burn after an earthquake, and which roofs, greenhouses, sheds and tanks fail."""


def _dispatch(arguments: list[str]) -> int:
    terminal.start(asked_language(arguments))
    translate_help(command := typer.main.get_command(app))
    try:
        return command.main(arguments, "cinderfall", standalone_mode=False) or 0
    except Exception as error:
        fault: Any = error
        if not hasattr(fault, "format_message"):  # the library's class for these has moved between versions
            raise
        if terminal.words.lang == "en" or "\n" in fault.format_message():  # the second is help
            fault.show()
            return fault.exit_code
        context = getattr(fault, "ctx", None)
        raise usage_error(fault.format_message(), context.command_path if context else "cinderfall") from None


def main(arguments: list[str] | None = None) -> None:
    # Importing the libraries makes many objects and no garbage; collecting less often saves a fifth of the start.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page may lack a character
    try:
        with stoppable():
            sys.exit(_dispatch(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        terminal.refuse(error)
        sys.exit(2)
