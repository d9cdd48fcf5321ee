"""The one place where users' files are decoded, and where ours are written."""

import codecs
import os
import re
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from covering.errors import InputError

MAX_BYTES = 200_000_000

FilePath = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: FilePath) -> str:
    """The text of a file in any usual encoding, with plain newlines and no byte-order mark."""
    return as_text(read_bytes(path), path)


def read_bytes(path: FilePath) -> bytes:
    try:
        with open(Path(path).expanduser(), "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as problem:
        raise InputError(f"cannot read {path}: {_cause(problem)}") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def as_text(data: bytes, path: FilePath) -> str:
    """What `read_text` gives for a file of this content. `path` names it in messages."""
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file: export it as CSV, GeoJSON or WKT")
    if not text.strip():
        raise InputError(f"{path} is empty")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # Pasted from Markdown.


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if declared := re.match(rb"""<\?xml[^>]* encoding=["']((?!UTF|utf)[\w-]+)""", data):
            with suppress(LookupError, UnicodeError):
                return data.decode(declared[1].decode())
        # Code pages agree on digits, so a wrong guess can spoil a label but never a number.
        return data.decode("cp1252", errors="replace")


def require_writable(path: FilePath) -> None:
    """Refuse a path before the work whose result would be lost there."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    try:
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not _is_stream(Path(path)):
            draft = _draft_of(target)
            draft.touch(exist_ok=False)
            draft.unlink()
    except FileNotFoundError:
        raise InputError(f"cannot write {path}: its folder does not exist") from None
    except OSError as problem:
        raise InputError(f"cannot write {path}: {_cause(problem)}") from None


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """A reader, or a crash, sees either the old file or all of the new one."""
    require_writable(path)
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(Path(path).expanduser()))
    draft = _draft_of(target)
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as problem:
        raise InputError(f"cannot write {path}: {_cause(problem)}") from None


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")


def _cause(problem: OSError) -> str:
    return (problem.strerror or str(problem)).lower()
