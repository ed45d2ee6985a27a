"""``cinderfall annual``."""

from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.options import beside, takes_scenario
from cinderfall.cli.run import Scheduler, Scratch, Verbose, Workers, compute_and_write

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario


@takes_scenario
def annual(
    scenario: "Scenario",
    context: typer.Context,
    budget: Annotated[
        str | None,
        typer.Option(metavar="N|P%|MONEY", help="The budget for fireproofing, if that measure has a cost."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    scratch: Scratch = None,
    verbose: Verbose = False,
) -> None:
    """Give the risk per year, and what measures are worth.

    With no hazard given, it uses Korea's design earthquakes. Without --out, the results go beside the scenario's,
    in a folder whose name ends in -annual.
    """
    from cinderfall.studies.annual.study import compute_annual
    from cinderfall.studies.mitigate.budget import check_budget, with_budget

    scenario = with_budget(scenario, budget, None)
    if budget is not None:
        check_budget(scenario)
    if context.params["out"] is None:
        scenario = scenario.model_copy(update={"out": beside(scenario.out, "annual")})
    compute_and_write(compute_annual, scenario, workers, scheduler, scratch, verbose)
