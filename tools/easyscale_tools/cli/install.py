"""easyscale install"""

import shlex
import sys
from pathlib import Path

import click

from .. import __version__
from ..errors import printable
from .terminal import UNUSABLE, complain

EXAMPLES = """\b
Examples:
  easyscale install
  easyscale install --dsview
  easyscale install --dir ~/my-decoders
  easyscale install --uninstall
"""


@click.command(epilog=EXAMPLES, short_help="Install the plugin for PulseView and sigrok-cli.")
@click.option("--dsview", is_flag=True, help="Use DSView's decoder folder.")
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Use this decoder folder; the plugin goes into easyscale/ inside it.",
)
@click.option("--uninstall", is_flag=True, help="Remove the plugin.")
@click.pass_context
def install(context: click.Context, /, dsview: bool, folder: Path | None, uninstall: bool) -> None:
    """Copy the plugin to where PulseView and sigrok-cli look for decoders."""
    from . import installer

    try:
        is_chosen = folder is not None and not dsview
        folder = folder or (installer.dsview_folder() if dsview else installer.sigrok_folder())
        folder = folder.expanduser().absolute()
        version = installer.uninstall(folder) if uninstall else installer.install(folder)
        if not uninstall:
            installer.refuse_private_copy(folder)
    except installer.InstallError as error:
        complain(printable(str(error)))
        context.exit(UNUSABLE)
    except PermissionError:
        complain(printable(f"{folder} cannot be written; run as administrator, or use --dir"))
        context.exit(UNUSABLE)
    if uninstall:
        report_removal(folder / "easyscale", version)
        return
    replaced = f", in place of {version}" if version else ""
    print(f"Installed version {__version__} in {printable(str(folder / 'easyscale'))}{replaced}.")
    if is_chosen:
        print(f"If your host does not look there, set SIGROKDECODE_DIR={printable(str(folder))}.")
    if dsview and sys.platform == "darwin":
        print("This breaks the app's signature, so macOS may ask you to allow DSView again.")
    for other in [] if is_chosen or dsview else installer.flatpak_folders():
        command = f"easyscale install --dir {shlex.quote(str(other))}"
        print(printable(f"For the Flatpak, also run: {command}"))
    host = "DSView" if dsview else "PulseView"
    print(f"Restart {host}, add the decoder EasyScale, and put CTRL on the chip's CTRL or EN pin.")
    if not dsview:
        print("In sigrok-cli: sigrok-cli -i capture.sr -P easyscale:ctrl=D0")


def report_removal(target: Path, version: str | None) -> None:
    place = printable(str(target))
    print(f"Removed version {version} from {place}." if version else f"Nothing is in {place}.")
    if version and target.exists():
        print("Files that it did not write are still in it. Move them, or hosts log an error.")
