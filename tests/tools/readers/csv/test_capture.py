import numpy as np
import pytest

import writers
from reading import edges_of, microseconds, refusal
from waves import entered

ROWS = [(0, 1), (10, 0), (20, 1), (30, 0), (40, 0)]
PLAIN = "Time [s],ctrl\n" + "".join(f"{time / 1e6:.6f},{level}\n" for time, level in ROWS)
VOLTS = [3.3, 3.2, 0.1, 0.0, 3.3, 3.3, 0.0, 0.1]


def table(head, row):
    return head + "".join(row(time, level) + "\n" for time, level in ROWS)


def trace(head, row):
    return head + "".join(row(n, volts) + "\n" for n, volts in enumerate(VOLTS))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\n\n,\n"),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.upper().rstrip(),
        "sep=,\nBacklight, second try\n2026\n\n" + PLAIN,
        PLAIN + "End of export\n",
        table('"Time [s]","ctrl"\n', lambda t, level: f'"0,{t:06}","{level}"'),
        table("Zeit (µs);ctrl\n", lambda t, level: f"{t};{level}").encode("cp1252"),
        table("t ctrl\n", lambda t, level: f"{t}e-6   {level}"),
        table("Time（ns）,ctrl\n-,-\n", lambda t, level: f'"{t * 1000:,}.0",{level}'),  # noqa: RUF001
        table("Time [s],ctrl\n", lambda t, level: f"2026-01-30T23:59:59.{t:06}000+01:00,{level}"),
        table("; Sample rate: 1 MHz\nTime(s), ctrl\n", lambda t, level: f"{t * 1e-6:g},{level}"),
        table(
            "#Digilent WaveForms Logic Acquisition\n\nTime,SPI,ctrl\n", lambda t, v: f"{t}e-6,X,{v}"
        ),
        *(
            table(f"{titles}\n", lambda t, v, gap=gap: f"{t:.2f}{gap}{v}")
            for titles, gap in [
                ("us,ctrl", ","),
                ("time µs,ctrl", ","),
                ("Time in us,ctrl", ","),
                ("# Time (us),ctrl", ","),
                ("# Time (us) ctrl", " "),
                ("#t/us ctrl", " "),
            ]
        ),
        PLAIN.replace("0.000020,", "0.000015,X\n0.000020,"),
    ],
    ids=lambda content: "",
)
def test_logic_tables_however_they_were_saved(content):
    assert microseconds(content, "CTRL") == [10, 20, 30]


def test_a_name_in_chinese():
    assert edges_of(PLAIN.replace("ctrl", "背光").encode("gb2312")).name == "背光"


def test_times_since_1970_keep_their_precision():
    content = table("Time [s],ctrl\n", lambda t, level: f"1700000000.{t:06}001,{level}")
    # Their last digit, 1 ns, is the finest grid that they lie on.
    assert edges_of(content).samplerate == 1e9


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (trace("X,CH1,Start,Increment,\nSequence,Volt,-2e-06,1e-06\n", "{},{},".format), "CH1"),
        (trace("X,CH1,\nSecond,Volt,\n", lambda n, v: f"{n - 2}e-06,{v},"), "CH1"),
        (
            trace(
                "Record Length,Analog:8\nSource,CH1\nSecond,Volt\n", lambda n, v: f"{n - 2}E-6,{v}"
            ),
            "CH1",
        ),
        (
            trace("x-axis,1,2\nsecond,Volt,Volt\n", lambda n, v: f"{n - 2:+}E-06,0,{v}")
            + "6e-6,,\n",
            "2",
        ),
        (
            trace(
                "Model,MDO\nHorizontal Scale,0.2,\n,,\nTIME,CH1\n", lambda n, v: f"{n - 2}e-6,{v}"
            ),
            "CH1",
        ),
        (
            trace("Time;Channel A\n(us);(V)\n\n", lambda n, v: f"{n - 2};{v}".replace(".", ",")),
            "Channel A",
        ),
        (trace("#,Time(us),CH1(mV)\n", lambda n, v: f"{n},{n - 2},{v * 1000}"), "CH1"),
        (
            trace("#Phase: 0\n\nTime (s),Channel 1 (V)\n", lambda n, v: f"{n - 2}e-6,{v}"),
            "channel 1",
        ),
        (
            trace(
                "",
                lambda n, v: (
                    f"{['Record Length,8', 'Source,CH2', ','][min(n, 2)]},,{n - 2}e-6, {v},"
                ),
            ),
            "CH2",
        ),
    ],
    ids=lambda value: "",
)
def test_scope_tables(content, name):
    read = edges_of(content, name)
    assert read.edges == pytest.approx([-0.5e-6, 1.5e-6, 3.5e-6], abs=0.04e-6)
    assert read.samplerate == pytest.approx(1e6)


