"""The regions that have names, and names that must fit their regions."""

import re

from covering.algebra.formulas import names_in, read_condition
from covering.errors import InputError
from covering.regions.piece import Piece
from covering.regions.sets import PointSet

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
    description = " or ".join(clauses) or "nothing"
    is_file_name = name is not None and description == "outline" and name.isalpha()
    return f"outline called {name}" if is_file_name else description


def sign_texts(piece: Piece, variables: tuple[str, ...]) -> list[str]:
    return [f"{sign.polynomial.text(variables)} {sign.relation} 0" for sign in piece.signs]


def _fits(name: str, points: PointSet) -> bool:
    def spelt_out(word: re.Match[str]) -> str:
        if formula := NAMED_REGIONS.get(word[0].lower()):
            return f"({formula})"
        return "and not" if word[0] == "without" else word[0]

    def shapes(pieces: tuple[Piece, ...]) -> set[object]:
        return {(frozenset(piece.signs), bool(piece.rings)) for piece in pieces}

    formula = re.sub(r"\w+", spelt_out, "".join(filter(str.isprintable, name)))
    try:
        mentioned = names_in(formula, known=points.variables)
        variables = tuple(dict.fromkeys(points.variables + mentioned))
        meant = PointSet.where(read_condition(formula, variables), variables)
    except InputError:
        return True  # A label, which says nothing that could be false.
    return shapes(meant.pieces) == shapes(points.pieces)
