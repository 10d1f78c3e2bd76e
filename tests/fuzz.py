"""Fuzz one parser, or the core, with atheris: fuzz.py TARGET [libFuzzer's options]"""

import os
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["easyscale", "easyscale_tools"]):
    from easyscale_tools.readers.scope import capture as scope
    from fuzz_targets import TARGETS, seeds_of

# In these a byte is a whole phase, and short inputs run far more often.
MOST_BYTES = {"core": 500, "volts": 300}


def main(name, *options):
    if name != "scope":
        # Any binary junk would else start RigolWFM's process, which takes 100 times as long.
        scope.is_installed = lambda: False
    corpus = Path("build", "fuzz", name)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds_of(name)):
        (corpus / f"seed-{number}").write_bytes(seed)
    warnings.simplefilter("error", RuntimeWarning)
    # atheris's instrumentation leaks tens of KiB a run, so the limit is far above what a run needs.
    limits = ["-timeout=10", "-rss_limit_mb=4096", f"-max_len={MOST_BYTES.get(name, 4096)}"]
    inputs = [] if any(map(os.path.isfile, options)) else [str(corpus)]
    arguments = [__file__, f"-artifact_prefix={corpus}-", *limits, *options, *inputs]
    atheris.Setup(arguments, TARGETS[name][0])
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
