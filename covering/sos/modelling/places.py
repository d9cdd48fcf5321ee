"""Where a program lives: the boxes that its regions, integrals and polynomials point to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial
from covering.algebra.polynomial import log2_of
from covering.sos.modelling import forms
from covering.sos.modelling.forms import Form
from covering.sos.modelling.frames import Box, Interval, Terms, in_unit_box
from covering.sos.modelling.inexact import log2
from covering.sos.modelling.roots import box_of, ends_of, hull, square_root
from covering.sos.modelling.statement import Domain, Requirement, Statement

_BITS_PER_DEGREE = math.log2(1 + math.sqrt(2))
"""A polynomial's coefficients can be this much larger than its values on [−1, 1]."""


@dataclass(frozen=True)
class Place:
    """Of a requirement on one of its domains."""

    region: Box
    """The axes that the domain confines."""
    box: Box
    """Those, and the axes along which the requirement's own polynomials have features."""


@dataclass(frozen=True)
class Places:
    whole: Box
    own: dict[tuple[Requirement, Domain | None], Place]
    functionals: list[Terms]
    """Numbers made of an unknown polynomial, such as an integral: their value for each monomial."""
    boxes: list[Box]
    """Those of all requirements and functionals. The radius of a point is 0."""
    degree: int

    @property
    def lost_bits(self) -> float:
        """Those by which an error of the coefficients may grow on its way to the values."""
        return self.degree_bits + self.distance_bits

    @property
    def degree_bits(self) -> float:
        return _BITS_PER_DEGREE * self.degree

    @property
    def distance_bits(self) -> float:
        """Those that monomials lose to boxes that lie far from the origin, for their size."""
        sides = (
            (side.center, side.radius or self.whole[axis].radius)
            for box in self.boxes
            for axis, side in box.items()
            if side.center
        )
        ratio = 1 + max((abs(center) / radius for center, radius in sides), default=0)
        return self.degree * log2_of(Fraction(ratio))

    @property
    def size_bits(self) -> int:
        """Those by which a polynomial may grow from the smallest of the boxes to the largest."""
        sizes: dict[int, list[int]] = defaultdict(list)
        for box in [self.whole, *self.boxes]:
            for axis, side in box.items():
                if side.radius:
                    sizes[axis].append(log2(side.radius))
        return self.degree * max((max(own) - min(own) for own in sizes.values()), default=0)


def locate(statement: Statement, moved_to: Box | None = None) -> Places:
    """`moved_to` is the box by which the statement has been moved."""
    numbers = {unknown.first for unknown in statement.unknowns if unknown.is_number}
    own, regions = {}, {}
    for requirement in heedful(statement.requirements):
        features: Box | None = None
        axes = {axis for _, monomial in requirement.form for axis in monomial if axis >= 0}
        for domain in requirement.domains or [None]:
            if domain not in regions:
                regions[domain] = _confined(domain)
            region, ends = regions[domain]
            if features is None and not axes <= region.keys():
                features = _features(requirement.form, numbers)
            own[requirement, domain] = Place(region, _within(features or {}, ends) | region)

    functionals = list(_functionals(statement))
    weighed = list(map(_weighed_box, functionals))
    spread = [{axis: side for axis, side in box.items() if side.radius} for box in weighed]
    stated = [place.box for place in own.values()]
    whole = _hull(weighed) | _bases_box(statement, moved_to or {}) | _hull(stated) | _hull(spread)
    whole |= _hull([place.region for place in own.values()])
    whole = {
        axis: Interval(side.center, side.radius or Fraction(1)) for axis, side in whole.items()
    }
    return Places(whole, own, functionals, stated + weighed, _degree(statement))


def _degree(statement: Statement) -> int:
    degrees = [max(map(len, unknown.support)) for unknown in statement.unknowns]
    for requirement in statement.requirements:
        degrees += [requirement.degree or 0, forms.degree(requirement.form)]
        degrees += [forms.degree(g) for d in requirement.domains for g in d.inequalities]
        degrees += [forms.degree(h) for d in requirement.domains for h in d.equalities]
    return max(degrees)


def _hull(boxes: Sequence[Box]) -> Box:
    sides: dict[int, list[Interval]] = defaultdict(list)
    for box in boxes:
        for axis, side in box.items():
            sides[axis].append(side)
    return {axis: hull(own) for axis, own in sides.items()}


