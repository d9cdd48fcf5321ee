"""Somebody's centres, from a file or from Python, as exact points in a region's own plane."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.errors import InputError
from covering.regions.atlas import Maps, carried
from covering.regions.formats import attributes, json_text, reading, stored
from covering.regions.formats.features import (
    POINTS,
    Degrees,
    Feature,
    Label,
    Record,
    Wanted,
    note_left_out,
    only,
)
from covering.regions.formats.gis import geojson
from covering.regions.formats.lengths import Length
from covering.regions.formats.numbers import read_number
from covering.regions.formats.placing import placed
from covering.regions.formats.saved_copies import SavedCopies
from covering.regions.formats.tables import records, text
from covering.regions.piece import Point
from covering.regions.region import Region, may_be_degrees, points_of
from covering.regions.sets import PointSet
from covering.regions.shapes.turn import UNTURNED, Turn
from covering.regions.systems import WGS84

MAX_BALLS = 200_000

_LONGEST_NAME = 200
"""Characters. A shapefile holds little more."""


@dataclass(frozen=True)
class Sites:
    """Centres as they were given, before they are brought into a region's coordinates."""

    points: tuple[Point, ...]
    labels: tuple[Label, ...]
    records: tuple[Record, ...]
    names: tuple[str, ...] = ()
    """One for each point, or none at all."""
    projection: Maps | None = None
    """The map that the points lie on, if they come from a result."""
    file: reading.File | None = None
    radii: tuple[Length, ...] = ()
    """One for each point, if they have been given their own."""
    saved: SavedCopies | None = None
    """What else a result says of them."""

    @property
    def are_on_earth(self) -> bool:
        """Whether they say that they are places on the Earth."""
        return bool(self.projection) or not set(self.labels) <= {None, Degrees.BY_CONVENTION}

    @property
    def has_angles(self) -> bool:
        return bool((self.saved and self.saved.turns) or attributes.angle_heading(self.records))

    def turns(self) -> tuple[Turn, ...]:
        """A result's own, those of a column of angles, or else none at all."""
        if self.saved and self.saved.turns:
            return self.saved.turns
        if (heading := attributes.angle_heading(self.records)) is None:
            return (UNTURNED,) * len(self.points)
        with self.naming():
            return attributes.read_turns(self.records, heading)

    def with_radii(self, column: str) -> "Sites":
        with self.naming():
            return replace(self, radii=attributes.read_radii(self.records, column))

    def naming(self) -> AbstractContextManager[None]:
        return self.file.naming() if self.file else nullcontext()


def read_sites(source: Any, region: Region, radii: str | None = None) -> Sites:
    """The region tells how many coordinates a point has, and which columns to prefer.

    `radii` is the column that `Sites.with_radii` will be asked for.
    """
    if isinstance(source, Sites):
        return source
    degrees = bool(points_of(region).system) or may_be_degrees(region)
    wanted = Wanted("point", MAX_BALLS, region.variables, degrees, radii)
    if not isinstance(source, str | os.PathLike):
        return _from_data(source, wanted, None)
    file = reading.File.named(source)
    content = file.content(wanted)
    with file.naming():
        if not isinstance(content, str):
            return _sites(content, wanted, file)
        bare = json_text.without_comments(content)
        is_one_list_a_line = re.match(r"\s*\[[^\[\]{]*\]\s*,?\s*\[", bare)
        if json_text.looks_like_json(bare) and not is_one_list_a_line:
            return _from_data(reading.json_data(bare, wanted), wanted, file)
        features = reading.from_markup(bare, wanted)
        return _sites(text.read(content, wanted) if features is None else features, wanted, file)


def read_centers(source: Any, region: Region) -> tuple[Point, ...]:
    """In the region's plane: for a region on the ground, in kilometres on its map."""
    sites = read_sites(source, region)
    ours, points = points_of(region).projection, sites.points
    with sites.naming():
        if theirs := sites.projection:
            if ours and {own.origin for own in ours.maps} & {own.origin for own in theirs.maps}:
                return carried(points, theirs, ours)
            points = exact_points(theirs.to_degrees(np.array(points, dtype=float)))
        moved = placed(np.array(points, dtype=float), sites.labels, region)
        return points if moved is None else exact_points(moved)


