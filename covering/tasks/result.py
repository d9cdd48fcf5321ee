"""What `cover` and `check` return."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from covering.arrays import Floats
from covering.budget import Stopwatch
from covering.errors import InputError
from covering.files import FilePath, write_atomically
from covering.placement.outcome import Outcome
from covering.proof import checker
from covering.proof.document import Claim, rounded_down, rounded_up
from covering.regions.circles import uncovered_area
from covering.regions.formats import export
from covering.regions.piece import Point
from covering.regions.region import Region, points_of, projection_of
from covering.sos.program import Iteration
from covering.status import Status
from covering.tasks.printing import gap_text, headline, remarks_of, rows_of

if TYPE_CHECKING:
    from covering.proof.leaves import Leaves


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Centres and a radius, in the region's own units: degrees and kilometres for a map."""

    _claim: Claim
    status: Status
    """How the search or the check ended. Whether the balls cover is told by `proved` alone."""
    message: str
    method: str
    seconds: float = 0.0
    unproved_radius: float | None = None
    """The radius that the method reached, or that these centres need, in floating point."""
    witness: tuple[float, ...] | None = None
    """A point of the region that no ball covers, rounded."""
    exact_witness: tuple[Fraction | str, ...] | None = None
    """That point in fractions; on a curve or a surface it may need text such as sqrt(3)/2."""
    kept: int = 0
    """How many of the centres, from the first, already stood."""
    sos_degree: int | None = None
    infeasibility: float | None = None
    stationarity: float | None = None
    history: tuple[Iteration, ...] = ()
    """For each iteration of an SOS method, the squared radius and the infeasibility."""
    grams: tuple[Floats, ...] = ()
    multipliers: Floats | None = None
    times: Mapping[str, float] = field(default_factory=dict)
    """The part of `seconds` that each stage took: reading, search, proof and bound."""
    names: tuple[str, ...] = ()
    """Of the centres that were given, if they had any: the kept ones, or all those checked."""

    @property
    def region(self) -> Region:
        return self._claim.region

    @property
    def proved(self) -> bool:
        """Whether the checker accepted a proof that balls of `radius` at `centers` cover."""
        return self._claim.proof is not None

    @property
    def radius(self) -> float | None:
        """Rounded up. None after a run that ended infeasible and was not proved."""
        return self._claim.radius

    @property
    def radius_squared(self) -> float | None:
        """Rounded up. For a shape other than a ball, this is its r."""
        square = self._claim.radius_squared
        return None if square is None else rounded_up(square)

    @property
    def lower_radius(self) -> float | None:
        """Proved and rounded down: no smaller balls, as many and with the same kept ones, cover."""
        bound = self._claim.lower_bound()
        return None if bound is None else rounded_down(bound.radius)

    @property
    def gap(self) -> float | None:
        """1 - lower_radius / radius: how far from optimal the radius can be."""
        return self._claim.gap

    @property
    def lower_balls(self) -> int | None:
        """If a radius was given: fewer balls of that radius are proved not to cover."""
        bound = self._claim.count_bound()
        return None if bound is None else bound.balls + 1

    @property
    def centers(self) -> Floats:
        """One centre a row."""
        centers, projection = np.array(self._claim.centers, dtype=float), projection_of(self.region)
        return projection.to_degrees(centers) if projection else centers

    @property
    def exact(self) -> tuple[tuple[Point, ...], Fraction | None]:
        """The centres and the squared radius that the proof is about; on a map, in kilometres."""
        return self._claim.centers, self._claim.radius_squared

    @cached_property
    def uncovered_share(self) -> float | None:
        """Of a refuted outline's area, the share that no circle covers, in floating point."""
        points = points_of(self.region)
        if not (self.witness and self.radius and self._claim.shape.is_ball):
            return None
        if (area := points.outline) is None:
            return None
        centers = np.array(self._claim.centers, dtype=float)
        return uncovered_area(area, centers, self.radius, points.projection).area / area.area

    def save(self, path: FilePath, *, circles: bool = False) -> None:
        """Write the result with its proof; or, if the name ends in .csv, .geojson, .kml, .kmz,
        .gpkg, .shp or .zip, its centres. `circles` adds polygons that contain the circles."""
        export.require_format(path, self.region)
        if circles:
            export.require_circles([path], self.region, is_ball=self._claim.shape.is_ball)
        if export.is_export(path):
            facts = self.region, self.centers, self.radius, self.kept, self.proved, self.names
            export.write(path, export.sheet_of(*facts, circles=circles))
            return
        write_atomically(path, self._claim.text(remarks_of(self)))

    def leaves(self) -> Leaves:
        """The leaves of the proof, each with its identity as sympy expressions."""
        from covering.proof.leaves import Leaves

        if not self.proved:
            raise InputError("this result holds no proof")
        return Leaves(checker.parse(self._claim.text({}).encode()))

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", within {gap_text(self.gap)} of the least"
        return f"<Result {self.status}: {headline(self)}{gap}>"

    def _repr_html_(self) -> str:
        row = "<tr><th>{}</th><td style='text-align: left'>{}</td></tr>"
        rows = "".join(row.format(*map(html.escape, cells)) for cells in rows_of(self, 12))
        return f"<table class='tex2jax_ignore mathjax_ignore'>{rows}</table>"


def result_of(
    outcome: Outcome, method: str, stopwatch: Stopwatch, kept: int = 0, names: tuple[str, ...] = ()
) -> Result:
    result = Result(
        outcome.claim,
        outcome.status,
        outcome.message,
        method,
        seconds=sum(stopwatch.seconds.values()),
        unproved_radius=outcome.unproved_radius,
        witness=outcome.witness,
        exact_witness=outcome.exact_witness,
        kept=kept,
        names=names,
        sos_degree=outcome.sos_degree,
        times=dict(stopwatch.seconds),
    )
    if (solution := outcome.solution) is None:
        return result
    return replace(
        result,
        infeasibility=solution.infeasibility,
        stationarity=solution.stationarity,
        history=solution.history,
        grams=solution.grams,
        multipliers=solution.multipliers,
    )


def claim_of(result: Result) -> Claim:
    return result._claim
