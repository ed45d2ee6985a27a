"""``cinderfall compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.rounding import readable
from cinderfall_layers.language.text import Text, verbatim

if TYPE_CHECKING:
    from cinderfall_layers.output.layer import Bundle

_N_SHOWN, _N_DIFFERENCES = 5, 20


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="The first run: its folder or its risk.gpkg.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The second run. Changes are B minus A.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the comparison.")] = Path(
        "cinderfall-compare"
    ),
) -> None:
    """Show what changed between two runs, and where."""
    from cinderfall.studies.compare.comparison import compare_runs
    from cinderfall_layers.output.comparison import write_comparison

    bundle = compare_runs(a, b, terminal.asked)
    if bundle.lang != "en":  # B's, which is English also where nobody chose it
        terminal.follow(bundle.lang)
    write_comparison(bundle, out)
    _print_comparison(bundle, out)


def _amount(value: float | None, sign: str = "") -> str:
    return "?" if value is None else readable(value, sign)


def _print_table(first: str, others: list[str], rows: list[list[str]]) -> None:
    terminal.table([first, *others], rows, range(1, len(others) + 1))
    print()


def _print_comparison(bundle: "Bundle", folder: Path) -> None:
    from cinderfall.runner.layers import defined
    from cinderfall.studies.compare.changes import TOTALS
    from cinderfall_layers.output.legends.legend import heading
    from cinderfall_layers.output.legends.themes import layer_title

    summary, say, heads = bundle.summary, terminal.say, ["A", "B", Text("Change")]
    say(verbatim(f"A: {summary['a']}    B: {summary['b']}"), "bold")
    rows = []
    for row in summary["totals"]:
        share = f"{row['change_share']:+.1%}" if row["change_share"] else ""
        amounts = (_amount(row["total_a"]), _amount(row["total_b"]), _amount(row["change"], "+"))
        label = terminal.words(TOTALS[row["layer"]][row["measure"]])
        rows.append([label + (" *" if row["n_unknown"] else ""), *amounts, share])
    _print_table("", [*heads, ""], rows)
    if any(row["n_unknown"] for row in summary["totals"]):
        say(Text("* The change leaves out rows whose value is unknown."))

    for name, layer in summary["layers"].items():
        title = layer_title(name)
        both, only_a, only_b = (layer[f"n_{side}"] for side in ("both", "only_a", "only_b"))
        say(
            Text(
                "{title}: {both:,} in both, {only_a:,} only in A, {only_b:,} only in B.",
                title=title,
                both=both,
                only_a=only_a,
                only_b=only_b,
            )
        )
    print()
    for name in ("districts", "grid", "buildings", "facilities"):
        if largest := summary["layers"].get(name, {}).get("largest"):
            measure = heading(defined(name)[summary["layers"][name]["measure"]])
            say(Text("Largest changes: {measure}", measure=measure), "bold")
            rows = [
                [
                    row["id"] or f"{row['lat']}, {row['lon']}",
                    _amount(row["a"]),
                    _amount(row["b"]),
                    _amount(row["change"], "+"),
                ]
                for row in largest[:_N_SHOWN]
            ]
            _print_table(layer_title(name), heads, rows)
            break

    if differences := summary["differences"]:
        rows = [
            [
                row["key"],
                *(
                    (row[side] or "-")[: 12 if row["key"].startswith("input.") else 80]
                    for side in ("value_a", "value_b")
                ),
            ]
            for row in differences[:_N_DIFFERENCES]
        ]
        _print_table(layer_title("differences"), heads[:2], rows)
        if more := len(differences) - len(rows):
            say(Text("{more} more are in compare.json.", more=more))
    else:
        say(Text("The settings and inputs are the same."))
    terminal.warn(bundle.warnings)
    project = folder / "compare.qgz"
    say(Text("Open {project} in QGIS.", project=project))
