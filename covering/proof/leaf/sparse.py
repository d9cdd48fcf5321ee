"""Find a leaf with many small bases, for claims in many variables.

An interior-point method maximises λ in f − λ − ε Σ z² = Σ s_k q_k, coefficient by coefficient. The
squares are rounded to integers, and the margin ε Σ z² pays for the errors.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse

from covering.algebra.monomials import Monomial, exponent_of, monomial_data, times
from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.solvers.sdp.standard import ConeSizes, ConicProgram
from covering.sos.certificates.sparsity import Block, Supports, identity_terms

Terms = Mapping[Monomial, Fraction]

_ACCURACY = 1e-9
_MARGINS = (1e-8, 2e-7, 1e-5)
"""Values of ε, beside coefficients of size 1. The first is near the solvers' accuracy."""
_UNIT = 2**36
_MAX_CLARABEL_ORDER = 30
"""Clarabel's cost grows like the sixth power of a block's order. Up to here it is the quicker."""
_MAX_SHARED_MONOMIALS = 250
"""covering/1 writes each square over one list of monomials. Past this, its check is too slow."""


@dataclass(frozen=True)
class SparseCase:
    """f >= λ under constraints, all in coordinates u with x = origin + scales · u."""

    origin: Sequence[Fraction]
    scales: Sequence[Fraction]
    objective: Terms
    names: Sequence[str]
    generators: Sequence[Terms]
    """Inequalities and then equalities, each with largest coefficient ±1."""

    @property
    def supports(self) -> Supports:
        equalities = sum(name[0] == "h" for name in self.names)
        return Supports({(), *self.objective}, list(map(list, self.generators)), equalities)

    def product(self, indices: Sequence[int]) -> Terms:
        total: Terms = {(): Fraction(1)}
        for k in indices:
            before, total = total, defaultdict(Fraction)
            for a, c in before.items():
                for b, d in self.generators[k].items():
                    total[times(a, b)] += c * d
        return total


@dataclass(frozen=True)
class SparseBound:
    """A certificate that f >= `bound`."""

    case: SparseCase
    bound: Fraction
    size: Fraction
    """The multipliers are those of f / size, times _UNIT²."""
    blocks: Sequence[Block]
    rows: Sequence[list[list[int]]]
    """For each block, the roots of its squares; or one row, the free multiplier."""

    def leaf(self, goal: str, bound: Fraction) -> Node:
        """Where the constraint `goal` is bound − f, for a bound that is not above this one."""
        shortfall = {**self.case.objective, (): self.case.objective.get((), 0) - bound}
        weight = (max(map(abs, shortfall.values())) or 1) * _UNIT**2 / self.size
        terms: list[dict[str, Any]] = [
            {"of": [self.case.names[k] for k in block.product], "weight": "1"}
            | {"basis": block.basis, "times" if block.is_free else "squares": rows}
            for block, rows in zip(self.blocks, self.rows)
        ]
        terms.append({"of": [goal], "weight": str(weight), "basis": ((),), "squares": [[1]]})
        shared = list(dict.fromkeys(m for t in terms if "squares" in t for m in t["basis"]))
        if max(len(shared), len(self.case.origin)) <= _MAX_SHARED_MONOMIALS:
            return self._over_one_list(terms, shared)
        for term in terms:
            basis = list(map(monomial_data, term.pop("basis")))
            if "times" in term:
                term["times"] = [[str(c), m] for c, m in zip(term["times"][0], basis)]
            else:
                term["basis"] = basis
        chart = {"origin": [*map(str, self.case.origin)], "scales": [*map(str, self.case.scales)]}
        return {**chart, "identity": terms}

    def _over_one_list(self, terms: list[dict[str, Any]], shared: list[Monomial]) -> Node:
        n, merged = len(self.case.origin), dict[Any, dict[str, Any]]()
        for term in terms:
            basis = term.pop("basis")
            own = merged.setdefault(tuple(term["of"]), {"of": term["of"], "weight": term["weight"]})
            for row in term.get("squares", ()):
                entries = dict(zip(map(shared.index, basis), row))
                own.setdefault("squares", []).append(
                    [entries.get(k, 0) for k in range(max(entries) + 1)]
                )
            for row in term.get("times", ()):
                own.setdefault("times", []).extend(
                    [str(c), exponent_of(m, n)] for c, m in zip(row, basis)
                )
        return {
            **Chart.diagonal(tuple(self.case.origin), self.case.scales).to_data(),
            "monomials": [exponent_of(monomial, n) for monomial in shared],
            "identity": [term for term in merged.values() if len(term) > 2],
        }


