"""Mark the findings that only follow from another one, so that one mistake gets one fix.

A rule's entry names its possible effects. A finding is an effect if such a rule fired on the same
frame, or on the same PWM run. Of several possible causes, the first in the catalog counts.
"""

from ..catalog.rules import CASES, RULE_BY_NAME, RULE_NAMES
from ..events import Finding


def with_causes(
    findings: "list[Finding]", others: "list[Finding] | None" = None
) -> "list[Finding]":
    """Return the findings in the catalog's order, with their causes among them or the `others`."""
    cases = {finding.case: finding.rule for finding in findings + (others or [])}
    if len(cases) < 2:
        return findings
    causes = {}  # type: dict[str, str]
    for case, rule in sorted(cases.items(), key=lambda pair: RULE_NAMES.index(pair[1])):
        for effect in RULE_BY_NAME[rule].effects + CASES[case].effects:
            causes.setdefault(effect, rule)
    marked = []
    for finding in findings:
        cause = causes.get(finding.case) or causes.get(finding.rule)
        marked.append(finding.with_cause(cause) if cause and not finding.cause else finding)
    return sorted(marked, key=lambda finding: RULE_NAMES.index(finding.rule))
