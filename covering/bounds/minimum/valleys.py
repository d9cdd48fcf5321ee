"""Prove a bound just below a minimum in parts: in each lowest valley, and outside them all.

At a high degree, floats cannot hold a gap of 1e-7 beside the polynomial's values far away. Within a
small ellipsoid about a minimiser those values are small too, and outside it the gap is wide.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.bounds.landscape import Landscape, LocalMinimum
from covering.proof.chart import Chart
from covering.proof.constraints import Kind
from covering.proof.finding import Finding, by_cases
from covering.proof.tree.inequality import PieceProver, Step

_RISES = (Fraction(1, 10), Fraction(1, 1000))
"""How far the objective rises within a valley, as a share of the minimum's size."""
_MAX_VALLEYS = 4
"""Each is one more identity, and one more constraint in the identity outside them."""


def by_valleys(landscape: Landscape, prover: PieceProver, step: Step, bound: Fraction) -> Finding:
    goal, least = {"p0": bound - landscape.polynomial}, landscape.minima[0].value
    for share in _RISES:
        charts = list(_valleys(landscape, share * (abs(least) or 1)))
        cuts = list(map(_outside, charts))
        cases = [(replace(prover, charts=[c]), {f"q{k}": -cuts[k]}) for k, c in enumerate(charts)]
        cases.append((prover, Kind.CUT.named(cuts)))
        attempts = (own.attempt(step, given | goal) for own, given in reversed(cases))
        if cuts and (found := by_cases(cuts, attempts, last_first=True)):
            return found
    return Finding()


def _valleys(landscape: Landscape, rise: Fraction) -> Iterator[Chart]:
    """Charts whose unit balls hold the lowest minimisers."""
    charts: list[Chart] = []
    for minimum in landscape.minima:
        if minimum.value > landscape.minima[0].value + rise or len(charts) == _MAX_VALLEYS:
            return
        is_new = all(np.linalg.norm(chart.locals([minimum.place])) > 0.5 for chart in charts)
        if is_new and (chart := _valley(landscape.polynomial, minimum, rise)):
            charts.append(chart)
            yield chart


def _valley(polynomial: Polynomial, minimum: LocalMinimum, rise: Fraction) -> Chart | None:
    """Where the quadratic model stays within `rise`; None unless that model is convex."""
    n, about = polynomial.dimension, Chart(minimum.place, minimum.chart.axes)
    local = about.substituted(polynomial) * (1 / rise)
    hessian = [
        [local.derivative(i).derivative(j).constant_term for j in range(n)] for i in range(n)
    ]
    curvatures, directions = np.linalg.eigh(np.array(hessian, dtype=float) / 2)
    if not curvatures[0] > 1e-6 * max(1.0, 1e-2 * curvatures[-1]):
        return None
    ends = (directions / np.sqrt(curvatures)).T
    return about.fitted(np.vstack([ends, -ends]))


def _outside(chart: Chart) -> Polynomial:
    """About |u|² − 1, in the user's coordinates."""
    n = len(chart.origin)
    sides = (chart.cut(1.0, axis) * chart.cut(1.0, -axis) for axis in np.eye(n))
    scaled = (side * (1 / side(chart.origin)) for side in sides)
    return n - 1 - Polynomial.sum(n, scaled)
