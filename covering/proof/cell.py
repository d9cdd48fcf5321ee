"""One bounded case of a proof: a polytope, and the constraints that hold in it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.proof.chart import Chart
from covering.proof.polytope import Polytope, plane_of
from covering.regions.piece import Piece

Node = dict[str, Any]
"""A node of a proof tree, as JSON data."""


def named_constraints(piece: Piece) -> dict[str, Polynomial]:
    """With the names that the file gives them."""
    inequalities = {f"g{k}": g for k, g in enumerate(piece.inequalities)}
    return inequalities | {f"h{k}": h for k, h in enumerate(piece.equalities)}


def lowest_degree(constraints: Mapping[str, Polynomial]) -> int:
    """Of an identity in which each constraint has a place."""
    return max(q.degree + q.degree % 2 for q in constraints.values())


def split_node(cuts: Sequence[Polynomial], children: Sequence[Node]) -> Node:
    return {"split": [cut.to_data() for cut in cuts], "children": list(children)}


@dataclass(frozen=True)
class Cell:
    polytope: Polytope
    constraints: dict[str, Polynomial]
    """All but the polytope's faces, by name: g, n >= 0, h == 0 and p > 0."""
    chart: Chart
    box: tuple[str, ...]
    """The bounds on each coordinate, from which the checker starts to build the polytope."""
    path_length: int
    ball: int | None = None
    """The nearest ball, whose p is among the constraints."""

    def hull_leaf(self, *more: str) -> Node:
        # A triangle's sides, the first three cuts on its path, are in the checker's start as well.
        known = self.box or ("q0", "q1", "q2")
        faces = [name for name in self.polytope.faces if name not in known]
        return {"hull": [*self.box, *faces, *more]}

    def convex_leaf(self) -> Node | None:
        """The leaf that needs no solver, if there is one."""
        if not self.polytope.vertices:
            return self.hull_leaf()
        if self.ball is not None and self.polytope.is_within(self.constraints[f"p{self.ball}"]):
            return {**self.hull_leaf(), "ball": self.ball}
        return None

    def split(self, cuts: Sequence[Polynomial]) -> list[Cell]:
        """The cases of `split_node`."""
        cases, rest = [], self
        for cut in cuts:
            cases.append(rest._given(-cut))
            rest = rest._given(cut)
        return [*cases, rest]

    def _given(self, cut: Polynomial) -> Cell:
        polytope = self.polytope.clip(f"q{self.path_length}", plane_of(cut))
        return replace(self, polytope=polytope, path_length=self.path_length + 1)

    def with_linear_constraints_as_faces(self) -> Cell:
        polytope, others = self.polytope, {}
        for name, constraint in self.constraints.items():
            if name[0] == "g" and constraint.degree <= 1:
                polytope = polytope.clip(name, plane_of(constraint))
            else:
                others[name] = constraint
        return replace(self, polytope=polytope, constraints=others)
