"""From a program's exponent tables to the sparse arrays of: minimise f(y) with H(y) = 0.

y holds the unknowns and then each multiplier: a packed Gram matrix, or free coefficients. H holds
the coefficients of each identity. Products are never expanded: the circuit multiplies by one
factor at a time, and terms that share a factor share that multiplication, as in Horner's rule.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from covering.algebra.monomials import Exponent, monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.budget import heed_budget
from covering.kernels.conic.circuit import Circuit, backward, forward
from covering.kernels.conic.derivatives import seed_curvature
from covering.solvers.packing import pack, unpack
from covering.sos.first_order.bases import BallBasis, Map, MonomialBasis, in_new_basis, merge
from covering.sos.first_order.circuits import QUICK_ENTRIES, CircuitBuilder, Entries
from covering.sos.first_order.jacobian import Jacobian
from covering.sos.program import Factor, Program, Term

# Past these, the change to the orthonormal basis loses too many digits or fills too much memory.
_MAX_ORTHONORMAL_DEGREE = 22
_MAX_ORTHONORMAL_COUNT = 2000
_MAX_ORTHONORMAL_ENTRIES = 10**7

_Summand = tuple[Ints, Entries]
"""A support, and the entries that yield its coefficients."""


@dataclass(frozen=True)
class Lowered:
    """A program as arrays."""

    program: Program
    basis: MonomialBasis
    circuit: Circuit
    starts: Ints
    """Where each multiplier begins in y, and then the length of y."""
    supports: tuple[Ints, ...]
    """For each identity, the exponent that goes with each of its equations."""
    expansions: tuple[sparse.coo_array, ...] = ()
    """If given, the circuit's first rows: from each multiplier to its polynomial's coefficients."""

    @property
    def variables(self) -> int:
        return int(self.starts[-1])

    @property
    def equations(self) -> int:
        return sum(map(len, self.supports))

    @cached_property
    def blocks(self) -> tuple[Ints, Ints]:
        """The starts and orders of the semidefinite blocks; a nonnegative unknown has order 1."""
        pairs = [(index, 1) for index in self.program.nonnegative]
        multipliers = zip(self.starts, self.program.multipliers)
        pairs += [(start, len(m.basis)) for start, m in multipliers if not m.free]
        starts, orders = np.array(pairs, dtype=np.int64).reshape(-1, 2).T.copy()
        return starts, orders

    @cached_property
    def identity_blocks(self) -> Floats:
        """The y whose Gram matrices are identities, with zeros elsewhere."""
        y = np.zeros(self.variables)
        for start, order in zip(*self.blocks):
            if start >= len(self.program.unknowns):
                y[start : start + order * (order + 1) // 2] = pack(np.eye(order))
        return y

    def slots(self, y: Floats) -> Floats:
        slots = np.ones(self.variables + len(self.circuit.linear_starts))
        slots[: self.variables] = y
        forward(self.circuit, slots)
        return slots

    def evaluate(self, y: Floats) -> tuple[float, Floats]:
        """f(y) and H(y)."""
        outputs = self.slots(y)[-self.equations - 1 :]
        return float(outputs[0]), outputs[1:]

    def jacobian(self, y: Floats) -> sparse.csr_array:
        """The derivative of H."""
        return self.derivative.at(self.slots(y))

    @cached_property
    def derivative(self) -> Jacobian:
        rows = np.arange(self.equations)
        return Jacobian(self.circuit, rows, self.equations, np.ones(self.variables))

    def gradient(self, y: Floats, multipliers: Floats) -> Floats:
        """Of the Lagrangian f + ⟨λ, H⟩."""
        return self._adjoints(self.slots(y), multipliers)[: self.variables]

    def curvatures(self, y: Floats, multipliers: Floats) -> Iterator[Floats]:
        """The row of the Lagrangian's Hessian for each unknown. H is linear in the rest of y."""
        slots = self.slots(y)
        adjoints = self._adjoints(slots, multipliers)
        for unknown in range(len(self.program.unknowns)):
            tangents, seeds = np.zeros_like(slots), np.zeros_like(slots)
            tangents[unknown] = 1.0
            seed_curvature(self.circuit, slots, adjoints, tangents, seeds)
            backward(self.circuit, slots, seeds)
            yield seeds[: self.variables]

    def _adjoints(self, slots: Floats, multipliers: Floats) -> Floats:
        adjoints = np.zeros_like(slots)
        adjoints[-self.equations - 1 :] = np.append(1.0, multipliers)
        backward(self.circuit, slots, adjoints)
        return adjoints

    def grams(self, y: Floats) -> tuple[Floats, ...]:
        """The multipliers over their monomials."""
        grams = []
        for multiplier, part in zip(self.program.multipliers, np.split(y, self.starts)[1:]):
            change = self.basis.to_monomials(len(multiplier.basis))
            grams.append(in_new_basis(part if multiplier.free else unpack(part), change))
        return tuple(grams)


