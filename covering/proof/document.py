"""Proof files, and the one gate to the checker: only text that passes it counts as proved."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from covering.budget import collector_paused
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.family import FAMILY, family_data, fits_first_format, read_family
from covering.proof.lower_bound import LowerBound, copies_of
from covering.regions.atlas import Atlas
from covering.regions.formats.numbers import read_number
from covering.regions.piece import Point
from covering.regions.region import closed, projection_of, region_data, stored_region
from covering.regions.shapes.shape import Copy
from covering.regions.shapes.turn import UNTURNED, Turn

DIGITS = 10
"""Significant digits of a radius that is shown."""
SHARP_GAP = 1e-14
"""Only radii that were not found in floats have a smaller one."""
_NEWER_RULE = re.compile('"(?:outside|inside|sum)":')
"""In the text of a proof that covering/1 cannot hold."""


@collector_paused()
def require_accepted(text: str) -> None:
    """Raises InvalidProof unless the checker accepts `text`, the very text that would be saved."""
    checker.check(checker.parse(text.encode()))


@dataclass(frozen=True)
class Claim:
    """That some copies answer a problem, in its region's plane. Only `proved_by` sets `proof`."""

    problem: CoveringProblem
    centers: tuple[Point, ...]
    radius_squared: Fraction | None
    proof: str | None = None
    """The JSON text that the checker accepted. As text, nothing can change it afterwards."""
    bounds: tuple[LowerBound, ...] = ()
    """Only `bounded_by` adds to these."""
    turns: tuple[Turn, ...] = ()
    """One for each centre, if the copies may turn."""
    proof_format: checker.Format = checker.FIRST
    """The oldest that has the rules of the proof."""

    @property
    def format(self) -> checker.Format:
        """The oldest that can say it all."""
        if not fits_first_format(self.problem, self.turns):
            return checker.THIRD
        return self.proof_format if self.proof else checker.FIRST

    @property
    def copies(self) -> list[Copy]:
        """Of a claim that has a radius."""
        assert self.radius_squared is not None
        squares = self.problem.squared_radii(self.radius_squared, len(self.centers))
        return list(map(Copy, self.centers, squares, self.turns or [UNTURNED] * len(squares)))

    @property
    def radius(self) -> float | None:
        """Rounded up."""
        return None if self.radius_squared is None else root_rounded_up(self.radius_squared)

    def proved_by(self, proof: Any, format: checker.Format | None = None) -> Claim:
        """Raises InvalidProof unless the checker accepts the very text that would be saved."""
        text = json.dumps(proof, separators=(",", ":"))
        format = format or (checker.THIRD if _NEWER_RULE.search(text) else checker.FIRST)
        claim = replace(self, proof=text, proof_format=format)
        require_accepted(claim.text({}))
        if not claim.keeps_to_its_maps:
            raise checker.InvalidProof("a circle reaches from one map to another")
        return claim

    @property
    def keeps_to_its_maps(self) -> bool:
        """The checker knows only the plane, where the maps of an atlas lie side by side."""
        if not isinstance(atlas := projection_of(self.problem.region), Atlas):
            return True
        radii = np.sqrt([float(copy.radius_squared) for copy in self.copies])
        return atlas.keep_to_their_maps(np.array(self.centers, dtype=float), radii)

    @collector_paused()
    def bounded_by(self, *bounds: Any) -> Claim:
        """Raises InvalidProof unless the checker accepts the text of these further lower bounds."""
        assert self.turns or not self.problem.turn, "the checker would not know that copies turn"
        texts = [json.dumps(bound, separators=(",", ":")) for bound in bounds]
        unchecked = tuple(LowerBound(0, 0, Fraction(0), text) for text in texts)
        document = checker.parse(replace(self, proof=None, bounds=unchecked).text({}).encode())
        checker.check_bounds(document)
        pairs = zip(document["lower_bounds"], texts)
        accepted = (LowerBound.of(data, text, self.problem, self.centers) for data, text in pairs)
        return replace(self, bounds=(*self.bounds, *accepted))

    @property
    def _own_bounds(self) -> list[LowerBound]:
        return [bound for bound in self.bounds if bound.copies == copies_of(self.problem)]

    def lower_bound(self) -> LowerBound | None:
        """The best one for as many balls as there are centres."""
        enough = (bound for bound in self._own_bounds if bound.balls >= len(self.centers))
        return max(enough, key=lambda bound: bound.radius, default=None)

    def count_bound(self) -> LowerBound | None:
        """The one for the most balls that are fewer than the centres, and no smaller."""
        count, square = len(self.centers), self.radius_squared or 0
        fewer = (b for b in self._own_bounds if b.balls < count and b.refutes(square))
        return max(fewer, key=lambda bound: bound.balls, default=None)

    @property
    def gap(self) -> float | None:
        """1 - the lower bound / the radius, as both are shown, unless they have far more digits."""
        bound, radius = self.lower_bound(), self.radius
        if not (bound and radius and self.radius_squared):
            return None
        if bound.open_square is not None and bound.open_square >= self.radius_squared:
            return 0.0
        of_squares = 1 - bound.radius**2 / self.radius_squared
        if 0 < of_squares < SHARP_GAP:
            return rounded_up(of_squares / (2 - of_squares))
        return 1 - rounded_down(bound.radius) / radius

    def text(self, remarks: dict[str, Any]) -> str:
        """The result file: one member a line, and the bulky ones last."""
        members = {
            "format": self.format.name,
            "claim": "covering",
            "radius_squared": None if self.radius_squared is None else str(self.radius_squared),
            "centers": [list(map(str, center)) for center in self.centers],
            **family_data(self.problem, self.turns, self.format),
            **{key: remark for key, remark in remarks.items() if key not in FAMILY},
            "region": region_data(self.problem.region),
        }
        lines = [f'"{key}": {json.dumps(value, allow_nan=False)}' for key, value in members.items()]
        if self.bounds:
            lines.append(f'"lower_bounds": [{",".join(bound.text for bound in self.bounds)}]')
        return "{\n" + ",\n".join([*lines, f'"proof": {self.proof or "null"}']) + "\n}\n"

    @staticmethod
    def read(document: dict[str, Any]) -> Claim:
        """The claim in a result file. A proof there is checked again."""
        region = stored_region(document["region"])
        size = region.dimension
        centers = tuple(checker.point(center, size) for center in document["centers"])
        if not centers:
            raise checker.InvalidProof("the file holds no centres")
        format = checker.THIRD if document.get("format") == checker.THIRD.name else checker.FIRST
        problem, turns = read_family(document, format, region, centers)
        written = document["radius_squared"]
        square = None if written is None else read_number(written)
        if (square or 0) < 0:
            raise checker.InvalidProof("the squared radius is negative")
        if square is not None:
            problem.shape.r_of(square)  # It raises if the shape needs a root that is no fraction.
        claim = Claim(problem, centers, square, turns=turns)
        is_remapped = region_data(region)["pieces"] != document["region"]["pieces"]
        if document.get("proof") is None or is_remapped:
            return claim
        if not isinstance(bounds := document.get("lower_bounds", []), list):
            raise checker.InvalidProof("the lower bounds are not a list")
        claim = claim.proved_by(document["proof"], format)
        claim = claim.bounded_by(*bounds) if bounds else claim
        is_as_typed = all(bound.holds_as_typed(region) for bound in claim.bounds)
        return claim if is_as_typed else claim.of_closed_region()

    def of_closed_region(self) -> Claim:
        """For a file whose bound or witness is about the larger set, as older ones may be."""
        return replace(self, problem=replace(self.problem, region=closed(self.problem.region)))


def to_digits(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """So many significant ones."""
    return Context(digits, rounding).divide(value.numerator, value.denominator)


def rounded_up(value: Fraction) -> float:
    """The least decimal of DIGITS + 2 digits that is not below `value`."""
    return float(to_digits(value, DIGITS + 2, ROUND_CEILING))


def rounded_down(value: Fraction, digits: int = DIGITS) -> float:
    """The largest decimal of so many digits that is not above `value`."""
    return float(to_digits(value, digits, ROUND_FLOOR))


def root_rounded_up(square: Fraction) -> float:
    """The least decimal of DIGITS digits whose square is not below `square`."""
    if not square:
        return 0.0
    magnitude = (math.log10(square.numerator) - math.log10(square.denominator)) / 2
    unit = Fraction(10) ** (math.floor(magnitude) + 1 - DIGITS)
    return float((math.isqrt(math.ceil(square / unit**2) - 1) + 1) * unit)
