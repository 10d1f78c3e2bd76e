"""Simulate the master with Icarus Verilog and check its dump. Arguments go to iverilog.

python simulate.py                   passes
python simulate.py -Pbench.LONG=18   fails on the ratio
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import easyscale_tools

SOURCES = sorted(Path(__file__).resolve().parent.glob("*.v"))

with tempfile.TemporaryDirectory() as folder:
    subprocess.run(["iverilog", "-o", "bench", *sys.argv[1:], *SOURCES], cwd=folder, check=True)
    subprocess.run(["vvp", "bench"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    report = easyscale_tools.check(
        Path(folder, "bench.vcd"), device="tps61165", expect=[21, 31, 4], strict=True
    )

print(f"{report.verdict}: {report.frames} frames on {report.signal}")
for finding in report.findings:
    if not finding.cause:
        print(f"{finding.rule}: {finding.message}")
sys.exit(report.verdict != "pass")
