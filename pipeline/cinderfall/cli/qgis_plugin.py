"""``cinderfall qgis-plugin``."""

from pathlib import Path
from typing import Annotated

import typer

from cinderfall.cli.terminal import terminal
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text


def qgis_plugin(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.zip", help="Write it for QGIS's Install from ZIP instead.")
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME|DIR", help="The QGIS profile, if not the usual one.")
    ] = None,
) -> None:
    """Install the plugin that runs Cinderfall from inside QGIS."""
    from cinderfall.qgis_plugin.packing import find_profiles, install, write_zip

    if out is not None and profile is not None:
        raise InputError(Text("Both --out and --profile are given."), Text("Keep one of them."))
    if out is not None:
        write_zip(out)
        terminal.say(Text("Wrote {file}", file=out))
        terminal.say(Text("In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP."))
        return
    for place in find_profiles(profile):
        terminal.say(Text("Installed the plugin in {folder}", folder=install(place)))
    terminal.say(Text("Start QGIS again, and choose Plugins > Cinderfall."))
