"""Write the benchmark's captures into a folder. Every phase has 3 % of jitter."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from easyscale_tools import encode
from easyscale_tools.cli.capture_writers import write_csv, write_sr

from .cases import FRAMES, PWM_CYCLES, SAMPLERATE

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
    wires = [ctrl] + [other_traffic(ctrl[::share]) for _ in range(others)]
    names = ["ctrl"] + [f"other{number}" for number in range(others)]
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
        file.write(f"#{ctrl[-1]}\n")


def write_sampled(path: Path, ctrl: Times) -> None:
    changes = [(time / 1e9, n % 2) for n, time in enumerate([0, *ctrl[:-1].tolist()])]
    changes.append((int(ctrl[-1]) / 1e9, changes[-1][1]))
    with path.open("wb") as file:
        (write_sr if path.suffix == ".sr" else write_csv)(file, changes, SAMPLERATE)


def main(folder: Path) -> None:
    for name in ("small", "large"):
        ctrl = frames(FRAMES[name])
        write_vcd(folder / f"{name}.vcd", ctrl)
        write_sampled(folder / f"{name}.sr", ctrl)
        write_sampled(folder / f"{name}.csv", ctrl)
    write_vcd(folder / "busy.vcd", frames(FRAMES["busy"]), others=7)
    write_vcd(folder / "wide.vcd", frames(FRAMES["wide"]), others=999, share=20)
    write_vcd(folder / "faulty.vcd", frames(FRAMES["faulty"], ratio=1.7))
    write_sampled(folder / "plugin.sr", frames(FRAMES["plugin"]))
    cycles = np.tile([12e-6, 28e-6], PWM_CYCLES)
    write_vcd(folder / "pwm.vcd", jittered(np.concatenate(([5e-3], cycles, [5e-3]))))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
