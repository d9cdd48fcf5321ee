"""The page for a refutation, which is one point."""

from collections.abc import Sequence
from fractions import Fraction

from covering.explanation.coverings import radius_of
from covering.explanation.notation import COMMA, SIGNS, Notation
from covering.explanation.page import Math, Page, counted
from covering.explanation.regions import points_of, tell_pieces
from covering.explanation.symbols import decimal, fraction, point
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.proof.document import DIGITS, Claim, to_digits
from covering.proof.refutation import refuting_point
from covering.regions.region import projection_of, region_data

Witness = Sequence[Fraction | str]


def uncovered_page(claim: Claim, witness: Witness) -> Page:
    """Raises InvalidProof unless the point lies in the region and in no copy."""
    if not (place := refuting_point(claim, witness)):
        raise InvalidProof("the witness refutes nothing")
    page, region = Page(), claim.problem.region
    notation, is_round = _notation(region.variables), claim.problem.shape.is_ball
    noun = ("closed ball",) if is_round else ("copy of the shape", "copies of the shape")
    count = len(claim.centers)
    copies = (
        f"the {noun[0]} does not cover"
        if count == 1
        else f"the {counted(count, *noun)} do not cover"
    )
    if projection_of(region):
        page.begin("Refuted: {} the region on the ground.", copies)
        template = (
            "The point with the longitude and latitude {} lies in it, and is farther than the"
        )
        page.begin(template + " radius from every centre.", point(place))
        page.say("Distances on the ground are checked in floating point.")
        return page
    pieces = list(checker.read_pieces({"region": region_data(region)}, region.dimension))
    page.begin("Refuted: {} all {}.", copies, points_of(pieces, notation))
    tell_pieces(pieces, notation, page)
    is_rational = not any(isinstance(x, str) for x in witness)
    shown = _place(notation, place, is_rational)
    page.begin("The point {} lies in the region, and in no {}.", shown, noun[0].split(" of")[0])
    squares = {copy.radius_squared for copy in claim.copies}
    if not is_rational:
        page.say("It is irrational, so its equations are checked to 40 digits.")
    elif is_round and len(squares) == 1:
        least, center = min(
            (sum((x - c) ** 2 for x, c in zip(place, center)), center) for center in claim.centers
        )
        template = "The nearest centre is {}, at the distance {}."
        distances = radius_of(Fraction(least)) + SIGNS[">"] + radius_of(*squares)
        page.say(template, point(center), distances)
    return page


def counterexample_page(variables: Sequence[str], witness: Witness, near: Sequence[float]) -> Page:
    """Of an inequality. It has no file, so this repeats what `prove` found in exact arithmetic."""
    exact = [x for x in witness if isinstance(x, Fraction)]
    is_rational = len(exact) == len(witness)
    shown = _place(
        _notation(variables), exact if is_rational else [*map(Fraction, near)], is_rational
    )
    page = Page()
    page.begin("Refuted: the claim fails at the point {} of the region.", shown)
    return page


def _notation(variables: Sequence[str]) -> Notation:
    return Notation([name if name.isidentifier() else ascii(name) for name in variables])


def _place(notation: Notation, place: Sequence[Fraction], is_exact: bool) -> Math:
    def tuple_of(parts: list[Math]) -> Math:
        return parts[0] if len(parts) == 1 else "(" + COMMA.join(parts) + ")"

    if is_exact:
        return tuple_of(notation.symbols) + SIGNS["="] + tuple_of(list(map(fraction, place)))
    rounded = [decimal(Fraction(to_digits(x, DIGITS))) for x in place]
    return tuple_of(notation.symbols) + Math(" ~ ", r" \approx ") + tuple_of(rounded)
