"""Guess which kernels the proof and the lower bound will need, so that a first run can compile
them beside those of the search. A wrong guess costs only the time that a right one saves."""

from covering.effort import Effort
from covering.kernels.ahead import Family, expect
from covering.problem import CoveringProblem
from covering.regions.region import pieces_of

USUAL_NET_BALLS, USUAL_NET_CORNERS = 17, 16
"""Beyond these, the default lower bound does without nets."""


def expect_later_kernels(problem: CoveringProblem, effort: Effort) -> None:
    workers = effort.workers
    spare = workers.count - 1 if effort.proof and workers.scheduler is None else 0
    expect(_families(problem) if spare else [], spare)


def _families(problem: CoveringProblem) -> list[Family]:
    """The longest to compile first. This process gets to the proof's own kernels soonest."""
    pieces = pieces_of(problem.region)
    degree = max((sign.polynomial.degree for piece in pieces for sign in piece.signs), default=0)
    corners = sum(len(ring) for piece in pieces for ring in piece.rings)
    signs = sum(len(piece.signs) for piece in pieces)
    is_polygon_or_conic = corners <= USUAL_NET_CORNERS and (degree < 2 or (degree, signs) == (2, 1))
    is_few_and_free = (problem.balls or 1) <= USUAL_NET_BALLS and not problem.keep
    families = [Family.TREES, Family.BARRIER] if degree > 1 else [Family.TREES]
    if problem.region.dimension == 2 and is_polygon_or_conic and is_few_and_free:
        return [Family.NETS, *families]
    return families
