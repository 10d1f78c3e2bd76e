import gzip

import pytest

from easyscale_tools import Frame, check, decode
from reading import edges_of, microseconds, refusal
from waves import Wave, bits16, bits24, entered
from writers import kernel_trace, pin_writes

GOOD = pin_writes(entered().frames(21, 9, long=40))


@pytest.fixture
def checked(save):
    def run(events, device="tps61165", **options):
        path = save(events if isinstance(events, bytes) else kernel_trace(events))
        frames = [one for one in decode(path, device=device, **options) if isinstance(one, Frame)]
        return frames, check(path, device=device, **options)

    return run


def rules_of(report):
    return [group.rule for group in report.findings]


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"head": ""},
        {"head": "cpus=4\n", "columns": "kworker/u2:1-24 [003]", "decimals": 9},
        {"columns": "a 1.5: b-7 (   7) [001] d..2."},
        {"head": "", "columns": ""},
    ],
    ids=["trace", "trace_pipe", "trace-cmd", "TGID", "no columns"],
)
def test_each_layout_gives_the_frames_at_their_times(checked, layout):
    frames, report = checked(kernel_trace(GOOD, **layout))
    assert [(one.value, round(one.start, 6)) for one in frames] == [(21, 3.0071), (9, 3.00943)]
    assert (report.signal, report.findings, report.unchecked) == ("gpio1018", [], [])


def test_other_events_and_lines_make_no_difference(checked):
    other = [(7200, "sh-85 [000] d..2. 3.007200: sched_switch: prev_comm=sh prev_pid=85")]
    events = sorted(GOOD + other + [(time + 1, f"7 {text}") for time, text in GOOD[:9]])
    for signal in (None, "1018", "GPIO1018"):
        frames, report = checked(events, signal=signal)
        assert ([one.value for one in frames], report.findings) == ([21, 9], [])


def test_it_is_read_from_a_pipe_packed_and_with_windows_line_ends(easyscale):
    content = gzip.compress(kernel_trace(GOOD).replace(b"\n", b"\r\n"))
    done = easyscale("check", "-", "--expect", "21,9", input=content, encoding=None)
    assert done.stdout.startswith(b"PASS")


def test_microseconds_name_the_command_that_gives_nanoseconds(checked):
    _, report = checked(pin_writes(entered().frames(21, short=3, long=5)))
    assert (rules_of(report), report.unchecked) == (["too-coarse", "resolution"], ["sampling"])
    assert " ".join(str(report).split()).count("trace-cmd report -t") == 3


@pytest.mark.parametrize(
    ("events", "edges"),
    [
        ("set 1,set 0,set 0,set 1", [10, 30]),
        ("in,out,out,in", [10, 30]),
        ("in,set 0,out,in,set 1,out,set 0", [20, 30, 60]),
        ("set 1,out (-22),get 0,set 0", [30]),
    ],
    ids=["push-pull", "open drain", "a level waits for the direction", "a call that fails"],
)
def test_the_driver_s_calls_make_the_line(events, edges):
    trace = kernel_trace([(10 * n, text) for n, text in enumerate(events.split(","))])
    assert microseconds(trace) == [3e6 + edge for edge in edges]


@pytest.mark.parametrize(
    ("reads", "ack", "rules"),
    [
        ({10: 0}, "ack", []),
        ({10: 0, 300: 0, 700: 1}, "ack", []),
        ({10: 1}, "nack", ["ack-missing"]),
        ({}, "unknown", []),
        ({600: 1}, "unknown", []),
        ({10: 0, 900: 0}, "unknown", []),
    ],
)
def test_the_reads_after_the_release_give_the_answer(checked, reads, ack, rules):
    wave = entered().bits(bits16(21, rfa=1), long=40, then=0)
    after = [(0, "in"), *((t, f"get {v}") for t, v in reads.items()), (950, "set 1"), (951, "out")]
    (frame,), report = checked(pin_writes(wave) + [(wave.length + t, text) for t, text in after])
    assert (frame.ack, rules_of(report)) == (ack, rules)
    assert report.unchecked == ["ack"] * (ack == "unknown")
    assert "rises after" not in str(report)


