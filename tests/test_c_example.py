import subprocess

import pytest

from easyscale_tools import check

STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-O2"]


@pytest.fixture
def harness(needs, root, tmp_path):
    def run(*words, flags=(), change=("", "")):
        folder, driver, program = root / "examples/c", tmp_path / "driver.c", tmp_path / "harness"
        driver.write_text((folder / "easyscale.c").read_text().replace(*change))
        sources = [folder / "harness.c", driver]
        subprocess.run(
            [needs("gcc"), *STRICT_C, *flags, "-I", folder, "-o", program, *sources], check=True
        )
        done = subprocess.run([program, *map(str, words)], capture_output=True, check=True)
        (tmp_path / "driver.vcd").write_bytes(done.stdout)
        return tmp_path / "driver.vcd", done.stderr.decode()

    return run


@pytest.mark.parametrize("call", [0, 500, 12000])
@pytest.mark.parametrize("ack", [[], ["--ack"]])
@pytest.mark.parametrize(
    ("device", "size", "last"), [("tps61165", [], 31), ("tps61163", ["--24"], 511)]
)
def test_every_code_passes_a_strict_check(harness, easyscale, device, size, last, ack, call):
    path, complaints = harness(*size, *ack, "--call-ns", call, *range(last, -1, -1))
    done = easyscale("check", path, "--device", device, "--expect", f"{last}..0", "--strict")
    assert complaints == "" and ("ACK delay and ACK" in done.stdout) == bool(ack)


def test_two_to_one_passes_only_if_calls_take_no_time(harness):
    check(harness("--call-ns", 0, 21, flags=["-DLONG_US=10"])[0], strict=True).assert_passed()
    path, complaints = harness("--ack", 21, flags=["-DLONG_US=10"])
    assert [group.rule for group in check(path).findings] == ["bit-ratio", "ack-missing"]
    assert complaints == "code 21: no ACK\n"


def test_the_harness_interrupts_a_driver_that_does_not_mask(harness):
    path, _ = harness(*range(1, 32), change=("board_mask_interrupts()", "0"))
    assert "stretched" in [group.rule for group in check(path, device="tps61165").findings]


@pytest.mark.parametrize(
    ("resume", "rules"),
    [
        ("easyscale_enter();", []),
        ("board_pin_write(true); board_delay_us(2000);", ["frame-ignored"]),
    ],
)
def test_the_harness_runs_a_scenario(harness, root, save, resume, rules):
    before, _, after = (root / "examples/c/suspend.c").read_text().rpartition("easyscale_enter();")
    scenario = save(before + resume + after, "own.c")
    report = check(harness(flags=["-DSCENARIO", scenario])[0], device="tps61165")
    assert ([group.rule for group in report.findings], report.frames) == (rules, 2)


LOGGING_BOARD = """
#define board_pin_write harness_pin_write
#include "harness.c"
#undef board_pin_write
#define micros() ((uint32_t)(now / US))
#define printf(...) fprintf(stderr, __VA_ARGS__)
RECIPE
void board_pin_write(bool is_high) { harness_pin_write(is_high); log_write(is_high); }
void scenario(void) { easyscale_enter(); SEND; board_delay_us(5000); print_log(); }
"""


@pytest.mark.parametrize(
    ("frames", "flags", "rules"),
    [(2, [], []), (9, [], []), (2, ["-DLONG_US=7"], ["bit-ratio"])],
    ids=["right", "the log fills up", "faulty"],
)
def test_the_manual_s_recipe_logs_a_file_that_can_be_checked(
    needs, root, save, frames, flags, rules
):
    recipe = (root / "docs/firmware.md").read_text("utf-8").split("```c\n")[1].split("```")[0]
    sends = "easyscale_send_16(21, false), board_delay_us(900);" * frames
    board = save(LOGGING_BOARD.replace("RECIPE", recipe).replace("SEND", sends), "board.c")
    folder, program = root / "examples/c", board.with_suffix("")
    sources = ["-I", folder, board, folder / "easyscale.c"]
    subprocess.run(
        [needs("gcc"), *STRICT_C, "-DSCENARIO", *flags, "-o", program, *sources], check=True
    )
    log = save(subprocess.run([program], capture_output=True, check=True).stderr, "log.csv")
    report = check(log, device="tps61165")
    assert ([group.rule for group in report.findings], report.frames) == (rules, min(frames, 5))


@pytest.mark.parametrize(
    ("start", "rules"),
    [
        ("board_pin_write(false); board_delay_us(400); board_pin_write(true);", []),
        ("board_delay_us(2000);", ["frame-ignored"]),
    ],
    ids=["an entry", "no entry"],
)
def test_the_harness_begins_at_power_up(harness, save, start, rules):
    body = f"board_pin_write(true); board_delay_us(200); {start} easyscale_send_16(21, true);"
    scenario = save(f'#include "easyscale.h"\nvoid scenario(void) {{ {body} }}\n', "own.c")
    report = check(harness(flags=["-DSCENARIO", scenario])[0], device="tps61165")
    causes = [group.rule for group in report.findings if not group.cause]
    assert (causes, report.unchecked) == (rules, [])
