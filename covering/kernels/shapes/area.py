"""The area of a polygon that polygonal copies leave uncovered, and its slopes.

Both come from the *free* stretches of the edges: those in the region and in no other copy. Along a
ring, the number of things that hide it changes by one at each crossing with another edge.
"""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare, inline, kernel
from covering.kernels.shapes.depth import COS, GROWS, SCALE, SIN
from covering.kernels.shapes.summits import Edges

FEW_SIDES = 5
"""With more, it pays to pick out the edges that come near the other copy."""
_X, _Y, _DX, _DY, _BEGINS_RING = range(5)
_NEXT, _CHANGE = range(2)


class Polygons(NamedTuple):
    """The region and the shape, and room to work in. The region's edges follow the copies'."""

    region: Edges
    sides: Floats
    """The shape's edges, as `Edges.ends`. They lie within 1 of its centre."""
    core: float
    """They lie no nearer to it than this."""
    ring_starts: Ints
    """The sides that begin a ring, and then the region's edges that do."""
    shape_rings: int
    lines: Floats
    """For each edge its start, its direction and whether it begins a ring."""
    hidden: Ints
    """For each edge that begins a ring, how many things hide its start."""
    first_crossing: Ints
    places: Floats
    """For each crossing, its share of the way along its edge."""
    links: Ints
    """For each crossing, the next on its edge, and by how much it changes what hides the edge."""
    chosen: Ints


@inline
def _winding(lines: Floats, first: int, last: int, x: float, y: float) -> int:
    winding = 0
    for edge in range(first, last):
        ax, ay, dy = lines[edge, _X] - x, lines[edge, _Y] - y, lines[edge, _DY]
        is_left = ax * dy - ay * lines[edge, _DX] > 0
        rises = int(ay + dy > 0) - int(ay > 0)  # Through the ray to the right of the point
        winding += rises * int(is_left == (rises > 0))
    return winding


@inline
def _insert(
    first: Ints, places: Floats, links: Ints, crossing: int, edge: int, place: float, change: int
) -> None:
    before, after = -1, first[edge]
    while after >= 0 and places[after] < place:
        before, after = after, links[after, _NEXT]
    places[crossing], links[crossing, _NEXT], links[crossing, _CHANGE] = place, after, change
    if before < 0:
        first[edge] = crossing
    else:
        links[before, _NEXT] = crossing


@inline
def _choose(
    lines: Floats, first: int, last: int, x: float, y: float, near: float, far: float, chosen: Ints
) -> int:
    """List the edges that may meet the ring between two circles about a point."""
    count = 0
    for edge in range(first, last):
        half_x, half_y = lines[edge, _DX] / 2, lines[edge, _DY] / 2
        square = (lines[edge, _X] + half_x - x) ** 2 + (lines[edge, _Y] + half_y - y) ** 2
        half = abs(half_x) + abs(half_y)
        chosen[count] = edge
        count += (square < (far + half) ** 2) & (square >= max(near - half, 0.0) ** 2)
    return count


@inline
def _cross(
    lines: Floats,
    first: Ints,
    places: Floats,
    links: Ints,
    count: int,
    a: int,
    b: int,
    hides: int,
) -> int:
    """Record it if two edges cross. `hides` is -1 if b is the region's, whose outside hides a."""
    ax, ay, bx, by = lines[a, _DX], lines[a, _DY], lines[b, _DX], lines[b, _DY]
    x, y = lines[b, _X] - lines[a, _X], lines[b, _Y] - lines[a, _Y]
    turn, on_a, on_b = ax * by - ay * bx, x * by - y * bx, x * ay - y * ax
    if (on_a * (turn - on_a) > 0) & (on_b * (turn - on_b) > 0):
        if count + 2 <= len(places):
            leaves = 1 if turn > 0 else -1  # Whether a leaves the inside of b's polygon.
            _insert(first, places, links, count, a, on_a / turn, -leaves * hides)
            _insert(first, places, links, count + 1, b, on_b / turn, leaves)
        return count + 2
    return count


@bare
def _place(polygons: Polygons, placed: Floats) -> None:
    sides, lines, hidden = polygons.sides, polygons.lines, polygons.hidden
    for copy in range(len(placed)):
        cos, sin = placed[copy, COS] * placed[copy, SCALE], placed[copy, SIN] * placed[copy, SCALE]
        for side in range(len(sides)):
            edge, x, y = copy * len(sides) + side, sides[side, 0], sides[side, 1]
            dx, dy = sides[side, 2] - x, sides[side, 3] - y
            lines[edge, _X] = placed[copy, 0] + cos * x - sin * y
            lines[edge, _Y] = placed[copy, 1] + sin * x + cos * y
            lines[edge, _DX], lines[edge, _DY] = cos * dx - sin * dy, sin * dx + cos * dy
            hidden[edge] = 1  # Until it is found in the region.
    hidden[len(placed) * len(sides) :] = 0
    polygons.first_crossing[:] = -1


