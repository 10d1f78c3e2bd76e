import gzip
import signal
import subprocess
import sys
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reading import edges_of, microseconds, refusal
from writers import VCD_HEAD

BODY = "#0 1!\n#10 0!\n#20 1!\n#30 0!\n#40\n"
PLAIN = VCD_HEAD + BODY


def declaring(*variables):
    lines = "".join(f"$var {variable} $end\n" for variable in variables)
    return VCD_HEAD.replace("$upscope", lines + "$upscope")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", " "),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(" ", " \t\n\n   \t "),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        PLAIN.upper(),
        gzip.compress(PLAIN[:99].encode()) + gzip.compress(PLAIN[99:].encode()),
        "My board, second try\n\n" + PLAIN,
        "$date 3. März $end ".encode("cp1252") + PLAIN.encode(),
        PLAIN.replace("$enddefinitions $end", ""),
        PLAIN.replace("module top", "module"),
        VCD_HEAD.replace("1 us", "250ns") + "#0 1! #40 0! #80 1! #120 0!\n",
        VCD_HEAD.replace("us", "fs") + BODY.replace("0 ", "0000000000 ").replace("#40\n", ""),
        VCD_HEAD + "$dumpvars x! $end #3 Z! #10 L! #12 U! #13 -! #20 H! #30 0! #31 X!\n",
        VCD_HEAD + "1! #10 0! #15 1! #15 0! #20 0! 1! #30 0!",
        VCD_HEAD + "#0 b1 ! #10 B0 ! #20 bz ! #25 bx ! #30 b0 !\n",
        VCD_HEAD + "#0 1! #10 0! $comment #12 1! because $end #20 1! #30 0!\n",
        declaring("wire 4 #5 a", "wire 4 1! b", "wire 2 b c", "string 1 $ d", "real 64 r e")
        + "#0 1! #10 0! b1 #5 b10 1! b1 b s1! $ r0.5 r #20 b0 b 1! #30 0!\n",
        declaring("wire 1 !! a") + "#0 1! 0!! #10 0! #15 1!! #20 1! #30 0!\n",
        declaring("wire 1 !2345678b a").replace(" ! ", " !2345678a ")
        + BODY.replace("!", "!2345678a").replace("#20", "#15 1!2345678b #20"),
    ],
    ids=lambda content: "",
)
@pytest.mark.parametrize("block", [1 << 19, 100, 3])
def test_layouts(content, block):
    with patch("easyscale_tools.readers.source.BLOCK", block):
        assert microseconds(content, "ctrl") == [10, 20, 30]


def test_fractional_times():
    body = "#0.0 1! #0.01 0! #0.02 1! #0.030 0! #1\n"
    assert microseconds(VCD_HEAD.replace("1 us", "1 ms") + body) == [10, 20, 30]


@given(st.lists(st.integers(0, 9 * 10**18), min_size=1, max_size=9, unique=True))
def test_times_of_every_length(times):
    body = "".join(f"#{time} {n % 2}!\n" for n, time in enumerate(sorted(times)))
    assert edges_of(VCD_HEAD + body).edges == [time / 1e6 for time in sorted(times)[1:]]


def test_a_quiet_signal_among_busy_ones():
    noise = "".join(f"#{time} {time % 2}a\n" for time in range(1, 9000))
    body = f"0! #0 1! {noise.replace('#5000 ', '#5000 0! ')}#9000 1! #9001\n"
    with patch("easyscale_tools.readers.source.BLOCK", 60_000):
        assert microseconds(declaring("wire 1 a other") + body, "ctrl") == [5000, 9000]


