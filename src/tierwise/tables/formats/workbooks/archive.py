"""A zipped workbook: its limits, and a parser for the XML of its sheets."""

import io
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.source import Upload, password_protected, still_reading

_MOST_PARTS = 10_000
_BLOCK = 1 << 20
_ILL_FORMED = bytes(set(range(1, 32)) - set(b"\t\n\r")) + b"&"
_TO_SPACES = bytes.maketrans(_ILL_FORMED, b" " * len(_ILL_FORMED))
"""Careless programs write control characters and references into text, which Calamine forgives and Expat does not."""


class Archive:
    """Raises InputError if the file is no workbook, has a password or is past a limit."""

    def __init__(self, file: Upload) -> None:
        self.name, self._zip = file.name, zipfile.ZipFile(io.BytesIO(file.data))
        parts = self._zip.infolist()
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        limits.check_unpacked(file.name, sum(part.file_size for part in parts))
        if any(part.flag_bits & 1 for part in parts) or b"encryption-data" in self.read("META-INF/manifest.xml"):
            raise password_protected(file.name)
        if len(parts) > _MOST_PARTS or not self.parts.keys() & {"content.xml", "[content_types].xml"}:
            raise InputError(f"{file.name} is a zip archive, not a workbook. Unpack it, or save the table as .xlsx.")
        if "xl/workbook.bin" in self.parts:
            raise InputError(
                f"{file.name} is a binary workbook (.xlsb), whose error cells cannot be told from empty ones. "
                "Save it as .xlsx."
            )
        for name in self.parts:  # reading every part proves the sizes that the archive declares
            self.read(name)

    def read(self, name: str) -> bytes:
        """Empty if there is no such part."""
        if (part := self.parts.get(name.lower())) is None:
            return b""
        still_reading(part.file_size)
        with self._zip.open(part) as stream:
            return stream.read(part.file_size + 1)


class Scanner:
    """Passes each opening tag of some XML to `start`. It builds no tree, since a sheet may be huge."""

    def scan(self, xml: bytes, *, is_whole: bool = True) -> None:
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self.start
        for start in range(0, len(xml), _BLOCK):
            still_reading(start)
            self._parser.Parse(xml[start : start + _BLOCK].translate(_TO_SPACES), False)
        self._parser.Parse(b"", is_whole)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def read_text(self, tag: str, use: Callable[[str], None]) -> None:
        """Pass on the text of the element that has just opened, once it closes."""
        pieces: list[str] = []

        def end(closed: str) -> None:
            if closed == tag:
                self._parser.CharacterDataHandler = self._parser.EndElementHandler = None
                use("".join(pieces).strip())

        self._parser.CharacterDataHandler, self._parser.EndElementHandler = pieces.append, end
