"""The candidates for the farthest point of a plane region: Voronoi vertices, crossings of cell
walls with the boundary, corners, and farthest points of curved stretches.

Each becomes a row of `found` (x, y, distance, three weights) and of `owners` (three centres).
"""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.constraints import Constraints
from covering.kernels.geometry.delaunay import FOLLOWING
from covering.kernels.jit import kernel

# A row of `arcs` is the parabola p + t a + t² b for 0 <= t <= 1, then these columns.
LENGTH, ENDING, IS_FIRST = 6, 7, 8
# The end of an arc is a candidate never, if the distance peaks there, or always.
LOOSE, SMOOTH, SHARP = 0, 1, 2


def new_links(centers: int) -> Ints:
    """Room for linked lists of neighbours: a head for each point, and three links a triangle."""
    return np.empty((7 * centers + 6, 2), np.int64)


@kernel
def voronoi_vertices(
    xy: Floats,
    mesh: Ints,
    triangles: int,
    floor: float,
    table: Constraints,
    boxes: Floats,
    slabs: Ints,
    edges: Floats,
    found: Floats,
    owners: Ints,
) -> int:
    """List the vertices in the region that are farther than `floor`, and return their number.

    `boxes` has (x, y, x, y, slabs per unit of height) for each piece, and slabs[piece] the ranges
    in `edges` of the outline's edges that meet each horizontal slab.
    """
    count, centers = 0, len(xy) - 3
    for t in range(triangles):
        a, b, c = mesh[t, 0], mesh[t, 1], mesh[t, 2]
        bx, by = xy[b, 0] - xy[a, 0], xy[b, 1] - xy[a, 1]
        cx, cy = xy[c, 0] - xy[a, 0], xy[c, 1] - xy[a, 1]
        bb, cc, inverse = (bx * bx + by * by) / 2, (cx * cx + cy * cy) / 2, 1 / (bx * cy - by * cx)
        ux, uy = (cy * bb - by * cc) * inverse, (bx * cc - cx * bb) * inverse
        if a >= centers or b >= centers or c >= centers or ux * ux + uy * uy < floor * floor:
            continue
        x, y, is_inside = xy[a, 0] + ux, xy[a, 1] + uy, False
        for piece in range(len(boxes)):
            bottom, density = boxes[piece, 1], boxes[piece, 4]
            if not (boxes[piece, 0] < x < boxes[piece, 2] and bottom < y < boxes[piece, 3]):
                continue
            slab = int((y - bottom) * density)
            is_inside = density == 0  # No outline. Otherwise each edge to the right flips this.
            for e in range(slabs[piece, slab], slabs[piece, slab + 1]):
                x0, y0, x1, y1 = edges[e, 0] - x, edges[e, 1] - y, edges[e, 2] - x, edges[e, 3] - y
                is_inside ^= (y0 > 0) != (y1 > 0) and (x0 * y1 > x1 * y0) == (y1 > 0)
            u = (x - table.frames[piece, 0]) * table.frames[piece, 2]
            v = (y - table.frames[piece, 1]) * table.frames[piece, 2]
            for k in range(table.first_constraint[piece], table.first_constraint[piece + 1]):
                total = 0.0
                for term in range(table.first_term[3 * k], table.first_term[3 * k + 1]):
                    value = table.coefficients[term, 0]
                    for factor in range(table.factors[term, 0]):
                        value *= v if table.factors[term, factor + 1] else u
                    total += value
                is_inside &= total > 0 and not table.is_equality[k]
            if is_inside:
                break
        if is_inside:
            second, third = (ux * cy - uy * cx) * inverse, (bx * uy - by * ux) * inverse
            found[count, 0], found[count, 1], found[count, 2] = x, y, math.sqrt(ux * ux + uy * uy)
            found[count, 3], found[count, 4], found[count, 5] = 1 - second - third, second, third
            owners[count, 0], owners[count, 1], owners[count, 2] = a, b, c
            count += 1
    return count


