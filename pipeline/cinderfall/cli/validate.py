"""``cinderfall validate``."""

from typing import Annotated

import typer


def validate(
    topics: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TOPIC]...", help="ash, rafter, house or wind; all by default."),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Show only the totals and the misses.")] = False,
) -> None:
    """Compute each value that the source papers publish, and compare. Exits 1 on a miss."""
    from cinderfall.cli.plain_table import print_table
    from cinderfall.validation import published_values

    values, totals = published_values(topics), []
    for (topic, paper, table), rows in values.groupby(["topic", "paper", "table"], sort=False):
        lines = [
            [
                row.case,
                f"{row.published:.7g}",
                f"{row.computed:.8g}",
                f"{row.difference:+.1e}",
                f"{row.tolerance:.3g}",
                "ok" if row.passed else "MISS",
            ]
            for row in rows.itertuples()
            if not (brief and row.passed)
        ]
        if lines:
            typer.echo(f"{paper}: {topic}, {table}")
            print_table(["Case", "Published", "Computed", "Difference", "Tolerance", "Result"], lines)
            typer.echo()
        used = (rows["difference"].abs() / rows["tolerance"]).max()
        totals.append([topic, table, f"{rows['passed'].sum()} of {len(rows)}", f"{used:.0%}"])
    print_table(["Topic", "Values", "Within tolerance", "Most of a tolerance used"], totals)
    typer.echo(
        "\nThe GEV tolerance is half the last printed digit plus 0.00001, which one scale needs. The rafter and wind\n"
        "values are computed as the papers computed them, which is not as their text says: see docs/validation.md."
    )
    if misses := (~values["passed"]).sum():
        typer.echo(f"{misses} of {len(values)} published values are MISSED.")
        raise typer.Exit(1)
    typer.echo(f"All {len(values)} published values are reproduced.")
