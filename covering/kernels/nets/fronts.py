"""The triangulation on a path of the search: its open fronts, their cases, and its images."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Ints
from covering.kernels.jit import bare

NONE = -1


class Fronts(NamedTuple):
    """Edges have a direction, and their triangle lies on their left."""

    following: Ints
    """For an open edge, the next vertex on its front."""
    apex: Ints
    """For an edge that has its triangle, the third vertex."""
    cycle: Ints
    """Room for one front."""
    image: Ints
    source: Ints
    """Room for a map of the vertices, and for its inverse."""


def new_fronts(vertices: int) -> Fronts:
    tables, rows = (
        np.zeros((2, vertices, vertices), np.int16),
        np.zeros((3, vertices + 1), np.int64),
    )
    return Fronts(tables[0], tables[1], rows[0], rows[1], rows[2])


@bare
def open_first(fronts: Fronts, first: int, count: int) -> None:
    """No triangles, and one front of so many vertices from `first` on."""
    for u in range(len(fronts.apex)):
        for v in range(len(fronts.apex)):
            fronts.following[u, v] = fronts.apex[u, v] = NONE
    for k in range(count):
        fronts.cycle[k] = first + k
    _link(fronts, 0, count)


@bare
def _link(fronts: Fronts, first: int, end: int) -> None:
    """Make a front of this part of `cycle`, unless it is a mere edge."""
    cycle, count = fronts.cycle, end - first
    for k in range(count if count > 2 else 0):
        u, v = cycle[first + k], cycle[first + (k + 1) % count]
        fronts.following[u, v] = cycle[first + (k + 2) % count]


@bare
def trace(fronts: Fronts, u: int, v: int) -> int:
    """Put the front of an edge in `cycle`, from v round to u. Returns its length."""
    cycle, count, before = fronts.cycle, 1, u
    cycle[0] = v
    while cycle[count - 1] != u:
        cycle[count] = fronts.following[before, cycle[count - 1]]
        before = cycle[count - 1]
        count += 1
    return count


@bare
def add_triangle(fronts: Fronts, u: int, v: int, w: int) -> None:
    count, at = trace(fronts, u, v), 1
    while at < count and fronts.cycle[at] != w:
        at += 1
    if at == count:
        fronts.cycle[count] = w
        _link(fronts, 0, count + 1)
    else:
        _link(fronts, 0, at + 1)
        _link(fronts, at, count)
    for a, b, c in ((u, v, w), (v, w, u), (w, u, v)):
        fronts.following[a, b], fronts.apex[a, b] = NONE, c


@bare
def is_case(fronts: Fronts, sides: int, count: int, at: int) -> bool:
    """Whether the vertex at this place of the traced front can be its edge's apex."""
    v, w, u = fronts.cycle[0], fronts.cycle[at], fronts.cycle[count - 1]
    if max(u, v, w) < sides:
        return False
    for end, is_neighbour in ((v, at == 1), (u, at == count - 2)):
        is_joined = max(fronts.apex[end, w], fronts.apex[w, end]) != NONE
        is_joined |= max(fronts.following[end, w], fronts.following[w, end]) != NONE
        if not is_neighbour and (is_joined or max(end, w) < sides):
            return False
    return True


@bare
def image_leaves_path(
    fronts: Fronts, sides: int, path: Ints, shift: int, sign: int
) -> tuple[int, int]:
    """Where the net, with its side shift + sign · s called s, first takes another case than the
    path of triangles: that place and that vertex. NONE if it does not, so far as it is grown."""
    image, source, known = fronts.image, fronts.source, sides
    for vertex in range(len(source)):
        source[vertex] = NONE
    for side in range(sides):
        image[side] = (shift + sign * side) % sides
        source[image[side]] = side
    for place in range(len(path)):
        u, v = image[path[place, 0]], image[path[place, 1]]
        apex = fronts.apex[u, v] if sign > 0 else fronts.apex[v, u]
        if apex == NONE:
            break
        if source[apex] == NONE:
            image[known], source[apex] = apex, known
            known += 1
        if source[apex] != path[place, 2]:
            return place, source[apex]
    return NONE, NONE
