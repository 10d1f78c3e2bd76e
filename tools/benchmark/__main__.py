"""Run the cases whose name holds the first argument, or all, and print a Markdown table.

This process stays small and makes the inputs in another, since on Linux a child's peak memory
starts from its parent's.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from .cases import CASES, Case, Job

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "build" / "benchmark"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def measure(job: Job) -> Cost:
    # Another Python on the path would confuse the one inside sigrok-cli.
    environment = os.environ | {"PATH": "/usr/bin:/bin", "SIGROKDECODE_DIR": str(ROOT / "decoders")}
    # Users have compiled modules and buffered output.
    for name in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):
        environment.pop(name, None)
    command = [shutil.which(job.command[0]) or job.command[0], *job.command[1:]]
    with (FOLDER / "output").open("wb") as output, (FOLDER / "errors").open("wb") as errors:
        child = subprocess.Popen(command, cwd=FOLDER, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != job.status or not job.is_right(FOLDER / "output"):
        sys.exit(f"Wrong result from {' '.join(command)}\n{(FOLDER / 'errors').read_text()}")
    unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)


def run(case: Case) -> bool:
    """Print the case's row, and return whether it meets its targets."""
    pairs = [(measure(case.job), measure(case.peer)) for _ in range(case.runs)]
    own, peer = (min(costs) for costs in zip(*pairs, strict=True))
    time, memory = own.seconds / peer.seconds, own.mebibytes / peer.mebibytes
    is_met: bool = time <= (case.most_time or time)
    target = f"{case.most_time:g}×" if case.most_time else ""
    if case.most_memory:
        is_met &= memory <= case.most_memory
        target += f"; memory {case.most_memory:g}×"
    if case.most_mebibytes:
        is_met &= own.mebibytes < case.most_mebibytes
        target += f"; {case.most_mebibytes} MiB"
    print(
        f"| {case.work} | {case.peer_name} | {time:.2f}× ({own.seconds:.2f} s) "
        f"| {memory:.2f}× ({own.mebibytes:.0f} MiB) | {target}{'' if is_met else ' MISSED'} |",
        flush=True,
    )
    return is_met


def main() -> None:
    if not shutil.which("sigrok-cli"):
        sys.exit("The benchmark needs the package sigrok-cli.")
    done = FOLDER / "inputs-are-complete"
    recipes = [Path(__file__).with_name(name) for name in ("inputs.py", "cases.py")]
    if not done.exists() or done.stat().st_mtime < max(r.stat().st_mtime for r in recipes):
        FOLDER.mkdir(parents=True, exist_ok=True)
        subprocess.run([sys.executable, "-m", f"{__package__}.inputs", FOLDER], check=True)
        done.touch()
    print("| Work | Peer | CPU time | Peak memory | Target |\n|---|---|---|---|---|")
    wanted = " ".join(sys.argv[1:])
    results = [run(case) for case in CASES if wanted in case.work]
    sys.exit(not all(results))


main()
