"""The answer in plain words. The report's first page, the workbook, the terminal and notebooks all give it.

Each topic has a module, and a place in ``_TOPICS`` and perhaps in ``_CAUTIONS``.
"""

from cinderfall_layers.output.report.answer import annual, damage, fire, measures, others, people, plan
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.study import Study

_TOPICS = (
    plan.plan,
    measures.of_a_plan,
    annual.risk,
    fire.fire,
    fire.wind,
    damage.shaking,
    people.people,
    damage.ash,
    others.facilities,
    others.costs,
    annual.money,
    measures.measures,
    others.what_if,
)
_CAUTIONS = (
    fire.fire_cautions,
    fire.wind_cautions,
    damage.shaking_cautions,
    annual.annual_cautions,
)


def statements(study: Study) -> list[Statement]:
    """The most important first. There is always one."""
    found = [statement for topic in _TOPICS for statement in topic(study)]
    return found or [
        Statement(
            study.words("Result"),
            study.words("No loss was estimated: none of the hazards given acts on what was assessed."),
        )
    ]


def cautions(study: Study) -> list[str]:
    """What a reader of the first page alone must know."""
    words, summary = study.words, study.summary
    said = [
        words("These are screening estimates of long-run averages. Use them to compare places and measures.")
        if study.annual
        else words(
            "These are screening estimates for one scenario. Use them to choose where to look first, not to "
            "judge a single building or to forecast a loss."
        ),
        *(caution for topic in _CAUTIONS for caution in topic(study)),
    ]
    ranges = [study.ranges(kind) for kind in summary.get("hazards", {})]
    for name in study.rows:
        if n := max((found[name]["n_no_hazard"] for found in ranges if name in found), default=0):
            said.append(
                words(
                    "A hazard map has no value at {n:count} {n:building|buildings}, so the true totals may be higher.",
                    n=n,
                )
                if name == "buildings"
                else words(
                    "A hazard map has no value at {n:count} {n:facility|facilities}, so the true totals may be higher.",
                    n=n,
                )
            )
    if study.bundle.warnings:
        said.append(
            words(
                "See {n:the warning|the warnings} under “What was assumed or left out”.",
                n=len(study.bundle.warnings),
            )
        )
    return said
