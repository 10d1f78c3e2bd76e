import json
from pathlib import Path

import pytest

from easyscale_tools import Frame, check, decode

CAPTURES = Path(__file__).parents[1] / "captures"
EXPECTED = json.loads((CAPTURES / "expected.json").read_text())
FILES = sorted(path for path in CAPTURES.iterdir() if path.suffix not in (".md", ".json"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_capture_gives_its_result(path):
    due = EXPECTED[path.stem]
    for device in (due["device"], "auto"):
        frames = [event for event in decode(path, device=device) if isinstance(event, Frame)]
        assert [frame.value for frame in frames] == due["values"]
    report = check(path, device=due["device"], expect=due.get("expect"))
    assert [group.rule for group in report.findings] == due["rules"]
    assert f"`{path.stem}`" in (CAPTURES / "README.md").read_text()
