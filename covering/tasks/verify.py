"""Check a saved proof. Nothing here imports more than the standard library."""

from pathlib import Path
from typing import Any

from covering.budget import collector_paused
from covering.errors import InputError
from covering.files import FilePath
from covering.proof import checker


@collector_paused()
def verify(path: FilePath) -> str:
    """The statement that the file proves, in words. Raises InvalidProof if it proves none."""
    document = read_document(path)
    if document.get("claim") == "share":
        raise checker.InvalidProof(
            "the file holds no proof: its balls cover only a share, measured in floating point"
        )
    return checker.check(document)


def read_document(path: FilePath) -> dict[str, Any]:
    try:
        return checker.read(Path(path).expanduser())
    except OSError as problem:
        raise InputError(f"cannot read {path}: {str(problem.strerror).lower()}") from None
