"""The results of a sweep as a table."""

from collections.abc import Sequence

from covering.placement.outcome import Outcome
from covering.proof.document import DIGITS, rounded_down
from covering.regions.region import unit_of
from covering.tasks.naming import has_r, measure
from covering.tasks.printing import gap_text


def table_of(results: Sequence[Outcome]) -> list[list[str]]:
    """The headings, and a row for each result."""
    shape, unit = results[0].claim.problem.shape, unit_of(results[0].region)
    in_unit = f" ({unit})" if unit and not has_r(shape) else ""
    count, gap = ("circles", "within") if unit else ("balls", "gap")  # On land, a gap is a hole.
    headings = [count if shape.is_ball else "copies", measure(shape) + in_unit, "proved"]
    return [[*headings, "lower bound" + in_unit, gap, "status", "seconds"], *map(_row, results)]


def table_lines(results: Sequence[Outcome]) -> list[str]:
    table = table_of(results)
    widths = [max(map(len, column)) for column in zip(*table)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def _row(result: Outcome) -> list[str]:
    is_square, bound = has_r(result.claim.problem.shape), result.claim.lower_bound()
    size = result.radius_squared if is_square else result.radius
    least = None if bound is None else rounded_down(bound.radius ** (2 if is_square else 1))
    return [
        str(len(result.claim.centers)),
        _number(size),
        "yes" if result.proved else "no",
        _number(least),
        "none" if result.gap is None else gap_text(result.gap),
        result.status,
        f"{result.seconds:.2f}",
    ]


def _number(value: float | None) -> str:
    """With all its digits, as it is rounded to the safe side already."""
    return "none" if value is None else f"{value:.{DIGITS + 2}g}"
