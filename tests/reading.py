"""Read one signal out of a file's content."""

import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from easyscale_tools import CaptureError, readers
from easyscale_tools.analysis.opening import Listener, selected
from easyscale_tools.settings import Settings

# A reader that was first imported under a patched block size would keep that size for good.
for module in pkgutil.walk_packages(readers.__path__, f"{readers.__name__}."):
    import_module(module.name)


def edges_of(content, signal=None, name="capture", **settings):
    read = SimpleNamespace(edges=[], notices=[])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        listener = Listener(read.notices.append)
        with selected(str(path), Settings(signal, **settings), listener) as selection:
            for batch in selection.batches:
                read.edges += [selection.capture.seconds(int(t)) for t in batch.edges.get(0, ())]
            read.first_level, read.name = batch.lines[0].first_level, selection.signals[0].name
            read.samplerate = selection.recorder.samplerate
    return read


def microseconds(content, signal=None, **settings):
    return [round(time * 1e6, 6) for time in edges_of(content, signal, **settings).edges]


def refusal(content, signal=None, **settings):
    with pytest.raises(CaptureError) as caught:
        edges_of(content, signal, **settings)
    message = str(caught.value)
    assert "capture: " in message and message.isprintable() and len(message) < 2000
    return message
