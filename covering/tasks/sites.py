"""Given centres, which may come in several files."""

from collections.abc import Sequence
from typing import Any

from covering.errors import InputError
from covering.regions.formats.centers import MAX_BALLS, Sites, clean_names, read_centers, read_sites
from covering.regions.piece import Point
from covering.regions.region import Region


def read_site_files(source: Any, region: Region) -> list[Sites]:
    """From whatever `read_sites` takes, from None, or from a list that this has given before."""
    if source is None:
        return []
    if isinstance(source, list) and source and all(isinstance(own, Sites) for own in source):
        return source
    return [read_sites(source, region)]


def centers_of(files: Sequence[Sites], region: Region) -> tuple[Point, ...]:
    """In the region's plane, one file after the other."""
    centers = tuple(center for sites in files for center in read_centers(sites, region))
    if len(centers) > MAX_BALLS:
        raise InputError(f"there are more centres than the limit of {MAX_BALLS:,}")
    return centers


def names_of(files: Sequence[Sites]) -> tuple[str, ...]:
    """One for each centre, or none at all."""
    return clean_names(name for own in files for name in own.names or [""] * len(own.points))
