"""The manual's examples are run as they stand. In an output, `...` is anything."""

import doctest
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from easyscale.catalog.rules import RULE_NAMES
from easyscale.datasheet.chips import DEVICE_NAMES, LIMITS

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/c/README.md"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def with_blocks(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def shell(tmp_path, needs):
    """Bash in a copy of the checkout, with an empty home."""
    checkout, home = tmp_path / "checkout", tmp_path / "home"
    home.mkdir()
    made = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tests")
    shutil.copytree(ROOT, checkout, ignore=made)
    path = f"{Path(sys.executable).parent}:{os.defpath}"

    def run(script, **env):
        for sign, program in (
            ("sigrok-cli", "sigrok-cli"),
            ("examples/verilog", "iverilog"),
            ("cc -o", "gcc"),
            ("avr-gcc", "avr-gcc"),
            ("easyscale simulate", "simavr"),
        ):
            if sign in script:
                needs(program)
        # The Python inside sigrok-cli must find neither the tests' Python nor their packages.
        host = f'sigrok-cli() {{ env -u PYTHONPATH PATH={os.defpath} sigrok-cli "$@"; }}\n'
        done = subprocess.run(
            ["bash", "-ec", host + script],
            cwd=checkout,
            env={"HOME": str(home), "PATH": path, "LC_ALL": "C.UTF-8"} | env,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stderr
        return done

    return run


def test_the_readme_installs_and_runs_it(shell):
    # pip builds the wheel offline, and finds the dependencies among the tests' own.
    offline = {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}
    script = "".join(blocks(README, "sh")) + "command -v easyscale"
    done = shell(script, PYTHONPATH=sysconfig.get_path("purelib"), **offline)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(" frame ") == done.stdout.count("TPS6116x: code") == 11
    assert done.stdout.endswith("checkout/.venv/bin/easyscale\n")


@with_blocks("console")
def test_commands_print_what_is_shown(page, shell):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        done = shell(command, SIGROKDECODE_DIR="decoders")
        assert done.returncode in (0, 1), done.stderr
        is_as_shown = doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS)
        assert is_as_shown, f"{command}\n{done.stdout}"
        if written := re.search(r" -o (\S+)", command):
            assert shell(f"test -s {written[1]}").returncode == 0


@with_blocks("pycon")
def test_python_gives_what_is_shown(page, shell):
    done = shell(f"python -m doctest -v {page.relative_to(ROOT)}")
    assert (done.returncode, "Test passed" in done.stdout) == (0, True), done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_make_targets_exist(page):
    text, makefile = page.read_text("utf-8"), (ROOT / "Makefile").read_text()
    assert all((page.parent / link).exists() for link in re.findall(r"\]\((?!http)([^)#]+)", text))
    targets = re.findall(r"`make (?!fuzz-)([\w.-]+)", text)
    assert all(f"\n{target}:" in makefile for target in targets)


LIMITS_WITHOUT_MARGIN = ("ack-min", "power-save-min", "pin-min", "pin-max")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("symptoms.md", RULE_NAMES),
        ("protocol.md", DEVICE_NAMES),
        ("command.md", [name for name, *_ in LIMITS if name not in LIMITS_WITHOUT_MARGIN]),
    ],
)
def test_every_name_is_explained(page, names):
    text = (ROOT / "docs" / page).read_text("utf-8").lower()
    assert [name for name in names if name not in text] == []
