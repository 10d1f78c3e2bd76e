"""A stand-in for DSView's decoder library, which behaves as its source does. It runs on Python 3.4.

As there, `wait` refills one sequence, `samplenum` moves only on a match, and `end` is called while
`wait` is still blocked, with the last sample in `last_samplenum`.
"""

from bisect import bisect_right

OUTPUT_ANN, OUTPUT_PYTHON, SRD_CONF_SAMPLERATE = 0, 1, 10000
UNASSIGNED = 255


class Decoder:
    def run(self, rate, changes, options):
        """`changes` are samples and levels, and the last marks the end. Return what was put."""
        self._ticks, self._levels = zip(*changes)
        self._pins, self._shown, self._has_ended = [0, UNASSIGNED], [], False
        self.options = dict({one["id"]: one["default"] for one in self.options}, **options)
        self.metadata(SRD_CONF_SAMPLERATE, rate)
        self.start()
        self.samplenum = self.matched = 0
        try:
            self.decode()
        except SystemError:
            return self._shown

    def register(self, kind):
        return kind

    def has_channel(self, index):
        return index == 0

    def printlog(self, text):
        pass

    def put(self, start, end, output, data):
        assert not self._has_ended and 0 <= start <= end <= self._ticks[-1]
        if output == OUTPUT_ANN:
            assert 1 <= len(data[1]) <= 10 and not any(text.startswith("@") for text in data[1])
            self._shown.append([start, end, self.annotations[data[0]][0], data[1]])

    def wait(self, conditions=None):
        now = self._ticks[0]
        if conditions:
            skips = [self.samplenum + one["skip"] for one in conditions if "skip" in one]
            now = min(skips + [self._ticks[bisect_right(self._ticks, self.samplenum)]])
        if now >= self._ticks[-1]:
            self.last_samplenum = self._ticks[-1]
            self.end()
            self._has_ended = True
            raise SystemError
        self.samplenum, self._pins[0] = now, self._levels[bisect_right(self._ticks, now) - 1]
        return self._pins
