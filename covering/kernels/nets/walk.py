"""The depth-first search through all nets, in calls of bounded work."""

import numpy as np

from covering.kernels.jit import bare, kernel
from covering.kernels.nets import arcs, lemmas
from covering.kernels.nets.choice import best_edge, branch_on, list_edges
from covering.kernels.nets.fronts import NONE, image_leaves_path
from covering.kernels.nets.path import follow_path, inherit
from covering.kernels.nets.state import ARC, FORCES, IMAGE, Output, Scratch, Settings, State
from covering.kernels.nets.strings import REFUTED, SLACK, copy_rows, round_forces, slacken
from covering.kernels.nets.tightening import tighten

PAUSED, CLOSED, STUCK = range(3)
"""A search is stuck at a covering that ends it, or on a path that is too long."""
ABOVE_A_COVERING = 1 + 1e-7
"""The level stays so far above a net's radius, and so above what is proved for its centres."""
NODE_STEPS, NODE_TOLERANCE = 200, 0.002
"""Gradient steps on a node's own net. If they leave it undecided, it is tightened."""
ROUGHLY = 1e-3
"""How well the radius of a slack net is found, unless it is a complete one of a polygon."""
STEPS_PER_NODE, STEPS_PER_TIGHTENING = 50, 600
"""Gradient steps that take as long as the rest of a node's work, and as tightening its net."""
WIDEST_FOR_TRIANGLES = arcs.TURN // 6
"""A wider arc is halved before any triangle is added. This gives the smallest trees."""
LEAST_PULL, LEAST_DEPTH = 1e-4, 0.01
"""An arc is blamed as if it had so much more force, and its point so much more of its squared
width inside the circle. So none stays wide for ever."""


@kernel
def walk(state: State, settings: Settings, scratch: Scratch, output: Output, work: int) -> int:
    """Go on from the node at the tally's depth, until this work is done or the output is full."""
    tally, frames = state.tally[0], state.frames
    room = len(output.lemmas) - len(state.lemmas) * 3 * len(scratch.net.ends)
    tally.work = tally.nodes = tally.written = 0
    while tally.work < work and tally.nodes < len(output.nodes) and tally.written < room:
        frame = frames[tally.depth]
        tally.number += 1
        frame.number, frame.count, frame.case, frame.u, frame.v = tally.number, 0, -1, 0, 0
        if not _decide(state, settings, scratch, output):
            return STUCK
        frame.end = frame.count
        _write_node(state, output)
        while frames[tally.depth].case + 1 >= frames[tally.depth].end:
            if tally.depth == 0:
                return CLOSED
            tally.depth -= 1
        frames[tally.depth].case += 1
        tally.depth += 1
    return PAUSED


@bare
def _write_node(state: State, output: Output) -> None:
    tally = state.tally[0]
    frame, node = state.frames[tally.depth], output.nodes[tally.nodes]
    node.number, node.rule, node.u, node.v = frame.number, frame.rule, frame.u, frame.v
    if tally.depth:
        parent = state.frames[tally.depth - 1]
        node.parent, node.case = parent.number, parent.case
        node.apex = state.cases[tally.depth - 1, parent.case]
    tally.nodes += 1


@bare
def _decide(state: State, settings: Settings, scratch: Scratch, output: Output) -> bool:
    """Give the node its rule and its cases. False if the search is stuck."""
    follow_path(state, settings, scratch)
    if _has_earlier_image(state, settings, scratch):
        return True
    inherit(state, settings, scratch)
    net, tally = scratch.net, state.tally[0]
    faces, positions, level = (
        state.frames[tally.depth].faces,
        state.positions[tally.depth],
        tally.level,
    )
    arc, width = arcs.widest(state.arcs[tally.depth])
    if width > arcs.WIDEST:
        return _halve(state, arc)
    edges, strings = list_edges(state, scratch), net.first_string[faces]
    verdict, steps = slacken(net, faces, level, positions, NODE_STEPS, NODE_TOLERANCE)
    tally.work += (steps + STEPS_PER_NODE) * strings
    if verdict == REFUTED and round_forces(net, faces, level) > level:
        return _close(state, scratch, output)
    if verdict != SLACK or not edges:
        precision = ROUGHLY if edges or settings.is_disk else 0.0
        lower, upper = tighten(net, faces, scratch.program, positions, level, precision)
        tally.work += STEPS_PER_TIGHTENING * strings
        if lower > level and round_forces(net, faces, level) > level:
            return _close(state, scratch, output)
        if not edges:
            return _survive(state, settings, scratch, output, upper)
    if width > WIDEST_FOR_TRIANGLES:
        return _halve(state, arc)
    branch_on(state, scratch, output, best_edge(state, settings, scratch, edges))
    return True


