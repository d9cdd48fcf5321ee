"""The distance from a point to a union of pieces."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from covering.algebra.polynomial import Polynomial, exact
from covering.bounds.distance.nearest import offset
from covering.bounds.distance.outline import DistanceBounds, plane_distance
from covering.bounds.distance.piece import PieceDistance
from covering.bounds.minimum.pieces import find_minimum
from covering.bounds.overtime import overtime
from covering.budget import Budget
from covering.proof.checker import InvalidProof
from covering.proof.statement import Inequality, proof_file
from covering.proof.tree.inequality import Means
from covering.regions.convex_parts import basic_pieces
from covering.regions.formats.sources import Source
from covering.regions.piece import Piece, Point
from covering.regions.region import Region
from covering.regions.sets import PointSet


def distance_to(
    pieces: Sequence[Piece], point: Point, hierarchy: Means | None, budget: Budget
) -> DistanceBounds:
    """With `hierarchy`, a gap that the dual leaves is narrowed by sums of squares."""
    solvers = None
    with overtime(budget).abandoning():
        outlines = [plane_distance(p.rings, point) for p in pieces if p.rings and not p.signs]
        parts = basic_pieces([p for p in pieces if p.signs or not p.rings])
        solvers = sorted((PieceDistance(p, point, budget) for p in parts), key=lambda s: s.lower)
    if solvers is None:
        return DistanceBounds(0.0)
    ceiling = min((bounds.upper for bounds in outlines), default=math.inf)
    with budget.abandoning():
        for solver in solvers:
            solver.solve(ceiling)
            ceiling = min(ceiling, solver.upper)
    for solver in solvers:
        if hierarchy and solver.is_open(ceiling) and not budget.spent:
            _tighten(solver, ceiling, hierarchy, budget)
            ceiling = min(ceiling, solver.upper)
    late = overtime(budget)
    found = outlines + [solver.bounds(late) for solver in solvers]
    return replace(min(found, key=lambda b: b.upper), lower=min(b.lower for b in found))


def _tighten(solver: PieceDistance, ceiling: float, means: Means, budget: Budget) -> None:
    """Minimise the squared distance, with a checked bound, in a ball just beyond `ceiling`."""
    point, n = solver.point, len(solver.point)
    square = Polynomial.sum(n, ((x - at) ** 2 for x, at in zip(Polynomial.variables(n), point)))
    piece, reach = replace(solver.piece, strict=frozenset()), float(f"{1.1 * ceiling:.2g}")
    if reach < math.inf:
        piece = replace(piece, inequalities=(*piece.inequalities, exact(reach) ** 2 - square))
    found = find_minimum(square, (), [piece], means, budget)
    # Without a lower bound, a tree shows that the ball misses the piece.
    lower = found.lower if found.lower is not None or reach == math.inf else exact(reach) ** 2
    if found.trees and lower and lower > 0:
        region = Region(Source(PointSet(tuple(f"x{k}" for k in range(n)), (piece,)), "piece"))
        try:
            proof_file(region, [Inequality(square, ">=", lower)], (), found.trees)
        except InvalidProof:
            lower = Fraction(0)
        solver.raise_lower(min(reach, math.sqrt(lower)))
    if found.point:
        step = offset(found.point.place, point)
        length = math.hypot(*step) or 1.0
        with overtime(budget).abandoning():
            solver.offer(solver.expansion.at_scale(length), step / length)
