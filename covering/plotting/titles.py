"""The words over a picture."""

from collections.abc import Sequence

from covering.regions.region import Region, points_of, projection_of
from covering.tasks.headline import headline, radius_text, verdict_of
from covering.tasks.naming import counted, is_on_map, placed
from covering.tasks.printing import bound_line, bound_value
from covering.tasks.result import Result
from covering.tasks.shares import IN_FLOATS, percent

_LONGEST_NAME = 60
_DIGITS, _PANEL_DIGITS = 7, 5
"""Of a radius, which is rounded so that the title stays true."""


def name_of(region: Region) -> str:
    name = region.name
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def full_title(result: Result, hidden: int = 0, hidden_sites: int = 0) -> str:
    lines = [name_of(result.region), headline(result, _DIGITS), bound_line(result)]
    return "\n".join(filter(None, [*lines, _outside(hidden, hidden_sites)]))


def count_of(result: Result) -> str:
    """Such as "3 balls" or "3 squares", but without the formula of a shape."""
    problem = result.claim.problem
    named = placed(problem.shape, len(result.claim.centers), is_on_map(problem))
    return named.partition(" of ")[0]


def short_title(result: Result, kind: str, hidden: int) -> str:
    """For a panel, whose heading names the region. It is proved unless the title says not."""
    lines = [count_of(result)]
    if result.radius is None:
        lines.append("no covering found")
    elif len(result.claim.problem.radii) < len(result.claim.centers):
        lines.append(radius_text(result, _PANEL_DIGITS))
    if result.claim.problem.is_partial and not result.proved:
        lines.append(f"{percent(result.covered_share or 0, digits=3)}, {IN_FLOATS}")
    elif result.radius is not None and not result.proved:
        lines.append(verdict_of(result))
    elif kind == "bound" and result.gap == 0:
        lines.append("the least")
    elif kind == "bound":
        bound = result.claim.lower_bound()
        lines.append(
            f"least ≥ {bound_value(result, bound.radius, _PANEL_DIGITS)}" if bound else "no bound"
        )
    return "\n".join(filter(None, [*lines, _outside(hidden)]))


def heading(results: Sequence[Result]) -> str:
    """Empty if the results are about different regions."""
    return name_of(results[0].region) if have_one_region(results) else ""


def have_one_region(results: Sequence[Result]) -> bool:
    def identity(region: Region) -> object:
        projection, whole = projection_of(region), points_of(region)
        origins = projection and [own.origin for own in projection.maps]
        return set(whole.pieces), whole.marks and whole.marks.vertices.tobytes(), origins

    first = identity(results[0].region)
    return all(identity(result.region) == first for result in results[1:])


def _outside(centers: int, sites: int = 0) -> str:
    counts = {"centre": centers, "site": sites}
    things = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    return things and f"{things} outside the picture"
