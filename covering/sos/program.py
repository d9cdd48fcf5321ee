"""Sum-of-squares programs as plain data: what every solver and every client agrees on.

`modelling/statement.py` says why users' programs have a form of their own.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.status import Status


@dataclass(frozen=True)
class Factor:
    """A polynomial in x, followed by the program's unknowns at the indices `unknowns`."""

    polynomial: Polynomial
    unknowns: tuple[int, ...] = ()

    @cached_property
    def in_x(self) -> dict[Exponent, Polynomial]:
        """The coefficient of each monomial in x, which is a polynomial in the unknowns."""
        n = self.polynomial.dimension - len(self.unknowns)
        groups: dict[Exponent, dict[Exponent, Fraction]] = defaultdict(dict)
        for exponent, value in self.polynomial.terms.items():
            groups[exponent[:n]][exponent[n:]] = value
        return {e: Polynomial(len(self.unknowns), terms) for e, terms in groups.items()}

    @cached_property
    def degree(self) -> int:
        """The degree in x."""
        return self.polynomial.degree_in(range(self.polynomial.dimension - len(self.unknowns)))


@dataclass(frozen=True)
class Multiplier:
    """An unknown polynomial: zᵀ G z with G ⪰ 0 over the monomials z of `basis`, or gᵀz if free."""

    name: str
    basis: tuple[Exponent, ...]
    free: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        """Of g or G."""
        return (len(self.basis),) if self.free else (len(self.basis), len(self.basis))

    @property
    def length(self) -> int:
        """Of g, or of G's upper triangle."""
        order = len(self.basis)
        return order if self.free else order * (order + 1) // 2

    @property
    def degree(self) -> int:
        top = max(map(sum, self.basis), default=0)
        return top if self.free else 2 * top


@dataclass(frozen=True)
class Term:
    """The product of `factors`, times the multiplier at that index if there is one.

    Products stay unexpanded: Stengle's would have exponentially many terms in the unknowns.
    """

    factors: tuple[Factor, ...]
    multiplier: int | None = None


@dataclass(frozen=True)
class Program:
    """Minimise `objective`, a polynomial in the unknowns, while each identity sums to zero in x."""

    dimension: int
    unknowns: tuple[str, ...]
    objective: Polynomial
    multipliers: tuple[Multiplier, ...]
    identities: tuple[tuple[Term, ...], ...]
    nonnegative: tuple[int, ...] = ()
    """Indices of the unknowns that must be >= 0."""


@dataclass(frozen=True)
class Iteration:
    """One line of a solver's history."""

    objective: float
    infeasibility: float
    inner_steps: int
    penalty: float | None = None
    """ρ of an augmented Lagrangian's subproblem. None for a line that solved none."""
    multiplier_norm: float | None = None
    """The Euclidean norm of an augmented Lagrangian's multipliers."""


@dataclass(frozen=True)
class Samples:
    """One identity as Newton's method imposed it."""

    points: Floats
    multipliers: Floats
    """Lagrange's, one for each point, up to a factor that all identities share."""
    size: float
    """The largest value of a term. The infeasibility is a share of this."""


@dataclass(frozen=True)
class Solution:
    """Where a solver stopped on a `Program`."""

    status: Status
    message: str
    feasible: bool
    """Whether the identities hold to the solver's tolerance. If not, `objective` bounds nothing."""
    unknowns: Floats
    objective: float = math.inf
    grams: tuple[Floats, ...] = ()
    """For each multiplier, its Gram matrix over its monomials, or its coefficients if free."""
    packed: Floats | None = None
    """A first-order method's own y."""
    multipliers: Floats = field(default_factory=lambda: np.zeros(0))
    """Its Lagrange multipliers, for the lowered equations."""
    samples: tuple[Samples, ...] = ()
    """What Newton's method has in place of those two. Identities that are coupled come together."""
    infeasibility: float = math.inf
    stationarity: float = math.inf
    history: tuple[Iteration, ...] = ()
