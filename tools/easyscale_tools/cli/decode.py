"""easyscale decode"""

from importlib import import_module
from typing import Any

import click

from ..settings import Criteria, Settings
from . import options
from .output import text_output
from .terminal import listening, tell

REPORTS = {"text": "decode_text", "json": "json_lines", "csv": "csv_table", "html": "html"}
EXAMPLES = """\b
Examples:
  easyscale decode capture.sr
  easyscale decode scope.csv --signal CH2 --device tps61165 --rset 0.57
  easyscale decode long.sr --changes
  easyscale decode long.sr --from 12.5s --to 13s
  gunzip -c dump.vcd.gz | easyscale decode - --format json
"""


@click.command(epilog=EXAMPLES, short_help="Show frames, modes, PWM runs and findings.")
@options.file_argument("file")
@options.chip
@click.option(
    "--changes", is_flag=True, help="Leave out the frames that do not change the brightness."
)
@options.time_range
@options.reading
@options.output(list(REPORTS))
def decode(
    file: str, changes: bool, output_format: str | None, output: str | None, **given: Any
) -> None:
    """Show the frames, modes, PWM runs and findings in FILE, in time order. - is standard input."""
    from ..analysis.opening import selected
    from ..analysis.run import checking, decoding

    with options.usage_errors():
        settings = Settings(**given)
    chosen = options.choose_format(output_format, output, list(REPORTS), [file])
    if changes and chosen == "html":
        raise click.UsageError("the HTML report has its own timeline, so leave --changes out")
    report = import_module(f"..reports.{REPORTS[chosen]}", __package__)
    with (
        text_output(output) as out,
        # Lines that scroll by on the terminal are progress enough.
        listening(file, not out.isatty()) as listener,
        selected(file, settings, listener) as selection,
    ):
        if chosen == "html":
            report.write_checks(out, [checking.check(selection, Criteria(), charts_for_files=1)])
        else:
            report.write_events(out, [decoding.decode(selection, changes, chosen == "text", tell)])
