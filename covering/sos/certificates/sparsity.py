"""Wrappers that replace a certificate's few large bases by many small ones.

    TermSparsity(Cliques(Putinar())).blocks(supports, degree)

`SignSymmetry` loses nothing. `Cliques` and `TermSparsity` may lose a certificate that exists on the
full bases, so a failure with them proves nothing.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, islice, starmap
from typing import Protocol, TypeVar

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, factors_of, monomials, times
from covering.sos.certificates.positivstellensatz import Certificate

_MAX_JOINED_VARIABLES = 30
"""A constraint in more variables gets a constant multiplier: as a clique it would be too large."""
_MAX_PRODUCTS = 300
"""In one clique. Stengle's certificate has exponentially many."""

_Vertex = TypeVar("_Vertex", bound=Hashable)


@dataclass(frozen=True)
class Supports:
    """The monomials in f = Σ_Λ s_Λ Π_{k ∈ Λ} g_k + Σ t_j h_j."""

    target: Collection[Monomial]
    generators: Sequence[Collection[Monomial]] = ()
    """The inequalities g, and then the equalities h."""
    equalities: int = 0

    def is_equality(self, generator: int) -> bool:
        return generator >= len(self.generators) - self.equalities

    def of_product(self, product: Sequence[int]) -> set[Monomial]:
        support: set[Monomial] = {()}
        for k in product:
            support = set(_products(support, self.generators[k]))
        return support


@dataclass(frozen=True)
class Block:
    """One multiplier: a sum of squares on `basis`, or with an equality any combination of it."""

    product: tuple[int, ...]
    basis: tuple[Monomial, ...]
    is_free: bool = False

    def entries(self) -> list[tuple[Monomial, Monomial]]:
        """For each unknown, in the order of packing, the two monomials that it multiplies."""
        if self.is_free:
            return [(monomial, ()) for monomial in self.basis]
        return list(combinations_with_replacement(self.basis, 2))

    def monomials(self) -> set[Monomial]:
        return set(starmap(times, heedful(self.entries())))


class Blocked(Protocol):
    def blocks(self, supports: Supports, degree: int) -> list[Block]:
        """The multipliers of an identity of this total degree."""


