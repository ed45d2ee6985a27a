"""The answer on facilities, money and what-if changes."""

from collections.abc import Iterator

from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.labels import LOSSES, UNDER
from cinderfall_layers.output.report.study import Study


def facilities(study: Study) -> Iterator[Statement]:
    words, parts = study.words, []
    for hazard, found in study.failures.items():
        if found["n_assessed"]:
            parts.append(
                words(
                    "{expected:about} of {n_assessed:count} {under}",
                    expected=found["expected"],
                    n_assessed=found["n_assessed"],
                    under=UNDER[hazard],
                )
            )
        else:
            parts.append(words("unknown {under}, as none could be assessed", under=UNDER[hazard]))
    if parts:
        yield Statement(
            words("Facilities"),
            words("Greenhouses, sheds and tanks expected to fail: {parts}.", parts="; ".join(parts)),
        )


def costs(study: Study) -> Iterator[Statement]:
    words = study.words
    parts = [
        words("{loss:money} {currency} {cause}", loss=loss, currency=study.currency, cause=LOSSES[name])
        for name, loss in study.losses.items()
        if loss is not None
    ]
    if parts:
        sentence = words("Expected loss: {parts}.", parts="; ".join(parts))
        yield Statement(words("Money"), sentence, (words("Do not add these up."),) * (len(parts) > 1))


def what_if(study: Study) -> Iterator[Statement]:
    if changes := study.summary.get("what_if"):
        yield Statement(
            study.words("What if"),
            study.words(
                "These results assume changes to the buildings: {n_demolished:count} demolished and "
                "{n_reclassed:count} given another fire-resistance class.",
                n_demolished=changes["n_demolished"],
                n_reclassed=changes["n_reclassed"],
            ),
        )
