"""What Python 3.4 and the hosts need, beyond what vermin finds."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

DECODERS = Path(__file__).parents[2] / "decoders"
MODULES = sorted(DECODERS.rglob("*.py"))


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(DECODERS)))
def test_a_module_parses_on_3_4_and_needs_only_the_standard_library(path):
    source = path.read_text("utf-8")
    allowed = {
        "bisect",
        "collections",
        "collections.abc",
        "difflib",
        "functools",
        "itertools",
        "math",
        "operator",
        "re",
        "string",
        "sys",
    }
    allowed |= {"sigrokdecode"} if path.name == "pd.py" else set()
    for node in ast.walk(ast.parse(source, feature_version=(3, 4))):
        if isinstance(node, ast.Import):
            assert {name.name for name in node.names} <= allowed
        elif isinstance(node, ast.ImportFrom):
            assert node.level or node.module in allowed
        assert not isinstance(node, ast.JoinedStr)
    assert not re.search(r"[(,]\s*\*\*?\w+(: [^,\n]+)?,\s*\)", source), "a comma after *args"


def test_a_host_finds_nothing_but_one_package():
    assert [entry.name for entry in DECODERS.iterdir()] == ["easyscale"]
    assert all((path.parent / "__init__.py").exists() for path in MODULES)


def test_the_core_imports_without_a_host():
    code = "import easyscale, easyscale.analyzer; print(hasattr(easyscale, 'Decoder'))"
    command = [sys.executable, "-S", "-B", "-c", code]
    assert subprocess.check_output(command, cwd=DECODERS, text=True) == "False\n"
