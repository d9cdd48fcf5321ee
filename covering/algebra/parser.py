"""Turn a typed formula into a polynomial or a condition. Nothing in it is ever run as code."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice, product
from typing import TypeVar

from covering.algebra import limits
from covering.algebra.conditions import Condition
from covering.algebra.definitions import Lifter
from covering.algebra.heeding import heedful
from covering.algebra.polynomial import Polynomial
from covering.algebra.tokens import FULL_WIDTH, Token, error_at, tokenize
from covering.errors import InputError

MAX_NESTING = 50

_COMPARISONS = ("<=", "<", ">=", ">", "==", "!=")
_Value = Polynomial | Condition
_Result = TypeVar("_Result")


class Parser:
    """Recursive descent, from the loosest operator (or) to the tightest (^)."""

    def __init__(self, formula: str, variables: Sequence[str], lifter: Lifter) -> None:
        self.formula = formula.translate(FULL_WIDTH)
        self.lifter = lifter
        self.tokens = tokenize(formula, set(variables))[::-1]
        """Those still to be read, with the next one last."""
        self.dimension = lifter.dimension
        self.variables = dict(zip(variables, Polynomial.variables(self.dimension)))
        self.nesting = self.open_bars = 0

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def take(self, *operators: str) -> Token | None:
        matches = self.next.kind == "operator" and self.next.text in operators
        return self.tokens.pop() if matches else None

    def is_typed(self, token: Token, characters: str) -> bool:
        """Some spellings of `and` and `or` have a second use."""
        return token.kind == "operator" and self.formula[token.position] in characters

    def error(self, token: Token, problem: str) -> InputError:
        return error_at(self.formula, token.position, problem)

    def polynomial(self, value: _Value, token: Token) -> Polynomial:
        if isinstance(value, Condition):
            raise self.error(token, "a comparison cannot be used as a number")
        return value

    def condition(self, value: _Value, token: Token) -> Condition:
        if isinstance(value, Polynomial):
            raise self.error(token, f"'{token.text}' needs comparisons such as x >= 0")
        return value

    def apply(
        self, operation: Callable[..., Polynomial], token: Token, *operands: _Value
    ) -> Polynomial:
        polynomials = [self.polynomial(operand, token) for operand in operands]
        try:
            return self.lifter.counted(operation(*polynomials))
        except InputError as problem:
            raise self.error(token, str(problem)) from None

    def nested(self, rule: Callable[[], _Result]) -> _Result:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.error(self.next, f"more than {MAX_NESTING} levels of nesting")
        result = rule()
        self.nesting -= 1
        return result

    def whole(self) -> _Value:
        value = self.union()
        if self.next.kind != "end":
            raise self.error(self.next, f"unexpected '{self.next.text}'")
        return value

    def union(self) -> _Value:
        value = self.intersection()
        while token := self.take("or"):
            if self.next.position == token.position + 1:  # Written as ||.
                self.take("or")
            value = self.condition(value, token) | self.condition(self.intersection(), token)
        return value

    def intersection(self) -> _Value:
        first, others = self.negation(), []
        while token := self.take("and"):
            first = self.condition(first, token)
            others.append(self.condition(self.negation(), token))
        if isinstance(first, Polynomial) or not others:
            return first
        return Condition.all([first, *others])

    def negation(self) -> _Value:
        if token := self.take("not"):
            return ~self.condition(self.nested(self.negation), token)
        return self.chain()

    def chain(self) -> _Value:
        """Such as 0 <= x <= 1, or a, b, c > 0."""
        left, comparisons = self.listed(None), []
        while token := self.take(*_COMPARISONS):
            is_bound = all(isinstance(value, Polynomial) and not value.degree for value in left)
            right = self.listed(token) if is_bound else [self.sum()]
            for sides in heedful(product(left, right)):
                a, b = (self.polynomial(side, token) for side in sides)
                comparisons.append(Condition.compare(a, token.text, b))
            left = right
        if comparisons:
            return Condition.all(comparisons)
        if len(left) > 1:
            raise self.error(self.next, "expected a comparison after this list of variables")
        return left[0]

    def listed(self, before: Token | None) -> list[_Value]:
        """One expression, or variables with commas between them that share their comparisons."""
        last = len(self.tokens) - 1
        while self.tokens[last].kind == "name" and self.is_typed(self.tokens[last - 1], ","):
            last -= 2
        names = self.tokens[last::2]
        after = self.tokens[max(0, last - 1)]
        is_list = len(names) > 1 and self.tokens[last].kind == "name"
        if before and after.text in _COMPARISONS:
            # In 0 <= x, y >= 1 the comma parts two comparisons; in 0 < a, b, c < 1 it does not.
            is_list &= len(names) > 2 and after.text[0] == before.text[0]
        elif after.text not in (*_COMPARISONS, "and", "or", ")", ""):
            is_list = False
        if not is_list:
            return [self.sum()]
        del self.tokens[last:]
        return list(map(self.variable, reversed(names)))

    def sum(self) -> _Value:
        first, parts = self.product(), []
        while token := self.take("+", "-"):
            first = self.polynomial(first, token)
            part = self.polynomial(self.product(), token)
            parts.append(part if token.text == "+" else -part)
        if isinstance(first, Condition):
            return first
        return self.apply(limits.total, self.next, first, *parts)

    def product(self) -> _Value:
        value = self.signed()
        while True:
            if token := self.take("*"):
                value = self.apply(limits.multiply, token, value, self.signed())
            elif token := self.take("/"):
                divisor = self.polynomial(self.signed(), token)
                value = self.apply(self.lifter.divide, token, value, divisor)
                if divisor.degree and self.starts_factor():
                    raise self.error(token, "put the whole divisor in brackets, or write a *")
            elif self.starts_factor():
                value = self.apply(limits.multiply, self.next, value, self.signed())
            elif self.next.kind == "number":
                raise self.error(self.next, "an operator is missing before this number")
            else:
                return value

    def starts_factor(self) -> bool:
        """A bar opens |x| if its partner comes before any comparison. Otherwise it means `or`."""
        if not self.is_typed(self.next, "|") or self.open_bars:
            return self.next.kind in ("name", "function") or self.next.text == "("
        ahead = islice(reversed(self.tokens), 1, None)
        stop = next(token for token in ahead if token.text in (*_COMPARISONS, "or", ""))
        is_empty = stop is self.tokens[-2]
        return not is_empty and self.is_typed(stop, "|")

    def signed(self) -> _Value:
        if token := self.take("+", "-"):
            value = self.polynomial(self.nested(self.signed), token)
            return value if token.text == "+" else -value
        base = self.atom()
        if token := self.take("^"):
            return self.apply(self.lifter.power, token, base, self.nested(self.signed))
        return base

    def atom(self) -> _Value:
        if opening := self.take("("):
            value = self.nested(self.union)
            if not self.take(")"):
                raise self.error(opening, "this bracket is never closed")
            return value
        token = self.tokens.pop()
        if token.kind == "number":
            return self.number(token)
        if token.kind == "name":
            return self.variable(token)
        if token.kind == "function":
            return self.apply(partial(self.lifter.call, token.text), token, *self.arguments(token))
        if not self.is_typed(token, "|"):
            raise self.error(token, "expected a number, a variable or a bracket")
        self.open_bars += 1
        inside = self.nested(self.sum)
        self.open_bars -= 1
        if not self.is_typed(self.tokens.pop(), "|"):
            raise self.error(token, "this | is never closed")
        return self.apply(partial(self.lifter.call, "abs"), token, inside)

    def arguments(self, function: Token) -> list[_Value]:
        if not (opening := self.take("(")):
            is_number = self.next.kind == "number"
            argument = self.nested(self.atom)
            if self.next.text == "^" or (not is_number and self.starts_factor()):
                raise self.error(function, f"put the argument of {function.text} in brackets")
            return [argument]
        arguments = [self.nested(self.sum)]
        while self.is_typed(self.next, ",;") and self.take("and"):
            arguments.append(self.nested(self.sum))
        if not self.take(")"):
            raise self.error(opening, "this bracket is never closed")
        return arguments

    def number(self, token: Token) -> Polynomial:
        digits, _, exponent = token.text.lower().partition("e")
        if digits == "-" or "-" in digits[1:]:
            raise self.error(token, "an exponent must be a whole number")
        if len(exponent) > 5 or max(len(digits), abs(int(exponent or 0))) > limits.MAX_DIGITS:
            raise self.error(token, f"a number has more than {limits.MAX_DIGITS} digits")
        return Polynomial.constant(self.dimension, Fraction(token.text))

    def variable(self, token: Token) -> Polynomial:
        name = token.text
        called = self.next.text == "(" and self.next.position == token.position + len(name)
        is_word = len(name.rstrip("_0123456789")) > 1
        if name in ("sin", "cos", "tan", "exp", "log", "ln") or (called and is_word):
            raise self.error(token, f"not a polynomial: {name} is a function")
        if name in ("pi", "π"):
            raise self.error(token, "coefficients must be rational: write pi as a decimal")
        if name not in self.variables:
            raise self.error(token, f"{name} is not among {', '.join(self.variables)}")
        return self.variables[name]
