"""From a result to the sheet that the writers take: its centres, their circles and the gaps."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from covering.arrays import Floats
from covering.placement.outcome import Outcome, gaps_of
from covering.regions.atlas import Maps
from covering.regions.circles import ground_circles, plane_circles, square_kilometres
from covering.regions.formats.sheet import Layer, Sheet
from covering.regions.globe import image_in_degrees
from covering.regions.numeric.footprints import polygons_around
from covering.regions.numeric.stamps import stamps_of
from covering.regions.outlines import Geometry, polygons_in, ring_arrays
from covering.regions.region import marks_of, projection_of, system_of, unit_of
from covering.regions.systems import WGS84, earth
from covering.tasks.printing import axes_of

MOST_SERVING = 20_000
"""Centres for which an export tells what each serves. So many take some seconds in an area."""
_ON_THE_GROUND = {"area": "area_km2", "length": "length_km"}
_LONGEST_EDGE_KM, _ERROR_METRES = 1.0, 0.1
"""An edge that is no longer is as straight in degrees as on a map, to about that error."""


def sheet_of(result: Outcome, *, circles: bool, gaps: bool, is_brief: bool = False) -> Sheet:
    """On a map, the centres are in degrees and the radius is in kilometres.

    A brief one leaves out what the centres serve.
    """
    region, sites = result.region, result.claim.problem.sites
    on_ground = projection_of(region) is not None
    served = {} if is_brief or len(result.claim.centers) > MOST_SERVING else result.served
    return Sheet(
        result.centers,
        axes=axes_of(region),
        system=WGS84 if on_ground else system_of(region),
        radii=result.radii,
        radius_heading="radius_km" if on_ground else "radius",
        kept=result.kept,
        proved=result.proved,
        names=result.ids if sites and sites.names else result.names,
        unit=None if on_ground else unit_of(region),
        circles=_polygons_around(result) if circles else None,
        angles=result.angles,
        ids=result.ids,
        served={_heading(name, on_ground): _rounded(own) for name, own in served.items()},
        gaps=tuple(_gap_layers(result)) if gaps else (),
    )


def _heading(name: str, on_ground: bool) -> str:
    return _ON_THE_GROUND.get(name, name) if on_ground else name


def _rounded(amounts: Any) -> list[Any]:
    """Without the last digits of floats, which are only rounding."""
    return [float(f"{x:.12g}") if type(x) is float else x for x in np.asarray(amounts).tolist()]


def _polygons_around(result: Outcome) -> list[Geometry] | None:
    shape, radii = result.claim.problem.shape, result.radii
    if radii is None or not radii.all():
        return None
    if not shape.is_ball:
        return polygons_around(stamps_of(shape, result.claim.copies))
    circles = ground_circles if projection_of(result.region) else plane_circles
    return circles(result.centers, radii)


def _gap_layers(result: Outcome) -> Iterator[Layer]:
    """One for each kind of thing that the region has, even if nothing of it is left."""
    gaps, maps, marks = gaps_of(result), projection_of(result.region), marks_of(result.region)
    if gaps.area is not None:
        polygons = list(polygons_in(gaps.area))
        sizes = shapely.area(polygons)
        if maps:
            polygons = [_area_in_degrees(polygon, maps) for polygon in polygons]
            sizes = [square_kilometres(polygon) for polygon in polygons]
        yield _layer("area", polygons, {_heading("area", bool(maps)): _rounded(sizes)})
    if len(gaps.segments) or (marks and marks.lines):
        lines = _joined(_in_degrees(gaps.segments, maps) if maps else gaps.segments)
        sizes = [_length(line, bool(maps)) for line in lines]
        geometries = [shapely.LineString(line) for line in lines]
        yield _layer("line", geometries, {_heading("length", bool(maps)): _rounded(sizes)})
    if len(gaps.points) or (marks and len(marks.points)):
        points = maps.to_degrees(gaps.points) if maps and len(gaps.points) else gaps.points
        weights = {} if gaps.weights is None else {"weight": gaps.weights.tolist()}
        yield _layer("point", list(shapely.points(points)), weights)


def _layer(kind: str, geometries: list[Geometry], columns: dict[str, list[Any]]) -> Layer:
    return Layer(f"gap_{kind}s", kind, geometries, {"gap": [kind] * len(geometries), **columns})


def _area_in_degrees(polygon: Geometry, maps: Maps) -> Geometry:
    image = shapely.transform(polygon.segmentize(_LONGEST_EDGE_KM), maps.to_degrees)
    west, _, east, _ = image.bounds
    if east - west < 180 and image.is_valid:
        return image
    rings = (image_in_degrees(r, maps.to_degrees, _ERROR_METRES) for r in ring_arrays(polygon))
    shell, *holes = rings
    return shapely.MultiPolygon(list(polygons_in(shell - shapely.union_all(holes))))


def _in_degrees(segments: Floats, maps: Maps) -> Floats:
    """One that crosses the 180th meridian is cut there."""
    if not len(segments):
        return segments
    ends = maps.to_degrees(segments.reshape(-1, 2)).reshape(-1, 2, 2)
    crossing = np.flatnonzero(np.abs(ends[:, 1, 0] - ends[:, 0, 0]) > 180)
    first, last = ends[crossing, 0], ends[crossing, 1]
    before, after = (180 - np.abs(end[:, 0]) for end in (first, last))
    north = first[:, 1] + (last[:, 1] - first[:, 1]) * before / np.maximum(before + after, 1e-300)
    leaving, entering = (np.column_stack([180 * np.sign(e[:, 0]), north]) for e in (first, last))
    ends[crossing, 1] = leaving
    return np.insert(ends, crossing + 1, np.stack([entering, last], axis=1), axis=0)


def _joined(segments: Floats) -> list[Floats]:
    """The vertices of each run of segments that begin where the one before ends."""
    if not len(segments):
        return []
    apart = np.abs(segments[1:, 0] - segments[:-1, 1]) > 4 * np.spacing(np.abs(segments).max())
    runs = np.split(segments, np.flatnonzero(apart.any(axis=1)) + 1)
    return [np.vstack([run[:, 0], run[-1, 1]]) for run in runs]


def _length(line: Floats, is_in_degrees: bool) -> float:
    if is_in_degrees:
        return float(earth().line_length(*line.T)) / 1000
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())
