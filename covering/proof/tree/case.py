"""The prover's side of the rules of covering/2, which restate a case with fewer functions in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from covering.algebra.definitions import Definition
from covering.algebra.elimination import remainder
from covering.algebra.polynomial import Polynomial
from covering.proof.cell import Node
from covering.proof.tree.cones import plain_leaf
from covering.proof.witness import Constraints
from covering.regions.piece import Piece


@dataclass(frozen=True)
class RestatedCase:
    """What is known of a point that would refute a claim, under the checker's names."""

    constraints: Constraints
    """Those that are still of use."""
    counts: Counter[str]
    """How many of each kind the checker has."""
    goal: str
    """The constraint that is least likely to hold."""
    equations: tuple[tuple[Definition, str], ...] = ()
    """The definitions that are not yet cleared, each with the name of its equation."""
    solved: tuple[tuple[int, Polynomial], ...] = ()
    """The variables that were eliminated, each with the equation that gives it back."""

    @staticmethod
    def at_root(
        piece: Piece,
        definitions: Sequence[Definition],
        kind: str,
        failing: Sequence[Polynomial],
    ) -> RestatedCase:
        """`failing` are of the kind "p" or "n", and the first is the goal."""
        n = failing[0].dimension
        piece = piece.map_polynomials(lambda g: g.embed(n, range(g.dimension)))
        case = RestatedCase({}, Counter(), f"{kind}0").given(kind, *failing)
        case = case.given("p", *(g for g in piece.inequalities if g in piece.strict))
        case = case.given("g", *piece.inequalities).given("h", *piece.equalities)
        for definition in definitions:
            inequalities, equation = definition.constraints()
            case = case.given("g", *inequalities).given("h", equation)
            case = replace(case, equations=(*case.equations, (definition, case.latest("h"))))
        return case

    def given(self, kind: str, *polynomials: Polynomial) -> RestatedCase:
        named = {f"{kind}{k}": p for k, p in enumerate(polynomials, self.counts[kind])}
        counts = self.counts + Counter({kind: len(named)})
        return replace(self, constraints=self.constraints | named, counts=counts)

    def latest(self, kind: str) -> str:
        return f"{kind}{self.counts[kind] - 1}"

    def without(self, *names: str) -> RestatedCase:
        constraints = {k: q for k, q in self.constraints.items() if k not in names}
        equations = tuple(pair for pair in self.equations if pair[1] not in names)
        return replace(self, constraints=constraints, equations=equations)

    def about(self, goal: str) -> RestatedCase:
        """With this goal in place of the old one, and only the definitions that it depends on."""
        needed, unused = set(self.constraints[goal].axes), set()
        for definition, name in reversed(self.equations):
            if definition.axis in needed:
                needed |= self.constraints[name].axes
            else:
                unused.add(definition.axis)
        names = [k for k, q in self.constraints.items() if q.axes & unused or k == self.goal]
        return replace(self.without(*set(names) - {goal}), goal=goal)

    def by_factors(
        self, name: str, factors: Sequence[Polynomial]
    ) -> tuple[Node, list[RestatedCase]]:
        """One of an equation's factors is zero."""
        node = {"factor": name, "into": [factor.to_data() for factor in factors]}
        return node, [self.without(name).given("h", factor) for factor in factors]

    def reduced(self, name: str, axis: int) -> tuple[Node, list[RestatedCase]]:
        """Lower the powers of a variable by an equation, in each case of its leading coefficient.

        Unless that is a number, the cases are that it is positive, negative and zero.
        """
        equation = self.constraints[name]
        order, lead = equation.leading(axis)
        cases = []
        for sign in (1, -1) if lead.degree else (1 if lead.constant_term > 0 else -1,):
            constraints = {
                k: q if k == name else remainder(q, equation * sign, axis)
                for k, q in self.constraints.items()
            }
            case = replace(self, constraints=constraints)
            if order == 1:
                case = replace(case.without(name), solved=(*self.solved, (axis, equation)))
            cases.append(case.given("p", lead * sign) if lead.degree else case)
        if lead.degree:
            rest = equation - lead * Polynomial.variables(lead.dimension)[axis] ** order
            cases.append(self.without(name).given("h", lead, rest))
        return {"reduce": name, "variable": axis}, cases

    def raised(self, smaller: Polynomial, exponent: int) -> tuple[Node, list[RestatedCase]]:
        """The goal is u − v. Either v < 0, or u and v are >= 0 and compare as their powers do."""
        larger, kind = self.constraints[self.goal] + smaller, self.goal[0]
        case = self.given("g", smaller, larger).given(kind, larger**exponent - smaller**exponent)
        node = {"raise": self.goal, "smaller": smaller.to_data(), "exponent": exponent}
        return node, [
            self.given("p", -smaller),
            replace(case.without(self.goal), goal=case.latest(kind)),
        ]

    def absurd_leaf(self) -> Node | None:
        """The leaf for a constraint that is a number, and false."""
        for name, q in self.constraints.items():
            value = q.constant_term
            if q.degree or (value == 0 if name[0] == "h" else value > 0):
                continue
            if name[0] == "h":
                return plain_leaf(q.dimension, {(name,): -value})
            if value < 0 or name[0] == "p":
                return plain_leaf(q.dimension, {(name,): Fraction(1)})
        return None


def keep_node(axes: Iterable[int], names: dict[str, list[str]], child: Node) -> Node:
    """The child sees only these variables, and these constraints under new names, by kind."""
    return {"keep": list(axes), **names, "children": [child]}
