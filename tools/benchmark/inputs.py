"""Write the benchmark's captures into a folder. Every phase has 3 % of jitter."""

import sys
import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from easyscale_tools import encode
from easyscale_tools.writers.sampled import write_csv, write_sr

from .cases import (
    EDGES_PER_FRAME,
    FOREIGN_PULSES,
    FRAMES,
    PIN_CYCLES,
    PWM_CYCLES,
    SAMPLERATE,
    SCOPE_ROWS,
    STRAYS,
)

Times = NDArray[np.int64]
BIT_RATE = 50_000
ROWS_AT_ONCE = 1 << 18
random = np.random.default_rng(1)


def jittered(phases: NDArray[np.float64]) -> Times:
    """The nanoseconds at which each phase ends. The first phase is low."""
    ends: Times = np.cumsum(phases * random.uniform(0.97e9, 1.03e9, len(phases))).astype(np.int64)
    return ends


def frames(count: int, ratio: float = 3) -> Times:
    waveform = encode(random.integers(1, 32, count).tolist(), bit_rate=BIT_RATE, ratio=ratio)
    return jittered(np.diff([time for time, _ in waveform]))


def other_traffic(like: Times) -> Times:
    """As many edges in the same time, at moments of their own."""
    return np.sort(random.integers(1, like[-1], len(like)))


