"""What every writer takes: the centres of a result, with their facts and perhaps their circles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import shapely

from covering.arrays import Floats
from covering.regions.globe import converted
from covering.regions.outlines import Geometry, polygons_in
from covering.regions.systems import WGS84, CoordinateSystem


class Layer(NamedTuple):
    title: str
    kind: str
    """Of all its geometries: "point", "line" or "area"."""
    geometries: list[Geometry]
    columns: dict[str, list[Any]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row)) for row in zip(*self.columns.values())]

    def in_degrees(self, system: CoordinateSystem) -> Layer:
        if self.kind == "area":
            return self._replace(geometries=[_in_degrees(own, system) for own in self.geometries])
        moved = shapely.transform(self.geometries, lambda points: system.convert(points, WGS84))
        return self._replace(geometries=list(moved))


@dataclass(frozen=True)
class Sheet:
    centers: Floats
    axes: tuple[str, ...]
    """The names of the coordinates."""
    system: CoordinateSystem | None
    radii: Floats | None
    radius_heading: str
    kept: int
    proved: bool
    names: Sequence[str] = ()
    """Of the first centres."""
    unit: str | None = None
    """Of the radius, if its heading does not give it."""
    circles: list[Geometry] | None = None
    """Or the copies of another shape."""
    angles: Floats | None = None
    ids: Sequence[str] = ()
    served: Mapping[str, list[Any]] = field(default_factory=dict)
    """What each centre serves, by the headings."""
    gaps: tuple[Layer, ...] = ()

    def columns(self) -> dict[str, list[Any]]:
        """The facts about each centre."""
        return self.first_columns() | self.last_columns()

    def last_columns(self) -> dict[str, list[Any]]:
        """They follow all others, which programs may know by their places."""
        return ({"id": list(self.ids)} if self.ids else {}) | dict(self.served)

    def first_columns(self) -> dict[str, list[Any]]:
        count = len(self.centers)
        columns: dict[str, list[Any]] = {
            self.radius_heading: [None] * count if self.radii is None else self.radii.tolist(),
            **({} if self.angles is None else {"angle": self.angles.tolist()}),
            "kept": [number < self.kept for number in range(count)],
            "proved": [self.proved] * count,
        }
        if self.unit:
            columns["unit"] = [self.unit] * count
        if any(self.names):
            columns["name"] = [*self.names, *[""] * (count - len(self.names))]
        return columns

    def layers(self) -> list[Layer]:
        columns = self.columns()
        centers = Layer("centres", "point", list(shapely.points(self.centers)), columns)
        circles = [] if self.circles is None else [Layer("circles", "area", self.circles, columns)]
        return [centers, *circles, *self.gaps]

    def in_degrees(self) -> Sheet:
        system = self.system or WGS84
        if system == WGS84:
            return self
        circles = self.circles and [_in_degrees(circle, system) for circle in self.circles]
        centers = system.convert(self.centers, WGS84)
        gaps = tuple(layer.in_degrees(system) if layer.geometries else layer for layer in self.gaps)
        return replace(self, centers=centers, system=WGS84, circles=circles, gaps=gaps)


def _in_degrees(area: Geometry, system: CoordinateSystem) -> Geometry:
    return shapely.MultiPolygon(converted(list(polygons_in(area)), system, WGS84))
