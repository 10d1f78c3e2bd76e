"""Run the plugin in the stand-in for DSView."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def hosted(captures, python=sys.executable):
    """For each (rate, changes, device), its annotations and its events."""
    lines = subprocess.check_output(
        [python, "-B", "-S", ROOT / "tests/core/plugin/dsview/host.py"],
        input="".join(json.dumps(capture) + "\n" for capture in captures),
        env=os.environ | {"PYTHONPATH": str(ROOT / "decoders")},
        text=True,
    )
    return [json.loads(line) for line in lines.splitlines()]
