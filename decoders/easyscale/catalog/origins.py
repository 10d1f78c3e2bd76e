"""The words that depend on a capture's origin. No advice speaks of a probe where there was none."""

# For some origins, some cases have a second form with another fix, and perhaps another problem.
# fmt: off
OTHER_CASES = (
    ("trace simulation", "glitch glitch/bounce glitch/pin",
     "The driver makes a pulse of only {measured:time}, which the chip may see.",
     "set the pin's level before its direction, and put a delay between two writes."),
    ("trace", "resolution resolution/missed", "",
     "get nanoseconds: record with `trace-cmd record -e gpio`, and save `trace-cmd report -t`."),
    ("trace", "capture-gap",
     "The kernel has lost or overwritten events here, so the chip's mode is unknown afterwards.",
     "the driver is not at fault. Record only the GPIO events, or raise `buffer_size_kb`."),
    ("trace", "ack-missing",
     "RFA is set, but the driver's first read of the line after the frame gives 1.",
     "make the pin an input after the EOS, with a pull-up, and read it at once. Check that the "
     "chip has power. If you need no ACK, clear RFA."),
    ("simulation", "no-frames/still no-frames/switched no-frames/levels no-frames/entered "
                   "no-frames/cut", "",
     "if the frames come later, simulate for longer with --time. If the firmware waits for a "
     "button or another pin, set that with --input."),
)
# fmt: on

# What could not be checked, where no probe was on the wire.
OTHER_UNCHECKED = {
    "trace": {
        "entry": "The entry before the first frames was not seen. Begin the trace before the "
        "driver loads, or suspend and resume while it runs.",
        "pwm-pin": "The chip's PWM pin must be high. If a GPIO drives it, pass --pwm-signal.",
        "ack": "A frame sets RFA, and the file has no read of the line while an ACK could last.",
        "sampling": "A margin is negative, but the trace's times are too coarse to be sure. Record "
        "with `trace-cmd record -e gpio`, and save `trace-cmd report -t`.",
    },
    "simulation": {
        "pwm-pin": "The chip's PWM pin must be high. To record it too, simulate with --pwm-pin.",
        "ack": "A frame sets RFA. No chip is simulated, so the firmware saw no answer.",
    },
}
