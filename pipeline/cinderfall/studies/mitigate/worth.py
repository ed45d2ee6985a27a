"""What a plan's firebreaks cost, and what they are worth over all return periods."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.hazards.design import NoDistrict
from cinderfall.runner.log import Log
from cinderfall.studies.annual.appraisal import SAVED, appraised, summarise_measures
from cinderfall.studies.annual.measures import firebreaks
from cinderfall.studies.annual.outcomes import Town
from cinderfall.studies.annual.sources import KDS_LEVELS, hazard_levels
from cinderfall.studies.annual.survey import open_events, survey
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import Summary


def plan_worth(run: Run, before: Layout, rank: np.ndarray) -> tuple[pd.DataFrame, Summary]:
    """Columns for the firebreaks, and the summary's ``measures``. Nothing without a unit cost.

    The plan's one earthquake has no likelihood, so the benefit comes from ``annual``, or else from the KDS levels.
    """
    if (price := run.scenario.measures.fireproofing_per_m2) is None:
        return pd.DataFrame(), {}
    aside = replace(run, log=Log(inputs=run.log.inputs))
    shaking = {k: v for k, v in hazard_levels(aside, events_too=True).items() if k in ("pga", "pgv")}
    town = Town(aside, before, None)
    measure, saved = firebreaks(town, price, rank), dict[str, np.ndarray]()
    try:
        events = open_events(aside, shaking or {"pga": KDS_LEVELS}, {"buildings": before.buildings})
        risk = survey(town, events, [measure])
    except NoDistrict as error:
        cause = Text("The plan's benefit is unknown, because nothing says how often earthquakes come.")
        run.log.caveat(cause, error.remedy, 1)
    else:
        saved = risk.saved[measure.name]
        run.log.assume(
            Text(
                "The plan's benefit is summed over the return periods of {source}, as “cinderfall annual” does it. It "
                "follows the cluster method, in which no fire jumps a firebreak.",
                source=risk.hazards["quake"]["source"],
            )
        )
    assets = appraised(run, measure, saved)
    columns = assets.filter(items=["cost", "benefit", "benefit_cost_ratio", *SAVED])
    return columns, {"measures": summarise_measures(run, {measure.name: assets})}
