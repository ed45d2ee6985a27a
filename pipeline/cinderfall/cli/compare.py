"""``cinderfall compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall._numbers import readable

if TYPE_CHECKING:
    from cinderfall_layers.output.layer import Bundle

_N_SHOWN, _N_DIFFERENCES = 5, 20


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="The first run: its folder or its risk.gpkg.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The second run. Changes are B minus A.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the comparison.")] = Path(
        "cinderfall-compare"
    ),
    lang: Annotated[
        str | None, typer.Option(metavar="en|ko", help="The language of the results; B's if not given.")
    ] = None,
) -> None:
    """Show what changed between two runs, and where."""
    from cinderfall.runner.compare import compare_runs
    from cinderfall_layers.output.comparison import write_comparison

    bundle = compare_runs(a, b, lang)
    write_comparison(bundle, out)
    _print_comparison(bundle, out)


def _amount(value: float | None, sign: str = "") -> str:
    return "?" if value is None else readable(value, sign)


def _print_comparison(bundle: "Bundle", folder: Path) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from cinderfall.runner.changes import defined
    from cinderfall_layers.notes import Text
    from cinderfall_layers.output.legend import heading
    from cinderfall_layers.output.themes import layer_title

    summary, lang = bundle.summary, bundle.lang
    console = Console(markup=False, highlight=False, emoji=False)

    def say(en: str, ko: str, style: str | None = None) -> None:
        console.print(Text(en, ko).say(lang), style=style, soft_wrap=True)

    def show(first: str, others: list[str], rows: list[list[str]]) -> None:
        right = (Column(head, justify="right", overflow="fold") for head in others)
        table = Table(Column(first, overflow="fold"), *right, box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(*row)
        console.print(table)

    heads = ["A", "B", Text("Change", "변화").say(lang)]
    console.print(f"A: {summary['a']}    B: {summary['b']}", style="bold")
    rows = []
    for row in summary["totals"]:
        share = f"{row['change_share']:+.1%}" if row["change_share"] else ""
        amounts = (_amount(row["total_a"]), _amount(row["total_b"]), _amount(row["change"], "+"))
        rows.append([row["description"] + (" *" if row["n_unknown"] else ""), *amounts, share])
    show("", [*heads, ""], rows)
    if any(row["n_unknown"] for row in summary["totals"]):
        say(
            "* The change leaves out rows whose value is unknown.",
            "* 값을 모르는 행은 변화에서 제외했습니다.",
        )

    for name, layer in summary["layers"].items():
        title, (both, only_a, only_b) = (
            layer_title(name),
            (layer[f"n_{s}"] for s in ("both", "only_a", "only_b")),
        )
        say(
            f"{title.en}: {both:,} in both, {only_a:,} only in A, {only_b:,} only in B.",
            f"{title.ko}: 공통 {both:,}, A에만 {only_a:,}, B에만 {only_b:,}.",
        )
    for name in ("districts", "grid", "buildings", "facilities"):
        if largest := summary["layers"].get(name, {}).get("largest"):
            measure = heading(defined(name)[summary["layers"][name]["measure"]])
            say(f"\nLargest changes: {measure.en}", f"\n변화가 큰 곳: {measure.ko}", "bold")
            rows = [
                [
                    row["id"] or f"{row['lat']}, {row['lon']}",
                    _amount(row["a"]),
                    _amount(row["b"]),
                    _amount(row["change"], "+"),
                ]
                for row in largest[:_N_SHOWN]
            ]
            show(layer_title(name).say(lang), heads, rows)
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
        show(layer_title("differences").say(lang), heads[:2], rows)
        if more := len(differences) - len(rows):
            say(f"{more} more are in compare.json.", f"나머지 {more}개는 compare.json에 있습니다.")
    else:
        say("The settings and inputs are the same.", "설정과 입력이 같습니다.")
    for warning in bundle.warnings:
        say(f"Warning: {warning.en}", f"경고: {warning.ko}", "yellow")
    say(f"Open {folder / 'compare.qgz'} in QGIS.", f"QGIS에서 {folder / 'compare.qgz'} 파일을 여십시오.")
