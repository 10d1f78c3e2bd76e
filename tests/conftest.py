import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]
EASYSCALE = Path(sysconfig.get_path("scripts"), "easyscale")

quick = settings(deadline=None, database=None, suppress_health_check=list(HealthCheck))
settings.register_profile("quick", quick, derandomize=True, max_examples=60)
settings.register_profile("thorough", quick, derandomize=False, max_examples=3000)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that is skipped")


def pytest_runtest_setup(item):
    if sys.platform == "win32" and item.get_closest_marker("posix"):
        pytest.skip("needs POSIX")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"no skips are allowed: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    """No test may install the plugin into a real decoder folder."""
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("XDG_DATA_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / ".local/share"))


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def needs():
    def find(program, package=None):
        return shutil.which(program) or pytest.skip(f"needs the package {package or program}")

    return find


@pytest.fixture
def save(tmp_path):
    def write(content, name="capture"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def easyscale(tmp_path):
    """Run the installed command in a scratch folder that is also its home."""

    def run(*words, status=0, env=None, **options):
        done = subprocess.run(
            [EASYSCALE, *map(str, words)],
            **{"capture_output": True, "encoding": "utf-8", "cwd": tmp_path, **options},
            env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),
            timeout=120,
        )
        assert "Traceback" not in str(done.stderr)
        assert status in (done.returncode, None), done.stderr
        return done

    return run


@pytest.fixture
def simulate(needs, easyscale, tmp_path):
    """Run firmware on an ATmega328P, and return the VCD of its pin PB1."""
    for program, package in (("simavr", None), ("avr-gcc", "gcc-avr")):
        needs(program, package)

    def run(firmware, megahertz=16, *options):
        target = "--mcu", "atmega328p", "--clock", f"{megahertz}MHz", "--pin", "PB1"
        easyscale("simulate", firmware, *target, *options, "-o", "run.vcd")
        return tmp_path / "run.vcd"

    return run


@pytest.fixture
def sigrok(needs):
    program = needs("sigrok-cli")

    def run(*words, decoders=ROOT / "decoders", env=None, clean=True):
        # Another Python on the path would confuse the one inside sigrok-cli.
        base = {"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8", "PYTHONDONTWRITEBYTECODE": "1"}
        base |= {"SIGROKDECODE_DIR": str(decoders)} if decoders else {}
        done = subprocess.run(
            [program, *map(str, words)],
            capture_output=True,
            encoding="utf-8",
            env=base | (env or {}),
            timeout=120,
        )
        if clean:
            # sigrok-cli exits with 0 even when a decoder raises.
            assert (done.returncode, done.stderr) == (0, "")
        return done

    return run
