"""A result of `cover` or `check` in words, and as plain data."""

import math
import re
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.placement.outcome import Outcome
from covering.placement.rounding import stands_on_all
from covering.proof.document import (
    DIGITS,
    SHARP_GAP,
    rounded_down,
    rounded_up,
    to_digits,
)
from covering.proof.lower_bound import LowerBound
from covering.regions.atlas import Atlas
from covering.regions.region import Region, projection_of, system_of
from covering.regions.shapes.shape import Shape
from covering.tasks.headline import headline, shown_radii, shown_scale, unit_text
from covering.tasks.naming import (
    LONGEST_NAME,
    copies_noun,
    counted_copies,
    estimate_text,
    has_r,
    is_on_map,
    measure,
    sites_text,
    size_text,
)
from covering.tasks.shares import share_fields, share_rows

SHARE_CLAIM = "share"
"""In place of "covering", in the file of a result that is not meant to cover all."""
SMALLEST_SHARE = 1e-5
"""Circles are measured as polygons, which tells no smaller share of an area apart from none."""


def fields_of(result: Outcome) -> dict[str, Any]:
    """The result as plain data, without its proof."""
    names = "status message radius radius_squared proved unproved_radius method seconds"
    fields = {name: getattr(result, name) for name in names.split()}
    fields |= {"balls": len(result.centers), "centers": result.centers.tolist()}
    if result.angles is not None:
        fields["angles"] = result.angles.tolist()
    if _is_unequal(result) and result.radii is not None:
        fields["radii"] = result.radii.tolist()
    fields["times"] = dict(result.times)
    if result.method != "check":
        fields |= {name: getattr(result, name) for name in ("lower_radius", "gap", "lower_balls")}
    if result.witness:
        fields["witness"] = list(result.witness)
        fields["exact_witness"] = list(map(str, result.exact_witness or ()))
    if result.uncovered_share is not None:
        fields["uncovered_share"] = result.uncovered_share
    fields |= share_fields(result)
    if result.region.distortion is not None:
        fields |= {"unit": "km", "distortion": result.region.distortion}
    elif system := system_of(result.region):
        fields |= {"unit": system.unit, "crs": system.definition}
    if result.names:
        fields["names"] = list(result.names)
    fields["ids"] = list(result.ids)
    if result.kept:
        fields |= {"kept": result.kept, "new": len(result.centers) - result.kept}
    if result.infeasibility is not None:
        fields["sos_degree"] = result.sos_degree
        fields |= {
            name: _finite(getattr(result, name)) for name in ("infeasibility", "stationarity")
        }
    return fields


def remarks_of(result: Outcome) -> dict[str, Any]:
    """What a result file says beside its claim. The exact members and the proof tell the rest."""
    shown = ("centers", "radius_squared", "proved", "new", "angles", "radii")
    history = [
        [_finite(i.objective), _finite(i.infeasibility), int(i.inner_steps)] for i in result.history
    ]
    remarks = {name: value for name, value in fields_of(result).items() if name not in shown}
    if any(line.multiplier_norm is not None for line in result.history):
        # A member of their own, since programs unpack the history's rows into three names.
        figures = [[line.penalty, _finite(line.multiplier_norm)] for line in result.history]
        remarks["penalties_and_multipliers"] = figures
    if unit := result.claim.problem.unit:
        remarks["typed_unit"] = unit
    if result.claim.problem.is_partial and not result.proved:
        remarks["claim"] = SHARE_CLAIM
    return remarks | {"history": history}


def kept_and_new(result: Outcome) -> str:
    return f"{result.kept} kept, {len(result.claim.centers) - result.kept} new"


def axes_of(region: Region) -> tuple[str, ...]:
    """The names of a result's coordinates."""
    return ("longitude", "latitude") if projection_of(region) else region.variables