def sparse_bound(
    case: SparseCase, blocks: Sequence[Block], budget: Budget, *, tight: bool = False
) -> tuple[SparseBound | None, Floats | None]:
    """The best bound on these blocks, and the moments' guess at a minimiser.

    With `tight` the bound must be the value at the origin, which leaves no margin on the constant.
    """
    size = max((abs(c) for m, c in case.objective.items() if m), default=Fraction(1))
    target = {m: c / size for m, c in case.objective.items() if m}
    blocks = _usable(case, blocks, target, tight)
    if not any(not block.product for block in blocks):
        return None, None
    products = {block.product: case.product(block.product) for block in blocks}
    margin = {times(z, z) for block in blocks if not block.product for z in block.basis}
    rows = {m: k for k, m in enumerate({(), *target, *identity_terms(case.supports, blocks)})}
    program, order = _program(blocks, products, rows, tight)
    right, on_margin = np.zeros((2, len(rows)))
    right[[rows[m] for m in target]] = [float(c) for c in target.values()]
    on_margin[[rows[m] for m in margin]] = 1.0
    with clock:  # Slow to import, and most claims never come here.
        from covering.solvers.sdp.interior import LIBRARIES, libraries_for
    # The data are of unit size but for the margin, which would mislead any further balancing.
    is_small = max(program.blocks.orders, default=0) <= _MAX_CLARABEL_ORDER
    library, guess = "clarabel" if is_small else libraries_for(program)[0], None
    for epsilon in _MARGINS:
        shifted = replace(program, right_side=right - epsilon * on_margin)
        primal, dual = LIBRARIES[library](shifted, _ACCURACY, budget)
        if not np.abs(program.matrix @ primal - shifted.right_side).max() < _MARGINS[-1]:
            break
        guess = _guess(dual, rows, len(case.origin))
        integers = _rounded(blocks, program.blocks, order, primal)
        slack = _exact_slack(blocks, products, integers, target)
        if slack is not None and (not tight or slack >= 0):
            bound = case.objective.get((), 0) + slack * size
            return SparseBound(case, bound, size, blocks, integers), guess
        if budget.spent:
            break
    return None, guess


def _usable(case: SparseCase, blocks: Sequence[Block], target: Terms, tight: bool) -> list[Block]:
    """Blocks on which every z² can have a margin, and every term is a product of two such z."""
    blocks = list(blocks)
    plain = {z for block in blocks if not block.product for z in block.basis}
    covered = {m for block in blocks if not block.product for m in block.monomials()}
    for monomial in sorted({*target, *identity_terms(case.supports, blocks)} - covered):
        if pair := next((p for p in _halves(monomial) if plain.issuperset(p)), None):
            blocks.append(Block((), pair))
    signs = {block.product: case.product(block.product) for block in blocks}
    while True:
        possible = Counter(m for m, c in target.items() if c > 0) + Counter([()] * (not tight))
        for block in blocks:
            pairs = combinations_with_replacement(block.basis, 2)
            own = ((a, None) for a in block.basis) if block.is_free else pairs
            for a, b in own:
                for m, c in signs[block.product].items():
                    if a != b or c < 0:
                        possible[times(a + (b or ()), m)] = 1
        kept = [
            replace(b, basis=tuple(z for z in b.basis if b.product or times(z, z) in possible))
            for b in blocks
        ]
        covered = {m for block in kept if not block.product for m in block.monomials()}
        kept = [_within(block, signs[block.product], covered) for block in kept]
        if (kept := [block for block in kept if block.basis]) == blocks:
            return sorted(dict.fromkeys(blocks), key=lambda block: len(block.product))
        blocks = kept


def _within(block: Block, generator: Terms, covered: set[Monomial]) -> Block:
    """A part of the block whose terms are all among `covered`."""
    basis: list[Monomial] = []
    for z in block.basis if block.product else ():
        others = [()] if block.is_free else [z, *basis]
        if all(times(z + other, m) in covered for other in others for m in generator):
            basis.append(z)
    return replace(block, basis=tuple(basis)) if block.product else block


def _halves(monomial: Monomial) -> Iterator[tuple[Monomial, Monomial]]:
    middle = len(monomial) // 2
    yield monomial[::2], monomial[1::2]
    yield monomial[:middle], monomial[middle:]
    yield monomial[: len(monomial) - middle], monomial[len(monomial) - middle :]


