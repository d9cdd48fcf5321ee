"""Typeset a formula that was given as text. Nothing is computed, so nothing changes its place."""

from collections.abc import Sequence
from typing import NamedTuple

from covering.algebra.definitions import Lifter
from covering.algebra.parser import Parser
from covering.algebra.tokens import Token
from covering.algebra.typesetting.latex import (
    RELATIONS,
    Parts,
    bracketed,
    breakable,
    name_latex,
    number_latex,
)
from covering.display import Math

_ROOTS = {"sqrt": r"\sqrt", "cbrt": r"\sqrt[3]"}


class _Factor(NamedTuple):
    latex: str
    inside: str | None = None
    """What its brackets hold, if it is in brackets."""
    takes_exponent: bool = True
    """False if an exponent would seem to belong to a part of it, as after 2 × 10³."""

    @property
    def bare(self) -> str:
        """For a place that groups by itself, such as a denominator."""
        return self.latex if self.inside is None else self.inside


class Typesetter:
    """Follows the rules of `Parser`, which also tells it what each | means."""

    def __init__(self, formula: str, variables: Sequence[str]) -> None:
        self.reader = Parser(formula, variables, Lifter(len(variables), spare=0))

    def whole(self) -> Parts:
        """Words and their brackets stay in their order, so their precedence does not matter."""
        reader = self.reader
        parts: list[str | Math] = []
        while True:
            while reader.next.text == "not" or self.opens_condition():
                parts.append("not " if reader.tokens.pop().text == "not" else "(")
            parts += breakable(self.chain())
            while reader.take(")"):
                parts.append(")")
            if reader.next.kind == "end":
                return tuple(parts)
            parts.append(self.connective())

    def opens_condition(self) -> bool:
        """Whether the next token is a bracket with a comparison in it."""
        depth = 0
        for token in reversed(self.reader.tokens):
            depth += {"(": 1, ")": -1}.get(token.text, 0)
            if depth <= 0 or token.text in RELATIONS:
                break
        return depth > 0

    def connective(self) -> str:
        reader = self.reader
        if not (token := reader.take("and", "or")):
            raise reader.error(reader.next, f"unexpected '{reader.next.text}'")
        if token.text == "or" and reader.next.position == token.position + 1:  # Written as ||.
            reader.take("or")
        return ", " if reader.is_typed(token, ",") else f" {token.text} "

    def chain(self) -> str:
        latex = self.sum()
        while token := self.reader.take(*RELATIONS):
            latex += f" {RELATIONS[token.text]} {self.sum()}"
        return latex

    def sum(self) -> str:
        latex = self.product()
        while token := self.reader.take("+", "-"):
            latex += f" {token.text} {_after_operator(self.product())}"
        return latex

    def product(self) -> str:
        """A first sign stands before all of it, and not in a numerator."""
        reader = self.reader
        if sign := reader.take("+", "-"):
            return sign.text + _after_operator(reader.nested(self.product))
        value = self.signed()
        while True:
            if reader.take("/"):
                value = _Factor(rf"\frac{{{value.bare}}}{{{self.signed().bare}}}")
            elif reader.take("*") or reader.starts_factor():
                factor = _after_operator(self.signed().latex)
                value = _Factor(value.latex + _times(value.latex, factor) + factor)
            else:
                return value.latex

    def signed(self) -> _Factor:
        reader = self.reader
        if sign := reader.take("+", "-"):
            return _Factor(sign.text + _after_operator(reader.nested(self.signed).latex))
        base = self.atom()
        if not reader.take("^"):
            return base
        below = base.latex if base.takes_exponent else bracketed(base.latex)
        return _Factor(f"{below}^{{{reader.nested(self.signed).bare}}}")

    def atom(self) -> _Factor:
        reader = self.reader
        token = reader.tokens.pop()
        if token.kind == "number":
            return _Factor(number_latex(token.text), takes_exponent="e" not in token.text.lower())
        if token.kind == "name":
            return _Factor(name_latex(token.text))
        if token.kind == "function":
            return self.call(token)
        if token.text == "(":
            inside = reader.nested(self.sum)
            self.close(token, ")")
            is_square = reader.is_typed(token, "[")
            return _Factor(rf"\left[{inside}\right]" if is_square else bracketed(inside), inside)
        if not reader.is_typed(token, "|"):
            raise reader.error(token, "expected a number, a variable or a bracket")
        reader.open_bars += 1
        inside = reader.nested(self.sum)
        reader.open_bars -= 1
        self.close(token, "or")
        return _between_bars(inside)

    def call(self, function: Token) -> _Factor:
        reader = self.reader
        if opening := reader.take("("):
            inside = reader.nested(self.sum)
            while reader.take("and"):
                inside += f", {reader.nested(self.sum)}"
            self.close(opening, ")")
        else:
            inside = reader.nested(self.atom).latex
        if function.text == "abs":
            return _between_bars(inside)
        if function.text in _ROOTS:
            return _Factor(f"{_ROOTS[function.text]}{{{inside}}}", takes_exponent=False)
        return _Factor(f"\\{function.text}{bracketed(inside)}")

    def close(self, opening: Token, operator: str) -> None:
        if not self.reader.take(operator):
            raise self.reader.error(opening, "this is never closed")


def _between_bars(latex: str) -> _Factor:
    return _Factor(rf"\left\lvert {latex}\right\rvert")


def _after_operator(latex: str) -> str:
    return bracketed(latex) if latex[0] in "+-" else latex


def _times(left: str, right: str) -> str:
    """A dot before a number, and a space where a word would run into its neighbour."""
    if right[0] in "0123456789.":
        return r" \cdot "
    return r" \, " if r"\mathit" in left + right else " "