def test_numbered_rows_with_an_interval_in_millivolts():
    head = "Time interval\t\t  :,2.0uS\n\nindex,CH1_coltage(mV)\n"
    content = trace(head, lambda n, volts: f"{n},{volts * 1000}")
    assert microseconds(content, "CH1", threshold=0.825)[1] == 6.5


def test_packed_digital_channels():
    rigol = "X,D7-D0,Start,Increment,\nSequence,,0,1e-6\n0,0x00\n1,0x04\n2,0x05\n3,0x01\n"
    assert (microseconds(rigol, "D2"), microseconds(rigol, "D0")) == ([1, 3], [2])
    raw = "#Digilent WaveForms Logic Acquisition\nTime (us),Data\n0,0\n1,4\n2,5\n3,1\n"
    assert microseconds(raw, "Data[2]") == [1, 3]


@pytest.mark.parametrize(
    "options", ["", ":label=channel", ":time=true", ":time=true:dedup=true:label=channel"]
)
def test_what_sigrok_cli_writes(options, sigrok, save):
    changes = [(0, 1), (24, 0), (48, 1), (24000, 0), (24024, 0)]
    metadata = "[device 1]\ncapturefile=logic-1\ntotal probes=2\nsamplerate=2.4 MHz\n"
    members = {"version": "2", "metadata": metadata + "probe1=0\nprobe2=1\nunitsize=1\n"}
    members["logic-1-1"] = (writers.samples(changes) << 1).tobytes()
    text = sigrok("-i", save(writers.archive(members), "a.sr"), "-O", f"csv{options}").stdout
    assert microseconds(text, "1") == [10, 20, 10000]


def scope(volts):
    return "Time (us),CH1 (V)\n" + "".join(f"{n},{value:.4f}\n" for n, value in enumerate(volts))


NOISE = np.random.default_rng(1).normal(0, 1, 6000)


@pytest.mark.parametrize(("low", "high"), [(1.5, 3.3), (-5, 5), (0, 0.07), (11.7, 12)])
def test_the_threshold_is_found_and_slow_noisy_edges_do_not_chatter(low, high):
    shape = np.interp(np.arange(6000), [1000, 1200, 3000, 3200], [1, 0, 0, 1]) + 0.02 * NOISE
    assert microseconds(scope(low + (high - low) * shape)) == pytest.approx([1100, 3100], abs=12)


def test_one_short_low_on_a_noisy_idle_line():
    volts = 3.3 + 0.1 * NOISE
    volts[5000:5002] = 0
    assert microseconds(scope(volts)) == pytest.approx([4999.5, 5001.5], abs=0.1)


def test_an_overshoot_does_not_move_the_threshold():
    volts = np.repeat([0, 1.8, 0], 2000)
    volts[2500] = 9
    assert microseconds(scope(volts)) == pytest.approx([1999.5, 3999.5], abs=0.01)


@pytest.mark.parametrize(("above", "below"), [("∞", "-∞"), ("+9.9E+37", "-9.9E+37")])
@pytest.mark.parametrize("count", [1, 2000])
def test_samples_off_the_scale_belong_to_the_nearer_level(above, below, count):
    cells = [f"{volts:.3f}" for volts in np.repeat([0, 3.3, 0], 2000) + 0.01 * NOISE]
    cells[4000 - count : 4000], cells[5000] = [above] * count, below
    content = "Time (us),CH1 (V)\n" + "".join(f"{n},{cell}\n" for n, cell in enumerate(cells))
    assert microseconds(content) == pytest.approx([1999.5, 3999.5], abs=0.1)


def test_a_list_of_edges_in_volts_is_not_interpolated():
    assert microseconds("Time (us),A (V)\n0,3.3\n100,0\n110,3.3\n140,0\n") == [100, 110, 140]


