"""Sum-of-squares programs of one's own, written in sympy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from covering.algebra.formulas import read_polynomial
from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Exponent, Polynomial, Rational
from covering.algebra.symbolic import to_sympy
from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.sos.first_order import spg
from covering.sos.newton import solver as newton
from covering.sos.newton.sampled import require_within_limits
from covering.sos.program import Factor, Multiplier, Program, Solution, Term
from covering.sos.pruning import Use, prune
from covering.status import Status


@dataclass(frozen=True, eq=False)
class SOSSolution:
    """In floating point: the identities hold up to `infeasibility`, which proves nothing."""

    status: Status
    message: str
    objective: float | None
    """None unless the point is feasible."""
    infeasibility: float
    values: dict[Any, Any]
    """For each unknown its number, and for each multiplier its polynomial."""
    grams: dict[Any, tuple[Any, Floats]]
    """For each sum of squares, its monomials z and the matrix G of zᵀ G z."""


class SOSProgram:
    """Unknown numbers and polynomials, identities among them in `variables`, and an objective.

    Unknown numbers may enter polynomially; unknown polynomials, the multipliers, only linearly.
    """

    def __init__(self, variables: Sequence[Any]) -> None:
        self._variables = [sp.Symbol(v) if isinstance(v, str) else v for v in variables]
        self._names = [str(variable) for variable in self._variables]
        if not self._names or len(set(self._names)) < len(self._names):
            raise InputError("a program needs one or more variables, with different names")
        self._unknowns: dict[str, tuple[float, bool]] = {}
        self._multipliers: list[Multiplier] = []
        self._identities: list[dict[int | None, Factor]] = []

    def unknown(self, name: str, start: float = 1.0, *, nonnegative: bool = False) -> Any:
        """A number to solve for. The solvers are local, and begin at `start`."""
        symbol = self._symbol(name)
        if not np.isfinite(start) or (nonnegative and start <= 0):
            raise InputError(
                f"{name} must start at a {'positive' if nonnegative else 'finite'} value"
            )
        self._unknowns[name] = float(start), nonnegative
        return symbol

    def sos(self, name: str, degree: int) -> Any:
        """An unknown sum of squares of this even degree."""
        if not isinstance(degree, Integral) or degree < 0 or degree % 2:
            raise InputError(f"the degree of {name} must be an even number >= 0, not {degree!r}")
        return self._multiplier(name, degree // 2, free=False)

    def polynomial(self, name: str, degree: int) -> Any:
        """An unknown polynomial of this degree."""
        if not isinstance(degree, Integral) or degree < 0:
            raise InputError(f"the degree of {name} must be a whole number >= 0, not {degree!r}")
        return self._multiplier(name, degree, free=True)

    def require_zero(self, expression: Any) -> None:
        """For all values of the variables."""
        self._identities.append(self._parts(expression))

    def require_sos(self, expression: Any) -> Any:
        """Returns the new sum of squares that `expression` must equal."""
        degree, parts = 0, self._parts(expression)
        for number, factor in parts.items():
            multiplier = None if number is None else self._multipliers[number]
            own = max(map(sum, multiplier.basis)) * (2 - multiplier.free) if multiplier else 0
            degree = max(degree, factor.degree + own)
        square = self.sos(f"sos_{len(self._multipliers)}", degree // 2 * 2)
        self._identities.append(parts | self._parts(-square))
        return square

    def solve(
        self,
        *,
        minimize: Any = None,
        maximize: Any = None,
        method: str = "auto",
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> SOSSolution:
        """Optimise a polynomial in the unknown numbers; with neither, find any feasible point.

        "newton" needs strictly feasible points and "spg" does not; "auto" tries them in turn.
        """
        if method not in ("auto", "newton", "spg"):
            raise InputError(f"the method must be auto, newton or spg, not {method!r}")
        if minimize is not None and maximize is not None:
            raise InputError("give either minimize or maximize")
        sign, goal = (1, minimize or 0) if maximize is None else (-1, maximize)
        unknowns = self._unknowns or {"": (0.0, False)}
        program = self._pruned(read_polynomial(goal, list(unknowns)) * sign, unknowns)
        if program is None:
            message = "some term of an identity can cancel against nothing"
            return SOSSolution(Status.INFEASIBLE, message, None, np.inf, {}, {})
        start = np.array([value for value, _ in unknowns.values()])
        with Budget(time_limit, progress) as budget:
            solution = (spg if method == "spg" else newton).solve(program, start, budget)
            if method == "auto" and solution.status == Status.NO_CERTIFICATE:
                solution = spg.solve(program, start, budget)
        return self._solution(program, solution, sign)

    def _symbol(self, name: str) -> Any:
        if name in (*self._names, *self._unknowns, *(m.name for m in self._multipliers)):
            raise InputError(f"the name {name} is taken")
        return sp.Symbol(name)

    def _multiplier(self, name: str, degree: int, free: bool) -> Any:
        symbol, n = self._symbol(name), len(self._names)
        require_within_limits(int(sp.binomial(n + degree, n)), 0)
        self._multipliers.append(Multiplier(name, monomials(n, degree), free))
        return symbol

    def _parts(self, expression: Any) -> dict[int | None, Factor]:
        """What multiplies each multiplier, and the rest."""
        n, count = len(self._names), len(self._names) + len(self._unknowns)
        names = [*self._names, *self._unknowns, *(m.name for m in self._multipliers)]
        parts: dict[int | None, dict[Exponent, Rational]] = {}
        for exponent, value in read_polynomial(expression, names).terms.items():
            if sum(powers := exponent[count:]) > 1:
                raise InputError("unknown polynomials cannot be multiplied by each other")
            parts.setdefault(powers.index(1) if any(powers) else None, {})[exponent[:count]] = value
        factors = {}
        for number, terms in parts.items():
            used = [k for k in range(count - n) if any(e[n + k] for e in terms)]
            kept = {(*e[:n], *(e[n + k] for k in used)): value for e, value in terms.items()}
            factors[number] = Factor(Polynomial(n + len(used), kept), tuple(used))
        return factors

    def _pruned(
        self, objective: Polynomial, unknowns: dict[str, tuple[float, bool]]
    ) -> Program | None:
        """None if pruning shows that there is no solution."""
        n, constant = len(self._names), len(self._multipliers)
        identities = list(filter(None, self._identities))
        if not identities:
            raise InputError("the program has no identity: use require_zero or require_sos")
        uses = [
            [Use(constant if k is None else k, _signs(factor, n)) for k, factor in parts.items()]
            for parts in identities
        ]
        bases = [*(m.basis for m in self._multipliers), monomials(n, 0)]
        *bases, one = prune(uses, bases, [*(m.free for m in self._multipliers), False])
        if not one:
            return None
        used = [k for k, basis in enumerate(bases) if basis]
        numbers = {None: None} | {k: number for number, k in enumerate(used)}
        terms = [
            tuple(Term((factor,), numbers[k]) for k, factor in parts.items() if k in numbers)
            for parts in identities
        ]
        return Program(
            n,
            tuple(unknowns),
            objective,
            tuple(replace(self._multipliers[k], basis=bases[k]) for k in used),
            tuple(filter(None, terms)),
            tuple(k for k, (_, nonnegative) in enumerate(unknowns.values()) if nonnegative),
        )

    def _solution(self, program: Program, solution: Solution, sign: int) -> SOSSolution:
        ending = solution.status, solution.message
        if not solution.feasible:
            return SOSSolution(*ending, None, solution.infeasibility, {}, {})
        values = dict(zip(map(sp.Symbol, self._unknowns), solution.unknowns.tolist()))
        values |= {sp.Symbol(multiplier.name): sp.S.Zero for multiplier in self._multipliers}
        grams = {}
        for multiplier, gram in zip(program.multipliers, solution.grams):
            powers = (Polynomial(program.dimension, {a: 1}) for a in multiplier.basis)
            z = np.array([to_sympy(power, self._variables) for power in powers])
            symbol = sp.Symbol(multiplier.name)
            values[symbol] = sp.Add(*(gram * (z if multiplier.free else np.outer(z, z))).ravel())
            if not multiplier.free:
                grams[symbol] = sp.Matrix(z), gram
        return SOSSolution(
            *ending, sign * solution.objective, solution.infeasibility, values, grams
        )


def _signs(factor: Factor, dimension: int) -> dict[Exponent, Rational]:
    """The coefficient of each monomial in x, or 0 where it depends on an unknown."""
    signs: dict[Exponent, Rational] = {}
    for exponent, value in factor.polynomial.terms.items():
        is_known = not any(exponent[dimension:]) and exponent[:dimension] not in signs
        signs[exponent[:dimension]] = value if is_known else 0
    return signs
