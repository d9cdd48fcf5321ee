"""What a lower bound is about, and a bound that is found but not yet written exactly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.proof import checker
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.piece import Point
from covering.regions.region import Region, pieces_of, region_data


@dataclass(frozen=True, eq=False)
class Question:
    """A region, and the centres that must stay. All floats are in the region's unit coordinates."""

    region: Region
    kept_exactly: tuple[Point, ...] = ()
    left_out: frozenset[int] = frozenset()
    """Pieces that the bound does without. It then holds all the more for the whole region."""

    @cached_property
    def extent(self) -> Extent:
        pieces = (p for k, p in enumerate(pieces_of(self.region)) if k not in self.left_out)
        return extent_of(tuple(pieces), self.region.dimension)

    @cached_property
    def kept(self) -> Floats:
        frame = self.extent.frame
        moved = [
            [(x - at) / frame.scale for x, at in zip(c, frame.origin)] for c in self.kept_exactly
        ]
        return np.array(moved, dtype=float).reshape(-1, self.region.dimension)

    @cached_property
    def checked_pieces(self) -> list[checker.Piece]:
        """The region as the checker will read it."""
        document = {"region": region_data(self.region)}
        pieces = enumerate(checker.read_pieces(document, self.region.dimension))
        return [piece for k, piece in pieces if k not in self.left_out]

    def distances_to_kept(self, points: Floats) -> Floats:
        return KDTree(self.kept).query(points)[0]


@dataclass(frozen=True)
class Draft:
    """That so many balls of about this radius, the kept ones among them, cannot cover."""

    balls: int
    radius: float
    write: Callable[[], dict[str, Any] | None]
    """Gives the bound as the checker reads it, or None if it does not survive rounding."""
