"""The words that depend on a capture's origin. No advice speaks of a probe where there was none.

probe        an analyzer or a scope on the wire. The catalog's own texts are for this.
bench        a simulator of Verilog or VHDL
trace        a Linux kernel's trace of its GPIO calls
slow-trace   the same, from a clock that is slower than its printed digits
log          the firmware's own log of its pin
simulation   firmware in a simulator, from power-up
"""

TRACES = "trace slow-trace"
COARSE = "too-coarse too-coarse/ratio too-coarse/lost resolution resolution/missed"
FINER_TRACE = (
    "get nanoseconds: record with `trace-cmd record -e gpio`, and save `trace-cmd report -t`. If "
    "the step stays the same, the kernel's clock is slow, and you need a logic analyzer."
)
SLOW_CLOCK = "the kernel's clock is this slow, so no trace can be finer. Use a logic analyzer."
FASTER_COUNTER = "log with a faster counter, or use a logic analyzer."

# fmt: off
# Some origins, some cases, and their problem and fix there. An empty problem stays as it is.
OTHER_CASES = (
    (TRACES + " log simulation bench", "glitch glitch/bounce glitch/pin",
     "The driver makes a pulse of only {measured:time}, which the chip may see.",
     "set the pin's level before its direction, and put a delay between two writes."),
    ("trace", COARSE, "", FINER_TRACE),
    ("slow-trace", COARSE, "", SLOW_CLOCK),
    ("log", COARSE, "", FASTER_COUNTER),
    (TRACES, "capture-gap",
     "The kernel has lost or overwritten events here, so the chip's mode is unknown afterwards.",
     "the gap is no fault of the driver. Record only the GPIO events, or raise `buffer_size_kb`."),
    ("log", "capture-gap",
     "The log was full here, or its end was not saved. What the driver did next is unknown.",
     "raise PIN_LOG_SIZE, save the log up to its last line, and check again."),
    (TRACES + " log", "ack-missing",
     "RFA is set, but the driver's first read of the line after the frame gives 1.",
     "make the pin an input after the EOS, with a pull-up, and read it at once. Check that the "
     "chip has power. If you need no ACK, clear RFA."),
    (TRACES, "no-frames/inverted", "",
     "if no inverter lies between the pin and the chip, change the line's GPIO_ACTIVE_LOW to "
     "GPIO_ACTIVE_HIGH in the device tree. If one does, pass --invert."),
    ("bench", "ack-missing", "",
     "the bench needs a model of the chip to answer, such as examples/verilog/easyscale_chip.v. "
     "If it has one, release the pin to a pull-up after the EOS, and fix any error above."),
    ("simulation", "no-frames/still no-frames/switched no-frames/levels no-frames/entered "
                   "no-frames/cut", "",
     "if the frames come later, simulate for longer with --time. If the firmware waits for a "
     "button or another pin, set that with --input."),
)

# Some origins, what a check could not see, and the note on it there.
OTHER_UNCHECKED = (
    (TRACES, "entry",
     "The entry before the first frames was not seen. Begin the trace before the driver loads, or "
     "suspend and resume while it runs."),
    (TRACES, "pwm-pin", "The chip's PWM pin must be high. If a GPIO drives it, pass --pwm-signal."),
    ("log", "pwm-pin", "The chip's PWM pin must be high. A log does not show it."),
    ("simulation", "pwm-pin",
     "The chip's PWM pin must be high. To record it too, simulate with --pwm-pin."),
    (TRACES + " log", "ack",
     "A frame sets RFA, and the file has no read of the line while an ACK could last."),
    ("simulation", "ack", "A frame sets RFA. No chip is simulated, so the firmware saw no answer."),
    ("trace", "sampling", "A margin is negative, but not surely. To be sure, " + FINER_TRACE),
    ("slow-trace", "sampling", "A margin is negative, but not surely: " + SLOW_CLOCK),
    ("log", "sampling", "A margin is negative, but not surely. To be sure, " + FASTER_COUNTER),
)
# fmt: on
