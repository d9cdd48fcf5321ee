"""What the solvers ask of a cone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats
from covering.errors import InputError

Jacobian = Any
"""A dense or sparse matrix with a row for each entry of a cone and a column for each variable."""


def dense(matrix: Jacobian) -> Floats:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def joined(parts: Iterable[Floats]) -> Floats:
    """The vectors end to end. There may be none."""
    return np.concatenate([np.zeros(0), *parts])


def check_count(what: str, count: object, least: int = 1) -> None:
    if not isinstance(count, Integral) or int(count) < least:
        raise InputError(f"{what} must be a whole number, at least {least}, not {count!r}")


def real_array(value: Any, *shapes: tuple[int, ...]) -> Floats:
    """`value`, which may have any of `shapes`, in the first of them."""
    try:
        array = np.asarray(dense(value))
        if array.dtype.kind not in "biufO" or value is None:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError("is not an array of real numbers") from None
    if array.shape not in shapes:
        raise InputError(f"has shape {array.shape}, not {shapes[0]}")
    return array.reshape(shapes[0])


class Cone(ABC):
    """A closed convex set K of vectors of length `size`, as plain data.

    A new cone needs `size`, `excess` and `curvature`. The methods work on flat vectors, and their
    multipliers lie in the polar cone.
    """

    size: int

    @abstractmethod
    def excess(self, values: Floats) -> Floats:
        """v − P(v). Compute it directly: a penalty would magnify the error of that subtraction."""

    @abstractmethod
    def curvature(self, values: Floats, jacobian: Jacobian) -> Floats:
        """Jᵀ D J, where D is a generalised derivative of `excess` at v."""

    def project(self, values: Floats) -> Floats:
        """The nearest point P(v) of the set."""
        return values - self.excess(values)

    def nearest_multipliers(self, multipliers: Floats) -> Floats:
        """The nearest vector that is normal to the set somewhere."""
        return self.excess(multipliers)

    def slacks(self, values: Floats, multipliers: Floats) -> Floats:
        """v less a point of the set at which λ is normal. In a cone the origin is such a point."""
        return values

    def gap(self, values: Floats, multipliers: Floats) -> float:
        """⟨λ, v⟩ less its greatest value over the set: zero at a complementary pair."""
        return float(multipliers @ self.slacks(values, multipliers))

    def pairing(self, values: Floats, multipliers: Floats) -> float:
        """AKKT's complementarity: how far λ is from a normal at v, whatever its length."""
        normal = multipliers / max(1.0, float(np.linalg.norm(multipliers)))
        return float(np.linalg.norm(self.excess(values + normal) - normal))

    def jordan(self, values: Floats) -> Floats:
        """The matrix L_v of λ ↦ v ∘ λ, for the exact augmented Lagrangian."""
        raise InputError(f"the exact augmented Lagrangian is not defined for {self}")

    def jordan_derivative(self, values: Floats, multipliers: Floats) -> Floats:
        """The Jacobian of L_v λ in v."""
        return self.jordan(multipliers)

    def shared_sizes(self, sizes: Floats) -> Floats:
        """For each entry, the largest size among those that must be scaled together with it."""
        return np.full(self.size, sizes.max())

    def scaled(self, factors: Floats) -> Cone:
        """The set times positive factors, shared in that way. A cone stays as it is."""
        return self

    def stage(self, iteration: int) -> Cone:
        """The outer approximation to use in an iteration. In the end it is the cone itself."""
        return self

    @property
    def approximation(self) -> str | None:
        """What stands in for the cone, if it is not represented exactly."""
        return None

    def flatten(self, value: Any) -> Floats:
        """A user's value as a vector. The caller puts the value's name before an error's text."""
        scalar = [()] if self.size == 1 else []
        return real_array(value, (self.size,), (self.size, 1), (1, self.size), *scalar)

    def flatten_jacobian(self, value: Any, variables: int) -> Jacobian:
        shape = (self.size, variables)
        if sparse.issparse(value) and value.shape == shape:
            return sparse.csr_array(value)
        return real_array(value, shape, *([(variables,)] if self.size == 1 else []))

    def unflatten(self, values: Floats) -> Any:
        return values
