"""Given centres, which may come in several files."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from os import PathLike
from typing import Any

from covering.errors import InputError
from covering.regions.formats.centers import MAX_BALLS, Sites, read_centers, read_sites
from covering.regions.formats.lengths import is_length, read_positive_length
from covering.regions.formats.numbers import items_in, read_list
from covering.regions.formats.offered import Offered, read_offered
from covering.regions.permitted import Permitted
from covering.regions.piece import Point
from covering.regions.region import Region


def read_site_files(source: Any, region: Region, radii: Any = None) -> list[Sites]:
    """From whatever `read_sites` takes, from None, or from a list of files or of `Sites`.

    `radii` is the name of a column, or has one length for each centre.
    """
    if source is None:
        if radii is not None:
            raise InputError("--radii is for centres that stand: add --keep, or use --sizes")
        return []
    is_column = isinstance(radii, str) and not all(map(is_length, items_in(radii) or [""]))
    sources = source if _is_list_of_files(source) else [source]
    files = [read_sites(own, region, radii if is_column else None) for own in sources]
    if radii is None:
        return files
    return [sites.with_radii(radii) for sites in files] if is_column else _with_list(files, radii)


def _is_list_of_files(source: Any) -> bool:
    def is_file(item: Any) -> bool:
        """Text may also be a coordinate on a line."""
        return isinstance(item, Sites | PathLike) or (isinstance(item, str) and not is_length(item))

    return isinstance(source, list) and bool(source) and all(map(is_file, source))


def _with_list(files: list[Sites], radii: Any) -> list[Sites]:
    lengths = read_list(radii, read_positive_length, "radius", MAX_BALLS)
    if len(lengths) != (count := sum(len(sites.points) for sites in files)):
        raise InputError(f"the number of radii is {len(lengths)}, but that of centres {count}")
    remaining = iter(lengths)
    return [replace(own, radii=tuple(islice(remaining, len(own.points)))) for own in files]


def centers_of(files: Sequence[Sites], region: Region) -> tuple[Point, ...]:
    """In the region's plane, one file after the other."""
    centers = tuple(center for sites in files for center in read_centers(sites, region))
    if len(centers) > MAX_BALLS:
        raise InputError(f"there are more centres than the limit of {MAX_BALLS:,}")
    return centers


def permitted_of(source: Any, region: Region) -> Permitted | None:
    """Where new centres may stand, from a list of sites or from whatever `Region` takes."""
    return None if source is None else read_offered(source, region).permitted(region)


def read_permitted(source: Any, region: Region) -> list[Offered]:
    """One for `permitted_of`, or none. Like centres, they may put the region on the ground."""
    return [] if source is None else [read_offered(source, region)]
