"""The ways of being outside a shape: a point is outside if each part has a positive face there."""

from collections.abc import Sequence
from functools import lru_cache

from covering.algebra.polynomial import Polynomial
from covering.budget import heed_budget
from covering.regions.shapes.shape import Part, Shape
from covering.sos.sizes import ModelTooLarge

MAX_FACES, MAX_WAYS = 50, 40
"""Of a shape of several parts. Its ways take seconds to sort out, and two copies are too many."""
_MOST_SUMS = 400
"""An elimination that would keep more inequalities gives up."""

Way = tuple[Polynomial, ...]
"""The points at which all of these faces are > 0."""


@lru_cache(maxsize=16)
def ways_outside(shape: Shape) -> tuple[Way, ...]:
    """Together they hold every point outside the shape, for any centre and any r > 0.

    Each choice of one face in each part is a way. But the model's size is a power of their number,
    so those that are empty or lie within another are left out. An L keeps 5 of 16.
    """
    if len(shape.parts) == 1:
        return tuple((face,) for face in shape.faces)
    # Parts may have the same face, or the opposite one, at another scale.
    parts = [tuple(face.normalized() for face in part) for part in shape.parts]
    ways: list[Way] = [(face,) for face in parts[0]]
    for count, part in enumerate(parts[1:], 2):
        if len(ways) > MAX_WAYS or len(shape.faces) > MAX_FACES:
            raise ModelTooLarge(
                "the model is too large: each way of being outside the shape needs an identity, "
                f"and {len(parts):,} parts with {len(shape.faces):,} sides and inequalities have "
                "too many; simplify the shape, or use the method search"
            )
        split = [way for way in ways if not _misses(way, part)]
        ways = [way for way in ways if way not in split]
        for way in ((*way, face) for way in split for face in part):
            # Across a seam two opposite faces are positive, which is empty.
            if not (_is_empty(way) or any(_is_within(way, other) for other in ways)):
                wide = _widened(way, parts[:count])
                ways = [*(other for other in ways if not _is_within(other, wide)), wide]
    return tuple(ways)


def _widened(way: Way, parts: Sequence[Part]) -> Way:
    """Without the faces that it does not need in order to miss the parts."""
    for face in way:
        rest = tuple(other for other in way if other != face)
        if rest and all(_misses(rest, part) for part in reversed(parts)):
            way = rest
    return way


def _is_within(way: Way, other: Way) -> bool:
    return all(_misses(way, (face,)) for face in other)


def _misses(way: Way, part: Part) -> bool:
    """Whether it is seen to have no point inside the part."""
    return _is_empty((*way, *(-face for face in part)))


def _is_empty(way: Way) -> bool:
    """Whether opposite faces show that, or Fourier and Motzkin's elimination on the linear ones."""
    heed_budget()
    if any(-face in way for face in way if face.degree > 1):
        return True
    r = Polynomial.variables(way[0].dimension)[-1]
    positive = {r, *(face for face in way if face.degree == 1)}
    for axis in range(r.dimension):
        slopes = {face: face.coefficients.get((axis,), 0) for face in positive}
        rising = [face for face in positive if slopes[face] > 0]
        falling = [face for face in positive if slopes[face] < 0]
        if len(rising) * len(falling) > _MOST_SUMS:
            return False
        positive = {face for face in positive if not slopes[face]}
        positive |= {(f * -slopes[g] + g * slopes[f]).normalized() for f in rising for g in falling}
    return any(constant.constant_term <= 0 for constant in positive)