def test_an_answer_does_not_depend_on_where_a_block_of_events_ends(checked, monkeypatch):
    wave = entered().bits(bits16(21, rfa=1), long=40, then=0)
    after = [(0, "in"), (300, "7 set 1"), (400, "get 0"), (9000, "7 set 0")]
    monkeypatch.setattr("easyscale_tools.readers.kernel.capture.ROWS_AT_ONCE", 1)
    events = pin_writes(wave) + [(wave.length + time, text) for time, text in after]
    assert [frame.ack for frame in checked(events, signal="1018")[0]] == ["ack"]


def test_the_first_event_may_begin_a_frame(checked):
    frames, report = checked(pin_writes(Wave().frames(21, long=40)))
    assert ([one.value for one in frames], report.findings, report.unchecked) == (
        [21],
        [],
        ["entry"],
    )


def test_a_long_first_low_may_have_begun_before_the_trace(checked):
    assert checked(pin_writes(entered(shutdown=1500).frames(21, long=40)))[1].findings == []


def test_the_last_level_holds(checked):
    assert checked([*GOOD, (20_000, "set 0")])[1].outcome.mode == "shutdown"


def with_loss(words, first, last):
    wave = entered().frames(1, 2, long=40).entry(shutdown=200_000).frames(3, long=40)
    events = pin_writes(wave.entry(shutdown=200_000).frames(4, long=40))
    return [*events[:first], (0, words), *events[last:]]


@pytest.mark.parametrize("words", ["CPU:0 [LOST 51 EVENTS]", "CPU:1 [51 EVENTS DROPPED]"])
@pytest.mark.parametrize(("first", "last"), [(0, 9), (20, 30), (21, 78), (50, 79), (50, 90)])
def test_lost_events_are_a_gap_and_no_fault_of_the_driver(checked, words, first, last):
    _, report = checked(with_loss(words, first, last))
    assert (rules_of(report), report.outcome.value) == (["capture-gap"], 4)


@pytest.mark.parametrize(("written", "rules"), [(99, []), (990, ["capture-gap"])])
def test_the_header_says_whether_events_were_overwritten(checked, written, rules):
    head = f"# tracer: nop\n# entries-in-buffer/entries-written: 99/{written}   #P:1\n"
    assert rules_of(checked(kernel_trace(GOOD, head=head))[1]) == rules


def test_events_may_be_missing_until_the_last_processor_s_buffer_has_started(checked):
    # The entry ran on that processor, so the frame after it would seem to be ignored.
    events = with_loss("##### CPU 1 buffer started ####", 116, 116)
    frames, report = checked(events[:78] + events[80:])
    assert ([one.value for one in frames], rules_of(report)) == ([4], ["capture-gap"])


