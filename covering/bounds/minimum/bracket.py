"""The least value of a polynomial on one piece, between a certificate and a point."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.bounds.minimum.landscape import Landscape
from covering.budget import Budget
from covering.proof.cell import Node
from covering.proof.chart import power_of_ten_below
from covering.proof.tree.inequality import Means
from covering.proof.tree.subdivision import Failure
from covering.regions.piece import Piece, Point

TIGHT = Fraction(1, 10**7)
"""The gap that is aimed at, relative to the size of the polynomial's coefficients."""
_LOOSENESS = (1, 10, 10**3, 10**5, 10**6, 10**7, 10**9, 10**11)
_MAX_EXACT_TERMS = 40


class Bracket:
    """The bounds on one piece."""

    def __init__(self, polynomial: Polynomial, piece: Piece, means: Means, budget: Budget) -> None:
        self.polynomial, self.piece, self.means, self.budget = polynomial, piece, means, budget
        self.landscape = Landscape(polynomial, piece, budget)
        self.prover = self.landscape.prover(means)
        # Floats find points in a piece that is empty by a hair.
        is_doubtful = piece.signs and not (self.landscape.minima and self.exact_point())
        self.emptiness = self._emptiness() if is_doubtful else None

    @property
    def has_points(self) -> bool:
        return bool(self.landscape.minima) and not self.emptiness

    def value(self) -> Fraction:
        return self.landscape.minima[0][0]

    def scale(self) -> Fraction:
        """How much the polynomial varies in its first chart."""
        local = self.prover.charts[0].substituted(self.polynomial)
        return max((abs(v) for e, v in local.terms.items() if any(e)), default=Fraction(1))

    def exact_point(self) -> tuple[Fraction, Point] | None:
        """An upper bound, and the point of the piece, or near an algebraic one, that shows it."""
        for slack in (Fraction(1, 10**14), Fraction(1, 10**11), TIGHT / 10, 100 * TIGHT):
            ceiling = self.value() + slack * self.scale()
            if found := self.landscape.point_where({"p0": ceiling - self.polynomial}, 1):
                is_rational = found.coordinates == found.near
                return self.polynomial(found.near) if is_rational else ceiling, found.near
        return None

    def rough_point(self) -> tuple[Fraction, Point]:
        value, _, chart, local = self.landscape.minima[0]
        return value, chart.point(local)

    def falls_without_bound(self) -> bool:
        """Whether, on some ray, the objective falls for ever and each constraint ends up true."""

        def leading(polynomial: Polynomial, ray: list[Polynomial]) -> tuple[int, Fraction]:
            along = polynomial.compose(ray)
            return along.degree, along.terms.get((along.degree,), Fraction(0))

        _, _, chart, local = self.landscape.minima[0]
        if self.landscape.extent or np.abs(local).max() < 100:
            return False
        bases = [chart.origin, tuple(x.limit_denominator(1000) for x in chart.point(local))]
        for direction in self.landscape.directions():
            for base in bases:
                ray = [Polynomial(1, {(0,): x, (1,): d}) for x, d in zip(base, direction)]
                degree, slope = leading(self.polynomial, ray)
                if (
                    degree > 0 > slope
                    and all(leading(g, ray)[1] >= 0 for g in self.piece.inequalities)
                    and not any(h.compose(ray) for h in self.piece.equalities)
                ):
                    return True
        return False

    def _emptiness(self) -> Node | None:
        always = Polynomial.constant(self.polynomial.dimension, 1)
        leaves = (self.prover.leaf({}, step) for step in self.prover.steps(always))
        return next(filter(None, leaves), None)

    def proof_of(self, bound: Fraction) -> Node | None:
        if self.emptiness:
            return self.emptiness
        failing = {"p0": bound - self.polynomial}
        steps = (step for step in self.prover.steps(self.polynomial) if not self.budget.spent)
        leaves = (self.prover.leaf(failing, s, suspect=self.landscape.follow) for s in steps)
        tree = next(filter(None, leaves), None) or self.prover.tree(failing)
        return None if isinstance(tree, Failure) else tree

    def lower_bound(self) -> tuple[Fraction | None, Node | None]:
        """Just below the lowest point if possible; failed tries often reveal a lower one."""
        if len(self.polynomial.terms) <= _MAX_EXACT_TERMS and (attained := self._attained()):
            return attained
        # Where the coefficients dwarf the minimum, its own size is worth a try first.
        size: Fraction = max(Fraction(1), self.value(), -self.value())
        fine = [max(size / self.scale(), Fraction(1, 1000))] if 10 * size < self.scale() else []
        for looseness in fine + list(map(Fraction, _LOOSENESS)):
            for _ in range(10):
                before, bound = self.value(), self._below(looseness)
                self.budget.report("bounding", lower=float(bound), upper=float(before))
                for tree in self._tries(bound):
                    if tree:
                        return bound, tree
                    if self.value() < bound or self.budget.spent:
                        break
                if not self.value() < bound:
                    break
                self.prover = self.landscape.prover(self.means)
        return None, None

    def _attained(self) -> tuple[Fraction, Node] | None:
        """Where the lowest point is a simple one, its very value may have a certificate."""
        value, point = self.exact_point() or self.rough_point()
        if max(x.denominator for x in point) <= 1000 and value == self.polynomial(point):
            for step, _ in zip(self.prover.steps(self.polynomial), range(4)):
                if leaf := self.prover.leaf({"p0": value - self.polynomial}, step, margin=False):
                    return value, leaf
        return None

    def _below(self, looseness: Fraction) -> Fraction:
        gap = TIGHT * looseness * self.scale()
        step = power_of_ten_below(float(gap)) / 10
        return math.floor((self.value() - gap) / step) * step

    def _tries(self, bound: Fraction) -> Iterator[Node | None]:
        failing = {"p0": bound - self.polynomial}
        for step in self.prover.steps(self.polynomial):
            yield self.prover.leaf(failing, step, exact=False, suspect=self.landscape.follow)
            yield self.prover.leaf(failing, step, margin=False)
        tree = self.prover.tree(failing)
        if isinstance(tree, Failure):
            chart = self.landscape.charts[0]
            self.landscape.explore(chart, chart.locals([tree.place]))
        yield None if isinstance(tree, Failure) else tree
