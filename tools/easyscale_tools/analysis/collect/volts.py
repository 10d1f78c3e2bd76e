"""Add an analog trace's volts to a waveform.

Samples are too many to keep, so this asks the reader for them again once the places are known.
"""

import numpy as np

from easyscale.events import PWM_PIN

from ...readers.analog.capture import AnalogCapture, trace_of
from ...readers.analog.levels import OFF_SCALE
from ...results import Waveform
from ..selection import Selection


def with_volts(waveform: Waveform, selection: Selection, columns: int) -> Waveform:
    capture, (start, end) = selection.capture, waveform.place.view
    signal = selection.signals[-1 if waveform.place.pin == PWM_PIN else 0]
    if not (isinstance(capture, AnalogCapture) and trace_of(capture, signal)):
        return waveform
    least, most = np.full(columns + 1, np.inf), np.full(columns + 1, -np.inf)
    for ticks, volts in capture.samples(signal):
        if ticks[0] > end:
            break
        is_shown = (start <= ticks) & (ticks <= end) & (np.abs(volts) < OFF_SCALE)
        places = ((ticks[is_shown] - start) / (end - start) * columns).astype(np.int64)
        np.minimum.at(least, places, volts[is_shown].astype(float))
        np.maximum.at(most, places, volts[is_shown].astype(float))
    filled = np.flatnonzero(least <= most).tolist()
    found = [(start + n * (end - start) // columns, least[n], most[n]) for n in filled]
    return waveform._replace(volts=found)
