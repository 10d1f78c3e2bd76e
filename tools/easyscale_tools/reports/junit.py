"""JUnit XML for CI: a suite for each file, and in it a test for each rule.

Some readers show only a failure's message, and some only its text, so it has both.
"""

import time
from typing import IO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from easyscale.catalog.rules import RULES

from ..analysis.run.checking import CheckResult
from ..errors import display_name, printable
from ..settings import UNCHECKED_NAMES
from . import CheckReport
from .wording import ending, occurrence, unchecked_notes


class Checks(CheckReport):
    def __init__(self, out: IO[str], file_count: int) -> None:
        super().__init__(out, file_count)
        self._root = Element("testsuites", name="easyscale")
        self._began = time.monotonic()

    def add(self, result: CheckResult) -> None:
        name = display_name(result.report.file)
        suite = self._add_suite(name)
        properties = SubElement(suite, "properties")
        SubElement(properties, "property", name="signal", value=printable(result.report.signal))
        SubElement(properties, "property", name="frames", value=str(result.report.frames))
        SubElement(properties, "property", name="outcome", value=ending(result))
        unchecked = " ".join(result.report.unchecked)
        SubElement(properties, "property", name="unchecked", value=unchecked)
        groups = {group.rule: group for group in result.report.findings}
        for rule in RULES:
            case = SubElement(suite, "testcase", classname=name, name=rule.name)
            missing = [need for need in rule.needs if need in result.missing_needs]
            if rule.name in result.criteria.ignore:
                SubElement(case, "skipped", message="left out with --ignore")
            elif group := groups.get(rule.name):
                if result.fails(group):
                    element = SubElement(
                        case, "failure", type=group.severity, message=group.message
                    )
                else:
                    element = SubElement(case, "system-out")
                cause = f", caused by {group.cause}" if group.cause else ""
                element.text = f"{group.severity} {occurrence(group)}{cause}: {group.message}"
            elif missing:
                SubElement(case, "skipped", message=f"it could not apply: {missing[0]}")
        notes = dict(unchecked_notes(result))
        for item in (item for item in UNCHECKED_NAMES if item in result.criteria.require):
            case = SubElement(suite, "testcase", classname=name, name=f"require {item}")
            if item in notes:
                failure = SubElement(case, "failure", type="unchecked", message=notes[item])
                failure.text = notes[item]
        if notes:
            lines = (f"unchecked {item}: {note}" for item, note in notes.items())
            SubElement(suite, "system-out").text = "\n".join(lines)

    def add_unusable(self, file: str, message: str) -> None:
        suite = self._add_suite(display_name(file))
        case = SubElement(suite, "testcase", classname=display_name(file), name="readable")
        SubElement(case, "error", message=printable(message)).text = printable(message)

    def _add_suite(self, name: str) -> Element:
        """Its time is how long its check took."""
        began, self._began = self._began, time.monotonic()
        return SubElement(self._root, "testsuite", name=name, time=f"{self._began - began:.3f}")

    def close(self, tally: str = "") -> None:
        counts = {
            "tests": "testcase",
            "failures": "failure",
            "errors": "error",
            "skipped": "skipped",
        }
        for element in (self._root, *self._root):
            for attribute, tag in counts.items():
                element.set(attribute, str(len(element.findall(f".//{tag}"))))
        # Jenkins' schema has no such attribute on the root.
        del self._root.attrib["skipped"]
        indent(self._root)
        # In ASCII the declaration is true whatever encoding the stream has.
        print('<?xml version="1.0" encoding="UTF-8"?>', file=self.out)
        print(tostring(self._root, "us-ascii").decode(), file=self.out)
