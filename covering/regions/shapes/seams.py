"""The parts of a shape: tidied, and made to overlap where they only touch."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from operator import neg

from covering.algebra.polynomial import Polynomial
from covering.budget import heed_budget
from covering.regions.shapes.shape import Part

_BRIDGING_ROUNDS = 3
"""The orthants of three dimensions need so many to meet in the middle."""
_MOST_BRIDGES = 3
"""For each part of the shape. An outline has fewer seams than that."""
_MOST_REPEATS = 300
"""So many more may be found, since several pairs of parts can give the same bridge."""


def tidied(parts: Iterable[Iterable[Polynomial]]) -> tuple[Part, ...]:
    """Without repeated or constant faces, and without the parts that their faces alone show to be
    empty, flat or within another."""
    kept: dict[frozenset[Polynomial], Part] = {}
    normalized, opposite = cache(Polynomial.normalized), cache(neg)  # Bridges repeat faces.
    for part in parts:
        heed_budget()
        faces = {normalized(face): face for face in part if face.degree or face.constant_term > 0}
        if all(face.degree and opposite(face) not in faces for face in faces):
            kept.setdefault(frozenset(faces), tuple(faces.values()))
    return tuple(part for own, part in kept.items() if not any(other < own for other in kept))


def overlapping(parts: Sequence[Sequence[Polynomial]]) -> tuple[Part, ...]:
    """The same union, with a bridge across each seam, so that an inner point is inside some part.

    If one part has the face p and another −p, all their other faces together bound a subset.
    """
    bridged = tidied([face.normalized() for face in part] for part in parts)
    most, opposite = _MOST_BRIDGES * len(parts), cache(neg)
    for _ in range(_BRIDGING_ROUNDS):
        bridges = []
        with_opposites = [(part, set(map(opposite, part))) for part in bridged]
        for (first, first_opposites), (second, second_opposites) in combinations(with_opposites, 2):
            heed_budget()
            if len(seams := first_opposites.intersection(second)) == 1:
                seams |= second_opposites.intersection(first)
                bridges.append([face for face in (*first, *second) if face not in seams])
            if len(bridges) > most + _MOST_REPEATS:
                return bridged
        wider = tidied([*bridged, *bridges])
        if wider == bridged or len(wider) > len(parts) + most:
            break
        bridged = wider
    return bridged
