"""Refute a case by clearing its functions and solving its equations, down to polynomial cases.

Quotients go by the sign of the denominator, and abs, min and max by cases. Few roots are removed by
raising both sides to a power; more stay as variables with their equations.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from covering.algebra.definitions import Definition, factored
from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.polynomial import PolynomialSearch
from covering.budget import Budget, heed_budget
from covering.errors import InputError
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, Kind, is_strict, kind_of
from covering.proof.finding import Finding
from covering.proof.tree.case import RestatedCase, keep_node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means
from covering.proof.witness import Witness, solved_for
from covering.regions.piece import Piece, Point, Ring

_MAX_CASES = 2000
"""Each abs, min or max can double the cases."""
_MAX_ROOT_TERMS = 3
"""Squaring a sum of two roots leaves one. With more terms it makes new ones."""


@dataclass
class Restater:
    means: Means
    budget: Budget
    rings: tuple[Ring, ...]
    counterexample_near: Callable[[Point], Witness | None] | None
    """Turns a point of a restated case into one that refutes the claim. A lemma has none."""
    effort: ConeEffort = ConeEffort.QUICK
    cases: int = 0
    searches: dict[Any, PolynomialSearch] = field(default_factory=dict)

    def refute(self, case: RestatedCase) -> Finding:
        self.cases += 1
        heed_budget()
        if self.cases > _MAX_CASES:
            return Finding()
        if leaf := case.absurd_leaf():
            return Finding(leaf)
        # Most choices among many abs, min and max contradict each other long before the last.
        # At the root this leaf would be written as covering/1, which names no strict constraint.
        if case.solved and (leaf := case.opposed_leaf()):
            return Finding(leaf)
        try:
            for definition, name in reversed(case.equations):
                if definition.kind != "root":
                    return self._clear(case, definition, name)
            return self._without_roots(case) or self._solve(case)
        except InputError:  # A cleared polynomial is past the limits on degree or size.
            return Finding()

    def one_lemma(self, choices: Sequence[tuple[RestatedCase, str]]) -> list[Finding]:
        """A finding for each case. At most one has a tree, which refutes the named constraint
        without the case's goal."""
        lemmas = [Finding()] * len(choices)
        for effort in sorted({ConeEffort.GLANCE, min(self.effort, ConeEffort.QUICK)}):
            own = replace(self, counterexample_near=None, effort=effort)
            for number, (case, name) in reversed(list(enumerate(choices))):
                lemmas[number] = own.refute(case.about(name))
                if lemmas[number]:
                    return lemmas
        return lemmas

    def _joined(self, node: Node, cases: Iterable[Finding]) -> Finding:
        """The node with its children. A quick pass goes on past a failure, to look for a point."""
        goes_on = self.effort == ConeEffort.QUICK and self.counterexample_near is not None
        children = []
        for found in cases:
            if found.witness or not (found or goes_on):
                return found
            children.append(found.tree)
        return Finding() if None in children else Finding({**node, "children": children})

    def _clear(self, case: RestatedCase, definition: Definition, name: str) -> Finding:
        if definition.kind == "reciprocal":
            return self._reduce(case, name, definition.axis)
        node, cases = case.by_factors(name, [equation for _, equation in definition.branches()])
        return self._joined(node, (self._reduce(c, c.latest, definition.axis) for c in cases))

    def _reduce(
        self,
        case: RestatedCase,
        name: str,
        axis: int,
        then: Callable[[RestatedCase], Finding] | None = None,
    ) -> Finding:
        proceed = then or self.refute
        node, cases = case.reduced(name, axis)
        if len(cases) == 1:
            return self._joined(node, [proceed(cases[0])])
        *signed, zero = cases

        def children() -> Iterator[Finding]:
            lemmas = self.one_lemma([(own, own.latest) for own in signed])
            for own, lemma in zip(signed, lemmas):
                is_clutter = any(lemmas) and len(own.constraints[own.latest].coefficients) > 1
                yield lemma or proceed(own.without(own.latest) if is_clutter else own)
            yield self.refute(zero)

        return self._joined(node, children())

    def _without_roots(self, case: RestatedCase) -> Finding:
        """Lower the roots' powers, and then raise both sides of the goal to a power."""
        goal = case.constraints[case.goal]
        for definition, name in reversed(case.equations):
            if goal.degree_in([definition.axis]) >= definition.order:
                return self._reduce(case, name, definition.axis, self._pruned)
        roots = {d.axis: d.order for d, _ in case.equations if d.axis in goal.axes}
        if not roots:
            return Finding()
        if found := self._plain_leaf(case):
            return found
        smaller = _smaller_side(goal, roots)
        if smaller is None or (is_strict(case.goal) and smaller == -goal):
            return Finding()
        node, (negative, raised) = case.raised(smaller, math.lcm(*roots.values()))
        (lemma,) = self.one_lemma([(negative, negative.latest)])
        return lemma and self._joined(node, [lemma, self._pruned(raised)])

    def _pruned(self, case: RestatedCase) -> Finding:
        return self.refute(case.about(case.goal))

    def _plain_leaf(self, case: RestatedCase) -> Finding:
        """The leaf for a goal whose terms all have the wrong sign."""
        others = case.without(case.goal).constraints
        strict = set(Kind.STRICT.among(others).values())
        kept = {k: q for k, q in others.items() if is_strict(k) or q not in strict}
        kept[case.goal] = case.constraints[case.goal]
        return by_cones(kept, ConeEffort.GLANCE)

    def _solve(self, case: RestatedCase) -> Finding:
        """Eliminate variables by the equations, and search for a proof in those that are left."""
        if self.rings:
            return self._polynomial(case)
        equations = {k: q for k, q in Kind.EQUALITY.among(case.constraints).items() if q}
        plain = replace(case, equations=())
        # At the root a bare leaf has been tried already, and could not name a strict constraint.
        is_inner = case.equations or self.effort == ConeEffort.GLANCE
        if equations and is_inner and (found := self._plain_leaf(case)):
            return found
        best = min(_eliminations(equations), key=_Elimination.cost, default=None)
        if best and best.divisor_degree == 0:
            return self._reduce(plain, best.name, best.axis)
        for name, equation in equations.items():
            scale, factors = factored(equation)
            if len(factors) > 1:
                node, cases = plain.by_factors(name, [factors[0] * scale, *factors[1:]])
                return self._joined(node, map(self.refute, cases))
        if best and (found := self._reduce(plain, best.name, best.axis)):
            return found
        return self._polynomial(case)

    def _polynomial(self, case: RestatedCase) -> Finding:
        """Search in the variables that are left. A strict constraint replaces its closed twin."""
        goal, kind = case.constraints[case.goal], kind_of(case.goal)
        varying = {name: q for name, q in case.constraints.items() if q.degree}
        closed = {k: q for k, q in varying.items() if kind_of(k) in (Kind.INEQUALITY, Kind.WEAK)}
        others = {q.normalized(): k for k, q in (closed | Kind.STRICT.among(varying)).items()}
        signed = [name for name in others.values() if name != case.goal]
        strict = list(filter(is_strict, signed))
        equal = [name for name, q in Kind.EQUALITY.among(case.constraints).items() if q]
        used = goal.axes.union(*(case.constraints[name].axes for name in signed + equal))
        axes = sorted(used | ({0, 1} if self.rings else set())) or [0]
        local = {k: case.constraints[k].restricted(axes) for k in (*signed, *equal, case.goal)}
        piece = Piece(
            tuple(local[name] for name in signed),
            tuple(local[name] for name in equal),
            self.rings if len(axes) == 2 else (),
            frozenset(local[name] for name in strict),
        )
        found = self._search(piece, kind, local[case.goal])
        if found.tree:
            names = {"g": signed, "h": equal, "p": strict, "n": []}  # The members of the node.
            return Finding(keep_node(axes, names | {kind: [case.goal, *names[kind]]}, found.tree))
        if self.counterexample_near is None:
            return Finding()
        search = self.searches[piece, kind, local[case.goal]]
        places = [found.witness.near] if found.witness else search.near_misses()
        witnesses = (self.counterexample_near(_restored(case, axes, place)) for place in places)
        return Finding(witness=next(filter(None, witnesses), None))

    def _search(self, piece: Piece, kind: Kind, goal: Polynomial) -> Finding:
        if (key := (piece, kind, goal)) not in self.searches:
            failing = failing_on(piece, kind, goal)
            self.searches[key] = PolynomialSearch(piece, failing, self.means, self.budget)
        return self.searches[key].advance(self.effort)


