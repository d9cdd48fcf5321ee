"""What `cover` and `check` return."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

from covering.algebra.typesetting.formulas import typeset
from covering.budget import Stopwatch
from covering.display import Block, Displayed, Line, Picture, Row, Table
from covering.errors import InputError
from covering.files import FilePath, write_atomically
from covering.placement.outcome import Outcome
from covering.proof import checker
from covering.regions.circles import ground_circles, plane_circles
from covering.regions.formats import export
from covering.regions.formats.sheet import Sheet
from covering.regions.numeric.footprints import polygons_around
from covering.regions.numeric.stamps import stamps_of
from covering.regions.outlines import Geometry
from covering.regions.region import (
    Region,
    is_quick_to_draw,
    projection_of,
    system_of,
    typeset_region,
    unit_of,
)
from covering.regions.systems import WGS84
from covering.tasks.naming import has_r
from covering.tasks.printing import axes_of, gap_text, headline, kept_and_new, remarks_of, rows_of

if TYPE_CHECKING:
    from covering.proof.leaves import Leaves

CENTERS_IN_NOTEBOOK = 12
MOST_COPIES_DRAWN = {1: 200, 2: 2000, 3: 60}
"""In a display, by dimension: drawing so many takes a second or two."""
MOST_COPIES_MEASURED = 5000
"""For the share of an outline that is not covered, which takes a second for so many."""
WHOLE_NAME_BELOW = 200
"""A shape's name of so many characters may have been cut, and is then no formula."""


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outcome, Displayed):
    """Centres and a radius, in the region's own units: degrees and kilometres for a map."""

    def save(self, path: FilePath, *, circles: bool = False) -> None:
        """Write the result with its proof; or, if the name ends in .csv, .geojson, .kml, .kmz,
        .gpkg, .shp or .zip, its centres. `circles` adds polygons that contain the copies."""
        export.require_format(path, self.region)
        if circles:
            export.require_circles([path], self.region)
        if export.is_export(path):
            export.write(path, _sheet_of(self, circles))
        else:
            write_atomically(path, self.claim.text(remarks_of(self)))

    def leaves(self) -> Leaves:
        """The leaves of the proof, each with its identity as sympy expressions."""
        from covering.proof.leaves import Leaves

        if not self.proved:
            raise InputError("this result holds no proof")
        return Leaves(checker.parse(self.claim.text({}).encode()))

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", within {gap_text(self.gap)} of the least"
        gap = " optimal" if self.gap == 0 else gap
        kept = f"; {kept_and_new(self)}" if self.kept else ""
        return f"<Result {self.status}: {headline(self)}{gap}{kept}>"

    def _blocks(self) -> Iterator[Block]:
        yield Line(headline(self), title="Result")
        yield Table(list(_rows_shown(self)))
        if is_quick_to_show(self.region, len(self.centers)):
            yield Picture(self)


def is_quick_to_show(region: Region, copies: int) -> bool:
    return is_quick_to_draw(region) and copies <= MOST_COPIES_DRAWN[region.dimension]


def _rows_shown(result: Result) -> Iterator[Row]:
    """The printed table, with its formulas typeset, and without the headline."""
    region, shape = result.region, result.claim.problem.shape
    yield "region", typeset_region(region)
    is_formula = has_r(shape) or bool(re.search("[<>≤≥]", shape.name))
    is_condition = is_formula and 0 < len(shape.name) < WHOLE_NAME_BELOW
    if is_condition:
        names = [*region.variables, *(f"c{name}" for name in region.variables), "r"]
        yield "shape", typeset(shape.name, names)
    shown = {"region", "result", "shape"} if is_condition else {"region", "result"}
    if len(result.claim.centers) > MOST_COPIES_MEASURED:
        result = replace(result, witness=None)  # The rows keep the exact point, but lose the area.
    yield from (row for row in rows_of(result, CENTERS_IN_NOTEBOOK) if row[0] not in shown)


def _sheet_of(result: Result, with_circles: bool) -> Sheet:
    """On a map, the centres are in degrees and the radius is in kilometres."""
    region = result.region
    on_ground = projection_of(region) is not None
    return Sheet(
        result.centers,
        axes=axes_of(region),
        system=WGS84 if on_ground else system_of(region),
        radii=result.radii,
        radius_heading="radius_km" if on_ground else "radius",
        kept=result.kept,
        proved=result.proved,
        names=result.names,
        unit=None if on_ground else unit_of(region),
        circles=_polygons_around(result) if with_circles else None,
        angles=result.angles,
    )


def _polygons_around(result: Result) -> list[Geometry] | None:
    shape, radii = result.claim.problem.shape, result.radii
    if radii is None or not radii.all():
        return None
    if not shape.is_ball:
        return polygons_around(stamps_of(shape, result.claim.copies))
    circles = ground_circles if projection_of(result.region) else plane_circles
    return circles(result.centers, radii)


def result_of(
    outcome: Outcome, method: str, stopwatch: Stopwatch, names: tuple[str, ...]
) -> Result:
    result = Result(**{field.name: getattr(outcome, field.name) for field in fields(outcome)})
    times = dict(stopwatch.seconds)
    return replace(result, method=method, seconds=sum(times.values()), times=times, names=names)
