"""The manual stays true to the code."""

import re
import runpy

import pytest

import cinderfall
from cinderfall.columns import all_definitions
from tests.support import ROOT, SAMPLE

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("[!.]*/*.md"), *ROOT.glob("examples/*/*.md")])


def test_the_settings_and_columns_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs/make_reference.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run python docs/make_reference.py"


def test_the_settings_page_has_shared_keys_once_and_each_hazards_own_units():
    page = (ROOT / "docs/settings.md").read_text("utf-8")
    assert page.count("| `interpolation` |") == page.count("| `first_day` |") == 1
    assert {name.rpartition(".")[2] for name in cinderfall.Scenario.setting_names()} <= set(
        re.findall(r"\w+", page)
    )
    assert [part.split()[0] for part in page.split("\n## ") if "%g" in part] == ["`[pga]`"]


def headings(page):
    titles = re.findall(
        r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL), re.MULTILINE
    )
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_column_of_a_run_is_on_the_columns_page_or_is_the_users():
    result, page = cinderfall.run(SAMPLE / "scenario.toml"), (ROOT / "docs/columns.md").read_text("utf-8")
    for layer in ("clusters", "grid", "data_issues", "run_info"):
        listed = re.findall(r"^\| `(\w+)`", page.split(f"## `{layer}`")[1].split("\n## ")[0], re.MULTILINE)
        assert set(result.layer(layer).columns) - {"geometry"} <= set(listed)
    assert all(row["meaning"] and row["label"] and None not in row for row in all_definitions())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere_and_named_settings_exist(page):
    text = page.read_text("utf-8")
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    anchors = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", text)
    assert [
        (file, name) for file, name in anchors if name not in headings(page.parent / (file or page.name))
    ] == []
    known = set(cinderfall.Scenario.setting_names())
    assert set(re.findall(r'--set "?(\w+(?:\.\w+)?)[.=]', text)) - {"KEY"} <= known


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"docs/{page.name}" not in readme] == []
