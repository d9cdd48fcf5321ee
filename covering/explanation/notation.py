"""Polynomials as formulas in the user's variables, with each definition written as its function."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, count

from covering.algebra.definitions import Definition
from covering.algebra.monomials import Monomial, powers_of
from covering.algebra.polynomial import Polynomial
from covering.explanation.page import Math
from covering.explanation.symbols import fraction, symbols_of

TIMES, COMMA = Math("*", r"\,"), Math(", ", r",\allowbreak ")
SIGNS = {
    ">=": Math(" >= ", r" \ge "),
    "<=": Math(" <= ", r" \le "),
    **{sign: Math(f" {sign} ", f" {sign} ") for sign in "<=>"},
}
_MIRRORED = {">=": "<=", ">": "<", "=": "="}
_MOST_TERMS = 40
"""Of a polynomial in a sentence, unless all is to be written out."""
_MOST_OVER_ONE_BAR = 6
"""Terms that share a short denominator, as in (a + b)/2."""
_LONGEST_ARGUMENT = 60
"""Characters. A function of a longer one gets a letter, as nesting could double them."""


class Notation:
    def __init__(
        self, names: Sequence[str], definitions: Sequence[Definition] = (), *, full: bool = False
    ) -> None:
        self.variables, self.dimension = len(names), len(names) + len(definitions)
        self.full, self._definitions = full, definitions
        self.is_abridged = False
        """Whether something has been left out that `full` would show."""
        self.abbreviations: list[Math] = []
        self.symbols = symbols_of(names)
        self._taken = {symbol.latex for symbol in self.symbols} | set(names)
        self._divisors: dict[int, Polynomial] = {}
        for definition in definitions:
            self.symbols.append(self._function(definition))

    def letter(self, *choices: str) -> Math:
        """One that is not in use yet, which it then is."""
        numbered = (f"{choices[0]}_{k}" for k in count(1))
        symbols = (symbols_of([name])[0] for name in chain(choices, numbered))
        symbol = next(s for s in symbols if not self._taken & {s.text, s.latex})
        self._taken |= {symbol.text, symbol.latex}
        return symbol

    def polynomial(self, polynomial: Polynomial, *, whole: bool = False) -> Math:
        """The highest terms first, or else the positive ones. `whole` forbids leaving any out."""
        polynomial = self.cancelled(polynomial)
        terms = sorted(polynomial.coefficients.items(), key=lambda term: (-len(term[0]), term[0]))
        if terms and terms[0][1] < 0:
            terms.sort(key=lambda term: term[1] < 0)
        below = {value.denominator for _, value in terms}
        if 1 < len(terms) <= _MOST_OVER_ONE_BAR and len(below) == 1 and 1 < max(below) < 1000:
            above, bar = self.polynomial(polynomial * max(below)), max(below)
            if len(above.text) <= _LONGEST_ARGUMENT:
                return Math(f"({above.text})/{bar}", rf"\frac{{{above.latex}}}{{{bar}}}")
        if len(terms) <= _MOST_TERMS or whole or self.full:
            return summed(self.term(value, monomial) for monomial, value in terms)
        self.is_abridged = True
        shown = summed(self.term(value, monomial) for monomial, value in terms[: _MOST_TERMS // 4])
        more = f"{len(terms) - _MOST_TERMS // 4} more terms"
        return shown + " + " + Math(f"[{more}]", rf"[\text{{{more}}}]")

    def factor(self, polynomial: Polynomial, power: int = 1) -> Math:
        """In brackets, unless it is one symbol."""
        base = self.polynomial(polynomial, whole=True)
        is_bare = any(base == self.symbols[k] for k in polynomial.axes - self._divisors.keys())
        return raised(base if is_bare or base.text.isdecimal() else "(" + base + ")", power)

    def power(self, polynomial: Polynomial, exponent: int) -> Math:
        """As `factor`, but the power undoes a root of its order."""
        for root in self._definitions:
            is_undone = root.kind == "root" and root.order == exponent
            if is_undone and polynomial.coefficients == {(root.axis,): 1}:
                (inside,) = root.arguments
                is_term = len(inside.coefficients) == 1 and min(inside.coefficients.values()) > 0
                return self.polynomial(inside) if is_term else self.factor(inside)
        return self.factor(polynomial, exponent)

    def term(self, value: Fraction, monomial: Monomial = (), factors: Sequence[Math] = ()) -> Math:
        """value × the monomial × the factors, with the reciprocals as one denominator."""
        powers = powers_of(self._lowest_terms(monomial)).items()
        above = [raised(self.symbols[k], p) for k, p in powers if k not in self._divisors]
        below = [(self._divisors[k], p) for k, p in powers if k in self._divisors]
        size = [fraction(abs(value))] if abs(value) != 1 or not (above or factors) else []
        sign = "-" if value < 0 else ""
        if not below:
            return sign + _multiplied([*size, *above, *factors])
        divisor = TIMES.join(self.factor(*pair) for pair in below)
        text = TIMES.join([*size, *above, *factors]).text
        text += f"/({divisor.text})" if len(below) > 1 else f"/{divisor.text}"
        if len(below) == 1 and below[0][1] == 1:
            divisor = self.polynomial(below[0][0], whole=True)
        is_built_up = len(divisor.text) <= _LONGEST_ARGUMENT
        top = TIMES.join(above).latex or "1"
        quotient = (
            rf"\frac{{{top}}}{{{divisor.latex}}}" if is_built_up else f"{top}/({divisor.latex})"
        )
        scale = [fraction(abs(value)).latex] if abs(value) != 1 else []
        return sign + Math(text, TIMES.latex.join([*scale, *(f.latex for f in factors), quotient]))

    def sides(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Two whose difference it is, as people would write them in a comparison."""
        polynomial = self.cancelled(polynomial)
        positive = {m: value for m, value in polynomial.coefficients.items() if value > 0}
        left = Polynomial.of(polynomial.dimension, positive)
        if left == polynomial and left.degree:
            left -= left.constant_term
        return left, left - polynomial

    def comparison(self, polynomial: Polynomial, sign: str) -> Math:
        """That the polynomial is >=, > or = 0."""
        left, right = self.sides(polynomial)
        if not left.degree and right.degree:
            left, right, sign = right, left, _MIRRORED[sign]
        return self.polynomial(left) + SIGNS[sign] + self.polynomial(right)

    def cancelled(self, polynomial: Polynomial) -> Polynomial:
        """Without any x/x, which multiplying out leaves behind."""
        if not self._divisors:
            return polynomial
        n, terms = polynomial.dimension, polynomial.coefficients.items()
        return Polynomial.sum(n, (Polynomial.of(n, {self._lowest_terms(m): c}) for m, c in terms))

    def _lowest_terms(self, monomial: Monomial) -> Monomial:
        powers = Counter(monomial)
        for axis in powers.keys() & self._divisors.keys():
            match list(self._divisors[axis].coefficients.items()):
                case [((below,), 1)]:
                    common = min(powers[axis], powers[below])
                    powers.subtract({axis: common, below: common})
        return tuple(sorted(powers.elements()))

    def _function(self, definition: Definition) -> Math:
        inside = COMMA.join(self.polynomial(p, whole=True) for p in definition.arguments)
        is_long = len(inside.text) > _LONGEST_ARGUMENT
        kind, order = definition.kind, definition.order
        if kind == "reciprocal":
            formula = "1/(" + inside + ")"
            if not is_long:
                self._divisors[definition.axis] = definition.arguments[0]
                return formula
        elif kind == "root":
            text = f"sqrt({inside.text})" if order == 2 else f"root({inside.text}, {order})"
            radical = rf"\sqrt{f'[{order}]' * (order > 2)}{{{inside.latex}}}"
            formula = Math(text, f"({inside.latex})^{{1/{order}}}" if is_long else radical)
        elif kind == "abs":
            formula = Math(f"abs({inside.text})", rf"\lvert {inside.latex}\rvert ")
        else:
            formula = Math(kind, rf"\{kind}") + "(" + inside + ")"
        if not is_long:
            return formula
        letter = self.letter("t")
        self.abbreviations.append(letter + SIGNS["="] + formula)
        return letter


def _multiplied(factors: Sequence[Math]) -> Math:
    """TeX does not break a line between factors unless it is told that it may."""
    is_long = sum(len(factor.text) for factor in factors) > _LONGEST_ARGUMENT
    return (TIMES + Math("", r"\allowbreak ") if is_long else TIMES).join(factors)


def raised(base: Math, power: int) -> Math:
    return base if power == 1 else base + Math(f"^{power}", f"^{{{power}}}")


def summed(terms: Iterable[Math]) -> Math:
    """Each term carries its sign."""
    first, *others = list(terms) or [fraction(0)]
    signed = (
        " - " + Math(term.text[1:], term.latex[1:]) if term.text[0] == "-" else " + " + term
        for term in others
    )
    return Math("", "").join([first, *signed])
