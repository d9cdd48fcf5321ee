"""From requirements to identities: make the multipliers, and the sums of squares on their right."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations_with_replacement, islice

import numpy as np

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, exponent_of
from covering.budget import collector_paused
from covering.sos.modelling import forms
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.forms import Form
from covering.sos.modelling.moving import Move
from covering.sos.modelling.statement import (
    MAX_GRAM_ORDER,
    Domain,
    Requirement,
    Statement,
    Unknown,
    UnknownBasis,
)
from covering.sos.sizes import MAX_GRAM_MATRICES, ModelTooLarge

_MAX_ENTRIES = 8_000_000
"""Gram entries, and terms of the multipliers times their generators. Each takes some 300 bytes."""


@dataclass(frozen=True)
class Identity:
    """The requirement's form, on one of its domains, equals Σ generator × multiplier."""

    requirement: Requirement
    domain: Domain | None
    terms: tuple[tuple[Form, Unknown], ...]
    is_sparse: bool
    """Whether the multipliers are split in a way that may lose certificates."""


@dataclass(frozen=True)
class LoweredStatement:
    """A statement as a model. `identities` are in the order of the model's."""

    dimension: int
    identities: tuple[Identity, ...]
    model: ArrayModel
    move: Move
    """How the statement that was lowered arose from the user's."""


@dataclass(frozen=True)
class Summand:
    """A generator, and the basis of its multiplier: a sum of squares unless it is `free`."""

    generator: Form
    basis: UnknownBasis
    free: bool = False


@collector_paused()
def lower(
    statement: Statement, sparse: Mapping[tuple[Requirement, Domain], list[Summand]] | None = None
) -> LoweredStatement:
    """`sparse` replaces the certificates of some requirements. The others get dense ones."""
    n = statement.dimension
    unknowns = list(statement.unknowns)
    identities, remainders = [], []
    entries = 0

    def subtract(form: Form, parts: Iterable[Summand]) -> Form:
        products = [form]
        nonlocal entries
        for part in heedful(parts):
            if not part.free and len(part.basis) > MAX_GRAM_ORDER:
                order = f"{len(part.basis):,} (limit {MAX_GRAM_ORDER:,})"
                raise ModelTooLarge(f"a Gram matrix has order {order}: use a lower degree")
            first = unknowns[-1].end if unknowns else 0
            unknowns.append(Unknown(f"#{len(unknowns)}", part.basis, part.free, first))
            entries += unknowns[-1].size + len(part.generator) * len(unknowns[-1].support)
            if entries > _MAX_ENTRIES:
                raise ModelTooLarge(
                    f"the multipliers have more than {_MAX_ENTRIES:,} terms: use a lower degree"
                )
            terms.append((part.generator, unknowns[-1]))
            products.append(forms.product(forms.scaled(part.generator, -1), unknowns[-1].form))
        return forms.total(products)

    for requirement in heedful(statement.requirements):
        for domain in requirement.domains or [None]:
            terms: list[tuple[Form, Unknown]] = []
            form = requirement.form
            blocks = sparse.get((requirement, domain)) if sparse and domain else None
            if blocks:
                form = subtract(form, blocks)
            elif domain is not None:
                form = subtract(form, _multipliers(requirement, domain, n))
                form = subtract(form, _plain_square(requirement, form, n))
            identities.append(Identity(requirement, domain, tuple(terms), bool(blocks)))
            remainders.append(form)
    model = ArrayModel(unknowns, remainders, statement.objective)
    return LoweredStatement(n, tuple(identities), model, Move.none(statement))