@bare
def _cross_copies(polygons: Polygons, placed: Floats) -> int:
    lines, hidden, first = polygons.lines, polygons.hidden, polygons.first_crossing
    places, links, starts = polygons.places, polygons.links, polygons.ring_starts
    k, core, count = len(polygons.sides), polygons.core, 0
    mine, theirs = polygons.chosen[0], polygons.chosen[1]
    for i in range(len(placed)):
        x, y, size = placed[i, 0], placed[i, 1], placed[i, SCALE]
        for j in range(i):
            other_x, other_y, other = placed[j, 0], placed[j, 1], placed[j, SCALE]
            if (x - other_x) ** 2 + (y - other_y) ** 2 > (size + other) ** 2:
                continue
            for ring in range(polygons.shape_rings):
                a, b = i * k + starts[ring], j * k + starts[ring]
                if (lines[a, _X] - other_x) ** 2 + (lines[a, _Y] - other_y) ** 2 < other**2:
                    hidden[a] += _winding(lines, j * k, j * k + k, lines[a, _X], lines[a, _Y])
                if (lines[b, _X] - x) ** 2 + (lines[b, _Y] - y) ** 2 < size**2:
                    hidden[b] += _winding(lines, i * k, i * k + k, lines[b, _X], lines[b, _Y])
            if k <= FEW_SIDES:
                for a in range(i * k, i * k + k):
                    for b in range(j * k, j * k + k):
                        count = _cross(lines, first, places, links, count, a, b, 1)
                continue
            own = _choose(lines, i * k, i * k + k, other_x, other_y, core * other, other, mine)
            others = _choose(lines, j * k, j * k + k, x, y, core * size, size, theirs)
            for a in range(own):
                for b in range(others):
                    count = _cross(lines, first, places, links, count, mine[a], theirs[b], 1)
    return count


@bare
def _cross_region(polygons: Polygons, placed: Floats, count: int) -> int:
    lines, hidden, first = polygons.lines, polygons.hidden, polygons.first_crossing
    places, links, starts = polygons.places, polygons.links, polygons.ring_starts
    circles, first_edge = polygons.region.circles, polygons.region.first_edge
    k, core, chosen = len(polygons.sides), polygons.core, polygons.chosen[0]
    offset = len(placed) * k
    for i in range(len(placed)):
        x, y, size = placed[i, 0], placed[i, 1], placed[i, SCALE]
        for run in range(len(circles)):
            begin, end = offset + first_edge[run], offset + first_edge[run + 1]
            run_x, run_y, radius = circles[run, 0], circles[run, 1], circles[run, 2]
            for ring in range(polygons.shape_rings):
                a = i * k + starts[ring]
                if abs(lines[a, _Y] - run_y) <= radius and lines[a, _X] <= run_x + radius:
                    hidden[a] -= _winding(lines, begin, end, lines[a, _X], lines[a, _Y])
            if (x - run_x) ** 2 + (y - run_y) ** 2 < (size + radius) ** 2:
                for b in range(_choose(lines, begin, end, x, y, core * size, size, chosen)):
                    for a in range(i * k, i * k + k):
                        count = _cross(lines, first, places, links, count, a, chosen[b], -1)
        for ring in range(polygons.shape_rings, len(starts)):
            b = offset + starts[ring]
            if (lines[b, _X] - x) ** 2 + (lines[b, _Y] - y) ** 2 < size**2:
                hidden[b] += _winding(lines, i * k, i * k + k, lines[b, _X], lines[b, _Y])
    return count


@bare
def uncovered_area(
    polygons: Polygons, placed: Floats, slopes: Floats, corners: Floats
) -> tuple[float, int]:
    """The area, and how many `corners` it has filled with the starts of free stretches.

    `slopes` gets a row for each copy: in its centre, its angle and its scale's logarithm. The area
    is infinite if there are too many crossings, or if rounding has hidden one.
    """
    _place(polygons, placed)
    if _cross_region(polygons, placed, _cross_copies(polygons, placed)) > len(polygons.places):
        return math.inf, 0
    lines, places, links = polygons.lines, polygons.places, polygons.links
    first, hidden_at_start, k = polygons.first_crossing, polygons.hidden, len(polygons.sides)
    slopes[:] = 0.0
    area, found, hidden, expected = 0.0, 0, 0, 0
    for edge in range(len(lines)):
        if lines[edge, _BEGINS_RING]:
            if hidden != expected:
                return math.inf, 0
            hidden = expected = hidden_at_start[edge]
        place, crossing = 0.0, first[edge]
        while True:
            end = 1.0 if crossing < 0 else places[crossing]
            if hidden < 0 and end > place:
                return math.inf, 0
            if not hidden:
                x = lines[edge, _X] + place * lines[edge, _DX]
                y = lines[edge, _Y] + place * lines[edge, _DY]
                dx, dy = (end - place) * lines[edge, _DX], (end - place) * lines[edge, _DY]
                if found < len(corners):
                    corners[found, 0], corners[found, 1] = x, y
                    found += 1
                copy = edge // k
                if copy >= len(placed):
                    area += (x * dy - y * dx) / 2
                else:
                    area -= (x * dy - y * dx) / 2
                    x, y = x + dx / 2 - placed[copy, 0], y + dy / 2 - placed[copy, 1]
                    slopes[copy, 0] -= dy
                    slopes[copy, 1] += dx
                    slopes[copy, 2] += x * dx + y * dy
                    slopes[copy, 3] -= (x * dy - y * dx) * placed[copy, GROWS]
            if crossing < 0:
                break
            place, hidden = end, hidden + links[crossing, _CHANGE]
            crossing = links[crossing, _NEXT]
    return (area if hidden == expected and area > -1e-12 else math.inf), found


@kernel
def hole_corners(polygons: Polygons, placed: Floats, corners: Floats) -> int:
    """Fill `corners` with those of the uncovered parts, and count them."""
    return uncovered_area(polygons, placed, np.empty((len(placed), 4)), corners)[1]
