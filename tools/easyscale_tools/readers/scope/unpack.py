"""The child process of `capture.py`: unpack a scope's file into the folder that it is in.

Channel n goes to `n.f32` as 32-bit floats. `channels.json` has each one's name, whether it is
analog, its first time and its step in seconds, and whether its volts are exact.
"""

import json
import sys
from pathlib import Path

import numpy as np


def main(path: Path) -> None:
    from RigolWFM.wfm import Wfm

    scope = Wfm.from_file(str(path))
    found = [(f"CH{c.channel_number}", True, c.times, c.volts) for c in scope.channels]
    found += [(name, False, scope.logic_times, bits) for name, bits in scope.logic_channels.items()]
    channels: list[tuple[str, bool, float, float, bool]] = []
    # RigolWFM guesses the scale and the offset of a DS1000Z, and is often wrong by 0.4 V or more.
    is_exact = scope.parser_name != "wfm1000z"
    for name, is_analog, times, values in found:
        if times is not None and values is not None and len(times) == len(values) > 1:
            np.asarray(values, np.float32).tofile(path.with_name(f"{len(channels)}.f32"))
            step = (float(times[-1]) - float(times[0])) / (len(times) - 1)
            channels.append((name, is_analog, float(times[0]), step, is_exact))
    path.with_name("channels.json").write_text(json.dumps(channels))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
