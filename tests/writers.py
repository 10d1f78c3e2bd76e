"""Write (tick, level) changes in each capture format, without the project's own writers.

A tick is a sample. The last change only marks the end.
"""

import gzip
import io
import json
import struct
import zipfile
from itertools import pairwise

import numpy as np

RATE = 4_000_000
VCD_HEAD = "$timescale 1 us $end $scope module top $end $var wire 1 ! ctrl $end $upscope $end\n"
VCD_HEAD += "$enddefinitions $end\n"


def samples(changes):
    ticks, levels = zip(*changes, strict=True)
    return np.repeat(np.array(levels[:-1], np.uint8), np.diff(ticks))


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def vcd(changes, rate=RATE):
    head = VCD_HEAD.replace("1 us", "1 ns")
    stated = f"$comment Acquisition with 1/8 channels at {rate / 1e6:g} MHz $end\n"
    body = "".join(f"#{round(tick * 1e9 / rate)}\n{level}!\n" for tick, level in changes)
    return (stated + head + body).encode()


def gzipped_vcd(changes, rate=RATE):
    return gzip.compress(vcd(changes, rate))


def sr_members(changes, rate=RATE):
    """The signal is bit 9 of two-byte samples, in eleven members that are stored out of order."""
    words = samples(changes).astype("<u2") << 9 | 1
    pieces = {f"logic-1-{n}": p.tobytes() for n, p in enumerate(np.array_split(words, 11), 1)}
    metadata = (
        f"[global]\nsigrok version=0.5.2\n[device 1]\ncapturefile=logic-1\ntotal probes=16\n"
        f"samplerate={rate / 1e6:g} MHz\nprobe1=idle\nprobe10=ctrl\nunitsize=2\n"
    )
    return {"version": "2", "metadata": metadata, **dict(sorted(pieces.items()))}


def sr(changes, rate=RATE):
    return archive(sr_members(changes, rate))


def sr_version_1(changes, rate=RATE):
    metadata = (
        f"[device 1]\ncapturefile = logic-1\nunitsize = 1\ntotal probes = 32\n"
        f"samplerate = {rate / 1e6:g}mHz\n trigger1 = 0\nprobe1 = ctrl\n"
    )
    return archive({"version": "1", "metadata": metadata, "logic-1": samples(changes).tobytes()})


def analog_sr_members(changes, rate=RATE):
    metadata = f"[device 1]\nsamplerate={rate} Hz\ntotal analog=1\nanalog1=ctrl\n"
    volts = (samples(changes) * 3.3).astype("<f4")
    return {"version": "2", "metadata": metadata, "analog-1-1-1": volts.tobytes()}


def analog_sr(changes, rate=RATE):
    return archive(analog_sr_members(changes, rate))


def dsl_members(changes, rate=RATE):
    levels = samples(changes)
    header = (
        f"[version]\nversion = 3\n[header]\ndevice mode = 0\ntotal samples = {len(levels)}\n"
        f"samplerate = {rate / 1e6:g} MHz\nprobe3 = ctrl\n"
    )
    first, second = np.array_split(np.packbits(levels, bitorder="little"), 2)
    return {"header": header, "L-3/0": first.tobytes(), "L-3/1": second.tobytes()}


def dsl(changes, rate=RATE):
    return archive(dsl_members(changes, rate))


def saleae_export(changes, rate=RATE):
    (_, level), *edges, (end, _) = changes
    head = struct.pack("<8siiIddQ", b"<SALEAE>", 0, 0, level, 0, end / rate, len(edges))
    return head + np.array([tick / rate for tick, _ in edges], "<f8").tobytes()


def saleae_export_version_1(changes, rate=RATE):
    (_, level), *edges, (end, _) = changes
    head = struct.pack("<8siiQIdddQ", b"<SALEAE>", 1, 0, 1, level, rate, 0, end / rate, len(edges))
    return head + np.array([tick / rate for tick, _ in edges], "<f8").tobytes()


def sal_run(length):
    value, later = length - 1, []
    while value > 0x3F:
        later.insert(0, value & 0x7F | (0x80 if later else 0))
        value >>= 7
    return bytes([value | (0x40 if later else 0), *later])


