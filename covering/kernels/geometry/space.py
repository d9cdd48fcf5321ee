"""The candidates for the farthest point of a region in space that three or four centres hold:
Voronoi vertices inside it, and the points where Voronoi edges pierce its surfaces.

Each becomes a row of `found` (x, y, z, distance, four weights) and of `owners` (four centres).
"""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.constraints import Constraints, linearize, polynomial_sum
from covering.kernels.geometry.roots import horner, restrict, sign_changes
from covering.kernels.jit import inner, kernel

Vector = tuple[float, float, float]


@inner
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def _mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel
def list_neighbors(centers: Floats, gap: float, neighbors: Ints, counts: Ints) -> None:
    """For each centre, those within `gap` in order, itself first. The farthest centre follows
    them and ends the row, as `ascent.climb` expects."""
    squares = np.empty(len(centers))
    for i in range(len(centers)):
        for j in range(len(centers)):
            x, y = centers[j, 0] - centers[i, 0], centers[j, 1] - centers[i, 1]
            squares[j] = x * x + y * y + (centers[j, 2] - centers[i, 2]) ** 2
        squares[i] = -1.0  # So that it comes first.
        count, farthest, largest = 0, i, 0.0
        for j in range(len(centers)):
            if squares[j] > largest:
                farthest, largest = j, squares[j]
            if squares[j] < gap * gap:
                place, count = count, count + 1
                while place and squares[neighbors[i, place - 1]] > squares[j]:
                    neighbors[i, place], place = neighbors[i, place - 1], place - 1
                neighbors[i, place] = j
        counts[i], neighbors[i, -1] = count, farthest
        if count < len(centers):
            neighbors[i, count] = farthest


@kernel
def voronoi_edges(
    centers: Floats,
    neighbors: Ints,
    counts: Ints,
    floor: float,
    reach: float,
    edges: Floats,
    holders: Ints,
) -> int:
    """List the parts of the Voronoi edges that are within `reach` of their three centres, unless
    they are all within `floor`. Returns their number, which is len(edges) if the rows ran out.

    A row of `edges` has the centres' circumcentre less the first centre, the unit direction, and
    the range along it. A row of `holders` has the three centres, and the one that ends the edge
    at each side. That is -1 unless it has the highest index, so that a vertex is listed once.
    """
    count, walls = 0, np.empty((len(centers), 4))
    for i in range(len(centers)):
        for k in range(1, counts[i]):
            for axis in range(3):
                walls[k, axis] = centers[neighbors[i, k], axis] - centers[i, axis]
            walls[k, 3] = (walls[k, 0] ** 2 + walls[k, 1] ** 2 + walls[k, 2] ** 2) / 2
        for second in range(1, counts[i]):
            if neighbors[i, second] < i:
                continue
            a = walls[second, 0], walls[second, 1], walls[second, 2]
            for third in range(second + 1, counts[i]):
                if neighbors[i, third] < i:
                    continue
                b = walls[third, 0], walls[third, 1], walls[third, 2]
                t = _cross(a, b)
                p = _cross(_mix(walls[second, 3], b, -walls[third, 3], a), t)
                size = _dot(t, t)
                if _dot(p, p) >= (reach * size) ** 2:
                    continue
                p, t = _mix(1 / size, p, 0.0, p), _mix(1 / math.sqrt(size), t, 0.0, t)
                high = math.sqrt(reach * reach - _dot(p, p))
                low, lower, upper = -high, -1, -1
                for k in range(1, counts[i]):
                    c = walls[k, 0], walls[k, 1], walls[k, 2]
                    # The slack keeps every edge of a tie, where rounding could lose them all.
                    slope, room = _dot(c, t), walls[k, 3] * (1 + 1e-13) - _dot(c, p)
                    if (slope * high <= room and slope * low <= room) or k in (second, third):
                        continue
                    if slope > 0:
                        high, upper = room / slope, neighbors[i, k]
                    else:
                        low, lower = room / slope if slope else math.inf, neighbors[i, k]
                    if low > high:
                        break
                if not low <= high or _dot(p, p) + max(-low, high) ** 2 < floor * floor:
                    continue
                if count == len(edges):
                    return count
                for axis in range(3):
                    edges[count, axis], edges[count, 3 + axis] = p[axis], t[axis]
                j, k = neighbors[i, second], neighbors[i, third]
                edges[count, 6], edges[count, 7] = low, high
                holders[count, 0], holders[count, 1], holders[count, 2] = i, j, k
                holders[count, 3] = lower if lower > max(j, k) else -1
                holders[count, 4] = upper if upper > max(j, k) else -1
                count += 1
    return count


