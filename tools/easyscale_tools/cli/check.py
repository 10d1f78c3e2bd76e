"""easyscale check"""

import re
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from easyscale.catalog.rules import RULE_NAMES

from ..errors import CaptureError, display_name, printable
from ..settings import UNCHECKED_NAMES, Criteria, Settings
from . import options
from .output import text_output
from .terminal import FAILED, UNUSABLE, ProgressBar, complain, tell

REPORTS = {"text": "check_text", "json": "json_lines", "junit": "junit", "html": "html"}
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


def tally(statuses: list[int]) -> str:
    """For example `1 passed, 1 failed`."""
    words = {0: "passed", FAILED: "failed", UNUSABLE: "unusable"}
    shown = [status for status in words if status != UNUSABLE or status in statuses]
    return ", ".join(f"{statuses.count(status)} {words[status]}" for status in shown)


@click.command(epilog=EXAMPLES, short_help="Check captures against the datasheet.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.input_path)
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
    from ..analysis.opening import Listener, analysed
    from ..reports import CheckReport
    from ..reports.wording import headline

    files = tuple(file for name in files for file in options.matching_files(name))
    with options.usage_errors():
        settings = Settings(**given)
        criteria = Criteria.of(expect, strict, names_in(ignore), names_in(require), expect_end)
    chosen = options.choose_format(output_format, output, list(REPORTS), files)
    module = import_module(f"..reports.{REPORTS[chosen]}", __package__)
    statuses, headlines = [], []
    with text_output(output) as out:
        report: CheckReport = module.Checks(out, len(files))
        for file in files:
            try:
                with (
                    ProgressBar(display_name(file)) as bar,
                    analysed(
                        file, settings, Listener(tell, tell, bar.show), report.rereads
                    ) as found,
                ):
                    result = report.check(found, criteria)
            except CaptureError as error:
                complain(str(error))
                report.add_unusable(file, str(error))
                statuses.append(UNUSABLE)
            else:
                report.add(result)
                headlines.append(headline(result.report))
                statuses.append(FAILED if result.report.verdict == "fail" else 0)
        if set(statuses) == {UNUSABLE} and chosen != "junit":
            # Leaving by an exception keeps the old output file. CI wants the JUnit file anyway.
            context.exit(UNUSABLE)
        report.close(tally(statuses) if len(files) > 1 else "")
    if output and output != "-":
        verdict = {0: "PASS", FAILED: "FAIL", UNUSABLE: "A file was unusable"}[max(statuses)]
        if not max(statuses):
            verdict = max(headlines, key=len)
        tell(f"{verdict}; the report is in {printable(output)}")
    if len(files) > 1 and (chosen != "text" or output not in (None, "-")):
        tell(tally(statuses))
    context.exit(max(statuses))
