from fractions import Fraction

import numpy as np
import shapely

from covering.regions.convex_parts import basic_pieces
from covering.regions.piece import Piece


def test_convex_parts_tile_an_outline_with_a_hole():
    shell = [(0, 0), (6, 0), (6, 2), (3, 3), (6, 6), (0, 6)]
    hole = [(1, 1), (1, 2), (2, 2), (2, 1)]
    rings = tuple(tuple(tuple(map(Fraction, point)) for point in ring) for ring in (shell, hole))
    points = np.random.default_rng(0).uniform(-1, 7, (3000, 2))
    parts = basic_pieces([Piece(rings=rings)])
    counts = sum(np.all([g.values(points) >= 0 for g in p.inequalities], axis=0) for p in parts)
    assert (counts == shapely.contains_xy(shapely.Polygon(shell, [hole]), *points.T)).all()
    assert len(parts) < 10
