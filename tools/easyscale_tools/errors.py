"""The one way in which unusable input is refused."""

from collections.abc import Iterator
from contextlib import contextmanager


class CaptureError(Exception):
    """A capture cannot be used. The message names the file, the cause and the way out."""


class UnusableError(Exception):
    """Holds only the cause. `naming_the_file` adds the file's name."""


@contextmanager
def naming_the_file(name: str) -> Iterator[None]:
    try:
        yield
    except UnusableError as error:
        raise CaptureError(f"{name}: {error}") from None


def quote(text: str | bytes, most: int = 40) -> str:
    """A piece of a user's file, short and harmless enough for a message."""
    piece = text[:most].decode("utf-8", "replace") if isinstance(text, bytes) else text[:most]
    return f"'{printable(piece)}{'...' if len(text) > most else ''}'"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey and XML forbids."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def display_name(path: str) -> str:
    return "standard input" if path == "-" else printable(path)
