"""Choose the open edge whose living cases promise the smallest tree.

The weights were fitted to the square and the triangle with 13 to 17 balls. With them the trees are
a third of those from simply counting the cases.
"""

import numpy as np

from covering.kernels.jit import bare
from covering.kernels.nets.fronts import NONE, is_case, trace
from covering.kernels.nets.lemmas import is_barred, keep_bar, write_bar
from covering.kernels.nets.state import EDGE, Output, Scratch, Settings, State
from covering.kernels.nets.strings import (
    REFUTED,
    copy_rows,
    hang,
    refuted_radius,
    round_forces,
    slacken,
    tie,
)

TRIAL_STEPS, TRIAL_TOLERANCE = 500, 0.01
"""A case lives if so many steps do not refute it, or its strings are within this of slack."""
THINNING_STEPS, THINNING_SHARE = 100, 0.8
"""Further steps, with strings that are longer by this share of their overstretch, leave forces on
fewer of them. That takes a third off a proof."""
NEW_WEIGHT, SPLIT_WEIGHT = 0.625, 0.4
"""Of a new ball, and of a triangle that splits its front. One that only shortens it weighs 1."""
AT_A_SIDE, PER_RADIUS, USUAL_LENGTH, PER_LATER_BALL = 0.6, 0.5, 1.5, 0.06
"""An edge's weight shrinks by e to these powers: for each end at a side, for each radius by which
it is longer than usual, and in a polygon for each ball that is newer than its ends."""


@bare
def list_edges(state: State, scratch: Scratch) -> int:
    """The open edges, those with the fewest cases that are not barred first. Gives their number."""
    fronts, edges, sides, count = scratch.fronts, scratch.edges, state.sides.shape[1], 0
    vertices = state.frames[state.tally[0].depth].vertices
    for u in range(vertices):
        for v in range(vertices):
            if fronts.following[u, v] == NONE:
                continue
            length, cases, place = trace(fronts, u, v), 0, count
            for at in range(1, length - 1):
                if is_case(fronts, sides, length, at):
                    cases += not is_barred(state, u, v, fronts.cycle[at])
            while place and edges[place - 1, 2] > cases:
                for k in range(3):
                    edges[place, k] = edges[place - 1, k]
                place -= 1
            edges[place, 0], edges[place, 1], edges[place, 2] = u, v, cases
            count += 1
    return count


@bare
def best_edge(state: State, settings: Settings, scratch: Scratch, count: int) -> int:
    """Its place among the listed ones. One with a single living case is taken at once."""
    fronts, sides = scratch.fronts, state.sides.shape[1]
    has_new = state.frames[state.tally[0].depth].vertices < len(state.lemmas)
    best, least = 0, np.inf
    for place in range(count):
        u, v = scratch.edges[place, 0], scratch.edges[place, 1]
        length, factor = trace(fronts, u, v), _factor(state, settings, u, v)
        weight, living = (NEW_WEIGHT, 1) if has_new else (0.0, 0)
        for k in range(length - 2):
            if weight * factor >= least:
                break
            at = 1 + k // 2 if k % 2 else length - 2 - k // 2  # Near ones are likelier to live.
            w = fronts.cycle[at]
            if is_case(fronts, sides, length, at) and not is_barred(state, u, v, w):
                own = _try(state, settings, scratch, u, v, w)
                weight += own if k < 2 else SPLIT_WEIGHT * own
                living += own > 0
        else:
            if living <= 1:
                return place
            if weight * factor < least:
                best, least = place, weight * factor
    return best


@bare
def _factor(state: State, settings: Settings, u: int, v: int) -> float:
    tally, sides = state.tally[0], state.sides.shape[1]
    positions, power = state.positions[tally.depth], AT_A_SIDE * ((u < sides) + (v < sides))
    if min(u, v) >= sides:
        x = positions[u - sides, 0] - positions[v - sides, 0]
        y = positions[u - sides, 1] - positions[v - sides, 1]
        power = PER_RADIUS * (np.hypot(x, y) / tally.level - USUAL_LENGTH)
    if not settings.is_disk:
        power += PER_LATER_BALL * (state.frames[tally.depth].vertices - max(u, v, sides - 1))
    return np.exp(-power)