@bare
def _has_earlier_image(state: State, settings: Settings, scratch: Scratch) -> bool:
    depth, sides = state.tally[0].depth, len(scratch.net.sides)
    for k in range(len(settings.symmetries)):
        shift, sign = settings.symmetries[k, 0], settings.symmetries[k, 1]
        place, apex = image_leaves_path(scratch.fronts, sides, scratch.path[:depth], shift, sign)
        if place == NONE:
            continue
        is_later = False
        for case in range(state.frames[place].case + 1, state.frames[place].count):
            is_later |= state.cases[place, case] == apex
        if not is_later:
            frame = state.frames[depth]
            frame.rule, frame.u, frame.v = IMAGE, shift, sign
            return True
    return False


@bare
def _halve(state: State, arc: int) -> bool:
    depth = state.tally[0].depth
    frame = state.frames[depth]
    frame.rule, frame.u, frame.count = ARC, arc, 2
    faces_to_come = len(state.positions[0]) - len(state.centers) - frame.faces
    return depth + faces_to_come < len(state.frames)


@bare
def _close(state: State, scratch: Scratch, output: Output) -> bool:
    """By the net's whole forces."""
    tally = state.tally[0]
    frame, start = state.frames[tally.depth], tally.pooled
    frame.rule = FORCES
    lemmas.pool(state, scratch.net, frame.faces - 1)
    lemmas.write(state, output, -frame.number, start)
    return True


@bare
def _survive(
    state: State, settings: Settings, scratch: Scratch, output: Output, radius: float
) -> bool:
    """A complete net that is not refuted. In a polygon it is a covering, and its forces stand for
    what they refute. In the disk its chords may be to blame."""
    net, tally, arc = scratch.net, state.tally[0], 0
    frame = state.frames[tally.depth]
    if settings.is_disk:
        arc, radius = _onto_the_circle(state, scratch)
    if radius < tally.best:
        tally.best = radius
        copy_rows(state.positions[tally.depth], state.centers, net.balls)
    if radius < settings.stops_at:
        return False
    if settings.is_disk:
        return _halve(state, arc)
    tally.reached = min(tally.reached, round_forces(net, frame.faces, np.inf))
    tally.level = min(tally.level, radius * ABOVE_A_COVERING)
    frame.u = 1
    return _close(state, scratch, output)


@bare
def _onto_the_circle(state: State, scratch: Scratch) -> tuple[int, float]:
    """The arc whose chord gains the net most, and its radius with its points on the circle."""
    net, depth = scratch.net, state.tally[0].depth
    positions, ring, own = state.positions[depth], len(net.sides), state.arcs[depth]
    arc, most, longest = 0, -1.0, 0.0
    for face in range(state.frames[depth].faces):
        x, y = positions[net.balls + face, 0], positions[net.balls + face, 1]
        norm, outwards = np.hypot(x, y) if face < ring else 1.0, 0.0
        for string in range(net.first_string[face], net.first_string[face + 1]):
            ball = net.ends[string, 0]
            length = np.hypot(x / norm - positions[ball, 0], y / norm - positions[ball, 1])
            longest = max(longest, length)
            outwards += net.forces[string, 0] * x + net.forces[string, 1] * y
        if face < ring:
            width = (own[face, 1] - own[face, 0]) * arcs.RADIANS
            gain = (abs(outwards) + LEAST_PULL) * (1 - norm + LEAST_DEPTH * width**2)
            if gain > most:
                arc, most = face, gain
    return arc, longest