@kernel
def edge_points(
    table: Constraints,
    centers: Floats,
    edges: Floats,
    holders: Ints,
    floor: float,
    found: Floats,
    owners: Ints,
) -> int:
    """List the edges' ends in the region and their crossings with its surfaces, if farther than
    `floor`. Returns their number, which is len(found) if the rows ran out."""
    firsts, is_equality, first_term, factors, coefficients, frames = table
    count, size, line, x = 0, factors.shape[1], np.empty((2, 3)), np.empty(3)
    along = np.empty((len(is_equality) + 1, size))
    derivatives, roots = np.empty((size, size)), np.empty(size + 2)
    for edge in range(len(edges)):
        i, j, k = holders[edge, 0], holders[edge, 1], holders[edge, 2]
        p = edges[edge, 0], edges[edge, 1], edges[edge, 2]
        t = edges[edge, 3], edges[edge, 4], edges[edge, 5]
        middle, half = (edges[edge, 6] + edges[edge, 7]) / 2, (edges[edge, 7] - edges[edge, 6]) / 2
        own = centers[i, 0], centers[i, 1], centers[i, 2]
        for piece in range(len(frames)):
            for axis in range(3):
                at = own[axis] + p[axis] + middle * t[axis] - frames[piece, axis]
                line[0, axis] = at * frames[piece, 3]
                line[1, axis] = half * t[axis] * frames[piece, 3]
            first, last = firsts[piece], firsts[piece + 1]
            for g in range(first, last):
                start, stop = first_term[4 * g], first_term[4 * g + 1]
                restrict(factors, coefficients, start, stop, line, along, g)
            for g in range(first, last + 1):  # The last turn is for the edge's own two ends.
                roots[0], roots[1] = -1.0, 1.0
                for root in range(sign_changes(along, g, derivatives, roots) if g < last else 2):
                    s = middle + half * roots[root]
                    fourth = i if g < last else holders[edge, 3 + root]
                    counts = fourth >= 0 and _dot(p, p) + s * s >= floor * floor
                    for h in range(first, last if counts else first):
                        holds = not is_equality[h] and horner(along, h, roots[root]) > -1e-14
                        counts &= holds or h == g
                    if not counts:
                        continue
                    if count == len(found):
                        return count
                    offset = _mix(1.0, p, s, t)
                    for axis in range(3):
                        found[count, axis] = x[axis] = own[axis] + offset[axis]
                    for axis in range(3):  # What holds the point: the normal, or the fourth centre.
                        found[count, 4 + axis] = (
                            polynomial_sum(table, piece, 4 * g + 1 + axis, x, 0.0)
                            if g < last
                            else centers[fourth, axis] - own[axis]
                        )
                    push = found[count, 4], found[count, 5], found[count, 6]
                    share = s / (_dot(push, t) + 1e-300)
                    rest = _mix(1.0, offset, -share, push)
                    a = centers[j, 0] - own[0], centers[j, 1] - own[1], centers[j, 2] - own[2]
                    b = centers[k, 0] - own[0], centers[k, 1] - own[1], centers[k, 2] - own[2]
                    area = _dot(_cross(a, b), t)
                    wj, wk = _dot(_cross(rest, b), t) / area, _dot(_cross(a, rest), t) / area
                    share = share if g == last else 0.0  # A surface is no owner, and has no weight.
                    found[count, 3] = math.sqrt(_dot(offset, offset))
                    found[count, 4] = 1 - wj - wk - share
                    found[count, 5], found[count, 6], found[count, 7] = wj, wk, share
                    owners[count, 0], owners[count, 1] = i, j
                    owners[count, 2], owners[count, 3] = k, fourth
                    count += 1
    return count


@kernel
def sharpness(table: Constraints, pieces: Ints, points: Floats) -> Floats:
    """An estimate of the boundary's largest curvature at each of these points of it. It is NaN
    at a singular point, and at least 1 / (5 d) at the distance d from an edge or a curve."""
    result, x = np.full(len(points), np.nan), np.empty(3)
    rows = np.empty((2 * len(table.is_equality) + 1, 4))
    moved = np.empty_like(rows)
    for k in range(len(points)):
        count, own = linearize(table, pieces[k], points[k], rows), 0
        for row in range(count):
            own = row if abs(rows[row, 3]) < abs(rows[own, 3]) else own
        if count <= 0 or abs(rows[own, 3]) > 1e-7:
            continue
        normal, result[k] = (rows[own, 0], rows[own, 1], rows[own, 2]), 0.0
        for row in range(count):
            if abs(_dot(normal, (rows[row, 0], rows[row, 1], rows[row, 2]))) < 1 - 1e-9:
                result[k] = max(result[k], 0.2 / abs(rows[row, 3]))
        for turn in range(5):  # Three steps along the surface, and one to each side of it.
            for axis in range(3):
                along = (1.0 if axis == turn else 0.0) - normal[turn % 3] * normal[axis]
                step = 1e-5 * along if turn < 3 else 1e-6 * (2 * turn - 7) * normal[axis]
                x[axis] = points[k, axis] + step
            is_regular = linearize(table, pieces[k], x, moved) == count
            change = _mix(1.0, (moved[own, 0], moved[own, 1], moved[own, 2]), -1.0, normal)
            if not is_regular or _dot(change, change) > 1:
                result[k] = np.nan
                break
            result[k] = max(result[k], 1e5 * math.sqrt(_dot(change, change)))
    return result
