"""Read an Intel HEX or an ELF file into what a programmer would write to the processor."""

import io
import re
import string
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from intelhex import IntelHex, IntelHexError

from ..errors import UnusableError, printable

# Where the AVR tools put each memory in their one address space.
FLASH, EEPROM = range(0x800000), range(0x810000, 0x820000)
LARGEST_FLASH = 256 << 10
LARGEST_FILE = 64 << 20
NO_FIRMWARE = "it is no firmware; give the .hex or the ELF file that the compiler made"
OTHER_WAYS = (
    "only AVR firmware can be simulated. Run the driver in the harness for a PC, let the board log "
    "its own pin, or on Linux record a GPIO trace: see docs/firmware.md"
)
# A mask and a value for each instruction with which an AVR's program begins: jmp, rjmp, ldi, cli.
FIRST_INSTRUCTIONS = ((0xFE0E, 0x940C), (0xF000, 0xC000), (0xF000, 0xE000), (0xFFFF, 0x94F8))
# An ARM Cortex-M's program begins with its stack's address, of which this is the upper half.
ARM_RAM = range(0x2000, 0x2010)
DEVICE_NAME = re.compile(rb"\0(at[a-z0-9]+)\0")


def read_firmware(path: str, mcu: str) -> str:
    """Return Intel HEX with one block for each memory, since simavr loads no more than one."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE)
    except OSError as error:
        raise UnusableError(f"it cannot be opened: {error.strerror}") from None
    cells = read_elf(content, mcu) if content.startswith(b"\x7fELF") else read_hex(content)
    flash, eeprom = ([at for at in cells if at in memory] for memory in (FLASH, EEPROM))
    if not flash:
        raise UnusableError(
            "it holds no program; give the .hex or the ELF file of a linked program"
        )
    if max(flash) >= LARGEST_FLASH:
        raise UnusableError(f"it is too large for an AVR's flash; {OTHER_WAYS}")
    blocks = [range(min(flash), max(flash) + 1), range(EEPROM.start, max(eeprom, default=0) + 1)]
    text = io.StringIO()
    IntelHex({at: cells.get(at, 0xFF) for block in blocks for at in block}).write_hex_file(text)
    return text.getvalue()


def read_hex(content: bytes) -> dict[int, int]:
    is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    records = content.decode("utf-16" if is_utf16 else "utf-8-sig", "replace").split()
    if not records or not records[0].startswith(":"):
        raise UnusableError(NO_FIRMWARE)
    end = ":00000001FF"
    if end not in map(str.upper, records):
        raise UnusableError("its Intel HEX is cut short; build it again")
    try:
        image = IntelHex(io.StringIO("\n".join(records)))
    except (IntelHexError, ValueError) as error:
        raise UnusableError(
            f"its Intel HEX is damaged ({printable(str(error))}); build it again"
        ) from None
    cells = {at: image[at] for at in image.addresses()}
    if cells and min(cells) not in EEPROM and not begins_as_on_an_avr(cells):
        raise UnusableError(f"it does not begin as an AVR's program does; {OTHER_WAYS}")
    return cells


def begins_as_on_an_avr(cells: dict[int, int]) -> bool:
    """A hex file does not name its processor."""
    start = min(cells)
    first, second = (cells.get(at, 0) | cells.get(at + 1, 0) << 8 for at in (start, start + 2))
    is_usual = any(first & mask == value for mask, value in FIRST_INSTRUCTIONS)
    return is_usual and start < LARGEST_FLASH and second not in ARM_RAM


def read_elf(content: bytes, mcu: str) -> dict[int, int]:
    cells: dict[int, int] = {}
    try:
        elf = ELFFile(io.BytesIO(content))
        if elf["e_machine"] != "EM_AVR":
            raise UnusableError(f"it is built for {elf.get_machine_arch()}; {OTHER_WAYS}")
        note = elf.get_section_by_name(".note.gnu.avr.deviceinfo")
        if note and (named := DEVICE_NAME.search(note.data())):
            refuse_other_processor(named[1].decode(), mcu)
        for segment in elf.iter_segments("PT_LOAD"):
            if segment["p_filesz"] > LARGEST_FLASH or len(segment.data()) < segment["p_filesz"]:
                raise ELFError
            cells.update(enumerate(segment.data(), segment["p_paddr"]))
    except (ELFError, ValueError, OverflowError):
        raise UnusableError("its ELF is damaged or cut short; build it again") from None
    return cells


def refuse_other_processor(built_for: str, given: str) -> None:
    """The last letters, as in atmega328p, name a variant with the same registers."""
    if built_for.rstrip(string.ascii_lowercase) != given.rstrip(string.ascii_lowercase):
        raise UnusableError(
            f"it is built for the {built_for}, and not for the {printable(given)}; "
            f"give --mcu {built_for}, or build it again"
        )
