"""How the results of `prove`, `minimize`, `distance` and `enclose` show their question."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from covering.algebra.typesetting.formulas import typeset_names, typeset_point, typeset_space
from covering.algebra.typesetting.latex import Parts
from covering.display import Block, Displayed, Line, Row, Table
from covering.regions.region import Region, pieces_of, points_of, typeset_region
from covering.regions.typed import Typed


class Answer(Displayed):
    """Shown as a headline, the question as it was typed, and what was found."""

    seconds: float
    _question: Sequence[Row] = ()
    """No field of the dataclasses, which `asdict` turns into the commands' JSON."""

    def _to(self, question: Sequence[Row]) -> Self:
        object.__setattr__(self, "_question", question)
        return self

    def _headline(self) -> Line:
        raise NotImplementedError

    def _findings(self) -> Iterator[Row]:
        raise NotImplementedError

    def _blocks(self) -> Iterator[Block]:
        yield self._headline()
        yield Table([*self._question, *self._findings(), ("time", f"{self.seconds:.2f} s")])


def domain_row(region: Region, on: Any) -> Row:
    """Where a claim or a minimum holds. Without `on`, only its symbols' signs narrow that."""
    if on is not None:
        return "on", typeset_region(region)
    if any(piece.signs for piece in pieces_of(region)):
        return "on", Typed.pieces(points_of(region)).parts
    return "on", ("all ", *typeset_names(region.variables), " in ", typeset_space(1))


def located(names: Sequence[str], point: Any) -> Parts:
    """Such as (x, y) = (1, 2)."""
    listed = typeset_names(names)
    return (*(listed if len(names) == 1 else ("(", *listed, ")")), " = ", typeset_point(point))


def upper_bound(value: str, is_confirmed: bool) -> str:
    return value if is_confirmed else f"{value}, unconfirmed"
