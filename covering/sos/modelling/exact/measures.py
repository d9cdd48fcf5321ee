"""The first bases: polynomials that are orthonormal where their requirement lives."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, powers_of, times
from covering.sos.modelling import forms
from covering.sos.modelling.exact.matrices import Exact, Rational, whitener
from covering.sos.modelling.exact.program import Block
from covering.sos.modelling.exact.working import Basis
from covering.sos.modelling.frames import Box, Interval, Terms
from covering.sos.modelling.inexact import log2
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.places import Place, Places
from covering.sos.modelling.roots import shortened

_BITS = 10
"""A basis need only be roughly orthonormal, and shorter numbers are quicker."""
_NOWHERE = Place({}, {})

Moments = Callable[[Monomial], Rational]


def first_bases(blocks: list[Block], lowered: LoweredStatement, places: Places) -> list[Basis]:
    """Equal blocks in equal places get the very same rows, so that their tables are shared."""
    uses = {
        unknown: (generator, places.own.get((identity.requirement, identity.domain), _NOWHERE))
        for identity in lowered.identities
        for generator, unknown in identity.terms
    }
    known: dict[object, Exact] = {}
    bases = []
    for block in heedful(blocks):
        generator, place = uses.get(block.unknown, (forms.ONE, _NOWHERE))
        axes = sorted({axis for monomial in block.monomials for axis in monomial if axis >= 0})
        sides = places.whole | place.box
        box = {axis: shortened(sides.get(axis, Interval())) for axis in axes}
        functionals = [] if place.region else places.functionals
        span = None if block.unknown.basis.span is None else block.span
        key = block.monomials, span, tuple(box.items()), bool(functionals)
        if key not in known:
            known[key] = _orthonormal(block, functionals, box)
        size = max(log2(Fraction(value)) for value in generator.values()) if generator else 0
        bases.append(Basis(known[key], Fraction(2) ** -size, Exact.identity(block.span.shape[0])))
    return bases


def _orthonormal(block: Block, functionals: list[Terms], box: Box) -> Exact:
    """For the program's own weight if it has one, as Gauss's rules do, or else for Chebyshev's."""
    for moments in [*map(_by_functional, functionals), _chebyshev(box)]:
        gram = block.span @ _moment_matrix(block.monomials, moments) @ block.span.transposed
        if (change := whitener(gram, _BITS)) is not None:
            return change @ block.span
    raise AssertionError("Chebyshev's weight is positive")


def _moment_matrix(monomials: tuple[Monomial, ...], moments: Moments) -> Exact:
    """Different rows of a matrix are orthogonal."""
    parts = list(enumerate(map(forms.unmarked, monomials)))
    entries = {
        (i, j): moments(times(left, right))
        for i, (left, row) in heedful(parts, len(parts))
        for j, (right, column) in parts
        if row == column
    }
    return Exact.from_entries((len(parts), len(parts)), entries)


def _by_functional(values: Terms) -> Moments:
    """With the mass 1. The sign of an objective says only which way it is to go."""
    mass = Fraction(next((value for value in values.values() if value), 1))
    return cache(lambda monomial: Fraction(values.get(monomial, 0)) / mass)


def _chebyshev(box: Box) -> Moments:
    @cache
    def of_power(axis: int, power: int) -> Fraction:
        center, half = box[axis].center, box[axis].radius / 2
        terms = (
            math.comb(power, k) * math.comb(k, k // 2) * half**k * center ** (power - k)
            for k in range(0, power + 1, 2)
        )
        return sum(terms, Fraction(0))

    return cache(
        lambda monomial: math.prod(of_power(*part) for part in powers_of(monomial).items())
    )
