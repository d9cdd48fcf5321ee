"""Where the features of polynomials lie, read from their coefficients.

These are guesses that choose coordinates. A poor one costs time, and never the answer.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from covering.algebra.monomials import Monomial, powers_of
from covering.algebra.polynomial import log2_of
from covering.arrays import Floats
from covering.sos.modelling.frames import Box, Interval, Terms, in_unit_box
from covering.sos.modelling.inexact import FLOAT_BITS, log2

_MOST_AXES = 500
"""Finding a centre takes a singular value decomposition with a column for each."""
_RANK_CUTOFF = 1e-10
_FLOAT_ERROR = Fraction(1, 2**46)
_FINE = Fraction(1, 2**16)
"""Of a radius. At degree 100, an interval that is off by this much loses less than a bit."""
_ROUGH_UP_TO = 12
"""Up to this degree, a bound from the coefficients is near enough to the size of the roots."""


def box_of(polynomials: Sequence[Terms]) -> Box:
    """About the centre at which they are simplest, out to their roots along each axis."""
    polynomials = [terms for terms in polynomials if any(terms)]
    axes = sorted({axis for terms in polynomials for monomial in terms for axis in monomial})
    if not axes or len(axes) > _MOST_AXES:
        return {}
    center, moved = _center(polynomials, axes)
    reaches: dict[int, list[Interval]] = defaultdict(list)
    units: dict[int, list[Interval]] = defaultdict(list)
    for stated, terms in zip(polynomials, moved):
        lines = _axis_lines(terms)
        level = _level(terms, lines)
        if level is not None and level < _noise_level(stated, lines, center):
            level = None
        for axis, line in lines.items():
            top = max(line)
            # Pure powers have no size of their own, so they get that at which they are 1.
            rough = Interval(radius=_exp2(((level or 0.0) - log2_of(line[top])) / top))
            (units if level is None else reaches)[axis].append(_turning_points(line) or rough)
    about = {axis: hull(reaches[axis] or units[axis] or [Interval()]) for axis in axes}
    return {k: Interval(center[k] + side.center, side.radius) for k, side in about.items()}


def hull(intervals: Sequence[Interval]) -> Interval:
    if len(intervals) == 1:
        return intervals[0]
    low = min(side.center - side.radius for side in intervals)
    return Interval.between(low, max(side.center + side.radius for side in intervals))


def shortened(side: Interval) -> Interval:
    """Nearly the same interval, in numbers with few digits."""
    return Interval(*(_short(end, _FINE * side.radius) for end in (side.center, side.radius)))


def ends_of(terms: Terms, is_equation: bool) -> tuple[Fraction | None, Fraction | None]:
    """Of the set where a polynomial in one variable is >= 0, or is 0. None for no end."""
    line = {len(monomial): Fraction(value) for monomial, value in terms.items()}
    top = max(line)
    if top == 1:
        roots = [-line.get(0, Fraction(0)) / line[1]]
    else:
        mean = -line.get(top - 1, Fraction(0)) / (top * line[top])
        about = _shifted(line, mean)
        roots = [mean + Fraction(root.real) for root in _roots(about) if not root.imag]
    if not roots:
        return None, None
    ends_above, is_even = line[top] < 0, top % 2 == 0
    has_low, has_high = is_equation or ends_above == is_even, is_equation or ends_above
    return min(roots) if has_low else None, max(roots) if has_high else None


def square_root(value: Fraction) -> Fraction:
    half = log2(value) // 2
    return Fraction(math.sqrt(value / Fraction(4) ** half)) * Fraction(2) ** half


def _short(value: Fraction, tolerance: Fraction) -> Fraction:
    value, limit = Fraction(value), 1
    while abs((short := value.limit_denominator(limit)) - value) > tolerance:
        limit *= 100
    return short


def _center(polynomials: list[Terms], axes: list[int]) -> tuple[dict[int, Fraction], list[Terms]]:
    """The point about which the terms below the leading ones are least, and the polynomials there.

    The highest terms have the first say, and lower ones settle the directions that are left.
    """
    center = dict.fromkeys(axes, Fraction(0))
    if not any(len(monomial) % 2 for terms in polynomials for monomial in terms):
        return center, polynomials  # They are symmetric about the origin.
    open_directions = np.eye(len(axes))
    degrees = [max(map(len, terms)) for terms in polynomials]
    for drop in range(1, max(degrees) + 1):
        table = _shift_equations(polynomials, degrees, drop, axes)
        if not np.isfinite(table).all():
            break
        slopes, values = table[:, :-1], table[:, -1]
        sizes = np.linalg.norm(np.abs(slopes) @ np.abs(open_directions), axis=0)
        open_directions = open_directions / np.where(sizes > 0, sizes, 1.0)
        left, singular, right = np.linalg.svd(slopes @ open_directions, full_matrices=False)
        rank = np.count_nonzero(singular > _RANK_CUTOFF)
        step = -open_directions @ (values @ left[:, :rank] / singular[:rank] @ right[:rank])
        open_directions = open_directions @ right[rank:].T
        if step.any() and np.isfinite(step).all():
            shifts = [_short(s, _FLOAT_ERROR * abs(s)) for s in map(Fraction, step)]
            box = {axis: Interval(shift) for axis, shift in zip(axes, shifts) if shift}
            polynomials = [_moved(terms, box) for terms in polynomials]
            center = {axis: center[axis] + shift for axis, shift in zip(axes, shifts)}
        if not open_directions.size:
            break
    return center, polynomials


def _shift_equations(
    polynomials: list[Terms], degrees: list[int], drop: int, axes: list[int]
) -> Floats:
    """For each term that is `drop` degrees below the top: its slopes under a shift, and itself."""
    column_of = {axis: k for k, axis in enumerate(axes)}
    rows: dict[tuple[int, Monomial], Floats] = defaultdict(lambda: np.zeros(len(axes) + 1))
    for k, (terms, degree) in enumerate(zip(polynomials, degrees)):
        size = max(abs(Fraction(value)) for m, value in terms.items() if len(m) == degree)
        for monomial, value in terms.items():
            if len(monomial) == degree - drop:
                rows[k, monomial][-1] = _ratio(value, size)
            elif len(monomial) == degree - drop + 1:
                for axis, power in powers_of(monomial).items():
                    at = monomial.index(axis)
                    lower = monomial[:at] + monomial[at + 1 :]
                    rows[k, lower][column_of[axis]] = power * _ratio(value, size)
    padding = np.zeros((max(0, len(axes) - len(rows)), len(axes) + 1))
    return np.vstack([*rows.values(), padding])


def _ratio(value: Fraction | float, size: Fraction | float) -> float:
    try:
        return float(value / size)
    except OverflowError:
        return math.inf


def _moved(terms: Terms, box: Box) -> Terms:
    form = in_unit_box({((), monomial): value for monomial, value in terms.items()}, box)
    return {monomial: value for (_, monomial), value in form.items()}


def _axis_lines(terms: Terms) -> dict[int, dict[int, Fraction]]:
    """For each axis along which it varies, the polynomial's coefficient of each power there."""
    constant = {0: Fraction(terms[()])} if () in terms else {}
    lines: dict[int, dict[int, Fraction]] = defaultdict(constant.copy)
    for monomial, value in terms.items():
        if monomial and monomial[0] == monomial[-1]:
            lines[monomial[0]][len(monomial)] = Fraction(value)
    return lines


