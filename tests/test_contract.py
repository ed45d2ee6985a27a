"""What has been released keeps working: names may be added to contract.txt, and never removed from it.

``python -m tests.test_contract`` adds today's new names.
"""

import importlib
import inspect
from pathlib import Path

import typer.main

import cinderfall
from cinderfall.cli import app
from cinderfall.columns import all_definitions

CONTRACT = Path(__file__).with_name("contract.txt")
MODULES = ("", ".fragility", ".fragility.tanks", ".reliability", ".reliability.external", ".validation")


def commands(command, path):
    yield " ".join(["command", path])
    yield from (
        f"command {path} {flag}" for option in command.params for flag in option.opts if flag[0] == "-"
    )
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def python_names():
    for module in (importlib.import_module(f"cinderfall{suffix}") for suffix in MODULES):
        for name in module.__all__:
            found, path = getattr(module, name), f"python {module.__name__}.{name}"
            yield path
            if not inspect.isclass(found):
                yield from (f"{path}({argument})" for argument in inspect.signature(found).parameters)
            elif found is not cinderfall.Scenario:
                members = {*vars(found), *getattr(found, "__dataclass_fields__", ())}
                yield from (f"{path}.{member}" for member in members if not member.startswith("_"))


def names_today():
    return {
        *commands(typer.main.get_command(app), "cinderfall"),
        *python_names(),
        *(f"setting {name}" for name in cinderfall.Scenario.setting_names()),
        *(f"column {layer}.{row['column']}" for row in all_definitions() for layer in row["layers"].split()),
    }


def test_no_released_name_is_gone_and_every_new_one_is_recorded():
    released, today = set(CONTRACT.read_text("utf-8").splitlines()), names_today()
    assert released - today == set(), "these were released, and must keep working"
    assert today - released == set(), "if these are meant to be public: python -m tests.test_contract"


if __name__ == "__main__":
    known = set(CONTRACT.read_text("utf-8").splitlines())
    CONTRACT.write_text("\n".join(sorted(known | names_today())) + "\n", encoding="utf-8", newline="\n")
