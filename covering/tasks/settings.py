"""Read the settings of `cover` and `check` into a problem and an effort, before any work starts."""

import difflib
import numbers
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from covering.budget import Budget, Progress
from covering.effort import Effort
from covering.errors import InputError, flag
from covering.parallel import Workers
from covering.problem import CoveringProblem
from covering.regions.formats.centers import MAX_BALLS
from covering.regions.formats.numbers import read_number
from covering.regions.marks import MAX_DIMENSION
from covering.regions.region import Region, marks_of, pieces_of, settings_of
from covering.tasks.copies import (
    can_turn,
    fixed_radii,
    note_unequal_radii,
    read_sizes,
    shape_for,
    turns_of,
)
from covering.tasks.ground import read_radius, typed_unit
from covering.tasks.sites import centers_of, permitted_of

Settings = Mapping[str, Any]
"""By the names of `cover`'s arguments. One that is not set is missing or None. Centres are
lists of `Sites`."""


def with_defaults_from_file(given: Settings, region: Region) -> dict[str, Any]:
    """`given` has every setting. Those that are None come from the region's TOML file."""
    stated = settings_of(region)
    for name in stated.keys() - given.keys():
        guesses = difflib.get_close_matches(name, given) or given
        raise InputError(f"there is no setting {name!r}: try {', '.join(guesses)}")
    if "scheduler" in stated:  # A scheduler can run code here, so no file may choose one.
        raise InputError("a file cannot name a scheduler: give it with --scheduler")
    if any(given[name] is not None for name in ("balls", "add", "sizes")):
        stated |= dict.fromkeys(("balls", "add", "radius", "share"))
    elif given["radius"] is not None or given["share"] is not None:
        stated |= dict.fromkeys(("balls", "add"))
    return {name: stated.get(name) if value is None else value for name, value in given.items()}


def read_problem(region: Region, settings: Settings) -> CoveringProblem:
    radius, keep = settings.get("radius"), settings.get("keep", ())
    shape = shape_for(settings.get("shape"), region)
    turn = _switch(settings, "turn", default=False) and can_turn(shape)
    if settings.get("radii") is None:
        note_unequal_radii(keep, "add --radii radius")
    centers, sites = centers_of(keep, region), permitted_of(settings.get("sites"), region)
    centers_inside = _switch(settings, "centers_inside", default=False)
    if centers_inside and sites:
        raise InputError("--sites says where the centres stand, and so takes no --centers-inside")
    if centers_inside and marks_of(region):
        sites, centers_inside = permitted_of(region, region), False
    return CoveringProblem(
        region,
        shape=shape,
        balls=_read_count(settings, len(centers)),
        radius=None if radius is None else read_radius(radius, region),
        keep=centers,
        centers_inside=centers_inside,
        turn=turn,
        angles=turns_of(keep, shape, turn=turn),
        radii=fixed_radii(keep, region),
        sizes=read_sizes(settings.get("sizes")),
        sites=sites,
        share=_read_share(settings),
        unit=typed_unit(radius, keep, region),
    )


def _read_count(settings: Settings, kept: int) -> int | None:
    balls, add = _whole(settings, "balls", least=1), _whole(settings, "add", least=int(not kept))
    if add is not None and balls is not None:
        raise InputError("give the number of all balls (-m) or of the new ones (--add), not both")
    return balls if add is None else kept + add


def _read_share(settings: Settings) -> Fraction | None:
    """None for all of the region."""
    if (share := settings.get("share")) is None:
        return None
    if not 0 < (value := _fraction(share, "share")) <= 1:
        raise InputError(f"the share must be above 0 and at most 1, as 0.95 or 95%, not {share}")
    if settings.get("radius") is None:
        raise InputError("--share needs the radius of the balls: add --radius")
    if settings.get("balls") is not None or settings.get("add") is not None:
        raise InputError("--share finds the number of balls, and so takes no -m or --add")
    return value if value < 1 else None


