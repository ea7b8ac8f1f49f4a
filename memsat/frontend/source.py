"""Source files as people save them, and their text as the parsers want it."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from memsat.frontend.classpath import ClassPath
from memsat.frontend.sourcepath import SourcePath
from memsat.program import Limits, SourceError, Span

# Windows reads the five bytes that its code page leaves undefined as control characters.
_WINDOWS = "cp1252"
_WINDOWS_CHARACTERS = "".join(
    bytes([byte]).decode(_WINDOWS, "ignore") or chr(byte) for byte in range(256)
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Source(NamedTuple):
    """A file's text, with `\\n` line ends, and where to find the other classes that it uses.

    `saved` is the text as the file has it, for a diff that must apply to the file.
    A test in a class file has its bytes in `compiled`, and no text.
    """

    path: str
    text: str
    saved: "Decoded | None" = None
    sources: SourcePath = SourcePath()
    classes: ClassPath = ClassPath()
    compiled: bytes = b""


class Decoded(NamedTuple):
    """A file's text with its own line ends. `encode(text)` gives back every byte of the file."""

    text: str
    codec: str
    bom: bytes = b""

    def encode(self, text: str) -> bytes:
        """The bytes of a file that holds `text` and is saved as this one was."""
        if self.codec == _WINDOWS:
            return bytes(_WINDOWS_CHARACTERS.index(character) for character in text)
        return self.bom + text.encode(self.codec)

    @property
    def normalised(self) -> str:
        return self.text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, path: str, limits: Limits | None = None) -> Decoded:
    _check_size(len(data), path, limits or Limits())
    bom, codec = next((mark for mark in _MARKS if data.startswith(mark[0])), (b"", _guess(data)))
    try:
        text = data[len(bom) :].decode(codec)
    except UnicodeDecodeError as error:
        if bom:
            line = data[len(bom) :][: error.start].decode(codec).count("\n") + 1
            raise SourceError(
                f"the file is marked as {codec.upper()}, but holds bytes that are not",
                Span(path, line),
                "save it again as UTF-8",
            ) from None
        text, codec = "".join(_WINDOWS_CHARACTERS[byte] for byte in data), _WINDOWS
    if "\0" in text or len(_CONTROL.findall(text)) * 20 > len(text):
        raise SourceError("this is a binary file", Span(path, 1), "give a test as source text")
    return Decoded(text, codec, bom)


def read_decoded(path: str | Path, limits: Limits | None = None) -> Decoded:
    return decode(read_bytes(path, limits or Limits()), str(path), limits)


def read_bytes(path: str | Path, limits: Limits) -> bytes:
    """Read a regular file. Anything else is refused unopened, since a pipe could block."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise SourceError("this is not a regular file", Span(str(path), 1))
        _check_size(status.st_size, str(path), limits)
        with open(path, "rb") as file:
            data = file.read(status.st_size + 1)  # a buffer for the limit costs more than the read
            if len(data) > status.st_size:
                data += file.read(limits.file_size)
    except OSError as error:
        raise SourceError(f"cannot read the file: {error.strerror}", Span(str(path), 1)) from None
    _check_size(len(data), str(path), limits)
    return data


def _check_size(size: int, path: str, limits: Limits) -> None:
    if size > limits.file_size:
        raise limits.exceeded("file_size", f"the file is too large: {size} bytes", Span(path, 1))


def _guess(data: bytes) -> str:
    """Source text is mostly ASCII, so in UTF-16 every other byte is mostly zero."""
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) * 8 <= len(data):
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"
