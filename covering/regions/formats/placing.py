"""Bring sites into a region's coordinates, and see that they lie where the region does."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.atlas import Atlas
from covering.regions.formats.features import Degrees, Label, by_label
from covering.regions.geography import require_degrees
from covering.regions.middle import hull_of
from covering.regions.notes import note
from covering.regions.region import Region, may_be_degrees, points_of, stated_planar, unit_of
from covering.regions.sets import PointSet
from covering.regions.systems import (
    WGS84,
    CoordinateSystem,
    between_poles,
    fit_degrees,
    not_degrees,
)

FAR = 3.0
"""A site counts as far when it lies this many times the region's size away from it."""
_FAR_KM = 1000
"""On the ground a site this far away counts as far, however large the region is."""
_REFUSED_KM = 200
"""Nearer sites may be meant: beside the equator or Greenwich, their mirror images lie close."""
_LEAST_SIZE_KM = 20
"""Points and lines on the ground count as this large, as they may have no size at all."""
_PLAINLY_NEARER = 20
"""A misreading must bring the sites this many times nearer before it is suspected."""
_SITES_SAMPLED = 200
_PLANE_MISREADINGS = {"with their two coordinates swapped": np.array([[0, 1], [1, 0]])}
_DEGREE_MISREADINGS = _PLANE_MISREADINGS | {
    "with the sign of each longitude changed": np.diag([-1, 1]),
    "with the sign of each latitude changed": np.diag([1, -1]),
    "with both signs changed": np.diag([-1, -1]),
}


def placed(points: Floats, labels: Sequence[Label], region: Region) -> Floats | None:
    """The sites in the region's plane, or None if they are in it as they stand."""
    target = _Target(region)
    moved = points.copy()
    for label, own in by_label(labels).items():
        system = target.system_of(points[own], label)
        target.refuse_misreading(points[own], system)
        if system and system.unit == "degree":
            require_degrees(points[own], "name the sites' coordinate system with --crs")
            moved[own] = between_poles(points[own])
        moved[own] = target.converted(moved[own], system, CoordinateSystem.convert)
    target.note_far(moved)
    return None if not target.projection and np.array_equal(moved, points) else moved


def system_for(sites: PointSet, region: Region) -> CoordinateSystem | None:
    """The system that a region of sites is in. None stands for the region's own plane."""
    vertices, system = (
        (sites.in_degrees().border(360), WGS84)
        if sites.projection
        else (sites.vertices, sites.system)
    )
    return _Target(region).system_of(vertices, system.definition if system else None)


