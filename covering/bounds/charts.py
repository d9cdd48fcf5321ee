"""Origins and scales in which a polynomial's coefficients are of even size."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain

import numpy as np

from covering.algebra.monomials import Monomial, powers_of
from covering.algebra.polynomial import Polynomial, log2_of
from covering.proof.chart import Chart, power_of_ten_below, rounded
from covering.regions.piece import Point

_WORTH_SCALING = 0.8
"""Powers of ten. A variable that is off by less keeps its scale, and its zeros stay simple."""


def balancing_scales(
    dimension: int, polynomials: Sequence[Mapping[Monomial, Fraction]]
) -> list[Fraction]:
    """The powers of ten that even out each polynomial's coefficients, by least squares."""
    normal, right = np.zeros((dimension, dimension)), np.zeros(dimension)
    for terms in filter(None, polynomials):
        logs = np.array([log2_of(c) for c in terms.values()])
        totals: Counter[int] = Counter(chain.from_iterable(terms))
        pairs: dict[tuple[int, int], int] = defaultdict(int)
        for exponents, log in zip(map(powers_of, terms), (logs - logs.mean()).tolist()):
            for axis, power in exponents.items():
                right[axis] -= power * log
                for other, others_power in exponents.items():
                    pairs[axis, other] += power * others_power
        for pair, total in pairs.items():
            normal[pair] += total
        # A polynomial may be scaled as a whole, so its exponents count from their mean.
        axes, sums = list(totals), np.array(list(totals.values()))
        normal[np.ix_(axes, axes)] -= np.outer(sums, sums) / len(terms)
    powers = np.linalg.solve(normal + 1e-9 * np.eye(dimension), right) * math.log10(2)
    return [Fraction(10) ** (round(p) if abs(p) > _WORTH_SCALING else 0) for p in powers]


def moved_to(polynomial: Polynomial, origin: Point) -> Polynomial:
    return Chart.diagonal(origin, [Fraction(1)] * len(origin)).substituted(polynomial)


def centroid_chart(polynomial: Polynomial) -> Chart | None:
    """About the mean of the critical points, and wide enough for them all.

    In one variable that mean is where the second coefficient vanishes. In more, it is taken as the
    place where the terms one below the top degree are least.
    """
    n, top = polynomial.dimension, polynomial.degree
    origin, moved = (Fraction(0),) * n, polynomial
    for _ in range(3):
        scales = _root_radii(moved)
        local = Chart.diagonal((Fraction(0),) * n, scales).polynomial(moved)
        columns = [*map(local.derivative, range(n)), -local]
        rows = list({e for column in columns for e in column.terms if sum(e) == top - 1})
        table = np.array([[float(c.terms.get(e, 0)) for c in columns] for e in rows])
        if top < 2 or not np.abs(table[:, :-1]).max() > 1e-200:
            return None
        step = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=1e-9)[0]
        if np.abs(step).max() < 1e-3:
            break
        origin = tuple(at + Fraction(s) * scale for at, s, scale in zip(origin, step, scales))
        moved = moved_to(polynomial, origin)
    return chart_at(origin, _root_radii(moved))


def charts_at_minimum(polynomial: Polynomial, place: Point) -> list[Chart]:
    """About a minimiser: as wide as the critical points, and as wide as its own valley."""
    moved = moved_to(polynomial, place)
    valley = []
    for logs in _along_axes(moved):
        low, top = min((k for k in logs if k > 1), default=1), max(logs, default=0)
        log_width = (logs[low] - logs[top]) / (top - low) if top > low else 0
        valley.append(Fraction(2) ** round(log_width))
    return [chart_at(place, scales) for scales in (valley, _root_radii(moved))]


def charts_between(chart: Chart, place: Point) -> list[Chart]:
    """About the way from a chart's origin to a minimiser, in the chart's own proportions.

    At degree 12, a scale that is off by 2 costs more than three digits, so there are several.
    """
    reach = max(1.0, float(np.abs(chart.locals([place])).max()))
    middle = tuple((at + 2 * x) / 3 for at, x in zip(chart.origin, place))
    factors = (Fraction(reach * share).limit_denominator(8) for share in (0.7, 0.5, 1.0))
    return [chart_at(middle, [row[-1] * factor for row in chart.axes]) for factor in factors]


def chart_at(place: Point, scales: Sequence[Fraction]) -> Chart:
    """With an origin of short decimals."""
    steps = (power_of_ten_below(float(scale)) / 100 for scale in scales)
    return Chart.diagonal(tuple(map(rounded, place, steps)), scales)


def _root_radii(polynomial: Polynomial) -> list[Fraction]:
    """For each axis, the power of two beyond which the top power outweighs the others."""
    radii = []
    for logs in _along_axes(polynomial):
        top = max(logs, default=0)
        ratios = [
            (log - logs[top] - math.log2(math.comb(top, k)) / 2) / (top - k)
            for k, log in logs.items()
            if k < top
        ]
        radii.append(Fraction(2) ** round(np.clip(max(ratios, default=0), -300, 300)))
    return radii


def _along_axes(polynomial: Polynomial) -> list[dict[int, float]]:
    """For each axis, log₂ of the coefficient of each power of that variable alone."""
    logs: list[dict[int, float]] = [{} for _ in range(polynomial.dimension)]
    for monomial, value in polynomial.coefficients.items():
        if len(set(monomial)) == 1:
            logs[monomial[0]][len(monomial)] = log2_of(value)
    return logs
