"""TOML files: a region with its settings."""

import tomllib
from pathlib import Path
from typing import Any

from covering.errors import InputError
from covering.regions.formats.reading import File
from covering.regions.named import NAMED_REGIONS

_KINDS: dict[str, Any] = {"name": str, "planar": bool, "variables": list, "crs": str}
_FILES = ("region", "without", "keep", "start", "shape", "sites")


def read_job(text: str, folder: Path) -> dict[str, Any]:
    """The file's keys. Other files are named relative to `folder`, and come as paths."""
    try:
        table = tomllib.loads(text)
        table |= table.pop("settings", {})
    except (ValueError, TypeError, RecursionError) as problem:
        raise InputError(f"not valid TOML: {problem}") from None
    job = {key.lower().replace("-", "_"): value for key, value in table.items()}
    for key, kind in _KINDS.items():
        if not isinstance(job.get(key, kind()), kind):
            raise InputError(f"{key} must be a {kind.__name__}, not {job[key]!r}")
    if "region" not in job:
        raise InputError('the region is missing: add a line such as region = "x^2 + y^2 <= 1"')
    return job | {key: _located(job[key], folder) for key in _FILES if key in job}


def _located(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_located(item, folder) for item in value]
    if not isinstance(value, str) or value in NAMED_REGIONS:
        return value
    file = File.named(folder / value)
    if file.path.name.strip().lower().endswith(".toml"):
        raise InputError("one TOML file cannot name another")
    return folder / value if file.exists else value
