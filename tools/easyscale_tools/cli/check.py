"""easyscale check"""

from importlib import import_module
from typing import Any

import click

from easyscale.catalog.rules import RULE_NAMES

from ..analysis.settings import Criteria, Settings
from ..errors import CaptureError, display_name, printable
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


def parse_expectation(text: str) -> list[int] | str:
    return "pwm" if text.strip().lower() == "pwm" else options.parse_values(text)


@click.command(epilog=EXAMPLES, short_help="Check captures against the datasheet.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.capture_path)
@options.chip
@click.option(
    "--expect",
    metavar="VALUES",
    callback=options.parsed(parse_expectation),
    help="The values in order, as in 21,31 or 0..31; or pwm, for PWM dimming and no frames.",
)
@click.option("--strict", is_flag=True, help="Warnings fail too.")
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
    expect: list[int] | str | None,
    strict: bool,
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

    with options.usage_errors():
        settings = Settings(**given)
        ignored = [rule.strip().lower() for listed in ignore for rule in listed.split(",")]
        criteria = Criteria.of(expect, strict, ignored)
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
        report.close()
    if output and output != "-":
        verdict = {0: "PASS", FAILED: "FAIL", UNUSABLE: "A file was unusable"}[max(statuses)]
        if not max(statuses):
            verdict = max(headlines, key=len)
        tell(f"{verdict}; the report is in {printable(output)}")
    context.exit(max(statuses))
