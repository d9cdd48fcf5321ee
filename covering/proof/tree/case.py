"""The prover's side of the rules of covering/2, which restate a case with fewer functions in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from covering.algebra.definitions import Definition
from covering.algebra.elimination import remainder
from covering.algebra.polynomial import Polynomial
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, Kind, is_equality, is_strict, kind_of
from covering.proof.leaf.nodes import plain_chart, plain_leaf
from covering.regions.piece import Piece


@dataclass(frozen=True)
class RestatedCase:
    """What is known of a point that would refute a claim, under the checker's names."""

    constraints: Constraints
    """Those that are still of use."""
    counts: Counter[Kind]
    """How many of each kind the checker has."""
    goal: str
    """The constraint that is least likely to hold."""
    equations: tuple[tuple[Definition, str], ...] = ()
    """The definitions that are not yet cleared, each with the name of its equation."""
    solved: tuple[tuple[int, Polynomial], ...] = ()
    """The variables that were eliminated, each with the equation that gives it back."""

    @staticmethod
    def at_root(
        piece: Piece, definitions: Sequence[Definition], kind: Kind, failing: Sequence[Polynomial]
    ) -> RestatedCase:
        """`failing` are strict or weak, as `kind` says, and the first is the goal."""
        n = failing[0].dimension
        piece = piece.map_polynomials(lambda g: g.embed(n, range(g.dimension)))
        case = RestatedCase({}, Counter(), f"{kind}0").given(kind, *failing)
        case = case.given(Kind.STRICT, *(g for g in piece.inequalities if g in piece.strict))
        case = case.given(Kind.INEQUALITY, *piece.inequalities)
        case = case.given(Kind.EQUALITY, *piece.equalities)
        for definition in definitions:
            inequalities, equation = definition.constraints()
            case = case.given(Kind.INEQUALITY, *inequalities).given(Kind.EQUALITY, equation)
            case = replace(case, equations=(*case.equations, (definition, case.latest)))
        return case

    def given(self, kind: Kind, *polynomials: Polynomial) -> RestatedCase:
        named = kind.named(polynomials, self.counts[kind])
        counts = self.counts + Counter({kind: len(named)})
        return replace(self, constraints=self.constraints | named, counts=counts)

    @property
    def latest(self) -> str:
        """The name of the constraint that was given last."""
        return next(reversed(self.constraints))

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
        return node, [self.without(name).given(Kind.EQUALITY, factor) for factor in factors]

    def reduced(self, name: str, axis: int) -> tuple[Node, list[RestatedCase]]:
        """Lower the powers of a variable by an equation, in each case of its leading coefficient.

        Unless that is a number, the cases are that it is positive, negative and zero.
        """
        equation = self.constraints[name]
        order, lead = equation.leading(axis)
        signs = [sign for sign in (1, -1) if lead.degree or sign * lead.constant_term > 0]
        cases = []
        for sign in signs:
            constraints = {
                k: remainder(q, equation * sign, axis) if k != name and axis in q.axes else q
                for k, q in self.constraints.items()
            }
            case = replace(self, constraints=constraints)
            if order == 1:
                case = replace(case.without(name), solved=(*self.solved, (axis, equation)))
            cases.append(case.given(Kind.STRICT, lead * sign) if lead.degree else case)
        if lead.degree:
            rest = equation - lead * Polynomial.variables(lead.dimension)[axis] ** order
            cases.append(self.without(name).given(Kind.EQUALITY, lead, rest))
        return {"reduce": name, "variable": axis}, cases

    def raised(self, smaller: Polynomial, exponent: int) -> tuple[Node, list[RestatedCase]]:
        """The goal is u − v. Either v < 0, or u and v are >= 0 and compare as their powers do."""
        larger = self.constraints[self.goal] + smaller
        case = self.given(Kind.INEQUALITY, smaller, larger).without(self.goal)
        case = case.given(kind_of(self.goal), larger**exponent - smaller**exponent)
        node = {"raise": self.goal, "smaller": smaller.to_data(), "exponent": exponent}
        return node, [self.given(Kind.STRICT, -smaller), replace(case, goal=case.latest)]

    def absurd_leaf(self) -> Node | None:
        """The leaf for a constraint that is a number, and false."""
        for name, q in self.constraints.items():
            if not q.degree and not kind_of(name).allows(q.constant_term):
                weight = -q.constant_term if is_equality(name) else Fraction(1)
                return plain_leaf(plain_chart(q.dimension), {(name,): weight})
        return None

    def opposed_leaf(self) -> Node | None:
        """The leaf for two parallel half-spaces that have no point in common."""
        tightest: dict[Polynomial, _HalfSpace] = {}
        for name, q in self.constraints.items():
            if q.degree == 1 and not is_equality(name):
                normal, offset = _normal_and_offset(q)
                own = _HalfSpace(offset, not is_strict(name), name)
                tightest[normal] = min(own, tightest.get(normal, own))
        for normal, one in tightest.items():
            if other := tightest.get(-normal):
                width = one.offset + other.offset
                if width < 0 or (width == 0 and not (one.is_closed and other.is_closed)):
                    # The checker scales each to a largest coefficient of ±1.
                    weights = {(h.name,): max(Fraction(1), abs(h.offset)) for h in (one, other)}
                    return plain_leaf(plain_chart(normal.dimension), weights)
        return None


class _HalfSpace(NamedTuple):
    """Among those with one normal, the least is the tightest."""

    offset: Fraction
    is_closed: bool
    name: str


@lru_cache(maxsize=1024)
def _normal_and_offset(linear: Polynomial) -> tuple[Polynomial, Fraction]:
    """Of the positive multiple whose largest slope is ±1."""
    slopes = linear - linear.constant_term
    scale = 1 / max(map(abs, slopes.coefficients.values()))
    return slopes * scale, linear.constant_term * scale


def keep_node(axes: Iterable[int], names: dict[str, list[str]], child: Node) -> Node:
    """The child sees only these variables, and these constraints under new names, by kind."""
    return {"keep": list(axes), **names, "children": [child]}
