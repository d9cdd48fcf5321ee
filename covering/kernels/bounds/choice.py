"""The state of a branch of the tree, and the choice of the point to branch on.

A branch gives one point to a ball at each depth. For every candidate point and every ball, `needs`
bounds from below the squared radius that the ball would need with the point. A ball's entries stand
in the row of the depth that last changed it, so going back only restores that row's number.
"""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.bounds.enclosing import about_triangle, enclose, squared_distance
from covering.kernels.geometry.constraints import Constraints
from covering.kernels.geometry.delaunay import enclosed, new_mesh, triangulate
from covering.kernels.geometry.plane import boundary_points, new_links, voronoi_vertices
from covering.kernels.jit import bare

MAX_DEPTH = 400
POINTS_PER_DEPTH = 12
"""Room for the farthest points that a branch adds to the candidates, on average."""
CASE_COST = 0.3
"""What each ball that a point fits adds to its cost, however tight the fit. Found by trial."""
COVERED = 1000.0
"""The cost of a point that a ball can take without moving: branching on it would teach nothing."""


class Boundary(NamedTuple):
    """A plane region as `kernels.geometry.plane` reads it. With no arcs, no points are added."""

    table: Constraints
    boxes: Floats
    slabs: Ints
    edges: Floats
    arcs: Floats


class Strategy(NamedTuple):
    """Which points to prefer. That changes a tree's size tenfold, and none suits all regions."""

    pole: Floats
    """A new ball's first point is far from here,"""
    spread: float
    """and, with this weight, far from the other balls."""
    outwards: float
    """How much less a point costs for each unit of its distance from the region's middle."""


class Branch(NamedTuple):
    limit: float
    """The squared radius that no ball may exceed."""
    strategy: Strategy
    path: Floats
    """The point at each depth."""
    members: Ints
    """For each ball, the depths of its points."""
    sizes: Ints
    rows: Ints
    """For each ball, the last of those depths."""
    centers: Floats
    """For each depth, the middle of the smallest ball about the points of that depth's ball."""
    squares: Floats
    candidates: Floats
    counts: Ints
    """How many of the candidates exist at each depth."""
    needs: Floats
    costs: Floats
    totals: Floats
    """For each depth and candidate, the sum of its costs over the balls."""
    center: Floats
    support: Ints
    work: Floats
    fitting: Ints
    scratch: Floats


class Voronoi(NamedTuple):
    kept: int
    xy: Floats
    order: Ints
    mesh: Ints
    links: Ints
    found: Floats
    owners: Ints


def new_branch(pool: Floats, balls: int, limit: float, strategy: Strategy) -> Branch:
    n, room, depths = pool.shape[1], len(pool) + POINTS_PER_DEPTH * MAX_DEPTH, MAX_DEPTH + 1
    candidates, counts = np.empty((room, n)), np.full(depths, len(pool))
    candidates[: len(pool)] = pool
    return Branch(
        limit,
        strategy,
        path=np.empty((depths, n)),
        members=np.empty((balls + 1, depths), np.int64),
        sizes=np.zeros(balls + 1, np.int64),
        rows=np.zeros(balls + 1, np.int64),
        centers=np.empty((depths, n)),
        squares=np.empty(depths),
        candidates=candidates,
        counts=counts,
        needs=np.empty((depths, room)),
        costs=np.empty((depths, room)),
        totals=np.zeros((depths, room)),
        center=np.empty((1, n)),
        support=np.empty(n + 3, np.int64),
        work=np.empty((n + 4, n + 2)),
        fitting=np.empty(room, np.int64),
        scratch=np.empty((n + 3, room)),
    )


def new_voronoi(kept: Floats, balls: int, arcs: int) -> Voronoi:
    count = len(kept) + balls
    # The free centres stay within the unit disk, and so within corners that enclose (2, 2).
    placeholders = np.full((balls + 1, 2), 2.0)
    xy = enclosed(np.vstack([kept if arcs else np.zeros((len(kept), 2)), placeholders]))
    xy = np.delete(xy, count, axis=0)
    rows, order = 8 * count + arcs + 16, np.arange(count)
    found, owners = np.empty((rows, 6)), np.empty((rows, 3), np.int64)
    return Voronoi(len(kept), xy, order, new_mesh(count), new_links(count), found, owners)


@bare
def _moved_need(distance: float, square: float) -> float:
    """A lower bound on a ball's squared radius, with a point at this squared distance added."""
    return (distance + square) ** 2 / (4 * distance) if distance > square else square


@bare
def _cost(need: float, distance: float, square: float, limit: float) -> float:
    """A guess at the work of refuting that a ball holds a point: it falls with the room left."""
    if need > limit:
        return 0.0
    if distance <= limit:
        return COVERED
    return CASE_COST + math.sqrt((limit - need) / (limit - square))


