import sys

import pytest

from easyscale_tools.readers.extras import how_to_install


@pytest.mark.parametrize(
    ("mark", "command"),
    [
        ("pyvenv.cfg", "pip install pywellen lz4"),
        ("pipx_metadata.json", "pipx inject sigrok-easyscale pywellen lz4"),
        ("uv-receipt.toml", 'uv tool install --force ".[fst]"'),
    ],
)
def test_the_advice_fits_the_installer(tmp_path, monkeypatch, mark, command):
    (tmp_path / mark).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert command in how_to_install("fst")