def _multipliers(requirement: Requirement, domain: Domain, dimension: int) -> Iterator[Summand]:
    """With a degree, no product exceeds it. Without one, each multiplier's degree is rounded up.

    Rounding up makes the certificate exact on an interval, by the theorem of Markov and Lukács.
    """

    def part(generator: Form, top: int, free: bool) -> Summand:
        limit = forms.MAX_BASIS if free else MAX_GRAM_ORDER
        plain = forms.bounded_monomials((0,) * dimension, (top,) * dimension, range(top + 1), limit)
        marks = _marks(requirement, 2 if free else 1)
        basis = tuple(forms.marked(monomial, rows) for rows in marks for monomial in plain)
        return Summand(generator, UnknownBasis(basis), free)

    inequalities = domain.inequalities
    if requirement.degree is None:
        degree = max(map(forms.degree, [requirement.form, *inequalities, *domain.equalities]))
        top_of_squares, top_of_free = degree + 1, degree + degree % 2
    else:
        top_of_squares = top_of_free = requirement.degree
    degrees = list(map(forms.degree, inequalities))
    counts = requirement.certificate.product_degrees(degrees)
    wanted = sum(count for own, count in counts.items() if own <= top_of_squares)
    if wanted > MAX_GRAM_MATRICES:
        raise ModelTooLarge(f"the certificate has {wanted:,} products: use a lower degree")
    fitting = (
        (product, room)
        for product in requirement.certificate.products(len(inequalities))
        if (room := top_of_squares - sum(degrees[k] for k in product)) >= 0
    )
    for product, room in islice(fitting, 1, wanted):  # The first, (), is the plain square.
        yield part(reduce(forms.product, (inequalities[k] for k in product)), room // 2, False)
    for equality in domain.equalities:
        if (room := top_of_free - forms.degree(equality)) >= 0:
            yield part(equality, room, True)


def _plain_square(requirement: Requirement, remainder: Form, dimension: int) -> Iterator[Summand]:
    """The sum of squares that the remainder must equal, unless that can only be zero."""
    marks, chosen = _marks(requirement, 1), requirement.basis
    if chosen is not None:
        yield Summand(forms.ONE, _for_each_row(chosen, marks) if requirement.shape else chosen)
        return
    entries = defaultdict(list)
    for plain, rows in map(forms.unmarked, heedful({monomial for _, monomial in remainder})):
        entries[rows].append(plain)
    halves = {row: _halves(entries[row + row], dimension) for row in marks}  # Of the diagonal.
    if basis := tuple(forms.marked(m, row) for row in marks for m in halves[row]):
        yield Summand(forms.ONE, UnknownBasis(basis))


def _for_each_row(basis: UnknownBasis, marks: list[tuple[int, ...]]) -> UnknownBasis:
    def marked(polynomials: Iterable[Form]) -> tuple[Form, ...]:
        pairs = itertools.product(marks, polynomials)
        return tuple({((), forms.marked(m, row)): v for (_, m), v in p.items()} for row, p in pairs)

    if basis.span is None:
        every = UnknownBasis(tuple(forms.marked(m, row) for row in marks for m in basis.monomials))
    else:
        every = UnknownBasis.spanning(marked(basis.polynomials))
    return replace(every, stated=marked(basis.stated))


def _marks(requirement: Requirement, count: int) -> list[tuple[int, ...]]:
    """The ways to choose `count` rows of a matrix. A polynomial has one, without rows."""
    if not requirement.shape:
        return [()]
    return list(combinations_with_replacement(range(requirement.shape[0]), count))


def _halves(support: list[Monomial], dimension: int) -> tuple[Monomial, ...]:
    """The monomials in a box about half the Newton polytope. Pruning removes more later."""
    if not support:
        return ()
    table = np.array([exponent_of(monomial, dimension) for monomial in heedful(support)])
    degrees = table.sum(axis=1)
    least, most = ((table.min(axis=0) + 1) // 2).tolist(), (table.max(axis=0) // 2).tolist()
    if any(low > high for low, high in zip(least, most)):
        return ()
    between = range((degrees.min() + 1) // 2, degrees.max() // 2 + 1)
    return forms.bounded_monomials(least, most, between, MAX_GRAM_ORDER)
