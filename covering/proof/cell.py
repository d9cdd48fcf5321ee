"""One bounded case of a proof: a polytope, and the constraints that hold in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, Kind
from covering.proof.polytope import Polytope, plane_of

Node = dict[str, Any]
"""A node of a proof tree, as JSON data."""

TRIANGLE_SIDES = ("q0", "q1", "q2")
"""The first three cuts on the path to any cell of an outline."""


def split_node(cuts: Sequence[Polynomial], children: Sequence[Node]) -> Node:
    """A child for each cut that is the first to be <= 0, and a last one where all are >= 0."""
    return {"split": [cut.to_data() for cut in cuts], "children": list(children)}


def ball_leaf(faces: list[str], ball: int, is_round: bool) -> Node:
    """The polytope with these faces lies in a ball, or in an ellipsoid."""
    return {"hull": faces, "ball": ball} if is_round else {"hull": faces, "inside": [ball, 0]}


@dataclass(frozen=True)
class Cell:
    polytope: Polytope
    constraints: Constraints
    """All but the polytope's faces."""
    chart: Chart
    box: tuple[str, ...]
    """The bounds on each coordinate, from which the checker starts to build the polytope."""
    path_length: int
    ball: int | None = None
    """The nearest ball, whose p is among the constraints."""
    is_round: bool = True
    """False if that ball is an ellipsoid."""

    def hull_leaf(self, *more: str) -> Node:
        known = self.box or TRIANGLE_SIDES  # The checker starts from one or the other.
        faces = [name for name in self.polytope.faces if name not in known]
        return {"hull": [*self.box, *faces, *more]}

    def convex_leaf(self) -> Node | None:
        """The leaf that needs no solver, if there is one."""
        if not self.polytope.vertices:
            return self.hull_leaf()
        if self.ball is not None and self.polytope.is_within(self.constraints[f"p{self.ball}"]):
            return ball_leaf(self.hull_leaf()["hull"], self.ball, self.is_round)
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
        polytope, others = self.polytope, dict(self.constraints)
        for name, constraint in Kind.INEQUALITY.among(self.constraints).items():
            if constraint.degree <= 1:
                polytope = polytope.clip(name, plane_of(others.pop(name)))
        return replace(self, polytope=polytope, constraints=others)
