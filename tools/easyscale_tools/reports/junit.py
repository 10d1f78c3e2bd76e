"""JUnit XML for CI: a suite for each file, and in it a test for each rule.

Some readers show only a failure's message, and some only its text, so it has both.
"""

from collections.abc import Iterable
from typing import IO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from easyscale.catalog.rules import RULE_NAMES

from ..errors import display_name, printable
from ..results import CheckResult, Unusable
from ..settings import UNCHECKED_NAMES
from .wording import ending, occurrence, unchecked_notes

COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def write_checks(out: IO[str], results: Iterable[CheckResult | Unusable]) -> None:
    root = Element("testsuites", name="easyscale")
    for result in results:
        root.append(unusable_suite(result) if isinstance(result, Unusable) else suite_of(result))
    for element in (root, *root):
        for attribute, tag in COUNTS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    # Jenkins' schema has no such attribute on the root.
    del root.attrib["skipped"]
    indent(root)
    # In ASCII the declaration is true whatever encoding the stream has.
    print('<?xml version="1.0" encoding="UTF-8"?>', file=out)
    print(tostring(root, "us-ascii").decode(), file=out)


def unusable_suite(unusable: Unusable) -> Element:
    name, message = display_name(unusable.file), printable(unusable.message)
    suite = Element("testsuite", name=name, time="0.000")
    case = SubElement(suite, "testcase", classname=name, name="readable")
    SubElement(case, "error", message=message).text = message
    return suite


def suite_of(result: CheckResult) -> Element:
    summary, name = result.summary, display_name(result.summary.file)
    suite = Element("testsuite", name=name, time=f"{result.seconds_taken:.3f}")
    properties = SubElement(suite, "properties")
    SubElement(properties, "property", name="signal", value=printable(summary.signal))
    SubElement(properties, "property", name="frames", value=str(summary.frames))
    SubElement(properties, "property", name="outcome", value=ending(result))
    SubElement(properties, "property", name="unchecked", value=" ".join(summary.unchecked))
    for rule in RULE_NAMES:
        fill_case(SubElement(suite, "testcase", classname=name, name=rule), rule, result)
    notes = unchecked_notes(result)
    for item in (item for item in UNCHECKED_NAMES if item in result.criteria.require):
        case = SubElement(suite, "testcase", classname=name, name=f"require {item}")
        if item in notes:
            SubElement(case, "failure", type="unchecked", message=notes[item]).text = notes[item]
    if notes:
        lines = (f"unchecked {item}: {note}" for item, note in notes.items())
        SubElement(suite, "system-out").text = "\n".join(lines)
    return suite


def fill_case(case: Element, rule: str, result: CheckResult) -> None:
    group = next((group for group in result.summary.findings if group.rule == rule), None)
    if rule in result.criteria.ignore:
        SubElement(case, "skipped", message="left out with --ignore")
    elif group:
        if result.criteria.fails_on(group.severity):
            element = SubElement(case, "failure", type=group.severity, message=group.message)
        else:
            element = SubElement(case, "system-out")
        cause = f", caused by {group.cause}" if group.cause else ""
        element.text = f"{group.severity} {occurrence(group)}{cause}: {group.message}"
    elif rule in result.skipped:
        SubElement(case, "skipped", message=f"it could not apply: {result.skipped[rule]}")
