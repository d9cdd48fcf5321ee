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
from typing import Any

from covering.algebra.definitions import Definition, factored
from covering.algebra.polynomial import Exponent, Polynomial
from covering.bounds.inequality.polynomial import PolynomialSearch
from covering.budget import Budget
from covering.errors import InputError
from covering.proof.cell import Node
from covering.proof.tree.case import RestatedCase, keep_node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means
from covering.proof.witness import Witness, solved_for
from covering.regions.piece import Piece, Point, Ring

_MAX_CASES = 2000
"""Each abs, min or max can double the cases."""
_MAX_ROOT_TERMS = 3
"""Squaring a sum of two roots leaves one. With more terms it makes new ones."""

Outcome = Node | Witness | None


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

    def refute(self, case: RestatedCase) -> Outcome:
        self.cases += 1
        if self.cases > _MAX_CASES or self.budget.spent:
            return None
        if leaf := case.absurd_leaf():
            return leaf
        try:
            for definition, name in reversed(case.equations):
                if definition.kind != "root":
                    return self._clear(case, definition, name)
            return self._without_roots(case) or self._solve(case)
        except InputError:  # A cleared polynomial is past the limits on degree or size.
            return None

    def one_lemma(self, choices: Sequence[tuple[RestatedCase, str]]) -> list[Node | None]:
        """Refute the named constraint in one of the cases, without its goal. The rest get None."""
        for effort in list(ConeEffort)[: min(self.effort, ConeEffort.QUICK) + 1]:
            own = replace(self, counterexample_near=None, effort=effort)
            for number, (case, name) in reversed(list(enumerate(choices))):
                if isinstance(tree := own.refute(case.about(name)), dict):
                    return [tree if k == number else None for k in range(len(choices))]
        return [None] * len(choices)

    def _joined(self, node: Node, outcomes: Iterable[Outcome]) -> Outcome:
        """The node with its children. A quick pass goes on past a failure, to look for a point."""
        children = []
        for outcome in outcomes:
            is_last_word = self.effort != ConeEffort.QUICK or self.counterexample_near is None
            if isinstance(outcome, Witness) or (outcome is None and is_last_word):
                return outcome
            children.append(outcome)
        return None if None in children else {**node, "children": children}

    def _clear(self, case: RestatedCase, definition: Definition, name: str) -> Outcome:
        if definition.kind == "reciprocal":
            return self._reduce(case, name, definition.axis)
        node, cases = case.by_factors(name, [equation for _, equation in definition.branches()])
        return self._joined(node, (self._reduce(c, c.latest("h"), definition.axis) for c in cases))

    def _reduce(
        self,
        case: RestatedCase,
        name: str,
        axis: int,
        then: Callable[[RestatedCase], Outcome] | None = None,
    ) -> Outcome:
        proceed, (node, cases) = then or self.refute, case.reduced(name, axis)
        if len(cases) == 1:
            return self._joined(node, [proceed(cases[0])])
        *signed, zero = cases

        def children() -> Iterator[Outcome]:
            lemmas = self.one_lemma([(own, own.latest("p")) for own in signed])
            for own, lemma in zip(signed, lemmas):
                sign = own.latest("p")
                is_clutter = any(lemmas) and len(own.constraints[sign].terms) > 1
                yield lemma or proceed(own.without(sign) if is_clutter else own)
            yield self.refute(zero)

        return self._joined(node, children())

    def _without_roots(self, case: RestatedCase) -> Outcome:
        """Lower the roots' powers, and then raise both sides of the goal to a power."""
        goal = case.constraints[case.goal]
        for definition, name in reversed(case.equations):
            if goal.degree_in([definition.axis]) >= definition.order:
                return self._reduce(case, name, definition.axis, self._pruned)
        roots = {d.axis: d.order for d, _ in case.equations if d.axis in goal.axes}
        if not roots:
            return None
        if leaf := self._plain_leaf(case):
            return leaf
        if (smaller := _smaller_side(goal, roots)) is None:
            return None
        if case.goal[0] == "p" and smaller == -goal:
            return None
        node, (negative, raised) = case.raised(smaller, math.lcm(*roots.values()))
        (lemma,) = self.one_lemma([(negative, negative.latest("p"))])
        return lemma and self._joined(node, [lemma, self._pruned(raised)])

    def _pruned(self, case: RestatedCase) -> Outcome:
        return self.refute(case.about(case.goal))

    def _plain_leaf(self, case: RestatedCase) -> Node | None:
        """The leaf for a goal whose terms all have the wrong sign."""
        others = {k: q for k, q in case.constraints.items() if k != case.goal}
        strict = {q for k, q in others.items() if k[0] == "p"}
        others = {k: q for k, q in others.items() if k[0] == "p" or q not in strict}
        found = by_cones(
            others | {case.goal: case.constraints[case.goal]}, self.budget, ConeEffort.GLANCE
        )
        return found if isinstance(found, dict) else None

    def _solve(self, case: RestatedCase) -> Outcome:
        """Eliminate variables by the equations, and search for a proof in those that are left."""
        if self.rings:
            return self._polynomial(case)
        equations = {k: q for k, q in case.constraints.items() if k[0] == "h" and q}
        plain = replace(case, equations=())
        # At the root a bare leaf has been tried already, and could not name a strict constraint.
        is_inner = case.equations or self.effort == ConeEffort.GLANCE
        if equations and is_inner and (leaf := self._plain_leaf(case)):
            return leaf
        choices = (
            (lead.degree, len(equation.terms), -axis, name)
            for name, equation in equations.items()
            for axis in equation.axes
            for order, lead in [equation.leading(axis)]
            if order == 1 == len(lead.terms) and (not lead.degree or len(equation.terms) > 1)
        )
        if (best := min(choices, default=None)) and not best[0]:
            return self._reduce(plain, best[3], -best[2])
        for name, equation in equations.items():
            scale, factors = factored(equation)
            if len(factors) > 1:
                node, cases = plain.by_factors(name, [factors[0] * scale, *factors[1:]])
                return self._joined(node, map(self.refute, cases))
        return (best and self._reduce(plain, best[3], -best[2])) or self._polynomial(case)

    def _polynomial(self, case: RestatedCase) -> Outcome:
        goal = case.constraints[case.goal]
        others = {
            q.normalized(): k for k, q in case.constraints.items() if q.degree and k[0] in "gn"
        }
        others |= {
            q.normalized(): k for k, q in case.constraints.items() if q.degree and k[0] == "p"
        }
        signed = [name for name in others.values() if name != case.goal]
        equal = [name for name, q in case.constraints.items() if name[0] == "h" and q]
        used = goal.axes.union(*(case.constraints[name].axes for name in signed + equal))
        axes = sorted(used | ({0, 1} if self.rings else set())) or [0]
        local = {k: case.constraints[k].restricted(axes) for k in (*signed, *equal, case.goal)}
        strict = [name for name in signed if name[0] == "p"]
        kind = case.goal[0]
        piece = Piece(
            tuple(local[name] for name in signed),
            tuple(local[name] for name in equal),
            self.rings if len(axes) == 2 else (),
            frozenset(local[name] for name in strict),
        )
        key = piece, kind, local[case.goal]
        if key not in self.searches:
            failing = {f"p{k}": local[name] for k, name in enumerate(strict, kind == "p")}
            failing[f"{kind}0"] = local[case.goal]
            self.searches[key] = PolynomialSearch(piece, failing, self.means, self.budget)
        outcome = self.searches[key].advance(self.effort)
        if isinstance(outcome, dict):
            names = {"g": signed, "h": equal, "p": strict, "n": []}
            return keep_node(axes, names | {kind: [case.goal, *names[kind]]}, outcome)
        if self.counterexample_near is None:
            return None
        places = [outcome.near] if outcome else self.searches[key].near_misses()
        found = (self.counterexample_near(_restored(case, axes, place)) for place in places)
        return next(filter(None, found), None)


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
