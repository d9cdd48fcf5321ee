"""Where new centres may stand: at listed sites, or in a region."""

from __future__ import annotations

from dataclasses import dataclass

from covering.arrays import Floats
from covering.regions.sets import PointSet

MAX_SITES = 100_000


@dataclass(frozen=True, eq=False)
class Permitted:
    """Both sets are in the plane of the region to cover, and have no projection of their own."""

    places: PointSet
    """It holds every permitted place. The proof and the lower bound are about this set."""
    inner: PointSet
    """Where the search puts centres. On a map it keeps clear of the margin of `places`."""
    names: tuple[str, ...] = ()
    """One for each listed site, or none at all."""

    @property
    def listed(self) -> Floats | None:
        """The sites, if they are only a list of points."""
        marks = self.places.marks
        return marks.points if marks and not (marks.lines or self.places.pieces) else None
