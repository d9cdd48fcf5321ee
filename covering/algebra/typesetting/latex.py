"""Names, numbers and line breaks, in the LaTeX that both MathJax and KaTeX know."""

import re

from covering.display import Math
from covering.errors import InputError

Parts = tuple[str | Math, ...]
"""Formulas, with words such as `and` between them. A line can break between any two."""

RELATIONS = {"<=": r"\le", "<": "<", ">=": r"\ge", ">": ">", "==": "=", "!=": r"\ne"}

_CHARACTERS_UNBROKEN = 120
"""Of LaTeX. MathJax never breaks a formula, and so many fill about half a line."""
_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Sigma|Phi|Psi|Omega"
)
_NAME = re.compile(
    r"(?P<stem>[^\W\d_]+)"
    r"(?:(?P<digits>\d\w*)|_(?P<word>\w+)|_\{(?P<braced>[\w, ]+)\})?"
    r"(?:\[(?P<indices>[\d, ]+)\])?"
)
_GROUPS_AND_SIGNS = re.compile(
    r"(?P<opens>\\left\b|\\begin\b|\{)|(?P<closes>\\right\b|\\end\b|\})|\\.|(?P<sign> [-+] )"
)


def name_latex(name: str) -> str:
    """Such as x₁ for x1, x_1 or x[1]. A name with other signs in it can only be shown as text."""
    is_greek_command = name.startswith("\\") and _GREEK.fullmatch(name[1:].partition("_")[0])
    match = _NAME.fullmatch(name[1:] if is_greek_command else name)
    if match is None:
        raise InputError(f"the name {name} cannot be typeset")
    stem = match["stem"]
    if _GREEK.fullmatch(stem):
        stem = f"\\{stem}"
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    index = ",".join(filter(None, match.group("digits", "word", "braced", "indices")))
    return f"{stem}_{{{index.replace('_', ',')}}}" if index else stem


def number_latex(decimal: str) -> str:
    """The same digits, with 2e-3 as 2 × 10⁻³."""
    digits, _, exponent = decimal.lower().partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return digits[:-1] + power if digits in ("1", "-1") else rf"{digits} \times {power}"


def bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"


def breakable(latex: str) -> Parts:
    """A formula, cut before some of its outermost + and − if it is long."""
    parts: list[str | Math] = []
    depth = start = 0
    for match in _GROUPS_AND_SIGNS.finditer(latex):
        depth += {"opens": 1, "closes": -1}.get(match.lastgroup or "", 0)
        if match["sign"] and not depth and match.start() - start > _CHARACTERS_UNBROKEN:
            parts += [_part(latex, start, match.start()), " "]
            start = match.start()
    return (*parts, _part(latex, start, len(latex)))


def _part(latex: str, start: int, end: int) -> Math:
    """An empty group keeps a leading sign spaced as an operator. Fractions get their full size."""
    part = ("{}" if start else "") + latex[start:end]
    return Math(rf"\displaystyle {part}" if r"\frac" in part else part)