def test_a_pwm_pin_with_no_event_after_a_loss_leaves_the_rest_checked(checked):
    events = pin_writes(entered().bits(bits24(1), long=40).entry().bits(bits24(2), long=40))
    events = [(0, "7 set 1"), *events[:20], (0, "CPU:0 [LOST 5 EVENTS]"), *events[25:]]
    _, report = checked(events, "tps61163", pwm_signal="7")
    assert (rules_of(report), report.outcome.value) == (["capture-gap"], 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"# tracer: nop\n#\n", "echo 1 > /sys/kernel/tracing/events/gpio/enable"),
        (b"sh-85 [000] d..2. 8.343033: sched_switch: prev_comm=sh\n", "record -e gpio"),
        (b"insmod-1 [000] .....     6: gpio_value: 1018 set 0\n", "echo local > /sys/"),
        (b"insmod-1 0..... 13646us!: gpio_value: 1018 set 0\n", "options/latency-format"),
        (b"\x17\x08Dtracing7\0\0\x08\0\x10", "trace-cmd report -t > trace.txt"),
        (kernel_trace(GOOD).replace(b"set 1", b"set x", 1), "'gpio_value: 1018 set x' is damaged"),
        (kernel_trace(GOOD).replace(b"3.005200", b"3.00?200"), "3.00?200:' has no time"),
        (kernel_trace(GOOD) * 2, "runs backwards"),
        (b"# tracer: nop\n" + b"x" * (17 << 20), "16 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_trace_gets_one_message(content, words):
    assert words in refusal(content)


@pytest.mark.parametrize("cut", [2, 9, 40])
def test_a_trace_that_is_cut_inside_a_line_ends_in_a_gap(checked, cut):
    with pytest.warns(UserWarning, match="cut short"):
        frames, report = checked(kernel_trace(GOOD[:-9])[:-cut])
    assert ([one.value for one in frames], rules_of(report)) == ([21], ["capture-gap"])


def test_the_last_line_needs_no_line_end():
    assert edges_of(kernel_trace(GOOD).rstrip()).edges == edges_of(kernel_trace(GOOD)).edges


def with_event(events, time, text):
    return sorted([*events, (time, text)])


@pytest.mark.parametrize(
    ("wait", "has_read", "rules"),
    [(100, False, ["ack-overlap"]), (600, False, []), (100, True, [])],
)
def test_the_driver_must_wait_for_the_end_of_the_ack(checked, wait, has_read, rules):
    asking = entered().bits(bits16(21, rfa=1), long=40, then=0)
    reads = [(asking.length + 5, "1018 get 0"), (asking.length + 60, "1018 get 1")] * has_read
    _, report = checked(sorted(pin_writes(asking.high(wait).frames(9, long=40)) + reads))
    assert rules_of(report) == rules


def test_writes_to_an_input_fail(checked):
    _, report = checked(with_event(GOOD, 7000, "1018 in"))
    assert (rules_of(report)[0], report.outcome.mode) == ("level-unknown", None)
    assert "make the pin an output" in report.findings[0].fix


def test_the_chip_is_unknown_after_a_suspend_with_the_pin_high(checked):
    line = "sh-85 [000] ..... 3.050000: suspend_resume: machine_suspend[3] begin"
    _, report = checked(with_event(GOOD, 50_000, line))
    assert (report.outcome.mode, rules_of(report)) == (None, [])
    assert "suspended with the pin high" in " ".join(str(report).split())


@pytest.mark.parametrize(
    "layout",
    [
        "  insmod    86 [000]     {time}: gpio:gpio_value: {event}",
        "[    {time}] gpio_value: {event}",
        "  {time} |   0)  insmod-86   |               |  /* gpio_value: {event} */",
    ],
    ids=["perf script", "kernel log", "function_graph"],
)
def test_the_event_is_found_in_a_line_and_other_lines_are_passed_over(checked, layout):
    lines = [
        layout.format(time=f"{3 + time / 1e6:.6f}", event=f"7 {event}".replace(" 1", " 128"))
        for time, event in GOOD
    ]
    frames, report = checked("\n".join(["login: root", *lines, "root@board:~# "]).encode())
    assert ([one.value for one in frames], rules_of(report)) == ([21, 9], [])


def test_a_read_of_a_pin_that_is_driven_again_shows_no_end_of_the_ack(checked):
    asking = entered().bits(bits16(21, rfa=1), long=40, then=0)
    after = enumerate(["in", "get 0", "set 1", "out", "get 1"], 1)
    events = [(asking.length + 2 * n, text) for n, text in after]
    _, report = checked(sorted(pin_writes(asking.high(100).frames(9, long=40)) + events))
    assert rules_of(report) == ["ack-overlap"]
    assert "A series resistor" in " ".join(str(report).split())
