"""The answer on what measures are worth. A ratio under 1 is said as plainly as one over it."""

from collections.abc import Iterator

from cinderfall_layers.language.text import Text, all_of, listed, sentences
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.labels import MEASURES
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import MeasureTotals


def _verdict(study: Study, found: MeasureTotals) -> Iterator[Text]:
    if (ratio := found["benefit_cost_ratio"]) is None:
        yield Text("Its benefit in money is unknown.")
        return
    yield Text(
        "It prevents losses worth {benefit:money} {currency} today.",
        benefit=found["benefit"],
        currency=study.currency,
    )
    if ratio >= 1:
        yield Text("The benefit-cost ratio is {ratio:ratio}: it pays for itself.", ratio=ratio)
        return
    yield Text(
        "The benefit-cost ratio is {ratio:ratio}: it does not pay for itself in property saved.", ratio=ratio
    )
    if (paying := found["paying"])["n_assets"]:
        yield Text(
            "It does for the best {n:count}, which {n:costs|cost} {cost:money} {currency}.",
            n=paying["n_assets"],
            cost=paying["cost"],
            currency=study.currency,
        )


def _saved(name: str, found: MeasureTotals, years: int) -> Iterator[Text]:
    parts = [
        Text("{n:rate} greenhouses", n=found["buildings_saved"])
        if name == "greenhouse"
        else Text("{n:rate} buildings", n=found["buildings_saved"])
    ] * (found["buildings_saved"] is not None)
    if found["homes_saved"] is not None:
        parts += [
            Text("{n:rate} homes", n=found["homes_saved"]),
            Text("{n:rate} lives", n=found["lives_saved"]),
        ]
    if parts:
        yield Text(
            "In {years} years it is expected to save {parts}.",
            years=years,
            parts=all_of([listed(parts[:-1]), parts[-1]] if parts[1:] else parts),
        )


def _worth(study: Study, name: str) -> str:
    appraisal = study.summary["measures"]
    found = appraisal["totals"][name]
    if not found["n_assets"]:
        return study.words("Nothing was found that this measure would help, or that fits the budget.")
    n = found["n_buildings"]
    work = Text(
        "For {assets} it costs {cost:money} {currency}.",
        assets=Text("{n:count} {n:greenhouse|greenhouses}", n=n)
        if name == "greenhouse"
        else Text("{n:count} {n:building|buildings}", n=n),
        cost=found["cost"],
        currency=study.currency,
    )
    return study.words(sentences(work, *_verdict(study, found), *_saved(name, found, appraisal["years"])))


def of_a_plan(study: Study) -> Iterator[Statement]:
    if "measures" in study.summary and study.knows("firebreaks", "cost"):
        yield Statement(study.words("Benefit and cost"), _worth(study, "fireproofing"))


def measures(study: Study) -> Iterator[Statement]:
    """The best ratio first."""
    if study.annual and "measures" in study.summary:
        totals = study.summary["measures"]["totals"]
        for name in sorted(totals, key=lambda name: -(totals[name]["benefit_cost_ratio"] or 0)):
            yield Statement(study.words(MEASURES[name]), _worth(study, name))
