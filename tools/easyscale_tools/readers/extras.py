"""Say how to install an optional extra, which pipx and uv keep out of pip's reach."""

import sys
from pathlib import Path

PACKAGES = {"fst": "pywellen lz4", "scope": "RigolWFM"}


def how_to_install(extra: str) -> str:
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return f"run `pipx inject sigrok-easyscale {PACKAGES[extra]}`"
    if Path(sys.prefix, "uv-receipt.toml").exists():
        return f'in the checkout, run `uv tool install --force ".[{extra}]"`'
    return f"run `pip install {PACKAGES[extra]}`"
