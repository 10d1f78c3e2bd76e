"""Redraw the README's picture in real PulseView: screenshot.py OUT.png"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from easyscale_tools import encode
from easyscale_tools.writers.sampled import Changes, write_sr

TOOLS = Path(__file__).parent


def forgotten_entry() -> Changes:
    """A good frame, then a shutdown and a frame with no entry pattern before it."""
    phases = encode([21], bit_rate=4000, ack=True)
    first = [(max(time - 2.4e-3, 0), level) for time, level in phases[:-1]]
    shutdown = first[-1][0] + 2.2e-3
    # The first three changes are the shutdown and the entry pulse.
    resume = encode([12], bit_rate=4000)[3:-1]
    second = [(time - resume[0][0] + shutdown + 4.4e-3, level) for time, level in resume]
    return [*first, (shutdown, 0), (shutdown + 2.6e-3, 1), *second, (second[-1][0] + 3e-3, 1)]


def main(picture: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder, "simulated.sr")
        with capture.open("wb") as file:
            write_sr(file, forgotten_entry(), 4_000_000)
        command = [TOOLS / "pulseview-shot", TOOLS.parent / "decoders", capture]
        environment = os.environ | {"SHOT_SIZE": "1500x410"}
        subprocess.run([*command, "easyscale", "ctrl", picture], env=environment, check=True)


if __name__ == "__main__":
    main(sys.argv[1])
