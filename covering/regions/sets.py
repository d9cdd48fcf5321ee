"""A union of pieces and marks, in a plane or on a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from covering.algebra.conditions import Condition
from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.atlas import Maps, maps_for
from covering.regions.geography import require_degrees
from covering.regions.globe import as_meant, converted, in_one_range
from covering.regions.ground import Ground, converted_marks, marks_as_meant, marks_in_one_range
from covering.regions.marks import Marks, split_like
from covering.regions.outlines import Geometry, geometry_of, merged, polygons_in, rings_of
from covering.regions.piece import Piece
from covering.regions.repair import valid_parts
from covering.regions.systems import PLANAR_HINT, WGS84, CoordinateSystem, fit_degrees

PLANE = ("x", "y")


def axes_of(dimension: int) -> tuple[str, ...]:
    """Names for coordinates that have none."""
    numbered = (f"x{axis}" for axis in range(1, dimension + 1))
    return tuple("xyz"[:dimension] if dimension <= 3 else numbered)


@dataclass(frozen=True)
class PointSet:
    """The union of some pieces and marks. With a projection, they are in kilometres on its map."""

    variables: tuple[str, ...]
    pieces: tuple[Piece, ...]
    projection: Maps | None = None
    system: CoordinateSystem | None = None
    """Without a projection, that of the pieces. With one, that of the file they came from."""
    marks: Marks | None = None
    """Its points and lines, if it has any."""

    @staticmethod
    def where(condition: Condition, variables: Sequence[str]) -> PointSet:
        return PointSet(tuple(variables), tuple(map(Piece.closure_of, condition.clauses)))

    @staticmethod
    def inside(
        outline: Geometry, system: CoordinateSystem | None = None, marks: Marks | None = None
    ) -> PointSet:
        """The set within a valid outline, in the outline's own plane."""
        rings = rings_of(outline)
        return PointSet(PLANE, (Piece(rings=rings),) if rings else (), system=system, marks=marks)

    @staticmethod
    def on_map(
        degrees: Geometry, system: CoordinateSystem | None = None, marks: Marks | None = None
    ) -> PointSet:
        """The set within a valid outline in longitude and latitude, with marks, on its map."""
        ground = Ground(shapely.MultiPolygon(list(polygons_in(degrees))), marks)
        if ground.is_empty:
            return PointSet(PLANE, ())
        return PointSet.shown_on(maps_for(ground), system).weighing(
            None if marks is None else marks.weights
        )

    @staticmethod
    def shown_on(projection: Maps, system: CoordinateSystem | None) -> PointSet:
        shown = PointSet.inside(projection.mapped_outline(), system or WGS84, projection.marks)
        return replace(shown, projection=projection)

    def weighing(self, weights: Floats | None) -> PointSet:
        """With these weights for its points, if there are any."""
        if self.marks is None or weights is None:
            return self
        return replace(self, marks=replace(self.marks, weights=weights))

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def weights(self) -> Floats | None:
        return self.marks.weights if self.marks else None

    @property
    def is_empty(self) -> bool:
        return not (self.pieces or self.marks)

    @property
    def has_coordinates(self) -> bool:
        """Whether some of it is given by coordinates, whose order and number are then fixed."""
        return self.has_outline or bool(self.marks)

    @property
    def is_drawn(self) -> bool:
        """Whether all of it is given by coordinates in a plane, and so can be put on a map."""
        has_formula = any(piece.signs or not piece.rings for piece in self.pieces)
        return len(self.variables) == 2 and not (self.is_empty or has_formula)

    @property
    def vertices(self) -> Floats:
        """Those of its rings and its marks."""
        corners = [point for piece in self.pieces for ring in piece.rings for point in ring]
        found = np.array(corners, dtype=float).reshape(-1, len(self.variables))
        return np.vstack([found, self.marks.vertices]) if self.marks else found

    @property
    def has_outline(self) -> bool:
        return any(piece.rings for piece in self.pieces)

    @property
    def outline(self) -> Geometry | None:
        """The whole area in its plane, without the marks, if no formula has a part in it."""
        if not self.pieces or any(piece.signs or not piece.rings for piece in self.pieces):
            return None
        areas = [geometry_of(piece.rings) for piece in self.pieces]
        return areas[0] if len(areas) == 1 else shapely.union_all(areas)

    @property
    def looks_like_degrees(self) -> bool:
        """Whether it fits longitude and latitude, and does not lie at the origin as drawings do."""
        if not self.is_drawn:
            return False
        vertices = self.vertices
        low, high = corners = np.array([vertices.min(axis=0), vertices.max(axis=0)])
        away = np.linalg.norm(np.clip(0, low, high))
        return fit_degrees(corners) and bool((high - low).max() < min(180, 4 * away))

    def on_ground(self) -> PointSet:
        """The same places on a map. An outline with no coordinate system is taken as degrees."""
        if self.projection or self.is_empty:
            return self
        ground = self.in_degrees()
        return PointSet.on_map(ground.outline, self.system or WGS84, ground.marks)

    def in_degrees(self) -> Ground:
        """The same places, and the weights of its points."""
        if self.projection:
            outline, marks = self.projection.outline, self.projection.ground.marks
            return Ground(outline, marks and replace(marks, weights=self.weights))
        if self.is_empty:
            return Ground()
        parts, marks, system = self._convertible(), self.marks, self.system or WGS84
        if system.unit == "degree":
            require_degrees(self.vertices, PLANAR_HINT)
            parts = in_one_range([p for part in parts for p in valid_parts(as_meant(part))])
            marks = marks and marks_as_meant(marks)
        marks = marks and converted_marks(marks, system, WGS84)
        return Ground(merged(converted(parts, system, WGS84)), marks)

    def in_plane(self, system: CoordinateSystem) -> PointSet:
        """The same places in the plane of a coordinate system."""
        if self.projection:
            ground, source = self.in_degrees(), WGS84
            parts = list(polygons_in(ground.outline))
            marks = ground.marks and marks_in_one_range(ground.marks)
        elif not self.is_empty and self.system and self.system != system:
            parts, marks, source = self._convertible(), self.marks, self.system
        else:
            return replace(self, system=system)
        marks = marks and converted_marks(marks, source, system)
        return PointSet.inside(merged(converted(parts, source, system)), system, marks)

    def _convertible(self) -> list[Geometry]:
        if not self.is_drawn:
            raise InputError("a region with a formula cannot change its coordinate system")
        return list(polygons_in(self.outline)) if self.pieces else []

    def in_variables(self, variables: tuple[str, ...]) -> PointSet:
        """The same conditions in a space with more variables, or with these in another order."""
        if variables == self.variables:
            return self
        is_fixed = self.has_outline or (self.marks and len(variables) != len(self.variables))
        if is_fixed or not set(self.variables) <= set(variables):
            raise InputError(
                f"a region in {', '.join(self.variables)} cannot be used in {', '.join(variables)}"
            )
        axes = [variables.index(name) for name in self.variables]
        pieces = (p.map_polynomials(lambda g: g.embed(len(variables), axes)) for p in self.pieces)
        marks = self.marks and split_like(self.marks, self.marks.vertices[:, np.argsort(axes)])
        return PointSet(variables, tuple(pieces), marks=marks)
