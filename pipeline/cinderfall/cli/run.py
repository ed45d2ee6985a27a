"""``cinderfall run`` and ``cinderfall demo``."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.options import scenario_from, takes_scenario

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario
    from cinderfall_layers.output.layer import Bundle
    from cinderfall_layers.output.summary import Summary


Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Start N Dask workers here, for a very large run.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster, on shared storage.")
]
Scratch = Annotated[Path | None, typer.Option(metavar="DIR", help="Where Dask workers keep their files.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print each stage as a line, for a log.")]


@takes_scenario
def run(
    scenario: "Scenario",
    workers: Workers = None,
    scheduler: Scheduler = None,
    scratch: Scratch = None,
    verbose: Verbose = False,
) -> None:
    """Assess buildings and facilities under one or more hazards."""
    from cinderfall.runner.pipeline import compute

    compute_and_write(compute, scenario, workers, scheduler, scratch, verbose)


def compute_and_write(
    compute: "Callable[..., Bundle[Summary]]",
    scenario: "Scenario",
    workers: int | None = None,
    scheduler: str | None = None,
    scratch: Path | None = None,
    verbose: bool = False,
) -> None:
    from cinderfall.cli.progress import progress_bar
    from cinderfall.cli.summary import print_summary
    from cinderfall.runner.assessed import check_assessed
    from cinderfall.runner.engine.distributed import open_executor
    from cinderfall_layers.output.folder import check_folder, write_folder

    check_folder(scenario.out)
    with progress_bar(verbose) as progress:
        with open_executor(workers, scheduler, scratch, scenario.out) as executor:
            bundle = compute(scenario, executor, progress)
        check_assessed(bundle)
        write_folder(bundle, scenario.out, progress)
    print_summary(bundle, scenario.out)


def sample_folder() -> Path:
    """The invented town: inside the package when installed from a wheel, else at the top of the checkout."""
    package = Path(__file__).parents[1]
    return package / "sample_gis" if (package / "sample_gis").is_dir() else package.parents[1] / "sample_gis"


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")] = Path(
        "cinderfall-demo"
    ),
) -> None:
    """Run everything on a small invented town."""
    from cinderfall.runner.pipeline import compute

    compute_and_write(compute, scenario_from(sample_folder() / "scenario.toml", {"out": out}))
