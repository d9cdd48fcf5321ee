"""Polygonal chains in the plane: subdividing them, and cutting them to a set."""

from collections.abc import Callable

import numpy as np

from covering.arrays import Bools, Floats

_HALVINGS = 45
"""They find a point on an edge to 3e-14 of its length."""


def subdivide(chain: Floats, spacing: float) -> Floats:
    """The same chain with no edge longer than `spacing`."""
    parts = np.ceil(np.linalg.norm(np.diff(chain, axis=0), axis=1) / spacing).astype(int).clip(1)
    edges = np.repeat(np.arange(len(parts)), parts)
    shares = (np.arange(len(edges)) - (np.cumsum(parts) - parts)[edges]) / parts[edges]
    points = chain[edges] + shares[:, None] * (chain[edges + 1] - chain[edges])
    return np.vstack([points, chain[-1]])


def cut(
    chain: Floats,
    holds: Callable[[Floats], Bools],
    settle: Callable[[Floats], Floats] = np.asarray,
) -> list[Floats]:
    """The stretches of the chain where `holds`. `settle` moves points back to a curved chain."""
    kept = holds(chain)
    changes = np.flatnonzero(kept[:-1] != kept[1:])
    if not len(changes):
        return [chain] if kept[0] else []
    is_leaving = kept[changes, None]
    inner = np.where(is_leaving, chain[changes], chain[changes + 1])
    outer = np.where(is_leaving, chain[changes + 1], chain[changes])
    for _ in range(_HALVINGS):
        middle = settle((inner + outer) / 2)
        is_inner = holds(middle)[:, None]
        inner, outer = np.where(is_inner, middle, inner), np.where(is_inner, outer, middle)
    return [
        np.vstack([inner[max(k - 1, 0) : k], stretch, inner[k : k + 1]])
        for k, stretch in enumerate(np.split(chain, changes + 1))
        if kept[0] == (k % 2 == 0)
    ]
