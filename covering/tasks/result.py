"""What `cover` and `check` return."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

from covering.algebra.typesetting.formulas import typeset
from covering.budget import Stopwatch
from covering.display import Block, Displayed, Line, Picture, Row, Table
from covering.errors import InputError
from covering.files import FilePath, write_atomically
from covering.placement.outcome import Outcome
from covering.proof import checker
from covering.regions.formats import export
from covering.regions.formats.centers import Sites
from covering.regions.region import (
    Region,
    is_quick_to_draw,
    typeset_region,
)
from covering.tasks.exporting import sheet_of
from covering.tasks.ids import ids_of, names_and_ids
from covering.tasks.naming import has_r
from covering.tasks.printing import gap_text, headline, kept_and_new, remarks_of, rows_of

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

    def save(self, path: FilePath, *, circles: bool = False, gaps: bool = False) -> None:
        """Write the result with its proof; or, if the name ends in .csv, .geojson, .kml, .kmz,
        .gpkg, .shp or .zip, its centres. `circles` adds polygons that contain the copies,
        and `gaps` what they leave uncovered."""
        write(self, path, circles=circles, gaps=gaps)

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


def write(
    result: Result,
    path: FilePath,
    *,
    circles: bool = False,
    gaps: bool = False,
    is_brief: bool = False,
) -> None:
    """`Result.save`. A brief export, as of a search that goes on, has no costly columns."""
    export.require_format(path, result.region)
    if circles:
        export.require_circles([path], result.region)
    if gaps:
        export.require_gaps([path], result.region)
    if export.is_export(path):
        export.write(path, sheet_of(result, circles=circles, gaps=gaps, is_brief=is_brief))
    else:
        write_atomically(path, result.claim.text(remarks_of(result)))


def result_of(
    outcome: Outcome, method: str, stopwatch: Stopwatch, given: Sequence[Sites]
) -> Result:
    """`given` are the centres that were kept or checked."""
    result = Result(**{field.name: getattr(outcome, field.name) for field in fields(outcome)})
    times, (names, ids) = dict(stopwatch.seconds), names_and_ids(given)
    result = replace(result, names=names, ids=ids_of(outcome.claim, ids, method == "check"))
    return replace(result, method=method, seconds=sum(times.values()), times=times)
