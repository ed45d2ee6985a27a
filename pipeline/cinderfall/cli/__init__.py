"""The command line. Commands import the numerical libraries only when they run, so --help is quick."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated

import typer

from cinderfall import InputError, __version__
from cinderfall.cli import calibrate, compare, fragility, init, inspect, mitigate, run, tank, validate
from cinderfall_layers.errors import LayerError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    run.demo,
    run.run,
    init.init,
    inspect.inspect,
    mitigate.mitigate,
    compare.compare,
    validate.validate,
):
    app.command()(command)
fragility.app.command()(tank.tank)
app.add_typer(fragility.app, name="fragility")
app.add_typer(calibrate.app, name="calibrate")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cinderfall {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Which blocks burn after an earthquake, and which roofs, greenhouses, sheds and tanks fail."""


def main(arguments: list[str] | None = None) -> None:
    # Importing the libraries makes many objects and no garbage; collecting less often saves a fifth of the start.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page may lack a character
    # Being told to stop unwinds the run as Ctrl-C does, so that workers and scratch files are cleared away.
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        app(arguments, prog_name="cinderfall")
    except (InputError, LayerError) as error:
        place = f"{error.file}: " if error.file else ""
        print(f"Error: {place}{error.cause}\nRemedy: {error.remedy}", file=sys.stderr)
        sys.exit(2)
    finally:
        signal.signal(signal.SIGTERM, before)