def _program(
    blocks: Sequence[Block],
    products: Mapping[tuple[int, ...], Terms],
    rows: Mapping[Monomial, int],
    tight: bool,
) -> tuple[ConicProgram, list[int]]:
    """With λ as the first entry unless it is fixed, and the order in which the blocks follow."""
    order = sorted(
        range(len(blocks)), key=lambda k: (not blocks[k].is_free, len(blocks[k].basis) > 1)
    )
    entries: list[tuple[int, int, float]] = [] if tight else [(rows[()], 0, 1.0)]
    column = len(entries)
    for block in (blocks[k] for k in order):
        generator = [(m, float(c)) for m, c in products[block.product].items()]
        pairs = combinations_with_replacement(block.basis, 2)
        own = [(a + b, 1.0 if a == b else math.sqrt(2)) for a, b in pairs if not block.is_free]
        for monomial, weight in own or [(a, 1.0) for a in block.basis]:
            entries += [(rows[times(monomial, m)], column, weight * c) for m, c in generator]
            column += 1
    orders = [len(blocks[k].basis) for k in order if not blocks[k].is_free]
    free = (not tight) + sum(len(block.basis) for block in blocks if block.is_free)
    cone = ConeSizes(free, orders.count(1), tuple(size for size in orders if size > 1))
    at, columns, values = zip(*entries)
    matrix = sparse.csr_array((values, (at, columns)), shape=(len(rows), column))
    costs = -np.eye(1, column)[0] * (not tight)
    return ConicProgram(costs, matrix, np.zeros(len(rows)), cone), order


def _rounded(
    blocks: Sequence[Block], cone: ConeSizes, order: list[int], point: Floats
) -> list[list[list[int]]]:
    matrices, rows = iter(cone.matrices(point)), {}
    at = cone.free - sum(len(block.basis) for block in blocks if block.is_free)
    for k in order:
        size = len(blocks[k].basis)
        if blocks[k].is_free:
            rows[k] = [[round(value * _UNIT**2) for value in point[at : at + size].tolist()]]
        else:
            values, vectors = np.linalg.eigh(next(matrices) if size > 1 else point[at, None, None])
            roots = (vectors * np.sqrt(values.clip(0))).T[values > 1e-13] * _UNIT
            rows[k] = [list(map(round, root)) for root in roots.tolist()]
        at += size
    return [rows[k] for k in range(len(blocks))]


def _exact_slack(
    blocks: Sequence[Block],
    products: Mapping[tuple[int, ...], Terms],
    rows: Sequence[list[list[int]]],
    target: Terms,
) -> Fraction | None:
    """The largest λ for which the checker finds Σ s_k q_k + λ − target <= 0, if there is any.

    An error is charged to the first pair of monomials that gives it. As the order of the pairs
    depends on the format, it is charged here to every pair of one block that could be first.
    """
    below = math.lcm(
        *(c.denominator for terms in (target, *products.values()) for c in terms.values())
    )
    total = Counter({m: int(-c * below) * _UNIT**2 for m, c in target.items()})
    for block, roots in zip(blocks, rows):
        generator = [(m, int(c * below)) for m, c in products[block.product].items()]
        own = list(zip(block.basis, roots[0])) if block.is_free else []
        columns = combinations_with_replacement(zip(block.basis, zip(*roots)), 2)
        for (a, left), (b, right) in () if block.is_free else columns:
            own.append((a + b, (1 + (a != b)) * sum(map(int.__mul__, left, right))))
        for monomial, value in own:
            for m, c in generator:
                total[times(monomial, m)] += value * c
    plain = [block.basis for block in blocks if not block.product]
    shared = list(dict.fromkeys(z for basis in plain for z in basis))
    diagonal = {z: 2 * total.pop(times(z, z), 0) for z in shared}
    charged: set[tuple[Monomial, Monomial]] = set()
    for bases in (plain, [shared] * (len(shared) <= _MAX_SHARED_MONOMIALS)):
        rest = dict(total)
        pairs = ((a, b) for basis in bases for i, a in enumerate(basis) for b in basis[:i])
        charged |= {(z, m) for a, b in pairs if rest.pop(m := times(a, b), 0) for z in (a, b)}
        if bases and any(rest.values()):
            return None
    for z, monomial in charged:
        diagonal[z] += abs(total[monomial])
    constant = diagonal.pop((), 0)
    if max(diagonal.values(), default=0) > 0:
        return None
    return Fraction(-constant, 2 * below * _UNIT**2)


def _guess(dual: Floats, rows: Mapping[Monomial, int], dimension: int) -> Floats:
    """Each variable's root mean square, with the sign of its mean."""

    def moments(power: int) -> Floats:
        found = [dual[rows[m]] if (m := (k,) * power) in rows else 0.0 for k in range(dimension)]
        return np.array(found) / (dual[rows[()]] or 1.0)

    return np.copysign(np.sqrt(np.abs(moments(2))), moments(1))
