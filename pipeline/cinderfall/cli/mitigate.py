"""``cinderfall mitigate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.options import beside, takes_scenario
from cinderfall.cli.run import Verbose
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, verbatim

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario
    from cinderfall_layers.output.layer import Bundle
    from cinderfall_layers.output.summary import Summary

_FIREBREAK_COLUMNS = {
    "firebreak_id": Text("Firebreak"),
    "n_buildings": Text("Buildings", sense="count"),
    "floor_area_m2": Text("Floor m²"),
    "saved_m2": Text("Saves m²"),
    "saved_sim_m2": Text("Saves m²"),
    "p_jumped": Text("Jumped"),
    "cost": Text("Cost"),
    "benefit_cost_ratio": Text("B/C"),
}


def _print_plan(bundle: "Bundle[Summary]", folder: Path) -> None:
    from cinderfall.cli.summary import print_ranking
    from cinderfall_layers.output.report.answer.measures import of_a_plan
    from cinderfall_layers.output.report.answer.plan import plan
    from cinderfall_layers.output.report.rankings import rankings
    from cinderfall_layers.output.report.study import Study

    study, say = Study(bundle, terminal.words.lang), terminal.say
    for found in (*plan(study), *of_a_plan(study)):
        say(verbatim(found.sentence), "bold")
        for detail in found.details:
            say(verbatim(detail))
    for caveat in bundle.caveats:
        say(Text("Check: {caveat}", caveat=caveat), "yellow")
    if table := rankings(study, "remedies").get("firebreaks"):
        hidden = "saved_m2" if "in_wind" in bundle.summary["mitigation"] else None
        print_ranking(study, table, {key: head for key, head in _FIREBREAK_COLUMNS.items() if key != hidden})
    terminal.warn(text for text in bundle.warnings if text not in bundle.caveats)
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
    verbose: Verbose = False,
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