@kernel
def boundary_points(
    xy: Floats,
    mesh: Ints,
    triangles: int,
    floor: float,
    arcs: Floats,
    links: Ints,
    found: Floats,
    owners: Ints,
    count: int,
) -> int:
    """Walk the boundary from cell to cell, and append to the `count` rows. Returns the new count,
    which is len(found) if they ran out. `links` comes from `new_links`."""
    centers, owner, clear = len(xy) - 3, 0, 0.0
    for i in range(centers + 3):
        links[i, 0] = -1
    for row in range(triangles):
        for k in range(3):
            i, j, link = mesh[row, k], mesh[row, FOLLOWING[k]], centers + 3 + 3 * row + k
            if j < centers:
                links[link, 0], links[link, 1], links[i, 0] = links[i, 0], j, link

    for arc in range(len(arcs)):
        clear = -1.0 if arcs[arc, IS_FIRST] else clear - arcs[arc, LENGTH]
        if clear > 0:  # Too short to reach a wall or the floor.
            continue
        x, y, ax, ay = arcs[arc, 0], arcs[arc, 1], arcs[arc, 2], arcs[arc, 3]
        bx, by, left = arcs[arc, 4], arcs[arc, 5], 1.0
        is_lost = arcs[arc, IS_FIRST] > 0  # A new chain may begin in any cell.
        for _ in range(3 * centers + 3):
            dx, dy = x - xy[owner, 0], y - xy[owner, 1]
            step, other, link, clear = left, -1, links[owner, 0], math.inf
            while link >= 0:
                j, link = links[link, 1], links[link, 0]
                nx, ny = xy[j, 0] - xy[owner, 0], xy[j, 1] - xy[owner, 1]
                # The way past the wall is c0 + c1 t + c2 t².
                c0 = nx * (dx - nx / 2) + ny * (dy - ny / 2)
                c1, c2, gap = nx * ax + ny * ay, nx * bx + ny * by, abs(nx) + abs(ny)
                if c0 > 1e-14 * gap and is_lost:
                    step, other = -1.0, j
                    break
                c0 = min(c0, 0.0)
                clear = min(clear, -c0 / gap)
                if c0 + max(c1, 0.0) + max(c2, 0.0) > 0 and c1 * c1 >= 4 * c2 * c0:
                    root = math.sqrt(c1 * c1 - 4 * c2 * c0)
                    reach = -2 * c0 / (c1 + root) if c1 > 0 else (root - c1) / (2 * c2)
                    if 0 <= reach < step:
                        step, other = reach, j
            if step < 0:
                owner = other
                continue
            is_lost = False
            clear = min(clear, floor - math.sqrt(dx * dx + dy * dy)) - arcs[arc, LENGTH] * left

            for is_end in range(2):  # First a peak on the way, then the point where it stops.
                low, high, t = 0.0, step, step
                for halving in range(30):
                    ex, ey = dx + t * (ax + t * bx), dy + t * (ay + t * by)
                    tx, ty = ax + 2 * t * bx, ay + 2 * t * by
                    rise = ex * tx + ey * ty
                    is_peak = halving > 0 or (rise < 0 < dx * ax + dy * ay)
                    if is_end or not is_peak:
                        break
                    low, high = (t, high) if rise > 0 else (low, t)
                    t = (low + high) / 2
                share = 0.0
                if is_end and other >= 0:
                    slant = (xy[other, 0] - xy[owner, 0]) * tx + (xy[other, 1] - xy[owner, 1]) * ty
                    is_peak, share = slant > 0, rise / slant
                elif is_end:
                    is_peak = arcs[arc, ENDING] == SHARP
                    if arcs[arc, ENDING] == SMOOTH:
                        is_peak = rise >= 0 >= ex * arcs[arc + 1, 2] + ey * arcs[arc + 1, 3]
                if is_peak and ex * ex + ey * ey >= floor * floor and count < len(found):
                    found[count, 0], found[count, 1] = xy[owner, 0] + ex, xy[owner, 1] + ey
                    found[count, 2], found[count, 3] = math.sqrt(ex * ex + ey * ey), 1 - share
                    found[count, 4], found[count, 5] = share, 0.0
                    owners[count, 0] = owners[count, 2] = owner
                    owners[count, 1] = other if share else owner
                    count += 1
            if other < 0:
                break
            x, y = x + step * (ax + step * bx), y + step * (ay + step * by)
            ax, ay = ax + 2 * step * bx, ay + 2 * step * by
            left, owner = left - step, other
    return count
