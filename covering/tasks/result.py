"""What `cover` and `check` return."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from covering.algebra.polynomial import exact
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
from covering.regions.region import Region, points_of, projection_of, system_of, unit_of
from covering.sos.program import Iteration
from covering.status import Status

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
        return None if bound is None else max(bound.balls + 1, self.kept)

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
        history = [
            [_finite(i.objective), _finite(i.infeasibility), int(i.inner_steps)]
            for i in self.history
        ]
        # The exact members stand for these, and a proof stands for the flag.
        shown = ("centers", "radius_squared", "proved")
        remarks = {key: value for key, value in fields_of(self).items() if key not in shown}
        write_atomically(path, self._claim.text(remarks | {"history": history}))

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


def fields_of(result: Result) -> dict[str, Any]:
    """The result as plain data, without its proof."""
    names = "status message radius radius_squared proved unproved_radius method seconds"
    fields = {name: getattr(result, name) for name in names.split()}
    fields |= {"balls": len(result.centers), "centers": result.centers.tolist()}
    fields["times"] = dict(result.times)
    if result.method != "check":
        fields |= {name: getattr(result, name) for name in ("lower_radius", "gap", "lower_balls")}
    if result.witness:
        fields["witness"] = list(result.witness)
        fields["exact_witness"] = list(map(str, result.exact_witness or ()))
    if result.uncovered_share is not None:
        fields["uncovered_share"] = result.uncovered_share
    if result.region.distortion is not None:
        fields |= {"unit": "km", "distortion": result.region.distortion}
    elif system := system_of(result.region):
        fields |= {"unit": system.unit, "crs": system.definition}
    if result.names:
        fields["names"] = list(result.names)
    if result.kept:
        fields["kept"] = result.kept
    if result.infeasibility is not None:
        fields["sos_degree"] = result.sos_degree
        fields |= {
            name: _finite(getattr(result, name)) for name in ("infeasibility", "stationarity")
        }
    return fields


def headline(result: Result) -> str:
    claim = claim_of(result)
    count = len(claim.centers)
    things = f"{count} {'ball' if claim.shape.is_ball else 'shape'}{'s' * (count != 1)}"
    if result.radius is None:
        return f"{things}, no covering found"
    size = f"of radius {result.radius:.10g}{_unit(result)}"
    size = size if claim.shape.is_ball else f"with r = {result.radius_squared:.12g}"
    verdict = "proved" if result.proved else "not a covering" if result.witness else "not proved"
    return f"{things} {size}, {verdict}"


def rows_of(result: Result, most_centers: int) -> list[tuple[str, str]]:
    """The result in words, as labels and texts."""
    region, is_ball = result.region, claim_of(result).shape.is_ball
    rows = [("region", region.name[:200]), ("result", headline(result))]
    rows += _bound_rows(result)
    if result.radius_squared is not None and is_ball:
        rows.append(("radius squared", f"{result.radius_squared:.12g}"))
    if (reached := result.unproved_radius) is not None and (result.proved or result.witness):
        size = f"radius {reached:.10g}{_unit(result)}" if is_ball else f"r = {reached**2:.12g}"
        rows.append(("before the proof" if result.method != "check" else "estimate", size))
    if result.exact_witness:
        rows.append(("uncovered point", f"({', '.join(map(_exact_text, result.exact_witness))})"))
    if result.uncovered_share is not None:
        rows.append(("uncovered area", share_text(result.uncovered_share)))
    if region.distortion is not None:
        rows.append(("map distortion", f"at most {region.distortion:.3%}, on the safe side"))
    elif system := system_of(region):
        rows.append(("plane", f"{system.name}, in {system.unit}"))
    degree = "" if result.sos_degree is None else f" at degree {result.sos_degree}"
    rows.append(("status", f"{result.status}: {result.message}"))
    rows.append(("method", f"{result.method}{degree}, {result.seconds:.2f} s"))
    if result.times:
        stages = (f"{stage} {seconds:.2f} s" for stage, seconds in result.times.items())
        rows.append(("time", ", ".join(stages)))
    names = ("longitude", "latitude") if projection_of(region) else region.variables
    rows.append(("centres", ", ".join(names)))
    for number, center in enumerate(result.centers[:most_centers].tolist()):
        cells = [*map(repr, center), *filter(None, result.names[number : number + 1])]
        rows.append(("kept" if number < result.kept else "", ", ".join(cells)))
    if (hidden := len(result.centers) - most_centers) > 0:
        rows.append(("", f"and {hidden} more"))
    return rows


def _bound_rows(result: Result) -> list[tuple[str, str]]:
    claim, rows = claim_of(result), []
    if (bound := claim.lower_bound()) and result.gap is not None:
        balls = f"{bound.balls} ball{'s' * (bound.balls != 1)}"
        size = f"smaller than {result.lower_radius:.10g}{_unit(result)}"
        rows.append(("lower bound", f"no {balls} {size} can cover{_with_kept(bound.kept)}, proved"))
        rows.append(("gap", gap_text(result.gap)))
    if bound := claim.count_bound():
        size = f"of radius {rounded_down(bound.radius, 6):g}{_unit(result)}"
        fewer = f"{bound.balls} {size} cannot do it{_with_kept(bound.kept)}, proved"
        rows.append(("fewest balls", f"at least {result.lower_balls}: {fewer}"))
    return rows


def bound_line(result: Result) -> str | None:
    """The lower bound in a few words, for a picture."""
    bound = claim_of(result).lower_bound()
    if bound is None or result.gap is None:
        return None
    size = f"{rounded_down(bound.radius, 7):.7g}{_unit(result)}"
    return f"no radius below {size} can do, proved: a gap of {gap_text(result.gap)}"


def _with_kept(count: int) -> str:
    return f" with the {count} kept" if count else ""


def gap_text(gap: float) -> str:
    """Rounded up to two digits."""
    gap = float(Context(2, ROUND_CEILING).create_decimal(repr(gap)))
    return f"{100 * gap:.2g}%" if 1e-4 <= gap < 1 else f"{gap:.2g}"


def share_text(share: float) -> str:
    """Circles are measured as polygons, which tells no smaller share apart from none."""
    return f"{100 * share:.3g}% of the area" if share >= 1e-5 else "under 0.001% of the area"


def _unit(result: Result) -> str:
    unit = unit_of(result.region)
    return f" {unit}" if unit else ""


def _exact_text(value: Fraction | str) -> str:
    is_decimal = isinstance(value, Fraction) and exact(float(value)) == value
    return repr(float(value)) if is_decimal else str(value)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None
