"""Quotients, roots, abs, min and max, as new variables that polynomials can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, Literal, cast

from covering.algebra import limits
from covering.algebra.heeding import TRIFLE, heedful, heeding_by_timer
from covering.algebra.monomials import require_few_terms
from covering.algebra.polynomial import Polynomial
from covering.budget import clock, heed_budget
from covering.errors import InputError

MAX_DEFINITIONS = 40
_MAX_CHOICES = 1000
"""Of min or max. Its branches compare each with every other."""
_LONGEST_NAME = 200
"""In a message. A name holds those of the definitions before it, so it can grow exponentially."""
_MAX_ROOT = 12
_ROOT_BITS = 200
"""Irrational roots are enclosed to this many binary places."""

Kind = Literal["reciprocal", "root", "abs", "min", "max"]


@dataclass(frozen=True)
class Definition:
    """The variable `axis` is this function of polynomials in the variables before it."""

    axis: int
    kind: Kind
    arguments: tuple[Polynomial, ...]
    order: int = 1
    """Of a root. An even root is >= 0, and an odd one has its argument's sign."""

    def branches(self) -> list[tuple[list[Polynomial], Polynomial]]:
        """Inequalities >= 0 and one equation = 0. At each point, those of some branch hold."""
        first = self.arguments[0]
        t = Polynomial.variables(first.dimension)[self.axis]
        if self.kind == "reciprocal":
            return [([], t * first - 1)]
        if self.kind == "root":
            return [([] if self.order % 2 else [t], t**self.order - first)]
        sign = -1 if self.kind == "min" else 1
        return [
            ([(own - other) * sign for j, other in enumerate(self.choices) if j != k], t - own)
            for k, own in enumerate(heedful(self.choices, len(self.choices)))
        ]

    def constraints(self) -> tuple[list[Polynomial], Polynomial]:
        """Inequalities >= 0 and one equation = 0 that together say all, as the checker has them."""
        if self.kind in ("reciprocal", "root"):
            return self.branches()[0]
        factors = [equation for _, equation in self.branches()]
        sides = [-factor if self.kind == "min" else factor for factor in factors]
        return sides, reduce(limits.product, factors)

    def to_data(self) -> dict[str, Any]:
        data = {"function": self.kind, "of": [argument.to_data() for argument in self.arguments]}
        return {**data, "order": self.order} if self.kind == "root" else data

    @property
    def choices(self) -> tuple[Polynomial, ...]:
        """The values among which abs, min or max chooses."""
        return (self.arguments[0], -self.arguments[0]) if self.kind == "abs" else self.arguments

    def text(self, names: Sequence[str]) -> str:
        inside = ", ".join(argument.text(names) for argument in self.arguments)
        if self.kind == "root":
            return f"sqrt({inside})" if self.order == 2 else f"root({inside}, {self.order})"
        return f"(1/({inside}))" if self.kind == "reciprocal" else f"{self.kind}({inside})"


def names_with(variables: Sequence[str], definitions: Sequence[Definition]) -> list[str]:
    """The variables, and then a formula for each definition."""
    names = list(variables)
    for definition in definitions:
        text = definition.text(names)
        names.append(text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "...")
    return names


