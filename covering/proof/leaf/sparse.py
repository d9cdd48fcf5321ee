"""Find a leaf with many small bases, for claims in many variables.

An interior-point method maximises λ in f − λ − ε Σ z² = Σ s_k q_k, coefficient by coefficient. The
squares are rounded to integers, and the margin ε Σ z² pays for the errors.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse

from covering.algebra.affine import AffineMap
from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, exponent_of, monomial_data, times
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, is_equality
from covering.proof.leaf.nodes import identity_node
from covering.solvers.packing import unpack
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.certificates.sparsity import Block, Supports, identity_terms
from covering.sos.modelling.arrays import lay_out
from covering.sos.pruning import Use, forced_zero

Terms = Mapping[Monomial, Fraction]
Products = Mapping[tuple[int, ...], Terms]
"""By the indices of their generators."""
Rows = list[list[int]]
"""For a block, the roots of its squares; or one row, the free multiplier."""

_ACCURACY = 1e-9
_MARGINS = (1e-8, 2e-7, 1e-5)
"""Values of ε, beside coefficients of size 1. The first is near the solvers' accuracy."""
_UNIT = 2**36
"""Roots are rounded to multiples of its inverse, which is far below the least margin."""
_NEGLIGIBLE_EIGENVALUE = 1e-13
_MAX_CLARABEL_ORDER = 30
"""Clarabel's cost grows like the sixth power of a block's order. Up to here it is the quicker."""
_MAX_SHARED_MONOMIALS = 250
"""covering/1 writes each square over one list of monomials. Past this, its check is too slow."""


@dataclass(frozen=True)
class SparseCase:
    """f >= λ under constraints, all in coordinates u with x = origin + scales · u."""

    origin: Sequence[Fraction]
    scales: Sequence[Fraction]
    objective: Polynomial
    constraints: Constraints
    """Inequalities and then equalities, each with largest coefficient ±1."""

    @staticmethod
    def of(
        objective: Polynomial,
        constraints: Constraints,
        origin: Sequence[Fraction],
        scales: Sequence[Fraction],
    ) -> SparseCase:
        """From polynomials in x."""
        change = AffineMap.diagonal(origin, scales)
        local = {name: change.polynomial(q) for name, q in constraints.items()}
        return SparseCase(origin, scales, change.substituted(objective), local)

    @cached_property
    def generators(self) -> list[Polynomial]:
        return list(self.constraints.values())

    @cached_property
    def supports(self) -> Supports:
        generators = [list(generator.coefficients) for generator in self.generators]
        equalities = sum(map(is_equality, self.constraints))
        return Supports({(), *self.objective.coefficients}, generators, equalities)

    def product(self, indices: Sequence[int]) -> Terms:
        """Terms that cancel stay as zeros, since the blocks were chosen by the supports."""
        one = Polynomial.constant(len(self.origin), 1)
        product = math.prod((self.generators[k] for k in indices), start=one)
        return dict.fromkeys(self.supports.of_product(indices), Fraction(0)) | product.coefficients


@dataclass(frozen=True)
class SparseBound:
    """A certificate that f >= `bound`."""

    case: SparseCase
    bound: Fraction
    size: Fraction
    """The multipliers are those of f / size, times _UNIT²."""
    blocks: Sequence[Block]
    rows: Sequence[Rows]

    def leaf(self, goal: str, bound: Fraction) -> Node:
        """Where the constraint `goal` is bound − f, for a bound that is not above this one."""
        largest = max(map(abs, (self.case.objective - bound).coefficients.values()), default=1)
        names = list(self.case.constraints)
        heads = [{"of": [names[k] for k in block.product], "weight": "1"} for block in self.blocks]
        heads.append({"of": [goal], "weight": str(largest * _UNIT**2 / self.size)})
        blocks = [*self.blocks, Block((), ((),))]
        terms = list(zip(heads, blocks, [*self.rows, [[1]]]))
        shared = list(dict.fromkeys(m for b in blocks if not b.is_free for m in b.basis))
        if max(len(shared), len(self.case.origin)) <= _MAX_SHARED_MONOMIALS:
            return self._over_one_list(terms, shared)
        identity: list[dict[str, Any]] = []
        for head, block, rows in terms:
            basis = list(map(monomial_data, block.basis))
            if block.is_free:
                identity.append({**head, "times": [[str(c), m] for c, m in zip(rows[0], basis)]})
            else:
                identity.append({**head, "squares": rows, "basis": basis})
        chart = {"origin": [*map(str, self.case.origin)], "scales": [*map(str, self.case.scales)]}
        return {**chart, "identity": identity}

    def _over_one_list(self, terms: list[tuple[Any, Block, Rows]], shared: list[Monomial]) -> Node:
        """As covering/1 has it: one term for each product, and its squares over `shared`."""
        n = len(self.case.origin)
        merged: dict[tuple[str, ...], dict[str, Any]] = {}
        for head, block, rows in terms:
            term = merged.setdefault(tuple(head["of"]), head)
            for row in rows:
                if block.is_free:
                    own = [[str(c), exponent_of(m, n)] for c, m in zip(row, block.basis)]
                    term.setdefault("times", []).extend(own)
                else:
                    entries = dict(zip(map(shared.index, block.basis), row))
                    root = [entries.get(k, 0) for k in range(max(entries) + 1)]
                    term.setdefault("squares", []).append(root)
        chart = Chart.diagonal(self.case.origin, self.case.scales)
        used = [term for term in merged.values() if "squares" in term or "times" in term]
        return identity_node(chart, (exponent_of(monomial, n) for monomial in shared), used)