def sal_members(changes, rate=RATE, version=1, meta=None):
    middle = len(changes) // 2
    parts = [part for part in (changes[: middle + 1], changes[middle:]) if len(part) > 1]
    member = struct.pack("<8siiBdQdBBQ", b"<SALEAE>", version, 100, 1, rate, 0, 0, 0, 0, len(parts))
    for part in parts:
        runs = b"".join(sal_run(end - start) for (start, _), (end, _) in pairwise(part))
        first, stop = part[0][0], part[-1][0]
        if version > 1:
            member += struct.pack("<QQHQ", first, stop, part[0][1], len(runs)) + runs
            continue
        member += struct.pack("<6Q", first, stop, stop - first, int(rate), 1, len(runs)) + runs
        member += struct.pack("<QQQI", 2, 0, 0, part[0][1]) + bytes(20)
    row = {"name": "ctrl", "channel": {"type": "Digital", "deviceChannel": 2}}
    data = {"rowsSettings": [row], **(meta or {})}
    return {"meta.json": json.dumps({"data": data}), "digital-2.bin": member}


def sal(changes, rate=RATE):
    return archive(sal_members(changes, rate))


def sal_version_2(changes, rate=RATE):
    return archive(sal_members(changes, rate, 2))


def sal_version_3(changes, rate=RATE):
    return archive(sal_members(changes, rate, 3))


def keysight_bin(changes, rate=RATE):
    volts = (samples(changes) * 3.3).astype("<f4").tobytes()
    fields = (
        140,
        1,
        1,
        len(volts) // 4,
        1,
        1.0,
        0.0,
        1 / rate,
        0.0,
        2,
        1,
        b"",
        b"",
        b"DSO-X:1",
        b"1",
        0,
        0,
    )
    body = struct.pack("<5if3d2i16s16s24s16sdI", *fields)
    body += struct.pack("<ihhi", 12, 1, 4, len(volts)) + volts
    return struct.pack("<4sii", b"AG10", 12 + len(body), 1) + body


def tektronix_isf(changes, rate=RATE):
    codes = (samples(changes) * 100).tobytes()
    head = (
        f':WFMPRE:BYT_NR 1;BIT_NR 8;ENCDG BIN;BN_FMT RI;BYT_OR MSB;NR_PT {len(codes)};WFID "Ch1";'
        f'PT_FMT Y;XINCR {1 / rate:E};PT_OFF 0;XZERO 0.0E0;XUNIT "s";YMULT 3.3E-2;YZERO 0.0E0;'
        f'YOFF 0.0E0;YUNIT "V";:CURVE #8{len(codes):08}'
    )
    return head.encode() + codes


def logic_csv(changes, rate=RATE):
    rows = "".join(f"{tick / rate:.9f},{level},0\n" for tick, level in changes)
    return f"Time [s],ctrl,idle\n{rows}".encode()


def sigrok_csv(changes, rate=RATE):
    head = f"; CSV generated by libsigrok 0.5.2\n; Channels (1/8): ctrl\n; Samplerate: {rate} Hz\n"
    return (head + "logic\n" + "".join(f"{level}\n" for level in samples(changes))).encode()


def scope_csv(changes, rate=RATE):
    rows = "".join(f"{n},{3.3 * level:.2e},\n" for n, level in enumerate(samples(changes)))
    return f"X,ctrl,Start,Increment,\nSequence,Volt,0,{1 / rate:.9e}\n{rows}".encode()


LOGIC = [
    vcd,
    gzipped_vcd,
    sr,
    sr_version_1,
    dsl,
    saleae_export,
    saleae_export_version_1,
    sal,
    sal_version_2,
    sal_version_3,
    logic_csv,
    sigrok_csv,
]
ANALOG = [analog_sr, scope_csv]


def kernel_trace(events, decimals=6, columns="insmod-86  [000] d....", head="# tracer: nop\n"):
    """`events` are microseconds and a text such as "set 1", "7 in" for line 7, or a whole line."""
    lines = [head]
    for time, text in events:
        *number, verb, value = (text + " (0)" if text.endswith(("in", "out")) else text).split()
        name = "value" if verb in ("set", "get") else "direction"
        event = f"gpio_{name}: {(number or [1018])[0]} {verb:>3} {value}"
        is_event = verb in ("set", "get", "in", "out")
        lines.append(
            f"{columns} {3 + time / 1e6:12.{decimals}f}: {event}\n" if is_event else f"{text}\n"
        )
    return "".join(lines).encode()


def pin_writes(wave):
    return [(tick / 1000, f"set {level}") for tick, level in wave.changes(1e9)[:-1]]


def two_pins(ctrl, pwm):
    """A VCD of two waves, with the signals ctrl and pwm."""
    rows = [
        (t, f"{level}{code}") for code, w in (("!", ctrl), ("%", pwm)) for t, level in w.changes()
    ]
    head = "$timescale 1 ns $end $var wire 1 ! ctrl $end $var wire 1 % pwm $end\n"
    head += "$enddefinitions $end"
    return "".join([head, *(f"\n#{tick} {change}" for tick, change in sorted(rows)), "\n"])
