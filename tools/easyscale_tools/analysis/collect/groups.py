"""Group a capture's findings by rule, and put each cause before its effects."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from easyscale.catalog.rule import CAUSED_FROM_AFAR, CAUSES_ALL, UNGRADED
from easyscale.catalog.rules import CASES, RULE_BY_NAME, RULE_NAMES
from easyscale.events import Event, Finding

from . import Collector


@dataclass(slots=True)
class Group:
    worst: Finding
    first: int
    count: int = 0
    # How far the worst finding is past its limit, as a share of that limit.
    excess: float = -1.0
    cause: str | None = None


class Groups(Collector):
    def __init__(self) -> None:
        # Kept apart by cause until the end, since only then is it known which causes are reported.
        self._groups: dict[tuple[str, str | None], Group] = {}

    @property
    def rules(self) -> set[str]:
        return {rule for rule, _ in self._groups}

    def has_trait(self, trait: str) -> bool:
        return any(trait in worst.traits for worst in self.worst_findings())

    def worst_findings(self) -> Iterator[Finding]:
        return (group.worst for group in self._groups.values())

    def add(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Finding):
                self._add(event)

    def _add(self, finding: Finding) -> None:
        key = finding.rule, finding.cause
        group = self._groups.get(key) or self._groups.setdefault(key, Group(finding, finding.start))
        group.count += 1
        if finding.start < group.first:
            group.first = finding.start
        limit = finding.limit or 0
        excess = abs(((finding.measured or 0) - limit) / (limit or 1))
        if excess > group.excess and (group.count == 1 or UNGRADED not in finding.traits):
            group.worst, group.excess = finding, excess

    def reword(self, rule: str, case: str) -> None:
        """For what only the whole capture shows."""
        for group in self._groups.values():
            if group.worst.rule == rule:
                group.worst = group.worst.with_case(case, {})

    def in_order(self, ignored: Collection[str]) -> list[Group]:
        """One group for each rule. An effect's `cause` is the root cause, which comes before it."""
        rules = [rule for rule in RULE_NAMES if rule in self.rules and rule not in ignored]
        groups = {rule: self._merged(rule, rules) for rule in rules}
        if root := next((rule for rule in rules if CAUSES_ALL in groups[rule].worst.traits), None):
            for rule, group in groups.items():
                group.cause = None if rule == root else root
        for group in groups.values():
            while group.cause and groups[group.cause].cause:
                group.cause = groups[group.cause].cause

        def place(rule: str) -> tuple[int, bool]:
            cause = groups[rule].cause
            return max(rules.index(rule), rules.index(cause or rule)), cause is not None

        return [groups[rule] for rule in sorted(rules, key=place)]

    def _effects_of(self, rule: str) -> list[str]:
        cases = [worst.case for worst in self.worst_findings() if worst.rule == rule]
        return RULE_BY_NAME[rule].effects + [
            effect for case in cases for effect in CASES[case].effects
        ]

    def _merged(self, rule: str, reported: list[str]) -> Group:
        """A rule is an effect only if all its findings are. Otherwise it needs a fix of its own."""
        parts = [group for (name, _), group in self._groups.items() if name == rule]
        worst = max(parts, key=lambda part: (part.worst.cause not in reported, part.excess)).worst
        causes = [worst.cause] if worst.cause in reported else []
        if CAUSED_FROM_AFAR in worst.traits:
            causes += [other for other in reported if rule in self._effects_of(other)]
        first, count = min(part.first for part in parts), sum(part.count for part in parts)
        return Group(worst, first, count, cause=causes[0] if causes else None)
