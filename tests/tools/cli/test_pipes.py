"""Pipes, terminals and signals, with the real command."""

import errno
import json
import os
import select
import signal
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from pathlib import Path

import pytest

import writers
from easyscale_tools.cli.main import is_closed_pipe
from waves import entered

EASYSCALE = Path(sysconfig.get_path("scripts"), "easyscale")
WAVE = entered(shutdown=2600).frames(21, 4, 9).changes(writers.RATE)
TIMEOUT = 60


def allow_ctrl_c():
    """A test run in the background would hand down an ignored Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def running(*words, env=None, **streams):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    plain = {k: v for k, v in os.environ.items() if k not in ("PYTHONUNBUFFERED", "NO_COLOR")}
    with subprocess.Popen(
        [EASYSCALE, *words],
        env=plain | {"TERM": "xterm"} | (env or {}),
        bufsize=0,
        preexec_fn=None if sys.platform == "win32" else allow_ctrl_c,
        **pipes,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def read_until(descriptor, text, meanwhile=lambda: None):
    seen = b""
    for _ in range(TIMEOUT * 10):
        if select.select([descriptor], [], [], 0.1)[0]:
            seen += os.read(descriptor, 1 << 16)
        if text in seen:
            return seen
        meanwhile()
    pytest.fail(f"no {text} in {seen}")


@pytest.mark.parametrize("write", writers.LOGIC + writers.ANALOG)
def test_every_format_on_standard_input(easyscale, write):
    done = easyscale("check", "-", "--format", "json", input=write(WAVE), encoding=None)
    assert json.loads(done.stdout)["frames"] == 3


def test_an_html_report_from_standard_input(easyscale):
    content = writers.vcd(entered().frames(21, long=15).changes(writers.RATE))
    done = easyscale("decode", "-", "--format", "html", input=content, encoding=None)
    assert b">15 &#181;s</text>" in done.stdout


@pytest.mark.parametrize("write", [writers.vcd, writers.logic_csv])
@pytest.mark.posix
def test_frames_appear_while_the_pipe_is_open_and_ctrl_c_is_quiet(write):
    with running("decode", "-") as child:
        child.stdin.write(write(WAVE))
        read_until(child.stdout.fileno(), b"code   9")
        child.send_signal(signal.SIGINT)
        assert child.wait(TIMEOUT) == 130
        assert b"Traceback" not in (told := child.stderr.read()) and told.count(b"\n") <= 1


def test_a_closed_pipe_is_quiet(save):
    path = save(writers.vcd(entered().frames(*[21] * 3000).changes(writers.RATE)))
    with running("decode", path, "--signal", "ctrl") as child:
        child.stdout.read(1)
        child.stdout.close()
        assert (child.wait(TIMEOUT), child.stderr.read()) == (141, b"")


@pytest.mark.posix
def test_long_work_shows_progress_on_a_terminal():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with running("check", "-", stderr=theirs) as child:
        child.stdin.write(writers.vcd(WAVE))
        read_until(ours, b"standard input: ", lambda: child.stdin.write(b"\n"))
        child.stdin.close()
        assert child.stdout.read().startswith(b"PASS")


@pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
@pytest.mark.posix
def test_colour_on_a_terminal_unless_it_is_declined(save, no_color, is_coloured):
    ours, theirs = os.openpty()
    with running("check", save(writers.vcd(WAVE)), stdout=theirs, env={"NO_COLOR": no_color}):
        assert (b"\x1b[32m" in read_until(ours, b"Margins")) == is_coloured


@pytest.mark.parametrize(("filename", "is_closed"), [(None, True), ("a:b.vcd", False)])
def test_windows_reports_a_closed_pipe_as_an_invalid_argument(monkeypatch, filename, is_closed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", filename)) == is_closed


def test_redirected_text_is_utf_8(easyscale, save):
    done = easyscale(
        "check", save(writers.vcd(WAVE), "背光.vcd").name, env={"PYTHONIOENCODING": ""}
    )
    assert "背光.vcd" in done.stdout and " µs" in done.stdout


@pytest.mark.posix
@pytest.mark.parametrize("stream", [1, 2])
@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("check good-16-bit.vcd", 0),
        ("check late-entry.vcd", 1),
        ("check missing.vcd", 2),
        ("convert good-16-bit.vcd --format sr", 0),
        ("devices", 0),
    ],
)
def test_a_closed_stream_does_not_change_the_status(root, stream, words, status):
    command = [sys.executable, "-m", "easyscale_tools", *words.split()]
    done = subprocess.run(
        command, cwd=root / "captures", capture_output=True, preexec_fn=lambda: os.close(stream)
    )
    assert (done.returncode, b"Traceback" in done.stderr) == (status, False)


@pytest.mark.posix
def test_help_into_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "easyscale_tools", "--help"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
