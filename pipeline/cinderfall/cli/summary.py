"""The terminal summary: the answer, the worst clusters, the warnings, and which file to open."""

from pathlib import Path

from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.legends.themes import layer_title
from cinderfall_layers.output.report.answer import statements
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import Summary

_CLUSTERS_SHOWN = 5
_COLUMNS = {
    "rank": (Text("No."), "number"),
    "cluster_id": (Text("Cluster"), "number"),
    "n_buildings": (Text("Buildings", sense="count"), "count"),
    "p_burn": (Text("Burn chance"), "chance"),
    "expected_burnt_m2": (Text("Expected m²"), "amount"),
}


def _print_worst_clusters(study: Study) -> None:
    rows = [
        [
            *(study.words.format_field(row[key], kind) for key, (_, kind) in _COLUMNS.items()),
            f"{row['lat']:.4f}, {row['lon']:.4f}",
        ]
        for row in study.located(study.worst_clusters[:_CLUSTERS_SHOWN]).to_dict("records")
    ]
    print()
    terminal.table([*(head for head, _ in _COLUMNS.values()), Text("Lat, lon")], rows, range(len(_COLUMNS)))
    print()


def print_summary(bundle: Bundle[Summary], folder: Path) -> None:
    study, say = Study(bundle, terminal.words.lang), terminal.say
    if title := bundle.summary["title"]:
        say(verbatim(title), "bold")
    for number, found in enumerate(statements(study)):
        say(verbatim(f"{found.topic}: {found.sentence}"), None if number else "bold")
    for caveat in bundle.caveats:
        say(Text("Check: {caveat}", caveat=caveat), "yellow")
    if len(study.worst_clusters):
        _print_worst_clusters(study)
    for name, rows in study.rows.items():
        layer, read, left_out = layer_title(name), rows["input_rows"], rows["left_out"]
        if left_out:
            say(
                Text(
                    "{layer}: {input_rows:count} read, {left_out:count} left out (see data_issues).",
                    layer=layer,
                    input_rows=read,
                    left_out=left_out,
                )
            )
        else:
            say(Text("{layer:term}: {read:count} read, 0 left out.", layer=layer, read=read))
    terminal.warn(text for text in bundle.warnings if text not in bundle.caveats)
    say(
        Text(
            "Read {report}, or open {project} in QGIS.",
            report=folder / "report.html",
            project=folder / "risk.qgz",
        )
    )
