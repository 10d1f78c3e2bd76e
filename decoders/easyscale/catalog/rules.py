"""One entry for each rule. Of several rules, the first here is listed first, and is the cause."""

from .origins import OTHER_CASES
from .rule import (
    ANSWER,
    BIT_TIMING,
    CAUSED_FROM_AFAR,
    CAUSES_ALL,
    CLOSE_UP,
    DOUBTS_ENDING,
    DOUBTS_FRAME,
    ENTERS_BY_PWM,
    ERROR,
    EXPECTATION,
    FAR_FROM_WAKE_UP,
    FINE_IF_OFF,
    FRAME,
    FRAMES_EXPECTED,
    GAP_TIMING,
    LASTING,
    MAY_HIDE_PWM,
    MODES,
    NO_PLACE,
    NOT_IN_STATE_ROW,
    NOTE,
    ON_EITHER_PIN,
    PWM_RUN,
    SHOWS_BITS,
    TPS61165,
    TRACE,
    UNGRADED,
    WAKE_UP,
    WARNING,
    WHOLE_LINE,
    Case,
    Rule,
)

MASK = "mask interrupts during a frame"
SEND_EOS = (
    "send all {unit_bits} bits of each {unit}, then its EOS (end of stream): pull the line low "
    "for {advice.gap}, and raise it for {advice.gap}."
)
BUSY_WAIT = "use a busy wait and no sleep, and set the two delays to {advice.delays}"
STAY_OFF = (
    "if the backlight should stay off, send no frame while the line is low. Otherwise, before the "
    "first frame after every shutdown, {advice.entry}."
)
CHANGE_ENTRY = (
    "change the entry pattern to this: {advice.entry}. If the code has such times already, check "
    "the processor's clock and its divider."
)
CHECK_LOOP = "check the bit loop, end each {unit} with one EOS, and " + MASK + "."
WAIT_FOR_ACK = (
    "after a frame with RFA, wait until the line is high again, or for {advice.ack}. Then wait "
    "{advice.gap} more. If you need no ACK, clear RFA."
)
RUN_PWM = "run it at {advice.pwm}."
CANNOT_TELL = " A step of {step:time} is too long to tell whether that is true."
FINER_RECORD = (
    "the driver may be right. Capture at {rate:hz} or more. If the firmware logs its own pin, use "
    "examples/c/pin_log.h. If the times are finer than they seem, give --samplerate."
)
ON_AVERAGE = " No single bit shows that for sure at a step of {step:time}, but the mean does."
BAD_LEVELS = "the chip may not see these levels as the decoder does"
SOMETHING_ELSE = (
    "No frame: the line carries something else ({edges} edges, the shortest phase {shortest:time})."
)
EDGE_TIME = "The line takes {edge_time:time} to {verb} from {from_volts:volts} to {to_volts:volts}."
# The datasheets specify the ACK with a pull-up of 15 kΩ, and ask for a series resistor on a
# push-pull pin. So no fix may simply make either smaller.
FASTER_EDGES = (
    "make the line's capacitance, or else the {part}, {factor:g} times smaller. If frames set RFA, "
    "keep a pull-up at 15 kΩ or more, and the ACK's current under 500 µA."
)

# fmt: off
# The parts of a {timing_fix}, of which `checks.timing_fix` chooses some for each frame.
TIMING_FIXES = {
    "only mask": MASK + ", and leave the delays as they are. If interrupts are masked already, "
                 "look for code that runs in only some bits",
    "only busy wait": BUSY_WAIT,
    "shorter": "add {shorter} µs to the shorter delay",
    "longer": "add {longer} µs to the longer delay",
    "both": "add {shorter} µs to the shorter delay and {longer} µs to the longer delay",
    "also busy wait": "If the delays are sleeps, also change them to busy waits of {advice.gap} or "
                      "more",
    "also mask": "Also " + MASK,
}
# Details that depend on the frame's length: its parts, its order on the wire, and the wrong order.
LAYOUT_WORDS = {
    16: {"unit": "byte", "unit_bits": 8,
         "order": "MSB", "wrong": "LSB", "first": "address", "last": "data byte"},
    24: {"unit": "word", "unit_bits": 24,
         "order": "LSB", "wrong": "MSB", "first": "data bytes", "last": "address"},
}  # type: dict[int, dict[str, object]]