def lower(program: Program, orthonormal: bool = False) -> Lowered:
    """With `orthonormal`, use the basis of the unit ball wherever the program allows it, and
    keep the multipliers' `expansions` apart."""
    starts = np.cumsum([len(program.unknowns), *(each.length for each in program.multipliers)])
    basis = _ball_basis(program, int(starts[-1])) if orthonormal else None
    lowering = _Lowering(program, basis or MonomialBasis(), starts)
    expansions = lowering.expand_multipliers() if orthonormal else ()
    identities = [lowering.summands(terms) for terms in program.identities]
    builder = lowering.builder
    builder.append(1, [builder.polynomial(program.objective, range(len(program.unknowns)))])
    supports = tuple(lowering.add_up(summands)[0] for summands in identities)
    return Lowered(program, lowering.basis, builder.finish(), starts, supports, expansions)


def _ball_basis(program: Program, variables: int) -> BallBasis | None:
    """None if a multiplier's basis is not a whole degree, or the basis would be too costly."""
    n = program.dimension
    for multiplier in program.multipliers:
        top = max(map(sum, multiplier.basis), default=0)
        if len(multiplier.basis) != math.comb(n + top, n) or multiplier.basis != monomials(n, top):
            return None
    degrees = [multiplier.degree for multiplier in program.multipliers]
    totals = (
        sum(factor.degree for factor in term.factors)
        + (0 if term.multiplier is None else degrees[term.multiplier])
        for terms in program.identities
        for term in terms
    )
    degree = max([0, *degrees, *totals])
    count = math.comb(n + degree, n)
    # Each axis has a parity, which leaves one entry in 2ⁿ of a Gram matrix's map.
    entries = variables * count // 2 ** min(n, 3)
    fits = count <= _MAX_ORTHONORMAL_COUNT and entries <= _MAX_ORTHONORMAL_ENTRIES
    return BallBasis(n, degree) if n and fits and degree <= _MAX_ORTHONORMAL_DEGREE else None