def code_of(number: int) -> str:
    return (code_of(number // 94 - 1) if number >= 94 else "") + chr(33 + number % 94)


def write_vcd(path: Path, ctrl: Times, others: int = 0, share: int = 1) -> None:
    write_wires(path, [ctrl] + [other_traffic(ctrl[::share]) for _ in range(others)])


def write_wires(path: Path, wires: list[Times]) -> None:
    names = ["ctrl"] + [f"other{number}" for number in range(len(wires) - 1)]
    codes = [code_of(number) for number in range(len(wires))]
    times = np.concatenate([wire[:-1] for wire in wires])
    kinds = np.concatenate([2 * n + 1 - np.arange(len(w) - 1) % 2 for n, w in enumerate(wires)])
    changes = [f"{level}{code}" for code in codes for level in (0, 1)]
    order = np.argsort(times, kind="stable")
    with path.open("w") as file:
        file.write("$timescale 1 ns $end\n$scope module board $end\n")
        file.writelines(f"$var wire 1 {c} {n} $end\n" for c, n in zip(codes, names, strict=True))
        file.write("$upscope $end\n$enddefinitions $end\n#0\n")
        file.writelines(f"0{code}\n" for code in codes)
        for offset in range(0, len(order), ROWS_AT_ONCE):
            part = order[offset : offset + ROWS_AT_ONCE]
            rows = zip(times[part].tolist(), kinds[part].tolist(), strict=True)
            file.write("".join(f"#{time}\n{changes[kind]}\n" for time, kind in rows))
        file.write(f"#{wires[0][-1]}\n")


def write_sampled(path: Path, ctrl: Times) -> None:
    changes = [(time / 1e9, n % 2) for n, time in enumerate([0, *ctrl[:-1].tolist()])]
    changes.append((int(ctrl[-1]) / 1e9, changes[-1][1]))
    with path.open("wb") as file:
        (write_sr if path.suffix == ".sr" else write_csv)(file, changes, SAMPLERATE)


def write_kernel_trace(path: Path, ctrl: Times) -> None:
    line = "    kworker/u2:1-24      [000] d.... {:6}.{:09}: gpio_value: 1018 set {}\n"
    with path.open("w") as file:
        for number, time in enumerate([0, *ctrl[:-1].tolist()]):
            file.write(line.format(*divmod(time, 10**9), number % 2))


def spread(ctrl: Times, nanoseconds: int) -> Times:
    """Lengthen the idle time after each frame, so that the frames fill a long capture."""
    phases = np.diff(ctrl, prepend=0)
    idle = slice(3 + EDGES_PER_FRAME, None, EDGES_PER_FRAME)
    phases[idle] += (nanoseconds - ctrl[-1]) // len(phases[idle])
    return np.cumsum(phases)


def write_scope(path: Path, ctrl: Times) -> None:
    """Two channels of an 8-bit scope with noise, of which the second is idle."""
    step = 10**9 // SAMPLERATE
    edges = spread(ctrl, SCOPE_ROWS * step)[:-1]
    cells = [f"{(code - 20) * 0.02:.6e}" for code in range(256)]
    with path.open("w") as file:
        file.write("Time(s),CH1V,CH2V\n")
        for first in range(0, SCOPE_ROWS, ROWS_AT_ONCE):
            times = step * np.arange(first, min(first + ROWS_AT_ONCE, SCOPE_ROWS), dtype=np.int64)
            codes = random.integers(18, 23, (2, len(times)))
            codes[0] += 165 * (edges.searchsorted(times) % 2)
            rows = zip((times / 1e9).tolist(), *codes.tolist(), strict=True)
            file.write("".join(f"{t:.8e},{cells[one]},{cells[other]}\n" for t, one, other in rows))


def write_eight_channels(path: Path, ctrl: Times) -> None:
    """Two minutes, with the frames on D5 and slow traffic on the others."""
    ctrl = spread(ctrl, 120 * 10**9)
    wires = [ctrl[:-1] if number == 5 else other_traffic(ctrl) for number in range(8)]
    samples = np.concatenate(wires) * SAMPLERATE // 10**9
    masks = np.repeat(1 << np.arange(8, dtype=np.uint8), list(map(len, wires)))
    probes = "".join(f"probe{number + 1}=D{number}\n" for number in range(8))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("version", "2")
        file.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\nsamplerate={SAMPLERATE}\nunitsize=1\n{probes}",
        )
        levels = np.uint8(0)
        for second in range(120):
            flips, is_due = np.zeros(SAMPLERATE, np.uint8), samples // SAMPLERATE == second
            np.bitwise_xor.at(flips, samples[is_due] % SAMPLERATE, masks[is_due])
            block = np.bitwise_xor.accumulate(flips) ^ levels
            levels = block[-1]
            file.writestr(f"logic-1-{second + 1}", block.tobytes())


def strays(count: int) -> Times:
    """One frame, then pulses of uneven widths in bursts of any length. They spell no address."""
    phases = np.exp(random.uniform(np.log(2e3), np.log(4e4), 2 * count))
    phases[1::2] += phases[::2]
    phases[1::2][random.random(count) < 0.02] = 4e6
    known = frames(1)
    return np.append(known, known[-1] + np.cumsum(phases).astype(np.int64))


def ws2812_bits() -> NDArray[np.float64]:
    """Each bit is a high and a low of 1.25 µs together. A long low follows every 60 LEDs."""
    highs = random.choice([0.4e-6, 0.8e-6], FOREIGN_PULSES)
    lows = 1.25e-6 - highs
    lows[60 * 24 - 1 :: 60 * 24] = 300e-6
    return np.column_stack((highs, lows)).ravel()


def main(folder: Path) -> None:
    for name in ("small", "large"):
        ctrl = frames(FRAMES[name])
        write_vcd(folder / f"{name}.vcd", ctrl)
        write_sampled(folder / f"{name}.sr", ctrl)
        write_sampled(folder / f"{name}.csv", ctrl)
    write_vcd(folder / "busy.vcd", frames(FRAMES["busy"]), others=7)
    write_vcd(folder / "wide.vcd", frames(FRAMES["wide"]), others=999, share=20)
    write_vcd(folder / "faulty.vcd", frames(FRAMES["faulty"], ratio=1.7))
    write_vcd(folder / "medium.vcd", frames(FRAMES["medium"]))
    traced = frames(FRAMES["traced"])
    write_vcd(folder / "traced.vcd", traced)
    write_kernel_trace(folder / "traced.txt", traced)
    write_kernel_trace(folder / "large.txt", frames(FRAMES["large"]))
    write_kernel_trace(folder / "small.txt", frames(FRAMES["small"]))
    write_sampled(folder / "plugin.sr", frames(FRAMES["plugin"]))
    write_scope(folder / "scope.csv", frames(FRAMES["scope"]))
    write_eight_channels(folder / "eight.sr", frames(FRAMES["eight"]))
    for name, count in STRAYS.items():
        write_vcd(folder / f"{name}.vcd", strays(count))
    cycles = np.tile([12e-6, 28e-6], PWM_CYCLES)
    dimming = jittered(np.concatenate(([5e-3], cycles[: 2 * PIN_CYCLES], [5e-3])))
    write_vcd(folder / "on-ctrl.vcd", dimming)
    write_wires(folder / "on-pin.vcd", [dimming[[0, -1]], dimming])
    noise = random.uniform(2e-6, 100e-6, 2 * FOREIGN_PULSES)
    for name, phases in (("pwm", cycles), ("ws2812", ws2812_bits()), ("random", noise)):
        write_vcd(folder / f"{name}.vcd", jittered(np.concatenate(([5e-3], phases, [5e-3]))))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
