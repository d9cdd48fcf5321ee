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

A shape of several faces has several ways of being outside it. Each choice of one way for each copy
has its own identity on each piece, with the faces of those ways as the p_i.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from numbers import Integral
from typing import Literal

from covering.algebra.heeding import heedful
from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.convex_parts import basic_pieces, bends
from covering.regions.piece import Piece
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn
from covering.sos.ball_model.cells import Cell
from covering.sos.ball_model.coordinates import RADIUS, Coordinates, is_in
from covering.sos.ball_model.copies import Copies
from covering.sos.ball_model.ways import ways_outside
from covering.sos.certificates.generators import (
    bounding_ball,
    is_archimedean,
    opposed_products,
)
from covering.sos.certificates.positivstellensatz import Certificate, Putinar, certificate_from
from covering.sos.first_order.bases import in_new_basis
from covering.sos.program import Factor, Multiplier, Program, Term
from covering.sos.sizes import MAX_GRAM_MATRICES, ModelTooLarge, Sizes

Form = Literal["paper", "balanced", "attained"]
_Faces = tuple[tuple[int, Polynomial], ...]
"""A way of being outside all copies: faces of the shape, each with the number of its copy."""

_MAX_GENERATORS = 500
"""On one piece: its balls and its inequalities."""
_MAX_CORNERS = 2 * MAX_GRAM_MATRICES
"""More would be refused anyway, but only after seconds of cutting them into convex parts."""
_FEWEST_GRAMS_OF_A_CELL = 6
"""On a line it has as many: for two balls, two walls, its own ball and the sum of squares."""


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
class _Case:
    """One piece of the region, and one way of being outside the copies."""

    suffix: str
    """Of its multipliers' names."""
    faces: _Faces
    main: _Identity
    normalisation: _Identity | None
    """The attained form's Σ s_i >= 1."""
    coordinates: Coordinates | None
    """Those that its identities are written in, unless they are the region's."""


