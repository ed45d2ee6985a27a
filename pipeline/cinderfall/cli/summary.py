"""The terminal summary: the answer first, then the worst clusters, then what to know about them."""

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from cinderfall_layers.output.layer import Bundle


def _amount(value: float | None) -> str:
    return "unknown" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def print_summary(bundle: Bundle, folder: Path) -> None:
    summary, console = bundle.summary, Console(markup=False, highlight=False, emoji=False)
    say = console.print
    if summary["title"]:
        say(summary["title"], style="bold")
    if "expected_burnt_m2" in (fire := summary.get("fire", {})):
        say(
            f"Fire: {_amount(fire['expected_burnt_buildings'])} of {summary['buildings']['analysed']:,} buildings "
            f"({_amount(fire['expected_burnt_m2'])} m² of floor) are expected to burn, from "
            f"{_amount(fire['expected_ignitions'])} ignitions, with no firefighting.",
            style="bold",
        )
    if "roofs" in summary:
        say(
            f"Ash: {_amount(summary['roofs']['expected_collapses'])} roofs are expected to collapse.",
            style="bold",
        )
    for hazard, failures in summary.get("facilities", {}).get("failures", {}).items():
        expected = f"{_amount(failures['expected'])} of {failures['n_assessed']:,}"
        say(f"{hazard.title()}: {expected} facilities are expected to fail.", style="bold")
    if fire.get("worst_clusters"):
        table = Table("Cluster", "Buildings", "Burn chance", "Expected m²", "Lat, lon", box=box.SIMPLE_HEAD)
        for row in fire["worst_clusters"][:5]:
            chance = "unknown" if row["p_burn"] is None else f"{row['p_burn']:.2%}"
            place = f"{row['lat']:.4f}, {row['lon']:.4f}"
            table.add_row(
                str(row["cluster_id"]),
                f"{row['n_buildings']:,}",
                chance,
                _amount(row["expected_burnt_m2"]),
                place,
            )
        say(table)
    for layer in ("buildings", "facilities"):
        if rows := summary.get(layer):
            say(
                f"{layer.title()}: {rows['input_rows']:,} read, {rows['left_out']:,} left out (see data_issues)."
            )
    for warning in bundle.warnings:
        say(f"Warning: {warning.say(bundle.lang)}", style="yellow")
    say(f"Open {folder / 'risk.gpkg'} in QGIS.", soft_wrap=True)
