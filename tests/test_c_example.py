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
