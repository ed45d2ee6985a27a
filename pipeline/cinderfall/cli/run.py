"""``cinderfall run`` and ``cinderfall demo``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cinderfall.cli.options import takes_scenario

if TYPE_CHECKING:
    from cinderfall.scenario import Scenario


def _run_and_write(scenario: "Scenario") -> None:
    from cinderfall.cli.progress import progress_bar
    from cinderfall.cli.summary import print_summary
    from cinderfall.runner.executor import Executor
    from cinderfall.runner.pipeline import compute
    from cinderfall_layers.notes import Text
    from cinderfall_layers.output.folder import write_folder

    with progress_bar(scenario.lang) as progress:
        bundle = compute(scenario, Executor(), progress)
        progress(Text("Writing results", "결과 저장"), 0, 1)
        write_folder(bundle, scenario.out)
    print_summary(bundle, scenario.out)


@takes_scenario
def run(scenario: "Scenario") -> None:
    """Assess buildings and facilities under one or more hazards."""
    _run_and_write(scenario)


def sample_folder() -> Path:
    """The invented town: inside the package when installed from a wheel, else at the top of the checkout."""
    package = Path(__file__).parents[1]
    return package / "sample_gis" if (package / "sample_gis").is_dir() else package.parents[1] / "sample_gis"


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")] = Path(
        "cinderfall-demo"
    ),
    lang: Annotated[str, typer.Option(metavar="en|ko", help="The language of the results.")] = "en",
) -> None:
    """Run everything on a small invented town."""
    from cinderfall.runner.scenario_file import load_scenario

    _run_and_write(load_scenario(sample_folder() / "scenario.toml", {"out": out, "lang": lang}))
