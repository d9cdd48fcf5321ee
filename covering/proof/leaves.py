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

    @property
    def _is_sparse(self) -> bool:
        """As the checker reads it. It ignores the members of the other form."""
        return self._case.format.has(self._node, "scales")

    @cached_property
    def _local(self) -> list[Any]:
        return [sp.Symbol(f"u_{name}") for name in self._variables]

    @cached_property
    def coordinates(self) -> dict[Any, Any]:
        """The region's variables in terms of the leaf's own, u."""
        if self._is_sparse:
            steps = list(map(_scaled, self._node["scales"], self._local))
        else:
            steps = [sum(map(_scaled, row, self._local)) for row in self._node["axes"]]
        places = zip(self._variables, self._node["origin"], steps)
        return {sp.Symbol(name): sp.Rational(origin) + step for name, origin, step in places}

    @cached_property
    def constraints(self) -> dict[str, Any]:
        """Polynomials in u, by name: g and h of the region, p of copies, w of walls, q of cuts."""
        images = list(self.coordinates.values())
        found = {}
        for name in dict.fromkeys(k for term in self._node["identity"] for k in term["of"]):
            local = _expression(self._case.constraint(name), images).expand()
            found[name] = local / (max(map(abs, local.as_coefficients_dict().values())) or 1)
        return found

    @cached_property
    def multipliers(self) -> list[tuple[tuple[str, ...], Any]]:
        """For each term, the constraints in it and their multiplier: squares, or free with an h."""
        terms = []
        for term in self._node["identity"]:
            if "times" in term:
                total = _expression(self._case.polynomial(term["times"]), self._local)
            else:
                basis = term["basis"] if self._is_sparse else self._node["monomials"]
                rows = (dict(zip(self._case.monomials(basis), row)) for row in term["squares"])
                total = sp.Add(*(_expression(row, self._local) ** 2 for row in rows))
            terms.append((tuple(term["of"]), sp.Rational(term["weight"]) * total))
        return terms

    @property
    def identity(self) -> Any:
        """Σ multiplier × constraints, unexpanded."""
        terms = ((s, *map(self.constraints.get, names)) for names, s in self.multipliers)
        return sp.Add(*(sp.Mul(*factors) for factors in terms))

    def _outline(self) -> Any:
        """The identity with a letter for each multiplier: s for squares, and t for a free one."""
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
        statement = checker.read_claim(document)
        given = document["region"]["variables"]
        names = (*given, *statement.names[len(given) :])
        trees = zip(document["proof"]["trees"], statement.cases)
        ends = [end for tree, case in trees for end in _ends(tree, case, names)]
        self._leaves = [end for end in ends if "identity" in end._node]
        self.polytopes = sum("hull" in end._node for end in ends)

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


def _scaled(factor: str, symbol: Any) -> Any:
    return sp.Rational(factor) * symbol


def _expression(poly: dict[tuple[int, ...], Any], symbols: Sequence[Any]) -> Any:
    return sp.Add(*(sp.Mul(sp.Rational(c), *(symbols[k] for k in e)) for e, c in poly.items()))


def _ends(node: Any, case: checker.Case, variables: tuple[str, ...]) -> Iterator[Leaf]:
    """The nodes without children, each with its case and the variables that are left there."""
    if not node.get("children"):
        yield Leaf(node, case, variables)
        return
    for child, narrower in zip(node["children"], checker.cases_of(node, case)):
        if narrower is None:
            continue
        left = variables if narrower.n == case.n else tuple(variables[k] for k in node["keep"])
        yield from _ends(child, narrower, left)
