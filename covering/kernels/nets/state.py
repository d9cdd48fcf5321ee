"""All that a depth-first search for nets holds between two calls, so that it can be sent away."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.nets.fronts import Fronts, new_fronts
from covering.kernels.nets.program import Program, new_program
from covering.kernels.nets.strings import Net, new_net

EDGE, ARC, IMAGE, FORCES = range(4)
"""What a node does: the rules of docs/proof-format.md."""
HALVINGS = 20
"""Of each arc on a path, on average. An arc of 1e-5 is within 1e-11 of its chord."""
DEEPEST = 500
"""The checker's limit."""
OUTPUT_NODES, OUTPUT_INTEGERS = 10_000, 1_000_000
"""Room for what one call makes."""
POOL = 2**17
"""Integers that are kept of the latest lemmas."""

FRAME = np.dtype(
    [
        ("number", np.int64),  # Of the node
        ("rule", np.int64),
        ("u", np.int64),  # The edge's start, the arc, the image's shift, or 1 for a survivor
        ("v", np.int64),  # The edge's end, or the image's sign
        ("count", np.int64),  # Of its cases
        ("case", np.int64),  # The one that the path takes
        ("end", np.int64),  # Later cases are another search's.
        ("faces", np.int64),
        ("vertices", np.int64),
    ]
)
NODE = np.dtype(
    [(name, np.int64) for name in ("parent", "case", "number", "rule", "u", "v", "apex")]
)
"""As in its frame, with its place under its parent. A root has the parent 0."""
LEMMA = np.dtype(
    [
        ("depth", np.int64),  # It holds from the node at this depth on,
        ("number", np.int64),  # which has this number. 0 for no lemma.
        ("start", np.int64),  # In the pool; or -1 once it is written.
    ]
)
TALLY = np.dtype(
    [
        ("depth", np.int64),
        ("number", np.int64),  # Of the latest node
        ("work", np.int64),  # Steps, times their strings
        ("pooled", np.int64),
        ("nodes", np.int64),  # Rows of the output
        ("written", np.int64),  # Integers of the output
        ("level", np.float64),  # The radius at which nets are refuted
        ("reached", np.float64),  # The least radius that a complete net's forces refute
        ("best", np.float64),  # The least radius of a covering, with its `centers`
    ]
)


class Settings(NamedTuple):
    is_disk: bool
    half_box: Floats
    symmetries: Ints
    """A shift and a sign for each."""
    longest_step: int
    """Between neighbours on the circle."""
    stops_at: float
    """A covering with less than this radius ends the search."""


class State(NamedTuple):
    tally: np.ndarray
    frames: np.ndarray
    cases: Ints
    arcs: Ints
    sides: Floats
    positions: Floats
    """These five have an entry for each depth."""
    lemmas: np.ndarray
    """For each face, the forces that bar it."""
    pool: Ints
    centers: Floats


class Scratch(NamedTuple):
    """What is built again from the path."""

    net: Net
    program: Program
    fronts: Fronts
    path: Ints
    """Its triangles."""
    depths: Ints
    """At which each face was added."""
    trial: Floats
    """Positions, for a case that is tried."""
    edges: Ints
    """The open ones: their ends, and their number of cases."""


class Output(NamedTuple):
    nodes: np.ndarray
    lemmas: Ints
    """For each in turn: its node, its length, and its integers as in the file."""


def new_state(sides: int, balls: int, is_disk: bool, level: float) -> State:
    faces, vertices = sides + 2 * balls + 1, sides + balls
    depth = min(faces + (HALVINGS * sides if is_disk else 0), DEEPEST)
    tally = np.zeros(1, TALLY)
    tally["level"], tally["reached"], tally["best"] = level, np.inf, np.inf
    return State(
        tally,
        np.zeros(depth, FRAME),
        np.zeros((depth, vertices + 1), np.int64),
        np.zeros((depth, sides, 2), np.int64),
        np.zeros((depth, sides, 3, 2)),
        np.zeros((depth, balls + faces, 2)),
        np.zeros((vertices, balls + 1, balls), LEMMA),
        np.zeros(POOL, np.int64),
        np.zeros((balls, 2)),
    )


def new_output() -> Output:
    return Output(np.zeros(OUTPUT_NODES, NODE), np.zeros(OUTPUT_INTEGERS, np.int64))


def new_scratch(state: State, settings: Settings) -> Scratch:
    sides, balls = state.sides.shape[1], len(state.centers)
    net = new_net(sides, settings.half_box, balls)
    faces = len(net.faces)
    return Scratch(
        net,
        new_program(net),
        new_fronts(sides + balls),
        np.zeros((faces, 3), np.int64),
        np.zeros(faces, np.int64),
        np.zeros_like(net.totals),
        np.zeros((3 * faces, 3), np.int64),
    )
