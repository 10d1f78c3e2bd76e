import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import patch

import pytest

from easyscale import __version__
from easyscale_tools.cli import installer

DECODERS = ".local/share/libsigrokdecode/decoders"


def modules_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.py")}


def test_sigrok_finds_the_installed_plugin(easyscale, sigrok, root, tmp_path):
    assert "Restart PulseView" in easyscale("install").stdout
    words = [
        "-i",
        root / "captures/good-16-bit.sr",
        "-P",
        "easyscale:ctrl=ctrl",
        "-A",
        "easyscale=value",
    ]
    done = sigrok(*words, decoders=None, env={"HOME": str(tmp_path)})
    assert done.stdout.count("Value: ") == 11
    assert "Removed" in easyscale("install", "--uninstall").stdout
    assert list((tmp_path / DECODERS).iterdir()) == []
    assert "Nothing" in easyscale("install", "--uninstall").stdout


def test_an_older_copy_is_upgraded_and_the_user_s_files_stay(easyscale, tmp_path):
    easyscale("install", "--dir", "own")
    folder = tmp_path / "own/easyscale"
    marker = folder / "__init__.py"
    marker.write_text(marker.read_text().replace(__version__, "0.1"))
    (folder / "retired.py").touch()
    listing = folder / installer.FILE_LIST
    listing.write_text(listing.read_text() + "\nretired.py")
    (folder / "notes.txt").touch()
    assert "in place of 0.1" in easyscale("install", "--dir", "own").stdout
    assert __version__ in marker.read_text() and not (folder / "retired.py").exists()
    assert "did not write" in easyscale("install", "--dir", "own", "--uninstall").stdout
    assert [path.name for path in (tmp_path / "own").rglob("*")] == ["easyscale", "notes.txt"]


def test_the_source_in_a_checkout_is_left_alone(easyscale, root, tmp_path):
    shutil.copytree(root / "decoders", tmp_path / "decoders")
    (tmp_path / "tools/easyscale_tools").mkdir(parents=True)
    assert "the original" in easyscale("install", "--dir", "decoders", status=2).stderr


@pytest.mark.parametrize("flags", [[], ["--uninstall"]])
@pytest.mark.posix
def test_what_is_not_its_own_copy_is_left_alone(easyscale, root, tmp_path, flags):
    (tmp_path / "other/easyscale").mkdir(parents=True)
    theirs = tmp_path / "other/easyscale/__init__.py"
    theirs.write_text("theirs")
    assert "not this plugin" in easyscale("install", "--dir", "other", *flags, status=2).stderr
    assert theirs.read_text() == "theirs"
    shutil.copytree(root / "decoders/easyscale", tmp_path / "checkout")
    (tmp_path / "easyscale").symlink_to(tmp_path / "checkout")
    assert "left alone" in easyscale("install", "--dir", ".", *flags, status=2).stderr


def test_a_failed_upgrade_leaves_the_old_copy(tmp_path):
    installer.install(tmp_path)
    before = sorted(tmp_path.rglob("*"))
    with patch("shutil.copyfile", side_effect=OSError), pytest.raises(OSError):
        installer.install(tmp_path)
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("platform", "variable"), [("win32", "LOCALAPPDATA"), ("darwin", "XDG_DATA_HOME")]
)
def test_the_folder_on_other_systems(monkeypatch, platform, variable):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setenv(variable, "/data")
    assert installer.sigrok_folder() == Path("/data/libsigrokdecode/decoders")


def test_dsview_s_folder_must_exist(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    with pytest.raises(installer.InstallError, match="--dir"):
        installer.dsview_folder()
    (tmp_path / "DSView/decoders").mkdir(parents=True)
    assert installer.dsview_folder() == tmp_path / "DSView/decoders"


def test_the_wheel_holds_everything(root, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.parent.name for path in site.glob("*/py.typed")} == {
        "easyscale",
        "easyscale_tools",
    }
    command = [sys.executable, "-m", "easyscale_tools"]
    capture = root / "captures/good-24-bit.vcd"
    for words in (["install", "--dir", tmp_path / "own"], ["check", capture, "-o", "report.html"]):
        subprocess.run([*command, *words], cwd=site, check=True, capture_output=True)
    assert "PASS" in (site / "report.html").read_text()
    assert modules_in(tmp_path / "own/easyscale") == modules_in(root / "decoders/easyscale")
    assert modules_in(site / "easyscale_tools") == modules_in(root / "tools/easyscale_tools")


def test_a_stranger_s_folder_right_under_the_root_is_refused(tmp_path):
    with pytest.raises(installer.InstallError, match="not this plugin"):
        installer.installed_version(Path(*tmp_path.parts[:2]))


def test_a_denied_folder_is_tried_once(tmp_path):
    with patch("os.mkdir", side_effect=PermissionError) as mkdir, pytest.raises(PermissionError):
        installer.install(tmp_path)
    assert mkdir.call_count <= 2 and {call.args[1] for call in mkdir.call_args_list} == {0o777}


@pytest.mark.posix
def test_a_copy_that_the_microsoft_store_redirected_is_no_success(easyscale, tmp_path):
    private = tmp_path / "Packages/PythonSoftwareFoundation.Python.3.12/LocalCache/Local"
    private.mkdir(parents=True)
    (tmp_path / "Local").symlink_to(private)
    assert "Microsoft Store" in easyscale("install", "--dir", "Local/decoders", status=2).stderr


@pytest.mark.posix
def test_a_flatpak_s_folder_is_named_before_it_exists(easyscale, tmp_path):
    (tmp_path / ".var/app/org.sigrok.PulseView").mkdir(parents=True)
    assert "org.sigrok.PulseView/data/libsigrokdecode/decoders" in easyscale("install").stdout


def test_it_replaces_a_copy_that_has_no_list_of_files(easyscale, sigrok, root, tmp_path):
    folder = tmp_path / "own/easyscale"
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text(f'# {installer.SIGNATURE}\n__version__ = "1.1.0"\n')
    for name in ("pd.py", "framing.py", "mine.py"):
        (folder / name).write_text("raise ImportError")
    assert "in place of 1.1.0" in easyscale("install", "--dir", "own").stdout
    assert (folder / "mine.py").exists()
    words = ["-i", root / "captures/good-16-bit.sr", "-P", "easyscale:ctrl=ctrl"]
    assert sigrok(*words, decoders=folder.parent).stdout.count("Value: ") == 11


def test_a_user_s_file_with_the_name_of_a_new_module_is_not_replaced(tmp_path):
    installer.install(tmp_path)
    listing, own = tmp_path / "easyscale" / installer.FILE_LIST, tmp_path / "easyscale/units.py"
    listing.write_text(listing.read_text().replace("units.py\n", ""))
    own.write_text("mine")
    with pytest.raises(installer.InstallError, match=r"units\.py is yours"):
        installer.install(tmp_path)
    assert own.read_text() == "mine"


def test_the_user_s_files_stay_in_any_folder(tmp_path):
    installer.install(tmp_path)
    (tmp_path / "easyscale/scripts").mkdir()
    names = "framing/mine.py", "framing/notes.txt", "mine.py", "scripts/plot.py"
    own = [tmp_path / "easyscale" / name for name in names]
    for path in own:
        path.touch()
    installer.install(tmp_path)
    installer.uninstall(tmp_path)
    assert sorted(path for path in tmp_path.rglob("*") if path.is_file()) == own