@dataclass(frozen=True)
class Plan:
    """A covering model whose sizes are known and within the limits, not yet built."""

    copies: Copies
    cases: tuple[_Case, ...]

    @property
    def identities(self) -> list[_Identity]:
        pairs = ((case.main, case.normalisation) for case in self.cases)
        return [identity for pair in pairs for identity in pair if identity]

    @cached_property
    def sizes(self) -> Sizes:
        n, identities = self.copies.shape.dimension, self.identities
        orders: Counter[int] = Counter()
        variables = 1 + self.copies.count * self.copies.width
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

    def about(self, poses: Floats) -> Plan:
        """With each turn measured from its angle in these poses."""
        return replace(self, copies=self.copies.about(poses)) if self.copies.turns else self

    def program(self) -> Program:
        return self._built[0]

    def in_each_case(self, points: Floats) -> list[Floats]:
        """Those of the points that lie in its piece, in its own coordinates."""
        found = []
        for case in self.cases:
            own = points if case.coordinates is None else case.coordinates.of(points)
            found.append(own[is_in(case.main.piece, own)])
        return found

    def grams_in_x(self, grams: Sequence[Floats]) -> tuple[Floats, ...]:
        """The program's multipliers over the monomials of the region's coordinates."""
        if not grams:  # Perhaps for want of time to build the program.
            return ()
        return tuple(
            gram if change is None else in_new_basis(gram, change)
            for gram, change in zip(grams, self.changes_to_x())
        )

    def changes_to_x(self) -> list[Floats | None]:
        """For each multiplier in coordinates of its own, its monomials over the region's."""
        program, owners = self._built
        change = cache(Coordinates.monomials_in_x)
        pairs = zip(owners, program.multipliers)
        return [None if own is None else change(own, each.basis) for own, each in pairs]

    @cached_property
    def _built(self) -> tuple[Program, list[Coordinates | None]]:
        """The program, and the coordinates of each of its multipliers."""
        n, names = self.copies.shape.dimension, self.copies.names
        minus_one = (Factor(Polynomial.constant(n, -1)),)
        multipliers: list[Multiplier] = []
        owners: list[Coordinates | None] = []
        identities = []
        placed, moved = cache(self.copies.factor), cache(Coordinates.substituted)

        @cache
        def factor(copy: int, face: Polynomial, own: Coordinates | None) -> Factor:
            plain = placed(copy, face)
            return plain if own is None else replace(plain, polynomial=moved(own, plain.polynomial))

        for case in heedful(self.cases, len(names)):
            main, normalisation, suffix = case.main, case.normalisation, case.suffix
            balls = tuple(factor(copy, face, case.coordinates) for copy, face in case.faces)
            terms = _terms(main, balls, n, f"s{{}}{suffix}", multipliers)
            power = 2 * main.certificate.b
            has_constant = normalisation is None or power > 0
            identities.append((*terms, Term(balls * power)) if has_constant else tuple(terms))
            if normalisation is not None:
                singles = [term for term in terms if term.factors in [(b,) for b in balls]]
                total = [Term(minus_one, term.multiplier) for term in singles]
                slack = _terms(normalisation, (), n, f"t{{}}{suffix}", multipliers)
                identities.append((*slack, *total, Term(())))
            owners += [case.coordinates] * (len(multipliers) - len(owners))
        radius = Polynomial.variables(len(names))[0]
        program = Program(n, names, radius, tuple(multipliers), tuple(identities), (0,))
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
    sizes: tuple[Fraction, ...] = (),
    turns: tuple[Turn, ...] = (),
) -> Plan:
    """`degree` is that of the balls' multipliers. The region lies within `radius` of the origin.

    `fit` may give a basic piece coordinates of its own. `sizes` and `turns` are those of `Copies`.
    """
    certificate = certificate_from(certificate)
    require_count(balls)
    if not isinstance(degree, Integral) or degree < 0 or degree % 2:
        raise InputError(f"the SOS degree must be an even number >= 0, not {degree!r}")
    parts = _parts_of(pieces)
    if len(parts) * (balls + 1) > MAX_GRAM_MATRICES:
        raise ModelTooLarge(
            f"the model is too large: {balls:,} balls on {len(parts):,} basic pieces need more "
            f"than the limit of {MAX_GRAM_MATRICES:,} Gram matrices; use the method search"
        )
    copies = Copies(shape, int(balls), sizes, turns)
    ways = _ways(copies, len(parts))
    # A chosen few monomials would span something else in other coordinates.
    can_move = _has_all_monomials(certificate, shape.dimension)
    cases = []
    for number, part in enumerate(parts, 1):
        own = fit(part) if can_move else None
        if (count := max(map(len, ways)) + len(part.inequalities)) > _MAX_GENERATORS:
            raise ModelTooLarge(
                f"the model is too large: {count:,} balls and inequalities are more than the "
                f"limit of {_MAX_GENERATORS}; use the method search"
            )
        part = part if own is None else part.map_polynomials(own.substituted)
        reach = radius if own is None else RADIUS
        part = _with_generators(part, certificate, form, shape.dimension, reach)
        of_piece = f"_piece{number}" if len(parts) > 1 else ""
        for k, faces in enumerate(ways, 1):
            degrees = tuple(face.degree_in(range(shape.dimension)) for _, face in faces)
            main, normalisation = _outline(part, degrees, certificate, int(degree), form)
            suffix = f"{of_piece}_way{k}" if len(ways) > 1 else of_piece
            cases.append(_Case(suffix, faces, main, normalisation, own))
    plan = Plan(copies, tuple(cases))
    advice = "use fewer balls, a lower degree or the method search"
    cause = f"each of {len(ways):,} ways of being outside the copies needs an identity, so "
    plan.sizes.require_within_limits(cause + advice if len(ways) > 1 else advice)
    return plan