@pytest.mark.parametrize(
    ("declared", "name", "edges"),
    [
        ("port [7:0]", "port[2]", [10, 20, 30]),
        ("port[7:0]", "PORT[0]", [20, 40]),
        ("port", "top.port[7]", [30, 40]),
        ("port [0:7]", "port[5]", [10, 20, 30]),
        ("port [15:8]", "port[10]", [10, 20, 30]),
    ],
)
def test_one_bit_of_a_bus(declared, name, edges):
    body = "#0 b0 p #10 b100 p #20 b1 p #25 bx p #30 bz p #40 b0b0100 p\n"
    assert microseconds(declaring(f"reg 8 p {declared}") + body, name) == edges


@pytest.mark.parametrize("tail", ["#4", "#", "b10", "b10 ", "$comment and then", "0", "$dumpo"])
@pytest.mark.parametrize("zeros", [0, 1 << 20])
def test_a_file_cut_short_is_read_with_a_notice(tail, zeros):
    read = edges_of(VCD_HEAD + "#0 1! #10 0! #20 " + tail + "\0" * zeros)
    assert read.edges == [1e-5]
    assert len(read.notices) == 1 and "cut short" in read.notices[0]


def test_half_a_code_is_not_taken_for_a_shorter_one():
    assert microseconds(declaring("wire 1 !! a") + "#0 1! #10 0!", "ctrl") == []


def test_a_stated_sample_rate():
    assert edges_of("META samplerate: 500000\n" + PLAIN).samplerate == 5e5


def test_a_missing_timescale_can_be_given():
    content = PLAIN.replace("$timescale 1 us $end", "")
    assert "--samplerate" in refusal(content)
    assert microseconds(content, samplerate=2e6) == [5, 10, 15]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (VCD_HEAD[:60], "ends before"),
        (PLAIN.replace("1 us", "0 us"), "timescale '0 us'"),
        (PLAIN.replace("1 us", "1 week"), "timescale '1 week'"),
        (PLAIN.replace("wire 1 ! ctrl", "wire"), "malformed $var"),
        (PLAIN.replace("wire 1", "wire 8"), '--signal "top.ctrl[0]"'),
        (PLAIN.replace("wire 1", "real 64"), "no digital signal"),
        (PLAIN.replace("#20", "#5"), "backwards, from #10 to '#5'"),
        (PLAIN.replace("#20", "#2o"), "'#2o' is not a time"),
        (PLAIN.replace("#20", "#" + "9" * 19), "is not a time"),
        (PLAIN.replace("#20", "\x1b[2J?"), "no value change"),
        (gzip.compress(PLAIN.encode())[:-8] + b"checksum", "damaged"),
        (bytes(range(256)), "not a capture"),
    ],
    ids=lambda value: "",
)
def test_refusals(content, cause):
    assert cause in refusal(content)


def test_the_limits():
    def nested(depth):
        return "$scope module m $end " * (depth - 1) + PLAIN

    assert microseconds(nested(1000)) == [10, 20, 30]
    assert "limit of 1,000" in refusal(nested(1001))
    assert "16 MiB" in refusal(PLAIN + "1" * (17 << 20))
    assert "16 MiB" in refusal("$comment " + "word " * (4 << 20))
    many = "$scope module " + "m" * (1 << 20) + " $end " + "$var wire 1 ! a $end " * 200
    assert "too many signals" in refusal(many + PLAIN)


@pytest.mark.posix
def test_reading_leaves_sigpipe_alone(save):
    code = "import easyscale_tools as e, signal, sys; e.check(sys.argv[1]); "
    code += "print(int(signal.getsignal(signal.SIGPIPE)))"
    assert int(subprocess.check_output([sys.executable, "-c", code, save(PLAIN)])) == signal.SIG_IGN


def test_the_ticks_of_a_vivado_ila_are_samples():
    content = declaring("reg 1 t _TRIGGER", "reg 1 u _WINDOW").replace("1 us", "1ps") + BODY
    assert microseconds(content, samplerate=10e6) == [1, 2, 3]
    assert any("Vivado ILA" in notice for notice in edges_of(content).notices)
    assert microseconds(PLAIN, samplerate=10e6) == [10, 20, 30]
