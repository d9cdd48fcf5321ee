"""A region's conditions as they were typed, ready to be shown."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from covering.algebra.conditions import ALWAYS, Sign
from covering.algebra.formulas import assumptions_in
from covering.algebra.tokens import Token, tokenize
from covering.algebra.typesetting.formulas import joined, typeset, typeset_space
from covering.algebra.typesetting.latex import Parts
from covering.errors import InputError
from covering.regions.marks import counted
from covering.regions.piece import Piece
from covering.regions.sets import PointSet

MOST_PARTS = 200
"""Formulas and words in a region that was combined from many: about fifteen lines."""
MOST_TERMS = 100
"""In all the polynomials of a region that can only be shown by its pieces."""

_CONNECTIVES = {" and ", " or ", " without ", ", ", "not ", "not ("}


@dataclass(frozen=True)
class Typed:
    parts: Parts
    repeats_name: bool = False
    """Whether the region's name only says the same in plain text."""

    @staticmethod
    def formula(formula: Any, variables: Sequence[str]) -> Typed:
        """With the signs that its sympy symbols were declared with, as they are conditions too."""
        members = [typeset(formula, variables)]
        if (assumed := assumptions_in(formula, variables)) != ALWAYS:
            members.append(_pieces_parts(PointSet.where(assumed, variables)))
        return Typed(connected("and", members), repeats_name=True)

    @staticmethod
    def pieces(points: PointSet) -> Typed:
        """For a set that was not typed, or whose text is not known to be true of it."""
        return Typed(_pieces_parts(points))

    @staticmethod
    def combined(word: str, sides: Sequence[Typed]) -> Typed:
        parts = connected(word, [side.parts for side in sides])
        if len(parts) > MOST_PARTS:
            parts = ("more conditions than can be shown",)
        return Typed(parts, any(side.repeats_name for side in sides))


def connected(word: str, members: Sequence[Parts]) -> Parts:
    """Joined by and, or or without. A member is put in brackets if it has other words itself."""
    if len(members) == 1:
        return members[0]
    harmless = set() if word == "without" else {f" {word} "}

    def grouped(member: Parts) -> Parts:
        has_other_words = _CONNECTIVES.intersection(member) - harmless
        is_untypeset = isinstance(member[0], str) and re.search("[<>=≤≥]", member[0])
        return ("(", *member, ")") if has_other_words or is_untypeset else member

    return joined(f" {word} ", list(map(grouped, members)))


def _pieces_parts(points: PointSet) -> Parts:
    terms = sum(len(s.polynomial.coefficients) for piece in points.pieces for s in piece.signs)
    if terms > MOST_TERMS:
        return (f"polynomials with {terms:,} terms",)
    members = [_piece_parts(piece, points.variables) for piece in points.pieces]
    members += [(words,) for words in counted(points.marks)] if points.marks else []
    return connected("or", members) if members else ("the empty set",)


def _piece_parts(piece: Piece, variables: tuple[str, ...]) -> Parts:
    members: list[Parts] = [("the outline",)] if piece.rings else []
    for sign in piece.signs:
        is_strict = sign.relation == ">=" and sign.polynomial in piece.strict
        members.append(_sign_parts(Sign(sign.polynomial, ">") if is_strict else sign, variables))
    return connected("and", members) if members else ("all of ", typeset_space(len(variables)))


def _sign_parts(sign: Sign, variables: tuple[str, ...]) -> Parts:
    """A file's names may be any text. One such as `1+x` must not be read as a formula."""
    used = [variables[axis] for axis in sign.polynomial.axes]
    if all(map(_is_one_name, used)):
        return typeset(f"{sign.polynomial.text(variables)} {sign.relation} 0", used)
    quoted = [name if _is_one_name(name) else f"‘{name}’" for name in variables]
    return (f"{sign.polynomial.text(quoted)} {sign.relation} 0",)


def _is_one_name(name: str) -> bool:
    try:
        return tokenize(name, [name])[0] == Token("name", name, 0)
    except InputError:
        return False
