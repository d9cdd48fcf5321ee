"""Decide one inequality on one piece, and see that its quotients and roots have values there."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from covering.algebra.definitions import Definition, names_with, values_at
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.polynomial import PolynomialSearch
from covering.bounds.inequality.restating import Restater, failing_on
from covering.bounds.inequality.short import ShortRestater
from covering.bounds.landscape import Landscape
from covering.budget import Budget, heed_budget
from covering.errors import InputError
from covering.proof.cell import Node
from covering.proof.constraints import Kind, point_constraints, satisfies
from covering.proof.finding import Finding, first_decided
from covering.proof.short.search import ShortSearch, has_small_numbers
from covering.proof.statement import Inequality
from covering.proof.tree.case import RestatedCase
from covering.proof.tree.cones import ConeEffort
from covering.proof.tree.inequality import Means, fits_dense
from covering.proof.witness import Witness, rational_points_near
from covering.regions.convex_parts import basic_pieces
from covering.regions.piece import Piece, Point


def decide(
    claim: Inequality, definitions: Sequence[Definition], piece: Piece, means: Means, budget: Budget
) -> Finding:
    """A polynomial claim is tried as it stands first, so that its proof is in covering/1."""
    kind = Kind.STRICT if claim.relation == ">=" else Kind.WEAK
    goal = claim.bound - claim.polynomial
    test = Failing(piece, definitions, kind, goal, goal.dimension - len(definitions))
    as_given = PolynomialSearch(piece, kind.named([goal]), means, budget)
    has_more = piece.strict or (piece.equalities and means.is_free)
    restater = Restater(means, budget, piece.rings, test.point_near)
    with budget.abandoning(), suppress(InputError):  # As when a case is too large to write down.
        heed_budget()
        if definitions:  # Most false claims fail where the variables are equal.
            for x in (1, 2, 0.5):
                if witness := test.point_near((Fraction(x),) * test.dimension):
                    return Finding(witness=witness)
        if means.is_free and (found := _by_short_identities(test, budget)):
            return found
        for effort in (ConeEffort.QUICK, ConeEffort.THOROUGH):
            if not definitions and (found := as_given.advance(effort)):
                return found
            can_restate = definitions or (has_more and fits_dense(goal))
            if can_restate and (found := replace(restater, effort=effort).refute(test.case())):
                return found
    return Finding()


def _by_short_identities(test: Failing, budget: Budget) -> Finding:
    if not has_small_numbers(test.polynomial):
        return Finding()
    if test.definitions:
        return ShortRestater.of(test.piece, budget).refute(test.case())
    failing = failing_on(test.piece, test.kind, test.polynomial)
    return Finding(ShortSearch(budget).tree(test.piece, failing))


def domain_trees(
    definitions: Sequence[Definition], variables: Sequence[str], piece: Piece, budget: Budget
) -> tuple[list[Node], str | None]:
    """A proof for each denominator and even root that it has a value, up to the first doubt.

    Raises InputError if a point of the piece is found where one is undefined.
    """
    trees: list[Node] = []
    for number, definition in enumerate(definitions):
        argument, earlier = definition.arguments[0], definitions[:number]
        if definition.kind == "reciprocal":
            problem, search = "the denominator {} can vanish", _nonzero
            test = Failing(piece, earlier, Kind.EQUALITY, argument, len(variables))
        elif definition.kind == "root" and definition.order % 2 == 0:
            problem, search = "{} under a root can be negative", _nonnegative
            test = Failing(piece, earlier, Kind.STRICT, -argument, len(variables))
        else:
            continue
        found = Finding()
        with budget.abandoning(), suppress(InputError):
            heed_budget()
            found = search(test, budget)
        if found.tree:
            trees.append(found.tree)
            continue
        problem = problem.format(argument.text(names_with(variables, earlier)))
        if found.witness:
            place = found.witness.text(variables)
            raise InputError(f"{problem}, as at {place}: leave such points out of the region")
        return trees, f"it could not be ruled out that {problem}"
    return trees, None


def _nonnegative(test: Failing, budget: Budget) -> Finding:
    restater = Restater(Means(), budget, test.piece.rings, test.point_near, ConeEffort.THOROUGH)
    case = test.case()
    lemmas = ShortRestater.of(test.piece, budget).one_lemma([(case, case.goal)])
    return first_decided(lemmas) or restater.refute(case)


def _nonzero(test: Failing, budget: Budget) -> Finding:
    """The failure is that n0 = denominator and n1 = −denominator are both >= 0."""
    piece, denominator, n = test.piece, test.polynomial, test.dimension
    restater = Restater(Means(), budget, piece.rings, test.point_near)
    case = RestatedCase.at_root(piece, test.definitions, Kind.WEAK, [denominator, -denominator])
    signs = [(case.without("n1"), "n0"), (case, "n1")]
    for own in (ShortRestater.of(piece, budget), restater):
        if found := first_decided(own.one_lemma(signs)):
            return found
    if max(denominator.axes) < n:
        zeros = replace(piece, equalities=(*piece.equalities, denominator.restricted(range(n))))
        one = Polynomial.constant(n, 1)
        if witness := Landscape(one, zeros, budget).surveyed().point_where({"p0": one}):
            return Finding(witness=witness)
    return replace(restater, effort=ConeEffort.THOROUGH).refute(case.about("n0"))


@dataclass(frozen=True)
class Failing:
    """The points of a piece where a function satisfies a constraint of this kind."""

    piece: Piece
    definitions: Sequence[Definition]
    kind: Kind
    polynomial: Polynomial
    dimension: int

    def case(self) -> RestatedCase:
        case = RestatedCase.at_root(self.piece, self.definitions, self.kind, [self.polynomial])
        return case.about(case.goal)

    def point_near(self, place: Point) -> Witness | None:
        """A rational one. The coordinates of `place` past the piece's own are ignored."""
        place = place[: self.dimension]
        size = min([1.0, *(abs(float(x)) for x in place if 1e-100 < abs(x) < 1)])
        for part in basic_pieces([self.piece]) if self.piece.rings else [self.piece]:
            heed_budget()
            constraints = point_constraints(part) | point_constraints(self.piece)
            nearby = (rational_points_near(constraints, place, s * size) for s in (1e-2, 1e-8))
            itself = [place] if satisfies(constraints, place) else []
            for point in chain(*nearby, itself):
                values = values_at(self.definitions, point, self.polynomial.dimension)
                if values and all(map(self.kind.allows, values.range_of(self.polynomial))):
                    return Witness(point, point)
        return None
