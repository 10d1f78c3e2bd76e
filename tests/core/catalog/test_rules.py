import re

import pytest

from easyscale.catalog.rule import TRACE
from easyscale.catalog.rules import CASES, RULES

ON_EDGES = [
    f"{rule.name}/{name}".rstrip("/")
    for rule in RULES
    for name in rule.cases
    if TRACE not in rule.needs
]


@pytest.mark.parametrize("origin", ["trace", "slow-trace", "log", "simulation", "bench"])
def test_no_text_speaks_of_a_probe_where_there_was_none(origin):
    cases = [CASES.get(f"{name}/{origin}", CASES[name]) for name in ON_EDGES]
    texts = [f"{case.problem} {case.fix}" for case in cases]
    assert len(texts) > 80
    assert [text for text in texts if re.search("probe|threshold|ground", text)] == []
