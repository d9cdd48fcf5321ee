"""A ball and a box that hold a shape, proved by identities. These serve in any dimension."""

from fractions import Fraction
from typing import Any

from covering.algebra.affine import AffineMap
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget, clock
from covering.regions.piece import Piece
from covering.regions.shapes.shape import Part

ELLIPSOID_SQUARE = 1 + Fraction(1, 10**12)
"""In its own axes, which are rounded to 15 digits, an ellipsoid has at most this squared radius."""
STEP = Fraction(1, 10**9)
"""To which the bounds are rounded. The shape has about the size 1."""


def of_ellipsoid(n: int) -> dict[str, Any]:
    """Its inequality and "outside the ball" add up to a negative multiple of |y|²."""
    origin = [Fraction(0)] * n
    leaf = {
        "identity": [{"of": [name], "weight": "1", "squares": [[1]]} for name in ("g0", "p0")],
        "origin": list(map(str, origin)),
        "axes": [list(map(str, row)) for row in AffineMap.diagonal(origin, [Fraction(1)] * n).axes],
        "monomials": [[int(axis == k) for axis in range(n)] for k in range(-1, n)],
    }
    return {"square": str(ELLIPSOID_SQUARE), "trees": [leaf]}


def of_parts(parts: list[Part], budget: Budget) -> dict[str, Any] | None:
    """None if some proof is not found."""
    with clock:  # A covering by balls need not wait for these.
        from covering.bounds.sparse import SparseProblem
        from covering.proof.tree.inequality import Means

    y = Polynomial.variables(parts[0][0].dimension)
    pieces = [Piece(tuple(-face for face in part)) for part in parts]
    objectives = [-Polynomial.sum(len(y), [x * x for x in y]), *(s * x for x in y for s in (1, -1))]
    least, leaves = [], []
    for objective in objectives:
        bounds = []
        for piece in pieces:
            tries = SparseProblem(objective, piece, Means(), budget).bounds()
            if not (bound := next(filter(None, tries), None)):
                return None
            bounds.append(bound)
        least.append(min(bound.bound for bound in bounds) // STEP * STEP)
        leaves.append([bound.leaf("p0", least[-1]) for bound in bounds])
    return {
        "square": str(-least[0]),
        "box": [[str(low), str(-high)] for low, high in zip(least[1::2], least[2::2])],
        "trees": [leaf for of_part in zip(*leaves) for leaf in of_part],
    }
