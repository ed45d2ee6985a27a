"""What a wrong setting should have been, in the project's own sentences so that they can be translated."""

import re

from pydantic_core import ErrorDetails

from cinderfall_layers.language.text import Text, any_of, listed, reason


def what_is_allowed(fault: ErrorDetails) -> Text:
    kind, context = fault["type"], fault.get("ctx", {})
    limit = next(iter(context.values()), None)
    if kind == "value_error":
        return listed([reason(context["error"]), "."], "")
    if kind == "literal_error":
        *others, last = re.findall(r"'[^']*'|\d+", context["expected"])
        return Text("It should be {choices}.", choices=any_of([", ".join(others), last]) if others else last)
    if isinstance(limit, float):
        limit = f"{limit:.15g}"
    by_kind = {
        "greater_than": Text("It should be greater than {limit}.", limit=limit),
        "greater_than_equal": Text("It should be greater than or equal to {limit}.", limit=limit),
        "less_than": Text("It should be less than {limit}.", limit=limit),
        "less_than_equal": Text("It should be less than or equal to {limit}.", limit=limit),
        "finite_number": Text("It should be a finite number."),
        "float": Text("It should be a valid number."),
        "int": Text("It should be a whole number."),
        "bool": Text("It should be true or false."),
        "string": Text("It should be text, in quotation marks."),
        "path": Text("It should be the name of a file."),
        **dict.fromkeys(("dict", "model"), Text("It should be a table of keys and values.")),
        **dict.fromkeys(("list", "tuple"), Text("It should be a list, in square brackets.")),
        **dict.fromkeys(("too", "missing"), Text("The list has too few or too many items.")),
    }
    found = by_kind.get(kind) or by_kind.get(kind.partition("_")[0])
    return found or Text("See what it may be in the manual's page of settings.")
