"""``cinderfall mitigate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall._numbers import readable
from cinderfall.cli.options import takes_scenario

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario
    from cinderfall_layers.output.layer import Bundle

_WORDS = {
    "plan": (
        "Fireproof {n_buildings:,} buildings ({floor_area_m2:,.0f} m² of floor) in {n_firebreaks:,} firebreaks.",
        "건물 {n_buildings:,}동(연면적 {floor_area_m2:,.0f} m²)을 내화 보강하여 연소 차단대 {n_firebreaks:,}곳을 만듭니다.",
    ),
    "effect": (
        "Expected burnt floor area falls from {0} to {1} m², by {2:.1%}.",
        "예상 소실 연면적이 {0} m²에서 {1} m²로 {2:.1%} 줄어듭니다.",
    ),
    "context": (
        "The largest cluster goes from {0:,} to {1:,} buildings. {2} m² burn where fires start, whatever the plan.",
        "가장 큰 클러스터는 {0:,}동에서 {1:,}동이 됩니다. {2} m²는 출화 건물 자체의 손실이어서 줄일 수 없습니다.",
    ),
    "columns": (
        "Firebreak|Buildings|Floor m²|Saves m²|Lat, lon",
        "차단대|건물 수|연면적 m²|감소 m²|위도, 경도",
    ),
    "warning": ("Warning: {0}", "경고: {0}"),
    "open": (
        "Read {0}, or open {1} in QGIS: the layers plan and firebreaks are in order of priority.",
        "{0} 파일을 읽거나 QGIS에서 {1} 파일을 여십시오. plan과 firebreaks 레이어는 우선순위 순입니다.",
    ),
}


def _print_plan(bundle: "Bundle", folder: Path) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from cinderfall_layers.output.report.words import Words

    words = {key: texts[bundle.lang == "ko"] for key, texts in _WORDS.items()}
    say, plan = Console(markup=False, highlight=False, emoji=False).print, bundle.summary["mitigation"]
    if plan["n_buildings"]:
        burnt = [readable(plan[when]["expected_burnt_m2"]) for when in ("before", "after")]
        largest = [plan[when]["largest_cluster"] for when in ("before", "after")]
        say(words["plan"].format(**plan), style="bold")
        say(words["effect"].format(*burnt, plan["saved_share"]), style="bold")
        say(words["context"].format(*largest, readable(plan["unavoidable_m2"])))
        table = Table(*words["columns"].split("|"), box=box.SIMPLE_HEAD)
        for row in plan["first_firebreaks"][:5]:
            areas = readable(row["floor_area_m2"]), readable(row["saved_m2"])
            place = f"{row['lat']:.5f}, {row['lon']:.5f}"
            table.add_row(str(row["firebreak_id"]), f"{row['n_buildings']:,}", *areas, place)
        say(table)
    for warning in bundle.warnings:
        say(words["warning"].format(Words(bundle.lang).note(warning)), style="yellow")
    say(words["open"].format(folder / "report.html", folder / "risk.qgz"), soft_wrap=True)


@takes_scenario
def mitigate(
    scenario: "Scenario",
    context: typer.Context,
    budget: Annotated[
        str | None, typer.Option(metavar="N|P%", help="How many buildings to fireproof. The default is 1%.")
    ] = None,
    budget_m2: Annotated[
        str | None, typer.Option(metavar="M2|P%", help="How much floor area to fireproof, instead.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Print each stage as a line, for a log.")
    ] = False,
) -> None:
    """Choose the buildings to fireproof first, for a budget.

    Without --out, the plan goes beside the scenario's results, in a folder whose name ends in -plan.
    """
    from cinderfall.cli.progress import progress_bar
    from cinderfall.runner.executor import Executor
    from cinderfall.runner.mitigation import compute_plan, with_budget
    from cinderfall_layers.output.folder import check_folder, write_folder

    scenario, folder = with_budget(scenario, budget, budget_m2), scenario.out
    if context.params["out"] is None:  # the scenario's folder is that of its ordinary run
        folder = (
            folder.with_name(f"{folder.name}-plan") if folder.name.strip(".") else folder / "cinderfall-plan"
        )
    check_folder(folder)
    with progress_bar(scenario.lang, verbose) as progress:
        bundle = compute_plan(scenario, Executor(), progress)
        write_folder(bundle, folder, progress)
    _print_plan(bundle, folder)