def _level(terms: Terms, lines: dict[int, dict[int, Fraction]]) -> float | None:
    """The binary logarithm of the value from which the highest pure powers outweigh lower terms."""
    tops = {axis: (max(line), log2_of(line[max(line)])) for axis, line in lines.items()}
    levels = []
    for monomial, value in terms.items():
        if tops.keys() >= set(monomial):
            weight = sum(1 / tops[axis][0] for axis in monomial)
            size = log2_of(Fraction(value)) - sum(
                tops[axis][1] / tops[axis][0] for axis in monomial
            )
            if weight < 1 - 1e-9:
                levels.append(size / (1 - weight))
    return max(levels, default=None)


def _noise_level(
    stated: Terms, lines: dict[int, dict[int, Fraction]], center: dict[int, Fraction]
) -> float:
    """The level that rounding alone gives a pure power: that of its centre, or of its floats."""
    bits = min(getattr(value, "bits", math.inf) for value in stated.values())
    levels = [-math.inf]
    for axis, line in lines.items():
        if center[axis]:
            top = max(line)
            at_origin = log2_of(line[top]) + top * log2_of(center[axis])
            levels.append(at_origin - min(bits, top * FLOAT_BITS))
    return max(levels)


def _turning_points(line: dict[int, Fraction]) -> Interval | None:
    """At a high degree, how wide they lie. Unlike the roots, they ignore an unknown constant."""
    if max(line) <= _ROUGH_UP_TO:
        return None
    turns = _roots({power - 1: power * value for power, value in line.items() if power})
    low, high = (Fraction(pick(root.real for root in turns)) for pick in (min, max))
    radius = max((high - low) / 2, *(Fraction(root.imag) for root in turns))
    return Interval((low + high) / 2, radius) if radius else None


def _exp2(bits: float) -> Fraction:
    return Fraction(2 ** (bits % 1)) * Fraction(2) ** math.floor(bits)


def _shifted(line: dict[int, Fraction], by: Fraction) -> dict[int, Fraction]:
    terms = _moved({(0,) * power: value for power, value in line.items()}, {0: Interval(by)})
    return {len(monomial): Fraction(value) for monomial, value in terms.items()}


def _roots(line: dict[int, Fraction]) -> list[complex]:
    values = (line.get(power, Fraction(0)) for power in range(max(line) + 1))
    polynomial = fmpq_poly([fmpq(value.numerator, value.denominator) for value in values])
    roots: Any = polynomial.complex_roots()
    return [complex(root) for root, _ in roots]