def sparse_bound(
    case: SparseCase, blocks: Sequence[Block], budget: Budget, *, tight: bool = False
) -> tuple[SparseBound | None, Floats | None]:
    """The best bound on these blocks, and the moments' guess at a minimiser.

    With `tight` the bound must be the value at the origin, which leaves no margin on the constant.
    """
    varying = {m: c for m, c in case.objective.coefficients.items() if m}
    size = max(map(abs, varying.values()), default=Fraction(1))
    target = {m: c / size for m, c in varying.items()}
    products = {own: case.product(own) for own in heedful({(), *(b.product for b in blocks)})}
    blocks = _usable(case.supports, blocks, products, target, tight)
    if all(block.product for block in blocks):
        return None, None
    margin = {times(z, z) for block in blocks if not block.product for z in block.basis}
    rows = {m: k for k, m in enumerate({(), *target, *identity_terms(case.supports, blocks)})}
    program, places = _program(blocks, products, rows, tight)
    right, on_margin = np.zeros((2, len(rows)))
    right[[rows[m] for m in target]] = [float(c) for c in target.values()]
    on_margin[[rows[m] for m in margin]] = 1.0
    with clock:  # Slow to import, and most claims never come here.
        from covering.solvers.sdp.interior import LIBRARIES, libraries_for
    # The data are of unit size but for the margin, which would mislead any further balancing.
    is_small = max(program.blocks.orders, default=0) <= _MAX_CLARABEL_ORDER
    library = "clarabel" if is_small else libraries_for(program)[0]
    guess = None
    for epsilon in _MARGINS:
        shifted = replace(program, right_side=right - epsilon * on_margin)
        primal, dual = LIBRARIES[library](shifted, _ACCURACY, budget)
        if not np.abs(program.matrix @ primal - shifted.right_side).max() < _MARGINS[-1]:
            break
        guess = _guess(dual, rows, len(case.origin))
        integers = [_rounded(block, primal[place]) for block, place in zip(blocks, places)]
        slack = _exact_slack(blocks, products, integers, target)
        if slack is not None and (not tight or slack >= 0):
            bound = case.objective.constant_term + slack * size
            return SparseBound(case, bound, size, blocks, integers), guess
        if budget.spent:
            break
    return None, guess


def _usable(
    supports: Supports, blocks: Sequence[Block], products: Products, target: Terms, tight: bool
) -> list[Block]:
    """Blocks on which every z² can have a margin, and every term is a product of two such z."""
    blocks = list(blocks)
    plain = {z for block in blocks if not block.product for z in block.basis}
    for monomial in sorted({*target, *identity_terms(supports, blocks)} - _plain_terms(blocks)):
        if pair := next((p for p in _halves(monomial) if plain.issuperset(p)), None):
            blocks.append(Block((), pair))
    constant: dict[Monomial, Fraction | None] = {m: -c for m, c in target.items()}
    if not tight:
        constant[()] = None  # λ may have either sign.
    while True:
        uses = [Use(k, products[block.product]) for k, block in enumerate(blocks)]
        bases, free = [b.basis for b in blocks], [b.is_free for b in blocks]
        useless = forced_zero([*uses, Use(-1, constant)], [*bases, ((),)], [*free, False], times)
        kept = list(blocks)
        for k, z in useless:
            if k >= 0 and not kept[k].product:
                kept[k] = replace(kept[k], basis=tuple(a for a in kept[k].basis if a != z))
        covered = _plain_terms(kept)
        kept = [_within(b, products[b.product], covered) if b.product else b for b in kept]
        kept = [block for block in kept if block.basis]
        if kept == blocks:
            return sorted(dict.fromkeys(blocks), key=lambda block: len(block.product))
        blocks = kept


def _plain_terms(blocks: Sequence[Block]) -> set[Monomial]:
    return {monomial for block in blocks if not block.product for monomial in block.monomials()}


def _within(block: Block, generator: Terms, covered: set[Monomial]) -> Block:
    """A part of the block whose terms, times the generator, are all among `covered`."""
    basis: list[Monomial] = []
    for z in heedful(block.basis, len(block.basis) * len(generator)):
        own = [z] if block.is_free else [times(z, other) for other in (z, *basis)]
        if all(times(a, m) in covered for a in own for m in generator):
            basis.append(z)
    return replace(block, basis=tuple(basis))