def exact_points(points: Any) -> tuple[Point, ...]:
    """Each float counts as the decimal that it prints as."""
    return tuple(tuple(map(exact, point)) for point in np.asarray(points, dtype=float).tolist())


def clean_names(names: Any) -> tuple[str, ...]:
    """Names that every format can hold: short, on one line, and none at all if all are blank."""
    short = (str(name).strip()[:_LONGEST_NAME] for name in names)
    cleaned = tuple("".join(c if c.isprintable() else " " for c in name).strip() for name in short)
    return cleaned if any(cleaned) else ()


def _from_data(data: Any, wanted: Wanted, file: reading.File | None) -> Sites:
    if stored.is_result(data):
        return _from_result(data, wanted, file)
    if hasattr(data, "__geo_interface__"):
        features = geojson.read_object(data, wanted)
    elif records.is_data_frame(data):
        features = records.read_frame(data, wanted)
    elif isinstance(theirs := getattr(data, "region", None), Region):  # A result.
        names = _padded(getattr(data, "names", ()), len(data.centers))
        label = _label_of(points_of(theirs))
        features = [Feature("row", c, label, n) for c, n in zip(data.centers.tolist(), names)]
        saved = SavedCopies.of_result(data, points_of(theirs))
        return _with_saved(_sites(features, wanted, file), saved)
    else:
        found = reading.from_json(data, file.layer if file else None, wanted)
        rows = getattr(data, "centers", data)
        features = records.read_points(rows, wanted) if found is None else found
    return _sites(features, wanted, file)


def _from_result(data: Mapping[str, Any], wanted: Wanted, file: reading.File | None) -> Sites:
    sites = _sites(records.read_points(data.get("centers"), wanted), wanted, file)
    theirs, count = stored.checked(data.get("region")).points, len(sites.points)
    names = _padded(data["names"] if isinstance(data.get("names"), list) else [], count)
    labels = (_label_of(theirs),) * count
    sites = replace(sites, labels=labels, names=clean_names(names), projection=theirs.projection)
    return _with_saved(sites, SavedCopies.of_file(data, theirs, count))


def _with_saved(sites: Sites, saved: SavedCopies) -> Sites:
    return replace(sites, saved=saved, records=saved.records(len(sites.points)))


def _label_of(points: PointSet) -> Label:
    """The system in which a result for this set gives its centres."""
    system = WGS84 if points.projection else points.system
    return system.definition if system else None


def _padded(names: Sequence[str], count: int) -> list[str]:
    return [*names[:count], *[""] * (count - len(names))]


def _sites(features: list[Feature], wanted: Wanted, file: reading.File | None) -> Sites:
    found = [feature for feature in features if feature.kind in POINTS]
    if not found:
        raise InputError(f"there are no centres{only(features)}")
    wanted.require_few(len(found))
    note_left_out([feature for feature in features if feature.kind not in POINTS], "point")
    points, dimension = [], len(wanted.variables)
    for number, (kind, values, *_) in enumerate(found, 1):
        try:
            values = list(values) if isinstance(values, list | tuple) else [values]
            values = values[:dimension] if kind == "point" else values  # It may have a height.
            if len(values) != dimension:
                raise InputError(
                    f"it has {len(values)} coordinates, but the region has {dimension}"
                )
            points.append(tuple(map(read_number, values)))
        except InputError as problem:
            raise InputError(f"centre {number}: {problem}") from None
    labels, names = tuple(f.label for f in found), clean_names(f.name for f in found)
    facts = tuple(_with_place(feature, number) for number, feature in enumerate(found, 1))
    if wanted.radii is None:
        attributes.note_unused_radii(facts, wanted.variables)
    return Sites(tuple(points), labels, facts, names, file=file)


def _with_place(feature: Feature, number: int) -> Record:
    if feature.record.place:
        return feature.record
    name = f" ({feature.name[:40]})" if feature.name else ""
    return feature.record._replace(place=f"centre {number}{name}")
