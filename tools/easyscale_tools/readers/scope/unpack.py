"""The child process of `capture.py`: unpack a scope's file into the folder that it is in.

Channel n goes to `n.f32` as 32-bit floats. `channels.json` has each one's name, whether it is
analog, its first time and its step in seconds, and whether its volts are exact. It also has the
names of the channels that measure something else.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np

# Amperes, watts, decibels and hertz.
OTHER_UNITS = ("a", "w", "db", "hz")


def main(path: Path) -> None:
    from RigolWFM.wfm import Wfm

    try:
        scope = Wfm.from_file(str(path))
    except Exception:
        # Siglent's version 2 begins like a Rigol's file, and is told from it only by this ending.
        scope = Wfm.from_file(str(path.rename(path.with_suffix(".bin"))))
    names = {channel: f"CH{channel.channel_number}" for channel in scope.channels}
    no_volts = [name for c, name in names.items() if getattr(c.unit, "name", "") in OTHER_UNITS]
    found = [(name, True, c.times, c.volts) for c, name in names.items() if name not in no_volts]
    found += [(name, False, scope.logic_times, bits) for name, bits in scope.logic_channels.items()]
    channels: list[tuple[str, bool, float, float, bool]] = []
    # RigolWFM guesses the scale and the offset of a DS1000Z, and is often wrong by 0.4 V or more.
    # Before Siglent's version 4, the offset's sign and the probe's factor are not known.
    is_exact = scope.parser_name != "wfm1000z" and not re.match("Siglent V[0-3]", scope.header_name)
    for name, is_analog, times, values in found:
        if times is not None and values is not None and len(times) == len(values) > 1:
            np.asarray(values, np.float32).tofile(path.with_name(f"{len(channels)}.f32"))
            step = (float(times[-1]) - float(times[0])) / (len(times) - 1)
            channels.append((name, is_analog, float(times[0]), step, is_exact))
    path.with_name("channels.json").write_text(json.dumps([channels, no_volts]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
