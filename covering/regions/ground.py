"""Areas, lines and points in longitude and latitude, before they have a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from covering.arrays import Floats, Ints
from covering.regions.globe import Conversion, strays
from covering.regions.marks import Marks, along_edges, as_geometries, lines_in, split_like
from covering.regions.notes import note
from covering.regions.outlines import Geometry
from covering.regions.systems import WGS84, CoordinateSystem, between_poles

LONGEST_STEP = 2.0
"""Degrees. So short an edge bends too little on a map for three points to miss how far."""
_CONVERSION_TOLERANCE = 1e-7
"""How far a converted line may stray, relative to the size of all the lines."""
_FINEST_TOLERANCE_METRES = 1e-4
_MOST_HALVINGS = 30
AT_A_POLE = 90 - 1e-9


@dataclass(frozen=True, eq=False)
class Ground:
    """Edges are straight in degrees. A line's longitudes run on past 180 where it crosses there."""

    outline: Geometry = field(default_factory=shapely.MultiPolygon)
    marks: Marks | None = None
    ranks: Ints | None = None
    """If it is a part of a region, where each of its points stands among all of the region's."""

    @property
    def is_empty(self) -> bool:
        return self.outline.is_empty and not self.marks

    def border(self, step: float) -> Floats:
        """Its points, and places along all of its edges that are at most `step` degrees apart."""
        edges = [self.outline, *(as_geometries(self.marks.lines) if self.marks else ())]
        along = along_edges(edges, step)[0]
        return np.vstack([along, self.marks.points]) if self.marks else along


def followed(
    lines: Sequence[Floats],
    convert: Conversion,
    tolerance: float,
    *,
    longest: float = np.inf,
    to_degrees: bool = False,
) -> tuple[Floats, ...]:
    """The images of lines, their edges halved until each lies within `tolerance` of its chord."""
    if not lines:
        return ()
    vertices, owners = np.vstack(lines), np.repeat(np.arange(len(lines)), list(map(len, lines)))
    is_open = np.append(owners[1:] == owners[:-1], False)  # By the first vertex of each edge.
    for _ in range(_MOST_HALVINGS):
        if not len(edges := np.flatnonzero(is_open)):
            break
        starts, ends = vertices[edges], vertices[edges + 1]
        is_bent = strays(starts, ends, convert, to_degrees=to_degrees) > tolerance
        is_open[edges] = is_bent | (np.abs(ends - starts).max(axis=1) > longest)
        bent = np.flatnonzero(is_open)
        vertices = np.insert(vertices, bent + 1, (vertices[bent] + vertices[bent + 1]) / 2, axis=0)
        owners, is_open = np.insert(owners, bent + 1, owners[bent]), np.insert(is_open, bent, True)
    return tuple(np.split(convert(vertices), np.flatnonzero(np.diff(owners)) + 1))


def converted_marks(marks: Marks, source: CoordinateSystem, target: CoordinateSystem) -> Marks:
    """Lines that are straight in `source` are followed."""
    if source == target:
        return marks

    def convert(points: Floats) -> Floats:
        return source.convert(points, target)

    size = np.ptp(np.vstack(marks.lines), axis=0).max() if marks.lines else 0.0
    metres = max(_CONVERSION_TOLERANCE * size * source.metres, _FINEST_TOLERANCE_METRES)
    to_degrees = target == WGS84
    lines = followed(marks.lines, convert, metres / target.metres, to_degrees=to_degrees)
    points = convert(marks.points) if len(marks.points) else marks.points
    return Marks(points, unwound(lines) if to_degrees else lines, marks.weights)


def marks_as_meant(marks: Marks) -> Marks:
    """From a file in degrees. An edge goes the short way round, unless it is a whole parallel."""
    lines = [between_poles(line) for line in marks.lines]
    crossing = [k for k, line in enumerate(lines) if _turns(line).any()]
    if crossing:
        note("a line is read as crossing the 180th meridian")
    for k in crossing:
        lines[k] = lines[k] - np.outer(_turns(lines[k]), [360, 0])
    return replace(marks, points=between_poles(marks.points), lines=tuple(lines))


def _turns(line: Floats) -> Floats:
    """For each vertex, the whole turns by which the longitudes have jumped before it."""
    steps = np.diff(line[:, 0], prepend=line[0, 0], append=line[-1, 0])
    jumps = np.round(steps / 360)
    if jumps.any():
        is_alone = (np.roll(steps, 1) == 0) & (np.roll(steps, -1) == 0)
        jumps[is_alone & (np.abs(steps) == 360)] = 0
    return np.cumsum(jumps[:-1])


def unwound(lines: Sequence[Floats]) -> tuple[Floats, ...]:
    """Lines with short edges, whose longitudes may jump by a turn, and mean nothing at a pole."""

    def mended(line: Floats) -> Floats:
        at_pole = np.abs(line[:, 1]) > AT_A_POLE
        if at_pole.any() and not at_pole.all():  # It comes and leaves along a meridian.
            line, at_pole = line.repeat(1 + at_pole, axis=0), at_pole.repeat(1 + at_pole)
            others = np.flatnonzero(~at_pole)
            for k in np.flatnonzero(at_pole):
                line[k, 0] = line[others[np.abs(others - k).argmin()], 0]
        turns = np.cumsum(np.round(np.diff(line[:, 0], prepend=line[0, 0]) / 360))
        return line - np.outer(turns, [360, 0])

    if not lines:
        return ()
    vertices, lasts = np.vstack(lines), np.cumsum(list(map(len, lines))) - 1
    jumps = np.abs(np.diff(vertices[:, 0], append=0)) > 180
    jumps[lasts] = False
    odd = np.flatnonzero(jumps | (np.abs(vertices[:, 1]) > AT_A_POLE))
    chosen = set(np.searchsorted(lasts, odd).tolist())
    return tuple(mended(line) if k in chosen else line for k, line in enumerate(lines))


def marks_in_one_range(marks: Marks) -> Marks:
    """Cut at the 180th meridian, and moved to longitudes from -180 to 180 as outlines are."""
    points = marks.points.copy()
    beyond = np.abs(points[:, 0]) > 180
    points[beyond, 0] = ((points[beyond, 0] + 180) % 360 - 180).round(11)
    lines: list[Floats] = []
    for line in marks.lines:
        if np.abs(line[:, 0]).max() <= 180:
            lines.append(line)
            continue
        first, last = np.round(np.array([line[:, 0].min(), line[:, 0].max()]) / 360).astype(int)
        for turn in range(first, last + 1):
            part = shapely.LineString(line - [360 * turn, 0]) & shapely.box(-180, -90, 180, 90)
            lines += lines_in(part)
    return replace(marks, points=points, lines=tuple(lines))


def in_degrees(marks: Marks, to_degrees: Conversion) -> Marks:
    """The places that marks on a map stand for."""
    found = split_like(marks, to_degrees(marks.vertices))
    return Marks(found.points, unwound(found.lines))
