"""The proof file of some inequalities, in the oldest format that can say it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from covering.algebra.definitions import Definition
from covering.algebra.monomials import monomial_data
from covering.algebra.polynomial import Polynomial
from covering.proof import checker
from covering.proof.cell import Node
from covering.proof.document import require_accepted
from covering.regions.region import Region, pieces_of, region_data

_MOST_DENSE_VARIABLES = 12
"""In more, a covering/2 file lists only the variables that a term has."""


@dataclass(frozen=True)
class Inequality:
    polynomial: Polynomial
    relation: str = ">="
    bound: Fraction = Fraction(0)


def proof_file(
    region: Region,
    inequalities: Sequence[Inequality],
    definitions: Sequence[Definition],
    trees: Sequence[Node],
) -> str:
    """Raises InvalidProof unless the checker accepts the text.

    The trees go by piece: one for each inequality, and then one for each denominator and even root.
    """
    fits_first = region.dimension <= checker.FIRST.most_variables and all(map(_fits_first, trees))
    is_second = bool(definitions) or not fits_first

    def written(polynomial: Polynomial) -> list[list[Any]]:
        if not is_second or polynomial.dimension <= _MOST_DENSE_VARIABLES:
            return polynomial.to_data()
        return [[str(c), monomial_data(m)] for m, c in sorted(polynomial.coefficients.items())]

    stored = region_data(region)
    if is_second:
        for data, piece in zip(stored["pieces"], pieces_of(region)):
            data["inequalities"] = list(map(written, piece.inequalities))
            data["equalities"] = list(map(written, piece.equalities))
            data["strict"] = [k for k, g in enumerate(piece.inequalities) if g in piece.strict]
    document = {
        "format": checker.SECOND.name if is_second else checker.FIRST.name,
        "claim": "inequality",
        **({"definitions": [d.to_data() for d in definitions]} if definitions else {}),
        "inequalities": [
            {"polynomial": written(i.polynomial), "relation": i.relation, "bound": str(i.bound)}
            for i in inequalities
        ],
        "region": stored,
        "proof": {"trees": trees},
    }
    text = json.dumps(document, separators=(",", ":")) + "\n"
    require_accepted(text)
    return text


def _fits_first(node: Node) -> bool:
    if "scales" in node or not node.keys() & checker.FIRST.rules:
        return False
    return all(map(_fits_first, node.get("children", ())))
