"""The answer on a fireproofing plan."""

from collections.abc import Iterator

from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.wind import plan_in_wind


def plan(study: Study) -> Iterator[Statement]:
    words, found = study.words, study.summary.get("mitigation")
    if not found:
        return
    if not found["n_buildings"]:
        yield Statement(
            words("Plan"),
            words("No fireproofing was found that fits the budget and reduces the expected loss."),
        )
        return
    before, after = found["before"], found["after"]
    sentence = words(
        "Fireproofing {n_buildings:count} {n_buildings:building|buildings} would remove {share:share} of the fire "
        "loss that can be avoided, and save about {saved:about} of the {lost:about} buildings expected to be lost.",
        n_buildings=found["n_buildings"],
        share=found["saved_share_of_avoidable"],
        saved=found["saved_buildings"],
        lost=before["expected_lost_buildings"],
    )
    details = [
        words(
            "The work covers {floor_area_m2:about} m² of floor and makes {n_firebreaks:count} "
            "{n_firebreaks:firebreak|firebreaks}, numbered on the map in order of priority.",
            floor_area_m2=found["floor_area_m2"],
            n_firebreaks=found["n_firebreaks"],
        ),
        words(
            "It is expected to save about {saved_m2:about} m² of floor, of {avoidable_m2:about} m² that could be "
            "saved. Another {unavoidable_m2:about} m² burns where fires start, whatever is done.",
            saved_m2=found["saved_m2"],
            avoidable_m2=found["avoidable_m2"],
            unavoidable_m2=found["unavoidable_m2"],
        ),
    ]
    if after["largest_cluster"] < before["largest_cluster"]:
        details.append(
            words(
                "The largest group of buildings that burn together shrinks from {before:count} to {after:count}.",
                before=before["largest_cluster"],
                after=after["largest_cluster"],
            )
        )
    if "in_wind" in found:
        sentence, compared = map(words, plan_in_wind(study))
        details = [compared, details[0]]
    yield Statement(words("Plan"), sentence, tuple(details))