def read_effort(problem: CoveringProblem, settings: Settings, progress: Progress | None) -> Effort:
    start = centers_of(settings["start"], problem.region)
    turns = turns_of(settings["start"], problem.shape, turn=problem.turn)
    if not (problem.sizes or problem.radii):
        note_unequal_radii(settings["start"], "add --sizes, or --keep with --radii")
    effort = Effort(
        workers=Workers(_whole(settings, "jobs", least=1), settings.get("scheduler")),
        starts=_whole(settings, "starts", least=1),
        seed=_whole(settings, "seed", least=0) or 0,
        start=np.array(start, dtype=float) if start else None,
        start_angles=np.array([turn.angle for turn in turns]) if turns else None,
        proof=_switch(settings, "proof", default=True),
        gap=_read_gap(settings.get("gap")),
        paper=_switch(settings, "paper", default=False) or None,
        certificate=settings.get("certificate"),
        sos_degree=_whole(settings, "sos_degree", least=0),
        budget=Budget(settings.get("time_limit"), progress),
    )
    if (effort.sos_degree or 0) % 2:
        raise InputError(f"--sos-degree must be even, not {effort.sos_degree}")
    if effort.gap is not None and not effort.proof:
        raise InputError("--gap needs a proof, and so not --no-proof")
    if effort.paper and effort.starts is not None:
        raise InputError("--paper has the one published start, and so not --starts")
    return effort


def number_of_balls(problem: CoveringProblem, effort: Effort) -> int | None:
    """The one that was given, or else that of the sizes or the start; None for the fewest."""
    if problem.radius is not None:
        if problem.sizes:
            raise InputError("--sizes fixes the number of copies, and so takes no --radius")
        if problem.is_partial and not problem.shape.is_ball:
            raise InputError("a budget or a share is for balls, and so takes no --shape")
        if problem.balls is None:
            return None
    balls, kept = problem.balls, len(problem.keep)
    if problem.sizes:
        balls = _number_with_sizes(problem)
    if balls is None:
        if effort.start is None:
            raise InputError("give the number of balls (-m) or a radius (--radius)")
        balls = len(effort.start)
    if balls > MAX_BALLS:
        raise InputError(f"{balls:,} balls are more than the limit of {MAX_BALLS:,}")
    if balls < kept:
        raise InputError(
            f"the number of balls includes the {kept} that are kept, so it cannot be {balls}"
        )
    if balls == len(problem.radii):
        raise InputError(f"all {balls} centres are kept with their radii: add more, or use check")
    return balls


def _number_with_sizes(problem: CoveringProblem) -> int:
    sizes, fixed = len(problem.sizes), len(problem.radii)
    if problem.balls not in (None, sizes + fixed):
        beside = f", and {fixed} kept with their radii" if fixed else ""
        raise InputError(f"-m is {problem.balls}, but there are {sizes} sizes{beside}")
    if sizes + fixed < len(problem.keep):
        raise InputError(f"--sizes needs a factor for each of the {len(problem.keep)} kept too")
    return sizes + fixed


def _whole(settings: Settings, name: str, least: int) -> int | None:
    if (value := settings.get(name)) is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        words = "the number of balls" if name == "balls" else flag(name)
        raise InputError(f"{words} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def _switch(settings: Settings, name: str, default: bool) -> bool:
    value = settings.get(name)
    if not isinstance(value, bool | None):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return default if value is None else value


def _read_gap(gap: Any) -> float | None:
    if gap is None:
        return None
    value = _fraction(gap, "gap")
    if not 0 <= value < 1:
        raise InputError(f"the gap must be at least 0 and below 1, such as 0.01 or 1%, not {gap}")
    return float(value)


def _fraction(value: Any, name: str) -> Fraction:
    """From a number or a percentage."""
    is_percent = isinstance(value, str) and value.strip().endswith("%")
    try:
        return read_number(value.strip()[:-1].strip()) / 100 if is_percent else read_number(value)
    except InputError as problem:
        raise InputError(f"the {name} is wrong: {problem}") from None


def coverable(description: Any, **reading: Any) -> Region:
    """The region, unless it plainly cannot be covered. `reading` has the options of `Region`."""
    region = Region(description, **reading)
    if not (marks_of(region) or pieces_of(region)):
        raise InputError("the region is empty")
    if not region.dimension:
        raise InputError("the region has no variables")
    if region.dimension > MAX_DIMENSION:
        raise InputError(
            f"a covering has at most {MAX_DIMENSION} dimensions, not {region.dimension}"
        )
    return region
