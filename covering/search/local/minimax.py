"""One step on a linear model of the largest distance, by Mehrotra's predictor-corrector method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs

from covering.arrays import Floats, Ints
from covering.budget import clock

MOST_FLOPS = 1e10
"""A band that costs more to factor is not worth it."""


@dataclass(frozen=True)
class Rows:
    """Linear functions of the centres' steps: value + Σ slopes[slot] · step[owners[slot]]."""

    values: Floats
    slopes: Floats
    owners: Ints


class LinearModel:
    """Minimises t + |step|² / (2 reach), with the `distances` <= t and the `limits` <= 0.

    A row involves only neighbouring centres, so the normal equations are a narrow band.
    """

    def __init__(self, distances: Rows, limits: Rows | None, balls: int, kept: int) -> None:
        parts = [distances] if limits is None else [distances, limits]
        owners = np.vstack([part.owners for part in parts])
        slopes = np.vstack([part.slopes for part in parts])
        slopes[owners < kept] = 0.0
        self._values = np.concatenate([part.values for part in parts])
        self._is_distance = (np.arange(len(owners)) < len(distances.values)).astype(float)
        self._ranks = _band_order(owners, balls)
        n = slopes.shape[2]
        self._size = balls * n
        columns = self._ranks[owners][:, :, None] * n + np.arange(n)
        self._columns = columns.reshape(len(owners), -1)
        self._slopes = slopes.reshape(len(owners), -1)
        offsets = self._columns[:, :, None] - self._columns[:, None, :]
        products = self._slopes[:, :, None] * self._slopes[:, None, :]
        used = (offsets >= 0) & (products != 0)
        self._band = int(offsets[used].max(initial=0)) + 1
        self._entries = (self._columns[:, None, :] * self._band + offsets)[used]
        self._products, self._their_rows = products[used], np.nonzero(used)[0]

    @property
    def is_affordable(self) -> bool:
        return self._size * self._band**2 < MOST_FLOPS

    def _times(self, step: Floats) -> Floats:
        return np.einsum("ij,ij->i", self._slopes, step[self._columns])

    def _transposed(self, weights: Floats) -> Floats:
        loads = self._slopes * weights[:, None]
        return np.asarray(np.bincount(self._columns.ravel(), loads.ravel(), self._size), float)

    def solve(self, reach: float, scale: float) -> tuple[Floats, float]:
        """The step, one row a centre, and its largest distance. `scale` guesses the gain."""
        e = self._is_distance  # The coefficient of t in each row.
        top = self._values[e > 0].max()
        step, t = np.zeros(self._size), top + scale
        slack = np.maximum(e * t - self._values, scale)
        dual = 1 / slack / (e @ (1 / slack))
        misfit = self._values - e * t + slack
        left = 1.0  # The share of the first residuals that remains.
        for _ in range(30):
            gap = float(slack @ dual)
            if gap < 0.02 * (top - t) + 1e-13 * top and left * misfit.max() < 1e-12:
                break
            weights = dual / slack
            loads = self._products * weights[self._their_rows]
            sums = np.bincount(self._entries, loads, self._size * self._band)
            band = np.asarray(sums, float).reshape(self._size, self._band)
            band[:, 0] = band[:, 0] * (1 + 1e-14) + 1 / reach
            factor, failed = dpbtrf(band.T, lower=1, overwrite_ab=1)
            if failed:
                break
            border = self._transposed(weights * e)
            solved_border = dpbtrs(factor, border, lower=1)[0]
            pivot = max(weights @ e - border @ solved_border, 1e-15 * (weights @ e))
            aim = np.zeros(len(e))
            for is_corrector in (False, True):
                pull = aim / slack + weights * misfit * left
                change = dpbtrs(factor, -step / reach - self._transposed(pull), lower=1)[0]
                rise = (e @ pull - 1 + border @ change) / pivot
                change += rise * solved_border
                slack_change = e * rise - self._times(change) - left * misfit
                dual_change = aim / slack - dual - weights * slack_change
                fall = -min((slack_change / slack).min(), (dual_change / dual).min())
                length = min(1.0, 0.995 / max(fall, 1e-300))
                if not is_corrector:
                    ahead = (slack + length * slack_change) @ (dual + length * dual_change)
                    aim = (ahead / gap) ** 3 * gap / len(e) - length * slack_change * dual_change
            if not np.isfinite(rise):
                break
            step, t, left = step + length * change, t + length * rise, left * (1 - length)
            slack, dual = slack + length * slack_change, dual + length * dual_change
        largest = (self._values + self._times(step))[e > 0].max()
        return step.reshape(len(self._ranks), -1)[self._ranks], float(largest)


def _band_order(owners: Ints, balls: int) -> Ints:
    """The place of each centre in an order that keeps neighbours close."""
    if balls <= 32:
        return np.arange(balls)
    with clock:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

    slots = owners.shape[1]
    pairs = np.repeat(owners, slots, axis=1).ravel(), np.tile(owners, slots).ravel()
    graph = sparse.csr_matrix((np.ones(len(pairs[0])), pairs), shape=(balls, balls))
    return np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
