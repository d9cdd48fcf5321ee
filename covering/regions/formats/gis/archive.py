"""Zip archives: KMZ, spreadsheets and shapefiles. Nothing is unpacked under its own name."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from covering.errors import InputError
from covering.files import MAX_BYTES

MAGIC = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError)


class Archive:
    def __init__(self, data: bytes) -> None:
        with _refusing_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise InputError(f"unpacked, it is larger than the limit of {MAX_BYTES // 10**6} MB")
        # macOS adds a twin of each file, which holds no data.
        self.names = [
            member.filename
            for member in members
            if not member.filename.rpartition("/")[2].startswith("._")
        ]
        self._by_lower_case = {name.lower(): name for name in self.names}

    def find(self, name: str) -> str | None:
        """The member of this name in any case, as Windows would find it."""
        return self._by_lower_case.get(name.lower())

    def read(self, name: str, length: int = MAX_BYTES) -> bytes:
        with _refusing_damage(), self._zip.open(self.find(name) or name) as member:
            return member.read(length)


def zipped(files: Mapping[str, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as problem:
        raise InputError(f"the zip archive cannot be read: {problem}") from None
