"""easyscale convert"""

import math
import tempfile
from fractions import Fraction
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

import click

from easyscale.units import format_quantity

from ..recorder import Recorder
from ..reports.commands import as_command, as_path
from ..reports.wording import moment
from ..settings import Settings
from . import options
from .output import binary_output
from .terminal import listening, tell

if TYPE_CHECKING:
    from ..analysis.selection import Selection

FORMATS = ["vcd", "sr"]
# The ticks per second of a VCD. It gets nanoseconds where these are exact, or finer than needed.
NANOSECONDS, PICOSECONDS, FASTEST_IN_NANOSECONDS = (10**9, "1 ns"), (10**12, "1 ps"), 10**8
# A VCD has no negative times, and no larger ones than this. $timezero is then added to its times.
LATEST_VCD_TIME = 10**18
EXAMPLES = """\b
Examples:
  easyscale convert long.sal --from 2314.8s --to 2315.1s -o clip.sr
  easyscale convert scope.csv --signal CH2 -o scope.vcd
"""


@click.command(epilog=EXAMPLES, short_help="Cut a part out of a capture, for PulseView.")
@options.file_argument("file")
@options.device
@options.pwm_signal
@options.time_range
@options.reading
@options.output(FORMATS)
def convert(file: str, output_format: str | None, output: str | None, **given: Any) -> None:
    """Write the chip's pins in FILE as a .sr file or a VCD, with the names ctrl and pwm."""
    from ..analysis.opening import selected

    with options.usage_errors():
        settings = Settings(**given)
    chosen = options.choose_format(output_format, output, FORMATS, [file])
    with (
        binary_output(output) as out,
        listening(file) as listener,
        selected(file, settings, listener) as selection,
    ):
        notices = (write_as_sr if chosen == "sr" else write_as_vcd)(out, selection)
    for notice in notices + lost_in_any_clip(selection):
        tell(notice)
    if chosen == "sr" and output and output != "-" and selection.has_ctrl:
        tell(how_to_see(as_path(output), selection))


def how_to_see(clip: str, selection: "Selection") -> str:
    channels = [f"{name}={name}" for name in pins_of(selection)[0]]
    decoder = ":".join(["easyscale", *channels, f"device={selection.settings.device}"])
    rows = "easyscale=commands:modes:findings"
    return (
        "To see the frames, run `easyscale install` once, and then one of these. "
        "In PulseView, add the decoder EasyScale.\n"
        f"    {as_command('pulseview', clip)}\n"
        f"    {as_command('sigrok-cli', '-i', clip, '-P', decoder, '-A', rows)}"
    )


def pins_of(selection: "Selection") -> tuple[list[str], int]:
    """The names of the signals to write, and the bit that the first of them has in a state."""
    return (["ctrl", "pwm"][: len(selection.signals)], 0) if selection.has_ctrl else (["pwm"], 1)


def write_as_sr(out: IO[bytes], selection: "Selection") -> list[str]:
    from ..analysis.clip import GAP_BITS, Clip, rows_of
    from ..writers.sigrok import write_sr_rows

    capture, (names, shift) = selection.capture, pins_of(selection)
    with tempfile.TemporaryFile() as store:
        clip = Clip(selection, store)
        rate, keeps_findings = clip.best_rate(selection)
        rows = rows_of(clip.pieces(), clip.first, rate / clip.rate, shift)
        write_sr_rows(out, rows, names, rate)
        gaps = (
            int(tick) for ticks, states in clip.pieces() for tick in ticks[states & GAP_BITS > 0]
        )
        zero, first_gap = clip.first, next(gaps, None)
    notices = [
        f"The clip is sampled at {format_quantity(rate, 'Hz', 6)}. "
        f"Its time 0 is at {moment(capture.seconds(zero))} of the capture."
    ]
    if not keeps_findings:
        notices.append("No sample rate keeps all findings exactly. A VCD does.")
    if first_gap is not None:
        notices.append(
            f"The capture has a gap at {moment(capture.seconds(first_gap))}. A .sr file cannot "
            "mark one, so the level before it goes on, and may give false findings. A VCD keeps it."
        )
    return notices


def write_as_vcd(out: IO[bytes], selection: "Selection") -> list[str]:
    from ..analysis.clip import pieces_of, rows_of
    from ..writers.vcd import write_vcd_rows

    capture, pieces = selection.capture, pieces_of(selection)
    first, (names, shift) = next(pieces), pins_of(selection)
    start, samplerate = int(first[0][0]), selection.recorder.samplerate or capture.rate
    is_whole = (NANOSECONDS[0] / capture.rate).is_integer()
    rate, timescale = (
        NANOSECONDS if is_whole or samplerate <= FASTEST_IN_NANOSECONDS else PICOSECONDS
    )
    head = ["$version easyscale convert", f"$timescale {timescale}"]
    comments = comments_on(selection.recorder, start, (rate / capture.rate).is_integer())
    head += [f"$comment {comment.replace('$', '')}" for comment in comments]
    begins = round((capture.offset + start) * Fraction(rate) / Fraction(capture.rate))
    if not 0 <= begins < LATEST_VCD_TIME:
        head, begins = [*head, f"$timezero {begins}"], 0
    rows = rows_of(chain([first], pieces), start, rate / capture.rate, shift)
    write_vcd_rows(out, ((begins + ticks, levels) for ticks, levels in rows), names, head)
    return []


def comments_on(recorder: Recorder, start: int, keeps_times: bool) -> list[str]:
    from ..readers.vcd.header import EXACT, IGNORES_ACKS, NO_CHIP, ORIGINS, POWER_UP, REMARK

    comments = [EXACT] if keeps_times else []
    if recorder.samplerate != math.inf:
        comments = [f"samplerate: {recorder.samplerate:.12g}"]
    if recorder.origin in ORIGINS:
        return [*comments, ORIGINS[recorder.origin]]
    comments += [] if recorder.shows_acks else [NO_CHIP]
    comments += [IGNORES_ACKS] if recorder.ignores_acks else []
    if recorder.begins_at_power_up and not start:
        comments += [POWER_UP, *(REMARK + text for text in recorder.assumptions)]
    return comments


def lost_in_any_clip(selection: "Selection") -> list[str]:
    from ..readers.analog.capture import trace_of

    capture, notices = selection.capture, []
    if trace_of(capture, selection.signals[0]):
        notices.append("The clip has edges and no volts, so it has no level findings.")
    if not selection.recorder.shows_acks:
        notices.append("The clip has no ACKs and no reads of the line, so judge no ACK by it.")
    if selection.settings.start is not None:
        notices.append("Findings that follow from what came before the clip do not show in it.")
    if selection.recorder.origin in ("bench", "trace", "slow-trace"):
        notices.append("An unknown level, or a suspend, is only a gap in the clip.")
    if len(selection.signals) > 1:
        notices.append("To check the clip, give --pwm-signal pwm.")
    return notices
