"""One way in for all that is typeset. sympy is imported only for what was given in it."""

import numbers
from collections.abc import Sequence
from typing import Any

from covering.algebra.typesetting.latex import Parts, bracketed, name_latex, number_latex
from covering.algebra.typesetting.text import Typesetter
from covering.display import Math
from covering.errors import InputError

MOST_CHARACTERS_TYPESET = 2000
"""Of a formula as text, which then fills about fifteen lines."""
MOST_COORDINATES = 8
"""Of a point, or of a list of variables: they fit on a line."""


def typeset(formula: Any, variables: Sequence[str] = ()) -> Parts:
    """Text, sympy or a number, as it was given. `variables` tell whether `ab` is a product.

    A long formula is only described, and one with a name that LaTeX cannot hold is left as text.
    """
    if isinstance(formula, numbers.Real) and not hasattr(formula, "free_symbols"):
        formula = str(formula)
    if not isinstance(formula, str):
        from covering.algebra.typesetting.symbolic import typeset_sympy

        return typeset_sympy(formula)
    if len(formula) > MOST_CHARACTERS_TYPESET:
        return (f"a formula of {len(formula):,} characters",)
    try:
        return Typesetter(formula, variables).whole()
    except InputError:
        return (formula,)


def typeset_name(name: str) -> str | Math:
    try:
        return Math(name_latex(name))
    except InputError:
        return name


def typeset_names(names: Sequence[str]) -> Parts:
    """With commas between them. Of many, the first ones and the last."""
    shown = [typeset_name(name) for name in names[:MOST_COORDINATES]]
    if len(names) > MOST_COORDINATES:
        shown[2:] = ["…", typeset_name(names[-1])]
    return joined(", ", [(name,) for name in shown])


def typeset_space(dimension: int) -> Math:
    return Math(rf"\mathbb{{R}}^{{{dimension}}}" if dimension != 1 else r"\mathbb{R}")


def typeset_point(coordinates: Any, digits: int = 12) -> Math:
    """Rounded, and with dots for all but the first coordinates."""
    shown = [_float_latex(value, digits) for value in coordinates[:MOST_COORDINATES]]
    if len(coordinates) > MOST_COORDINATES:
        shown.append(r"\ldots")
    return Math(shown[0] if len(shown) == 1 else bracketed(r",\; ".join(shown)))


def _float_latex(value: float, digits: int) -> str:
    text = number_latex(f"{value + 0.0:.{digits}g}")  # The sum is never −0.
    return text.replace("inf", r"\infty").replace("nan", r"\mathrm{NaN}")


def joined(word: str, members: Sequence[Parts]) -> Parts:
    return tuple(part for member in members for part in (word, *member))[1:]
