"""Sparse certificates for large requirements, and the test that they lost nothing.

A sparse certificate is a certificate, so it settles feasibility and unboundedness. Its optimum is
the program's only if a bound from the other side meets it. That bound asks for each large
requirement at a few points alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from covering.algebra.monomials import Monomial
from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.local_search import LocalSearch, Terms
from covering.sos.certificates.sparsity import Cliques, Level, Supports
from covering.sos.modelling import forms
from covering.sos.modelling.convex import Ending
from covering.sos.modelling.forms import Form
from covering.sos.modelling.linear import solve_linear
from covering.sos.modelling.lowering import Identity, LoweredStatement, Summand, lower
from covering.sos.modelling.places import Places
from covering.sos.modelling.statement import (
    MAX_GRAM_ORDER,
    Domain,
    Requirement,
    Statement,
    UnknownBasis,
)
from covering.status import Status

_LARGE_ORDER = 50
"""A dense Gram matrix of a lower order is solved in well under a second."""
_WORTHWHILE = 0.6
"""The largest block, as a share of the dense one, up to which trying blocks first pays."""


def parts_at(level: Level, statement: Statement) -> dict[tuple[Requirement, Domain], list[Summand]]:
    """The blocks of each requirement that is large and has some."""
    return {
        (requirement, domain): parts
        for requirement in statement.requirements
        for domain in requirement.domains
        if (parts := _parts(level, requirement, domain))
    }


def _parts(level: Level, requirement: Requirement, domain: Domain) -> list[Summand] | None:
    """The multipliers of a large requirement in small blocks. None if the dense ones will do."""
    generators = (*domain.inequalities, *domain.equalities)
    if requirement.shape or requirement.basis is not None:
        return None
    target, *others = ({m for _, m in f} for f in (requirement.form, *generators))
    degree = max(len(monomial) for support in (target, *others, [()]) for monomial in support)
    degree = degree + degree % 2 if requirement.degree is None else requirement.degree
    axes = {axis for support in (target, *others) for monomial in support for axis in monomial}
    dense_order = math.comb(len(axes) + degree // 2, degree // 2)
    if dense_order <= _LARGE_ORDER:
        return None
    supports = Supports(target, others, len(domain.equalities))
    cliques = Cliques(requirement.certificate)
    if cliques.largest_basis(supports, degree) > MAX_GRAM_ORDER:
        return None
    blocks = level(cliques).blocks(supports, degree)
    if max(len(block.basis) for block in blocks if not block.is_free) > _WORTHWHILE * dense_order:
        return None
    return [
        Summand(
            reduce(forms.product, [generators[k] for k in block.product] or [forms.ONE]),
            UnknownBasis(block.basis),
            block.is_free,
        )
        for block in blocks
    ]


def outer_bound(
    statement: Statement, lowered: LoweredStatement, ending: Ending, places: Places, budget: Budget
) -> float:
    """A number that no certificate, however dense, can bring the objective below."""
    if ending.multipliers is None:
        return -math.inf
    coefficients = (lowered.model.coefficients @ ending.point).tolist()
    requirements = []
    for identity, rows in zip(lowered.identities, lowered.model.rows):
        requirement, domain = identity.requirement, identity.domain
        if not identity.is_sparse:
            requirements.append(replace(requirement, domains=(domain,) if domain else ()))
            continue
        moments = {monomial: ending.multipliers[row] for monomial, row in rows.items()}
        for point in _tight_points(identity, coefficients, moments, statement.dimension, budget):
            at_point = forms.composed(requirement.form, [forms.constant(exact(x)) for x in point])
            requirements.append(Requirement(requirement.name, at_point, domains=(Domain(),)))
    outer = lower(replace(statement, requirements=tuple(requirements)))
    bound = solve_linear(outer, places, budget)
    return bound.objective(outer.model) if bound.status is Status.SOLVED else -math.inf


def _tight_points(
    identity: Identity,
    coefficients: list[float],
    moments: dict[Monomial, float],
    dimension: int,
    budget: Budget,
) -> Iterator[Floats]:
    """Local minima of the solved polynomial on its domain, from where the moments put them."""

    def solved(form: Form) -> Terms:
        terms = forms.substituted(form, coefficients).items()
        return {monomial: value for (_, monomial), value in terms}

    domain = identity.domain or Domain()
    sides = list(map(solved, domain.inequalities + domain.equalities))
    search = LocalSearch(
        dimension, solved(identity.requirement.form), sides, len(domain.equalities)
    )
    for start in _starts(moments, dimension):
        if not budget.spent and (end := search.descend(start, budget)) is not None:
            yield end


def _starts(moments: dict[Monomial, float], dimension: int) -> list[Floats]:
    """The mean, and if the minimisers are several, a point at their spread from it."""
    mass = moments.get((), 0.0)
    if not mass > 0:
        return [np.ones(dimension)]
    mean, square = (
        np.nan_to_num([moments.get((k,) * power, 0.0) / mass for k in range(dimension)])
        for power in (1, 2)
    )
    spread = np.sqrt(np.maximum(square - mean**2, 0.0))
    return [mean, np.copysign(np.hypot(mean, spread), mean)] if spread.max() > 1e-2 else [mean]
