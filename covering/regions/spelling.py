"""A few points and segments as pieces with equalities, for the methods that know only formulas."""

from dataclasses import replace

from covering.algebra.conditions import MAX_CLAUSES
from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.regions.piece import Piece
from covering.regions.sets import PointSet

SPELLED = f"at most {MAX_CLAUSES} points and segments, in a plane or space and not on the ground"
"""What can be spelled out, for a message."""


def spelled_out(whole: PointSet) -> PointSet | None:
    """The same set without marks, if it can be."""
    if (marks := whole.marks) is None:
        return whole
    if (
        whole.projection
        or len(whole.pieces) + len(marks.points) + len(marks.segments) > MAX_CLAUSES
    ):
        return None
    pieces = [
        *(_between(point, point) for point in marks.points),
        *(_between(*ends) for ends in marks.segments),
    ]
    return replace(whole, pieces=(*whole.pieces, *dict.fromkeys(pieces)), marks=None)


def _between(first: Floats, last: Floats) -> Piece:
    """The coordinate that changes most tells how far along it a point is."""
    offsets = [x - exact(at) for x, at in zip(Polynomial.variables(len(first)), first)]
    steps = [exact(end) - exact(start) for start, end in zip(first, last)]
    axis = max(range(len(steps)), key=lambda k: abs(steps[k]))
    if not steps[axis]:
        return Piece(equalities=tuple(offsets))
    share = offsets[axis] * (1 / steps[axis])
    beside = (offsets[k] - share * steps[k] for k in range(len(steps)) if k != axis)
    return Piece((share, -share + 1), tuple(beside))
