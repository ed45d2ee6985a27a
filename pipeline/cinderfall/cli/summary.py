"""The terminal summary: the answer, the worst clusters, the warnings, and which file to open."""

from collections.abc import Mapping
from pathlib import Path

from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.legends.themes import layer_title
from cinderfall_layers.output.report.annual import annual_tables
from cinderfall_layers.output.report.answer import statements
from cinderfall_layers.output.report.measures import measure_tables
from cinderfall_layers.output.report.rankings import rankings
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Line, Table, cell_text
from cinderfall_layers.output.summary import Summary
from cinderfall_layers.registers.places import PLACE

_ROWS_SHOWN = 5
_CLUSTER_COLUMNS = {
    "n_buildings": Text("Buildings", sense="count"),
    "p_burn": Text("Burn chance"),
    "expected_burnt_m2": Text("Expected m²"),
}
_ANNUAL_COLUMNS = {"outcome": Text("What is lost"), "rate": Text("Per year"), "loss": Text("Loss per year")}
_MEASURE_COLUMNS = {
    "measure": Text("Countermeasure"),
    "cost": Text("Cost"),
    "benefit_cost_ratio": Text("B/C"),
}


def print_ranking(study: Study, table: Table, heads: Mapping[str, Text], most: int = _ROWS_SHOWN) -> None:
    """The first rows of a table of places: their number and place, then these columns under short headings."""
    number, *others = table.fields
    fields = [number, *(field for field in others if field.key in (*PLACE, *heads))]
    lines = [Line(row) for row in table.rows[:most]]
    fields = [field for field in fields if any(cell_text(study.words, field, line) for line in lines)]
    print()
    terminal.say(verbatim(table.title))
    terminal.table(
        [heads.get(field.key, field.label) for field in fields],
        [[cell_text(study.words, field, line) for field in fields] for line in lines],
        [column for column, field in enumerate(fields) if field.numeric],
    )
    print()


def _print_annual(study: Study) -> None:
    if table := dict(annual_tables(study)).get("annual"):
        print_ranking(study, table, _ANNUAL_COLUMNS, len(table.rows))
    if table := dict(measure_tables(study)).get("measures"):
        print_ranking(study, table, _MEASURE_COLUMNS)


def print_summary(bundle: Bundle[Summary], folder: Path) -> None:
    study, say = Study(bundle, terminal.words.lang), terminal.say
    if title := bundle.summary["title"]:
        say(verbatim(title), "bold")
    for number, found in enumerate(statements(study)):
        say(verbatim(f"{found.topic}: {found.sentence}"), None if number else "bold")
    for caveat in bundle.caveats:
        say(Text("Check: {caveat}", caveat=caveat), "yellow")
    if study.annual:
        _print_annual(study)
    elif len(study.worst_clusters):
        print_ranking(study, rankings(study, "clusters")["clusters"], _CLUSTER_COLUMNS)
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