class Lifter:
    """The operations of a formula. Each that leaves the polynomials takes a spare variable."""

    def __init__(self, variables: int, spare: int) -> None:
        self.variables, self.dimension = variables, variables + spare
        self.definitions: list[Definition] = []
        self._terms = 0

    def counted(self, step: Polynomial) -> Polynomial:
        """For each step of reading, so that a long formula keeps to the budget and to memory."""
        self._terms += max(1, len(step.coefficients))
        require_few_terms(self._terms)
        if self._terms > TRIFLE:
            heed_budget()
        return step

    def divide(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Each irreducible factor has one reciprocal, so common denominators stay small."""
        if not right:
            raise InputError("division by zero")
        if not right.degree:
            return limits.checked(left * (1 / right.constant_term))
        self._require_spare("only a number can be a divisor")
        scale, factors = factored(right)
        for factor in factors:
            left = limits.multiply(left, self._define("reciprocal", (factor,)))
        return limits.checked(left * (1 / scale))

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        count, order = exponent.constant_term.as_integer_ratio()
        if exponent.degree or order > _MAX_ROOT:
            raise InputError(
                f"an exponent must be a whole number, or a fraction with a denominator up to "
                f"{_MAX_ROOT}"
            )
        result = limits.power(base if order == 1 else self._root(base, order), abs(count))
        return result if count >= 0 else self.divide(Polynomial.constant(self.dimension, 1), result)

    def call(self, name: str, *arguments: Polynomial) -> Polynomial:
        """sqrt, cbrt, abs, min or max."""
        if name not in ("min", "max") and len(arguments) != 1:
            raise InputError(f"{name} takes one argument")
        if name in ("sqrt", "cbrt"):
            return self._root(arguments[0], 2 if name == "sqrt" else 3)
        kind = cast(Kind, name)
        if not any(argument.degree for argument in arguments):
            choices = Definition(0, kind, arguments).choices
            return (min if kind == "min" else max)(choices, key=lambda c: c.constant_term)
        self._require_spare(f"{name} is a function")
        if len(arguments) > _MAX_CHOICES:
            raise InputError(f"{name} has more than {_MAX_CHOICES:,} arguments")
        return self._define(kind, tuple(map(_signed, arguments)) if kind == "abs" else arguments)

    def _root(self, base: Polynomial, order: int) -> Polynomial:
        if not base.degree:
            if base.constant_term < 0 and order % 2 == 0:
                raise InputError("the root of a negative number is not real")
            value, error = _root_of(base.constant_term, order)
            if not error:
                return Polynomial.constant(self.dimension, value)
            self._require_spare("coefficients must be rational: write this root as a decimal")
        self._require_spare("a root has no whole number for an exponent")
        return self._define("root", (base,), order)

    def _require_spare(self, problem: str) -> None:
        if self.dimension == self.variables:
            raise InputError(f"not a polynomial: {problem}")

    def _define(self, kind: Kind, arguments: tuple[Polynomial, ...], order: int = 1) -> Polynomial:
        variables = Polynomial.variables(self.dimension)
        for known in self.definitions:
            if (known.kind, known.arguments, known.order) == (kind, arguments, order):
                return variables[known.axis]
        axis = self.variables + len(self.definitions)
        if axis == self.dimension:
            raise InputError(
                f"more than {MAX_DEFINITIONS} different denominators, roots, abs, min and max"
            )
        self.definitions.append(Definition(axis, kind, arguments, order))
        return variables[axis]


def _signed(polynomial: Polynomial) -> Polynomial:
    """The one of ±polynomial that people would write, such as 1 − x and b + c − a."""
    terms = polynomial.terms
    sign = polynomial.constant_term or sum(terms.values()) or terms[max(terms)]
    return polynomial if sign > 0 else -polynomial


def factored(polynomial: Polynomial) -> tuple[Fraction, list[Polynomial]]:
    """A number, and factors with repeats. They are irreducible, but in hundreds of variables."""
    with clock:
        import sympy as sp

    n, axes = polynomial.dimension, sorted(polynomial.axes)
    whole, _ = polynomial.restricted(axes).integers
    try:
        with heeding_by_timer():
            _, found = sp.Poly.from_dict(whole, sp.symbols(f"u:{len(axes)}")).factor_list()
    except RecursionError:  # sympy nests one list for each variable.
        return Fraction(1), [polynomial]
    factors = []
    for factor, power in found:
        own = Polynomial(len(axes), {e: int(value) for e, value in factor.terms()})
        factors += [_signed(own.embed(n, axes))] * power
    scale = polynomial.terms[max(polynomial.terms)]
    for factor in factors:
        scale /= factor.terms[max(factor.terms)]
    return scale, factors


def _root_of(value: Fraction, order: int) -> tuple[Fraction, Fraction]:
    """The real root and a bound on its error, which is 0 if the root is rational."""
    below = value.denominator << _ROOT_BITS
    power = abs(value.numerator) * below**order // value.denominator
    root = 1 << math.ceil(power.bit_length() / order)  # Newton's method descends from above.
    while root**order > power:
        root = ((order - 1) * root + power // root ** (order - 1)) // order
    error = Fraction(0 if root**order == power else 1, below)
    return Fraction(root if value >= 0 else -root, below), error


@dataclass(frozen=True)
class Values:
    """The variables and the definitions at one point, each within an error."""

    middles: list[Fraction]
    errors: list[Fraction]

    def range_of(self, polynomial: Polynomial) -> tuple[Fraction, Fraction]:
        value, sizes = polynomial(self.middles), list(map(abs, self.middles))
        if not any(self.errors):
            return value, value
        magnitudes = {monomial: abs(c) for monomial, c in polynomial.coefficients.items()}
        positive = Polynomial.of(polynomial.dimension, magnitudes)
        error = positive([size + e for size, e in zip(sizes, self.errors)]) - positive(sizes)
        return value - error, value + error


def values_at(
    definitions: Sequence[Definition], point: Sequence[Fraction], size: int
) -> Values | None:
    """None unless every definition surely has a value at this rational point; padded to `size`."""
    values = Values([*point, *[Fraction(0)] * (size - len(point))], [Fraction(0)] * size)
    for definition in definitions:
        lows, highs = zip(*map(values.range_of, definition.choices))
        if definition.kind == "reciprocal":
            if lows[0] <= 0 <= highs[0]:
                return None
            low, high = 1 / highs[0], 1 / lows[0]
        elif definition.kind == "root":
            if lows[0] < 0 and definition.order % 2 == 0:
                return None
            low, low_error = _root_of(lows[0], definition.order)
            high, high_error = _root_of(highs[0], definition.order)
            low, high = low - low_error, high + high_error
        else:
            low, high = map(min if definition.kind == "min" else max, (lows, highs))
        values.middles[definition.axis] = (low + high) / 2
        values.errors[definition.axis] = (high - low) / 2
    return values
