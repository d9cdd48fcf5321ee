"""A Delaunay triangulation of the plane that follows its points as they move."""

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare, kernel

# A row of `mesh` is a triangle's three corners, then these columns. ACROSS + k is the triangle
# opposite corner k. The column STACK lists the triangles whose edges are still to be checked.
ACROSS, STACK, STACKED, COLUMNS = 3, 6, 7, 8
FOLLOWING = (1, 2, 0, 1)
"""The corner after corner k, without a division."""


def new_mesh(points: int) -> Ints:
    return np.zeros((2 * points + 3, COLUMNS), np.int64)


def enclosed(points: Floats) -> Floats:
    """Points in unit coordinates, and three more whose triangle holds them with room to move."""
    corners = np.array([[np.cos(angle), np.sin(angle)] for angle in (0.3, 2.4, 4.5)])
    return np.vstack([points, corners * (16 + 8 * np.abs(points).max())])


def neighbor_graph(points: Floats) -> tuple[Ints, Ints]:
    """Where each point's Delaunay neighbours begin in the list of them all, and that list."""
    size, order = len(points), insertion_order(points)
    order = np.append(0, order[order > 0])  # The first point is never left out.
    mesh = new_mesh(size)
    corners = mesh[: triangulate(enclosed(points), order, mesh, 0), :3]
    tails, heads = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    is_real = np.maximum(tails, heads) < size
    tails, heads = tails[is_real], heads[is_real]
    return np.append(0, np.cumsum(np.bincount(tails, minlength=size))), heads[np.argsort(tails)]


def insertion_order(points: Floats) -> Ints:
    """A biased randomised insertion order: ever larger random subsets, each along a snake.

    The randomness keeps the flips few, and the snake keeps the walks between points short.
    """
    if len(points) < 200:
        return np.arange(len(points))
    levels = np.random.default_rng(0).geometric(0.85, len(points))
    ranks = np.argsort(np.argsort(points[:, 1])) / len(points)
    rows = (ranks * np.sqrt(len(points) * 0.15**levels * 3)).astype(np.int64)
    return np.lexsort((np.where(rows % 2, points[:, 0], -points[:, 0]), rows, -levels))


@bare
def _turn(xy: Floats, a: int, b: int, c: int) -> float:
    """Twice the signed area, or 0 where rounding hides its sign."""
    left = (xy[a, 0] - xy[c, 0]) * (xy[b, 1] - xy[c, 1])
    right = (xy[a, 1] - xy[c, 1]) * (xy[b, 0] - xy[c, 0])
    return left - right if abs(left - right) > 1e-15 * abs(left) else 0.0


@bare
def _write(mesh: Ints, t: int, a: int, b: int, c: int, outer: int, second: int, third: int) -> None:
    """Make t the triangle abc, and link it both ways to `outer`, which lies across bc."""
    mesh[t, 0], mesh[t, 1], mesh[t, 2] = a, b, c
    mesh[t, ACROSS], mesh[t, ACROSS + 1], mesh[t, ACROSS + 2] = outer, second, third
    _link(mesh, outer, b, t)


@bare
def _link(mesh: Ints, outer: int, head: int, t: int) -> None:
    """Put t across that edge of `outer` which ends at the point `head`."""
    if outer >= 0:
        k = 1 if mesh[outer, 0] == head else 2 if mesh[outer, 1] == head else 0
        mesh[outer, ACROSS + k] = t


@kernel
def triangulate(xy: Floats, order: Ints, mesh: Ints, count: int) -> int:
    """Triangulate the points, of which the last three enclose the rest. Returns the new `count`.

    The `count` triangles of the last call are mended by flips if none has turned over. Otherwise
    the points are inserted in `order`, and one that coincides with an earlier one is left out.
    """
    points = len(xy) - 3
    is_valid = count == 2 * points + 1
    for t in range(count):
        is_valid &= _turn(xy, mesh[t, 0], mesh[t, 1], mesh[t, 2]) > 0
        mesh[t, STACK], mesh[t, STACKED] = t, 1
    inserted, top, t = points, count, 0
    if not is_valid:
        inserted, top, count = 0, 0, 1
        for k in range(3):
            mesh[0, k], mesh[0, ACROSS + k], mesh[0, STACKED] = points + k, -1, 0
    while True:
        while top:
            top -= 1
            t = mesh[top, STACK]
            mesh[t, STACKED] = 0
            for k in range(3):
                u = mesh[t, ACROSS + k]
                if u < 0 or mesh[u, STACKED]:
                    continue
                j = 0 if mesh[u, ACROSS] == t else 1 if mesh[u, ACROSS + 1] == t else 2
                a, b, c = mesh[t, k], mesh[t, FOLLOWING[k]], mesh[t, FOLLOWING[k + 1]]
                d = mesh[u, j]
                ax, ay = xy[a, 0] - xy[d, 0], xy[a, 1] - xy[d, 1]
                bx, by = xy[b, 0] - xy[d, 0], xy[b, 1] - xy[d, 1]
                cx, cy = xy[c, 0] - xy[d, 0], xy[c, 1] - xy[d, 1]
                aa, bb, cc = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
                depth = aa * (bx * cy - by * cx) + bb * (cx * ay - cy * ax)
                depth += cc * (ax * by - ay * bx)
                if depth <= 0 or depth * depth <= 1e-29 * aa * bb * cc * (aa + bb + cc):
                    continue
                ca, ab = mesh[t, ACROSS + FOLLOWING[k]], mesh[t, ACROSS + FOLLOWING[k + 1]]
                bd, dc = mesh[u, ACROSS + FOLLOWING[j]], mesh[u, ACROSS + FOLLOWING[j + 1]]
                _write(mesh, t, a, b, d, bd, u, ab)
                _write(mesh, u, d, c, a, ca, t, dc)
                _link(mesh, dc, d, u)
                mesh[top, STACK], mesh[top + 1, STACK] = t, u
                top += 2
                mesh[t, STACKED] = mesh[u, STACKED] = 1
                break
        if inserted == points:
            return count

        p = order[inserted]
        inserted += 1
        for _ in range(count):  # Walk to the triangle that holds p.
            before = t
            for k in range(3):
                if _turn(xy, mesh[t, FOLLOWING[k]], mesh[t, FOLLOWING[k + 1]], p) < 0:
                    t = max(mesh[t, ACROSS + k], 0)
                    break
            if t == before:
                break
        is_new = True
        for k in range(3):
            is_new &= abs(xy[mesh[t, k], 0] - xy[p, 0]) + abs(xy[mesh[t, k], 1] - xy[p, 1]) > 1e-12
        if is_new:
            a, b, c = mesh[t, 0], mesh[t, 1], mesh[t, 2]
            u, v = count, count + 1
            bc, ca, ab = mesh[t, ACROSS], mesh[t, ACROSS + 1], mesh[t, ACROSS + 2]
            _write(mesh, t, p, b, c, bc, u, v)
            _write(mesh, u, p, c, a, ca, v, t)
            _write(mesh, v, p, a, b, ab, t, u)
            mesh[0, STACK], mesh[1, STACK], mesh[2, STACK] = t, u, v
            mesh[t, STACKED] = mesh[u, STACKED] = mesh[v, STACKED] = 1
            top, count = 3, count + 2
