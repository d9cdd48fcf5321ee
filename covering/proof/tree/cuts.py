"""Planes of short decimals that cut a cell well. Floats choose them, and nothing rests on that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.proof.chart import power_of_ten_below, rounded
from covering.proof.polytope import Homogeneous, Polytope, homogeneous
from covering.proof.tree.corners import Controls
from covering.regions.numeric.frame import Frame

_EDGE_STEPS = 64
"""An edge is searched in so many steps for the place where it leaves an obstacle."""
_CHORD_ROOM = 1e-4
"""The share of its depth by which a chord is drawn back, to leave room for rounding it."""
_HALVING_ROOM = 0.01
"""The share of a cell's length by which a cut through its middle may be off."""


class Cut(NamedTuple):
    """The half-space normal · (u − anchor) >= 0, in unit coordinates."""

    normal: Floats
    anchor: Floats
    room: float
    """By how much normal · (u − anchor) may change in the cell."""

    def heights(self, points: Floats) -> Floats:
        return (points - self.anchor) @ self.normal

    def share(self, points: Floats) -> float:
        """A measure, from 0 to 1, of how much of a polytope lies behind the cut."""
        heights = self.heights(points)
        return float(-heights.clip(max=0).sum() / np.abs(heights).sum())

    def drawn_back(self, height: float) -> Cut:
        """With more in the half-space."""
        return self._replace(
            anchor=self.anchor - self.normal * height / (self.normal @ self.normal)
        )

    def plane(self, points: Floats, frame: Frame) -> Homogeneous:
        """Exact, for the cell with these vertices."""
        reach = np.abs(points - self.anchor).sum(axis=1).max()
        step = float(power_of_ten_below(self.room / reach))
        normal = [round(slope / step) for slope in self.normal.tolist()]
        anchor = [
            at + frame.scale * Fraction(u) for at, u in zip(frame.origin, self.anchor.tolist())
        ]
        fineness = power_of_ten_below(self.room / step * float(frame.scale))
        return homogeneous(
            [rounded(-sum(map(mul, normal, anchor), Fraction(0)), fineness), *normal]
        )


def unit_vertices(polytope: Polytope, frame: Frame) -> Floats:
    """Each is rounded once, so that a far origin costs no digits."""
    below, scale, *origin = homogeneous([1, frame.scale, *frame.origin])
    rows = [
        [(x * below - at * w) / (scale * w) for x, at in zip(vertex, origin)]
        for w, *vertex in polytope.vertices
    ]
    return np.array(rows)


def halving(points: Floats) -> Cut:
    """Between the two vertices that are farthest apart."""
    gaps = ((points[:, None] - points) ** 2).sum(axis=2)
    a, b = points[list(divmod(int(gaps.argmax()), len(points)))]
    return Cut((b - a) / gaps.max(), (a + b) / 2, _HALVING_ROOM)


def diagonal(polygon: Polytope, points: Floats) -> Homogeneous:
    """A line through a vertex of a pentagon or more, on either side of which are fewer vertices.

    It aims at an edge, as a line through two vertices would have far longer numbers.
    """
    ends = np.argsort(np.angle((points - points.mean(axis=0)) @ [1, 1j]))
    across = np.roll(ends, -(len(ends) // 2))
    first, second = points[across] - points[ends], points[np.roll(across, -1)] - points[ends]
    sines = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    lengths = np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1)
    best = int(sines.argmax())
    x, y = first[best] / lengths[0][best] + second[best] / lengths[1][best]
    scale = math.ceil(10 * lengths[0][best] * lengths[1][best] / max(sines[best], 1e-100))
    normal = round(-y * scale), round(x * scale)
    w, *vertex = list(polygon.vertices)[ends[best]]
    return homogeneous([Fraction(-sum(map(mul, normal, vertex)), w), *normal])


def chord(polytope: Polytope, points: Floats, faces: Sequence[Controls]) -> Cut | None:
    """Through the places where edges leave the set on which the faces are < 0, which is behind."""
    is_inside = np.max([face.at_vertices for face in faces], axis=0) < 0
    on, least_shared = list(polytope.vertices.values()), points.shape[1] - 1
    edges = [
        (i, j)
        for i in np.flatnonzero(is_inside).tolist()
        for j in np.flatnonzero(~is_inside).tolist()
        if len(on[i] & on[j]) >= least_shared
    ]
    if not edges:
        return None
    starts, ends = np.array(edges).T
    shares = np.min([_first_zeros(face.along(starts, ends, _EDGE_STEPS)) for face in faces], axis=0)
    crossings = points[starts] + shares[:, None] * (points[ends] - points[starts])
    middle = points[is_inside].mean(axis=0)
    normal = np.linalg.lstsq(crossings - middle, np.ones(len(edges)), rcond=None)[0]
    beyond = np.vstack([crossings, points[~is_inside]])
    anchor = beyond[((beyond - middle) @ normal).argmin()]
    room = _CHORD_ROOM * ((anchor - points) @ normal).max()
    return Cut(normal, anchor, room / 2).drawn_back(room) if room > 0 else None


def _first_zeros(values: Floats) -> Floats:
    """For rows that start below 0, the share of each that comes before it first reaches 0."""
    rows, after = np.arange(len(values)), (values >= 0).argmax(axis=1)
    low, high = values[rows, after - 1], values[rows, after]
    shares = (after - high / np.where(after > 0, high - low, 1)) / (values.shape[1] - 1)
    return np.where(after > 0, shares, 1.0)
