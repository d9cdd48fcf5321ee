"""What a kind of lower bound is given, and what it must do. Radii are in unit coordinates."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from covering.arrays import Floats
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.parallel import Workers
from covering.problem import CoveringProblem
from covering.regions.piece import Point

LEAST_GAP = 2e-7
"""A proved covering is itself 4e-8 above its centres' radius."""
QUICK_GAP = 1e-6
"""The default effort stops here."""
ROUNDING_ALLOWANCE = 0.97
"""The search aims at this share of a gap, so that rounding the proof does not miss it."""
NEAR_GOAL = 1.001
"""A gap within this factor of the goal is not worth more work."""
FEW_BALLS = 15
"""Up to so many free balls, trees are the strongest kind."""


@dataclass(frozen=True)
class BoundEffort:
    """By default a fixed amount of work. With `gap`, whatever it takes within the budget."""

    budget: Budget
    workers: Workers
    share: float = 1.0
    """Of the default work; less after a search of fewer starts than usual."""
    gap: float | None = None
    growth: float = 1.0
    """The balls' radius is this power of the one that the gap is about."""
    is_spare_time: bool = False
    """Whether this is the rest of a time limit, for the kinds that can settle the radius."""

    @property
    def is_thorough(self) -> bool:
        return self.gap is not None

    @property
    def goal(self) -> float:
        gap = QUICK_GAP if self.gap is None else self.gap
        if self.growth != 1:
            gap = 1 - (1 - gap) ** self.growth
        return max(ROUNDING_ALLOWANCE * gap, LEAST_GAP)


@dataclass(frozen=True)
class Optimum:
    """A covering and a bound that meet beyond the digits of floats. Neither is checked yet."""

    centers: tuple[Point, ...]
    radius: Fraction
    bound: dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """That so many balls of about this radius, the kept ones among them, cannot cover."""

    form: str
    """The member of the file that will mark the proof, such as "tree" or "inner"."""
    balls: int
    radius: float
    write: Callable[[], dict[str, Any] | None]
    """Gives the bound as the checker reads it, or None if it does not survive rounding."""
    sharpen: Callable[[Budget], Optimum | None] | None = None
    """If it rests on the best covering itself, this finds both to many digits."""
    is_tight: bool = False
    """Whether it is a packing that refutes every radius below the covering's."""


class Drafts(list[Draft]):
    """Those of all kinds for one question."""

    def for_balls(self, balls: int) -> list[Draft]:
        """The strongest first."""
        return sorted((d for d in self if d.balls == balls), key=lambda d: -d.radius)

    def for_fewer(self, balls: int, radius: float) -> list[Draft]:
        """Those that refute `radius` for fewer than so many balls, the strongest first."""
        fewer = (d for d in self if d.balls < balls and d.radius >= radius)
        return sorted(fewer, key=lambda d: -d.balls)

    def without_overlap(self) -> "Drafts":
        """Weights and trees go on from these. From a bound by overlap they often end lower."""
        return Drafts(draft for draft in self if draft.form != "inner")

    def largest_radius(self, balls: int) -> float:
        return max((draft.radius for draft in self.for_balls(balls)), default=0.0)

    def most_balls(self, balls: int, radius: float) -> int:
        return max((draft.balls for draft in self.for_fewer(balls, radius)), default=-1)


class Kind:
    """A way to find drafts, which it adds to `drafts`. `balls` is the count of the first covering.

    Both searches may return centres that beat the covering, if they meet some.
    """

    takes: tuple[str, ...] = ("radius", "keep", "centers_inside", "sites")
    """The `options` of a problem under which its bounds hold."""
    can_settle = False
    """Whether a finite amount of work closes its gap. It then gets what is left of a time limit."""

    def __init__(self, question: Question, balls: int, drafts: Drafts) -> None:
        self.question, self.balls, self.drafts = question, balls, drafts

    @classmethod
    def accepts(cls, problem: CoveringProblem) -> bool:
        return set(problem.options) <= set(cls.takes)

    def goes_first(self, balls: int) -> bool:
        """Whether it may well raise the radius so far that the other kinds need not run."""
        return False

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        """Look for a radius near `ceiling` that is too small for so many balls."""
        return None

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        """Look for the most balls of `radius`, short of `balls`, that cannot cover."""
        return None

    def may_gain(self, balls: int, ceiling: float, effort: BoundEffort, floor: float = 0) -> bool:
        """Whether there is time, and the gap is above both the goal and this kind's `floor`."""
        gap = 1 - self.drafts.largest_radius(balls) / ceiling
        return gap > max(effort.goal * NEAR_GOAL, floor) and not effort.budget.spent
