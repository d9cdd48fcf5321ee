"""What every writer takes: the centres of a result, with their facts and perhaps their circles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import shapely

from covering.arrays import Floats
from covering.regions.globe import converted
from covering.regions.outlines import Geometry, polygons_in
from covering.regions.systems import WGS84, CoordinateSystem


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

    def columns(self) -> dict[str, list[Any]]:
        """The facts about each centre."""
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

    def records(self) -> list[dict[str, Any]]:
        columns = self.columns()
        return [dict(zip(columns, row)) for row in zip(*columns.values())]

    def layers(self) -> dict[str, list[Geometry]]:
        circles = {} if self.circles is None else {"circles": self.circles}
        return {"centres": list(shapely.points(self.centers))} | circles

    def in_degrees(self) -> Sheet:
        system = self.system or WGS84
        if system == WGS84:
            return self
        circles = self.circles and [
            shapely.MultiPolygon(converted(list(polygons_in(circle)), system, WGS84))
            for circle in self.circles
        ]
        centers = system.convert(self.centers, WGS84)
        return replace(self, centers=centers, system=WGS84, circles=circles)
