"""A lower bound that the checker has accepted, and what it says on the ground."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.proof.checker import InvalidProof
from covering.regions.geography import MAX_REACH_KM
from covering.regions.piece import Point
from covering.regions.region import Region, projection_of


@dataclass(frozen=True)
class LowerBound:
    """No `balls` balls of `radius` cover, if `kept` of them stand at the first centres."""

    balls: int
    kept: int
    radius: Fraction
    """On the ground, if the region is on a map."""
    text: str
    """The JSON that the checker accepted."""

    @staticmethod
    def of(data: dict[str, Any], text: str, region: Region, centers: Sequence[Point]) -> LowerBound:
        """From accepted data. The checker knows only the map, so the ground is checked here."""
        radius = data["radius"] * Fraction(data["unit"])
        if projection := projection_of(region):
            # From a far origin, floats would misplace the points.
            lengths = list(map(Fraction, data["origin"]))
            if "boxes" in data:
                lengths += [side * Fraction(data["unit"]) for side in data["half_sides"]]
            if any(abs(length) > 2 * MAX_REACH_KM for length in lengths):
                raise InvalidProof("the grid of a lower bound lies far outside the map")
            if not projection.holds(*places_of(data)).all():
                raise InvalidProof("a lower bound uses points outside the outline in degrees")
            kept = np.array(centers[: data["kept"]], dtype=float).reshape(-1, 2)
            radius /= 1 + Fraction(projection.distortion_with(kept))
        return LowerBound(data["balls"], data["kept"], radius, text)

    @property
    def data(self) -> dict[str, Any]:
        return json.loads(self.text)


def places_of(data: dict[str, Any]) -> tuple[Floats, Floats]:
    """The lower and upper corners of a bound's boxes, or its points twice, in plane coordinates."""
    origin = np.array([float(Fraction(x)) for x in data["origin"]])
    unit = float(Fraction(data["unit"]))
    if "boxes" not in data:
        points = origin + unit * np.array(data["points"], dtype=float)
        return points, points
    half = np.array(data["half_sides"], dtype=float)
    corners = np.array(list(_boxes(data["boxes"], -half, half, 0)))
    return origin + unit * corners[:, 0], origin + unit * corners[:, 1]


def _boxes(node: Any, lower: Floats, upper: Floats, depth: int) -> Iterator[tuple[Floats, Floats]]:
    if node == 1:
        yield lower, upper
    elif node:
        is_cut, middle = np.arange(len(lower)) == depth % len(lower), (lower + upper) / 2
        yield from _boxes(node[0], lower, np.where(is_cut, middle, upper), depth + 1)
        yield from _boxes(node[1], np.where(is_cut, middle, lower), upper, depth + 1)
