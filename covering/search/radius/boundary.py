"""The boundary of a plane region, as chains of straight and parabolic arcs."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
import shapely

from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats
from covering.kernels.geometry.plane import ENDING, IS_FIRST, LENGTH, LOOSE, SHARP, SMOOTH
from covering.regions.numeric.chains import cut, subdivide
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.locator import Locator
from covering.regions.piece import Piece

GRID = 300
"""Points on each side of the grid on which curves are traced."""
SHARP_ANGLE = 0.5
"""In radians. A chain that turns more has a corner there, which is always a witness."""
ARC_ERROR = 1e-8
"""How far an arc may stray from its curve, relative to the size of the piece."""


def outline_arcs(locator: Locator, tolerance: float = 0.0) -> Floats:
    """The edges of all outlines, cut to their pieces' polynomials, and simplified if asked."""
    outlined = (piece for piece, rings in enumerate(locator.rings) if rings)
    chains = [chain for piece in outlined for chain in outline_chains(locator, piece)]
    chains = [_simplified(chain, tolerance) for chain in chains] if tolerance else chains
    return _join([_arcs(chain, (chain[:-1] + chain[1:]) / 2) for chain in chains])


def outline_chains(locator: Locator, piece: int) -> list[Floats]:
    if not locator.degrees[piece]:
        return locator.rings[piece]
    spacing = np.ptp(np.vstack(locator.rings[piece]), axis=0).max() / 2000
    return [
        _simplified(stretch, 1e-14)
        for ring in locator.rings[piece]
        for stretch in cut(subdivide(ring, spacing), lambda p: locator.satisfies(p, piece))
    ]


def traced_arcs(extent: Extent) -> Floats:
    """The polynomials' zero curves where they bound a piece, as far as a grid shows them."""
    chains = []
    for index, (piece, box) in enumerate(zip(extent.original, extent.boxes)):
        if box is not None and (box[1] - box[0]).max() > 1e-12:
            for sign in piece.signs:
                chains += _trace(extent, index, sign.polynomial, *box)
    return _join(chains)


def spots(points: Floats) -> Floats:
    """Single points as arcs."""
    arcs = np.zeros((len(points), IS_FIRST + 1))
    arcs[:, :2], arcs[:, ENDING], arcs[:, IS_FIRST] = points, SHARP, 1
    return arcs


def distances_from(arcs: Floats, points: Floats) -> Floats:
    """The distance of each point from the arcs, to about 1e-5."""
    if not len(arcs):
        return np.full(len(points), np.inf)
    t = np.linspace(0, 1, 9)[:, None]
    lines = arcs[:, None, :2] + t * (arcs[:, None, 2:4] + t * arcs[:, None, 4:6])
    lines[:, -1] += 1e-12  # The tree cannot measure a line of no length.
    tree = shapely.STRtree(shapely.linestrings(lines))
    return tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]


def _trace(
    extent: Extent, piece: int, polynomial: Polynomial, lower: Floats, upper: Floats
) -> list[Floats]:
    import contourpy

    middle, size = (lower + upper) / 2, float((upper - lower).max())
    whole, short = extent.frame, [Fraction(round(x / size * 64), 64) for x in middle]
    scale = whole.scale * Fraction(size)
    frame = Frame(tuple(at + scale * x for at, x in zip(whole.origin, short)), scale)
    # The uneven margins keep grid points off the curves.
    widths = np.maximum(upper - lower, 1e-6 * size)
    xs, ys = np.linspace(lower - 0.0123 * widths, upper + 0.0171 * widths, GRID).T
    exponents, coefficients = frame.polynomial(polynomial).normalized().table
    columns = (xs / size - float(short[0]))[:, None] ** exponents[:, 0]
    heights = ((ys / size - float(short[1]))[:, None] ** exponents[:, 1] * coefficients) @ columns.T
    curve = Locator([Piece(equalities=(polynomial,))], [frame], whole)

    def settle(points: Floats) -> Floats:
        moved = curve.pull_in(points, 0)
        return np.where(np.abs(moved - points).max(axis=1)[:, None] < size / 20, moved, points)

    def holds(points: Floats) -> Bools:
        return extent.locator.satisfies(points, piece) & extent.locator.in_outline(points, piece)

    chains = []
    for line in contourpy.contour_generator(xs, ys, heights).lines(0.0):
        for stretch in cut(settle(np.asarray(line)), holds, settle):
            chain = _simplified(stretch, size / 2000)
            for _ in range(8):
                middles = settle((chain[:-1] + chain[1:]) / 2)
                quarters = (3 * chain[:-1] + 6 * middles - chain[1:]) / 8
                is_rough = np.abs(settle(quarters) - quarters).max(axis=1) > ARC_ERROR * size
                if not is_rough.any():
                    break
                chain = np.insert(chain, np.flatnonzero(is_rough) + 1, middles[is_rough], axis=0)
            chains.append(_arcs(chain, settle((chain[:-1] + chain[1:]) / 2)))
    return chains


def _simplified(chain: Floats, tolerance: float) -> Floats:
    line = shapely.simplify(shapely.linestrings(chain), tolerance, preserve_topology=False)
    return shapely.get_coordinates(line) if shapely.length(line) else chain[[0, -1]]


def _arcs(chain: Floats, middles: Floats) -> Floats:
    """The parabolas through neighbouring points of the chain and the middles between them."""
    bends = 4 * ((chain[:-1] + chain[1:]) / 2 - middles)
    tangents = np.diff(chain, axis=0) - bends
    arcs = np.zeros((len(middles), IS_FIRST + 1))
    arcs[:, :2], arcs[:, 2:4], arcs[:, 4:6] = chain[:-1], tangents, bends
    arcs[:, LENGTH] = np.linalg.norm(tangents, axis=1) + np.linalg.norm(bends, axis=1)
    arriving, leaving = (tangents + 2 * bends) @ [1, 1j], np.roll(tangents, -1, axis=0) @ [1, 1j]
    turns = np.abs(np.angle(leaving * arriving.conj()))
    arcs[:, ENDING] = np.where(turns > SHARP_ANGLE, SHARP, SMOOTH)
    arcs[0, IS_FIRST] = 1
    if (chain[0] != chain[-1]).any() or len(arcs) == 1:
        arcs[-1, ENDING] = LOOSE
    else:  # A stub of the first arc closes the loop, and tells whether the distance peaks there.
        arcs = np.vstack([arcs, [*chain[0], *(1e-30 * tangents[0]), 0, 0, 0, LOOSE, 0]])
    return arcs


def _join(chains: list[Floats]) -> Floats:
    """All arcs, and a spot wherever open chains end."""
    ends = np.empty((0, 2))
    for arcs in chains:
        if arcs[-1, LENGTH] or len(arcs) == 1:
            ends = np.vstack([ends, arcs[0, :2], arcs[-1, :6].reshape(3, 2).sum(axis=0)])
    firsts = np.unique(np.round(ends * 1e10 + 0.123), axis=0, return_index=True)[1]
    return np.vstack([*chains, spots(ends[firsts])])
