"""Where the local methods start, and the search for a first feasible point."""

from collections.abc import Iterator

import numpy as np

from covering.algebra.monomials import Monomial
from covering.arrays import Floats
from covering.solvers.packing import pack
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.local.bisection import better_direction
from covering.sos.modelling.local.linearization import Linearizer

_OTHER_STARTS = 4
"""Random starts for a feasible point, each three times as far out as the one before."""
_RETREATS = (1.0, 2.0**3, 2.0**8, 2.0**16)
"""Factors by which a level is made easier. They are far apart, since bisection wins it back."""
_SCALES = [4.0**k for k in (0, 1, 2, -1, 3, 4, -2, 5, 7, -4)]
"""For the first group. A Lyapunov function may be right but for its size, and a larger one, which
has a smaller set V <= 1, is the likelier cure."""


def stated_start(model: ArrayModel) -> Floats:
    """The user's starts. Any other unknown starts as the sum of the squares among its monomials."""
    y = np.zeros(model.blocks.size)
    for unknown, place in model.places.items():
        if unknown.start is not None:
            y[place] = unknown.start
        elif not unknown.free:
            y[place] = pack(np.eye(len(unknown.basis)))
        elif unknown.basis.mixing is None:
            y[place] = list(map(_is_square, unknown.basis.monomials))
        else:
            y[place] = 1.0
    return y


def _is_square(monomial: Monomial) -> bool:
    return all(monomial.count(axis) % 2 == 0 for axis in monomial)


def easier_starts(start: Floats, linearizer: Linearizer) -> Iterator[Floats]:
    """The start with a less ambitious level, and with its first group at other scales."""
    groups, model = linearizer.groups, linearizer.model
    if groups is None:
        return
    polynomials = [unknown for unknown in groups.first if not unknown.is_number]
    is_scaled = model.mask(polynomials or groups.first)
    for scale in _SCALES if groups.first else (1.0,):
        for y in _with_easier_levels(np.where(is_scaled, scale * start, start), linearizer):
            if not np.array_equal(y, start):
                yield y


def _with_easier_levels(y: Floats, linearizer: Linearizer) -> Iterator[Floats]:
    groups = linearizer.groups
    if groups is None or groups.level is None:
        yield y
        return
    sign, is_level = (
        better_direction(groups.level, linearizer),
        linearizer.model.mask([groups.level]),
    )
    height = sign * y[is_level].item() or 1.0
    heights = [height / factor if height > 0 else height * factor for factor in _RETREATS]
    # At a level past zero a set may be empty, which only bisection finds its way out of.
    if height > 0 and groups.level.free and not groups.first:
        heights += [-factor for factor in _RETREATS]
    for height in heights:
        if groups.level.free or sign * height >= 0:
            yield np.where(is_level, sign * height, y)


def repaired_starts(start: Floats, linearizer: Linearizer) -> Iterator[Floats]:
    """Points that may be feasible: near the user's start, and near random others."""
    yield linearizer.descend(start, optimize=False)
    random = np.random.default_rng(0)
    for count in range(_OTHER_STARTS):
        noise = 3.0**count * (1 + np.abs(start)) * random.normal(size=len(start))
        yield linearizer.descend(linearizer.model.blocks.project(start + noise), optimize=False)
