"""The methods that place centres, what each accepts, and the choice among them."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from covering.budget import clock
from covering.errors import InputError, flag

if TYPE_CHECKING:  # `covering solve --help` reads the table below, and loads no numerical library.
    from covering.effort import Effort
    from covering.placement.outcome import Placement
    from covering.problem import CoveringProblem

    Place = Callable[[CoveringProblem, Effort], Placement]


@dataclass(frozen=True)
class Method:
    name: str
    place: Place
    takes: tuple[str, ...] = ()
    """The `options` of a problem and of an effort that it accepts."""
    can_resume: bool = False
    """Whether it goes on from any number of centres, and heeds the points that the prover finds."""


def _place_of(module: str) -> Place:
    """A method is imported only when it is used, because its kernels are slow to load."""

    def place(problem: CoveringProblem, effort: Effort) -> Placement:
        with clock:
            loaded = importlib.import_module(f"covering.placement.{module}")
        return loaded.place(problem, effort)

    return place


_COPIES = ("shape", "turn", "sizes")
SEARCH = Method(
    "search",
    _place_of("geometric"),
    (*_COPIES, "radius", "keep", "angles", "radii", "centers_inside", "sites", "share"),
    can_resume=True,
)
SITES = Method(
    "sites",
    _place_of("listed"),
    ("radius", "keep", "radii", "sites", "share"),
    can_resume=True,
)
METHODS = [
    SEARCH,
    SITES,
    Method("newton", _place_of("newton"), (*_COPIES, "certificate", "sos_degree")),
    Method("spg", _place_of("spg"), (*_COPIES, "certificate", "sos_degree", "paper")),
]
"""In the order in which `auto` prefers them."""


def method_names() -> list[str]:
    return ["auto", *(method.name for method in METHODS)]


def _for_the_sets(name: object, problem: CoveringProblem, effort: Effort) -> list[Method]:
    """Those that take the problem's region and sites. Raises InputError if the named is not one."""
    is_list = problem.has_listed_sites
    if not (is_list or problem.has_marks):
        if name == SITES.name:
            raise InputError(f"--method {name} needs a list of --sites")
        return [method for method in METHODS if method is not SITES]
    method, what = (
        (SITES, "a list of sites") if is_list else (SEARCH, "a region with points or lines")
    )
    if name not in ("auto", method.name):
        raise InputError(f"{what} needs --method {method.name}, and so not --method {name}")
    for option in (*effort.options, *problem.options):
        if option not in SITES.takes:
            raise InputError(
                f"{what} takes equal balls and their search, and so not {flag(option)}"
            )
    return [method]


def chosen_method(name: object, problem: CoveringProblem, effort: Effort) -> Method:
    """The named method, or for `auto` the first that takes all the options in use."""
    name = "auto" if name is None else name
    if name not in method_names():
        raise InputError(f"the method must be one of {', '.join(method_names())}, not {name!r}")
    candidates = [
        method for method in _for_the_sets(name, problem, effort) if name in ("auto", method.name)
    ]
    narrowed_by = f"--method {name}"
    for option in (*effort.options, *problem.options):
        left = [method for method in candidates if option in method.takes]
        if not left:
            able = " or ".join(m.name for m in METHODS if option in m.takes and m is not SITES)
            raise InputError(f"{flag(option)} needs --method {able}, and so not {narrowed_by}")
        if left != candidates:
            candidates, narrowed_by = left, flag(option)
    chosen, start = candidates[0], effort.start
    if start is not None and not chosen.can_resume and len(start) != problem.balls:
        raise InputError(f"--start holds {len(start)} centres, not {problem.balls}")
    return chosen