def rows_of(result: Outcome, most_centers: int) -> list[tuple[str, str]]:
    """The result in words, as labels and texts."""
    region, shape = result.region, result.claim.problem.shape
    rows = [("region", region.name[:200])]
    if len(shape.name) > LONGEST_NAME:
        rows.append(("shape", shape.name[:200]))
    rows.append(("result", headline(result)))
    if result.kept:
        rows.append(("kept and new", kept_and_new(result)))
    if sites := result.claim.problem.sites:
        rows.append(("sites", sites_text(sites)))
    rows += [*share_rows(result), *_bound_rows(result), *_size_rows(result)]
    if result.exact_witness:
        rows.append(("uncovered point", f"({', '.join(map(_exact_text, result.exact_witness))})"))
    if not result.claim.problem.has_marks and result.uncovered_share is not None:
        rows.append(("uncovered area", share_text(result.uncovered_share)))
    if region.distortion is not None:
        rows.append(("map distortion", f"at most {region.distortion:.3%}, on the safe side"))
        if isinstance(atlas := projection_of(region), Atlas):
            rows.append(("maps", f"{len(atlas.maps):,}, one for each far-apart part"))
    elif system := system_of(region):
        rows.append(("plane", f"{system.name}, in {system.unit}"))
    degree = "" if result.sos_degree is None else f" at degree {result.sos_degree}"
    rows.append(("status", f"{result.status}: {_message(result)}"))
    rows.append(("method", f"{result.method}{degree}, {result.seconds:.2f} s"))
    if result.times:
        stages = (f"{stage} {seconds:.2f} s" for stage, seconds in result.times.items())
        rows.append(("time", ", ".join(stages)))
    return rows + _center_rows(result, most_centers)


def _message(result: Outcome) -> str:
    """The layers that write messages do not know a map's words."""
    if not is_on_map(result.claim.problem):
        return result.message
    message = re.sub(r"\bball(s?)\b", r"circle\1", result.message)
    return re.sub(r"the gap stayed above (\S+)", r"the bounds stayed more than \1 apart", message)


def _size_rows(result: Outcome) -> list[tuple[str, str]]:
    problem, square, rows = result.claim.problem, result.claim.radius_squared, []
    shape, unit, is_check = problem.shape, unit_text(result), result.method == "check"
    if square is None:
        return []
    scale = shown_scale(result)
    square /= scale**2
    if problem.is_of_equal_balls and not problem.is_partial:
        rows.append(("radius squared", f"{rounded_up(square):.12g}{unit and f'{unit}^2'}"))
    # The radii of a check are stored as shares of the largest, which the headline has.
    has_own_radii = is_check and problem.radius is not None and max(problem.sizes, default=0) == 1
    if problem.sizes and not has_own_radii:
        rows.append(("for the factor 1", size_text(shape, [square], unit)))
    reached = None if stands_on_all(result) else result.unproved_radius
    if reached is not None and (result.proved or result.witness):
        reached /= scale
        size = estimate_text(shape, reached, unit)
        if has_own_radii and square:
            size = f"they just cover at {reached / math.sqrt(square):.10g} times their size"
        rows.append(("estimate" if is_check or result.witness else "before the proof", size))
    return rows


def _center_rows(result: Outcome, most: int) -> list[tuple[str, str]]:
    problem, radii = result.claim.problem, result.radii
    columns = list(zip(axes_of(result.region), result.centers.T))
    if _is_unequal(result) and radii is not None:
        heading = "radius" if has_r(problem.shape) else measure(problem.shape)
        if problem.unit:
            heading, radii = f"{heading} ({problem.unit})", shown_radii(result)
        columns.append((heading, radii))
    if result.angles is not None:
        columns.append(("angle", result.angles))
    labels = result.ids if problem.has_listed_sites else result.names
    rows = [("centres", ", ".join(heading for heading, _ in columns))]
    for number, values in enumerate(zip(*(column[:most].tolist() for _, column in columns))):
        cells = [*map(repr, values), *filter(None, labels[number : number + 1])]
        rows.append(("kept" if number < result.kept else "", ", ".join(cells)))
    if (hidden := len(result.centers) - most) > 0:
        rows.append(("", f"and {hidden} more"))
    return rows


def _is_unequal(result: Outcome) -> bool:
    return bool(result.claim.problem.sizes or result.claim.problem.radii)


