"""Cartesian products of cones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.base import Cone, Jacobian, dense, joined


@dataclass(frozen=True, init=False)
class Product(Cone):
    """One value in each of `cones`. Values, derivatives and multipliers are lists of parts."""

    cones: tuple[Cone, ...]

    def __init__(self, *cones: Cone) -> None:
        if not all(isinstance(cone, Cone) for cone in cones):
            raise InputError("the factors of a product must be cones, as in Product(Zero(2), ...)")
        object.__setattr__(self, "cones", cones)
        object.__setattr__(self, "size", sum(cone.size for cone in cones))

    def split(self, *arrays: Any) -> Iterator[Any]:
        """Each factor, followed by its rows of each array."""
        ends = itertools.accumulate(cone.size for cone in self.cones)
        for cone, end in zip(self.cones, ends):
            yield cone, *(array[end - cone.size : end] for array in arrays)

    def _join(self, method: str, *arrays: Floats) -> Floats:
        return joined(getattr(cone, method)(*rows) for cone, *rows in self.split(*arrays))

    def _block_diagonal(self, method: str, *arrays: Floats) -> Floats:
        parts = (getattr(cone, method)(*rows) for cone, *rows in self.split(*arrays))
        return block_diag(np.zeros((0, 0)), *parts)

    def excess(self, values: Floats) -> Floats:
        return self._join("excess", values)

    def project(self, values: Floats) -> Floats:
        return self._join("project", values)

    def nearest_multipliers(self, multipliers: Floats) -> Floats:
        return self._join("nearest_multipliers", multipliers)

    def jordan(self, values: Floats) -> Floats:
        return self._block_diagonal("jordan", values)

    def jordan_derivative(self, values: Floats, multipliers: Floats) -> Floats:
        return self._block_diagonal("jordan_derivative", values, multipliers)

    def curvature(self, values: Floats, jacobian: Jacobian) -> Floats:
        parts = (cone.curvature(*rows) for cone, *rows in self.split(values, jacobian))
        return sum(parts, np.zeros((jacobian.shape[1],) * 2))

    def slacks(self, values: Floats, multipliers: Floats) -> Floats:
        return self._join("slacks", values, multipliers)

    def pairing(self, values: Floats, multipliers: Floats) -> float:
        parts = (cone.pairing(*rows) for cone, *rows in self.split(values, multipliers))
        return max(parts, default=0.0)

    def shared_sizes(self, sizes: Floats) -> Floats:
        return self._join("shared_sizes", sizes)

    def scaled(self, factors: Floats) -> Product:
        return Product(*(cone.scaled(own) for cone, own in self.split(factors)))

    def stage(self, iteration: int) -> Product:
        staged = [cone.stage(iteration) for cone in self.cones]
        return self if all(a is b for a, b in zip(staged, self.cones)) else Product(*staged)

    @property
    def approximation(self) -> str | None:
        notes = dict.fromkeys(cone.approximation for cone in self.cones)
        return "; ".join(filter(None, notes)) or None

    def _parts(self, value: Any) -> Iterator[tuple[Cone, Any]]:
        if not isinstance(value, list | tuple) or len(value) != len(self.cones):
            raise InputError(f"is not a list of {len(self.cones)} parts, one for each cone")
        return zip(self.cones, value)

    def flatten(self, value: Any) -> Floats:
        return joined(cone.flatten(part) for cone, part in self._parts(value))

    def flatten_jacobian(self, value: Any, variables: int) -> Jacobian:
        parts = [dense(cone.flatten_jacobian(part, variables)) for cone, part in self._parts(value)]
        return np.vstack([np.zeros((0, variables)), *parts])

    def unflatten(self, values: Floats) -> tuple[Any, ...]:
        return tuple(cone.unflatten(part) for cone, part in self.split(values))
