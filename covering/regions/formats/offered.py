"""The sites that a user offers for new centres: a list of points, or a region."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covering.errors import InputError
from covering.regions.formats import arrays, json_text, reading, stored
from covering.regions.formats.attributes import is_ours
from covering.regions.formats.centers import Sites, clean_names, read_sites
from covering.regions.formats.cloud import Cloud
from covering.regions.formats.features import POINTS, Degrees, Feature, Wanted, note_left_out, only
from covering.regions.formats.gis import bbox, geojson
from covering.regions.formats.placing import placed, system_for
from covering.regions.formats.tables import records, text
from covering.regions.formats.tables.long_text import read_long
from covering.regions.ground import Ground
from covering.regions.marks import Marks
from covering.regions.permitted import MAX_SITES, Permitted
from covering.regions.region import Region, may_be_degrees, points_of
from covering.regions.sets import PointSet

Found = Sequence[Feature] | Cloud | Sites | None
"""None stands for what can only be a region."""


@dataclass(frozen=True, eq=False)
class Offered:
    """Before they are brought into the coordinates of the region to cover."""

    source: Any
    given: Cloud | PointSet
    """A list; or a region, with its coordinates as they stand."""
    radii = ()

    @property
    def are_on_earth(self) -> bool:
        if isinstance(self.given, PointSet):
            return bool(self.given.system)
        return not set(self.given.labels) <= {None, Degrees.BY_CONVENTION}

    def permitted(self, region: Region) -> Permitted:
        if isinstance(self.given, PointSet):
            return _in_a_region(self.source, self.given, region)
        is_file = isinstance(self.source, str | os.PathLike)
        with reading.File.named(self.source).naming() if is_file else nullcontext():
            moved = placed(self.given.points, self.given.labels, region)
        points, names = self.given.points if moved is None else moved, clean_names(self.given.names)
        if maps := points_of(region).projection:
            return Permitted.on_maps(Ground(marks=Marks(maps.to_degrees(points))), maps, names)
        listed = PointSet(region.variables, (), marks=Marks(points))
        return Permitted(listed, listed, names)


def read_offered(source: Any, region: Region) -> Offered:
    """The region tells how many coordinates a site has, and which columns to prefer."""
    if isinstance(source, Offered):
        return source
    if (cloud := _listed(source, region)) is not None:
        return Offered(source, cloud)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # It is read again.
        planar = None if isinstance(source, Region) else True
        return Offered(source, _read_region(source, region, planar=planar))


def _listed(source: Any, region: Region) -> Cloud | None:
    degrees = bool(points_of(region).system) or may_be_degrees(region)
    wanted = Wanted("point", MAX_SITES, region.variables, degrees, marks=True, noun="sites")
    if isinstance(source, list) and source and all(map(_is_file, source)):
        return _joined([_listed(own, region) for own in source], wanted)
    if not _is_file(source):
        return _as_cloud(_from_data(source, region, wanted, None), wanted)
    file = reading.File.named(source)
    if file.path.suffix.lower() == ".toml":
        return None
    content = file.content(wanted)
    with file.naming():
        found = _from_text(content, region, wanted, file) if isinstance(content, str) else content
        return _as_cloud(found, wanted)


def _is_file(source: Any) -> bool:
    return isinstance(source, os.PathLike) or (
        isinstance(source, str) and reading.File.named(source).exists
    )


def _joined(clouds: list[Cloud | None], wanted: Wanted) -> Cloud | None:
    if len(lists := [cloud for cloud in clouds if cloud]) < len(clouds):
        if len(clouds) > 1:
            raise InputError("several files of sites must all be lists: unite regions with |")
        return None
    wanted.require_few(sum(len(cloud.points) for cloud in lists))
    return Cloud(
        np.vstack([cloud.points for cloud in lists]),
        [label for cloud in lists for label in cloud.labels],
        [name for cloud in lists for name in cloud.names or [""] * len(cloud.points)],
    )


def _from_text(content: str, region: Region, wanted: Wanted, file: reading.File) -> Found:
    bare = json_text.without_comments(content)
    is_one_list_a_line = re.match(r"\s*\[[^\[\]{]*\]\s*,?\s*\[", bare)
    if json_text.looks_like_json(bare) and not is_one_list_a_line:
        return _from_data(reading.json_data(bare, wanted), region, wanted, file.layer)
    if (features := reading.from_markup(bare, wanted)) is not None:
        return features
    is_formula = re.search("[<>=≤≥⩽⩾≦≧]", bare) and not text.is_table(content, wanted)
    if is_formula or (region.dimension == 2 and bbox.from_text(bare)):
        return None
    return read_long(content, wanted)


def _from_data(data: Any, region: Region, wanted: Wanted, layer: str | None) -> Found:
    if stored.is_result(data) or hasattr(data, "centers"):
        return read_sites(data, region)
    if hasattr(data, "__geo_interface__"):
        return geojson.read_object(data, wanted)
    if records.is_data_frame(data):
        return records.read_long_frame(data, wanted)
    if arrays.holds_marks(data):
        return arrays.read_objects(data, wanted)
    if reading.is_gis_json(data):
        return reading.from_json(data, layer, wanted)
    is_box = region.dimension == 2 and not isinstance(data, Mapping) and bbox.from_data(data)
    return arrays.read(data, wanted) if arrays.is_table(data) and not is_box else None


def _as_cloud(found: Found, wanted: Wanted) -> Cloud | None:
    """Beside the centres of our own exports, their circles are no places to stand."""
    if found is None or isinstance(found, Cloud):
        return found
    if isinstance(found, Sites):
        wanted.require_few(len(found.points))
        points = np.array(found.points, dtype=float)
        points = found.projection.to_degrees(points) if found.projection else points
        return Cloud(points, found.labels, found.names)
    sites = [feature for feature in found if feature.kind in POINTS]
    others = [feature for feature in found if feature.kind not in POINTS]
    is_export = sites and is_ours([sites[0].record])
    if any(feature.kind in ("polygon", "linestring") for feature in others) and not is_export:
        return None
    if not sites:
        raise InputError(f"there are no sites{only(others)}")
    note_left_out(others, "point")
    return Cloud.of(sites, wanted)


def _read_region(source: Any, region: Region, **reading: Any) -> PointSet:
    try:
        points = points_of(Region(source, variables=region.variables, **reading))
    except InputError as problem:
        raise InputError(f"the sites are wrong: {problem}") from None
    if any(piece.equalities for piece in points.pieces):
        raise InputError(
            "a centre cannot be put exactly on an equation: give the sites with inequalities, "
            "as lines or as points"
        )
    if points.is_empty:
        raise InputError("the region of the sites is empty")
    if points.marks and len(points.marks.points) > MAX_SITES:
        raise InputError(f"there are more sites than the limit of {MAX_SITES:,}")
    return points


def _in_a_region(source: Any, given: PointSet, region: Region) -> Permitted:
    ours = points_of(region)
    if ours.projection and not given.is_drawn:
        raise InputError("a formula has no place on the ground: give the sites as an outline")
    system = system_for(given, region) if given.is_drawn else None
    if ours.projection:
        points = _read_region(source, region, crs=system and system.definition, planar=False)
        return Permitted.on_maps(points.in_degrees(), ours.projection)
    if system is None or ours.system is None or (system == ours.system and not given.projection):
        points = _read_region(source, region, planar=True)
    else:
        points = _read_region(source, region, crs=system.definition).in_plane(ours.system)
    marks = points.marks and replace(points.marks, weights=None)
    places = PointSet(region.variables, points.pieces, marks=marks)
    return Permitted(places, places)
