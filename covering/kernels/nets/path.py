"""Build the node at the end of the search's path: its net, its fronts, its arcs and positions."""

from covering.kernels.jit import bare
from covering.kernels.nets import arcs
from covering.kernels.nets.fronts import add_triangle, open_first
from covering.kernels.nets.state import ARC, EDGE, Scratch, Settings, State
from covering.kernels.nets.strings import copy_rows, hang, tie


@bare
def follow_path(state: State, settings: Settings, scratch: Scratch) -> None:
    """Grow the net from nothing. That takes far less time than deciding the node."""
    net, depth = scratch.net, state.tally[0].depth
    sides = len(net.sides)
    ring = sides if settings.is_disk else 0  # The cells on a circle are the first balls.
    open_first(scratch.fronts, ring, sides)
    for k in range(ring):
        tie(net, k, k, sides + (k - 1) % ring, sides + k)
    faces, vertices = ring, sides + ring
    for above in range(depth):
        frame = state.frames[above]
        if frame.rule == EDGE:
            u, v, w = frame.u, frame.v, int(state.cases[above, frame.case])
            add_triangle(scratch.fronts, u, v, w)
            tie(net, faces, u, v, w)
            scratch.path[faces, 0], scratch.path[faces, 1], scratch.path[faces, 2] = u, v, w
            scratch.depths[faces] = above + 1
            faces, vertices = faces + 1, max(vertices, w + 1)
    state.frames[depth].faces, state.frames[depth].vertices = faces, vertices


@bare
def inherit(state: State, settings: Settings, scratch: Scratch) -> None:
    """The sides and the positions, from those of the parent."""
    net, depth = scratch.net, state.tally[0].depth
    frame, parent = state.frames[depth], state.frames[max(depth - 1, 0)]
    positions, own = state.positions[depth], state.arcs[depth]
    if depth:
        copy_rows(state.positions[depth - 1], positions, net.balls + parent.faces)
        copy_rows(state.arcs[depth - 1], own, len(own))
        if parent.rule == ARC:
            own[parent.u, 1 - parent.case] = (own[parent.u, 0] + own[parent.u, 1]) // 2
            arcs.narrow(own, settings.longest_step)
    if settings.is_disk:
        arcs.as_sides(own, state.sides[depth])
    sides = state.sides[depth if settings.is_disk else 0]
    for side in range(len(sides)):
        copy_rows(sides[side], net.sides[side], sides.shape[1])
    if frame.vertices > parent.vertices:
        _place_new_ball(state, scratch, parent.u, parent.v)
    if frame.faces > parent.faces:
        hang(net, frame.faces - 1, positions)
    elif settings.is_disk:
        for face in range(len(own)):
            hang(net, face, positions)


@bare
def _place_new_ball(state: State, scratch: Scratch, u: int, v: int) -> None:
    """Between the balls of its edge, or else at the edge's corner."""
    depth, sides = state.tally[0].depth, len(scratch.net.sides)
    positions, ball = state.positions[depth], state.frames[depth].vertices - 1 - sides
    first = max(u, v) - sides
    second = min(u, v) - sides if min(u, v) >= sides else first
    for axis in range(2):
        if first < 0:
            positions[ball, axis] = scratch.net.sides[v, 0, axis]
        else:
            positions[ball, axis] = (positions[first, axis] + positions[second, axis]) / 2
