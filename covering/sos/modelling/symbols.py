"""The sympy expressions that stand for unknown polynomials."""

from typing import Any

import sympy as sp

from covering.algebra.monomials import Exponent, Monomial, exponent_of


class PolynomialLabel(sp.Atom):
    """Which polynomial, with which monomials, and how often it is differentiated in each place."""

    def __new__(cls, name: str, support: tuple[Monomial, ...], orders: Exponent) -> Any:
        label = super().__new__(cls)
        label.name, label.support, label.orders = name, support, orders
        return label

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, self.orders, self.support

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.support, self.orders

    def _sympystr(self, _: Any) -> str:
        return f"{self.name}^{list(self.orders)}" if any(self.orders) else str(self.name)

    def _latex(self, printer: Any) -> str:
        name = f"{{{printer._print(sp.Symbol(self.name))}}}"
        return f"{name}^{{({','.join(map(str, self.orders))})}}" if any(self.orders) else name


class UnknownPolynomial(sp.Expr):
    """An unknown polynomial or one of its derivatives, at a point: V(x, y) or V^[1, 0](0, y).

    It stays this small under `diff` and `subs`. `expand` writes it out with a symbol for each
    coefficient, and that is how `Poly`, `degree` and `integrate` come to see a polynomial.
    """

    is_commutative = True
    is_number = False

    @property
    def label(self) -> PolynomialLabel:
        return self.args[0]

    @property
    def point(self) -> tuple[Any, ...]:
        return self.args[1:]

    @property
    def name(self) -> str:
        return self.label.name

    def coeff(self, *arguments: Any, **options: Any) -> Any:
        return self.expand().coeff(*arguments, **options)

    def _eval_derivative(self, symbol: Any) -> Any:
        terms = []
        for axis, place in enumerate(self.point):
            if slope := (int(place == symbol) if place.is_Atom else place.diff(symbol)):
                orders = list(self.label.orders)
                orders[axis] += 1
                label = PolynomialLabel(self.name, self.label.support, tuple(orders))
                terms.append(slope * UnknownPolynomial(label, *self.point))
        return sp.Add(*terms)

    def _eval_expand_basic(self, **hints: Any) -> Any:
        terms, orders = [], self.label.orders
        for monomial in self.label.support:
            powers = exponent_of(monomial, len(orders))
            if all(p >= k for p, k in zip(powers, orders)):
                parts = (sp.ff(p, k) * x ** (p - k) for x, p, k in zip(self.point, powers, orders))
                terms.append(sp.Mul(CoefficientSymbol(f"{self.name}{list(powers)}"), *parts))
        return sp.Add(*terms)

    def _eval_is_polynomial(self, symbols: Any) -> bool:
        return all(place._eval_is_polynomial(symbols) for place in self.point)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        """Putting a polynomial in for V also settles its derivatives and its values elsewhere."""
        if not _is_whole(old, self.name):
            return None
        places = [place._subs(old, new) for place in self.point]
        if any(self.label.orders):
            new = new.diff(*zip(old.point, self.label.orders))
        return new.xreplace(dict(zip(old.point, places)))

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.label)}({', '.join(map(printer._print, self.point))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        places = ", ".join(map(printer._print, self.point))
        applied = rf"{printer._print(self.label)}\left({places}\right)"
        return f"{applied}^{{{exp}}}" if exp else applied


class CoefficientSymbol(sp.Symbol):
    """V[2, 1] is the coefficient of x²y in the unknown polynomial V."""

    @property
    def owner(self) -> str:
        return self.name.rpartition("[")[0]

    @property
    def powers(self) -> Exponent:
        return tuple(map(int, self.name.rpartition("[")[2][:-1].split(",")))

    def _eval_subs(self, old: Any, new: Any) -> Any:
        if not _is_whole(old, self.owner):
            return None
        return sp.Poly(new, *old.point).coeff_monomial(self.powers)


def _is_whole(node: Any, name: str) -> bool:
    """Whether `node` is the polynomial of this name itself, in distinct variables."""
    if not isinstance(node, UnknownPolynomial) or node.name != name or any(node.label.orders):
        return False
    return len({place for place in node.point if place.is_symbol}) == len(node.point)
