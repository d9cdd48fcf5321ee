"""The share that a result covers, in words and as plain data. None of it is proved."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from covering.placement.outcome import Outcome, content_of
from covering.regions.region import points_of, unit_of
from covering.tasks.naming import copies_noun

DIGITS = 6
IN_FLOATS = "in floating point"
_NOUNS = {"length": "the lines' length", "weight": "the points' weight"}
_POWERS = {"length": "", "area": "^2", "volume": "^3"}


def percent(share: float, rounding: str = ROUND_FLOOR, digits: int = DIGITS) -> str:
    """Rounded down unless told otherwise, so that only all of it shows as 100%."""
    value = Context(digits, rounding).create_decimal(f"{100 * share:.10f}")
    return f"{value.normalize():f}%"


def share_phrase(result: Outcome) -> str:
    """Such as "93.2% of the area"."""
    names = list(result.covered_shares)
    of_what = f"of {_noun(names[0])}" if len(names) == 1 else "on average"
    return f"{percent(result.covered_share or 0, digits=4)} {of_what}"


def _noun(name: str) -> str:
    return _NOUNS.get(name, f"the {name}")


def tells_share(result: Outcome) -> bool:
    """A refuted outline tells its uncovered area, and a refuted formula only its witness."""
    problem = result.claim.problem
    return problem.is_partial or bool(result.witness and problem.has_marks)


def share_fields(result: Outcome) -> dict[str, Any]:
    problem = result.claim.problem
    if not tells_share(result):
        missed = result.uncovered_share
        return {} if missed is None else {"covered_share": 1 - missed}
    fields = {"covered_share": result.covered_share, "covered_shares": result.covered_shares}
    if problem.is_partial:
        fields |= {name: getattr(result, name) for name in ("upper_share", "unproved_lower_balls")}
    return fields | ({} if problem.share is None else {"share": float(problem.share)})


def share_rows(result: Outcome) -> list[tuple[str, str]]:
    if not tells_share(result) or not (shares := result.covered_shares):
        return []
    problem, texts = result.claim.problem, [_part_text(result, name) for name in shares]
    if len(texts) > 1:
        texts.insert(0, f"{percent(result.covered_share or 0)}, the mean of these shares")
    rows = [("covered", texts[0] + _caveat(result)), *(("", text) for text in texts[1:])]
    if problem.share is not None:
        rows.append(("asked for", asked_text(problem.share)))
    scope = " from these sites" if problem.sites else ""
    if (upper := result.upper_share) is not None and not result.proved:
        most = f"at most {percent(upper, ROUND_CEILING)}{scope}"
        is_met = upper == result.covered_share
        best = f"no more can be covered{scope}" if is_met else most
        rows.append(("best possible", f"{best}, {IN_FLOATS}"))
    if (least := result.unproved_lower_balls) is not None:
        is_met = least == len(result.claim.centers)
        fewest = f"no fewer can do it{scope}" if is_met else f"at least {least}{scope}"
        rows.append((f"fewest {copies_noun(problem)}", f"{fewest}, {IN_FLOATS}"))
    return rows


def asked_text(share: Fraction) -> str:
    return percent(float(share), digits=12)


def _caveat(result: Outcome) -> str:
    if result.proved:
        return ", proved"
    is_sampled = result.region.dimension != 2 and points_of(result.region).pieces
    return f", {IN_FLOATS}, from a sample" if is_sampled else f", {IN_FLOATS}"


def _part_text(result: Outcome, name: str) -> str:
    share, total = result.covered_shares[name], content_of(result).totals[name]
    unit = unit_of(result.region) if name in _POWERS else None
    amounts = (
        f"{x:,.0f}" if name == "points" or 1e5 <= total < 1e15 else f"{x:.{DIGITS}g}"
        for x in (share * total, total)
    )
    in_unit = f" {unit}{_POWERS[name]}" if unit else ""
    return f"{percent(share)} of {_noun(name)} ({' of '.join(amounts)}{in_unit})"