@dataclass(frozen=True)
class Cliques:
    """The certificate on each group of variables that occur together (correlative sparsity)."""

    certificate: Certificate

    def groups(self, supports: Supports, degree: int) -> list[tuple[int, ...]]:
        """The maximal cliques of a chordal graph that joins the variables of each term."""
        together: list[Iterable[int]] = list(supports.target)
        for support in supports.generators:
            axes = _axes(support)
            has_multiplier = _degree(support) < degree and len(axes) <= _MAX_JOINED_VARIABLES
            together += [axes] if has_multiplier else support
        edges = (edge for axes in heedful(together) for edge in combinations(set(axes), 2))
        return chordal_cliques(sorted(_axes(together)), edges)

    def largest_basis(self, supports: Supports, degree: int) -> int:
        """The monomials of the widest clique, before any wrapper splits them."""
        widest = max(map(len, self.groups(supports, degree)), default=0)
        return math.comb(widest + degree // 2, widest)

    def blocks(self, supports: Supports, degree: int) -> list[Block]:
        axes = list(map(_axes, supports.generators))
        degrees = list(map(_degree, supports.generators))
        starting_at = defaultdict(list)
        for k, own in enumerate(axes):
            starting_at[min(own, default=-1)].append(k)
        blocks = []
        for group in heedful(self.groups(supports, degree)):
            inside = sorted(k for axis in group for k in starting_at[axis] if axes[k] <= set(group))
            signed = [k for k in inside if not supports.is_equality(k)]
            chosen = islice(self.certificate.products(len(signed)), len(signed) + _MAX_PRODUCTS)
            products = [tuple(signed[k] for k in product) for product in chosen]
            for product in products + [(k,) for k in inside if supports.is_equality(k)]:
                if (room := degree - sum(degrees[k] for k in product)) >= 0:
                    is_free = any(map(supports.is_equality, product))
                    full = (monomials if is_free else self.certificate.basis)(len(group), room)
                    basis = tuple(tuple(group[k] for k in factors_of(e)) for e in heedful(full))
                    blocks.append(Block(product, basis, is_free))
        placed = {block.product for block in blocks}
        for k in range(len(axes)):
            if (k,) not in placed and degrees[k] <= degree:
                blocks.append(Block((k,), ((),), supports.is_equality(k)))
        return list(dict.fromkeys(blocks))


@dataclass(frozen=True)
class SignSymmetry:
    """Monomials share a block only if each sign change that keeps the problem treats them alike."""

    inner: Blocked

    def blocks(self, supports: Supports, degree: int) -> list[Block]:
        given = [m for support in (supports.target, *supports.generators) for m in support]
        parities = _Parities(given)
        blocks = []
        for block in heedful(self.inner.blocks(supports, degree)):
            classes = parities.classes(block.basis)
            kept = [classes.get(0, [])] if block.is_free else classes.values()
            blocks += [replace(block, basis=tuple(basis)) for basis in kept if basis]
        return list(dict.fromkeys(blocks))


@dataclass(frozen=True)
class TermSparsity:
    """Monomials share a block only if their product is a term that the identity has anyway.

    Each of the `steps` adds the terms that the step before brought in, and so joins more of them.
    """

    inner: Blocked
    steps: int = 1
    adds_terms: bool = True
    """Whether a generator's multiplier may bring in terms that the plain squares do not have."""

    def blocks(self, supports: Supports, degree: int) -> list[Block]:
        whole = self.inner.blocks(supports, degree)
        plain = [block for block in whole if not block.product]
        terms = {m for support in (supports.target, *supports.generators) for m in support}
        terms |= {times(a, a) for block in plain for a in block.basis}
        blocks: list[Block] = []
        for _ in range(self.steps):
            blocks = [part for block in heedful(plain) for part in _split(block, {()}, terms)]
            terms |= {m for block in blocks for m in block.monomials()}
            for block in heedful(whole):
                if block.product:
                    generator = supports.of_product(block.product)
                    blocks += _split(block, generator, terms, self.adds_terms or block.is_free)
            terms |= identity_terms(supports, blocks)
        return list(dict.fromkeys(blocks))


Level = Callable[[Cliques], Blocked]
LEVELS: tuple[Level, ...] = (TermSparsity, lambda cliques: TermSparsity(cliques, 2), SignSymmetry)
"""From the smallest blocks to the largest."""


def identity_terms(supports: Supports, blocks: Iterable[Block]) -> set[Monomial]:
    """The monomials that the multipliers, times their generators, can have."""
    by_product: dict[tuple[int, ...], set[Monomial]] = defaultdict(set)
    for block in heedful(blocks):
        by_product[block.product] |= block.monomials()
    return {
        m
        for product, own in heedful(by_product.items())
        for m in _products(supports.of_product(product), own)
    }


def _products(first: Iterable[Monomial], second: Iterable[Monomial]) -> Iterator[Monomial]:
    return starmap(times, heedful(itertools.product(first, second)))


def _split(
    block: Block, generator: set[Monomial], terms: set[Monomial], adds_terms: bool = True
) -> Iterator[Block]:
    def occurs(monomial: Monomial) -> bool:
        return (any if adds_terms else all)(times(monomial, m) in terms for m in generator)

    if block.is_free:
        if kept := tuple(filter(occurs, block.basis)):
            yield replace(block, basis=kept)
        return
    pairs = heedful(combinations(block.basis, 2), len(generator))
    edges = ((a, b) for a, b in pairs if occurs(times(a, b)))
    yield from (replace(block, basis=basis) for basis in chordal_cliques(block.basis, edges))


def chordal_cliques(
    vertices: Sequence[_Vertex], edges: Iterable[tuple[_Vertex, _Vertex]]
) -> list[tuple[_Vertex, ...]]:
    """The maximal cliques after filling the graph in by the minimum degree rule."""
    number = {vertex: k for k, vertex in enumerate(vertices)}
    neighbours: dict[int, set[int]] = {k: set() for k in number.values()}
    for a, b in heedful(edges):
        neighbours[number[a]].add(number[b])
        neighbours[number[b]].add(number[a])
    queue = sorted((len(others), k) for k, others in neighbours.items())
    cliques: list[set[int]] = []
    holding: Mapping[int, list[set[int]]] = defaultdict(list)
    while queue:
        count, k = heapq.heappop(queue)
        if k not in neighbours or count != len(neighbours[k]):
            continue
        others = neighbours.pop(k)
        if not any(others <= earlier for earlier in holding[k]):
            cliques.append(others | {k})
            for other in others:
                holding[other].append(cliques[-1])
        if len(others) == len(neighbours):  # All that are left lie in this clique.
            break
        for other in heedful(others, len(others)):
            neighbours[other] |= others
            neighbours[other] -= {k, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return [tuple(vertices[k] for k in sorted(clique)) for clique in cliques]


class _Parities:
    """The span of some monomials' exponents modulo 2, in echelon form. A vector is an integer."""

    def __init__(self, given: Iterable[Monomial]) -> None:
        self._by_top_bit: dict[int, int] = {}
        for monomial in given:
            if rest := self._remainder(monomial):
                self._by_top_bit[rest.bit_length()] = rest

    def _remainder(self, monomial: Monomial) -> int:
        bits = rest = 0
        for axis in monomial:
            bits ^= 1 << axis
        while top := bits.bit_length():
            if top not in self._by_top_bit:
                rest |= 1 << (top - 1)
            bits ^= self._by_top_bit.get(top, 1 << (top - 1))
        return rest

    def classes(self, basis: Iterable[Monomial]) -> dict[int, list[Monomial]]:
        """The monomials by their remainder modulo the span. Class 0 is invariant."""
        classes = defaultdict(list)
        for monomial in basis:
            classes[self._remainder(monomial)].append(monomial)
        return classes


def _axes(support: Iterable[Iterable[int]]) -> set[int]:
    return {axis for monomial in support for axis in monomial}


def _degree(support: Iterable[Monomial]) -> int:
    return max(map(len, support), default=0)