@bare
def give(branch: Branch, depth: int, ball: int) -> None:
    """Give the point at `depth` to the ball, and bring the candidates' costs up to date."""
    path, candidates, limit, n = branch.path, branch.candidates, branch.limit, branch.path.shape[1]
    size, old, count = branch.sizes[ball], branch.rows[ball], branch.counts[depth]
    members, fitting, scratch = branch.members[ball], branch.fitting, branch.scratch
    needs, costs, totals = branch.needs, branch.costs, branch.totals
    members[size] = branch.rows[ball] = depth
    branch.sizes[ball] = size + 1
    square, _ = enclose(path, members, size + 1, branch.center, branch.support, branch.work)
    branch.squares[depth], branch.counts[depth + 1] = square, count
    for j in range(count):
        costs[depth, j], needs[depth, j] = 0.0, math.inf
        totals[depth + 1, j] = totals[depth, j] - (costs[old, j] if size else 0.0)
    fits = 0
    for j in range(count):  # List the candidates that the ball could still take, without a branch.
        fitting[fits] = j
        fits += size == 0 or needs[old, j] <= limit

    # The rows of scratch: the coordinates, the need, and two squared distances.
    need, to_new, to_other = scratch[n], scratch[n + 1], scratch[n + 2]
    for k in range(fits):
        need[k] = needs[old, fitting[k]] if size else 0.0
        to_new[k] = 0.0
    for axis in range(n):
        branch.centers[depth, axis] = branch.center[0, axis]
        for k in range(fits):
            scratch[axis, k] = candidates[fitting[k], axis]
            to_new[k] += (scratch[axis, k] - path[depth, axis]) ** 2
    for member in range(size + 2):  # The ball's points, the new one among them, and its middle.
        source, row = (path, members[member]) if member <= size else (branch.centers, depth)
        for k in range(fits):
            to_other[k] = 0.0
        for axis in range(n):
            at = source[row, axis]
            for k in range(fits):
                to_other[k] += (scratch[axis, k] - at) ** 2
        if member <= size:
            side = squared_distance(path, depth, path, row)
            for k in range(fits):
                need[k] = max(need[k], about_triangle(to_new[k], to_other[k], side))
    for k in range(fits):
        j = fitting[k]
        needs[depth, j] = max(need[k], _moved_need(to_other[k], square))
        costs[depth, j] = _cost(needs[depth, j], to_other[k], square, limit)
        totals[depth + 1, j] += costs[depth, j]


@bare
def take_back(branch: Branch, ball: int) -> None:
    size = branch.sizes[ball] = branch.sizes[ball] - 1
    branch.rows[ball] = branch.members[ball, size - 1] if size else 0


@bare
def add_farthest_points(
    branch: Branch, depth: int, changed: int, boundary: Boundary, voronoi: Voronoi
) -> None:
    """Add the uncovered corners of the Voronoi cell of the ball `changed`; of all for -1."""
    kept, xy, order, mesh, links, found, owners = voronoi
    path, candidates, limit, members = branch.path, branch.candidates, branch.limit, branch.members
    balls, floor, distances = len(branch.sizes) - 1, math.sqrt(limit), branch.scratch[0]
    for ball in range(balls):
        for axis in range(2):
            xy[kept + ball, axis] = branch.centers[branch.rows[ball], axis]
    triangles = triangulate(xy, order, mesh, 0)
    table, boxes, slabs, edges, arcs = boundary
    count = voronoi_vertices(xy, mesh, triangles, floor, table, boxes, slabs, edges, found, owners)
    count = boundary_points(xy, mesh, triangles, floor, arcs, links, found, owners, count)
    for row in range(count):
        is_new, j = changed < 0, branch.counts[depth]
        for k in range(3):
            is_new |= owners[row, k] == kept + changed
        if not is_new or j == len(candidates):
            continue
        candidates[j, 0], candidates[j, 1] = found[row, 0], found[row, 1]
        branch.counts[depth] = j + 1
        total = 0.0
        for ball in range(balls):
            last = branch.rows[ball]
            square = branch.squares[last]
            distance = squared_distance(candidates, j, branch.centers, last)
            need = _moved_need(distance, square)
            for a in range(branch.sizes[ball] if need <= limit else 0):
                distances[a] = squared_distance(candidates, j, path, members[ball, a])
                for b in range(a):
                    side = squared_distance(path, members[ball, a], path, members[ball, b])
                    need = max(need, about_triangle(distances[a], distances[b], side))
            cost = _cost(need, distance, square, limit)
            branch.needs[last, j], branch.costs[last, j] = need, cost
            total += cost
        branch.totals[depth, j] = total


@bare
def choose(branch: Branch, depth: int, opened: int) -> int:
    """The candidate to branch on, or -1 if the balls cover them all.

    One that fits no ball is best: it closes the node, or must open a new ball.
    """
    totals, candidates, strategy = branch.totals[depth], branch.candidates, branch.strategy
    least = COVERED / 2
    for j in range(branch.counts[depth]):
        least = min(least, totals[j])
    is_free = least < CASE_COST / 2
    near = CASE_COST / 2 if is_free else min(least + strategy.outwards + 1e-9, COVERED / 2)
    best, highest = -1, -math.inf
    for j in range(branch.counts[depth]):
        if totals[j] >= near:
            continue
        if is_free and opened == len(branch.sizes) - 1:
            return j
        square = 0.0  # Of the distance from the pole, or else from the region's middle.
        for axis in range(candidates.shape[1]):
            square += (candidates[j, axis] - (strategy.pole[axis] if is_free else 0.0)) ** 2
        merit = strategy.outwards * math.sqrt(square) - totals[j]
        if is_free:
            apart = math.inf if opened else 0.0
            for row in branch.rows[:opened]:
                apart = min(apart, squared_distance(candidates, j, branch.centers, row))
            merit = math.sqrt(square) + strategy.spread * math.sqrt(apart)
        if merit > highest:
            best, highest = j, merit
    return best
