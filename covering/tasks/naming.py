"""The words for what was placed, and for its size."""

from collections.abc import Sequence
from decimal import ROUND_CEILING
from fractions import Fraction
from functools import lru_cache

from covering.problem import CoveringProblem
from covering.proof.document import DIGITS, root_rounded_up, rounded_up, to_digits
from covering.regions.formats.lengths import kilometres_in
from covering.regions.named import NAMED_REGIONS
from covering.regions.permitted import Permitted
from covering.regions.region import Region, pieces_of, projection_of, unit_of
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape

LONGEST_NAME = 40
"""A longer one would hide the rest of a headline, and gets a row of its own."""
_OF_UNIT_SIDE = ("square", "triangle", "cube")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or f'{noun}s'}"


def shown_unit(problem: CoveringProblem) -> tuple[str | None, Fraction]:
    """The unit that lengths are shown in, if they have one, and its length in a result's unit."""
    is_converted = problem.unit and projection_of(problem.region)
    length = kilometres_in(problem.unit or "") if is_converted else Fraction(1)
    return problem.unit or unit_of(problem.region), length


def is_on_map(problem: CoveringProblem) -> bool:
    """Whether it is about land. Balls are circles there, and a gap would be uncovered ground."""
    return shown_unit(problem)[0] is not None


def counted_copies(shape: Shape, count: int, on_map: bool = False) -> str:
    return placed(shape, count, on_map) if shape.is_ball else counted(count, "copy", "copies")


def copies_noun(problem: CoveringProblem) -> str:
    """One of "balls", "circles" and "copies"."""
    return counted_copies(problem.shape, 2, is_on_map(problem)).removeprefix("2 ")


def placed(shape: Shape, count: int, on_map: bool = False) -> str:
    """Such as "3 balls", "13 squares" or "4 copies of tile"."""
    if shape.is_ball:
        return counted(count, "circle" if on_map else "ball")
    if known := _named_region(shape):
        return counted(count, known)
    if shape.name == "outline":
        return counted(count, "polygon")
    if 0 < len(shape.name) <= LONGEST_NAME:
        return f"{counted_copies(shape, count)} of {shape.name}"
    return counted(count, "shape")


@lru_cache(maxsize=16)
def _named_region(shape: Shape) -> str | None:
    """By the shape itself: a result file holds no name, and square.wkt may hold anything."""
    for name in NAMED_REGIONS if shape.power == 1 else ():
        region = Region(name)
        (piece,) = pieces_of(region)
        is_alike = (region.dimension, len(piece.signs)) == (shape.dimension, len(shape.faces))
        if is_alike and read_shape(region, region.variables) == shape:
            return name
    return None


def sites_text(sites: Permitted) -> str:
    if sites.listed is None:
        return "the new centres stand in the given region of sites"
    if len(sites.listed) == 1:
        return "the new centres stand at the one listed site"
    return f"the new centres stand at some of the {len(sites.listed):,} listed sites"


def has_r(shape: Shape) -> bool:
    """Whether it is a condition, whose size is told by its own r."""
    return shape.power == 2 and not shape.is_ball


def measure(shape: Shape) -> str:
    if shape.is_ball:
        return "radius"
    if has_r(shape):
        return "r"
    return "side" if _named_region(shape) in _OF_UNIT_SIDE else "size"


def sized(shape: Shape, squares: Sequence[Fraction], unit: str, digits: int = DIGITS) -> str:
    """What follows `placed`, from the copies' squared radii."""
    return f"{'with' if has_r(shape) else 'of'} {size_text(shape, squares, unit, digits)}"


def size_text(shape: Shape, squares: Sequence[Fraction], unit: str, digits: int = DIGITS) -> str:
    """Such as "radius 0.5", "sizes 1 to 2 m" or "r = 0.25", rounded up."""
    ends = sorted({min(squares), max(squares)})
    if has_r(shape):
        return "r = " + " to ".join(_shortened(rounded_up(square), digits + 2) for square in ends)
    noun = measure(shape) if len(ends) == 1 else "radii" if shape.is_ball else f"{measure(shape)}s"
    sizes = (_shortened(root_rounded_up(square), digits) for square in ends)
    return f"{noun} {' to '.join(sizes)}{unit}"


def _shortened(size: float, digits: int) -> str:
    """Rounded up, from the decimal that the float stands for."""
    value = float(to_digits(Fraction(repr(size)), digits, ROUND_CEILING))
    return f"{value:.{max(digits, DIGITS)}g}"


def estimate_text(shape: Shape, radius: float, unit: str) -> str:
    return f"r = {radius**2:.12g}" if has_r(shape) else f"{measure(shape)} {radius:.10g}{unit}"