def _parts_of(pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    corners = (bend for piece in pieces for ring in piece.rings for bend in bends(ring) if bend)
    if any(itertools.islice(corners, _MAX_CORNERS, None)):
        raise ModelTooLarge(
            f"the model is too large: the outline has more than {_MAX_CORNERS:,} corners, and each "
            "side needs a Gram matrix; use the method search"
        )
    return basic_pieces(pieces)


def parts_for_cells(pieces: Sequence[Piece], balls: int) -> tuple[Piece, ...]:
    """The basic pieces, unless it is plain before any cell is cut that the model is too large."""
    parts = _parts_of(pieces)
    if max(balls, len(parts)) * _FEWEST_GRAMS_OF_A_CELL > MAX_GRAM_MATRICES:
        raise ModelTooLarge(
            f"the model is too large: {balls:,} balls on {len(parts):,} basic pieces need more "
            f"than the limit of {MAX_GRAM_MATRICES:,} Gram matrices; use the method search"
        )
    return parts


def local_plan(copies: Copies, cells: Iterable[Cell], degree: int, form: Form) -> Plan:
    """Putinar's identity on each cell, for its own balls alone."""
    (face,), cases = copies.shape.faces, []
    for number, cell in enumerate(cells, 1):
        # A boundary of high degree still needs a multiplier that is more than a constant.
        widest = max([2, *(sign.polynomial.degree for sign in cell.piece.signs)])
        own_degree = degree if widest <= 4 else degree + widest - 4
        piece = replace(cell.piece, inequalities=cell.piece.inequalities + cell.walls)
        main, normalisation = _outline(piece, (2,) * len(cell.balls), Putinar(), own_degree, form)
        if normalisation is not None:  # It is as easy to have on all of the cell's ball.
            ball = Piece(cell.walls[-1:])
            normalisation = replace(normalisation, piece=ball, generator_degrees=(2,))
        # Of unit size on the cell, like the other generators.
        scaled = face * (1 / cell.coordinates.axes[0][0] ** 2)
        faces = tuple((ball, scaled) for ball in cell.balls)
        cases.append(_Case(f"_cell{number}", faces, main, normalisation, cell.coordinates))
    plan = Plan(copies, tuple(cases))
    plan.sizes.require_within_limits("use fewer balls or the method search")
    return plan


def require_count(balls: int) -> None:
    if not isinstance(balls, Integral) or balls < 1:
        raise InputError(f"the number of balls must be a whole number >= 1, not {balls!r}")


def _ways(copies: Copies, pieces: int) -> list[_Faces]:
    """They are counted before they are listed."""
    each, count = ways_outside(copies.shape), copies.count
    if len(each) ** count * pieces * (count + 1) > MAX_GRAM_MATRICES:
        where = f" on each of {pieces:,} basic pieces" if pieces > 1 else ""
        raise ModelTooLarge(
            f"the model is too large: there are {len(each)}^{count} ways of being outside the "
            f"copies, and an identity for each{where} needs more than the limit of "
            f"{MAX_GRAM_MATRICES:,} Gram matrices; use fewer copies or the method search"
        )
    return [
        tuple((copy, face) for copy, way in enumerate(choice) for face in way)
        for choice in itertools.product(each, repeat=count)
    ]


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
    piece: Piece, face_degrees: tuple[int, ...], certificate: Certificate, degree: int, form: Form
) -> tuple[_Identity, _Identity | None]:
    region = tuple(g.degree for g in piece.inequalities)
    degrees = face_degrees + region
    widest = max([*certificate.product_degrees(degrees), *(h.degree for h in piece.equalities)])
    power = 2 * certificate.b * sum(face_degrees)
    if form == "paper":
        return _Identity(piece, certificate, degrees, max(degree + widest, power), degree), None
    total = max(degree + max(face_degrees), widest, power)
    main = _Identity(piece, certificate, degrees, total + total % 2)
    if form == "balanced":
        return main, None
    return main, _Identity(piece, Putinar(), region, (main.degree - min(face_degrees)) // 2 * 2)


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
