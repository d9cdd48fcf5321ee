"""What the entries of a covering model's y stand for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from covering.algebra.monomials import Exponent, monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.errors import InputError, within_floats
from covering.regions.numeric.frame import Frame
from covering.solvers.packing import triangle
from covering.sos.ball_model.plan import Plan
from covering.sos.ball_model.reading import read_array
from covering.sos.first_order.bases import BallBasis, in_new_basis
from covering.sos.first_order.lowering import lower
from covering.sos.first_order.plain import PlainArrays
from covering.sos.program import Factor, Program, Term

_LARGEST_TANGENT = 1e3
"""A linear face grows like t², so beyond this it dwarfs the model's other terms."""


@dataclass(frozen=True, eq=False)
class Unpacked:
    """The arguments of `CoveringModel.vector`. It unpacks as the first three."""

    radius_squared: float
    centers: Floats
    grams: tuple[Floats, ...]
    angles: Floats | None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.radius_squared, self.centers, self.grams))


@dataclass(frozen=True, eq=False)
class Variables:
    """By default y holds r, the poses and the multipliers just as a user gives them."""

    plan: Plan
    frame: Frame | None = None
    """If the plan is in unit coordinates."""
    size_factor: float = 1.0
    """From the plan's r to the user's."""
    is_orthonormal: bool = False
    """Whether to use polynomials orthonormal on the unit ball, where the program allows it."""
    scales: tuple[float, ...] = ()
    """A factor of each identity, which its multipliers take up. They may share none."""

    @cached_property
    def program(self) -> Program:
        program = self.plan.program()
        if not self.scales:
            return program

        def scaled(term: Term, scale: float) -> Term:
            factor = Factor(Polynomial.constant(program.dimension, Fraction(scale)))
            return Term((*term.factors, factor)) if term.multiplier is None else term

        pairs = zip(program.identities, self.scales, strict=True)
        identities = tuple(tuple(scaled(term, scale) for term in terms) for terms, scale in pairs)
        return replace(program, identities=identities)

    @cached_property
    def multiplier_scales(self) -> list[float]:
        pairs = zip(self.plan.program().identities, self.scales)
        scales = {term.multiplier: scale for terms, scale in pairs for term in terms}
        return [scales.get(k, 1.0) for k in range(len(self.program.multipliers))]

    @cached_property
    def equations(self) -> list[tuple[int, Exponent]]:
        """For each entry of H, the number of its identity and the exponent that it leads with."""
        degrees = [identity.degree for identity in self.plan.identities]
        n = self.program.dimension
        return [(k, exponent) for k, top in enumerate(degrees) for exponent in monomials(n, top)]

    @cached_property
    @within_floats()
    def arrays(self) -> PlainArrays:
        return PlainArrays(lower(self.program, self.is_orthonormal), self.equations)

    @property
    def basis(self) -> BallBasis | None:
        """None for monomials."""
        basis = self.arrays.lowered.basis if self.is_orthonormal else None
        return basis if isinstance(basis, BallBasis) else None

    def read_y(self, y: Any, name: str = "y") -> Floats:
        return read_array(y, (self.plan.sizes.variables,), name)

    def read_multipliers(self, multipliers: Any) -> Floats:
        return read_array(multipliers, (self.plan.sizes.equations,), "the multipliers")

    def unknowns(self, radius_squared: Any, centers: Any, angles: Any) -> Floats:
        copies, r = self.plan.copies, float(read_array(radius_squared, (), "radius_squared"))
        if copies.shape.power == 1:
            if r < 0:
                raise InputError("radius_squared must not be negative")
            r = math.sqrt(r)
        centers = read_array(centers, (copies.count, copies.shape.dimension), "the centres")
        centers = centers if self.frame is None else self.frame.to_unit(centers)
        return copies.unknowns(r / self.size_factor, self._poses(centers, angles))

    def vector(self, unknowns: Floats, grams: Sequence[Any]) -> Floats:
        multipliers = self.program.multipliers
        if len(grams) not in (0, len(multipliers)):
            raise InputError(f"expected {len(multipliers)} Gram matrices")
        arrays = [read_array(gram, each.shape, each.name) for each, gram in zip(multipliers, grams)]
        return self.joined(unknowns, arrays, self._changes if arrays else [])

    def joined(
        self, unknowns: Floats, grams: Sequence[Floats], changes: Sequence[Floats | None]
    ) -> Floats:
        """Each change takes the basis of a multiplier in y to that of its entry in `grams`."""
        parts = [unknowns]
        for gram, change, scale in zip(grams, changes, self.multiplier_scales):
            own = scale * (gram if change is None else _in_old_basis(gram, change))
            parts.append(own if own.ndim == 1 else own[np.triu_indices(len(own))])
        y = np.concatenate(parts)
        return np.pad(y, (0, self.plan.sizes.variables - len(y)))

    def unpack(self, y: Floats) -> Unpacked:
        copies, first = self.plan.copies, len(self.program.unknowns)
        r, poses = float(y[0]) * self.size_factor, copies.poses(y[:first])
        centers = poses[:, : copies.shape.dimension]
        grams = []
        for each, change, scale in zip(
            self.program.multipliers, self._changes, self.multiplier_scales
        ):
            part = y[first : first + each.length] / scale
            own = part if each.free else _symmetric(part, len(each.basis))
            grams.append(own if change is None else in_new_basis(own, change))
            first += each.length
        return Unpacked(
            r if copies.shape.power == 2 else r * abs(r),
            centers if self.frame is None else self.frame.from_unit(centers),
            tuple(grams),
            poses[:, -1] if copies.turns else None,
        )

    @cached_property
    def changes_to_monomials(self) -> list[Floats | None]:
        """For each multiplier, its basis over the monomials of its identity's coordinates."""
        basis, multipliers = self.basis, self.program.multipliers
        return [basis.to_monomials(len(each.basis)) if basis else None for each in multipliers]

    @cached_property
    def _changes(self) -> list[Floats | None]:
        """The same, over the monomials of the plan's coordinates."""
        pairs = zip(self.changes_to_monomials, self.plan.changes_to_x())
        return [
            second if first is None else first if second is None else second @ first
            for first, second in pairs
        ]

    def _poses(self, centers: Floats, angles: Any) -> Floats:
        copies = self.plan.copies
        if not copies.turns:
            if angles is not None:
                raise InputError("angles need a model with turn=True")
            return centers
        if angles is None:
            return np.column_stack([centers, copies.angles])
        angles = read_array(angles, (copies.count,), "the angles")
        if np.abs(np.cos((angles - copies.angles) / 2)).min() < 1 / _LARGEST_TANGENT:
            raise InputError(
                "a half turn has no tangent of half its angle: build the model with turn=angles"
            )
        return np.column_stack([centers, angles])


def _symmetric(upper: Floats, order: int) -> Floats:
    rows, columns, _ = triangle(order)
    matrix = np.empty((order, order))
    matrix[rows, columns] = matrix[columns, rows] = upper
    return matrix


def _in_old_basis(gram: Floats, change: Floats) -> Floats:
    """The inverse of `in_new_basis`."""
    half = np.linalg.solve(change, gram)
    return half if gram.ndim == 1 else np.linalg.solve(change, half.T)
