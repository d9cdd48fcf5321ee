"""The question that `cover` answers, apart from the effort spent on it."""

from dataclasses import dataclass, field, fields
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.regions.permitted import Permitted
from covering.regions.piece import Point
from covering.regions.region import Region, marks_of
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn


@dataclass(frozen=True)
class CoveringProblem:
    """Cover `region` with `balls` copies of `shape` of least size, or the fewest of `radius`.

    A field has the name of its option. Points and lengths are exact, and in the region's plane:
    on the ground, in kilometres on its map.
    """

    region: Region
    shape: Shape
    balls: int | None = None
    radius: Fraction | None = None
    keep: tuple[Point, ...] = ()
    """Centres that already stand. They count among the balls, and come first."""
    centers_inside: bool = False
    """Whether the new centres must stand in the region."""
    turn: bool = False
    """Whether each new copy may turn about its centre, in the plane."""
    angles: tuple[Turn, ...] = ()
    """With `turn`, how each kept copy is turned."""
    radii: tuple[Fraction, ...] = ()
    """Fixed radii: none, or one for each kept centre."""
    sizes: tuple[Fraction, ...] = ()
    """Factors of the radius: none, or one for each copy that has no fixed radius."""
    sites: Permitted | None = None
    """Where the new centres must stand."""
    share: Fraction | None = None
    """With a radius, the fewest balls are to cover this much of the region, and not all of it."""
    unit: str | None = field(default=None, compare=False)
    """The one that the radius was typed in, such as "mi". It changes only how lengths are shown."""

    @property
    def options(self) -> list[str]:
        """The fields in which it differs from the plain problem: so many balls, placed freely.

        Methods and kinds of bound list the options that they take, so they refuse a new one until
        they have learnt it.
        """
        plain = type(self)(self.region, Shape.ball(self.region.dimension), self.balls)
        names = (own.name for own in fields(self) if own.compare)
        return [name for name in names if getattr(self, name) != getattr(plain, name)]

    @property
    def is_partial(self) -> bool:
        """Whether it has a budget or a share, and so need not cover all of the region."""
        return self.radius is not None and (self.balls is not None or self.share is not None)

    @property
    def has_marks(self) -> bool:
        return marks_of(self.region) is not None

    @property
    def has_listed_sites(self) -> bool:
        return self.sites is not None and self.sites.listed is not None

    @property
    def is_of_equal_balls(self) -> bool:
        return self.shape.is_ball and not (self.radii or self.sizes)

    def squared_radii(self, radius_squared: Fraction, count: int) -> list[Fraction]:
        """Of each of so many copies."""
        scaled = [size**2 * radius_squared for size in self.sizes]
        fixed = [radius**2 for radius in self.radii]
        return fixed + (scaled or [radius_squared] * (count - len(fixed)))

    @property
    def kept_centers(self) -> Floats:
        """`keep` in floating point, one centre a row."""
        return np.array(self.keep, dtype=float).reshape(-1, self.region.dimension)