def _halves(monomial: Monomial) -> Iterator[tuple[Monomial, Monomial]]:
    """Ways to share its factors evenly: in turn, or cut in the middle."""
    yield monomial[::2], monomial[1::2]
    for middle in (len(monomial) // 2, (len(monomial) + 1) // 2):
        yield monomial[:middle], monomial[middle:]


def _program(
    blocks: Sequence[Block], products: Products, rows: Mapping[Monomial, int], tight: bool
) -> tuple[ConicProgram, list[slice]]:
    """With λ as the first entry unless it is fixed, and the place of each block.

    `ArrayModel` is for products of unknowns, and goes by way of each multiplier's coefficients.
    Here each Gram entry goes straight to its rows.
    """
    bound = Block((), () if tight else ((),), is_free=True)
    cone, places = lay_out([(len(block.basis), block.is_free) for block in (bound, *blocks)])
    entries: list[tuple[int, int, float]] = []
    for block, place in heedful(zip((bound, *blocks), places)):
        generator = [(m, float(c)) for m, c in products[block.product].items()]
        for column, (a, b) in enumerate(heedful(block.entries(), len(generator)), place.start):
            monomial = times(a, b)
            weight = 1.0 if block.is_free or a == b else math.sqrt(2)
            entries += [(rows[times(monomial, m)], column, weight * c) for m, c in generator]
    at, columns, values = zip(*entries)
    matrix = sparse.csr_array((values, (at, columns)), shape=(len(rows), cone.size))
    costs = np.zeros(cone.size)
    costs[places[0]] = -1.0
    return ConicProgram(costs, matrix, np.zeros(len(rows)), cone), places[1:]


def _rounded(block: Block, entries: Floats) -> Rows:
    if block.is_free:
        return [[round(value * _UNIT**2) for value in entries.tolist()]]
    values, vectors = np.linalg.eigh(unpack(entries))
    roots = (vectors * np.sqrt(values.clip(0))).T[values > _NEGLIGIBLE_EIGENVALUE] * _UNIT
    return [list(map(round, root)) for root in roots.tolist()]


def _multiplier_terms(block: Block, rows: Rows) -> Iterator[tuple[Monomial, int]]:
    if block.is_free:
        yield from zip(block.basis, rows[0])
        return
    for (a, left), (b, right) in combinations_with_replacement(zip(block.basis, zip(*rows)), 2):
        entry = sum(map(int.__mul__, left, right))
        yield times(a, b), entry if a == b else 2 * entry


def _exact_slack(
    blocks: Sequence[Block], products: Products, rows: Sequence[Rows], target: Terms
) -> Fraction | None:
    """The largest λ for which the checker finds Σ s_k q_k + λ − target <= 0, if there is any.

    An error is charged to the first pair of monomials that gives it. As the order of the pairs
    depends on the format, it is charged here to the first pair of each format that may be used.
    """
    coefficients = (c for terms in (target, *products.values()) for c in terms.values())
    below = math.lcm(*(c.denominator for c in coefficients))
    total = Counter({m: int(-c * below) * _UNIT**2 for m, c in target.items()})
    for block, roots in zip(blocks, rows):
        generator = [(m, int(c * below)) for m, c in products[block.product].items()]
        for monomial, value in heedful(_multiplier_terms(block, roots), len(generator)):
            for m, c in generator:
                total[times(monomial, m)] += value * c
    plain = [block.basis for block in blocks if not block.product]
    shared = list(dict.fromkeys(z for basis in plain for z in basis))
    diagonal = {z: 2 * total.pop(times(z, z), 0) for z in shared}
    errors = {monomial for monomial, value in total.items() if value}
    charged = _charged(plain, errors)
    if {monomial for _, monomial in charged} != errors:
        return None
    if len(shared) <= _MAX_SHARED_MONOMIALS:
        charged |= _charged([shared], errors)
    for z, monomial in charged:
        diagonal[z] += abs(total[monomial])
    constant = diagonal.pop((), 0)
    if max(diagonal.values(), default=0) > 0:
        return None
    return Fraction(-constant, 2 * below * _UNIT**2)


def _charged(
    bases: Sequence[Sequence[Monomial]], errors: set[Monomial]
) -> set[tuple[Monomial, Monomial]]:
    """Each error, once with each member of the first pair in a basis whose product it is."""
    first: dict[Monomial, tuple[Monomial, Monomial]] = {}
    for basis in bases:
        for i, a in enumerate(basis):
            for b in basis[:i]:
                first.setdefault(times(a, b), (a, b))
    return {(z, error) for error in errors for z in first.get(error, ())}


def _guess(dual: Floats, rows: Mapping[Monomial, int], dimension: int) -> Floats:
    """Each variable's root mean square, with the sign of its mean."""

    def moments(power: int) -> Floats:
        powers = ((axis,) * power for axis in range(dimension))
        found = [dual[rows[m]] if m in rows else 0.0 for m in powers]
        return np.array(found) / (dual[rows[()]] or 1.0)

    return np.copysign(np.sqrt(np.abs(moments(2))), moments(1))
