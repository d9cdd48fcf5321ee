"""Forces that bar a face. Each is kept for the highest node at which it holds, and is written
there once a case needs it."""

from typing import Any

from covering.kernels.jit import bare, inline
from covering.kernels.nets import arcs
from covering.kernels.nets.state import POOL, Output, Scratch, Settings, State
from covering.kernels.nets.strings import FREE, LENGTH_ERROR, Net, in_order, refuted_radius

WRITTEN = -1


@inline
def _entry(state: State, u: int, v: int, w: int) -> Any:
    sides, balls = state.sides.shape[1], len(state.centers)
    a, b, c = in_order(u, v, w)
    if b < sides:  # A corner goes by the side that starts there.
        return state.lemmas[b if b == a + 1 else a, balls, c - sides]
    return state.lemmas[a, b - sides, c - sides]


@inline
def _holds(state: State, lemma: Any) -> bool:
    tally = state.tally[0]
    if lemma.depth > tally.depth or lemma.number != state.frames[lemma.depth].number:
        return False
    return lemma.start == WRITTEN or lemma.start > tally.pooled - POOL


@bare
def is_barred(state: State, u: int, v: int, w: int) -> bool:
    sides = state.sides.shape[1]
    for end in (u, v):
        if max(end, w) >= sides and _holds(state, _entry(state, end, w, max(end, w))):
            return True
    return _holds(state, _entry(state, u, v, w))


@bare
def write_bar(state: State, output: Output, u: int, v: int, w: int) -> bool:
    """See that the file bars this triangle: by a lemma that it has, or else by the highest."""
    sides = state.sides.shape[1]
    best, found = _entry(state, u, v, w), False
    for a, b, c in ((u, w, max(u, w)), (v, w, max(v, w)), (u, v, w)):
        if max(a, b, c) < sides:
            continue
        lemma = _entry(state, a, b, c)
        if _holds(state, lemma):
            if lemma.start == WRITTEN:
                return True
            if not found or lemma.depth < best.depth:
                best, found = lemma, True
    if found:
        write(state, output, best.number, best.start)
        best.start = WRITTEN
    return found


@bare
def write(state: State, output: Output, number: int, start: int) -> None:
    tally, length = state.tally[0], state.pool[start % POOL]
    output.lemmas[tally.written] = number
    for k in range(length + 1):
        output.lemmas[tally.written + 1 + k] = state.pool[(start + k) % POOL]
    tally.written += length + 2


@bare
def keep_bar(state: State, settings: Settings, scratch: Scratch, last: int) -> None:
    """The whole forces of the net refute it, with its last face, which is only tried."""
    net, tally, depth = scratch.net, state.tally[0], 0
    for face in range(last):
        if _has_force(net, face):
            depth = max(depth, scratch.depths[face])
    if settings.is_disk:
        depth = _highest_arcs(state, net, last + 1, depth)
    lemma = _entry(state, net.faces[last, 0], net.faces[last, 1], net.faces[last, 2])
    lemma.depth, lemma.number, lemma.start = depth, state.frames[depth].number, tally.pooled
    pool(state, net, last)


@bare
def _highest_arcs(state: State, net: Net, faces: int, least: int) -> int:
    """The least depth at whose arcs the forces still refute the net."""
    tally = state.tally[0]
    for depth in range(tally.depth, least, -1):
        if arcs.widest(state.arcs[depth - 1])[1] > arcs.WIDEST:
            return depth
        if state.frames[depth - 1].faces == state.frames[depth].faces:
            sides = state.sides[depth - 1]
            if refuted_radius(net, faces, sides, net.whole, LENGTH_ERROR) <= tally.level:
                return depth
    return least


@bare
def pool(state: State, net: Net, last: int) -> None:
    """Add the length, and then each face with its forces. The last face comes first."""
    tally, vertices = state.tally[0], len(net.sides) + net.balls
    at = tally.pooled + 1
    for face in range(last, -1, -1):
        if face < last and not _has_force(net, face):
            continue
        a, b, c = net.faces[face, 0], net.faces[face, 1], net.faces[face, 2]
        state.pool[at % POOL] = (a * vertices + b) * vertices + c
        at += 1
        end = net.first_string[face + 1] - (net.side[face] == FREE)
        for string in range(net.first_string[face], end):
            for axis in range(2):
                state.pool[(at + axis) % POOL] = net.whole[string, axis]
            at += 2
    state.pool[tally.pooled % POOL] = at - tally.pooled - 1
    tally.pooled = at


@inline
def _has_force(net: Net, face: int) -> bool:
    for string in range(net.first_string[face], net.first_string[face + 1]):
        if net.whole[string, 0] != 0 or net.whole[string, 1] != 0:
            return True
    return False
