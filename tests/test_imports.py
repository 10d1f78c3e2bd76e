"""Imports go one way, also those inside functions and those for type checking."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A part may import itself and the parts before it.
LAYERS = {
    "decoders/easyscale": """clock units edges datasheet catalog pieces shapes events texts
        framing state checks dispatch analyzer plugin pd __init__""",
    "tools/easyscale_tools": """errors records settings recorder results encoder readers
        writers simulation analysis reports library __init__ cli __main__""",
}


def imports_of(path, package):
    """The files of `package` that one of its files imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = (base / f"{alias.name}.py", base.with_suffix(".py"), base / "__init__.py")
                yield next(place for place in places if place.exists()).relative_to(package)


def graph_of(folder):
    package = ROOT / folder
    return {
        path.relative_to(package): set(imports_of(path, package)) for path in package.rglob("*.py")
    }


@pytest.mark.parametrize("folder", LAYERS)
def test_no_part_imports_a_later_one(folder):
    def layer(path):
        return LAYERS[folder].split().index(path.parts[0].removesuffix(".py"))

    graph = graph_of(folder)
    assert sum(map(len, graph.values())) > 100
    assert [
        (one, other) for one in graph for other in graph[one] if layer(other) > layer(one)
    ] == []


@pytest.mark.parametrize("folder", LAYERS)
def test_there_is_no_cycle(folder):
    graph = graph_of(folder)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_core_does_not_import_the_tools():
    paths = (ROOT / "decoders").rglob("*.py")
    assert [path for path in paths if "easyscale_tools" in path.read_text("utf-8")] == []


def core_parts_in(folder):
    texts = (path.read_text("utf-8") for path in (ROOT / folder).rglob("*.py"))
    return {part for text in texts for part in re.findall(r"from easyscale\.(\w+)", text)}


def test_the_tools_keep_out_of_the_core_s_insides():
    parts = core_parts_in("tools/easyscale_tools")
    assert "analyzer" in parts and parts.isdisjoint({"framing", "state", "plugin", "dispatch"})


def test_a_report_reaches_neither_a_capture_nor_the_analyzer():
    graph = graph_of("tools/easyscale_tools")
    used = {other.parts[0] for one in graph if one.parts[0] == "reports" for other in graph[one]}
    assert used == {"reports", "results.py", "records.py", "settings.py", "errors.py"}
    assert "analyzer" not in core_parts_in("tools/easyscale_tools/reports")
