"""``cinderfall mitigate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.options import beside, takes_scenario
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.rounding import readable
from cinderfall_layers.language.text import Text

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario
    from cinderfall_layers.output.layer import Bundle
    from cinderfall_layers.output.summary import Summary


def _print_plan(bundle: "Bundle[Summary]", folder: Path) -> None:
    say, plan = terminal.say, bundle.summary["mitigation"]
    if plan["n_buildings"]:
        say(
            Text(
                "Fireproof {n_buildings:,} buildings ({floor_area_m2:,.0f} m² of floor) in {n_firebreaks:,} firebreaks.",
                n_buildings=plan["n_buildings"],
                floor_area_m2=plan["floor_area_m2"],
                n_firebreaks=plan["n_firebreaks"],
            ),
            "bold",
        )
        before, after = plan["before"]["expected_burnt_m2"], plan["after"]["expected_burnt_m2"]
        say(
            Text(
                "Expected burnt floor area falls from {before:readable} to {after:readable} m², by {saved_share:.1%}.",
                before=before,
                after=after,
                saved_share=plan["saved_share"],
            ),
            "bold",
        )
        before, after = plan["before"]["largest_cluster"], plan["after"]["largest_cluster"]
        say(
            Text(
                "The largest cluster goes from {before:,} to {after:,} buildings. {unavoidable_m2:readable} m² "
                "burn where fires start, whatever the plan.",
                before=before,
                after=after,
                unavoidable_m2=plan["unavoidable_m2"],
            )
        )
        header = [
            Text("Firebreak"),
            Text("Buildings", sense="count"),
            Text("Floor m²"),
            Text("Saves m²"),
            Text("Lat, lon"),
        ]
        rows = [
            [
                str(row["firebreak_id"]),
                f"{row['n_buildings']:,}",
                readable(row["floor_area_m2"]),
                readable(row["saved_m2"]),
                f"{row['lat']:.5f}, {row['lon']:.5f}",
            ]
            for row in plan["first_firebreaks"][:5]
        ]
        terminal.table(header, rows, range(4))
    terminal.warn(bundle.warnings)
    report, project = folder / "report.html", folder / "risk.qgz"
    say(
        Text(
            "Read {report}, or open {project} in QGIS: the layers plan and firebreaks are in order of priority.",
            report=report,
            project=project,
        )
    )


@takes_scenario
def mitigate(
    scenario: "Scenario",
    context: typer.Context,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="N|P%|MONEY",
            help="How many buildings to fireproof, or money such as 500,000,000KRW. The default is 1%.",
        ),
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
    from cinderfall.runner.engine.executor import Executor
    from cinderfall.studies.mitigate.budget import with_budget
    from cinderfall.studies.mitigate.plan import compute_plan
    from cinderfall_layers.output.folder import check_folder, write_folder

    scenario = with_budget(scenario, budget, budget_m2)
    folder = beside(scenario.out, "plan") if context.params["out"] is None else scenario.out
    check_folder(folder)
    with progress_bar(verbose) as progress:
        bundle = compute_plan(scenario, Executor(), progress)
        write_folder(bundle, folder, progress)
    _print_plan(bundle, folder)
