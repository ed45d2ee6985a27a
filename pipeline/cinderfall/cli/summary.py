"""The terminal summary: the answer, the worst clusters, the warnings, and which file to open."""

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Column, Table

from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.report.answer import EXPOSURE, statements
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.words import printable

_CLUSTERS_SHOWN = 5
_COLUMNS = {
    "rank": "number",
    "cluster_id": "number",
    "n_buildings": "count",
    "p_burn": "chance",
    "expected_burnt_m2": "amount",
}


def _worst_clusters(study: Study) -> Table:
    words = study.words
    heads = (Column(words(f"terminal.{key}"), justify="right") for key in _COLUMNS)
    table = Table(*heads, words("terminal.place"), box=box.SIMPLE_HEAD)
    for row in study.located(study.worst_clusters[:_CLUSTERS_SHOWN]).to_dict("records"):
        cells = (words.format_field(row[key], kind) for key, kind in _COLUMNS.items())
        table.add_row(*cells, f"{row['lat']:.4f}, {row['lon']:.4f}")
    return table


def print_summary(bundle: Bundle, folder: Path) -> None:
    study, say = Study(bundle), Console(markup=False, highlight=False, emoji=False).print
    words = study.words
    if title := bundle.summary["title"]:
        say(printable(title), style="bold")
    for number, found in enumerate(statements(study)):
        say(f"{found.topic}: {found.sentence}", style=None if number else "bold")
    if len(study.worst_clusters):
        say(_worst_clusters(study))
    for layer in EXPOSURE:
        if rows := bundle.summary.get(layer):
            say(words("terminal.rows", layer=words(f"terminal.{layer}"), **rows))
    for warning in bundle.warnings:
        say(words("terminal.warning", text=words.note(warning)), style="yellow")
    say(words("terminal.open", report=folder / "report.html", project=folder / "risk.qgz"), soft_wrap=True)
