"""Small cells about the deepest holes of a layout, each with the few balls that matter in it.

One identity with all m balls needs a degree that grows with m. An identity on a cell needs about
degree 6 whatever m is, and cells meet only in r and the centres.

A cell holds the points that are nearest to its site, which is a hole. So a hole lies well inside
one cell, and far from all others. That matters: a barrier keeps a hole from entering a cell, and a
hole at a cell's border stops both methods short of the minimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from covering.algebra.heeding import heedful
from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats
from covering.regions.piece import Piece
from covering.sos.ball_model.coordinates import NEAR, Coordinates, is_in

_SAME_HOLE = 0.25
"""Lengths are in radii. Nearer holes share a site, as a wall between them would be near both."""
_FARTHEST_SITE = 1.15
"""From any point. A lattice has 1, and more would let a cell hold many balls."""
_WALL_REACH = 0.25
"""Beyond a cell's ball. A site that is farther off is kept out by that ball, and needs no wall."""
_DEEP, _RIVAL = 0.85, 0.12
"""At a point so far from all centres, a ball matters if it is within this of being the nearest."""
_CLOUD = 50
"""Points that stand for a cell, times the square of the dimension."""
_DILATION = 1.05
"""Of that cloud, so that it also meets what only just enters the cell."""
_BITS = 10
"""Of a site, below the radius. Short dyadic numbers keep the exact arithmetic quick."""


@dataclass(frozen=True)
class Cell:
    coordinates: Coordinates
    """In these it lies in the unit ball."""
    walls: tuple[Polynomial, ...]
    """With the ball's inequality, which is the last."""
    piece: Piece
    """Those constraints of one basic piece that are felt in the cell, in its coordinates."""
    balls: tuple[int, ...]


def sites_among(holes: Floats, points: Floats, radius: float) -> Floats:
    """One for each group of close `holes`, and more for any `points` that are far from all."""
    sites, is_free = [], np.ones(len(holes), dtype=bool)
    for place, group in enumerate(KDTree(holes).query_ball_point(holes, _SAME_HOLE * radius)):
        if is_free[place]:
            own = holes[[k for k in group if is_free[k]]]
            sites.append((own.min(axis=0) + own.max(axis=0)) / 2)
            is_free[group] = False
    distances = KDTree(sites).query(points)[0]
    while distances.max() > _FARTHEST_SITE * radius:
        sites.append(points[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(points - sites[-1], axis=1))
    step = _step(radius)
    return np.unique(np.rint(np.array(sites) / step) * step, axis=0)


def cells_about(
    sites: Floats, reach: float, parts: Sequence[Piece], points: Floats, centers: Floats
) -> Iterator[Cell]:
    """No point of the basic `parts` is farther than `reach` from all sites. `points` lie in them.

    Floating point decides which parts a cell meets. A wrong choice of walls, constraints or balls
    only makes the model ask for more than a covering needs.
    """
    radius = float(KDTree(centers).query(points)[0].max())
    scale = Fraction(np.ceil(reach / _step(reach)) * _step(reach))
    point_tree, site_tree, n = KDTree(points), KDTree(sites), sites.shape[1]
    for site in heedful(sites, len(points)):
        coordinates = Coordinates.diagonal(list(map(Fraction, site.tolist())), [scale] * n)
        others = sites[site_tree.query_ball_point(site, reach + _WALL_REACH * radius)] - site
        cloud = _DILATION * reach * _cloud(n)
        normals = _normals_of_walls(others, cloud)
        sampled = points[point_tree.query_ball_point(site, reach)]
        sampled = sampled[_is_within(normals, sampled - site)]
        cloud = site + cloud[_is_within(normals, cloud / _DILATION**2)]
        walls = (*(_wall(normal, scale) for normal in normals), _unit_ball(n))
        for part in parts:
            own = sampled[is_in(part, sampled)]
            if len(own) or _may_meet(part, cloud):
                felt = _felt(part, own, cloud).map_polynomials(coordinates.polynomial)
                inside = np.vstack([own, cloud[is_in(part, cloud)]])
                balls = _balls_for(inside if len(inside) else site[None], centers, radius)
                yield Cell(coordinates, walls, felt, balls)


def _step(length: float) -> float:
    return float(2.0 ** (np.floor(np.log2(length)) - _BITS))


@cache
def _cloud(dimension: int) -> Floats:
    """In the unit ball, and half of them on its sphere."""
    random, count = np.random.default_rng(0), _CLOUD * dimension**2
    directions = random.standard_normal((count, dimension))
    lengths = np.minimum(1.0, 2 * random.random((count, 1))) ** (1 / dimension)
    return directions * lengths / np.linalg.norm(directions, axis=1, keepdims=True)


def _normals_of_walls(offsets: Floats, cloud: Floats) -> Floats:
    """The offsets of those other sites whose walls cut more off, from the nearest one on."""
    normals = offsets[:0]
    for offset in offsets[np.argsort((offsets**2).sum(axis=1))][1:]:
        if not (is_left := _is_within(offset[None], cloud)).all():
            normals, cloud = np.vstack([normals, offset]), cloud[is_left]
    return normals


def _is_within(normals: Floats, offsets: Floats) -> Bools:
    return np.asarray((offsets @ normals.T <= (normals**2).sum(axis=1) / 2).all(axis=1))


def _wall(normal: Floats, scale: Fraction) -> Polynomial:
    exact = list(map(Fraction, normal.tolist()))
    axes = Polynomial.variables(len(exact))
    terms = ((u * -scale + value / 2) * value for u, value in zip(axes, exact))
    return Polynomial.sum(len(exact), terms).normalized()


@cache
def _unit_ball(dimension: int) -> Polynomial:
    return 1 - Polynomial.sum(dimension, (u * u for u in Polynomial.variables(dimension)))


def _may_meet(part: Piece, cloud: Floats) -> bool:
    """For a part with no sample in the cell: whether no single constraint keeps it out."""
    needed = (*part.inequalities, *part.equalities, *(-h for h in part.equalities))
    return all(g.values(cloud).max(initial=-1.0) >= 0 for g in needed)


def _felt(part: Piece, own: Floats, cloud: Floats) -> Piece:
    """Without the inequalities that hold on the whole cell."""
    points = np.vstack([own, cloud])
    felt = (g for g in part.inequalities if g.values(points).min() < NEAR)
    return Piece(tuple(felt), part.equalities)


def _balls_for(points: Floats, centers: Floats, radius: float) -> tuple[int, ...]:
    distances = cdist(points, centers)
    least = distances.min(axis=1, keepdims=True)
    matters = distances <= least + _RIVAL * radius * (least > _DEEP * radius)
    return tuple(np.flatnonzero(matters.any(axis=0)).tolist())
