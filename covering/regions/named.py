"""The regions that have names, and names that must fit their regions."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import cycle

from covering.algebra.formulas import names_in, read_condition
from covering.algebra.typesetting.formulas import MOST_CHARACTERS_TYPESET
from covering.errors import InputError
from covering.regions.marks import counted
from covering.regions.piece import Piece
from covering.regions.sets import PointSet
from covering.regions.typed import Typed

# The triangle's slope is √3 rounded up, so that the rational triangle contains the true one.
_ROOT_3 = "1.7320508075688773"

NAMED_REGIONS = {
    "disk": "x^2 + y^2 <= 1",
    "heart": "(x^2 + y^2 - 1)^3 <= x^2 y^3",
    "square": "0 <= x <= 1 and 0 <= y <= 1",
    "triangle": f"0 <= y <= {_ROOT_3} x and y <= {_ROOT_3} (1 - x)",
    "ball": "x^2 + y^2 + z^2 <= 1",
    "cube": "0 <= x <= 1 and 0 <= y <= 1 and 0 <= z <= 1",
}


def honest_name(name: str | None, points: PointSet) -> str:
    """A stored name, unless it reads as a formula or a named region and the set is another."""
    if name is not None and _fits(name, points):
        return name
    clauses = []
    for piece in points.pieces:
        parts = ["outline"] if piece.rings else []
        clauses.append(" and ".join(parts + sign_texts(piece, points.variables)) or "everything")
    description = (
        " or ".join(clauses + (counted(points.marks) if points.marks else [])) or "nothing"
    )
    is_file_name = name is not None and description == "outline" and name.isalpha()
    return f"outline called {name}" if is_file_name else description


def sign_texts(piece: Piece, variables: tuple[str, ...]) -> list[str]:
    return [f"{sign.polynomial.text(variables)} {sign.relation} 0" for sign in piece.signs]


def as_named(name: str, points: PointSet) -> PointSet:
    """With the strict signs of a name that fits. A covering's file has only the closed pieces."""
    meant = _meant(name, points)
    if meant is None or _shapes(meant) != _shapes(points) or any(p.strict for p in points.pieces):
        return points
    strict = defaultdict(list)  # Pieces may differ in nothing else.
    for piece in meant.pieces:
        strict[frozenset(piece.signs)].append(piece.strict)
    choices = {signs: cycle(listed) for signs, listed in strict.items()}
    pieces = (replace(p, strict=next(choices[frozenset(p.signs)])) for p in points.pieces)
    return replace(points, pieces=tuple(pieces))


def checked_conditions(name: str, points: PointSet) -> Typed:
    """A stored name's formula if it gives these very pieces, strict signs too. Else the pieces."""
    meant = _meant(name, points) if len(name) <= MOST_CHARACTERS_TYPESET else None
    if meant is None or points.marks:
        return Typed.pieces(points)
    is_exact = _strict_shapes(meant) == _strict_shapes(points)
    typed = Typed.formula(_spelt_out(name), points.variables) if is_exact else Typed.pieces(points)
    return replace(typed, repeats_name=name.lower() not in NAMED_REGIONS)


def _fits(name: str, points: PointSet) -> bool:
    meant = _meant(name, points)
    return meant is None or (_shapes(meant) == _shapes(points) and not points.marks)


def _shapes(points: PointSet) -> set[object]:
    return {(frozenset(piece.signs), bool(piece.rings)) for piece in points.pieces}


def _strict_shapes(points: PointSet) -> set[object]:
    return {(frozenset(p.signs), p.strict, bool(p.rings)) for p in points.pieces}


def _spelt_out(name: str) -> str:
    """With formulas for the named regions in it."""

    def meaning(word: re.Match[str]) -> str:
        if formula := NAMED_REGIONS.get(word[0].lower()):
            return formula if word[0] == name else f"({formula})"
        return "and not" if word[0] == "without" else word[0]

    return re.sub(r"\w+", meaning, "".join(filter(str.isprintable, name)))


def _meant(name: str, points: PointSet) -> PointSet | None:
    """The set that a name reads as. None for a label, which says nothing that could be false."""
    formula = _spelt_out(name)
    try:
        mentioned = names_in(formula, known=points.variables)
        variables = tuple(dict.fromkeys(points.variables + mentioned))
        return PointSet.where(read_condition(formula, variables), variables)
    except InputError:
        return None