RULES = (
    Rule("level-range", WARNING,
         "A level of an analog trace is outside the pin's absolute ratings.",
         "Check the probe factor and the coupling. If they are right, the chip is at risk.", {
        "over": Case(
            "The high level is {measured:volts}, and the pin is rated for {limit:volts} at most.",
            "check that the scope's probe factor matches the probe, and that the values are volts. "
            "If they are right, lower the pull-up's supply: the chip is at risk."),
        "under": Case(
            "The low level is {measured:volts}, and the pin is rated for {limit:volts} at least.",
            "set the input to DC coupling, since AC coupling moves the whole trace down. If it is "
            "DC, look for a ground offset between the probe, the host and the chip."),
        "once": Case(
            "The line reaches {measured:volts} for {length:time}, past the pin's rating of "
            "{limit:volts}.",
            "look for another driver on the line, a supply that moves, or a ground offset: the "
            "chip is at risk."),
    }, caption="{measured:volts}",
         effects="no-frames",
         needs=(TRACE,), traits=(DOUBTS_FRAME, ON_EITHER_PIN), unknown_end=BAD_LEVELS),
    Rule("level-high", ERROR,
         "The high of an analog trace stays under the chip's limit.",
         "Remove a divider or a pull-down, and check the probe factor.", {
        "": Case(
            "The high level is {measured:volts} (needs {limit:volts}), so the chip may see no "
            "high at all.",
            "drive the pin to 1.8 V or more. Look for a divider, a weak pull-up against a "
            "pull-down, or a 10× probe on a 1× setting."),
        "once": Case(
            "A high reaches only {measured:volts} (needs {limit:volts}), so the chip may miss it.",
            "look for another driver, a sagging supply, or too much capacitance on the line. If "
            "the pull-up resistor is over 15 kΩ, use 15 kΩ."),
    }, caption="{measured:volts}", limits=("high-min",),
         effects="no-frames ack-missing",
         needs=(TRACE,), traits=(DOUBTS_FRAME, ON_EITHER_PIN), unknown_end=BAD_LEVELS),
    Rule("level-low", ERROR,
         "The low of an analog trace stays over the chip's limit.",
         "Remove a diode, join the grounds, and release the pin for an ACK.", {
        "": Case(
            "The low level is {measured:volts} (the limit is {limit:volts}), so the chip may "
            "see no low at all.",
            "drive the pin to under 0.2 V. Look for a diode, or a ground offset between the probe, "
            "the host and the chip. A push-pull pin with a series resistor needs no pull-up."),
        "once": Case(
            "A low reaches only {measured:volts} (the limit is {limit:volts}), so the chip may "
            "miss it.",
            "look for another driver on the line, a ground offset, or a pull-up too strong for "
            "the pin."),
        "ack": Case(
            "The ACK reaches only {measured:volts} (the limit is {limit:volts}): the chip is "
            "pulling against a push-pull pin or a strong pull-up.",
            "make the pin an input or open drain for the ACK, with a pull-up of 15 kΩ. Or give a "
            "push-pull pin a series resistor that holds the current to 500 µA. Or clear RFA."),
    }, caption="{measured:volts}", limits=("low-max", "ack-low-max"),
         effects="no-frames ack-missing",
         needs=(TRACE,), traits=(DOUBTS_FRAME, ON_EITHER_PIN), unknown_end=BAD_LEVELS),
    Rule("level-unknown", ERROR,
         "A simulator shows x on a pin, or the driver writes to a pin that is an input.",
         "Release the pin for an ACK, reset its register, and make it an output.", {
        "": Case(
            "The pin is x for {measured:time}: two outputs fight, or a register has no reset.",
            "if this follows a frame with RFA, release the pin to a pull-up, and wait until the "
            "line is high again. Otherwise give each register behind the pin a reset."),
        "pin": Case(
            "The PWM pin is still x while a frame is sent.",
            "drive that pin high before the entry pattern, and give its register a reset.",
            caption="frame on EN", traits=(DOUBTS_FRAME,)),
        "input": Case(
            "The driver writes both levels to the pin while it is an input, so the line does not "
            "follow.",
            "make the pin an output again after the ACK, and before the first write."),
    }, caption="unknown",
         effects="no-frames expect", traits=(UNGRADED, ON_EITHER_PIN),
         unknown_end="the pin's level is unknown"),
    Rule("too-coarse", ERROR,
         "A time measures outside its limit, and the record's step is too long to be sure.",
         "Record again with a finer step. The driver may be right.", {
        "": Case(
            "The {what} measures {measured:time} ({needs} {limit:time})." + CANNOT_TELL,
            FINER_RECORD),
        "ratio": Case(
            "The longer phase of {what} measures {measured:ratio} the shorter (needs "
            "{limit:ratio})." + CANNOT_TELL + " A longer delay with a wider margin would need no "
            "finer step.",
            FINER_RECORD),
        "lost": Case(
            "Several changes of the pin have the same time, so the record's clock is too slow to "
            "show the pulses between them.",
            FINER_RECORD, traits=(NO_PLACE,)),
    }, caption="not sure", traits=(CLOSE_UP, DOUBTS_FRAME, DOUBTS_ENDING),
         effects="no-frames", unknown_end="the record is too coarse"),
    Rule("ack-overlap", ERROR,
         "After a frame with RFA, the driver sends again while the chip may still hold the line.",
         "Wait for the end of the ACK, or clear RFA.", {
        "": Case(
            "The driver sends again during the ACK, which hides the first bits of that frame. "
            "Only {pulses} of its pulses show.",
            WAIT_FOR_ACK),
        "unseen": Case(
            "The driver sends again {measured:time} after a frame with RFA, and has not seen the "
            "line rise. The chip's ACK may hold it low for {limit:time}, and hide the first bits.",
            WAIT_FOR_ACK),
    }, caption="sent during the ACK", traits=(UNGRADED, DOUBTS_FRAME),
         effects="address frame-incomplete bit-ratio phase-short start-short eos-short ack-long "
                 "stray-pulses",
         needs=(FRAME,)),
    Rule("address", ERROR,
         "The address is not the chip's.",
         "Check the constant and the bit order.", {
        "": Case(
            "The address is {measured:hex}, and the {chip} answers only to {limit:hex}.",
            "send {limit:hex}."),
        "stretched": Case(
            "The address is {measured:hex}, not {limit:hex}, because a stretched phase flipped "
            "{bit}.",
            MASK + ".",
            effects="phase-long stretched"),
        "reversed": Case(
            "The address is {measured:hex}, not {limit:hex}, because its bits are sent {wrong} "
            "first.",
            "send the address and the data {order} first."),
        "word-reversed": Case(
            "The address is {measured:hex}, not {limit:hex}, because the whole word is sent "
            "{wrong} first.",
            "send the {first} first and the {last} last, all {order} first."),
        "swapped": Case(
            "The address is {measured:hex}, not {limit:hex}, because the {first} and the {last} "
            "are swapped.",
            "send the {first} first and the {last} last."),
        "other-chip": Case(
            "The address is {measured:hex}, which belongs to the {owner}. The {chip} has "
            "{limit:hex}.",
            "send {limit:hex} in a {advice.frame_bits}-bit frame, or name the chip that is on the "
            "board."),
        "decimal": Case(
            "The address is {measured:hex}, which is decimal {measured}.",
            "write it as {limit:hex}."),
        "shifted": Case(
            "The address is {measured:hex}, which is {limit:hex} shifted by one bit.",
            "send all eight bits of {limit:hex} as they are."),
        "inverted": Case(
            "The address is {measured:hex}, not {limit:hex}, because ones and zeros are swapped.",
            "send a 1 as a short low and a long high, and a 0 as a long low and a short high."),
    }, caption="address {measured:hex}", traits=(UNGRADED, DOUBTS_FRAME),
         effects="ack-missing",
         needs=(FRAME,)),
    Rule("frame-incomplete", ERROR,
         "Pulses were meant as a frame, and are too few, too many or too uneven.",
         "Check the bit loop, and end each byte or word with an EOS.", {
        "few": Case("A frame has {pulses} pulses, not {due}: {difference} too few.", CHECK_LOOP),
        "many": Case("A frame has {pulses} pulses, not {due}: {difference} too many.", CHECK_LOOP),
        "no-eos": Case(
            "A frame has {pulses} pulses, not {due}: it has no EOS, so its last bit never ends.",
            SEND_EOS),
        "no-inner-eos": Case(
            "A frame has {pulses} pulses, not {due}: the EOS between the bytes is missing, or "
            "else a bit or the last EOS.",
            SEND_EOS),
        "no-last-eos": Case(
            "A frame has {pulses} pulses, not {due}. It has the EOS between the bytes, so the "
            "last EOS is missing, or else a bit.",
            SEND_EOS),
        "eos-after-each-byte": Case(
            "A frame has {pulses} pulses, not {due}: it has an EOS after each byte, or else it "
            "has two bits too many.",
            "send all {limit} bits with no EOS between them, and one EOS after the last."),
        "high-first": Case(
            "Each bit is sent high first and then low, so a frame has {pulses} pulses, not {due}.",
            "send each bit low first: a 1 is a short low and a long high. Also " + SEND_EOS),
        "one-short": Case(
            "A frame has {pulses} pulses, not {due}: a bit is missing, or the EOS that closes the "
            "last bit.",
            SEND_EOS),
        "one-short-of-bytes": Case(
            "A frame has {pulses} pulses, not {due}: a bit is missing, or the EOS between the "
            "bytes, or the EOS that closes the last bit.",
            SEND_EOS),
        "while-off": Case(
            "A frame has {pulses} pulses, not {due}. It is sent while the line is low, so its "
            "first bit joins the shutdown, and it wakes the chip at full brightness.",
            STAY_OFF,
            effects="frame-ignored entry-timing"),
        "early": Case(
            "Before the first entry, some pulses hold a chip's address but make no clean frame.",
            "name your chip (--device, or Chip in PulseView), and check again to see the cause."),
        "no-data": Case(
            "A frame stops after the address and {data} of 8 data bits.",
            "check the loop that sends the data byte: RFA, A1, A0, then D4 to D0."),
        "shutdown": Case(
            "The line stays low after {measured} of {limit} bits, long enough to shut the chip "
            "down.",
            "do not sleep or switch tasks inside a frame."),
        "long-low": Case(
            "The line stays low after {measured} of {limit} bits, longer than any bit may last.",
            "do not sleep or switch tasks inside a frame."),
        "slow": Case(
            "After the entry, {pulses} single lows come about {period:time} apart. That is too "
            "slow for the bits of a frame.",
            "remove prints and sleeps from the bit loop, and use busy waits."),
        "timing": Case(
            "All {limit} bits are there, but their timing is too far off to read them.",
            "{timing_fix}."),
        "uneven": Case(
            "All {limit} bits are there, but their timing is too uneven to read them.",
            "give each bit the same two delays, such as {advice.delays}, and " + MASK + "."),
    }, caption="broken frame", postscript=" It reads {bits}.",
         effects="no-frames expect", traits=(SHOWS_BITS,)),
    Rule("left-low", ERROR,
         "The line stays low after a frame's last EOS, which shuts the chip down.",
         "Raise the line after the last EOS, and keep it high.", {
        "": Case(
            "After code {code}, the line stays low for {measured:time} or more. A low of "
            "{limit:time} shuts the chip down, so the backlight is dark.",
            "after the frame's last bit, hold the line low for only {advice.gap}: that is the EOS "
            "(end of stream). Then raise the line, and keep it high until the next frame."),
    }, caption="left low", traits=(UNGRADED,),
         needs=(MODES, FRAME)),
    Rule("entry-timing", ERROR,
         "An entry pulse came too early, too late or too short, or lasted into another shutdown.",
         "Send the entry pattern after the shutdown, with busy waits and interrupts masked.", {
        "early": Case(
            "The entry low begins {measured:time} after the wake-up (needs {limit:time}).",
            "hold the line high for {advice.delay} first.",
            caption="delay"),
        "short": Case(
            "The entry low lasts {measured:time} (needs {limit:time}).",
            "hold it low for {advice.entry_low}."),
        "late": Case(
            "The entry low begins {delay:time} after the wake-up, so it cannot be complete before "
            "{measured:time}. The chip waits for it for only {limit:time}.",
            CHANGE_ENTRY),
        "shutdown": Case(
            "The entry low lasts {measured:time}. A low of {limit:time} shuts the chip down again.",
            CHANGE_ENTRY),
    }, caption="entry low", limits=("entry-delay-min", "entry-low-min", "entry-window-max"),
         effects="frame-ignored entry-missing",
         needs=(MODES, FRAME, WAKE_UP)),
    Rule("entry-accidental", ERROR,
         "PWM is meant, but a low after the wake-up selects EasyScale, so the chip stops dimming.",
         "Use faster PWM, and keep long lows out of the entry window.", {
        "": Case(
            "A PWM cycle is low for {measured:time} in the entry window. A low of {limit:time} "
            "selects EasyScale, so the chip stops dimming.",
            "run the PWM at {advice.pwm}."),
        "lone": Case(
            "A lone low lasts {measured:time} in the entry window, beside faster PWM. "
            "A low of {limit:time} selects EasyScale, so the chip stops dimming.",
            "remove that low: keep the line low until the timer runs, or high for the first "
            "{advice.guard}."),
    }, caption="selects EasyScale", traits=(ENTERS_BY_PWM,),
         effects="pwm-conflict pwm-frequency",
         needs=(MODES, WAKE_UP, PWM_RUN)),
    Rule("frame-ignored", ERROR,
         "A frame is sent while the chip is in PWM mode or shut down.",
         "Send the entry pattern after every shutdown, also on resume.", {
        "no-entry": Case(
            "The chip is in PWM mode and ignores the frame: no entry pulse came between the "
            "wake-up and the frame.",
            "before the first frame after every shutdown, {advice.entry}."),
        "wakes": Case(
            "The frame's own start wakes the chip, at full brightness. No entry pulse comes first, "
            "so the chip is in PWM mode and ignores the frame.",
            STAY_OFF),
        "bad-entry": Case(
            "The chip is in PWM mode and ignores the frame, because the entry pulse missed its "
            "limit ({measured:time} against {limit:time}).",
            "{advice.entry}."),
        "after-pin": Case(
            "The chip is in PWM mode and ignores the frame: a low of {measured:time} on its PWM "
            "pin kept it shut down, and no entry pattern followed.",
            "raise the PWM pin before the entry pattern, and keep it high. After any low of "
            "{limit:time} on it, send the entry pattern again.",
            caption="frame on EN"),
        "pin": Case(
            "The chip is shut down and ignores the frame: its PWM pin has been low for "
            "{measured:time}.",
            "raise that pin. Then, on EN, {advice.entry}."),
    }, caption="ignored frame", traits=(NOT_IN_STATE_ROW, FAR_FROM_WAKE_UP),
         effects="ack-missing entry-missing",
         needs=(MODES, FRAME, WAKE_UP)),
    Rule("pwm-conflict", ERROR,
         "PWM runs on a pin that must stay high.",
         "Dim with frames or with PWM. To change from one to the other, shut the chip down.", {
        "": Case(
            "PWM at {measured:hz} runs in EasyScale mode, where it does not dim and can be "
            "misread as frames.",
            "hold the line low for {advice.shutdown} and then start the PWM, or send frames only."),
        "unknown": Case(
            "PWM at {measured:hz} and frames share the line with no shutdown between, so the chip "
            "ignores one of them.",
            "hold the line low for {advice.shutdown} before each change between PWM and frames."),
        "no-dimming": Case(
            "PWM at {measured:hz} runs on the data pin, and the {chip} has no PWM dimming.",
            "do not toggle the line between frames."),
        "en": Case(
            "PWM at {measured:hz} runs on EN, where it does not dim the {chip}.",
            "keep EN high, and put the PWM on the PWM pin."),
        "pin": Case(
            "PWM at {measured:hz} runs on the PWM pin in EasyScale mode.",
            "keep that pin high (SLVSBQ2D 8.3.6, Brightness Control)."),
        "pin-pulse": Case(
            "The PWM pin is low for {measured:time} in EasyScale mode.",
            "keep that pin high (SLVSBQ2D 8.3.6, Brightness Control).",
            caption="low"),
        "pin-low": Case(
            "The PWM pin is low while a frame is sent.",
            "keep that pin high (SLVSBQ2D 8.3.6, Brightness Control).",
            caption="frame on EN"),
    }, caption="PWM", traits=(LASTING, DOUBTS_FRAME),
         effects="ack-missing"),
    Rule("bit-ratio", ERROR,
         "A bit's two phases are too alike: most chips need a ratio of 2.",
         "Lengthen the longer delay. If only a few bits are off, mask interrupts.", {
        "": Case(
            "{bit} is low {low:time}, high {high:time} ({measured:ratio}, needs {limit:ratio}).",
            "{timing_fix}."),
        "mean": Case(
            "On average, the phases of {count} bits last {short:time} and {long:time} "
            "({measured:ratio}, needs {limit:ratio})." + ON_AVERAGE,
            "{timing_fix}."),
    }, caption="{bit}", limits=("bit-ratio",), traits=(BIT_TIMING, CLOSE_UP, DOUBTS_FRAME),
         effects="address frame-incomplete/timing phase-short phase-long "
                 "reserved-bits ack-missing stretched",
         needs=(FRAME,)),
    Rule("phase-short", ERROR,
         "A bit's phase is under its minimum.",
         "Lengthen the delays.", {
        "": Case(
            "{bit} is {level} for {measured:time} (needs {limit:time}).",
            "{timing_fix}."),
        "mean": Case(
            "On average, the {what} lasts {measured:time} (needs {limit:time})." + ON_AVERAGE,
            "{timing_fix}."),
    }, caption="{bit}", limits=("phase-min",), traits=(BIT_TIMING, CLOSE_UP, DOUBTS_FRAME),
         effects="frame-incomplete/timing phase-long ack-missing stretched",
         needs=(FRAME,)),
    Rule("phase-long", ERROR,
         "A bit's shorter or longer phase is over its maximum.",
         "Shorten the delays, never sleep inside a frame, and mask interrupts.", {
        "": Case(
            "{bit} is {level} for {measured:time} (the limit for its {which} phase is "
            "{limit:time}).",
            "{timing_fix}."),
        "mean": Case(
            "On average, the {what} lasts {measured:time} (the limit is {limit:time})."
            + ON_AVERAGE,
            "{timing_fix}."),
    }, caption="{bit}", limits=("short-phase-max", "long-phase-max"),
         traits=(BIT_TIMING, DOUBTS_FRAME),
         effects="frame-incomplete/timing ack-missing stretched shutdown-short",
         needs=(FRAME,)),
    Rule("start-short", ERROR,
         "The high before a byte or word is too short, is only a spike, or is missing.",
         "Add a delay before the first bit of each byte or word.", {
        "": Case(
            "The start before {bit} is high for {measured:time} (needs {limit:time}).",
            "wait {advice.gap} after raising the line."),
        "spike": Case(
            "The start before {bit} is only a spike of {measured:time} (needs {limit:time}).",
            "its delay is missing, so wait {advice.gap} after raising the line."),
        "joined": Case(
            "The entry low runs into the first bit, {bit}, so the frame has no start (needs "
            "{limit:time}).",
            "after an entry low of {advice.entry_low}, raise the line and wait {advice.gap}."),
    }, caption="start", limits=("start-min",), traits=(GAP_TIMING, CLOSE_UP, DOUBTS_FRAME),
         effects="ack-missing",
         needs=(FRAME,)),
    Rule("eos-short", ERROR,
         "An EOS is too short, or is only a spike.",
         "Add a delay after the falling edge that closes the last bit.", {
        "": Case(
            "The EOS after {bit} is low for {measured:time} (needs {limit:time}).",
            "wait {advice.gap} before raising the line."),
        "spike": Case(
            "The EOS after {bit} is only a spike of {measured:time} (needs {limit:time}).",
            "its delay is missing, so wait {advice.gap} before raising the line."),
        "released": Case(
            "The driver releases the line after {measured:time} (needs {limit:time}), so it rises "
            "before the ACK.",
            "hold the EOS for {advice.gap} before releasing the pin."),
    }, caption="EOS", limits=("eos-min",), traits=(GAP_TIMING, CLOSE_UP, DOUBTS_FRAME),
         effects="ack-missing",
         needs=(FRAME,)),
    Rule("eos-long", ERROR,
         "An EOS is too long, and is neither an ACK window nor a shutdown.",
         "Raise the line before interrupts are unmasked.", {
        "": Case(
            "The EOS after {bit} is low for {measured:time} (the limit is {limit:time}).",
            "hold the EOS for {advice.gap} with a busy wait, and mask interrupts until the frame's "
            "last EOS has ended."),
    }, caption="EOS", limits=("eos-max",), traits=(GAP_TIMING, DOUBTS_FRAME),
         effects="ack-missing shutdown-short",
         needs=(FRAME,)),
    Rule("reserved-bits", ERROR,
         "A register or reserved bit is set that the chip does not have.",
         "Mask the code to the chip's range.", {
        "": Case(
            "Reserved bits are set: {bits} (must be 0).",
            "mask the code to 0 to 511. RFA is bit 10."),
        "register": Case(
            "A1 and A0 select register {measured}, which the {chip} does not have.",
            "mask the code to 0 to 31, and select register {registers}."),
    }, caption="reserved bits", traits=(UNGRADED, DOUBTS_FRAME),
         effects="ack-missing",
         needs=(FRAME,)),
    Rule("ack-missing", ERROR,
         "RFA is set and the chip does not answer.",
         "Release the pin to a pull-up after the EOS, or clear RFA.", {
        "": Case(
            "RFA is set, but the line rises after {measured:time}, like the driver's own EOS. An "
            "ACK would hold it for up to {longest:time}.",
            "release the pin to a pull-up after the EOS, and check that the chip has power. If "
            "you need no ACK, clear RFA."),
        "refused": Case(
            "RFA is set, and no ACK comes. The chip answers other frames, so it has refused this "
            "one.",
            "look for what disturbs the line at or just before this frame. Send a frame again if "
            "it gets no ACK."),
    }, caption="no ACK", traits=(CLOSE_UP, DOUBTS_FRAME),
         needs=(ANSWER,)),
    Rule("ack-long", ERROR,
         "RFA is set, and the line stays low for longer than any ACK.",
         "Release the line after the EOS, and check the pull-up.", {
        "": Case(
            "The line stays low for {measured:time} after RFA (an ACK ends within {limit:time}).",
            "release the pin {advice.gap} after the last bit, and check the pull-up."),
    }, caption="ACK", limits=("ack-max",),
         effects="shutdown-short",
         needs=(ANSWER,), traits=(DOUBTS_FRAME, CAUSED_FROM_AFAR)),
    Rule("no-frames", ERROR,
         "The check finds no frame and was not told to expect PWM.",
         "Check the probe, the trigger and the polarity.", {
        "": Case(SOMETHING_ELSE, "check that this signal is CTRL or EN."),
        "unnamed": Case(
            SOMETHING_ELSE,
            "check that this signal is CTRL or EN, and name the chip with --device."),
        "still": Case(
            "No frame: the line stays {level} throughout.",
            "check that this signal is CTRL or EN, that the pin is an output, and that the "
            "capture covers a change of brightness."),
        "switched": Case(
            "No frame: the line only switches the chip on or off ({edges} edges).",
            "capture while the driver changes the brightness.",
            traits=(FINE_IF_OFF,)),
        "levels": Case(
            "No frame: the line only changes between low and high ({edges} edges).",
            "capture while the driver changes the voltage."),
        "pwm": Case(
            "No frame: the line carries PWM at {frequency:hz}.",
            "if that is meant, pass --expect pwm.",
            traits=(FINE_IF_OFF,)),
        "entered": Case(
            "No frame follows the entry pattern, which is good and selects EasyScale.",
            "check that the driver sends a code after the entry, and capture for longer.",
            traits=(FINE_IF_OFF,)),
        "cut": Case(
            "No frame: the capture starts or ends inside a burst of {cut_pulses} pulses, which "
            "may be part of a frame.",
            "capture for longer, from before the first pulse until 5 ms after the last."),
        "address": Case(
            "No frame for a known chip: the line carries {size}-bit frames that look like "
            "EasyScale, to the address {address:hex}.",
            "name the chip with --device. The report then says what is wrong with the address."),
        "inverted": Case(
            "No frame: the line carries inverted EasyScale.",
            "if an inverter lies between this signal and the chip, pass --invert.",
            traits=(CAUSES_ALL,)),
        "inverted-twice": Case(
            "No frame: the line carries inverted EasyScale.",
            "leave out --invert.",
            traits=(CAUSES_ALL,)),
        "broken": Case(
            "No frame can be read.",
            "correct the broken frames. `easyscale decode` shows their bits.",
            traits=(NO_PLACE,)),
        "fast": Case(
            "No frame: the line carries pulses as short as {shortest:time}, too fast for "
            "EasyScale.",
            "check that this signal is CTRL or EN. If it is, add {advice.gap} to the shorter delay "
            "of a bit, and {advice.long_gap} to the longer."),
        "slow": Case(
            "No frame: nearly every phase is over {allowed:time}, too slow for a bit's shorter "
            "phase.",
            BUSY_WAIT + "."),
    }, traits=(CAUSED_FROM_AFAR, WHOLE_LINE),
         effects="expect",
         needs=(FRAMES_EXPECTED,)),
    Rule("expect", ERROR,
         "The capture does not hold what --expect or --expect-end names.",
         "Compare the decoded codes with what the driver was asked to send.", {
        "code": Case(
            "Frame {number} has code {measured}, not {limit}.",
            "check how the driver maps brightness to codes."),
        "count": Case(
            "The number of frames is {measured}, and {limit} was expected.",
            "check that the capture covers the whole sequence and nothing more.",
            traits=(NO_PLACE,)),
        "frames": Case(
            "PWM dimming was expected, but the driver sends frames.",
            "select the driver's PWM mode."),
        "entered": Case(
            "PWM dimming was expected, but an entry pattern selects EasyScale, so the chip stops "
            "dimming.",
            "keep long lows out of the first {advice.guard} after a wake-up.",
            caption="entry pattern"),
        "dark": Case(
            "PWM dimming was expected, but the chip is shut down while the PWM runs.",
            "keep EN high.",
            traits=(NO_PLACE,)),
        "not-off": Case(
            "A shutdown was expected at the end of the capture, but the chip is not shut down.",
            "hold the line low at the end, and capture at least 5 ms of that.",
            traits=(NO_PLACE,)),
        "end": Case(
            "The capture ends at code {measured}, and {limit} was expected.",
            "check how the driver maps brightness to codes, and that it sends that code last.",
            traits=(NO_PLACE,)),
        "end-unsure": Case(
            "Code {limit} was expected at the end, but the chip does not surely hold a code there.",
            "send the entry pattern after the last shutdown, and then the code. Capture from "
            "before that shutdown.",
            traits=(NO_PLACE,)),
        "no-pwm": Case(
            "PWM dimming was expected, but there is none.",
            "check that the timer drives this pin.",
            traits=(NO_PLACE,)),
    }, caption="frame", traits=(UNGRADED, CAUSED_FROM_AFAR),
         needs=(EXPECTATION,)),
    Rule("stretched", WARNING,
         "One or two bits are far longer than the others, so the code may be wrong.",
         "Mask interrupts while a frame is sent.", {
        "": Case(
            "{bit} lasts {measured:time}, and the other bits {others:time} at most, so the code "
            "may be wrong.",
            MASK + "."),
        "flipped": Case(
            "Both phases of {bit} are long: the shorter lasts {measured:time}, against "
            "{others:time} in the other bits. An interrupt may have flipped it.",
            MASK + "."),
    }, caption="{bit}",
         effects="reserved-bits ack-missing",
         needs=(FRAME,), traits=(DOUBTS_FRAME,)),
    Rule("zero-step", ERROR,
         "On a TPS61165, code 0 is followed by a higher code, which can destroy the chip.",
         "Switch off with a shutdown, never with code 0.", {
        "": Case(
            "Code {measured} follows code {limit} with no full shutdown between, which can destroy "
            "a TPS61165 (SLVS790C 10.3, Do's and Don'ts).",
            "switch off by holding the line low for {advice.shutdown}, and keep codes at 3 or "
            "more."),
    }, caption="frame",
         needs=(TPS61165, FRAME)),
    Rule("entry-missing", WARNING,
         "A dimmed chip is shut down, and wakes with no entry, frame or PWM, so it goes to 100 %.",
         "On resume, send the entry pattern and the code again.", {
        "": Case(
            "The chip had code {code} before this shutdown. No entry, frame or PWM follows the "
            "wake-up for {limit:time}, so the backlight is at 100 %.",
            "on resume, {advice.entry}. Then send the code again."),
    }, caption="100 %", traits=(CAUSED_FROM_AFAR,),
         needs=(MODES, FRAME)),
    Rule("code-missing", WARNING,
         "A dimmed chip forgets its code in a shutdown, and gets the entry but no code after it.",
         "On resume, send the code right after the entry pattern.", {
        "": Case(
            "The chip had code {code} before this shutdown, and forgot it. No frame follows the "
            "entry for {limit:time}, so the backlight is at 100 %.",
            "on resume, send the code right after the entry pattern."),
    }, caption="100 %",
         needs=(MODES, FRAME)),
    Rule("entry-marginal", WARNING,
         "PWM is meant, but some chips take a low after the wake-up for an entry.",
         "Use faster PWM, and keep long lows out of the entry window.", {
        "": Case(
            "A PWM cycle is low for {measured:time} in the entry window. Some chips take a low of "
            "{limit:time} for an entry, and stop dimming.",
            "run the PWM at {advice.pwm}."),
        "lone": Case(
            "A lone low lasts {measured:time} in the entry window, beside faster PWM. Some chips "
            "take a low of {limit:time} for an entry, and stop dimming.",
            "remove that low: keep the line low until the timer runs, or high for the first "
            "{advice.guard}."),
    }, caption="may select EasyScale",
         effects="pwm-frequency",
         needs=(MODES, WAKE_UP, PWM_RUN)),
    Rule("entry-doubtful", WARNING,
         "The entry is wrong if the capture began in a shutdown, or no shutdown comes before it.",
         "Capture from before the shutdown, and check the entry pattern.", {
        "no-shutdown": Case(
            "An entry low comes after the line was high for {measured:time}. It works only within "
            "{limit:time} of the end of a shutdown, so this one selects nothing.",
            "shut the chip down first: {advice.entry}.",
            caption="entry low"),
        "": Case(
            "The capture begins with a low of {measured:time} (a shutdown needs {limit:time}). If "
            "that was a shutdown, the chip may ignore the frames, because no legal entry follows.",
            "to enter, {advice.entry}. To be sure, start the capture before the shutdown."),
        "pwm": Case(
            "The capture begins with a low of {measured:time} (a shutdown needs {limit:time}). If "
            "that was a shutdown, the next low selects EasyScale, and the PWM does not dim.",
            "keep long lows out of the first {advice.guard} after a wake-up. To be sure, capture "
            "the whole shutdown."),
    }, caption="shutdown?",
         needs=(MODES,)),
    Rule("shutdown-short", WARNING,
         "A long low is no entry pulse and no PWM cycle, and may or may not shut the chip down.",
         "Hold a shutdown for longer.", {
        "": Case(
            "The line is low for {measured:time} (a shutdown needs {limit:time}), so the chip may "
            "or may not have shut down.",
            "hold a shutdown for {advice.shutdown}."),
    }, caption="shutdown?", limits=("shutdown-min",),
         needs=(MODES,)),
    Rule("stray-pulses", WARNING,
         "Pulses belong to no frame, entry pattern, shutdown or PWM.",
         "Find what else drives the pin, and set its level before its direction.", {
        "": Case(
            "{measured} pulses belong to no {advice.pieces}. The chip may take them for bits.",
            "find what else drives this pin, and keep the line high between frames."),
        "early": Case(
            "Before the first entry or frame, the line has pulses that belong to no "
            "{advice.pieces}: {measured} in all.",
            "find what else drives this pin, such as a boot log. If they are meant as frames, name "
            "your chip, and check again to see their faults."),
        "one": Case(
            "A low of {length:time} belongs to no {advice.pieces}. The chip may take it for a bit.",
            "find what else drives this pin, and set its level before its direction."),
        "entry": Case(
            "A low of {length:time} is like an entry pulse, but no wake-up comes before it and no "
            "frame after it.",
            "send the entry pattern only after a shutdown."),
        "power-save": Case(
            "A low of {length:time} is too short to select power-save. The chip may take it for "
            "a bit, and lose a frame that follows.",
            "to select power-save, hold the line low for {advice.power_save} or more. Otherwise "
            "find what drives this pin."),
        "pin": Case(
            "A low of {length:time} on the PWM pin belongs to no PWM or shutdown.",
            "find what else drives that pin, and run PWM at {advice.pwm}."),
        "dip": Case(
            "The line dips to {volts:volts} for {length:time}. The chip sees no low, so a pulse "
            "may be lost.",
            "look for another driver on the line, or a pull-up too strong for the pin.",
            caption="dip", traits=(DOUBTS_FRAME, ON_EITHER_PIN)),
    }, caption="stray"),
    Rule("restart", WARNING,
         "Three or more frames in a row each follow a brief shutdown, so the backlight blinks.",
         "Enter EasyScale once, then send frames only.", {
        "": Case(
            "{measured} frames in a row each follow a brief shutdown of their own, so the "
            "backlight blinks at every change.",
            "enter EasyScale once, then send frames only."),
    }, caption="shutdown",
         needs=(MODES, FRAME)),
    Rule("pwm-frequency", WARNING,
         "PWM is outside the chip's range.",
         "Change the timer's period.", {
        "": Case("PWM runs at {measured:hz} (needs {limit:hz} or more).", RUN_PWM),
        "fast": Case("PWM runs at {measured:hz} (needs {limit:hz} or less).", RUN_PWM),
        "shutdown": Case(
            "PWM runs at {measured:hz} (needs {limit:hz} or more), and each low of {low:time} "
            "shuts the chip down.",
            RUN_PWM),
    }, caption="PWM", limits=("pwm-min", "pwm-max"), traits=(LASTING,),
         needs=(PWM_RUN,)),
    Rule("capture-gap", WARNING,
         "The file says that data is missing. The chip's mode and code are unknown after it.",
         "Capture again without the gap.", {
        "": Case(
            "The file has no data for {measured:time}. Frames may be missing, and the chip's mode "
            "is unknown afterwards.",
            "the gap is no fault of the driver. Capture fewer channels or at a lower rate, or "
            "leave out $dumpoff."),
    }, caption="no data", unknown_end="data is missing"),
    Rule("slow-edge", WARNING,
         "An edge is so slow that the timing is legal for some chips and not for others.",
         "Reduce the line's capacitance, or drive the pin push-pull.", {
        "": Case(
            EDGE_TIME + " For a chip that switches at {volts:volts}: {breach}",
            FASTER_EDGES),
    }, caption="timed at 0.8 V", traits=(CLOSE_UP, DOUBTS_FRAME),
         needs=(TRACE,)),
    Rule("glitch", WARNING,
         "A pulse under the glitch width was dropped: a spike, or the bounce of an edge.",
         "Set the pin's level before its direction, and check the probe's ground.", {
        "": Case(
            "A spike of {measured:time} was dropped (under {limit:time}), but the chip may see it.",
            "set the pin's level before its direction, and check the probe's ground."),
        "bounce": Case(
            "An edge bounces: it crosses the threshold {edges} times in {length:time}, and is read "
            "as one edge. This is a slow edge at the analyzer's threshold, or ringing.",
            "set the analyzer's threshold to half the high level, and shorten the probe's ground "
            "lead. If the edge is slow, reduce the line's capacitance.",
            caption="bouncing edge"),
        "pin": Case(
            "The PWM pin has a spike of {measured:time} (under {limit:time}), which the chip may "
            "see.",
            "set the pin's level before its direction, and check the probe's ground."),
    }, caption="spike", traits=(CLOSE_UP,)),
    Rule("resolution", WARNING,
         "A phase spans under four samples, so faults or whole pulses can go unseen.",
         "Capture at a higher sample rate.", {
        "": Case(
            "The sample rate is so low that a broken limit can go unseen. Samples in the shortest "
            "phase: {measured:g} (needs {limit}).",
            "capture at {rate:hz} or more."),
        "missed": Case(
            "The sample rate is too low for these pulses, so the capture may lack some of them. "
            "They are not checked, and the driver may be right.",
            "capture at {rate:hz} or more. On a scope, zoom in or raise the memory depth.",
            caption="too few samples", traits=(MAY_HIDE_PWM,), effects="no-frames expect"),
    }, caption="frame", traits=(NOT_IN_STATE_ROW,)),
    Rule("flicker", NOTE,
         "The brightness jumps far away and is back within 250 ms: once, or again and again.",
         "Find what changes the brightness at that time.", {
        "": Case(
            "The brightness jumps from {before} to {during} for {measured:time}, and comes back.",
            "if that is not meant, find what sets the brightness at that time, such as a second "
            "writer, a bad reading or a restart."),
        "strobe": Case(
            "The brightness jumps from {before} to {during} and back, {rate:g} times a second.",
            "if that is not meant, find what does this at that rate, such as a second writer, or "
            "a sleep of the processor that stops the PWM's timer."),
    }, traits=(NO_PLACE, UNGRADED)),
    Rule("re-entry", NOTE,
         "An entry pulse comes while the chip is already in EasyScale mode.",
         "Send the entry pattern only after a shutdown.", {
        "": Case(
            "An entry low of {measured:time} comes while the chip is already in EasyScale mode.",
            "send it only after a shutdown."),
        "last": Case(
            "A low of {measured:time} is like an entry pulse, and the chip is already in EasyScale "
            "mode. The capture ends too soon to show whether it is a stray pulse.",
            "send an entry only after a shutdown. Capture 50 ms more, to see what follows."),
    }, caption="entry low",
         needs=(MODES, FRAME)),
)
# fmt: on

RULE_NAMES = tuple(rule.name for rule in RULES)
RULE_BY_NAME = {rule.name: rule for rule in RULES}
# By full name, such as "entry-timing/late". The plain case has the name of its rule.
CASES = {
    (rule.name + "/" + name).rstrip("/"): case
    for rule in RULES
    for name, case in rule.cases.items()
}
# The name of a case's form for another origin ends in that origin.
CASES.update(
    (
        name + "/" + origin,
        Case(problem or old.problem, fix, old.caption, old.traits, " ".join(old.effects)),
    )
    for origins, names, problem, fix in OTHER_CASES
    for origin in origins.split()
    for name, old in [(name, CASES[name]) for name in names.split()]
)
# A slow edge can break any timing rule. Each of their cases has a second form that says so.
SLOW_EDGE = "/slow-edge"
CASES.update(
    {
        name + SLOW_EDGE: Case(
            case.problem + " A slow edge is the cause, not the delays. " + EDGE_TIME, FASTER_EDGES
        )
        for name, case in CASES.items()
        if RULE_BY_NAME[name.partition("/")[0]].is_timing
    }
)
