"""easyscale decode"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import click

from easyscale.events import Event

from ..errors import CaptureError
from ..results import Decoding, Unusable
from ..settings import Criteria, Settings
from . import options
from .check import check_file
from .output import text_output
from .terminal import UNUSABLE, complain, listening, tell

REPORTS = {"text": "decode_text", "json": "json_lines", "csv": "csv_table", "html": "html"}
EXAMPLES = """\b
Examples:
  easyscale decode capture.sr
  easyscale decode scope.csv --signal CH2 --device tps61165 --rset 0.57
  easyscale decode long.sr --changes
  easyscale decode runs/*.vcd -o frames.csv
  easyscale decode long.sr --from 12.5s --to 13s
  gunzip -c dump.vcd.gz | easyscale decode - --format json
"""


@click.command(epilog=EXAMPLES, short_help="Show frames, modes, PWM runs and findings.")
@options.files_argument
@options.chip
@click.option(
    "--changes", is_flag=True, help="Leave out the frames that do not change the brightness."
)
@options.time_range
@options.reading
@options.output(list(REPORTS))
@click.pass_context
def decode(
    context: click.Context,
    /,
    files: tuple[str, ...],
    changes: bool,
    output_format: str | None,
    output: str | None,
    **given: Any,
) -> None:
    """Show the frames, modes, PWM runs and findings in each FILE, in time order.

    - is standard input.
    """
    with options.usage_errors():
        settings = Settings(**given)
    chosen = options.choose_format(output_format, output, list(REPORTS), files)
    if changes and chosen == "html":
        raise click.UsageError("the HTML report has its own timeline, so leave --changes out")
    report, unusable = import_module(f"..reports.{REPORTS[chosen]}", __package__), list[str]()
    with text_output(output) as out:
        if chosen == "html":
            results = [check_file(file, settings, Criteria(), len(files)) for file in files]
            unusable += [result.file for result in results if isinstance(result, Unusable)]
            if len(unusable) < len(files):
                report.write_checks(out, results)
        else:
            # Lines that scroll by on the terminal are progress enough.
            reader = Reader(settings, changes, chosen == "text", not out.isatty(), unusable)
            report.write_events(out, reader.decodings(files))
        if len(unusable) == len(files):
            # Leaving by an exception keeps the old output file.
            context.exit(UNUSABLE)
    context.exit(UNUSABLE if unusable else 0)


@dataclass(frozen=True)
class Reader:
    """A file can turn out to be unusable while a report is listing it. The others still follow."""

    settings: Settings
    only_changes: bool
    for_text: bool
    shows_progress: bool
    unusable: list[str]

    def decodings(self, files: tuple[str, ...]) -> Iterator[Decoding]:
        from ..analysis.opening import selected
        from ..analysis.run import decoding

        for file in files:
            with self._going_on(file), ExitStack() as stack:
                listener = stack.enter_context(listening(file, self.shows_progress))
                selection = stack.enter_context(selected(file, self.settings, listener))
                found = decoding.decode(selection, self.only_changes, self.for_text, tell)
                events = self._events(found, stack)
                yield replace(found, events=events, is_one_of_several=len(files) > 1)

    def _events(self, found: Decoding, open_file: ExitStack) -> Iterator[list[Event]]:
        with self._going_on(found.file), open_file:
            yield from found.events

    @contextmanager
    def _going_on(self, file: str) -> Iterator[None]:
        try:
            yield
        except CaptureError as error:
            complain(str(error))
            self.unusable.append(file)
