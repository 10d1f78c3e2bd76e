"""A TPS61165 that sees one edge at a time, and a driver that does random things to it.

Both are written from the datasheet, and share nothing with the decoder. Times are in microseconds.
"""

from waves import Wave, bits16


class Chip:
    """The datasheet leaves open which low shuts it down, and which low is enough for an entry."""

    def __init__(self, shutdown, delay, entry):
        self.shutdown, self.delay, self.entry = shutdown, delay, entry
        self.mode, self.code, self.woke, self.low, self.bits = "shutdown", 31, 0, 0, ""
        # The end of each frame's last bit, and its code.
        self.taken = []

    def follow(self, wave):
        now = 0
        for place, (level, time) in enumerate(wave.phases, 1):
            if level:
                self.add_high(now, time, is_last=place == len(wave.phases))
            else:
                self.add_low(now, time)
            now += time
        return self

    def add_low(self, fall, time):
        self.low, delay = time, fall - self.woke
        if time >= self.shutdown:
            self.mode = "shutdown"
        elif self.mode == "pwm" and delay >= self.delay and min(time, 1000 - delay) >= self.entry:
            self.mode, self.bits = "easyscale", ""

    def add_high(self, rise, time, is_last):
        if self.mode == "shutdown":
            self.mode, self.woke = "pwm", rise
        elif self.mode == "easyscale" and not is_last:
            self.bits = self.bits[-16:] + "01"[time > self.low]
            if len(self.bits) == 17 and self.bits[:8] + self.bits[10:12] == "0111001000":
                self.code, self.bits = int(self.bits[12:], 2), ""
                self.taken.append((rise + time, self.code))


def chips_after(wave):
    """One for each end of what the datasheet allows."""
    entries = (0, 159), (101, 261)
    return [Chip(off, *entry).follow(wave) for off in (999, 2501) for entry in entries]


class RandomRun:
    """`frames` has the end of the last bit of each whole frame that the driver has sent."""

    def __init__(self, chance):
        self.chance, self.wave, self.frames = chance, Wave(), []
        self.short = chance.uniform(3, 60)
        self.shut_down()
        steps = [self.enter, self.enter, self.send, self.send, self.send, self.shut_down, self.dim]
        steps += [self.pause, self.hold_low, self.pulse]
        for step in chance.choices(steps, k=chance.randint(2, 9)):
            step()
        self.wave.add(self.wave.phases[-1][0], chance.choice([1, 500, 9000]))

    def pause(self):
        self.wave.high(self.chance.choice([700, 1500, 4000, 60_000]))

    def shut_down(self):
        self.wave.low(self.chance.uniform(2600, 30_000))

    def hold_low(self):
        self.wave.low(self.chance.uniform(1050, 2400))

    def enter(self):
        if self.chance.random() < 0.7:
            self.shut_down()
        self.wave.high(self.chance.choice([200, 200, 30, 1200]))
        self.wave.low(self.chance.choice([400, 400, 100, 200]))
        self.pause()

    def dim(self):
        period, duty = self.chance.uniform(12, 150), self.chance.uniform(0.2, 0.8)
        self.wave.pwm(period, duty, self.chance.randint(30, 120))

    def pulse(self):
        self.wave.high(self.short).low(self.short).high(self.short)

    def send(self):
        timing = {"short": self.short, "long": 3 * self.short, "eos": 10, "then": 0}
        self.wave.bits(bits16(self.chance.randint(1, 31)), **timing)
        self.frames.append(self.wave.length - 10)
        self.pause()
