"""Read what is placed: the shape, and the sizes, fixed radii and angles of its copies."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from covering.errors import InputError, flag
from covering.problem import CoveringProblem
from covering.regions.formats import attributes
from covering.regions.formats.centers import MAX_BALLS, Sites
from covering.regions.formats.lengths import Length
from covering.regions.formats.numbers import read_list, read_number
from covering.regions.notes import note
from covering.regions.piece import Point
from covering.regions.region import Region, in_pieces, projection_of
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn
from covering.tasks.ground import radii_in

LEAST_SIZE = Fraction(1, 10**100)
"""As the largest number is 1e100."""


def shape_for(description: Any, region: Region) -> Shape:
    if description is None:
        return Shape.ball(region.dimension)
    shape = read_shape(description, region.variables)
    if projection_of(region) and not shape.is_ball:
        raise InputError("a shape needs plane coordinates: add --planar")
    return shape


def can_turn(shape: Shape) -> bool:
    """For a shape that is asked to."""
    if shape.dimension != 2:
        raise InputError(f"--turn needs a region in 2 dimensions, not {shape.dimension}")
    if shape.is_ball:
        note("turning a disk changes nothing, so --turn is dropped")
    return not shape.is_ball


def read_sizes(sizes: Any) -> tuple[Fraction, ...]:
    if sizes is None:
        return ()
    factors = read_list(sizes, _read_size, "size", MAX_BALLS)
    if not factors:
        raise InputError("--sizes needs a factor for each copy, such as 1,1,2")
    return factors


def _read_size(size: Any) -> Fraction:
    if (factor := read_number(size)) < LEAST_SIZE:
        raise InputError(f"it must be {'at least 1e-100' if factor > 0 else 'positive'}")
    return factor


def without_unit_sizes(problem: CoveringProblem) -> CoveringProblem:
    """Factors of 1 say only how many copies there are, and equal copies are quicker."""
    return replace(problem, sizes=()) if set(problem.sizes) == {1} else problem


def fixed_radii(files: Sequence[Sites], region: Region) -> tuple[Fraction, ...]:
    return radii_in([radius for sites in files for radius in sites.radii], region)


def turns_of(files: Sequence[Sites], shape: Shape, *, turn: bool) -> tuple[Turn, ...]:
    """One for each centre, or none if the copies do not turn."""
    if turn:
        return tuple(own for sites in files for own in sites.turns())
    if shape.dimension == 2 and not shape.is_ball and any(sites.has_angles for sites in files):
        note("the centres have angles, which are not used without --turn")
    return ()


def read_turns(angles: Any, count: int) -> tuple[Turn, ...]:
    turns = tuple(map(Turn.by, read_list(angles, attributes.read_angle, "angle", MAX_BALLS)))
    if len(turns) != count:
        raise InputError(f"the number of angles is {len(turns)}, but that of centres {count}")
    return turns


def note_unequal_radii(files: Sequence[Sites], advice: str) -> None:
    """For results and exports whose radii are not taken."""
    if any(attributes.has_unequal_radii(sites.records) for sites in files):
        note(f"the centres have unequal radii, which are not used: {advice}")


def sized_for_check(
    problem: CoveringProblem, files: Sequence[Sites], centers: tuple[Point, ...]
) -> CoveringProblem:
    """With the radii that were given, or else with the sizes and fixed radii of a result."""
    if radii := fixed_radii(files, problem.region):
        if problem.radius is not None or problem.sizes:
            other = "--sizes" if problem.sizes else "--radius"
            raise InputError(f"--radii gives each centre its radius, and so takes no {other}")
        return _of_radii(problem, radii)
    if len(files) == 1 and (saved := files[0].saved) and len(problem.sizes) != len(centers):
        fixed = radii_in([Length(radius, saved.unit) for radius in saved.radii], problem.region)
        if len(fixed) < len(centers):
            sizes = problem.sizes or saved.sizes
            problem = replace(problem, keep=centers[: len(fixed)], radii=fixed, sizes=sizes)
        elif problem.radius is None and not problem.sizes:
            return _of_radii(problem, fixed)
    if not (problem.sizes or problem.radii):
        note_unequal_radii(files, "add --radii radius")
    free = len(centers) - len(problem.radii)
    if problem.sizes and len(problem.sizes) != free:
        which = " without a fixed radius" if problem.radii else ""
        count = len(problem.sizes)
        raise InputError(f"the number of sizes is {count}, but that of centres{which} {free}")
    return problem


def _of_radii(problem: CoveringProblem, radii: tuple[Fraction, ...]) -> CoveringProblem:
    """The largest is the radius to prove, so that an estimate tells how far all must grow."""
    largest = max(radii)
    return replace(problem, radius=largest, sizes=tuple(radius / largest for radius in radii))


def for_formulas_if_needed(
    problem: CoveringProblem, method: object = None, model_options: Sequence[str] = ()
) -> CoveringProblem:
    """Other shapes, sizes and the sum-of-squares methods take a few marks, as pieces."""
    needs = [flag(name) for name in problem.options if name in ("shape", "sizes")]
    needs += [*map(flag, model_options), *[f"--method {method}"] * (method in ("newton", "spg"))]
    if not needs:
        return problem
    return replace(problem, region=in_pieces(problem.region, f"{needs[0]} takes no more"))
