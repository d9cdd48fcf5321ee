"""Word the region of a claim, from the pieces as the checker reads them."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from covering.algebra.polynomial import Polynomial
from covering.explanation.notation import COMMA, SIGNS, Notation
from covering.explanation.page import Math, Page, Words, counted, listed, words
from covering.explanation.symbols import point
from covering.proof import checker

MOST_LISTED = 12
"""Variables, conditions, pieces, vertices or centres, unless all is to be written out."""


def is_listed(count: int, notation: Notation) -> bool:
    """Whether so many things are written out. If not, the notation is told."""
    notation.is_abridged |= count > MOST_LISTED and not notation.full
    return count <= MOST_LISTED or notation.full


def points_of(pieces: Sequence[checker.Piece], notation: Notation) -> Words:
    """What follows "for all" or "cover all"."""
    symbols = notation.symbols[: notation.variables]
    if not is_listed(len(symbols), notation):
        symbols = [*symbols[:2], Math("...", r"\dots"), symbols[-1]]
    variables = COMMA.join(symbols)
    if len(pieces) != 1:
        return words("{} in the union of {}", variables, counted(len(pieces), "set"))
    conditions = _conditions(pieces[0], notation)
    if not conditions:
        return words("real {}", variables)
    first, *others = conditions
    bounds_all = re.escape(variables.text) + r" >=? [-/0-9]+"  # As in "for all a, b > 0".
    if isinstance(first, Math) and re.fullmatch(bounds_all, first.text):
        return words("{} with {}", first, _all_of(others)) if others else [first]
    return words("{} with {}", variables, _all_of(conditions))


def tell_pieces(pieces: Sequence[checker.Piece], notation: Notation, page: Page) -> None:
    if len(pieces) > 1 and is_listed(len(pieces), notation):
        for number, piece in enumerate(pieces, 1):
            conditions = _all_of(_conditions(piece, notation) or ["no condition"])
            page.begin("Set {} has the points with {}.", str(number), conditions)


def _all_of(conditions: Sequence[str | Math | Words]) -> Words:
    """Commas would be ambiguous between conditions such as a, b <= 1."""
    has_commas = any(isinstance(own, Math) and ", " in own.text for own in conditions)
    return (
        words(" and ".join(["{}"] * len(conditions)), *conditions)
        if has_commas
        else listed(conditions)
    )


def _conditions(piece: checker.Piece, notation: Notation) -> list[Math | Words]:
    """Variables with the same bound share it, as in a, b, c > 0."""
    signs = [(g, ">" if k in piece.strict else ">=") for k, g in enumerate(piece.g)]
    signs += [(h, "=") for h in piece.h]
    bounded: dict[tuple[str, Math], list[Math]] = {}
    others: list[Math | Words] = []
    for poly, sign in signs:
        polynomial = Polynomial.of(notation.dimension, poly)
        if polynomial.degree == len(polynomial.axes) == 1 and sign != "=":
            (axis,) = polynomial.axes
            slope = polynomial.coefficients[axis,]
            bound = Polynomial.constant(notation.dimension, -polynomial.constant_term / slope)
            side = sign if slope > 0 else sign.replace(">", "<"), notation.polynomial(bound)
            bounded.setdefault(side, []).append(notation.symbols[axis])
        else:
            others.append(notation.comparison(polynomial, sign))
    conditions = [*_bounds(bounded), *others]
    if not is_listed(len(signs) // 2, notation):
        conditions = [words("the {} in the file", counted(len(signs), "condition"))]
    if piece.rings:
        conditions.append(_outline(piece.rings, notation))
    return conditions


def _bounds(bounded: dict[tuple[str, Math], list[Math]]) -> Iterator[Math]:
    """A lower and an upper bound on the same variables make one chain."""
    groups: dict[Math, list[tuple[str, Math]]] = {}
    for side, symbols in bounded.items():
        groups.setdefault(COMMA.join(symbols), []).append(side)
    for variables, sides in groups.items():
        match sorted(sides, key=lambda side: side[0]):
            case [("<" | "<=" as below, high), (">" | ">=" as above, low)]:
                yield low + SIGNS[above.replace(">", "<")] + variables + SIGNS[below] + high
            case _:
                yield from (variables + SIGNS[sign] + bound for sign, bound in sides)


def _outline(rings: Sequence[Sequence[Sequence[int]]], notation: Notation) -> Words:
    count = sum(map(len, rings))
    if not count or not is_listed(count, notation):
        return words("a place in the file's outline of {}", counted(count, "vertex", "vertices"))
    paths = [
        COMMA.join(point((Fraction(x, w), Fraction(y, w))) for x, y, w in ring)
        for ring in rings
        if ring
    ]
    if len(paths) == 1:
        return words("a place in the polygon {}", paths[0])
    return words("a winding number other than 0 for the rings {}", listed(paths, ", and "))
