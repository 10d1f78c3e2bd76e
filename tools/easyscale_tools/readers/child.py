"""Run another package's parser in a process of its own.

Such parsers trust their input: a damaged file can make one abort, spin or take all memory.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path


def set_limits(memory: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {resource.RLIMIT_DATA: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for kind, most in limits.items():
        # macOS rejects a limit on the size of data.
        with suppress(ValueError, OSError):
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or soft > most:
                resource.setrlimit(kind, (most, hard))


@contextmanager
def running(
    script: Path, *words: str, memory: int, seconds: int
) -> Iterator[subprocess.Popen[bytes]]:
    """`seconds` is CPU time. What the child prints to its standard error is dropped."""
    with subprocess.Popen(
        [sys.executable, str(script), *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=None if sys.platform == "win32" else partial(set_limits, memory, seconds),
    ) as child:
        try:
            yield child
        finally:
            child.kill()
