"""The Verilog examples, and the model of the chip as a judge that shares nothing with the core."""

import random
import subprocess
import sys

import pytest

from easyscale_tools import check
from waves import Wave, bits16, bits24

MODES = ["shutdown", "pwm", "easyscale"]
# It plays the levels and nanoseconds in phases.txt on an open-drain pin.
PLAYER = """
`timescale 1ns / 1ns
module player;
    parameter BITS = 16;
    integer file, level = 0, length;
    tri1 ctrl = level ? 1'bz : 1'b0;
    wire [1:0] mode;
    wire [8:0] code;
    easyscale_chip #(.BITS(BITS)) chip (ctrl, mode, code);
    initial begin
        $dumpfile("run.vcd");
        $dumpvars(0, ctrl);
        file = $fopen("phases.txt", "r");
        while ($fscanf(file, "%d %d", level, length) == 2) #(length);
        $display("%0d %0d", mode, code);
        $finish;
    end
endmodule
"""


@pytest.fixture
def play(needs, root, save, tmp_path):
    def build(bits):
        sources = save(PLAYER, "player.v"), root / "examples/verilog/easyscale_chip.v"
        command = needs("iverilog"), "-o", "player", f"-Pplayer.BITS={bits}", *sources
        subprocess.run(command, cwd=tmp_path, check=True)

        def run(wave):
            """Return the model's mode and code at the end, and our report on its wire."""
            save("".join(f"{level} {round(t * 1000)}\n" for level, t in wave.phases), "phases.txt")
            done = subprocess.run(["vvp", "player"], cwd=tmp_path, check=True, capture_output=True)
            mode, code = map(int, done.stdout.splitlines()[1].split())
            device = "tps61165" if bits == 16 else "tps61163"
            return MODES[mode], code, check(tmp_path / "run.vcd", device=device)

        return run

    return build


def add_frame(wave, dice, bits):
    word = (bits16 if bits == 16 else bits24)(dice.randrange(1, 32), rfa=dice.random() < 0.3)
    short = dice.uniform(2, 100)
    timing = {"short": short, "long": short * dice.uniform(2.05, 3.5), "then": 0}
    place = dice.randrange(bits)
    match dice.choice(["none"] * 6 + ["ratio", "interrupt", "flip", "drop", "cut", "fast"]):
        case "ratio":
            timing["long"] = short * dice.uniform(1.2, 2.05)
        case "interrupt":
            timing["odd"] = {place: (short, dice.uniform(100, 900))}
        case "flip":
            word = word[:place] + dice.choice("01") + word[place + 1 :]
        case "drop":
            word = word[:place] + word[place + 1 :]
        case "cut":
            word = word[:place]
        case "fast":
            timing |= {"short": dice.uniform(1, 3), "long": 9}
    wave.bits(word, **timing).high(dice.choice([dice.uniform(20, 700), dice.uniform(700, 9000)]))


def random_run(dice, bits):
    wave = Wave().entry() if dice.random() < 0.8 else Wave().low(5000).high(2000)
    for _ in range(dice.randint(1, 6)):
        match dice.choice(["frame"] * 6 + ["entry", "wild entry", "low", "pwm"]):
            case "frame":
                add_frame(wave, dice, bits)
            case "entry":
                wave.entry(dice.uniform(100, 740), dice.uniform(260, 900))
            case "wild entry":
                wave.entry(*(dice.uniform(20, 1200) for _ in "ab"), dice.uniform(500, 5000))
            case "low":
                wave.low(dice.uniform(1, 4000)).high(dice.uniform(1100, 5000))
            case "pwm":
                wave.pwm(dice.uniform(10, 200), dice.uniform(0.1, 0.9), 40).high(2000)
    return wave.add(dice.random() < 0.9, 4000)


@pytest.mark.parametrize("bits", [16, 24])
def test_every_sure_ending_is_the_model_s(play, request, bits):
    run, sure_codes = play(bits), 0
    count = 3000 if request.config.getoption("hypothesis_profile") == "thorough" else 150
    for seed in range(count):
        mode, code, report = run(random_run(random.Random(seed), bits))
        assert report.outcome.mode in (mode, None), seed
        assert report.outcome.value in (code, None), seed
        sure_codes += report.outcome.value is not None
    assert sure_codes > count / 5


@pytest.mark.parametrize(("bits", "word"), [(16, bits16(21, rfa=1)), (24, bits24(300, rfa=1))])
def test_the_model_answers_a_frame_at_the_limits_and_no_other(play, bits, word):
    run, entry = play(bits), {"delay": 100, "low": 260, "shutdown": 2501}
    mode, code, report = run(Wave().entry(**entry).bits(word, short=2, long=4, eos=2, start=2))
    assert (mode, code, report.findings) == ("easyscale", 21 if bits == 16 else 300, [])
    mode, code, report = run(Wave().entry().bits(word, short=10, long=19.9))
    assert (code, report.findings[-1].rule) == (31 if bits == 16 else 511, "ack-missing")


@pytest.mark.parametrize(
    ("script", "status", "text"),
    [
        (["simulate.py"], 0, "pass: 3 frames on bench.ctrl"),
        (["simulate.py", "-Pbench.LONG=18"], 1, "bit-ratio: DA7"),
        (["with_cocotb.py"], 0, "TESTS=1 PASS=1"),
    ],
)
def test_the_examples(script, status, text, needs, root, monkeypatch):
    needs("iverilog")
    # cocotb's runner acts otherwise inside pytest.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    command = [sys.executable, root / "examples/verilog" / script[0], *script[1:]]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (status, "")
    assert text in done.stdout