@bare
def _try(state: State, settings: Settings, scratch: Scratch, u: int, v: int, w: int) -> float:
    """The weight of a case: less if it moves the balls far. One that is refuted is barred."""
    net, tally, fronts = scratch.net, state.tally[0], scratch.fronts
    positions, sides = state.positions[tally.depth], len(net.sides)
    face = state.frames[tally.depth].faces
    copy_rows(positions, scratch.trial, net.balls + face)
    if not _bar(state, settings, scratch, u, v, w):
        moved = 0.0
        for ball in range(net.balls):
            for axis in range(2):
                moved += (scratch.trial[ball, axis] - positions[ball, axis]) ** 2
        return 1 / (1 + np.sqrt(moved) / tally.level)
    # The edge that pulls harder may be refuted alone, and then it bars other triangles too.
    end = u if _pull_on(scratch, face, u) > _pull_on(scratch, face, v) else v
    is_new = max(fronts.following[end, w], fronts.following[w, end]) == NONE
    if is_new and max(end, w) >= sides:
        _bar(state, settings, scratch, end, w, max(end, w))
    return 0.0


@bare
def _pull_on(scratch: Scratch, face: int, vertex: int) -> float:
    net = scratch.net
    for string in range(net.first_string[face], net.first_string[face + 1]):
        if net.ends[string, 0] + len(net.sides) == vertex:
            return np.hypot(net.whole[string, 0], net.whole[string, 1])
    return 0.0


@bare
def _bar(state: State, settings: Settings, scratch: Scratch, u: int, v: int, w: int) -> bool:
    """Keep a lemma against this face, if gradient steps find one."""
    net, tally = scratch.net, state.tally[0]
    face, level = state.frames[tally.depth].faces, tally.level
    tie(net, face, u, v, w)
    hang(net, face, scratch.trial)
    strings = net.first_string[face + 1]
    verdict, steps = slacken(net, face + 1, level, scratch.trial, TRIAL_STEPS, TRIAL_TOLERANCE)
    tally.work += steps * strings
    if verdict != REFUTED:
        return False
    is_refuted, squares, pull = round_forces(net, face + 1, level) > level, 0.0, 0.0
    for string in range(strings):
        square = net.forces[string, 0] ** 2 + net.forces[string, 1] ** 2
        squares, pull = squares + square, pull + np.sqrt(square)
    longer = level + THINNING_SHARE * squares / pull
    tally.work += slacken(net, face + 1, longer, scratch.trial, THINNING_STEPS, 0.0)[1] * strings
    if refuted_radius(net, face + 1, net.sides, net.forces, 0.0) > level:
        is_refuted = round_forces(net, face + 1, level) > level
    if is_refuted:
        keep_bar(state, settings, scratch, face)
    return is_refuted


@bare
def branch_on(state: State, scratch: Scratch, output: Output, place: int) -> None:
    """List the living cases of an edge in the node's frame, and write what bars the others."""
    fronts, depth, sides = scratch.fronts, state.tally[0].depth, state.sides.shape[1]
    frame, cases = state.frames[depth], state.cases[depth]
    u, v = scratch.edges[place, 0], scratch.edges[place, 1]
    frame.rule, frame.u, frame.v = EDGE, u, v
    length = trace(fronts, u, v)
    for at in range(1, length - 1):
        w = fronts.cycle[at]
        if is_case(fronts, sides, length, at) and not write_bar(state, output, u, v, w):
            cases[frame.count] = w
            frame.count += 1
    if frame.vertices < len(state.lemmas):
        cases[frame.count] = frame.vertices
        frame.count += 1
