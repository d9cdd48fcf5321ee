"""Triangles whose edges cancel down to an outline's rings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.convex_parts import triangulated
from covering.regions.numeric.frame import floats_of
from covering.regions.outlines import geometry_of
from covering.regions.piece import Ring

Triangles = list[list[int]]
"""Indices into the rings' vertices, counted through all the rings."""


class Outline:
    def __init__(self, rings: Sequence[Ring]) -> None:
        self.points = [point for ring in rings for point in ring]
        self._floats = floats_of(self.points)
        self._rings = np.repeat(np.arange(len(rings)), list(map(len, rings)))
        """The ring of each vertex."""

    @cached_property
    def triangles(self) -> Triangles:
        triangles, slivers = self._triangulate(np.arange(len(self.points)))
        return triangles + slivers

    def fans_and_triangles(self, groups: Ints) -> tuple[Ints, Triangles]:
        """Cut each run of vertices that share a group (other than -1) off by a fan of triangles,
        and triangulate the far simpler outline that remains.

        A fan may reach outside the outline, but stays in the convex hull of its run. Outside the
        fans, the other triangles cover exactly the outline.
        """
        is_break = (np.diff(groups) != 0) | (np.diff(self._rings) != 0) | (groups[1:] < 0)
        is_kept = np.append(True, is_break) | np.append(is_break, True)
        while len(restored := self._in_the_way(is_kept)):
            heed_budget()
            is_kept[restored] = True
        dropped, kept = np.flatnonzero(~is_kept), np.flatnonzero(is_kept)
        fans = np.column_stack([kept[np.searchsorted(kept, dropped) - 1], dropped, dropped + 1])
        try:
            triangles, slivers = self._triangulate(self._with_area(kept))
        except InputError:
            return fans[:0], self.triangles
        # Slivers would show that a chord has changed which ring lies in which.
        return (fans[:0], self.triangles) if slivers and len(fans) else (fans, triangles + slivers)

    def _with_area(self, vertices: Ints) -> Ints:
        """Without the rings that have only two of the vertices, whose edges cancel."""
        rings = self._rings[vertices]
        return vertices[np.bincount(rings)[rings] > 2]

    def _following(self, vertices: Ints) -> Ints:
        """For each of the vertices, the next of them in its ring."""
        rings, following = self._rings[vertices], np.roll(vertices, -1)
        following[np.diff(rings, append=-1) != 0] = vertices[np.diff(rings, prepend=-1) != 0]
        return following

    def _areas(self, vertices: Ints) -> Floats:
        rings = self._rings[vertices]
        origins = self._floats[np.searchsorted(self._rings, rings)]
        x, y = (self._floats[vertices] - origins).T
        u, v = (self._floats[self._following(vertices)] - origins).T
        return np.asarray(np.bincount(rings, x * v - y * u, self._rings[-1] + 1), float)

    @cached_property
    def _orientations(self) -> Floats:
        return np.sign(self._areas(np.arange(len(self.points))))

    def _in_the_way(self, is_kept: Bools) -> Ints:
        """The middle vertex of each run whose chord meets another edge, or turns its ring over."""
        tails = self._with_area(np.flatnonzero(is_kept))
        heads = self._following(tails)
        edges = shapely.linestrings(self._floats[np.column_stack([tails, heads])])
        one, other = shapely.STRtree(edges).query(edges, "intersects")
        is_bad = (self._areas(tails) * self._orientations <= 0)[self._rings[tails]]
        are_apart = (one != other) & (tails[one] != heads[other]) & (heads[one] != tails[other])
        is_bad[one[are_apart]] = True
        return ((tails + heads) // 2)[is_bad & (heads > tails + 1)]

    def _triangulate(self, vertices: Ints) -> tuple[Triangles, Triangles]:
        """The triangles of the rings through these vertices, and the slivers that they leave."""
        if not len(vertices):
            return [], []
        loops = np.split(vertices, np.flatnonzero(np.diff(self._rings[vertices])) + 1)
        polygons = geometry_of([self._floats[loop].tolist() for loop in loops])
        corners = shapely.get_coordinates(triangulated(polygons)).reshape(-1, 4, 2)[:, :3] @ [1, 1j]
        places, firsts = np.unique(self._floats[vertices] @ [1, 1j], return_index=True)
        triangles = vertices[firsts][np.searchsorted(places[:-1], corners)].tolist()
        if len(places) < len(vertices):  # The checker takes equal points for one.
            first = {self.points[k]: k for k in reversed(vertices.tolist())}
            loops = [np.array([first[self.points[k]] for k in loop]) for loop in loops]
        return triangles, _slivers([loop.tolist() for loop in loops], triangles)


def _slivers(loops: list[list[int]], triangles: Triangles) -> Triangles:
    """Where rings touch or rounding merged vertices, some edges are left over. They form closed
    loops without any width, and a fan of triangles closes each."""
    excess: Counter[tuple[int, int]] = Counter()
    for sign, cycles in ((1, loops), (-1, triangles)):
        for cycle in cycles:
            for a, b in zip(cycle, cycle[1:] + cycle[:1]):
                if a != b:
                    excess[min(a, b), max(a, b)] += sign if a < b else -sign
    onward: dict[int, list[int]] = {}
    for (a, b), count in excess.items():
        tail, head = (a, b) if count > 0 else (b, a)
        onward.setdefault(tail, []).extend([head] * abs(count))
    slivers = []
    for start, ends in onward.items():
        while ends:
            at = ends.pop()
            while (following := onward[at].pop()) != start:
                slivers.append([start, at, following])
                at = following
    return slivers