def _bound_rows(result: Outcome) -> list[tuple[str, str]]:
    claim, shape, rows = result.claim, result.claim.problem.shape, []
    on_map, scale = is_on_map(claim.problem), shown_scale(result)
    if (bound := claim.lower_bound()) and result.gap is not None:
        things = counted_copies(shape, bound.balls, on_map)
        size = f"smaller than {rounded_down(bound.radius / scale):.10g}{unit_text(result)}"
        if _is_unequal(result) or not shape.is_ball:
            size = f"with {_bound_text(result, bound.radius, DIGITS)}"
        cannot = f"no {things} {size} can cover{_conditions(bound)}"
        rows.append(("lower bound", f"{cannot}, proved"))
        if not result.gap:
            rows.append(
                ("optimality", "proved optimal") if on_map else ("gap", "0, proved optimal")
            )
        else:
            gap = gap_text(result.gap)
            rows.append(("optimality", _near_least(shape, gap)) if on_map else ("gap", gap))
        if 0 < result.gap < SHARP_GAP:
            least = _all_digits(bound.radius / scale, result.gap)
            rows.append(("least radius", least + unit_text(result)))
    fewest = f"fewest {copies_noun(claim.problem)}"
    if result.lower_balls == result.kept:
        rows.append((fewest, f"at least the {result.kept} kept"))
    elif bound := claim.count_bound():
        size = f"{rounded_down(bound.radius**2 if has_r(shape) else bound.radius / scale, 6):g}"
        size = (
            f"with r = {size}" if has_r(shape) else f"of {measure(shape)} {size}{unit_text(result)}"
        )
        fewer = f"{bound.balls} {size} cannot do it{_conditions(bound)}, proved"
        rows.append((fewest, f"at least {result.lower_balls}: {fewer}"))
    return rows


def _all_digits(lower: Fraction, gap: float) -> str:
    """With a margin of one in the last place."""
    digits = math.floor(-math.log10(2 * gap))
    value = to_digits(lower, digits)
    return f"{value} ± {Decimal(10) ** (value.adjusted() + 1 - digits):.0e}"


def bound_line(result: Outcome) -> str | None:
    """The lower bound in a few words, for a picture."""
    bound = result.claim.lower_bound()
    if bound is None or result.gap is None:
        return None
    claim = f"no {_bound_text(result, bound.radius, 7)} can do{_conditions(bound)}"
    if not result.gap:
        return f"{claim}: proved optimal"
    problem, gap = result.claim.problem, gap_text(result.gap)
    closeness = _near_least(problem.shape, gap) if is_on_map(problem) else f"a gap of {gap}"
    return f"{claim}, proved: {closeness}"


def _near_least(shape: Shape, gap: str) -> str:
    return f"within {gap} of the least {'radius' if shape.is_ball else 'size'}"


def _bound_text(result: Outcome, radius: Fraction, digits: int) -> str:
    """Such as "radius below 0.5"."""
    return f"{measure(result.claim.problem.shape)} below {bound_value(result, radius, digits)}"


def bound_value(result: Outcome, radius: Fraction, digits: int) -> str:
    """Rounded down, and with its unit."""
    problem, radius = result.claim.problem, radius / shown_scale(result)
    value, unit = (radius**2, "") if has_r(problem.shape) else (radius, unit_text(result))
    text = f"{rounded_down(value, digits):.{max(digits, DIGITS)}g}{unit}"
    return f"{text} for the factor 1" if problem.sizes else text


def _conditions(bound: LowerBound) -> str:
    at_sites = " from these sites" if bound.uses_sites else ""
    return at_sites + (f" with the {bound.kept} kept" if bound.kept else "")


def gap_text(gap: float) -> str:
    """Rounded up to two digits."""
    gap = float(Context(2, ROUND_CEILING).create_decimal(repr(gap)))
    return f"{100 * gap:.2g}%" if 1e-4 <= gap < 1 else f"{gap:.2g}"


def share_text(share: float) -> str:
    size = f"{100 * share:.3g}%" if share >= SMALLEST_SHARE else f"under {100 * SMALLEST_SHARE:g}%"
    return f"{size} of the area"


def _exact_text(value: Fraction | str) -> str:
    is_decimal = isinstance(value, Fraction) and exact(float(value)) == value
    return repr(float(value)) if is_decimal else str(value)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None
