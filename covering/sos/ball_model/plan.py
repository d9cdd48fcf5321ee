"""The covering problem as a sum-of-squares program in the unknowns (r, c_1_1, c_1_2, ...).

The generators q_k are the balls p_i = p(x, c_i, r) and the region's inequalities g_j. Each piece
of the region has its own identity, in one of three forms:

paper      The certificate's identity, every multiplier of the same degree.
balanced   The same identity, each multiplier as large as one total degree allows.
attained   s_0 + Σ s_i p_i + Σ s_j g_j = 0 and Σ s_i − 1 = t_0 + Σ t_j g_j, with balanced degrees.
           On the region the s_i add up to at least 1, so some p_i <= 0: the balls are closed, and
           the least r is attained. Stengle's identity keeps its (p_1 ⋯ p_m)^(2b), and the second
           identity keeps its other terms from shrinking with that product.

An equality h = 0 joins each identity with a free multiplier.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Literal

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.convex_parts import basic_pieces, bends
from covering.regions.piece import Piece
from covering.regions.shapes.shape import Shape
from covering.sos.ball_model.coordinates import RADIUS, Coordinates
from covering.sos.certificates.generators import (
    bounding_ball,
    is_archimedean,
    opposed_products,
)
from covering.sos.certificates.positivstellensatz import Certificate, Putinar, certificate_from
from covering.sos.program import Factor, Multiplier, Program, Term
from covering.sos.sizes import MAX_GRAM_MATRICES, ModelTooLarge, Sizes

Form = Literal["paper", "balanced", "attained"]

_MAX_GENERATORS = 500
"""On one piece: its balls and its inequalities."""
_MAX_CORNERS = 2 * MAX_GRAM_MATRICES
"""More would be refused anyway, but only after seconds of cutting them into convex parts."""


@dataclass(frozen=True)
class _Identity:
    """One identity in outline: enough to count its size."""

    piece: Piece
    certificate: Certificate
    generator_degrees: tuple[int, ...]
    degree: int
    equal_degree: int | None = None

    def multiplier_degree(self, product_degree: int) -> int:
        """Negative where the product does not fit."""
        return self.degree - product_degree if self.equal_degree is None else self.equal_degree


@dataclass(frozen=True)
class Plan:
    """A covering model whose sizes are known and within the limits, not yet built."""

    shape: Shape
    balls: int
    identities: tuple[tuple[_Identity, _Identity | None], ...]
    """For each piece, the certificate and the attained form's Σ s_i >= 1."""
    coordinates: tuple[Coordinates | None, ...]
    """For each piece, those that its identities are written in, unless they are the region's."""

    @cached_property
    def sizes(self) -> Sizes:
        n = self.shape.dimension
        identities = [identity for pair in self.identities for identity in pair if identity]
        orders: Counter[int] = Counter()
        variables = 1 + self.balls * n
        for identity in identities:
            products = identity.certificate.product_degrees(identity.generator_degrees)
            for product_degree, count in products.items():
                if (degree := identity.multiplier_degree(product_degree)) >= 0:
                    orders[_order(identity.certificate, n, degree)] += count
            free = (identity.multiplier_degree(h.degree) for h in identity.piece.equalities)
            variables += sum(math.comb(n + degree, n) for degree in free if degree >= 0)
        variables += sum(count * order * (order + 1) // 2 for order, count in orders.items())
        degrees = [identity.degree for identity in identities]
        equations = sum(math.comb(n + degree, n) for degree in degrees)
        return Sizes(variables, equations, orders.total(), max(orders), max(degrees))

    def program(self) -> Program:
        return self._built[0]

    def grams_in_x(self, grams: Sequence[Floats]) -> tuple[Floats, ...]:
        """The program's multipliers over the monomials of the region's coordinates."""
        if not grams:  # Perhaps for want of time to build the program.
            return ()
        program, owners = self._built
        return tuple(
            gram if own is None else own.in_x(gram, multiplier.basis)
            for gram, multiplier, own in zip(grams, program.multipliers, owners)
        )

    @cached_property
    def _built(self) -> tuple[Program, list[Coordinates | None]]:
        """The program, and the coordinates of each of its multipliers."""
        n = self.shape.dimension
        centers = [f"c_{i + 1}_{axis + 1}" for i in range(self.balls) for axis in range(n)]
        places = [(*range(1 + i * n, 1 + (i + 1) * n), 0) for i in range(self.balls)]
        minus_one = (Factor(Polynomial.constant(n, -1)),)
        multipliers: list[Multiplier] = []
        owners: list[Coordinates | None] = []
        identities = []
        for number, (main, normalisation) in enumerate(self.identities, 1):
            own = self.coordinates[number - 1]
            ball = self.shape.polynomial if own is None else own.substituted(self.shape.polynomial)
            balls = tuple(Factor(ball, unknowns) for unknowns in places)
            suffix = f"_piece{number}" if len(self.identities) > 1 else ""
            terms = _terms(main, balls, n, f"s{{}}{suffix}", multipliers)
            power = 2 * main.certificate.b
            has_constant = normalisation is None or power > 0
            identities.append((*terms, Term(balls * power)) if has_constant else tuple(terms))
            if normalisation is not None:
                singles = [term for term in terms if term.factors in [(b,) for b in balls]]
                total = [Term(minus_one, term.multiplier) for term in singles]
                slack = _terms(normalisation, (), n, f"t{{}}{suffix}", multipliers)
                identities.append((*slack, *total, Term(())))
            owners += [own] * (len(multipliers) - len(owners))
        radius = Polynomial.variables(1 + len(centers))[0]
        program = Program(n, ("r", *centers), radius, tuple(multipliers), tuple(identities), (0,))
        return program, owners


def covering_plan(
    pieces: Sequence[Piece],
    shape: Shape,
    balls: int,
    *,
    certificate: str | Certificate,
    degree: int,
    form: Form,
    radius: float,
    fit: Callable[[Piece], Coordinates | None] = lambda piece: None,
) -> Plan:
    """`degree` is that of the balls' multipliers. The region lies within `radius` of the origin.

    `fit` may give a basic piece coordinates of its own.
    """
    certificate = certificate_from(certificate)
    if not isinstance(balls, Integral) or balls < 1:
        raise InputError(f"the number of balls must be a whole number >= 1, not {balls!r}")
    if not isinstance(degree, Integral) or degree < 0 or degree % 2:
        raise InputError(f"the SOS degree must be an even number >= 0, not {degree!r}")
    corners = (bend for piece in pieces for ring in piece.rings for bend in bends(ring) if bend)
    if any(islice(corners, _MAX_CORNERS, None)):
        raise ModelTooLarge(
            f"the model is too large: the outline has more than {_MAX_CORNERS:,} corners, and each "
            "side needs a Gram matrix; use the method search"
        )
    parts = basic_pieces(pieces)
    if len(parts) * (balls + 1) > MAX_GRAM_MATRICES:
        raise ModelTooLarge(
            f"the model is too large: {balls:,} balls on {len(parts):,} basic pieces need more "
            f"than the limit of {MAX_GRAM_MATRICES:,} Gram matrices; use the method search"
        )
    # A chosen few monomials would span something else in other coordinates.
    can_move = _has_all_monomials(certificate, shape.dimension)
    coordinates = tuple(fit(part) if can_move else None for part in parts)
    identities = []
    for part, own in zip(parts, coordinates):
        if (count := balls + len(part.inequalities)) > _MAX_GENERATORS:
            raise ModelTooLarge(
                f"the model is too large: {count:,} balls and inequalities are more than the "
                f"limit of {_MAX_GENERATORS}; use the method search"
            )
        part = part if own is None else part.map_polynomials(own.substituted)
        reach = radius if own is None else RADIUS
        part = _with_generators(part, certificate, form, shape.dimension, reach)
        identities.append(_outline(part, shape, int(balls), certificate, int(degree), form))
    plan = Plan(shape, int(balls), tuple(identities), coordinates)
    plan.sizes.require_within_limits("use fewer balls, a lower degree or the method search")
    return plan


def _has_all_monomials(certificate: Certificate, dimension: int) -> bool:
    return certificate.basis(dimension, 4) == monomials(dimension, 2)


def _order(certificate: Certificate, dimension: int, degree: int) -> int:
    """Of a Gram matrix. A whole degree is counted without listing it, as it may be huge."""
    if _has_all_monomials(certificate, dimension):
        return math.comb(dimension + degree // 2, dimension)
    return len(certificate.basis(dimension, degree))


def _with_generators(
    piece: Piece, certificate: Certificate, form: Form, dimension: int, radius: float
) -> Piece:
    """The same set, with the redundant inequalities that a certificate needs."""
    if is_archimedean(piece, dimension):
        return piece
    has_products = (0, 1) in certificate.products(2)
    products = opposed_products(piece) if has_products or form != "paper" else ()
    added = () if has_products else products
    if not is_archimedean(Piece(piece.inequalities + products), dimension):
        added += (bounding_ball(dimension, radius),)
    return Piece(piece.inequalities + added, piece.equalities)


def _outline(
    piece: Piece, shape: Shape, balls: int, certificate: Certificate, degree: int, form: Form
) -> tuple[_Identity, _Identity | None]:
    region = tuple(g.degree for g in piece.inequalities)
    degrees = (shape.degree,) * balls + region
    widest = max([*certificate.product_degrees(degrees), *(h.degree for h in piece.equalities)])
    power = 2 * certificate.b * balls * shape.degree
    if form == "paper":
        return _Identity(piece, certificate, degrees, max(degree + widest, power), degree), None
    total = max(degree + shape.degree, widest, power)
    main = _Identity(piece, certificate, degrees, total + total % 2)
    if form == "balanced":
        return main, None
    return main, _Identity(piece, Putinar(), region, (main.degree - shape.degree) // 2 * 2)


def _terms(
    identity: _Identity,
    balls: tuple[Factor, ...],
    dimension: int,
    name: str,
    multipliers: list[Multiplier],
) -> list[Term]:
    """The terms that have multipliers, which are appended to `multipliers`."""
    generators = (*balls, *map(Factor, identity.piece.inequalities))
    wanted = [
        ("_".join(str(k + 1) for k in product) or "0", tuple(generators[k] for k in product), False)
        for product in identity.certificate.products(len(generators))
    ]
    wanted += [(f"h{k}", (Factor(h),), True) for k, h in enumerate(identity.piece.equalities, 1)]
    terms = []
    for label, factors, free in wanted:
        degree = identity.multiplier_degree(sum(factor.degree for factor in factors))
        if degree >= 0:
            terms.append(Term(factors, len(multipliers)))
            basis = (monomials if free else identity.certificate.basis)(dimension, degree)
            multipliers.append(Multiplier(name.format(label), basis, free))
    return terms