class _Target:
    """A region, as a place to put sites."""

    def __init__(self, region: Region) -> None:
        points = points_of(region)
        self.region, self.projection, self.system = region, points.projection, points.system
        self.hull, self.size = None, 0.0
        if isinstance(self.projection, Atlas):  # Its plane does not show how far a site is.
            self.hull = self.projection.outline
            self.size = 2 * max(own.reach for own in self.projection.maps)
        elif region.dimension == 2 and not points.is_empty and all(p.rings for p in points.pieces):
            self.hull = hull_of(points.vertices)
            self.size = 2 * shapely.minimum_bounding_radius(self.hull)
        if self.projection and points.marks:
            self.size = max(self.size, _LEAST_SIZE_KM)
        elif not self.size:
            self.hull = None

    def system_of(self, points: Floats, label: Label) -> CoordinateSystem | None:
        """The system that the sites are in. None stands for the region's own plane."""
        if self.system is None:
            self._require_no_system(points, label)
            return None
        if isinstance(label, str) and (named := CoordinateSystem.named(label)):
            return named
        # Of the systems that they may be in, the first is the documented one.
        in_degrees = self.projection or isinstance(label, Degrees)
        usual, other = (WGS84, self.system) if in_degrees else (self.system, WGS84)
        if usual == other:
            return usual
        if self._gap(points, usual) > max(self._gap(points, other) * _PLAINLY_NEARER, self.size):
            reading = f"the sites name no coordinate system, and are read in {other.name}"
            note(f"{reading}, where they lie at the region")
            return other
        if label is Degrees.STATED and other.is_geographic:
            reading = f"the sites name no datum, and are read in WGS 84, not in {other.name}"
            note(f"{reading} as the outline is")
        return usual

    def _require_no_system(self, points: Floats, label: Label) -> None:
        """Sites on the Earth cannot be put into a plane that has no known place on it."""
        if label is None or points.shape[1] != 2:
            return
        is_far = self.hull is not None and self._gap(points, None) > FAR * self.size
        if label is Degrees.BY_CONVENTION and not (is_far and fit_degrees(points)):
            if may_be_degrees(self.region):
                reading = "the region and the sites are taken as plane coordinates"
                note(f"{reading}: add --degrees for the ground")
            return
        is_other_unit = is_far and not fit_degrees(shapely.get_coordinates(self.hull))
        if stated_planar(self.region) and not is_other_unit:
            return
        said = "longitude and latitude"
        if isinstance(label, str):
            if (system := CoordinateSystem.named(label)) is None:
                return
            said = said if system == WGS84 else system.name
            if not system.is_geographic and self.hull is not None and not is_far:
                reading = f"the region names no coordinate system, and is taken to be in {said}"
                note(f"{reading}, as the sites are")
                return
        raise InputError(
            f"the sites are in {said}, but the region has no coordinate system: name its system "
            "with --crs or --degrees, or add --planar to take all coordinates as they are"
        )

    @property
    def _kilometres(self) -> float:
        """The length of the plane's unit, or 0 if it is not known."""
        if self.projection:
            return 1.0
        return self.system.metres / 1000 if self.system else 0.0

    def converted(
        self,
        points: Floats,
        system: CoordinateSystem | None,
        convert: Callable[[CoordinateSystem, Floats, CoordinateSystem], Floats],
    ) -> Floats:
        if system is None or self.system is None:
            return points
        if self.projection:
            return self.projection.to_km(convert(system, points, WGS84))
        return convert(system, points, self.system)

    def _gap(self, points: Floats, system: CoordinateSystem | None) -> float:
        """The median distance from the region, were the sites in this system."""
        points = points[:: 1 + len(points) // _SITES_SAMPLED]
        if self.hull is None:
            return 0.0
        if system and system.unit == "degree" and not_degrees(points).mean() > 0.5:
            return np.inf
        with np.errstate(invalid="ignore"):
            moved = self.converted(points, system, CoordinateSystem.convert_or_nan)
            gaps = self._gaps(moved)
        return float(np.sort(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf))[(len(gaps) - 1) // 2])

    def _gaps(self, points: Floats) -> Floats:
        """From points of the plane to the region."""
        if isinstance(self.projection, Atlas):
            return self.projection.gaps_to(points)
        return shapely.distance(self.hull, shapely.points(points))

    def refuse_misreading(self, points: Floats, system: CoordinateSystem | None) -> None:
        if self.hull is None or (gap := self._gap(points, system)) <= self.size / 10:
            return
        in_degrees = system is not None and system.is_geographic
        for words, change in (_DEGREE_MISREADINGS if in_degrees else _PLANE_MISREADINGS).items():
            changed = self._gap(points @ change, system)
            if changed * _PLAINLY_NEARER < gap and changed <= self.size:
                away = f"lie {self._length(gap)} from the region" if gap < np.inf else "are nowhere"
                order = "longitude, then latitude" if in_degrees else "x, then y"
                message = (
                    f"the sites {away}, but at it {words}: they are read as {order}, "
                    "unless a header such as lat,lon says otherwise"
                )
                if gap > self.size and gap * self._kilometres > _REFUSED_KM:
                    raise InputError(message)
                note(message)
                return

    def note_far(self, points: Floats) -> None:
        if self.hull is None:
            return
        if isinstance(self.projection, Atlas):
            distances = self._gaps(points)
        else:
            distances = np.linalg.norm(points - shapely.get_coordinates(self.hull.centroid), axis=1)
        beyond = min(FAR * self.size, _FAR_KM if self.projection else np.inf)
        if len(far := np.flatnonzero(distances > self.size + beyond)):
            which = f"{len(far):,} of the {len(points):,} sites lie far from the region"
            which = "a site lies far from the region" if len(far) == 1 else which
            gap = self._length(self._gaps(points[[distances.argmax()]])[0])
            note(f"{which}: site {distances.argmax() + 1} is {gap} away")

    def _length(self, length: float) -> str:
        number = f"{length:,.0f}" if length >= 1000 else f"{length:.3g}"
        return f"{number} {unit_of(self.region) or ''}".strip()
