"""A result of `cover` or `check` in words, and as plain data."""

from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.placement.outcome import Outcome
from covering.proof.document import rounded_down
from covering.regions.region import Region, projection_of, system_of, unit_of

SMALLEST_SHARE = 1e-5
"""Circles are measured as polygons, which tells no smaller share of an area apart from none."""


def fields_of(result: Outcome) -> dict[str, Any]:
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
        fields |= {"kept": result.kept, "new": len(result.centers) - result.kept}
    if result.infeasibility is not None:
        fields["sos_degree"] = result.sos_degree
        fields |= {
            name: _finite(getattr(result, name)) for name in ("infeasibility", "stationarity")
        }
    return fields


def remarks_of(result: Outcome) -> dict[str, Any]:
    """What a result file says beside its claim. The exact members and the proof tell the rest."""
    shown = ("centers", "radius_squared", "proved", "new")
    history = [
        [_finite(i.objective), _finite(i.infeasibility), int(i.inner_steps)] for i in result.history
    ]
    remarks = {name: value for name, value in fields_of(result).items() if name not in shown}
    return remarks | {"history": history}


def headline(result: Outcome) -> str:
    claim = result.claim
    is_ball = claim.problem.shape.is_ball
    things = counted(len(claim.centers), "ball" if is_ball else "shape")
    if result.radius is None:
        return f"{things}, no covering found"
    size = f"of radius {result.radius:.10g}{_unit(result)}"
    if not is_ball:
        size = f"with r = {result.radius_squared:.12g}"
    if result.witness:
        return f"{things} {size}, not a covering"
    return f"{things} {size}, {'proved' if result.proved else 'not proved'}"


def kept_and_new(result: Outcome) -> str:
    return f"{result.kept} kept, {len(result.claim.centers) - result.kept} new"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def axes_of(region: Region) -> tuple[str, ...]:
    """The names of a result's coordinates."""
    return ("longitude", "latitude") if projection_of(region) else region.variables


def rows_of(result: Outcome, most_centers: int) -> list[tuple[str, str]]:
    """The result in words, as labels and texts."""
    region, is_ball = result.region, result.claim.problem.shape.is_ball
    rows = [("region", region.name[:200]), ("result", headline(result))]
    if result.kept:
        rows.append(("kept and new", kept_and_new(result)))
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
    rows.append(("centres", ", ".join(axes_of(region))))
    for number, center in enumerate(result.centers[:most_centers].tolist()):
        cells = [*map(repr, center), *filter(None, result.names[number : number + 1])]
        rows.append(("kept" if number < result.kept else "", ", ".join(cells)))
    if (hidden := len(result.centers) - most_centers) > 0:
        rows.append(("", f"and {hidden} more"))
    return rows


def _bound_rows(result: Outcome) -> list[tuple[str, str]]:
    claim, rows = result.claim, []
    if (bound := claim.lower_bound()) and result.gap is not None:
        balls = counted(bound.balls, "ball")
        size = f"smaller than {result.lower_radius:.10g}{_unit(result)}"
        rows.append(("lower bound", f"no {balls} {size} can cover{_with_kept(bound.kept)}, proved"))
        rows.append(("gap", gap_text(result.gap)))
    if result.lower_balls == result.kept:
        rows.append(("fewest balls", f"at least the {result.kept} kept"))
    elif bound := claim.count_bound():
        size = f"of radius {rounded_down(bound.radius, 6):g}{_unit(result)}"
        fewer = f"{bound.balls} {size} cannot do it{_with_kept(bound.kept)}, proved"
        rows.append(("fewest balls", f"at least {result.lower_balls}: {fewer}"))
    return rows


def bound_line(result: Outcome) -> str | None:
    """The lower bound in a few words, for a picture."""
    bound = result.claim.lower_bound()
    if bound is None or result.gap is None:
        return None
    size = f"{rounded_down(bound.radius, 7):.7g}{_unit(result)}"
    claim = f"no radius below {size} can do{_with_kept(bound.kept)}"
    return f"{claim}, proved: a gap of {gap_text(result.gap)}"


def _with_kept(count: int) -> str:
    return f" with the {count} kept" if count else ""


def gap_text(gap: float) -> str:
    """Rounded up to two digits."""
    gap = float(Context(2, ROUND_CEILING).create_decimal(repr(gap)))
    return f"{100 * gap:.2g}%" if 1e-4 <= gap < 1 else f"{gap:.2g}"


def share_text(share: float) -> str:
    size = f"{100 * share:.3g}%" if share >= SMALLEST_SHARE else f"under {100 * SMALLEST_SHARE:g}%"
    return f"{size} of the area"


def _unit(result: Outcome) -> str:
    unit = unit_of(result.region)
    return f" {unit}" if unit else ""


def _exact_text(value: Fraction | str) -> str:
    is_decimal = isinstance(value, Fraction) and exact(float(value)) == value
    return repr(float(value)) if is_decimal else str(value)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None
