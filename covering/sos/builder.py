"""Sum-of-squares programs of one's own, written in sympy. See docs/sos-programs.md."""

import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import sympy as sp

from covering.algebra.symbolic import require_unevaluated
from covering.algebra.typesetting.latex import Parts
from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.display import Block, Displayed, sizes_text
from covering.errors import InputError, within_floats
from covering.files import FilePath
from covering.kernels.jit import one_blas_thread
from covering.sos.certificates.positivstellensatz import Certificate, certificate_from
from covering.sos.modelling import forms, showing
from covering.sos.modelling.determinants import Logarithms, read_logarithms
from covering.sos.modelling.domains import declared_signs, read_domains, read_parts, signed_form
from covering.sos.modelling.export import write_statement
from covering.sos.modelling.forms import Form
from covering.sos.modelling.logarithms import solve_logarithms
from covering.sos.modelling.methods import METHODS, solve_statement
from covering.sos.modelling.reading import Reader, as_matrix
from covering.sos.modelling.solution import SOSSolution
from covering.sos.modelling.statement import (
    MAX_GRAM_ORDER,
    Domain,
    Requirement,
    Statement,
    Unknown,
    UnknownBasis,
)


class SOSProgram(Displayed):
    """Unknown numbers and polynomials in `variables`, requirements on them, and an objective."""

    def __init__(self, variables: Sequence[Any]) -> None:
        given = [variables] if isinstance(variables, sp.Symbol) else variables
        symbols = [sp.Symbol(v) if isinstance(v, str) else v for v in given]
        if not all(isinstance(symbol, sp.Symbol | sp.Indexed) for symbol in symbols):
            raise InputError("the variables must be sympy symbols, or their names")
        if not symbols or len(set(map(str, symbols))) < len(symbols):
            raise InputError("a program needs one or more variables, with different names")
        self._reader = Reader(symbols)
        self._unknowns: list[Unknown] = []
        self._given: list[showing.Given] = []
        self._matrices: list[Any] = []
        self._last_goal: showing.Goal | None = None
        self._keys: dict[str, Any] = {}
        """For each name, what the user was given for it."""

    @within_floats()
    def unknown(self, name: str, start: float = 1.0, *, nonnegative: bool = False) -> Any:
        """A number to solve for. Only the local methods use `start`."""
        is_number = isinstance(start, Real) or getattr(start, "is_comparable", False)
        if not is_number or not math.isfinite(start) or (nonnegative and start <= 0):
            kind = "positive" if nonnegative else "finite"
            raise InputError(f"{name} must start at a {kind} value")
        self._declare(name, UnknownBasis(((),)), not nonnegative, np.array([float(start)]))
        return self._keys.setdefault(name, sp.Symbol(name))

    def polynomial(
        self,
        name: str,
        degree: int | None = None,
        *,
        least_degree: int = 0,
        variables: Sequence[Any] | None = None,
        basis: Iterable[Any] | None = None,
        start: Any = None,
    ) -> Any:
        """An unknown polynomial: with all terms between two degrees, or a combination of `basis`.

        `variables` restricts it to some of the program's. Only the local methods use `start`.
        """
        chosen = self._basis(name, degree, least_degree, variables, basis, power=1)
        if start is None:
            self._declare(name, chosen, free=True)
        else:
            self._declare(name, chosen, True, *self._fit(name, start, chosen))
        return self._keys.setdefault(name, self._reader.polynomial(name))

    def sos(
        self,
        name: str,
        degree: int | None = None,
        *,
        least_degree: int = 0,
        variables: Sequence[Any] | None = None,
        basis: Iterable[Any] | None = None,
    ) -> Any:
        """An unknown sum of squares: between two even degrees, or of combinations of `basis`."""
        chosen = self._basis(name, degree, least_degree, variables, basis, power=2)
        self._declare(name, chosen, free=False)
        return self._keys.setdefault(name, self._reader.polynomial(name))

    def matrix(self, name: str, order: int, degree: int = 0, *, sos: bool = False) -> Any:
        """An unknown symmetric matrix of polynomials. With `sos`, it is HᵀH for another one."""
        _require_whole(f"the order of {name}", order, least=1)
        _require_whole(f"the degree of {name}", degree, step=2 if sos else 1)
        entries = {}
        for i in range(order):
            for j in range(i, order):
                label = f"{name}_{i}_{j}"
                identity = 1.0 if i == j else 0.0
                own = self.polynomial(label, degree) if degree else self.unknown(label, identity)
                entries[i, j] = entries[j, i] = own
        matrix = sp.Matrix(order, order, lambda i, j: entries[i, j])
        self._matrices.append(matrix.copy())
        if sos:
            self.require_sos(matrix)
        return matrix

    def require(self, comparison: Any) -> Any:
        """An equation or an inequality among the unknowns: `a + b <= 1`, `Eq(V.subs(x, 0), 1)`."""
        require_unevaluated(comparison)
        if isinstance(comparison, sp.Eq):
            return self.require_zero(comparison)
        if not isinstance(comparison, sp.core.relational.Relational):
            raise InputError(f"expected one comparison with <=, >= or Eq, not {comparison}")
        form, shape = self._nonnegative_form(comparison)
        if forms.degree(form):
            raise InputError(f"{comparison} depends on the variables: use require_nonnegative")
        return self._add(Requirement(self._next_name(), form, shape, (Domain(),)), comparison)

    def require_zero(self, expression: Any) -> Any:
        """An identity in the variables: a polynomial, a matrix of them, or an `Eq`."""
        difference = (
            expression.lhs - expression.rhs if isinstance(expression, sp.Eq) else expression
        )
        if (matrix := as_matrix(difference)) is None:
            requirement = Requirement(self._next_name(), self._reader.form(difference))
        else:
            form = self._reader.bilinear_form(matrix)
            requirement = Requirement(self._next_name(), form, matrix.shape)
        return self._add(requirement, expression, showing.equal_to_zero(expression))

    def require_sos(self, expression: Any, *, basis: Iterable[Any] | None = None) -> Any:
        """A polynomial must be a sum of squares, or a symmetric matrix must be HᵀH.

        For a polynomial, returns the new sum of squares that it must equal.
        """
        form, shape = self._nonnegative_form(expression)
        chosen = None if basis is None else self._reader.basis(basis)
        requirement = Requirement(self._next_name(), form, shape, (Domain(),), chosen)
        predicate = showing.sum_of_squares(expression, shape)
        if shape:
            return self._add(requirement, expression, predicate)
        self._reader.named[requirement.name] = form
        key = self._reader.polynomial(requirement.name)
        return self._add(requirement, expression, predicate, key=key)

    def require_nonnegative(
        self,
        expression: Any,
        on: Any = None,
        *,
        degree: int | None = None,
        certificate: str | Certificate = "putinar",
    ) -> Any:
        """A polynomial must be >= 0 on a region, or a matrix semidefinite, with a certificate.

        Its multipliers are made here. `degree` bounds the degree of its terms.
        """
        if degree is not None:
            _require_whole("the degree of a certificate", degree, most=forms.MAX_DEGREE)
        form, shape = self._nonnegative_form(expression)
        parts = read_parts(on, self._reader)
        domains, kind = read_domains(parts, self._reader), certificate_from(certificate)
        requirement = Requirement(self._next_name(), form, shape, domains, None, degree, kind)
        where = [part for part in parts if part is not sp.true] + declared_signs(self._reader)
        return self._add(requirement, expression, showing.nonnegative(expression, shape), where)

    @within_floats()
    def solve(
        self,
        *,
        minimize: Any = None,
        maximize: Any = None,
        method: str = "auto",
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> SOSSolution:
        """Optimise an expression in the unknowns; with neither, find any feasible point.

        "auto" gives a program that is linear in its unknowns to an interior-point library, and any
        other to the local methods in turn.
        """
        if method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
        sign, goal = _signed_goal(minimize, maximize)
        statement, logarithms = self._statement(goal, sign)
        self._last_goal = stated = showing.goal_of(goal, sign, self._reader)
        with Budget(time_limit, progress) as budget, one_blas_thread(), np.errstate(all="ignore"):
            if logarithms is None:
                (lowered, ending), minimized = solve_statement(statement, method, budget), None
            else:
                lowered, ending, minimized = solve_logarithms(statement, logarithms, method, budget)
        reader = Reader(self._reader.variables, self._reader.named)
        return SOSSolution(lowered, ending, reader, dict(self._keys), sign, stated, minimized)

    @within_floats()
    def write_sdpa(self, path: FilePath, *, minimize: Any = None, maximize: Any = None) -> None:
        """Write a program that is linear in its unknowns, as the dual side of an SDPA file.

        The file's first line says how its optimal value gives that of the objective.
        """
        sign, goal = _signed_goal(minimize, maximize)
        write_statement(*self._statement(goal, sign), sign, path)

    def _statement(self, goal: Any, sign: int) -> tuple[Statement, Logarithms | None]:
        """To minimise `sign` times the goal. A goal with logarithms is returned beside it."""
        required = [given.expression for given in self._given if given.requirement.domains]
        logarithms = read_logarithms(goal, sign, self._reader, required, self._matrices)
        is_polynomial = goal is not None and logarithms is None
        objective = forms.scaled(self._reader.form(goal), sign) if is_polynomial else {}
        if forms.degree(objective):
            raise InputError("the objective depends on the variables: use subs or integrate")
        if not self._given and logarithms is None:
            raise InputError("the program has no identity: use one of the require methods")
        n = len(self._reader.variables)
        requirements = tuple(given.requirement for given in self._given)
        return Statement(n, tuple(self._unknowns), requirements, objective), logarithms

    def __repr__(self) -> str:
        sizes = showing.program_sizes(self._reader, self._unknowns, self._given)
        return f"<SOSProgram: {sizes_text(sizes)}>"

    def _blocks(self) -> Iterator[Block]:
        return showing.program_blocks(self._reader, self._unknowns, self._given, self._last_goal)

    def _declare(
        self,
        name: str,
        basis: UnknownBasis,
        free: bool,
        start: Floats | None = None,
        stated_start: Form | None = None,
    ) -> None:
        if not isinstance(name, str) or not name or name.startswith("#"):
            raise InputError(f"an unknown needs a name that does not begin with #, not {name!r}")
        if name in self._reader.named or name in self._keys:
            raise InputError(f"the name {name} is taken")
        first = self._unknowns[-1].end if self._unknowns else 0
        self._unknowns.append(Unknown(name, basis, free, first, start, stated_start))
        self._reader.named[name] = self._unknowns[-1].form

    def _basis(
        self, name: str, degree: Any, least: Any, variables: Any, own: Any, power: int
    ) -> UnknownBasis:
        """The basis whose `power`-fold products have the degrees from `least` to `degree`."""
        if own is not None:
            if degree is not None or least or variables is not None:
                raise InputError(f"give {name} either a basis, or degrees and variables")
            return self._reader.basis(own)
        _require_whole(f"the degree of {name}", degree, step=power, most=forms.MAX_DEGREE)
        _require_whole(f"the least degree of {name}", least, step=power, most=degree)
        names = list(map(str, self._reader.variables))
        chosen = set(names if variables is None else map(str, variables))
        if strangers := sorted(chosen.difference(names)):
            raise InputError(f"{strangers[0]} is not among the program's variables")
        most = tuple(degree // power if variable in chosen else 0 for variable in names)
        degrees = range(least // power, degree // power + 1)
        limit = forms.MAX_BASIS if power == 1 else MAX_GRAM_ORDER
        if not (monomials := forms.bounded_monomials((0,) * len(names), most, degrees, limit)):
            raise InputError(f"{name} has no terms of these degrees")
        return UnknownBasis(monomials)

    @within_floats()
    def _fit(self, name: str, polynomial: Any, basis: UnknownBasis) -> tuple[Floats, Form]:
        """The combination of the basis that gives a known polynomial, and its form."""
        form = self._reader.form(polynomial)
        if form.keys() - {((), monomial) for monomial in basis.monomials}:
            raise InputError(f"the start of {name} has a term that {name} cannot have")
        return basis.weights(form), form

    def _nonnegative_form(self, expression: Any) -> tuple[Form, tuple[int, ...]]:
        """The form that must be nonnegative, and its shape."""
        if isinstance(expression, sp.Ge | sp.Le):
            return signed_form(expression, self._reader), ()
        if isinstance(expression, sp.Gt | sp.Lt | sp.Ne):
            raise InputError(f"{expression} is strict: use >= or <= with a margin of your choice")
        matrix = as_matrix(expression)
        if matrix is None or matrix.shape == (1, 1):
            return self._reader.form(expression), ()
        return self._reader.quadratic_form(matrix), matrix.shape

    def _next_name(self) -> str:
        name = f"sos_{len(self._keys)}"
        while name in self._reader.named or name in self._keys:
            name += "_"
        return name

    def _add(
        self,
        requirement: Requirement,
        expression: Any,
        predicate: Parts = (),
        on: Sequence[Any] = (),
        key: Any = None,
    ) -> Any:
        self._given.append(showing.Given(requirement, showing.frozen(expression), predicate, on))
        return self._keys.setdefault(requirement.name, requirement if key is None else key)


def _signed_goal(minimize: Any, maximize: Any) -> tuple[int, Any]:
    if minimize is not None and maximize is not None:
        raise InputError("give either minimize or maximize")
    return (1, minimize) if maximize is None else (-1, maximize)


def _require_whole(
    what: str, value: Any, *, least: int = 0, step: int = 1, most: float = math.inf
) -> None:
    if not isinstance(value, Integral) or int(value) < least or value % step:
        kind = "an even" if step == 2 else "a whole"
        raise InputError(f"{what} must be {kind} number >= {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{what} must be at most {most}, not {value}")
