"""Confirm, on convex parts of the exact program, what the local methods saw in floats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.sos.modelling import forms
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.exact.rounds import depth_for
from covering.sos.modelling.forms import Form
from covering.sos.modelling.linear import solve_linear
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.places import Places
from covering.sos.modelling.statement import Unknown, UnknownBasis
from covering.status import Status

_MOVED = 1e-4
"""Of the longest move of an entry. One that moved less is not what runs away."""


def is_infeasible(lowered: LoweredStatement, places: Places, budget: Budget) -> bool:
    """Even with each product of coefficients as an unknown of its own."""
    unknowns, products = list(lowered.model.unknowns), dict[Monomial, int]()

    def linear(ids: Monomial) -> Monomial:
        if len(ids) > 1 and ids not in products:
            products[ids] = unknowns[-1].end
            unknowns.append(Unknown(f"#{len(unknowns)}", UnknownBasis(((),)), True, products[ids]))
        return (products[ids],) if len(ids) > 1 else ids

    identities = [
        {(linear(ids), monomial): value for (ids, monomial), value in heedful(form.items())}
        for form in lowered.model.identities
    ]
    relaxed = replace(lowered, model=ArrayModel(unknowns, identities, {}))
    return solve_linear(relaxed, places, budget).status is Status.INFEASIBLE


def is_unbounded(
    lowered: LoweredStatement,
    places: Places,
    held: Sequence[Unknown],
    path: tuple[Floats, Floats],
    budget: Budget,
) -> bool:
    """By a ray of the convex part at the end of a path, or by a feasible point far beyond that end.

    It must be as far out as a ray on the boundary of the cone is followed.
    """
    model, (start, end) = lowered.model, path
    at_end = [Fraction(value) for value in model.coefficients @ end]
    if solve_linear(_holding(lowered, held, at_end), places, budget).status is Status.UNBOUNDED:
        return True
    move = (end - start) * model.mask(held)
    move[np.abs(move) < _MOVED * np.abs(move).max()] = 0.0
    far = 2 ** depth_for(model, places)
    beyond = [at + far * Fraction(step) for at, step in zip(at_end, model.coefficients @ move)]
    if not all(unknown.free or _stays_in_cone(unknown, move, model) for unknown in held):
        return False
    part = _holding(lowered, held, beyond)
    ending = solve_linear(part, places, budget)
    return ending.status is Status.UNBOUNDED or ending.objective(part.model) < -far


def _stays_in_cone(unknown: Unknown, move: Floats, model: ArrayModel) -> bool:
    return bool(np.linalg.eigvalsh(model.entries(unknown, move))[0] >= 0)


def _holding(
    lowered: LoweredStatement, held: Sequence[Unknown], coefficients: Sequence[Fraction]
) -> LoweredStatement:
    values = {k: coefficients[k] for unknown in held for k in range(unknown.first, unknown.end)}
    model = lowered.model
    identities = [_with_values(form, values) for form in model.identities]
    objective = _with_values(model.objective, values)
    return replace(lowered, model=ArrayModel(model.unknowns, identities, objective))


def _with_values(form: Form, values: Mapping[int, Fraction]) -> Form:
    terms = (
        (
            tuple(k for k in ids if k not in values),
            monomial,
            math.prod(values.get(k, 1) for k in ids) * value,
        )
        for (ids, monomial), value in form.items()
    )
    return forms.total({(ids, monomial): value} for ids, monomial, value in terms if value)
