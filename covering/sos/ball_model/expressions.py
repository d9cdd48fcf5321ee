"""A program in sympy, for reading. The solvers never use these expressions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import combinations_with_replacement, starmap
from typing import Any

import sympy as sp

from covering.algebra import limits
from covering.algebra.monomials import Exponent, exponent_sum, monomials
from covering.algebra.polynomial import Polynomial
from covering.algebra.symbolic import to_sympy
from covering.errors import InputError
from covering.sos.first_order.bases import BallBasis
from covering.sos.program import Factor, Multiplier, Program, Term

Equation = tuple[int, Exponent]
"""The number of an identity, and the monomial whose coefficient must vanish there."""

_Entry = tuple[Any, int, tuple[Exponent, ...]]
"""A variable adds this multiple of the product of these basis elements to its multiplier."""


class Expressions:
    """Gram matrices enter by their upper triangles, without weights."""

    def __init__(self, program: Program, names: Sequence[str], basis: BallBasis | None) -> None:
        """Without a `basis`, everything is over monomials."""
        self.program, self._basis = program, basis
        self._elements: dict[Exponent, Any] = {}
        self.x = [sp.Symbol(name) for name in names]
        self.unknowns = [_apart(name, names) for name in program.unknowns]

    @cached_property
    def _entries(self) -> list[list[_Entry]]:
        return [list(_entries(multiplier)) for multiplier in self.program.multipliers]

    @property
    def y(self) -> list[Any]:
        return [*self.unknowns, *(symbol for entries in self._entries for symbol, _, _ in entries)]

    def identities(self) -> list[Any]:
        return [self.identity(terms) for terms in self.program.identities]

    def identity(self, terms: Sequence[Term], has_arguments: bool = True) -> Any:
        """Each multiplier is an unknown function of x, or without arguments a symbol."""

        def factor(part: Factor) -> Any:
            return to_sympy(part.polynomial, [*self.x, *(self.unknowns[i] for i in part.unknowns)])

        def multiplier(index: int | None) -> Any:
            if index is None:
                return 1
            name = self.program.multipliers[index].name
            return sp.Function(name)(*self.x) if has_arguments else sp.Symbol(name)

        products = (sp.Mul(multiplier(t.multiplier), *map(factor, t.factors)) for t in terms)
        return sp.Eq(sp.Add(*products), 0)

    def multipliers(self) -> dict[Any, Any]:
        """What each of those functions stands for."""

        def term(symbol: Any, count: int, exponents: tuple[Exponent, ...]) -> Any:
            return sp.Mul(count, symbol, *map(self.element, exponents))

        return {
            sp.Function(multiplier.name)(*self.x): sp.Add(*starmap(term, entries))
            for multiplier, entries in zip(self.program.multipliers, self._entries)
        }

    def element(self, exponent: Exponent) -> Any:
        """The polynomial of the basis that leads with this monomial."""
        if exponent not in self._elements:
            self._elements[exponent] = self._monomial(exponent)
            if self._basis is not None:
                lower = monomials(len(exponent), sum(exponent))
                column = self._basis.to_monomials(len(lower))[:, lower.index(exponent)].tolist()
                terms = (value * self._monomial(e) for value, e in zip(column, lower))
                self._elements[exponent] = sp.Add(*terms)
        return self._elements[exponent]

    def _monomial(self, exponent: Exponent) -> Any:
        return sp.Mul(*map(sp.Pow, self.x, exponent))

    def residuals(self, equations: Sequence[Equation]) -> Any:
        sums = (sp.Add(*(v * factor for v, factor in self._parts[row])) for row in equations)
        return sp.Matrix(list(sums))

    def jacobian(self, equations: Sequence[Equation]) -> Any:
        column = {symbol: index for index, symbol in enumerate(self.y)}
        entries: dict[tuple[int, int], list[Any]] = defaultdict(list)
        slopes: dict[Any, list[tuple[Any, Any]]] = {}
        for row, equation in enumerate(equations):
            for variable, factor in self._parts[equation]:
                if variable in column:
                    entries[row, column[variable]].append(factor)
                if factor not in slopes:
                    slopes[factor] = [(u, factor.diff(u)) for u in factor.free_symbols]
                for unknown, slope in slopes[factor]:
                    entries[row, column[unknown]].append(variable * slope)
        cells = {place: sp.Add(*parts) for place, parts in entries.items()}
        return sp.SparseMatrix(len(equations), len(column), cells)

    @cached_property
    def _parts(self) -> dict[Equation, list[tuple[Any, Any]]]:
        """Each equation as a sum of products: a variable or 1, and a polynomial in the unknowns."""
        if self._basis is not None:
            raise InputError(
                "this model is over orthonormal polynomials, whose H has no short formula: pass a "
                "vector y for numbers, or see its identities"
            )
        n = self.program.dimension
        width = n + len(self.unknowns)
        constant = [(sp.S.One, 1, ())]
        parts = defaultdict(list)
        for number, terms in enumerate(self.program.identities):
            for term in terms:
                factors = (_in_all_unknowns(factor, n, width) for factor in term.factors)
                product = reduce(limits.multiply, factors, Polynomial.constant(width, 1))
                entries = constant if term.multiplier is None else self._entries[term.multiplier]
                for exponent, coefficient in Factor(product, tuple(range(width - n))).in_x.items():
                    multiples = {k: to_sympy(coefficient * k, self.unknowns) for k in (1, 2)}
                    for symbol, count, shifts in entries:
                        equation = number, reduce(exponent_sum, shifts, exponent)
                        parts[equation].append((symbol, multiples[count]))
        return parts


def _apart(name: str, taken: Sequence[str]) -> Any:
    """A region may itself have a variable named r."""
    return _apart(name + "_", taken) if name in taken else sp.Symbol(name)


def _in_all_unknowns(factor: Factor, dimension: int, width: int) -> Polynomial:
    axes = [*range(dimension), *(dimension + index for index in factor.unknowns)]
    return factor.polynomial.embed(width, axes)


def _entries(multiplier: Multiplier) -> Iterator[_Entry]:
    name, basis = multiplier.name[0].upper() + multiplier.name[1:], multiplier.basis
    if multiplier.free:
        yield from ((sp.Symbol(f"{name}[{i}]"), 1, (e,)) for i, e in enumerate(basis))
        return
    for i, j in combinations_with_replacement(range(len(basis)), 2):
        yield sp.Symbol(f"{name}[{i},{j}]"), 1 if i == j else 2, (basis[i], basis[j])
