"""Show the identities in a checked proof as sympy expressions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

import sympy as sp

from covering.proof import checker


@dataclass(frozen=True, repr=False)
class Leaf:
    """No point satisfies `constraints`: `identity` would be >= 0 there, but it is negative."""

    _node: dict[str, Any]
    _case: checker.Case
    _variables: tuple[str, ...]
    _document: dict[str, Any]

    @cached_property
    def _local(self) -> list[Any]:
        return [sp.Symbol(f"u_{name}") for name in self._variables]

    @cached_property
    def coordinates(self) -> dict[Any, Any]:
        """The region's variables in terms of the leaf's own, u."""
        rows = self._node.get("axes") or [[scale] for scale in self._node["scales"]]
        return {
            sp.Symbol(name): sp.Rational(at)
            + sum(sp.Rational(a) * self._local[k - j] for j, a in enumerate(reversed(row)))
            for k, (name, at, row) in enumerate(zip(self._variables, self._node["origin"], rows))
        }

    @cached_property
    def constraints(self) -> dict[str, Any]:
        """Polynomials in u, by name: g and h of the region, p of balls, w of walls, q of cuts."""
        images, found = list(self.coordinates.values()), {}
        for name in dict.fromkeys(k for term in self._node["identity"] for k in term["of"]):
            local = _expression(self._case.constraint(name), images).expand()
            found[name] = local / (max(map(abs, local.as_coefficients_dict().values())) or 1)
        return found

    @cached_property
    def multipliers(self) -> list[tuple[tuple[str, ...], Any]]:
        """For each term, the constraints in it and their multiplier: squares, or free with an h."""
        n, terms = self._case.n, []
        for term in self._node["identity"]:
            with checker.checking(self._document):
                listed = self._node.get("monomials") or term.get("basis", [])
                monomials = [checker.monomial(e, n) for e in listed]
                free = _expression(checker.polynomial(term.get("times", []), n), self._local)
            rows = (dict(zip(monomials, row)) for row in term.get("squares", []))
            total = sp.Add(free, *(_expression(row, self._local) ** 2 for row in rows))
            terms.append((tuple(term["of"]), sp.Rational(term["weight"]) * total))
        return terms

    @property
    def identity(self) -> Any:
        """Σ multiplier × constraints, unexpanded."""
        terms = ((s, *map(self.constraints.get, names)) for names, s in self.multipliers)
        return sp.Add(*(sp.Mul(*factors) for factors in terms))

    def _outline(self) -> Any:
        terms = enumerate(self._node["identity"])
        factors = ([f"{'t' if 'times' in t else 's'}{k}", *t["of"]] for k, t in terms)
        return sp.Add(*(sp.Mul(*map(sp.Symbol, names)) for names in factors))

    def __repr__(self) -> str:
        return f"Leaf({self._outline()} is negative)"

    def _repr_latex_(self) -> str:
        return rf"${sp.latex(self._outline())} < 0 \quad \text{{for all }} u$"


class Leaves(Sequence[Leaf]):
    """The leaves that have an identity. `polytopes` counts those that need none."""

    def __init__(self, document: dict[str, Any]) -> None:
        given = document["region"]["variables"]
        self._leaves, self.polytopes = [], 0
        with checker.checking(document):
            names = tuple(checker.read_definitions(document, given)[0])
            for tree, root in zip(document["proof"]["trees"], checker.read_claim(document)[0]):
                for node, case, variables in _ends(tree, root, names):
                    self.polytopes += "hull" in node
                    if "identity" in node:
                        self._leaves.append(Leaf(node, case, variables, document))

    @overload
    def __getitem__(self, index: int) -> Leaf: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Leaf]: ...
    def __getitem__(self, index: int | slice) -> Leaf | Sequence[Leaf]:
        return self._leaves[index]

    def __len__(self) -> int:
        return len(self._leaves)

    def __repr__(self) -> str:
        return f"{len(self)} leaves with an identity, beside {self.polytopes} polytopes"


def _expression(poly: checker.Poly, symbols: Sequence[Any]) -> Any:
    return sp.Add(*(sp.Mul(sp.Rational(c), *(symbols[k] for k in e)) for e, c in poly.items()))


def _ends(
    node: Any, case: checker.Case, variables: tuple[str, ...]
) -> Iterator[tuple[dict[str, Any], checker.Case, tuple[str, ...]]]:
    """The leaves, each with its case and the variables that are left there."""
    if not node.get("children"):
        yield node, case, variables
        return
    rules = checker.RULES if checker.is_second_format() else checker.FIRST_RULES
    (kind,) = node.keys() & rules
    kept = tuple(variables[k] for k in node["keep"]) if kind == "keep" else variables
    for child, narrower in zip(node["children"], rules[kind](node, case)):
        if narrower is not None:
            yield from _ends(child, narrower, kept)
