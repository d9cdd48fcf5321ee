"""A symmetric claim needs an identity for one order of its variables: the others get its images."""

from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise

from covering.algebra.polynomial import Polynomial
from covering.proof.cell import Node, split_node
from covering.proof.constraints import Constraints, Kind, kind_of
from covering.proof.short.terms import ShortIdentity

_MOST_ORDERED = 4
"""Variables. The file has a leaf for each of their orders."""


def symmetric_axes(constraints: Constraints) -> list[int]:
    """The most variables whose permutations only permute the constraints."""
    n = next(iter(constraints.values())).dimension
    classes = {axis: [axis] for axis in range(n)}
    for first, second in combinations(range(n), 2):
        if _images(constraints, {first: second, second: first}) is not None:
            classes[first].append(second)
    largest = max(classes.values(), key=len)
    return largest if 1 < len(largest) <= _MOST_ORDERED else []


def falling(dimension: int, axes: Sequence[int]) -> Constraints:
    """That these variables come in falling order."""
    xs = Polynomial.variables(dimension)
    return Kind.CUT.named(xs[larger] - xs[smaller] for larger, smaller in pairwise(axes))


def tree_of_orders(identity: ShortIdentity, axes: Sequence[int]) -> Node:
    """The tree of an insertion sort, from an identity that may use the cuts of `falling`."""
    own = {k: q for k, q in identity.constraints.items() if kind_of(k) is not Kind.CUT}
    xs = Polynomial.variables(own[identity.goal].dimension)

    def sorting(ranked: list[int], place: int, cuts: list[tuple[int, int]]) -> Node:
        """The next variable is below `ranked[:place]`. Each cut is a larger and a smaller one."""
        if len(ranked) == len(axes):
            moves = dict(zip(axes, ranked))
            names = {f"q{k}": f"q{cuts.index(pair)}" for k, pair in enumerate(pairwise(ranked))}
            return identity.renamed(names | (_images(own, moves) or {}), moves).leaf()
        new = axes[len(ranked)]
        if place == len(ranked):
            return sorting([*ranked, new], 0, cuts)
        other = ranked[place]
        above = sorting([*ranked[:place], new, *ranked[place:]], 0, [*cuts, (new, other)])
        below = sorting(ranked, place + 1, [*cuts, (other, new)])
        return split_node([xs[other] - xs[new]], [above, below])

    return sorting(list(axes[:1]), 0, [])


def _images(constraints: Constraints, moves: Mapping[int, int]) -> dict[str, str] | None:
    """For each constraint the name of its image, if all have one. The goal must be its own."""
    *_, goal = constraints
    names = {(kind_of(name), name == goal, q): name for name, q in constraints.items()}
    images = {}
    for name, q in constraints.items():
        moved = q.embed(q.dimension, [moves.get(axis, axis) for axis in range(q.dimension)])
        if (image := names.get((kind_of(name), name == goal, moved))) is None:
            return None
        images[name] = image
    return images
