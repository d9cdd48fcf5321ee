"""A region of formulas outside the plane, measured by an even sample of it."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from covering.arrays import Floats
from covering.budget import clock, heed_budget
from covering.errors import InputError
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.locator import Locator
from covering.regions.piece import Piece
from covering.search.partial.measure.kind import Balls, Cells, ball_volume
from covering.search.partial.measure.points import Points
from covering.search.partial.measure.space import Space

_WANTED = 2**17
"""Points. A share is then right to about 0.0001 in three dimensions, and 0.002 in many."""
_BATCH, _MOST_BATCHES, _MOST_THIN_BATCHES = 2**16, 32, 12
_SEARCHED = 2**14
"""The search works on about so many of the points."""
_SHELL = 0.05
"""In unit coordinates. The trials this near a curve or a surface are moved onto it."""
_NAMES = {0: "points", 1: "length", 2: "area"}


class Sampled(Points):
    """Only the pieces of the highest dimension count: a whisker on a solid has no volume."""

    is_finite = False

    def __init__(self, space: Space, pieces: Sequence[Piece], dimension: int) -> None:
        self._dimension = dimension
        for spanned in range(dimension, 0, -1):
            own = [piece for piece in pieces if len(piece.equalities) == dimension - spanned]
            if samples := _samples(own, dimension):
                break
        else:  # Whatever was found of it counts as so many points.
            extent, spanned = extent_of(tuple(pieces), dimension), 0
            found = extent.frame.from_unit(np.unique(extent.points.round(9), axis=0))
            samples = [(found, 1.0)]
        counts = [len(points) for points, _ in samples]
        weights = np.repeat([weight for _, weight in samples], counts)
        super().__init__(space, np.vstack([points for points, _ in samples]), weights)
        self.name, self._is_solid = _NAMES.get(spanned, "volume"), spanned == dimension
        # The first points of a Sobol sequence are even too.
        self._ranks = np.concatenate([np.arange(count) / count for count in counts])
        self.error = 2 / math.sqrt(min(_SEARCHED, len(self.points))) if spanned else 0.0

    def cells(self, radius: float, beyond: Balls, detail: float = 1.0) -> Cells:
        is_left = self.owners(beyond) < 0
        weight = self.weights[is_left].sum()
        is_left &= self._ranks < detail * _SEARCHED / max(is_left.sum(), 1)
        weights = self.weights[is_left] * (weight / (self.weights[is_left].sum() or 1))
        return Cells(self.points[is_left], weights, np.zeros(len(weights)))

    def most_in_ball(self, radius: float) -> float:
        if not self._is_solid or radius > 4 * self._dimension * self.space.largest:
            return self.total
        return min(ball_volume(self._dimension, radius), self.total)


def _samples(pieces: Sequence[Piece], dimension: int) -> list[tuple[Floats, float]]:
    """For each piece, its points that no earlier one has, and the measure that each stands for."""
    samples: list[tuple[Floats, float]] = []
    earlier: list[Extent] = []
    for piece in pieces:
        with suppress(InputError):  # It is empty.
            extent = extent_of((piece,), dimension)
            unit, weight = _sample(extent, _WANTED // len(pieces))
            points = extent.frame.from_unit(unit)
            for other in earlier:
                points = points[~other.locator.satisfies(other.frame.to_unit(points), 0, 1e-11)]
            earlier.append(extent)
            spanned = dimension - len(piece.equalities)
            if len(points):
                samples.append((points, weight * float(extent.frame.scale) ** spanned))
    return samples


def _sample(extent: Extent, wanted: int) -> tuple[Floats, float]:
    """Of one piece, in its unit coordinates. A shell about a surface has its area times the
    shell's width, as what a bend adds on one side it takes from the other."""
    with clock:
        from scipy.stats import qmc

    (piece,), frame = extent.pieces, extent.frame
    equations, sequence = len(piece.equalities), qmc.Sobol(len(frame.origin), seed=0)
    room = _SHELL if equations else 1e-3 * (extent.upper - extent.lower)
    lower, sides = extent.lower - room, extent.upper - extent.lower + 2 * room
    surface = Locator([Piece(equalities=extent.original[0].equalities)], [frame], frame)
    found: list[Floats] = []
    most = _MOST_THIN_BATCHES if equations else _MOST_BATCHES
    batch = min(_BATCH, 2 ** math.ceil(math.log2(wanted + 1)))
    while sum(map(len, found)) < wanted and len(found) < most:
        heed_budget()
        points = lower + sides * sequence.random(batch)
        if equations:
            moved = surface.pull_in(points, 0, patience=8)
            points = moved[np.linalg.norm(moved - points, axis=1) <= _SHELL]
        for inequality in piece.inequalities:
            points = points[inequality.values(points) >= 0]
        found.append(points)
    weight = sides.prod() / (batch * len(found)) / ball_volume(equations, _SHELL)
    return np.vstack(found) if weight else found[0][:0], float(weight)
