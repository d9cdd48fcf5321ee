"""Which unknowns to hold so that the rest of a program with products is convex."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.statement import Unknown

Products = set[tuple[Unknown, ...]]


@dataclass(frozen=True)
class Groups:
    """The program is convex while `level` and either of the two groups are held.

    Both groups are empty if holding the level is enough.
    """

    level: Unknown | None
    """A number in a product, if the objective is a multiple of it plus a constant."""
    first: tuple[Unknown, ...]
    """The group whose start values are used, such as a Lyapunov function."""
    second: tuple[Unknown, ...]

    def with_level(self, group: tuple[Unknown, ...]) -> list[Unknown]:
        return [*group] if self.level is None else [self.level, *group]


def groups_of(model: ArrayModel, products: Products) -> Groups | None:
    """None if there are no two such groups, as when an unknown other than the level is squared."""
    level = _level(model, products)
    partners: dict[Unknown, set[Unknown]] = defaultdict(set)
    for product in products:
        factors = [unknown for unknown in product if unknown is not level]
        if len(factors) > 2:
            return None
        if len(factors) == 2:
            partners[factors[0]].add(factors[1])
            partners[factors[1]].add(factors[0])
    first: list[Unknown] = []
    second: list[Unknown] = []
    for sides in _connected_sides(partners):
        if not set(sides[0]).isdisjoint(sides[1]):
            return None
        started, other = sorted(sides, key=_reluctance_to_hold)
        first += started
        second += other
    return Groups(level, tuple(first), tuple(second))


def cover(products: Products) -> list[Unknown]:
    """Unknowns that take up all but one factor of each product. Those with a start come first."""
    held: list[Unknown] = []
    while products := {p for p in products if sum(u not in held for u in p) > 1}:
        counts = Counter(u for product in products for u in product if u not in held)
        held.append(min(counts, key=lambda u: (u.start is None, -counts[u], u.size, u.first)))
    return held


def _level(model: ArrayModel, products: Products) -> Unknown | None:
    terms = [ids for ids, _ in model.objective if ids]
    numbers = (unknown for product in products for unknown in product if unknown.is_number)
    return next((number for number in numbers if terms == [(number.first,)]), None)


def _connected_sides(partners: dict[Unknown, set[Unknown]]) -> Iterator[list[list[Unknown]]]:
    """For each set of linked unknowns, those an even and those an odd number of products from one.

    The two overlap if the products form a cycle of odd length.
    """
    seen: set[Unknown] = set()
    for root in sorted(partners, key=lambda unknown: unknown.first):
        if root in seen:
            continue
        sides: tuple[set[Unknown], set[Unknown]] = ({root}, set())
        waiting = [(root, 0)]
        while waiting:
            unknown, side = waiting.pop()
            waiting += [(partner, 1 - side) for partner in partners[unknown] - sides[1 - side]]
            sides[1 - side].update(partners[unknown])
        seen.update(*sides)
        yield [sorted(side, key=lambda unknown: unknown.first) for side in sides]


def _reluctance_to_hold(side: list[Unknown]) -> tuple[bool, bool, int]:
    """Least for a side with start values, then for one that is more than multipliers."""
    lacks_start = all(unknown.start is None for unknown in side)
    only_multipliers = all(not unknown.free or unknown.name.startswith("#") for unknown in side)
    return lacks_start, only_multipliers, sum(unknown.size for unknown in side)
