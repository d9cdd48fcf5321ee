"""What a covering of a projected plane is worth on the ground."""

import warnings

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.proof.document import Claim
from covering.regions.geography import Projection
from covering.regions.numeric.extent import extent_of
from covering.regions.region import points_of
from covering.regions.sets import PointSet
from covering.regions.systems import WGS84, CoordinateSystem
from covering.search.radius.covering_radius import covering_radius

NOTED_ERROR = 0.01
"""Surveyors' planes, such as UTM, stay well within this share of true distances."""
_POINTS_SAMPLED = 200


def note_plane_error(claim: Claim) -> None:
    """Warn if the claim is about a plane whose distances differ much from those on the ground."""
    points = points_of(claim.problem.region)
    system = points.system
    if system is None or points.projection or not claim.problem.shape.is_ball:
        return
    centers = np.array(claim.centers, dtype=float)
    vertices = [vertex for piece in points.pieces for ring in piece.rings for vertex in ring]
    sample = np.array(vertices[:: 1 + len(vertices) // _POINTS_SAMPLED] or centers, dtype=float)
    if (error := system.scale_error(sample)) <= NOTED_ERROR:
        return
    note = f"distances in the plane of {system.name} are up to {error:.0%} off those on the ground"
    is_plain = claim.problem.is_of_equal_balls and not points.marks
    if is_plain and (radii := _radii(points, system, centers)):
        plane, ground = radii
        note += f", where these centres need a radius of about {ground:.4g} km"
        if not system.is_geographic and plane > 0:
            more = 1000 * ground / (plane * system.metres) - 1
            note += f", {abs(more):.0%} {'more' if more > 0 else 'less'} than in the plane"
    advice = "--degrees (planar=False), or a radius with a unit, covers the ground"
    warnings.warn(f"{note}; {advice}", stacklevel=2)


def _radii(
    points: PointSet, system: CoordinateSystem, centers: Floats
) -> tuple[float, float] | None:
    """The radius that the centres need in the plane, and in kilometres on the ground."""
    try:
        if (maps := points.on_ground().projection) is None:
            return None
        one_map = maps if isinstance(maps, Projection) else Projection.around(maps.ground)
        degrees = system.convert(centers, WGS84)
    except InputError:  # A formula has no ground, and a continent no single map.
        return None
    ground = PointSet.shown_on(one_map, system)
    return _radius(points, centers), _radius(ground, one_map.to_km(degrees))


def _radius(points: PointSet, centers: Floats) -> float:
    extent = extent_of(points.pieces, 2)
    return covering_radius(extent, extent.frame.to_unit(centers)).radius * float(extent.frame.scale)
