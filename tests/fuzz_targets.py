"""What `fuzz.py` runs: a function for each parser and for the core, and its first inputs.

Anything but a result or a CaptureError is a fault, and so is a warning from NumPy.
"""

import shutil
import subprocess
import tempfile
from contextlib import suppress
from io import BytesIO
from itertools import accumulate, chain
from pathlib import Path

import numpy as np

import reading  # noqa: F401 (it imports every reader)
import writers
from easyscale.analyzer import Analyzer
from easyscale.clock import NEVER, Clock
from easyscale.datasheet.chips import DEVICE_NAMES, find_chip
from easyscale.events import Command, Finding, Onset, PwmRun, State
from easyscale.pieces import BrokenFrame
from easyscale.plugin.labels import FrameLabels, broken_frame_labels, label
from easyscale.plugin.state_row import StateRow
from easyscale_tools import CaptureError
from easyscale_tools.analysis.opening import Listener, opened, selected
from easyscale_tools.analysis.run import checking
from easyscale_tools.errors import UnusableError
from easyscale_tools.readers.csv.dialects import DIALECTS
from easyscale_tools.readers.fst import container
from easyscale_tools.reports.check_text import report_text
from easyscale_tools.reports.style import Style
from easyscale_tools.settings import Criteria, Settings
from waves import Wave, bits16, bits24, entered, summary

