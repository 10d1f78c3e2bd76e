"""Imports go one way, also those inside functions and those for type checking."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A part may import itself and the parts before it.
LAYERS = {
    "decoders/easyscale": """clock units edges datasheet catalog pieces shapes events texts
        framing state checks dispatch analyzer plugin pd __init__""",
    "tools/easyscale_tools": """errors records settings encoder readers capture_writers simulation
        analysis reports library __init__ cli __main__""",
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
