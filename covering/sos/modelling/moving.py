"""A statement in variables in which it lies about the origin, with a size of about 1."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial
from covering.errors import InputError
from covering.sos.modelling import forms
from covering.sos.modelling.forms import Form, Number
from covering.sos.modelling.frames import Box, Terms, from_unit_box, in_unit_box, with_coefficients
from covering.sos.modelling.inexact import log2
from covering.sos.modelling.places import Places, locate
from covering.sos.modelling.roots import shortened
from covering.sos.modelling.statement import Domain, Requirement, Statement, Unknown, UnknownBasis

_FAR = 4
"""Radii from the origin. A nearer program stays, since a move makes sparse polynomials dense."""
_MOST_SIZE_BITS = 200
"""Of the highest power of a radius. Up to here, scaling the arrays does as well as a move."""


@dataclass(frozen=True)
class Move:
    """`moved` is `stated` in the variables u that run from −1 to 1 over `box`.

    Their unknowns and their requirements are in the same order.
    """

    stated: Statement
    box: Box
    moved: Statement

    @classmethod
    def none(cls, statement: Statement) -> Move:
        return cls(statement, {}, statement)

    def stated_coefficients(self, coefficients: Sequence[Number]) -> Sequence[Number]:
        """Those of the stated unknowns, from those of the moved ones."""
        if not self.box:
            return coefficients
        exact, found = [Fraction(value) for value in coefficients], []
        for old, new in zip(self.stated.unknowns, self.moved.unknowns):
            in_x = from_unit_box(forms.substituted(new.form, exact), self.box)
            found += [in_x.get(((), monomial), Fraction(0)) for monomial in old.support]
        return found

    def stated_moments(
        self, moments: Mapping[Monomial, Fraction], monomials: Iterable[Monomial]
    ) -> dict[Monomial, Fraction | None]:
        """Those of monomials in x, from those in u. None for one that needs a missing moment."""
        found: dict[Monomial, Fraction | None] = {}
        for monomial in heedful(monomials):
            in_u = in_unit_box({((), monomial): 1}, self.box)
            terms = [Fraction(value) * moments[m] for (_, m), value in in_u.items() if m in moments]
            found[monomial] = sum(terms, Fraction(0)) if len(terms) == len(in_u) else None
        return found


def well_placed(
    statement: Statement, places: Places, *, needs_monomials: bool = False
) -> tuple[Move, Places]:
    """Moved if it lies far out, with its new places. It stays if the move makes it too large."""
    with suppress(InputError):
        move = _move(statement, places)
        has_mixing = any(basis.span is not None for basis in move.moved.bases)
        if move.box and not (needs_monomials and has_mixing):
            return move, locate(move.moved, move.box)
    return Move.none(statement), places


def _move(statement: Statement, places: Places) -> Move:
    box = {
        axis: shortened(side)
        for axis, side in places.whole.items()
        if abs(side.center) > _FAR * side.radius
        or abs(log2(side.radius)) * places.degree > _MOST_SIZE_BITS
    }
    if not box:
        return Move.none(statement)
    unknowns: list[Unknown] = []
    images: dict[int, Terms] = {}
    for old in statement.unknowns:
        unknowns.append(new := _unknown(old, box, unknowns[-1].end if unknowns else 0))
        in_x: dict[Monomial, Terms] = defaultdict(dict)
        for (ids, monomial), value in heedful(from_unit_box(new.form, box).items()):
            in_x[monomial][ids] = value
        images.update((k, in_x[monomial]) for k, monomial in enumerate(old.support, old.first))

    def changed(form: Form) -> Form:
        return in_unit_box(with_coefficients(form, images), box)

    @cache
    def domain(old: Domain) -> Domain:
        return Domain(tuple(map(changed, old.inequalities)), tuple(map(changed, old.equalities)))

    def requirement(old: Requirement) -> Requirement:
        basis = None if old.basis is None else _basis(old.basis, box)
        domains = tuple(map(domain, old.domains))
        return replace(old, form=changed(old.form), domains=domains, basis=basis)

    requirements = tuple(map(requirement, statement.requirements))
    objective = changed(statement.objective)
    moved = Statement(statement.dimension, tuple(unknowns), requirements, objective)
    return Move(statement, box, moved)


def _unknown(old: Unknown, box: Box, first: int) -> Unknown:
    new = replace(old, basis=_basis(old.basis, box), first=first)
    if old.stated_start is None:
        return new
    start = in_unit_box(old.stated_start, box)
    return replace(new, start=new.basis.weights(start), stated_start=start)


def _basis(old: UnknownBasis, box: Box) -> UnknownBasis:
    """One with the same span."""
    present = set(old.monomials)
    shifted = {axis for axis, side in box.items() if side.center}
    lower = (
        m[:k] + m[k + 1 :] for m in old.monomials for k, axis in enumerate(m) if axis in shifted
    )
    if old.span is None and all(monomial in present for monomial in heedful(lower)):
        return old
    new = UnknownBasis.spanning([in_unit_box(form, box) for form in old.polynomials])
    return replace(new, stated=old.stated)