class _Lowering:
    def __init__(self, program: Program, basis: MonomialBasis, starts: Ints) -> None:
        self.program, self.basis, self.starts = program, basis, starts
        self.builder = CircuitBuilder(int(starts[-1]))
        self._entries = 0
        self._is_expanded = False
        self._squares: dict[tuple[Exponent, ...], Map] = {}
        self._products: dict[tuple[Polynomial, bytes], Map] = {}
        self._parts: dict[Factor, list[tuple[Polynomial, int | None]]] = {}
        self._multipliers: dict[int | None, tuple[Ints, int]] = {}

    def expand_multipliers(self) -> tuple[sparse.coo_array, ...]:
        """Give the next rows to the coefficients of all multipliers. Returns the maps to them."""
        maps = []
        for index, multiplier in enumerate(self.program.multipliers):
            support, entries = self._multiplier(index)
            self._count(len(entries.rows))
            self._multipliers[index] = support, self.builder.append(len(support), [entries])
            if multiplier.free:
                maps.append(sparse.eye_array(len(support), format="coo"))
            else:
                maps.append(self._squares[multiplier.basis][1])
        self._is_expanded = True
        return tuple(maps)

    def summands(self, terms: Sequence[Term]) -> list[_Summand]:
        """What adds up to the sum of the terms."""
        summands = []
        cofactors = defaultdict(list)
        for term in terms:
            if term.factors:
                cofactors[term.factors[0]].append(replace(term, factors=term.factors[1:]))
            elif self._is_expanded and term.multiplier is not None:
                support, first = self._multipliers[term.multiplier]
                rows = np.arange(len(support))
                summands.append((support, Entries(rows, first + rows, np.ones(len(rows)))))
            else:
                summands.append(self._multiplier(term.multiplier))
        for factor, rest in cofactors.items():
            support, first = self._stored(rest)
            if not len(support):
                continue
            for polynomial, slot in self._split(factor):
                key = (polynomial, support.tobytes())
                if key not in self._products:
                    self._products[key] = self.basis.times(polynomial, support)
                result, matrix = self._products[key]
                entries = Entries(matrix.row, first + matrix.col, matrix.data, slot)
                summands.append((result, entries))
        return summands

    def add_up(self, summands: Sequence[_Summand]) -> tuple[Ints, int]:
        """Append the sum to the circuit. Returns its support and its first slot."""
        supports = [np.zeros((0, self.program.dimension), np.int64), *(s for s, _ in summands)]
        support, places = merge(np.vstack(supports))
        offsets = np.cumsum([len(part) for part in supports])
        entries = [
            replace(part, rows=places[offset + part.rows])
            for offset, (_, part) in zip(offsets, summands)
        ]
        self._count(sum(len(part.rows) for part in entries))
        return support, self.builder.append(len(support), entries)

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries > QUICK_ENTRIES:
            heed_budget()

    def _stored(self, terms: Sequence[Term]) -> tuple[Ints, int]:
        """The sum of the terms in slots. A multiplier that recurs is expanded only once."""
        if len(terms) > 1 or terms[0].factors:
            return self.add_up(self.summands(terms))
        index = terms[0].multiplier
        if index not in self._multipliers:
            self._multipliers[index] = self.add_up([self._multiplier(index)])
        return self._multipliers[index]

    def _multiplier(self, index: int | None) -> _Summand:
        n = self.program.dimension
        if index is None:
            basis, free, first = monomials(n, 0), True, self.builder.one
        else:
            multiplier = self.program.multipliers[index]
            basis, free, first = multiplier.basis, multiplier.free, int(self.starts[index])
        support = np.array(basis, dtype=np.int64).reshape(len(basis), n)
        if free:
            rows = np.arange(len(basis))
            return support, Entries(rows, first + rows, np.ones(len(basis)))
        if basis not in self._squares:
            self._squares[basis] = self.basis.square(support)
        result, matrix = self._squares[basis]
        return result, Entries(matrix.row, first + matrix.col, matrix.data)

    def _split(self, factor: Factor) -> list[tuple[Polynomial, int | None]]:
        """The factor as a sum of polynomials in x, each times a slot or else as it stands."""
        if factor not in self._parts:
            n = self.program.dimension
            groups: dict[Polynomial, dict[Exponent, Fraction]] = defaultdict(dict)
            for exponent, coefficient in factor.in_x.items():
                unit = next(iter(coefficient.coefficients.values()))
                groups[coefficient * (1 / unit)][exponent] = unit
            self._parts[factor] = [
                (Polynomial(n, terms), self._slot(coefficient, factor.unknowns))
                for coefficient, terms in groups.items()
            ]
        return self._parts[factor]

    def _slot(self, coefficient: Polynomial, unknowns: tuple[int, ...]) -> int | None:
        if coefficient.degree == 0:
            return None
        return self.builder.append(1, [self.builder.polynomial(coefficient, unknowns)])
