"""Copy the plugin into a host's decoder folder, and take it out again."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import easyscale

PLUGIN = Path(easyscale.__file__).parent
SIGNATURE = "This folder is part of sigrok-easyscale."
FILE_LIST = "installed-files.txt"
PRIVATE_STORE = re.compile(r"[\\/]Packages[\\/][^\\/]+[\\/]LocalCache[\\/]", re.IGNORECASE)
FLATPAK = re.compile("pulseview|sigrok", re.IGNORECASE)


class InstallError(Exception):
    pass


def sigrok_folder() -> Path:
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    else:
        base = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(base, "libsigrokdecode", "decoders")


def dsview_folder() -> Path:
    """DSView looks nowhere but in its own installation."""
    if sys.platform == "win32":
        places = [Path(os.environ.get("PROGRAMFILES", r"C:\Program Files"), "DSView", "decoders")]
    elif sys.platform == "darwin":
        places = [Path("/Applications/DSView.app/Contents/MacOS/decoders")]
    else:
        places = [Path(top, "share/libsigrokdecode4DSL/decoders") for top in ("/usr/local", "/usr")]
    for place in places:
        if place.is_dir():
            return place
    looked = " or ".join(map(str, places))
    raise InstallError(f"DSView's decoders are not in {looked}; name their folder with --dir")


def installed_version(target: Path) -> str | None:
    """None if nothing is there. Anything there that is not a copy of the plugin is refused."""
    if not os.path.lexists(target):
        return None
    is_in_checkout = (target.parent.parent / "tools" / "easyscale_tools").is_dir()
    if target.is_symlink() or is_in_checkout or (target.is_dir() and target.samefile(PLUGIN)):
        raise InstallError(f"{target} is a link or the original, not a copy; it is left alone")
    marker = target / "__init__.py"
    text = marker.read_text("utf-8", "replace") if marker.is_file() else ""
    if SIGNATURE not in text:
        raise InstallError(f"{target} is not this plugin; move it away, or use --dir")
    version = re.search(r'__version__ = "([\w.]+)"', text)
    return version[1] if version else "unknown"


def modules() -> list[str]:
    return sorted(module.relative_to(PLUGIN).as_posix() for module in PLUGIN.rglob("*.py"))


def plugin_files(target: Path) -> list[Path]:
    """The files that an install wrote. A copy by hand has no list, and has this version's."""
    listing = target / FILE_LIST
    names = listing.read_text("utf-8").splitlines() if listing.is_file() else modules()
    return [path for path in target.rglob("*") if path.relative_to(target).as_posix() in names]


def remove_plugin_files(target: Path) -> None:
    files = plugin_files(target)
    # The signature and the list go last, so that an interrupted run can be repeated.
    for file in sorted(files, key=lambda file: file.name in ("__init__.py", FILE_LIST)):
        file.unlink()
    for folder in sorted({file.parent for file in files}, reverse=True):
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        # A folder that still holds files of the user's stays.
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    """This avoids tempfile. On Windows it retries a denied folder almost for ever, and a folder
    that it makes for an administrator cannot be read by other users.
    """
    scratch = folder / f".easyscale-{os.urandom(4).hex()}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def refuse_private_copy(folder: Path) -> None:
    """The Microsoft Store's Python writes under %LOCALAPPDATA% to a place that no host sees."""
    real = os.path.realpath(folder / PLUGIN.name)
    if PRIVATE_STORE.search(real) and not PRIVATE_STORE.search(str(folder)):
        raise InstallError(
            f"this Python is from the Microsoft Store, and Windows put the plugin in {real}, where "
            f"no host looks; in Explorer, copy that folder into {folder}, or use the Python from "
            "python.org"
        )


def flatpak_folders() -> list[Path]:
    """A Flatpak has a data folder of its own, and lists it only once it exists."""
    apps = (Path.home() / ".var" / "app").glob("*")
    return sorted(app / "data/libsigrokdecode/decoders" for app in apps if FLATPAK.search(app.name))


def install(folder: Path) -> str | None:
    """Return the version that was replaced. A failure leaves the old copy whole."""
    target = folder / PLUGIN.name
    replaced = installed_version(target)
    folder.mkdir(parents=True, exist_ok=True)
    with staging_folder(folder) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        if replaced:
            # Whatever else the user keeps in the folder stays there.
            shutil.copytree(target, new, symlinks=True)
            remove_plugin_files(new)
        for name in modules():
            if os.path.lexists(new / name):
                raise InstallError(f"{target / name} is yours, and would be replaced; rename it")
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(PLUGIN / name, new / name)
        (new / FILE_LIST).write_text("\n".join([*modules(), FILE_LIST]), "utf-8")
        try:
            if replaced:
                target.rename(old)
            new.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
    return replaced


def uninstall(folder: Path) -> str | None:
    """Return the version that was removed. Files that the user added keep the folder alive."""
    target = folder / PLUGIN.name
    removed = installed_version(target)
    if removed:
        remove_plugin_files(target)
    return removed
