"""Read an Intel HEX or an ELF file into what a programmer would write to the processor."""

import io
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


def read_firmware(path: str) -> str:
    """Return Intel HEX with one block for each memory, since simavr loads no more than one."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE)
    except OSError as error:
        raise UnusableError(f"it cannot be opened: {error.strerror}") from None
    cells = read_elf(content) if content.startswith(b"\x7fELF") else read_hex(content)
    flash, eeprom = ([at for at in cells if at in memory] for memory in (FLASH, EEPROM))
    if not flash:
        raise UnusableError(
            "it holds no program; give the .hex or the ELF file of a linked program"
        )
    if max(flash) >= LARGEST_FLASH:
        raise UnusableError(
            "it is too large for an AVR's flash; only AVR firmware can be simulated"
        )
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
    return {at: image[at] for at in image.addresses()}


def read_elf(content: bytes) -> dict[int, int]:
    cells: dict[int, int] = {}
    try:
        elf = ELFFile(io.BytesIO(content))
        if elf["e_machine"] != "EM_AVR":
            raise UnusableError(
                f"it is built for {elf.get_machine_arch()}, and only AVR firmware can be simulated"
            )
        for segment in elf.iter_segments("PT_LOAD"):
            if segment["p_filesz"] > LARGEST_FLASH or len(segment.data()) < segment["p_filesz"]:
                raise ELFError
            cells.update(enumerate(segment.data(), segment["p_paddr"]))
    except (ELFError, ValueError, OverflowError):
        raise UnusableError("its ELF is damaged or cut short; build it again") from None
    return cells