def _parts(form: Form, is_wanted: Iterable[Monomial] = ((),)) -> list[Terms]:
    """The polynomials that some unknowns multiply, or 1: one for each entry of a matrix."""
    wanted = set(is_wanted)
    parts: dict[tuple[Monomial, tuple[int, ...]], Terms] = defaultdict(dict)
    for (ids, monomial), value in heedful(form.items()):
        if ids in wanted:
            plain, marks = forms.unmarked(monomial)
            parts[ids, marks][plain] = value
    return [terms for terms in parts.values() if any(terms)]


def _features(form: Form, numbers: set[int]) -> Box:
    """From the known part, or failing that, from what unknown numbers multiply."""
    return box_of(_parts(form) or _parts(form, ((number,) for number in numbers)))


_Ends = dict[int, tuple[Fraction | None, Fraction | None]]


def _confined(domain: Domain | None) -> tuple[Box, _Ends]:
    """The box of a domain, and the ends that its constraints in one variable set."""
    if domain is None:
        return {}, {}
    lows: dict[int, list[Fraction]] = defaultdict(list)
    highs: dict[int, list[Fraction]] = defaultdict(list)
    curved: list[Terms] = []
    flat: list[Terms] = []
    for is_equation, generators in enumerate([domain.inequalities, domain.equalities]):
        for terms in (terms for generator in generators for terms in _parts(generator)):
            axes = {axis for monomial in terms for axis in monomial}
            is_flat = max(map(len, terms)) == 1
            if len(axes) > 1 or is_flat:
                (flat if is_flat else curved).append(terms)
            if len(axes) == 1:
                for found, end in zip((lows, highs), ends_of(terms, bool(is_equation))):
                    if end is not None:
                        found[min(axes)].append(end)
    ends = {k: (max(lows[k], default=None), min(highs[k], default=None)) for k in {*lows, *highs}}
    box = {
        axis: Interval.between(low, high)
        for axis, (low, high) in ends.items()
        if low is not None and high is not None and low < high
    }
    for group in curved, flat:
        axes = {axis for terms in group for monomial in terms for axis in monomial}
        can_confine = group is curved or len(group) > len(axes)
        if can_confine and not axes <= box.keys():
            box = box_of(group) | box
    return box, ends


def _within(box: Box, ends: _Ends) -> Box:
    """A box that lies beyond the end of a half-line is brought to that end."""
    box = dict(box)
    for axis, (low, high) in ends.items():
        side = box.get(axis, Interval())
        nearest = side.center if low is None else max(side.center, low)
        nearest = nearest if high is None else min(nearest, high)
        if nearest != side.center:
            box[axis] = Interval(nearest, side.radius)
    return box


def _functionals(statement: Statement) -> Iterator[Terms]:
    polynomials = [unknown for unknown in statement.unknowns if not unknown.is_number]
    owners = {k: unknown for unknown in polynomials for k in range(unknown.first, unknown.end)}
    for form in [*(one.form for one in statement.requirements), statement.objective]:
        if not owners or any(monomial for _, monomial in form):
            continue
        linear = {ids[0]: value for (ids, _), value in form.items() if len(ids) == 1}
        for unknown in dict.fromkeys(owners[k] for k in linear if k in owners):
            yield {m: linear.get(k, 0) for k, m in enumerate(unknown.support, unknown.first)}


def _weighed_box(moments: Terms) -> Box:
    """That of the even weight which has the same mean and variance."""
    box: Box = {}
    if mass := Fraction(moments.get((), 0)):
        for axis in (monomial[0] for monomial in moments if len(monomial) == 1):
            mean = Fraction(moments[axis,]) / mass
            variance = Fraction(moments.get((axis, axis), 0)) / mass - mean**2
            box[axis] = Interval(mean, square_root(3 * variance) if variance > 0 else Fraction(0))
    return box


def _bases_box(statement: Statement, moved_to: Box) -> Box:
    """From the element of the highest degree in each basis that the user wrote."""
    tops = [max(basis.stated, key=forms.degree) for basis in statement.bases if basis.stated]
    return box_of([terms for form in tops for terms in _parts(in_unit_box(form, moved_to))])
