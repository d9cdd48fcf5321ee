"""From requirements to identities: make the multipliers, and the sums of squares on their right."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement, islice

import numpy as np

from covering.sos.modelling import forms
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.forms import Form, PackedMonomial
from covering.sos.modelling.statement import (
    MAX_GRAM_ORDER,
    Domain,
    Requirement,
    Statement,
    Unknown,
    UnknownBasis,
)
from covering.sos.sizes import MAX_GRAM_MATRICES, ModelTooLarge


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


@dataclass(frozen=True)
class Summand:
    """A generator, and the basis of its multiplier: a sum of squares unless it is `free`."""

    generator: Form
    basis: UnknownBasis
    free: bool = False


def lower(
    statement: Statement, sparse: Mapping[tuple[Requirement, Domain], list[Summand]] | None = None
) -> LoweredStatement:
    """`sparse` replaces the certificates of some requirements. The others get dense ones."""
    n, sparse = statement.dimension, sparse or {}
    unknowns, identities, remainders = list(statement.unknowns), [], []

    def subtract(form: Form, parts: Iterable[Summand]) -> Form:
        products = [form]
        for part in parts:
            if not part.free and len(part.basis) > MAX_GRAM_ORDER:
                order = f"{len(part.basis):,} (limit {MAX_GRAM_ORDER:,})"
                raise ModelTooLarge(f"a Gram matrix has order {order}: use a lower degree")
            first = unknowns[-1].end if unknowns else 0
            unknowns.append(Unknown(f"#{len(unknowns)}", part.basis, part.free, first))
            terms.append((part.generator, unknowns[-1]))
            products.append(forms.product(forms.times(part.generator, -1), unknowns[-1].form))
        return forms.total(products)

    for requirement in statement.requirements:
        for domain in requirement.domains or [None]:
            terms: list[tuple[Form, Unknown]] = []
            form, blocks = requirement.form, domain and sparse.get((requirement, domain))
            if blocks:
                form = subtract(form, blocks)
            elif domain is not None:
                form = subtract(form, _multipliers(requirement, domain, n))
                form = subtract(form, _plain_square(requirement, form, n))
            identities.append(Identity(requirement, domain, tuple(terms), bool(blocks)))
            remainders.append(form)
    return LoweredStatement(
        n, tuple(identities), ArrayModel(unknowns, remainders, statement.objective)
    )


def _multipliers(requirement: Requirement, domain: Domain, dimension: int) -> Iterator[Summand]:
    """With a degree, no product exceeds it. Without one, each multiplier's degree is rounded up.

    Rounding up makes the certificate exact on an interval, by the theorem of Markov and Lukács.
    """

    def part(generator: Form, top: int, free: bool) -> Summand:
        limit = forms.MAX_BASIS if free else MAX_GRAM_ORDER
        plain = forms.bounded_monomials([0] * dimension, [top] * dimension, range(top + 1), limit)
        marks = _markers(dimension, requirement, 2 if free else 1)
        return Summand(
            generator, UnknownBasis(tuple(mark + m for mark in marks for m in plain)), free
        )

    inequalities, degree = domain.inequalities, requirement.degree
    rounding = int(degree is None)
    if degree is None:
        degree = max(map(forms.form_degree, [requirement.form, *inequalities, *domain.equalities]))
    degrees = list(map(forms.form_degree, inequalities))
    counts = requirement.certificate.product_degrees(degrees)
    wanted = sum(count for own, count in counts.items() if own <= degree + rounding)
    if wanted > MAX_GRAM_MATRICES:
        raise ModelTooLarge(f"the certificate has {wanted:,} products: use a lower degree")
    fitting = (
        (product, room)
        for product in requirement.certificate.products(len(inequalities))
        if (room := degree + rounding - sum(degrees[k] for k in product)) >= 0
    )
    for product, room in islice(fitting, 1, wanted):
        yield part(reduce(forms.product, (inequalities[k] for k in product)), room // 2, False)
    for equality in domain.equalities:
        if (room := degree + rounding * (degree % 2) - forms.form_degree(equality)) >= 0:
            yield part(equality, room, True)


def _plain_square(requirement: Requirement, remainder: Form, dimension: int) -> Iterator[Summand]:
    """The sum of squares that the remainder must equal, unless that can only be zero."""
    marks, chosen = _markers(dimension, requirement, 1), requirement.basis
    if chosen is not None:
        mixing = None if chosen.mixing is None else np.kron(np.eye(len(marks)), chosen.mixing)
        marked = tuple(mark + m for mark in marks for m in chosen.monomials)
        yield Summand(forms.ONE, UnknownBasis(marked, mixing))
        return
    diagonal: dict[PackedMonomial, set[PackedMonomial]] = {2 * mark: set() for mark in marks}
    for _, monomial in remainder:
        plain = monomial % forms.marker(dimension)
        diagonal.get(monomial - plain, set()).add(plain)
    if marked := tuple(mark + m for mark in marks for m in _halves(diagonal[2 * mark], dimension)):
        yield Summand(forms.ONE, UnknownBasis(marked))


def _markers(dimension: int, requirement: Requirement, count: int) -> list[PackedMonomial]:
    """The products of `count` markers of a matrix's rows. A polynomial has only 1."""
    if not requirement.shape:
        return [0]
    marks = [forms.marker(dimension + row) for row in range(requirement.shape[0])]
    return list(map(sum, combinations_with_replacement(marks, count)))


def _halves(support: set[PackedMonomial], dimension: int) -> tuple[PackedMonomial, ...]:
    """The monomials in a box about half the Newton polytope. Pruning removes more later."""
    if not support:
        return ()
    table = np.array([forms.exponents(monomial, dimension) for monomial in support])
    degrees = table.sum(axis=1)
    least, most = ((table.min(axis=0) + 1) // 2).tolist(), (table.max(axis=0) // 2).tolist()
    if any(low > high for low, high in zip(least, most)):
        return ()
    between = range((degrees.min() + 1) // 2, degrees.max() // 2 + 1)
    return forms.bounded_monomials(least, most, between, MAX_GRAM_ORDER)
