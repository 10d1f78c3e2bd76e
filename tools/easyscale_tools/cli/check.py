"""easyscale check"""

import re
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from easyscale.catalog.rules import RULE_NAMES

from ..errors import CaptureError, printable
from ..reports.wording import headline, tally, verdict_of
from ..results import CheckResult, Unusable
from ..settings import UNCHECKED_NAMES, Criteria, Settings
from . import options
from .output import text_output
from .terminal import FAILED, UNUSABLE, complain, listening, tell

REPORTS = {"text": "check_text", "json": "json_lines", "junit": "junit", "html": "html"}
STATUSES = {"pass": 0, "fail": FAILED, "unusable": UNUSABLE}
EXAMPLES = """\b
Examples:
  easyscale check capture.sr --device tps61165
  easyscale check capture.csv -o report.html
  easyscale check sim/*.vcd --expect 21,31 --strict --format junit -o results.xml
"""


def parse_expectation(text: str) -> list[int | str]:
    parts = re.fullmatch(r"(.*?)[\s,]*(\boff)?[\s,]*", text.strip().lower(), re.DOTALL)
    assert parts
    items: list[int | str] = ["pwm"] if parts[1] == "pwm" else [*options.parse_values(parts[1])]
    return [*items, "off"] if parts[2] else items


def parse_end(text: str) -> int | str:
    with suppress(ValueError):
        if len(items := parse_expectation(text)) == 1 and items != ["pwm"]:
            return items[0]
    raise ValueError(f"cannot read {text!r}; write one code, like 17, or off")


def names_in(lists: tuple[str, ...]) -> list[str]:
    return [name.strip().lower() for listed in lists for name in listed.split(",")]


def check_file(
    file: str, settings: Settings, criteria: Criteria, charts_for_files: int
) -> CheckResult | Unusable:
    from ..analysis.opening import selected
    from ..analysis.run import checking

    try:
        with listening(file) as listener, selected(file, settings, listener) as selection:
            return checking.check(selection, criteria, charts_for_files)
    except CaptureError as error:
        complain(str(error))
        return Unusable(file, str(error))


@click.command(epilog=EXAMPLES, short_help="Check captures against the datasheet.")
@options.files_argument
@options.chip
@click.option(
    "--expect",
    metavar="VALUES",
    callback=options.parsed(parse_expectation),
    help="The codes in order, as in 21,31 or 0..31, or pwm for PWM dimming. Add off, or give "
    "it alone, to require that the capture ends shut down.",
)
@click.option(
    "--expect-end",
    metavar="CODE",
    callback=options.parsed(parse_end),
    help="The code that the chip must surely hold at the end, or off. Any frames may come before.",
)
@click.option("--strict", is_flag=True, help="Warnings fail too.")
@click.option(
    "--require",
    metavar="NAMES",
    multiple=True,
    shell_complete=options.completing([*UNCHECKED_NAMES, "all"]),
    help=f"Fail if one of these is unchecked: {', '.join(UNCHECKED_NAMES)}, or all.",
)
@click.option(
    "--ignore",
    metavar="RULE",
    multiple=True,
    shell_complete=options.completing(RULE_NAMES),
    help="Leave a rule out; may be repeated.",
)
@options.time_range
@options.reading
@options.output(list(REPORTS))
@click.pass_context
def check(
    context: click.Context,
    /,
    files: tuple[str, ...],
    expect: list[int | str] | None,
    expect_end: int | str | None,
    strict: bool,
    require: tuple[str, ...],
    ignore: tuple[str, ...],
    output_format: str | None,
    output: str | None,
    **given: Any,
) -> None:
    """Check each FILE against the datasheet, and say what to change in the driver.

    Exit status: 0 all passed, 1 a check failed, 2 a file was unusable.
    """
    with options.usage_errors():
        settings = Settings(**given)
        criteria = Criteria.of(expect, strict, names_in(ignore), names_in(require), expect_end)
    chosen = options.choose_format(output_format, output, list(REPORTS), files)
    report = import_module(f"..reports.{REPORTS[chosen]}", __package__)
    charts_for_files = len(files) if getattr(report, "NEEDS_CHARTS", False) else 0
    verdicts, headlines = [], []

    def results() -> Iterator[CheckResult | Unusable]:
        for file in files:
            result = check_file(file, settings, criteria, charts_for_files)
            verdicts.append(verdict_of(result))
            if isinstance(result, CheckResult):
                headlines.append(headline(result.summary))
            yield result
        if not headlines and chosen != "junit":
            # Leaving by an exception keeps the old output file. CI wants the JUnit file anyway.
            context.exit(UNUSABLE)

    with text_output(output) as out:
        report.write_checks(out, results())
    status = max(STATUSES[verdict] for verdict in verdicts)
    if output and output != "-":
        verdict = {FAILED: "FAIL", UNUSABLE: "A file was unusable"}.get(status)
        tell(f"{verdict or max(headlines, key=len)}; the report is in {printable(output)}")
    if len(files) > 1 and (chosen != "text" or output not in (None, "-")):
        tell(tally(verdicts))
    context.exit(status)