@pytest.mark.parametrize(("rate", "digits"), [(4e6, ".7f"), (3e6, ".7f"), (12e6, ".6g")])
def test_coarsely_rounded_times_are_as_uncertain_as_their_samples(rate, digits):
    changes = entered().frames(21, 5, short=5.11, long=10.22, eos=5.11, start=5.11).changes(rate)
    rows = "".join(f"{tick / rate:{digits}},{level}\n" for tick, level in changes)
    assert 0.7 * rate < edges_of("Time [s],ctrl\n" + rows).samplerate < 1.001 * rate


@pytest.mark.parametrize(("volts", "level"), [(3.3 + 0.03 * NOISE, 1), (0.08 * (NOISE > 0), 0)])
def test_noise_on_a_still_line_is_no_signal(volts, level):
    read = edges_of(scope(volts))
    assert (read.edges, read.first_level) == ([], level)


def test_volts_that_begin_like_logic_levels_need_a_threshold():
    content = "Time (us),a\n" + "".join(f"{n},{3 if n > 2500 else n < 9:d}\n" for n in range(2600))
    assert "--threshold" in refusal(content)
    assert microseconds(content, threshold=1.5) == [9, 2501]


@pytest.mark.parametrize("title", ["v(ctrl)", "ctrl"])
@pytest.mark.parametrize("flat", [0, 0.004])
def test_a_trace_that_starts_flat_is_a_trace(title, flat):
    rows = [(0, flat), (0.01, flat), *((n, flat) for n in range(1, 3000))]
    rows += [(3000, flat), (3001, 1.6), (3002, 3.2), (6000, 3.2)]
    content = f"Time (us),{title}\n" + "".join(f"{time},{volts}\n" for time, volts in rows)
    assert microseconds(content) == pytest.approx([3000.5], abs=0.01)


@pytest.mark.parametrize("between", ["", "Step Information: R=220K  (Run: 2/2)\n"])
def test_several_runs_in_one_export_are_refused_as_such(between):
    run = "".join(f"{n}e-6\t{volts}\n" for n, volts in enumerate(VOLTS))
    assert "several runs" in refusal(f"time\tV(ctrl)\n{run}{between}{run}")


def test_a_guessed_unit_is_announced():
    (notice,) = edges_of(PLAIN.partition("\n")[2]).notices
    assert "taken as time in seconds" in notice


def test_a_row_cut_short_is_left_out():
    read = edges_of(PLAIN + "0.0000")
    assert len(read.edges) == 3 and "cut short" in read.notices[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Dear all,\nthe backlight is dark.\n", "no rows of numbers"),
        ("Record Length,0,,0.X0,3.3,\nx\n;Source,CLength,2,,0.,0.0/R\n", "no rows of numbers"),
        ("Time [s],Packet ID,MOSI\n0.1,0,0x00\n", "decoded data"),
        ("Time [s],remark\n0.1,good\n0.2,bad\n", "no column of levels"),
        (PLAIN.replace("0.000020", "0.000005"), "backwards in line 4"),
        (PLAIN.replace("0.000020", "nan"), "line 4 has 'nan'"),
        (PLAIN.replace("0.000000", "#N/A"), "line 2 has '#N/A'"),
        (PLAIN.replace("0.000020,1", "0.000020,on"), "line 4 has 'on'"),
        (PLAIN.replace("0.000040", "1e30"), "over 100 days"),
        (PLAIN.replace("[s]", "[min]"), "no known unit"),
        (table("Time,ctrl\n", "{},{}".format), "--samplerate"),
        ("ctrl\n1\n0\n1\n", "--samplerate"),
        ('Time (us),A\n0,0\n"5,000",1\n"5,200",0\n', "'5,000' in its column 'Time' could be"),
        ("Zeit (us);A\n0;0\n300;1\n3.300;0\n", "separators for thousands"),
        ('Time (us),A (mV)\n0,"3,300"\n1,0.5\n', "mixes decimal points and commas"),
    ],
    ids=lambda value: "",
)
def test_refusals(content, cause):
    assert cause in refusal(content)


def test_the_limits():
    assert "16 MiB" in refusal(PLAIN + "1" * (17 << 20))
    assert "10,000 columns" in refusal("0," * 10_001 + "\n")


def test_the_option_settles_a_missing_time_axis():
    assert microseconds("ctrl\n1\n0\n1\n", samplerate=1e6) == [1, 2]
    assert microseconds(table("Time,ctrl\n", "{},{}".format), samplerate=1e6) == [10, 20, 30]
