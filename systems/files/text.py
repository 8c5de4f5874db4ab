"""From a file's bytes to its text, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from acausal.errors import ModelError

LARGEST_MB = 250

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"{path} cannot be read: {error.strerror}.") from None


def check_size(path: Path, size: int, state: str = "") -> None:
    if size > LARGEST_MB * 1e6:
        raise ModelError(
            f"{path.name} is {size / 1e6:.0f} MB{state}; the limit is {LARGEST_MB} MB. "
            "Split it, or save only the columns that are needed."
        )


def decode(content: bytes) -> str | None:
    """The text with plain line ends, or None if the content is not text."""
    text = content.decode(_find_encoding(content), errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")  # loggers pad with zeros; DOS ends with Ctrl-Z
    return None if "\x00" in text else text.replace("\r\n", "\n").replace("\r", "\n")


def _find_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4 and head.count(0) < 1.2 * high_bytes.count(0):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A degree sign or an umlaut is too little for a detector to go on. Whole words of such bytes are enough.
        words = re.findall(rb"[\x80-\xff]{3}[^\n]*", content[:100_000])
        if not words:
            return "cp1252"
        from charset_normalizer import from_bytes

        guess = from_bytes(b"\n".join(words)).best()
        return guess.encoding if guess and not guess.encoding.startswith(("utf_16", "utf_32")) else "cp1252"
    return "utf-8"
