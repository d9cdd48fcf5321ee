"""What a result placed and how large it is, in the unit that the user typed."""

from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.placement.outcome import Outcome
from covering.proof.document import DIGITS, root_rounded_up
from covering.tasks.naming import is_on_map, measure, placed, shown_unit, size_text, sized
from covering.tasks.shares import IN_FLOATS, share_phrase


def headline(result: Outcome, digits: int = DIGITS) -> str:
    problem, count, square = result.claim.problem, len(result.centers), result.claim.radius_squared
    things = placed(problem.shape, count, is_on_map(problem))
    if square is None:
        return f"{things}, no covering found"
    fixed = len(problem.radii)
    if fixed:
        things += f", {fixed} of fixed {measure(problem.shape)}"
    if fixed < count:
        things += f" and {count - fixed} " if fixed else " "
        things += sized(
            problem.shape, _free_squares(result), unit_text(result), _safe_digits(result, digits)
        )
    if problem.is_partial and not result.proved:
        return f"{things}, covering {share_phrase(result)}, {IN_FLOATS}"
    return f"{things}, {verdict_of(result)}"


def verdict_of(result: Outcome) -> str:
    return "not a covering" if result.witness else "proved" if result.proved else "not proved"


def radius_text(result: Outcome, digits: int = DIGITS) -> str:
    """Such as "radius 2 mi": of the copies without a fixed radius, if the result has a radius."""
    shape = result.claim.problem.shape
    return size_text(shape, _free_squares(result), unit_text(result), _safe_digits(result, digits))


def _safe_digits(result: Outcome, digits: int) -> int:
    """A refuted radius keeps its digits: rounded up further, it might cover."""
    return DIGITS if result.witness else digits


def _free_squares(result: Outcome) -> list[Fraction]:
    """The squared radii that are not fixed, in the unit that is shown."""
    problem, square = result.claim.problem, result.claim.radius_squared
    assert square is not None
    return [size**2 * square / shown_scale(result) ** 2 for size in problem.sizes or (1,)]


def shown_radii(result: Outcome) -> Floats:
    squares = [copy.radius_squared for copy in result.claim.copies]
    roots = {square: root_rounded_up(square / shown_scale(result) ** 2) for square in set(squares)}
    return np.array([roots[square] for square in squares])


def unit_text(result: Outcome) -> str:
    unit, _ = shown_unit(result.claim.problem)
    return f" {unit}" if unit else ""


def shown_scale(result: Outcome) -> Fraction:
    """A result's lengths are divided by it to be shown."""
    return shown_unit(result.claim.problem)[1]
