"""Imports run one way, as docs/architecture.md says."""

import ast
import graphlib

from tests.support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("pipeline", "layers")
    for path in (ROOT / top).rglob("*.py")
}
# A part may import its own line and those above it. Whatever is not listed in cinderfall is a model or a setting.
ORDER = (
    ("cinderfall_layers.errors", "cinderfall_layers.language", "cinderfall_layers.notes"),
    ("cinderfall_layers.files",),
    ("cinderfall_layers.tables",),
    ("cinderfall_layers.vector",),
    ("cinderfall_layers",),
    ("cinderfall_layers.output",),
    ("cinderfall",),
    ("cinderfall.runner",),
    ("cinderfall.studies", "cinderfall.qgis_plugin"),
    ("cinderfall.cli", "cinderfall.__main__"),
)
MODELS = ORDER.index(("cinderfall",))


def level(module):
    parts = (
        (len(part), k) for k, line in enumerate(ORDER) for part in line if f"{module}.".startswith(f"{part}.")
    )
    return max(parts)[1]


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                yield inner if (inner := f"{node.module}.{alias.name}") in MODULES else node.module


def tree(module):
    return ast.parse(MODULES[module].read_text("utf-8"))


def test_imports_point_one_way_and_models_know_no_files():
    pairs = [(a, b) for a in MODULES.keys() - {"cinderfall"} for b in imports(ast.walk(tree(a)))]
    assert [(a, b) for a, b in pairs if level(b) > level(a)] == []
    assert [(a, b) for a, b in pairs if level(a) == MODELS and 0 < level(b) < MODELS] == []


def test_there_is_no_import_cycle():
    graphlib.TopologicalSorter({module: set(imports(tree(module).body)) for module in MODULES}).prepare()


def test_no_folder_is_overfull():
    folders = {path.parent for path in MODULES.values()}
    assert [folder for folder in folders if len(list(folder.glob("[!_]*.py"))) > 16] == []