def failing_on(piece: Piece, kind: Kind, goal: Polynomial) -> Constraints:
    """The piece's strict constraints and then the goal, under their names in covering/2."""
    strict = (g for g in piece.inequalities if g in piece.strict)
    return Kind.STRICT.named(strict, 1 if kind is Kind.STRICT else 0) | kind.named([goal])


class _Elimination(NamedTuple):
    """An equation that gives a variable as a polynomial over one term."""

    name: str
    axis: int
    divisor_degree: int
    terms: int

    def cost(self) -> tuple[int, int, int, str]:
        return self.divisor_degree, self.terms, -self.axis, self.name


def _eliminations(equations: Constraints) -> Iterator[_Elimination]:
    for name, equation in equations.items():
        for axis in equation.axes:
            order, lead = equation.leading(axis)
            terms = len(equation.coefficients)
            if order == 1 and len(lead.coefficients) == 1 and (not lead.degree or terms > 1):
                yield _Elimination(name, axis, lead.degree, terms)


def _smaller_side(goal: Polynomial, roots: dict[int, int]) -> Polynomial | None:
    """The v with goal = u − v that seems positive, such that powers of u and v have fewer roots."""
    groups: dict[Exponent, dict[Exponent, Fraction]] = defaultdict(dict)
    for exponent, value in goal.terms.items():
        groups[tuple(exponent[axis] for axis in roots)][exponent] = value
    if len(groups) > (_MAX_ROOT_TERMS if set(roots.values()) == {2} else 2):
        return None
    is_negative = {key: (sum(own.values()) or own[max(own)]) < 0 for key, own in groups.items()}
    rational = (0,) * len(roots)
    signs = {negative for key, negative in is_negative.items() if key != rational}
    if rational in groups and len(signs) == 1:
        is_negative[rational] = not signs.pop()
    negative = (Polynomial(goal.dimension, groups[key]) for key in groups if is_negative[key])
    return -Polynomial.sum(goal.dimension, negative) if any(is_negative.values()) else None


def _restored(case: RestatedCase, axes: list[int], place: Point) -> Point:
    """In all the variables. One that no constraint mentions is set to 1."""
    given, dimension = dict(zip(axes, place)), case.constraints[case.goal].dimension
    point = tuple(given.get(axis, Fraction(1)) for axis in range(dimension))
    for axis, equation in reversed(case.solved):
        point = solved_for(axis, equation, point)
    return point