# An archive's checksums would stop most mutations, so its members are fuzzed and then packed.
MEMBER_MARK = b"\n--member "
# The length of a phase in ticks of 100 ns, for each value of a byte.
WIDTHS = [round(1.05**byte) + byte // 2 for byte in range(256)]
SCRATCH = tempfile.TemporaryDirectory()


def read(data, device="auto"):
    path = Path(SCRATCH.name, "capture")
    path.write_bytes(data)
    listener = Listener(lambda text: None)
    try:
        with opened(str(path), Settings(), listener) as (_, capture):
            names = [s.name + (f"[{s.indexes[-1]}]" if s.indexes else "") for s in capture.signals]
        for name in [*names[-1:], None]:
            with selected(str(path), Settings(signal=name, device=device), listener) as selection:
                result = checking.check(selection, Criteria(), charts_for_files=1)
            report_text(result, Style())
    except CaptureError as error:
        assert str(error).isprintable() and len(str(error)) < 3000


def read_members(data):
    members = (part.partition(b"\n") for part in data.split(MEMBER_MARK)[1:])
    named = {name[:99].replace(b"\0", b"").decode("latin-1"): body for name, _, body in members}
    read(writers.archive({name: body for name, body in named.items() if name}))


def read_volts(data):
    """The first byte chooses the chip. Each later pair is a level, and how long it lasts."""
    levels, lengths = (
        np.frombuffer(data[1:], np.uint8)[n::2][: len(data[1:]) // 2] for n in (0, 1)
    )
    if len(levels):
        volts = np.repeat(
            (levels - 20.0) * np.where(levels > 240, 0.1, 0.02), lengths.astype(int) + 1
        )
        volts = np.convolve(volts, np.full(data[0] // 32 + 1, 1 / (data[0] // 32 + 1)))
        members = writers.analog_sr_members(SHORT) | {"analog-1-1-1": volts.astype("<f4").tobytes()}
        read(writers.archive(members), DEVICE_NAMES[data[0] % len(DEVICE_NAMES)])


def read_fst(data):
    """Only our own part: the rest is pywellen's, in a child process."""
    with suppress(UnusableError):
        read(b"".join(container.rewrite(BytesIO(data), BytesIO()).declarations))


def run_core(data):
    """The first bytes choose the settings, and each later one is a phase."""
    if len(data) < 5:
        return
    chip = find_chip(DEVICE_NAMES[data[0] % len(DEVICE_NAMES)])
    clock = Clock(1e7, [None, 4e6, 1e6, 1e5][data[1] % 4])
    edges = list(accumulate(WIDTHS[byte] for byte in data[4:]))
    end = edges.pop()
    pin = edges[:: data[3]] if data[1] & 4 and data[3] else None
    span = (end // 3, 2 * end // 3) if data[1] & 16 else (-NEVER, NEVER)
    results = []
    for step in (len(edges) + 1, data[2] % 7 + 1):
        pin_level = None if pin is None else 1
        analyzer = Analyzer(clock, 0, data[1] >> 3 & 1, chip, pwm_level=pin_level, span=span)
        events, before = [], 0
        for now in [*(edge + data[2] for edge in edges[step::step] if edge + data[2] < end), end]:
            settled = analyzer.settled
            due = [[e for e in line if before < e <= now] for line in (edges, pin or [])]
            found = analyzer.feed(due[0], now, due[1])
            assert all(settled <= event.start <= event.end for event in found)
            events, before = events + found, now
        if data[1] & 32:
            events += analyzer.skip(end, 2 * end, 1, pin_level)
            events += analyzer.feed([2 * end + edge for edge in edges], 3 * end)
        results.append(events + analyzer.finish(3 * end if data[1] & 32 else end))
    assert summary(results[0]) == summary(results[1])
    show(results[0], clock, 3 * end, has_slices=bool(data[1] & 64))


def show(events, clock, end, has_slices):
    row, spans = StateRow(clock, 0, 1, has_slices), []
    for event in events:
        if isinstance(event, Command):
            assert FrameLabels(1).of(event)
        elif isinstance(event, State):
            spans += row.add_state(event)
        elif isinstance(event, Finding):
            assert label(event, clock.rate, None, None) and event.fix
            assert not isinstance(event.frame, BrokenFrame) or broken_frame_labels(event.frame)
            spans += row.add_finding(event)
        elif not isinstance(event, Onset) or isinstance(event.of, PwmRun):
            assert label(event, clock.rate, None, None)
    spans += row.finish(end)
    assert [start for start, _, _ in spans] == [0] + [stop for _, stop, _ in spans[:-1]]


def fst_seeds():
    if not shutil.which("vcd2fst"):
        return []
    dump, fst = Path(SCRATCH.name, "seed.vcd"), Path(SCRATCH.name, "seed.fst")
    dump.write_bytes(PAUSED)
    seeds = []
    for packing in ("--fourpack", "--zlibpack", "--compress"):
        subprocess.run(["vcd2fst", packing, dump, fst], check=True, capture_output=True)
        seeds.append(fst.read_bytes())
    return seeds


def volt_bytes(wave):
    pairs = ((185 if level else 20, min(round(4 * time), 255)) for level, time in wave.phases)
    return bytes([66, *chain.from_iterable(pairs)])


def phase_bytes(wave):
    nearest = (min(range(256), key=lambda b: abs(WIDTHS[b] - 10 * t)) for _, t in wave.phases)
    return bytes([0, 0, 3, 0, *nearest])


def members_as_bytes(members):
    bodies = {n: body if isinstance(body, bytes) else body.encode() for n, body in members.items()}
    return b"".join(MEMBER_MARK + name.encode() + b"\n" + body for name, body in bodies.items())


SHORT = [(0, 1), (5, 0), (9, 1), (30, 0), (31, 1), (40, 1)]
FRAMES = entered().frames(21).changes(writers.RATE)
VECTORS = (
    b"META samplerate: 1000\n$timescale 1ns $end $scope module a $end $var wire 4 # b [3:0] $end "
    b"$var real 1 r v $end $var wire 1 long_code c $end $upscope $end $enddefinitions $end "
    b"$dumpvars bx # r1.5 r $end #1.5 b10 # zlong_code $comment x $end #20 0long_code b1 #"
)
PAUSED = (
    b"$timescale 1us $end\n$scope module a $end\n$var wire 1 ! c $end\n$var wire 2 % b [1:0] $end\n"
    b"$upscope $end\n$enddefinitions $end\n#0\n1!\nb1 %\n#5\n0!\n#9\n$dumpoff\nx!\n$end\n"
    b"#20\n$dumpon\n1!\n$end\n#30\n"
)
TABLES = [
    *(dialect.example.encode() for dialect in DIALECTS),
    b"Time;A\n(ms);(V)\n\n-0,1;1,5\n0,0;0,1\n0,1;1.000,5\n",
    b"Record Length,4,,-0.1,0.0,\nSource,CH1,,0.0,3.0,\n,,,0.1,0.0,\n",
    b"Time interval\t:,0.08uS\r\n\r\nindex,CH1_Voltage(mV)\r\n0,80\r\n1,3000\r\n2,80",
    b"Time [s],A,D7-D0\n2022-06-24T18:51:08.85+00:00,X,0x01\n2022-06-24T18:51:09.1Z,1,h02\n",
    b"; CSV generated by libsigrok 0.5\n; Samplerate: 2.4 MHz\nTime,0\n416,1\n832,0\n1248,1\n",
    '#,Time(ms),"CH1(mV)"\n0,1,5\n1,2,900\n'.encode("utf-16"),
]
WAVES = [
    entered().frames(0, 21, last=400).bits(bits16(3)[:12]).entry(delay=30).frames(1, then=2),
    entered().bits(bits24(26, rfa=1)).bits(bits16(5, 0x4E)).low(0.2).high(900),
    entered().frames(1, 1, 1, 1).pwm(190, 0.5, 40).pwm(205, 0.5, 20),
    Wave().low(3000).pwm(330, 0.05, 30).pwm(40, 0.01, 30),
]
CALLS = [
    "set 0",
    "out",
    "7 in",
    "in",
    "get 0",
    "get 1",
    "CPU:0 [LOST 5 EVENTS]",
    "set 1",
    "out (-5)",
]
KERNEL_TRACES = [
    writers.kernel_trace(writers.pin_writes(entered().bits(bits16(21, rfa=1))), 9, "", ""),
    writers.kernel_trace([*enumerate(CALLS), (0, "#### CPU 1 buffer started"), (900, "set 0")]),
    writers.kernel_trace(enumerate(CALLS), head="# entries-written: 9/99\n"),
]
TARGETS = {
    "vcd": (read, [writers.vcd(FRAMES), VECTORS, PAUSED]),
    "csv": (read, [writers.logic_csv(FRAMES), writers.scope_csv(SHORT), *TABLES]),
    "sr": (read_members, [writers.sr_members(SHORT), writers.analog_sr_members(SHORT)]),
    "dsl": (read_members, [writers.dsl_members(SHORT)]),
    "sal": (read_members, [writers.sal_members(FRAMES, version=n) for n in (1, 2, 3)]),
    "saleae": (read, [writers.saleae_export(FRAMES), writers.saleae_export_version_1(SHORT)]),
    "packed": (read, [writers.sr_version_1(SHORT), writers.sal(SHORT), writers.gzipped_vcd(SHORT)]),
    "fst": (read_fst, fst_seeds()),
    "scope": (read, [writers.keysight_bin(SHORT), writers.tektronix_isf(SHORT)]),
    "kernel": (read, KERNEL_TRACES),
    "volts": (read_volts, [volt_bytes(Wave().high(50).bits(bits16(21, rfa=1), 3, 8, 3, 3, 60))]),
    "core": (run_core, [phase_bytes(wave) for wave in WAVES]),
}


def seeds_of(name):
    return [members_as_bytes(s) if isinstance(s, dict) else s for s in TARGETS[name][1]]
