"""The results of a sweep as a table."""

from collections.abc import Sequence
from decimal import ROUND_CEILING

from covering.placement.outcome import Outcome
from covering.proof.document import DIGITS, root_rounded_up, rounded_down
from covering.tasks.headline import shown_scale
from covering.tasks.naming import copies_noun, has_r, is_on_map, measure, shown_unit
from covering.tasks.printing import gap_text
from covering.tasks.shares import percent


def table_of(results: Sequence[Outcome]) -> list[list[str]]:
    """The headings, and a row for each result."""
    problem = results[0].claim.problem
    if problem.is_partial:
        headings = [copies_noun(problem), "covered", "at most", "proved", "status", "seconds"]
        return [headings, *map(_share_row, results)]
    unit, _ = shown_unit(problem)
    in_unit = f" ({unit})" if unit and not has_r(problem.shape) else ""
    gap = "within" if is_on_map(problem) else "gap"
    headings = [copies_noun(problem), measure(problem.shape) + in_unit, "proved"]
    return [[*headings, "lower bound" + in_unit, gap, "status", "seconds"], *map(_row, results)]


def table_lines(results: Sequence[Outcome]) -> list[str]:
    table = table_of(results)
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return lines + ["The shares are in floating point."] * results[0].claim.problem.is_partial


def _row(result: Outcome) -> list[str]:
    square, bound = result.claim.radius_squared, result.claim.lower_bound()
    if has_r(result.claim.problem.shape):
        size = result.radius_squared
        least = None if bound is None else rounded_down(bound.radius**2)
    else:
        scale = shown_scale(result)
        size = None if square is None else root_rounded_up(square / scale**2)
        least = None if bound is None else rounded_down(bound.radius / scale)
    return [
        str(len(result.claim.centers)),
        _number(size),
        "yes" if result.proved else "no",
        _number(least),
        "none" if result.gap is None else gap_text(result.gap),
        result.status,
        f"{result.seconds:.2f}",
    ]


def _share_row(result: Outcome) -> list[str]:
    upper, share = result.upper_share, result.covered_share or 0
    most = percent(share) if upper == share else percent(upper or 1, ROUND_CEILING)
    return [
        str(len(result.claim.centers)),
        percent(share),
        "none" if upper is None else most,
        "yes" if result.proved else "no",
        result.status,
        f"{result.seconds:.2f}",
    ]


def _number(value: float | None) -> str:
    """With all its digits, as it is rounded to the safe side already."""
    return "none" if value is None else f"{value:.{DIGITS + 2}g}"
