"""Check a proof file, in exact arithmetic and on the standard library alone.

    python checker.py FILE

A claim is false only if some point satisfies a set of constraints: those of a piece of the region,
and "outside every copy" or "the inequality fails". A tree splits space into cases, and each leaf
shows that its case has no such point. Every constraint is derived here, from the claim and the
path; the tree only names them. Listed points and segments need no tree: each names its balls.
A covering may also claim that its centres stand at sites, and hold lower bounds on its radius.

    1. Formats and limits           5. The rules of a tree
    2. Counting work                6. Claims
    3. Reading data                 7. Lower bounds
    4. Arithmetic                   8. The tables, and the check

Sections 5 to 8 are the argument. They count no work: the arithmetic that they call does that.
The formats are described in docs/proof-format.md.
"""

from __future__ import annotations

import json
import re
import sys
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cache, cached_property, lru_cache, reduce
from heapq import nlargest
from itertools import accumulate, chain, combinations_with_replacement, islice, product
from math import ceil, comb, factorial, floor, gcd, isqrt, lcm, prod
from operator import itemgetter, mul, sub
from typing import Any, NamedTuple

# The public names, then those for writing files and for opening them. The package needs no others.
__all__ = ["InvalidProof", "check", "parse", "read"]
__all__ += ["BOUND_FORMAT", "FIRST", "FORMAT", "SECOND", "THIRD", "Format"]
__all__ += ["COPIES_BOUND_FORMAT", "Body", "Stretch", "read_body", "read_stretch"]
__all__ += ["NEWER_BOUND_MEMBERS", "OVERLAP", "GridPiece", "Piece", "read_pieces"]
__all__ += ["TURN", "Cell", "distortion", "first_arcs", "holds_disk", "line_through"]
__all__ += ["MARK_SLACK", "Marks", "Sites", "read_marks", "read_sites"]
__all__ += ["MAX_SIDES", "kind_of_bound", "read_symmetries"]
__all__ += ["BASE_WORK", "MAX_ROWS", "WORK_PER_BYTE"]
__all__ += ["Case", "cases_of", "check_bounds", "point", "read_claim", "read_family"]

# ---- 1. Formats and limits -----------------------------------------------------------------------


class Format(NamedTuple):
    """What a file may say. A released format never changes: to say more, add one."""

    name: str
    most_variables: int
    claims: set[str]  # Keys of CLAIMS
    rules: set[str]  # Keys of RULES
    members: set[str]  # The optional members that it reads, and that other formats ignore
    has_short_monomials: bool

    def has(self, data: Any, member: str) -> bool:
        return member in self.members and member in data

    def listed(self, data: Any, member: str) -> list[Any]:
        return items(data[member]) if self.has(data, member) else []


FORMAT = "covering/1"
BOUND_FORMAT, COPIES_BOUND_FORMAT = "covering-lower-bound/1", "covering-lower-bound/2"
FIRST = Format(
    FORMAT,
    most_variables=500,
    claims={"covering", "inequality"},
    rules={"split", "nearest", "triangles", "hull", "identity"},
    members=set(),
    has_short_monomials=False,
)
SECOND = Format(
    "covering/2",
    most_variables=2000,
    claims={"inequality"},  # Its rules add and change the p, which are then no balls.
    rules=FIRST.rules | {"factor", "reduce", "raise", "keep"},
    members={"strict", "definitions", "scales"},
    has_short_monomials=True,
)
THIRD = Format(
    "covering/3",
    most_variables=500,
    claims={"covering"},
    rules=FIRST.rules | {"outside"},
    members={"parts", "radii", "sizes", "turns", "inside", "sum", "marks", "sites"},
    has_short_monomials=False,
)
FORMATS = {format.name: format for format in (FIRST, SECOND, THIRD)}
BOUND_KINDS = {"tree", "weights", "boxes"}  # Keys of BOUNDS
BOUND_FORMATS = {
    BOUND_FORMAT: BOUND_KINDS,
    COPIES_BOUND_FORMAT: BOUND_KINDS | {"polygon", "disk", "packing"},
}
NEWER_BOUND_MEMBERS = {
    "inner",
    "on",
}  # BOUND_FORMAT ignores these: a bound with one needs the other.

# These cap memory and recursion. No proof is sound because of them.
MAX_BYTES, MAX_DIGITS, MAX_DENOMINATOR_BITS = 200_000_000, 4000, 200_000
MAX_DEGREE, MAX_MONOMIALS, MAX_DEFINITIONS = 100, 1000, 40
MAX_DEPTH, MAX_CUTS, MAX_VERTICES, MAX_TERMS = 150, 1000, 5000, 20_000
MAX_BOUND_DEPTH, MAX_BOUND_VARIABLES, MAX_ROWS = 500, 12, 400_000
MAX_SIDES, MAX_NET_BALLS = 100, 100
HIGH_DEGREE = f"a degree is above the limit of {MAX_DEGREE}"


class InvalidProof(ValueError):
    """The file proves nothing. The message says why."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise InvalidProof(problem)


# ---- 2. Counting work ----------------------------------------------------------------------------
# Whatever can cost more than reading its own text is paid for, before it is done. An operation is
# about one product of two short terms, or of two numbers of WORD bits.

BASE_WORK, WORK_PER_BYTE, WORD = 10_000_000, 100, 500


@dataclass
class Meter:
    document: dict[str, Any]
    limit: int
    used: int = 0


METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def checking(document: dict[str, Any]) -> Iterator[None]:
    """Count the work on a document, and report whatever is wrong with it as InvalidProof."""
    outer = METER.set(Meter(document, BASE_WORK))
    try:
        yield
    except InvalidProof:
        raise
    except RecursionError:
        raise InvalidProof("the file is nested deeper than the limit") from None
    except (AttributeError, LookupError, MemoryError, TypeError, ValueError) as error:
        raise InvalidProof(f"the file is malformed ({type(error).__name__}: {error})") from None
    finally:
        METER.reset(outer)


def spend(operations: int) -> None:
    if (meter := METER.get()) is None:
        return
    meter.used += operations
    if meter.used > meter.limit:  # Most files never get here, and so are never measured.
        meter.limit = allowance(meter.document)
        problem = f"the check takes more than the {meter.limit} operations that this size allows"
        require(meter.used <= meter.limit, problem)


def allowance(document: dict[str, Any]) -> int:
    size = len(json.dumps(document, separators=(",", ":"), ensure_ascii=False))
    n = len(document["region"]["variables"])
    if document["claim"] == "covering" and 4 < n <= MAX_BOUND_VARIABLES:
        size *= 4 ** min(n - 4, 4)  # Its polytopes have far more vertices than its text has bytes.
    if document["format"] == THIRD.name:
        size *= 16  # A corner test of high degree takes a few bytes to ask for.
    return BASE_WORK + WORK_PER_BYTE * size


def words(value: Any) -> int:
    """The size of an integer or a fraction."""
    return 1 + (value.numerator.bit_length() + value.denominator.bit_length()) // WORD


def longest(values: Iterable[int]) -> int:
    """The size of the longest integer."""
    return 1 + max(map(int.bit_length, values), default=0) // WORD


def length(poly: Poly) -> int:
    """The size of all the coefficients and monomials together."""
    return sum(map(words, poly.values())) + sum(map(len, poly)) // 32


# ---- 3. Reading data -----------------------------------------------------------------------------

Point = tuple[Fraction, ...]
Monomial = tuple[int, ...]  # The variable of each factor, in order: x0² x2 is (0, 0, 2).
Poly = dict[Monomial, Any]  # The coefficients are integers or fractions.
Corner = tuple[int, int, int]  # A point of the plane as (w x, w y, w), with the least whole w > 0
Rings = list[list[Corner]]

NUMBER = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")
INDEX = re.compile("0|[1-9][0-9]{0,8}")


class Inexact(str):
    """A JSON number that is no integer. It stays text, so that no float is ever computed."""


def read(path: Any) -> dict[str, Any]:
    with open(path, "rb") as file:
        return parse(file.read(MAX_BYTES + 1))


def parse(data: str | bytes) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        require(len(members) == len(pairs), "a key is repeated")
        return members

    require(len(data) <= MAX_BYTES, f"the file is larger than the limit of {MAX_BYTES} bytes")
    try:
        document = json.loads(
            data, parse_float=Inexact, parse_constant=Inexact, object_pairs_hook=unique
        )
    except RecursionError:
        raise InvalidProof("the file is nested deeper than the limit") from None
    except ValueError as error:
        raise InvalidProof(f"the file is broken, cut short or not JSON: {error}") from None
    require(type(document) is dict, "the file does not hold a JSON object")
    return document


def items(value: Any, count: int | None = None) -> list[Any]:
    if type(value) is not list:
        raise InvalidProof("expected a list")
    if count not in (None, len(value)):
        raise InvalidProof(f"expected {count} entries, not {len(value)}")
    return value


def index(value: Any, bound: int) -> int:
    if not (type(value) is int and 0 <= value < bound):
        raise InvalidProof(f"an index is not in 0 to {bound - 1}")
    return value


def one_of(value: Any, choices: Iterable[str], problem: str) -> str:
    require(value in list(choices), problem)
    return value


def ratio(text: Any) -> tuple[int, int]:
    parts = NUMBER.fullmatch(text) if type(text) is str else None
    if not parts:
        raise InvalidProof('expected a number such as "-3/4"')
    if len(text) > MAX_DIGITS:
        raise InvalidProof(f"a number has more than the limit of {MAX_DIGITS} digits")
    return int(parts[1]), int(parts[2] or 1)


def number(text: Any) -> Fraction:
    return Fraction(*ratio(text))


def positive_numbers(value: Any, count: int | None = None) -> list[Fraction]:
    numbers = list(map(number, items(value, count)))
    require(all(x > 0 for x in numbers), "expected positive numbers")
    return numbers


def point(value: Any, n: int) -> Point:
    return tuple(map(number, items(value, n)))


def corner(value: Any) -> Corner:
    (x, below_x), (y, below_y) = map(ratio, items(value, 2))
    x, y, w = x * below_y, y * below_x, below_x * below_y
    common = gcd(x, y, w)
    return x // common, y // common, w // common


def long_integers(value: Any) -> list[int]:
    require(all(type(c) is int for c in items(value)), "expected integers")
    bits = max(map(int.bit_length, value), default=0)
    require(bits <= MAX_DIGITS * 10 // 3, "an integer has more digits than the limit")
    return value


def short_integers(value: Any, count: int | None = None) -> list[int]:
    for entry in items(value, count):
        require(type(entry) is int and entry.bit_length() <= 64, "expected integers of 64 bits")
    return value


def monomial(value: Any, n: int, format: Format) -> Monomial:
    """From n exponents, or if the format allows from an object such as {"0": 2, "7": 1}."""
    if type(value) is dict and format.has_short_monomials:
        require(all(map(INDEX.fullmatch, value)), "a bad variable")
        powers = sorted((index(int(key), n), p) for key, p in value.items())
    else:
        powers = list(enumerate(items(value, n)))
    require(all(type(p) is int and p >= 0 for _, p in powers), "a bad exponent")
    require(sum(p for _, p in powers) <= MAX_DEGREE, HIGH_DEGREE)
    return tuple(axis for axis, p in powers for _ in range(p))


def polynomial(value: Any, n: int, format: Format) -> Poly:
    terms = (items(term, 2) for term in items(value))
    return combine([(number(c), {monomial(e, n, format): 1}) for c, e in terms])


class Piece(NamedTuple):
    """The points with every g >= 0 and every h = 0 that the rings, if any, wind round."""

    g: list[Poly]
    h: list[Poly]
    rings: Rings
    strict: set[int]  # These g are > 0.


def read_pieces(document: dict[str, Any], n: int, format: Format = FIRST) -> Iterator[Piece]:
    for data in items(document["region"]["pieces"]):
        g = [polynomial(p, n, format) for p in items(data["inequalities"])]
        h = [polynomial(p, n, format) for p in items(data["equalities"])]
        rings = [list(map(corner, items(ring))) for ring in items(data.get("rings", []))]
        require(n == 2 or not rings, "an outline needs two variables")
        yield Piece(g, h, rings, {index(k, len(g)) for k in format.listed(data, "strict")})


class Marks(NamedTuple):
    """Points and segments, in multiples of a unit. They are numbered together, the points first."""

    unit: Fraction
    margin: Fraction  # A covering also holds all that is within this of them.
    points: list[list[int]]
    segments: list[tuple[list[int], list[int]]]

    @property
    def total(self) -> int:
        return len(self.points) + len(self.segments)

    def ends(self, mark: Any) -> tuple[list[int], list[int]]:
        if index(mark, self.total) < len(self.points):
            return self.points[mark], self.points[mark]
        return self.segments[mark - len(self.points)]

    def comes_within(self, distance: Fraction, mark: Any, x: Point) -> bool:
        unit, reach, *whole = integers([self.unit, distance, *x])
        a, b = ([unit * c for c in end] for end in self.ends(mark))
        return segment_meets_ball(a, b, whole, reach * reach)


def read_marks(region: Any, n: int, format: Format) -> Marks:
    if not format.has(region, "marks"):
        return Marks(Fraction(1), Fraction(0), [], [])
    data = region["marks"]
    (unit,), margin = positive_numbers([data["unit"]]), number(data["margin"])
    points, lines = items(data["points"]), list(map(items, items(data["lines"])))
    require(margin >= 0, "a margin is negative")
    require(all(len(line) > 1 for line in lines), "a line has fewer than two vertices")
    for vertices in points, *lines:
        long_integers([c for vertex in vertices for c in items(vertex, n)])
    return Marks(unit, margin, points, [ends for line in lines for ends in zip(line, line[1:])])


class Sites(NamedTuple):
    """Each centre but the first `kept` stands in one of these pieces, or on one of these marks."""

    kept: int
    pieces: list[Piece]
    marks: Marks


def read_sites(document: dict[str, Any], n: int, format: Format) -> Sites | None:
    if not format.has(document, "sites"):
        return None
    data, fixed = document["sites"], len(format.listed(document, "radii"))
    kept = index(data["kept"], len(items(document["centers"])) + 1)
    require(fixed in (0, kept), "the centres with fixed radii are not the kept ones")
    pieces = list(read_pieces({"region": data}, n, format))
    require(not any(piece.h for piece in pieces), "the sites have an equality")
    return Sites(kept, pieces, read_marks(data, n, format))


# ---- 4. Arithmetic: polynomials ------------------------------------------------------------------

ONE: Poly = {(): 1}


def integers(values: Sequence[Any]) -> list[int]:
    """Some fractions times their least common denominator."""
    numerators = [value.numerator for value in values]
    denominators = [value.denominator for value in values]
    size = longest(numerators + denominators)
    below = 1
    for denominator in set(denominators) - {1}:
        spend(words(below) * size * 2)
        below = lcm(below, denominator)
    spend(len(values) * words(below) * size * 2)
    if below == 1:
        return numerators
    return [above * (below // own) for above, own in zip(numerators, denominators)]


def on_one_grid(points: Sequence[Point]) -> tuple[int, list[list[int]]]:
    """Their least common denominator, and the points times it."""
    below, *whole = integers([1, *chain(*points)])
    coordinates = iter(whole)
    return below, [list(islice(coordinates, len(x))) for x in points]


def in_integers(poly: Poly) -> Poly:
    """A positive multiple."""
    return dict(zip(poly, integers(list(poly.values()))))


@cache
def linear_monomials(n: int) -> list[Monomial]:
    """x1, ..., xn and 1."""
    return [*((axis,) for axis in range(n)), ()]


def linear(coefficients: Sequence[int]) -> Poly:
    """From the coefficients of x1, ..., xn and 1."""
    return {e: c for e, c in zip(linear_monomials(len(coefficients) - 1), coefficients) if c}


def degree(poly: Poly) -> int:
    return max(map(len, poly), default=0)


def combine(weighted: list[tuple[Any, Poly]]) -> Poly:
    """Σ weight × polynomial, without terms that are zero."""
    spend(sum(words(weight) * length(poly) for weight, poly in weighted))
    total: Poly = {}
    for weight, poly in weighted:
        for e, c in poly.items():
            total[e] = value = total.get(e, 0) + weight * c
            if type(value) is not int:  # Fractions grow as they are added.
                spend(8 + words(value) ** 2)
    return {e: c for e, c in total.items() if c}


def negative(poly: Poly) -> Poly:
    return combine([(-1, poly)])


def minus(left: Poly, right: Poly) -> Poly:
    return combine([(1, left), (-1, right)])


def times(left: Poly, right: Poly) -> Poly:
    require(degree(left) + degree(right) <= MAX_DEGREE, HIGH_DEGREE)
    spend(8 + length(left) * sum(map(words, right.values())) + length(right))
    total: Poly = {}
    for a, c in left.items():
        for b, d in right.items():
            e = tuple(sorted(a + b))
            total[e] = total.get(e, 0) + c * d
    return total


def product_of(*factors: Poly) -> Poly:
    """As `times`, for coefficients that are fractions: their sums grow, and must be paid for."""
    total = ONE
    for factor in factors:
        total = combine([(c, times({e: 1}, total)) for e, c in factor.items()])
    return total


def leading(poly: Poly, axis: int) -> tuple[int, Poly]:
    """The degree in one variable, and the coefficient of that power."""
    spend(1 + length(poly))
    top = max((e.count(axis) for e in poly), default=0)
    terms = ((e, c) for e, c in poly.items() if e.count(axis) == top)
    return top, {tuple(k for k in e if k != axis): c for e, c in terms}


def substitute(poly: Poly, images: list[Poly]) -> Poly:
    return combine([(c, reduce(times, (images[k] for k in e), ONE)) for e, c in poly.items()])


def with_last_values(poly: Poly, n: int, values: Sequence[Fraction]) -> Poly:
    """The polynomial in its first n variables, where the others have these values."""
    spend(length(poly))
    variables: list[Poly] = [{(axis,): 1} for axis in range(n)]
    return substitute(poly, variables + [{(): value} for value in values])


def ball_polynomial(center: Point, r: Fraction) -> Poly:
    """A positive multiple of |x - center|² - r, in integers."""
    n = len(center)
    below, *at = integers([1, *center])
    spend(n * (1 + n // 8) * (longest([below, *at]) + words(r)) ** 2 * 2)
    squares: Poly = dict.fromkeys([(axis, axis) for axis in range(n)], below**2 * r.denominator)
    slopes = [-2 * c * below * r.denominator for c in at]
    return squares | linear(
        [*slopes, sum(map(mul, at, at)) * r.denominator - r.numerator * below**2]
    )


def exact_root(square: Fraction) -> Fraction:
    spend(8 * words(square) ** 2)
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    require(root**2 == square, "the squared radius is not the square of a fraction")
    return root


def multiplied(*factors: Fraction) -> Fraction:
    spend(8 + 2 * sum(map(words, factors)) ** 2)
    return prod(factors, start=Fraction(1))


def power_above(base: Fraction, exponent: Fraction) -> Fraction:
    """At least base^exponent. A root is rounded up to some 64 bits."""
    power, order = multiplied(*[base] * exponent.numerator), exponent.denominator
    if order == 1 or not power:
        return power
    places = 64 + max(0, power.denominator.bit_length() - power.numerator.bit_length()) // order
    bits = places + power.numerator.bit_length() // order + 1
    spend(2 * bits * (words(power) + bits * order // WORD) ** 2)
    scaled, root = floor(power * 2 ** (places * order)), 0
    for bit in reversed(range(scaled.bit_length() // order + 1)):
        if (root | 1 << bit) ** order <= scaled:
            root |= 1 << bit
    return Fraction(root + 1, 2**places)


def added(terms: Iterable[Fraction]) -> Fraction:
    return combine([(term, ONE) for term in terms]).get((), Fraction(0))


def over_largest(weight: Fraction, poly: Poly) -> Fraction:
    """The weight divided by the largest absolute value of a coefficient."""
    largest = max(map(abs, poly.values()), default=1)
    spend(8 + len(poly) + 2 * words(weight) * words(largest))
    return weight / largest


class Coordinates:
    """x = origin + rows u. A short row k ends in column k, and leaves out its first zeros."""

    def __init__(self, origin: Point, rows: Sequence[Point]) -> None:
        denominators = {value.denominator for value in chain(origin, *rows)}
        is_short = sum(map(int.bit_length, denominators)) <= MAX_DENOMINATOR_BITS
        require(is_short, "the denominators of some axes are longer than the limit")
        self.below, *whole = integers([1, *origin, *chain(*rows)])
        spend(len(whole))
        entries = iter(whole[len(origin) :])
        self.images: list[Poly] = []  # Each below·x_k, which has integer coefficients in u
        for k, row in enumerate(rows):
            first = max(0, k + 1 - len(row))
            terms = [((first + j,), next(entries)) for j in range(len(row))]
            self.images.append({e: c for e, c in [*terms, ((), whole[k])] if c})

    def rewritten(self, poly: Poly) -> Poly:
        """A positive multiple of a polynomial in x, as one in u with integer coefficients.

        A term of degree k in the images is below^k times the same term in x. So with the factor
        below^(top - k), every term gains the same below^top.
        """
        top = degree(poly)
        whole = in_integers(poly)
        spend(length(whole) * (1 + top * self.below.bit_length() // WORD) ** 2)
        scaled = {e: c * self.below ** (top - len(e)) for e, c in whole.items()}
        return substitute(scaled, self.images)

    def exactly(self, poly: Poly) -> Poly:
        """A polynomial in x, as one in u."""
        common = integers([1, *poly.values()])[0]
        multiple = multiplied(Fraction(common), *[Fraction(self.below)] * degree(poly))
        return combine([(1 / multiple, self.rewritten(poly))])

    def mapped(self, points: list[Sequence[int]]) -> list[Sequence[int]]:
        """From each (w u, w) to its (w x, w), with another w > 0."""
        n = len(self.images)
        rows = [[image.get(e, 0) for e in linear_monomials(n)] for image in self.images]
        spend(len(points) * n * n * longest(chain(*points)) * longest(chain([self.below], *rows)))
        return [[*(sum(map(mul, row, v)) for row in rows), self.below * v[-1]] for v in points]


class Basis:
    """Different monomials, and the products of each with those before it and, last, with itself."""

    def __init__(self, monomials: list[Monomial]) -> None:
        require(len(monomials) <= MAX_MONOMIALS, f"a leaf has more than {MAX_MONOMIALS} monomials")
        require(len(set(monomials)) == len(monomials), "a leaf repeats a monomial")
        spend(len(monomials) ** 2 * (8 + max(map(len, monomials), default=0)) // 8)
        self.monomials = monomials
        self.products = [
            [tuple(sorted(a + b)) for b in monomials[: i + 1]] for i, a in enumerate(monomials)
        ]

    def sum_of_squares(self, rows: list[list[int]]) -> Poly:
        """Σ (row · monomials)², where a short row ends in zeros."""
        width = max(map(len, rows), default=0)
        fits = width <= len(self.monomials)
        require(fits, "a square has more coefficients than the leaf has monomials")
        require(len(rows) <= MAX_MONOMIALS, f"a term has more than {MAX_MONOMIALS} squares")
        spend(width**2 * (8 + len(rows) * longest(chain(*rows)) ** 2) // 16)
        columns = list(zip(*(row + [0] * (width - len(row)) for row in rows)))
        total: Poly = {}
        for i, column in enumerate(columns):
            for j, e in enumerate(self.products[i]):
                if entry := sum(map(mul, column, columns[j])):
                    total[e] = total.get(e, 0) + (entry if i == j else 2 * entry)
        return total


def diagonal_bound(poly: Poly, bases: list[Basis]) -> Poly | None:
    """Numbers d[a] with 2 poly <= Σ d[a] (u^a)² everywhere, as |2 u^a u^b| <= (u^a)² + (u^b)².

    None if some term is no product of two monomials of one basis.
    """
    spend(sum(len(basis.monomials) ** 2 for basis in bases) * longest(poly.values()) // 8)
    rest = dict(poly)
    diagonal: Poly = defaultdict(int)
    for basis in bases:
        for a, products in zip(basis.monomials, basis.products):
            diagonal[a] += 2 * rest.pop(products[-1], 0)
    for basis in bases:
        for a, products in zip(basis.monomials, basis.products):
            for b, e in zip(basis.monomials, products):
                if size := abs(rest.pop(e, 0)):
                    diagonal[a] += size
                    diagonal[b] += size
    return None if rest else diagonal


# ---- 4. Arithmetic: triangles and polytopes ------------------------------------------------------

Plane = Sequence[int]  # The coefficients of x1, ..., xn and 1
Vertex = tuple[Sequence[int], frozenset[Any]]  # (w x, w) with w > 0, and the faces through x
Triangle = tuple[Corner, Corner, Corner]
TRIANGLE_FACES = [frozenset({0, 2}), frozenset({0, 1}), frozenset({1, 2})]  # At each corner


def line_through(a: Corner, b: Corner) -> Plane:
    """det[a, b, (x, y, 1)], which is positive on the left."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@dataclass
class Side:
    """The inner side of a triangle's edge. Most are never named, so the polynomial waits."""

    start: Corner
    end: Corner
    turn: int  # The triangle's: see `turns`.

    def polynomial(self) -> Poly:
        spend(4 * longest(self.start + self.end) ** 2)
        ends = (self.start, self.end) if self.turn > 0 else (self.end, self.start)
        return linear(line_through(*ends))


def turns(triangles: list[Triangle]) -> list[int]:
    """For each triangle a number that is > 0 if it runs anticlockwise, and 0 if it has no area."""
    spend(24 * len(triangles) * longest(chain.from_iterable(chain(*triangles))) ** 2)
    return [sum(map(mul, line_through(a, b), c)) for a, b, c in triangles]


def edges_cancel(triangles: list[Triangle], rings: Rings) -> bool:
    """Whether the triangles have the rings' edges, once an edge and its reverse cancel."""
    spend(sum(map(len, rings)) * longest(chain.from_iterable(chain(*rings))))
    edges = Counter(chain(*(((a, b), (b, c), (c, a)) for a, b, c in triangles)))
    edges.update(chain(*(edges_of(ring[::-1]) for ring in rings)))
    return all(edges.get((b, a)) == count for (a, b), count in edges.items())


def edges_of(ring: list[Any]) -> Iterator[tuple[Any, Any]]:
    return zip(ring, ring[1:] + ring[:1])


def box_corners(planes: Iterable[Plane], n: int) -> list[Vertex]:
    """The box of the first lower and the first upper bound on each coordinate."""
    bounds: dict[tuple[int, bool], Fraction] = {}  # By the axis, and whether it is the upper one
    for *normal, offset in planes:
        axes = [axis for axis in range(n) if normal[axis]]
        if len(axes) == 1:
            spend(longest([offset, *normal]) ** 2 * 4)
            slope = normal[axes[0]]
            bounds.setdefault((axes[0], slope < 0), Fraction(-offset, slope))
    require(len(bounds) == 2 * n, "a polytope lacks a bound on some coordinate")
    require(all(bounds[a, False] < bounds[a, True] for a in range(n)), "a box has no volume")
    below, *whole = integers([1, *bounds.values()])
    scaled = dict(zip(bounds, whole))
    spend(2**n * n)
    corners = (list(enumerate(sides)) for sides in product((False, True), repeat=n))
    return [([*(scaled[face] for face in faces), below], frozenset(faces)) for faces in corners]


def clip(vertices: list[Vertex], name: str, plane: Plane, n: int) -> list[Vertex]:
    """Keep plane >= 0, and lose no vertex.

    A new vertex lies on an edge of the old polytope. The edge's two ends are old vertices, and lie
    on n - 1 common faces at least. Each point carries every face through it, so that pair is tried.
    Other pairs may add points that are no vertices, but those lie in the polytope and do no harm.
    """
    size = longest(chain(plane, *[v for v, _ in vertices])) ** 2
    spend(len(vertices) * size * (2 + n // 4))
    valued = [(sum(map(mul, plane, v)), v, faces) for v, faces in vertices]
    outside = [vertex for vertex in valued if vertex[0] < 0]
    if not outside:
        return vertices
    most_faces = max(len(faces) for _, faces in vertices)
    spend(len(valued) * (1 + len(outside)) * (8 + most_faces) // 64)
    kept = [(v, faces if value else faces | {name}) for value, v, faces in valued if value >= 0]
    for (a, u, u_faces), (b, v, v_faces) in product(valued, outside):
        if a > 0 and len(u_faces & v_faces) >= n - 1:
            spend(4 * n * size)
            crossing = [a * y - b * x for x, y in zip(u, v)]
            common = gcd(*crossing)
            kept.append(([x // common for x in crossing], u_faces & v_faces | {name}))
            require(len(kept) <= MAX_VERTICES, "a polytope has more vertices than the limit")
    return kept


def lie_in_ball(points: list[Sequence[int]], ball: Poly, n: int) -> bool:
    """Whether a `ball_polynomial` is <= 0 at every vertex."""
    spend(len(points) * n * longest(chain(*points, ball.values())) ** 2 * 2)
    square, plane = ball[0, 0], [ball.get(e, 0) for e in linear_monomials(n)]
    for v in points:
        w = v[-1]
        if square * (sum(map(mul, v, v)) - w * w) + w * sum(map(mul, plane, v)) > 0:
            return False
    return True


# ---- 4. Arithmetic: the corner test --------------------------------------------------------------
# Make a polynomial homogeneous, and put in Σ t_k (v_k, 1) for the vertices v_k of a polytope. Its
# points have t >= 0. So if no coefficient in t is positive, the polynomial is <= 0 on the polytope,
# and if all are negative it is < 0. But for a positive factor, the coefficient of t_i t_j ... is
# the number that is left after taking the derivatives along (v_i, 1), (v_j, 1), ...


def corner_sign(poly: Poly, points: list[Sequence[int]]) -> int:
    """A number with the sign of the greatest coefficient. The polynomial has whole coefficients."""
    n, top = len(points[0]) - 1, degree(poly)
    bits = max(map(int.bit_length, chain(*points)))
    grown = top * (bits + 8) + max(map(int.bit_length, poly.values()), default=0)
    terms = homogeneous(poly, n)
    curved = ((e, c) for e, c in poly.items() if len(e) > 1)
    is_finite = all(v[-1] for v in points)
    if all(is_finite and c > 0 and e[0] == e[-1] and len(e) % 2 == 0 for e, c in curved):
        # Even powers have no mixed derivative above the mean of the pure ones: the vertices decide.
        spend(len(points) * (2 + len(terms) * (1 + top // 4) * (1 + grown * bits // WORD**2)))
        return max(value_at(terms, v) for v in points)
    require(comb(top + n, n) <= MAX_TERMS, "a corner test has more terms than the limit")
    spend(comb(top + n + 1, top) * (top + n) // 4)
    spend(comb(top + len(points) - 1 + n, top) * (n + 2) * (2 + grown * bits // WORD**2) // 2)
    return greatest_derivative(terms, top, points)


def homogeneous(poly: Poly, n: int) -> Poly:
    top = degree(poly)
    spend(length(poly) + len(poly) * top // 32)
    return {e + (n,) * (top - len(e)): c for e, c in poly.items()}


class Degree(NamedTuple):
    """A homogeneous polynomial of this degree is listed as its derivative by each monomial."""

    orders: dict[Monomial, int]  # For each monomial, in how many orders its factors can stand
    multiples: list[Callable[[list[int]], Any]]  # Each picks its products with the variables.


@cache
def degree_table(count: int, order: int) -> Degree:
    monomials = list(combinations_with_replacement(range(count), order))
    place = {e: k for k, e in enumerate(combinations_with_replacement(range(count), order + 1))}
    return Degree(
        {e: factorial(order) // prod(map(factorial, Counter(e).values())) for e in monomials},
        [itemgetter(*(place[tuple(sorted((*e, k)))] for k in range(count))) for e in monomials],
    )


def greatest_derivative(form: Poly, top: int, points: list[Sequence[int]]) -> int:
    """Of all those along `top` of the points, with repeats, for a form of that degree."""
    tables = [degree_table(len(points[0]), order) for order in range(top + 1)]
    along_last = [  # Only the last point is left: all the derivatives are then taken at once.
        [count * prod(map(points[-1].__getitem__, e)) for e, count in table.orders.items()]
        for table in tables
    ]

    def greatest(listed: list[int], order: int, first: int) -> int:
        if order == 1:
            return max(sum(map(mul, v, listed)) for v in points[first:])
        found = sum(map(mul, listed, along_last[order]))
        for k in range(first, len(points) - 1):
            lower = [sum(map(mul, points[k], pick(listed))) for pick in tables[order - 1].multiples]
            found = max(found, greatest(lower, order - 1, k))
        return found

    listed = [form.get(e, 0) * factorial(top) // count for e, count in tables[top].orders.items()]
    return greatest(listed, top, 0)


# ---- 4. Arithmetic: the copies of a shape --------------------------------------------------------


class Shape(NamedTuple):
    """The points at which all faces of some part are <= 0. A face is in u = x − c, c and r."""

    parts: list[list[Poly]]
    power: int  # r is this power of a copy's radius.


class Copy:
    """A shape at a centre, turned about it. Most faces are never named, so each one waits."""

    def __init__(self, shape: Shape, center: Point, r: Fraction, turn: Point | None) -> None:
        self.shape, self.center, self.r, self.turn = shape, center, r, turn
        self.faces: dict[tuple[int, int], Poly] = {}
        self.own_faces: dict[tuple[int, int], Poly] = {}

    @cached_property
    def frame(self) -> Coordinates:
        """u in terms of x: the offset from the centre, turned back."""
        if self.turn is None:
            return Coordinates(tuple(-c for c in self.center), [(Fraction(1),)] * len(self.center))
        (cos, sin), (x, y) = self.turn, self.center
        spend(40 + 8 * sum(map(words, (cos, sin, x, y))) ** 2)
        return Coordinates((-cos * x - sin * y, sin * x - cos * y), [(cos, sin), (-sin, cos)])

    def in_u(self, part: int, k: int) -> Poly:
        return with_last_values(self.shape.parts[part][k], len(self.center), (*self.center, self.r))

    def face(self, part: int, k: int) -> Poly:
        """In x."""
        if (part, k) not in self.faces:
            self.faces[part, k] = self.frame.exactly(self.in_u(part, k))
        return self.faces[part, k]

    def passes(self, part: int, faces: Iterable[int], points: list[Sequence[int]]) -> bool:
        """Whether these faces pass the corner test. It is the same in u, where they are shorter."""
        moved = self.frame.mapped(points)
        for k in faces:
            if (part, k) not in self.own_faces:
                self.own_faces[part, k] = in_integers(self.in_u(part, k))
            if corner_sign(self.own_faces[part, k], moved) > 0:
                return False
        return True


class Ball(Copy):
    def face(self, part: int, k: int) -> Poly:
        return ball_polynomial(self.center, self.r)


def ball_shape(n: int) -> Shape:
    return Shape([[{(axis, axis): 1 for axis in range(n)} | {(2 * n,): -1}]], power=2)


def in_offsets(face: Poly, n: int) -> Poly:
    """From a polynomial in x, c and r to one in u, c and r."""
    spend(n)
    images: list[Poly] = [{(k,): 1, (n + k,): 1} for k in range(n)]
    return substitute(face, images + [{(k,): 1} for k in range(n, 2 * n + 1)])


# ---- 4. Arithmetic: the size of a shape ----------------------------------------------------------

FINE, HALF = 2**80, Fraction(1, 2)  # A simplex's volume and reach are rounded up to 1 / FINE.


class Simplex(NamedTuple):
    """The points y for which (y, 1) is a sum of these (w y, w), with factors >= 0.

    One with w = 0 is a direction, in which the simplex has no end.
    """

    points: list[Sequence[int]]
    determinant: int  # Of the points, without its sign

    def replacing(self, i: int, j: int, share: Fraction) -> Simplex:
        """With point j moved to (1 − share) point i + share point j."""
        a, b, n = share.numerator, share.denominator, len(self.points) - 1
        spend(8 + 2 * (n + 1) ** 2 * (longest(chain(*self.points)) + words(share)) * words(share))
        points: list[Sequence[int]] = [[b * x for x in v] for v in self.points]
        points[j] = [(b - a) * x + a * y for x, y in zip(self.points[i], self.points[j])]
        return Simplex(points, self.determinant * a * b**n)

    def misses(self, face: Poly) -> bool:
        """Whether the face is > 0 in it. Each point has a factor > 0 for some vertex with w > 0."""
        if corner_sign(negative(face), self.points) > 0:
            return False
        form = homogeneous(face, len(self.points) - 1)
        return all(value_at(form, v) > 0 for v in self.points if v[-1])

    def measured(self) -> tuple[int, int]:
        """Its volume, and the greatest |y|² in it, in units of 1 / FINE."""
        n, weights = len(self.points) - 1, [v[-1] for v in self.points]
        require(all(weights), "a simplex that holds a part of the shape has no end")
        spend(8 + 4 * (n + 1) ** 2 * longest(chain(*self.points)) ** 2)
        square = max(FINE * sum(map(mul, v[:-1], v[:-1])) // v[-1] ** 2 for v in self.points)
        return FINE * self.determinant // (factorial(n) * prod(weights)) + 1, square + 1


def orthants(n: int) -> Iterator[Simplex]:
    for signs in product((-1, 1), repeat=n):
        spend(n * n)
        rays = [replaced([0] * (n + 1), axis, sign) for axis, sign in enumerate(signs)]
        yield Simplex([*rays, [0] * n + [1]], 1)


class Stretch:
    """x = rows y, for a lower triangular matrix with a positive diagonal."""

    def __init__(self, data: Any, n: int) -> None:
        self.rows = [point(row, k + 1) for k, row in enumerate(items(data, n))]
        require(all(row[-1] > 0 for row in self.rows), "the diagonal of some axes is not positive")

    def point(self, x: Point) -> Point:
        """Its y."""
        spend(20 * len(x) ** 2 * (1 + sum(map(words, chain(x, *self.rows))) // len(x) ** 2) ** 2)
        y: list[Fraction] = []
        for value, row in zip(x, self.rows):
            y.append((value - sum(map(mul, row, y))) / row[-1])
        return tuple(y)

    def piece(self, piece: Piece) -> Piece:
        """In y."""

        def moved(x: int, y: int, w: int) -> Corner:
            below, a, b = integers([1, *self.point((Fraction(x, w), Fraction(y, w)))])
            return a, b, below

        rewritten = Coordinates((Fraction(0),) * len(self.rows), self.rows).rewritten
        rings = [[moved(*corner) for corner in ring] for ring in piece.rings]
        return Piece([*map(rewritten, piece.g)], [*map(rewritten, piece.h)], rings, piece.strict)

    def determinant(self) -> Fraction:
        return multiplied(*(row[-1] for row in self.rows))

    def norm(self) -> Fraction:
        """At least the most by which it lengthens a vector of the plane."""
        trace, determinant = sum_of_squared(chain(*self.rows)), self.determinant()
        spread = added([multiplied(trace, trace), -4 * multiplied(determinant, determinant)])
        return power_above(added([trace, power_above(spread, HALF)]) / 2, HALF)


def sum_of_squared(values: Iterable[Fraction]) -> Fraction:
    return added(multiplied(value, value) for value in values)


# ---- 4. Arithmetic: the grid of a lower bound, x = origin + unit X for whole X -------------------

GridPoint = Sequence[int]
GridBox = tuple[GridPoint, GridPoint]  # Its middle and its half sides


def value_at(poly: Poly, x: GridPoint) -> int:
    return sum(c * prod(map(x.__getitem__, e)) for e, c in poly.items())


def least_on_box(poly: Poly, middle: GridPoint, half: GridPoint) -> int:
    """A lower bound: in x = middle + half t with |t| <= 1, the constant less all other terms."""
    for axis, (at, reach) in enumerate(zip(middle, half)):
        spend(2 + length(poly) * (1 + degree(poly)) * (2 + degree(poly) // 8) ** 2 // 2)
        moved: Poly = defaultdict(int)
        for e, c in poly.items():
            power, start = e.count(axis), bisect_left(e, axis)
            for k in range(power + 1):
                factor = comb(power, k) * at ** (power - k) * reach**k
                moved[e[: start + k] + e[start + power :]] += c * factor
        poly = moved
    constant = poly.pop((), 0)
    return constant - sum(map(abs, poly.values()))


class GridOutline:
    """The edges of some rings in integers, listed for each horizontal strip that they meet."""

    def __init__(self, rings: Rings, origin: Point, unit: Fraction) -> None:
        denominators = list({w for ring in rings for _, _, w in ring})
        whole = integers([unit, *origin, *(Fraction(1, w) for w in denominators)])
        self.size = (longest(whole) + longest(chain(*chain(*rings))) - 1) ** 2
        spend(10 * sum(map(len, rings)) * self.size)
        self.unit, x, y, *factors = whole
        factor = dict(zip(denominators, factors))
        moved = [[(a * factor[w] - x, b * factor[w] - y) for a, b, w in ring] for ring in rings]
        edges = [(*a, *b) for ring in moved for a, b in edges_of(ring)]
        self.height = 1 + sum(abs(ay - by) for _, ay, _, by in edges) // (1 + len(edges))
        self.strips = defaultdict(list)
        for edge in edges:
            _, ay, _, by = edge
            for strip in range(min(ay, by) // self.height, max(ay, by) // self.height + 1):
                self.strips[strip].append(edge)
        self.lowest, self.highest = min(self.strips, default=0), max(self.strips, default=0)

    def winds_round(self, middle: GridPoint, half: GridPoint) -> bool:
        """Whether no edge meets the box, and the winding number in it is not zero."""
        return bool(self.winding(middle, half))

    def winding(self, middle: GridPoint, half: GridPoint) -> int | None:
        """The winding number in a box, or None if an edge meets it."""
        x, y, dx, dy = (self.unit * c for c in (*middle, *half))
        lowest = max((y - dy) // self.height, self.lowest)
        strips = range(lowest, min((y + dy) // self.height, self.highest) + 1)
        spend(len(strips) + 4 * self.size)
        winding = 0
        for strip in strips:
            edges = self.strips.get(strip, [])
            spend(2 * len(edges) * self.size)
            has_middle = strip == y // self.height
            for ax, ay, bx, by in edges:
                ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
                turn = ax * by - ay * bx
                if abs(turn) <= dx * abs(ay - by) + dy * abs(ax - bx):  # Its line meets the box.
                    is_beside = min(ax, bx) > dx or max(ax, bx) < -dx
                    if not (is_beside or min(ay, by) > dy or max(ay, by) < -dy):
                        return None
                if has_middle and ay <= 0 < by and turn > 0:
                    winding += 1
                elif has_middle and by <= 0 < ay and turn < 0:
                    winding -= 1
        return winding


class GridPiece:
    """A piece of the region, in the coordinates X of a grid."""

    def __init__(self, piece: Piece, origin: Point, unit: Fraction) -> None:
        n = len(origin)
        spend(50 * n)
        coordinates = Coordinates(origin, [(unit,)] * n)
        self.g = list(map(coordinates.rewritten, piece.g))
        for k in piece.strict:  # Their values are whole, so > 0 is >= 1.
            self.g[k] = minus(self.g[k], ONE)
        self.h = list(map(coordinates.rewritten, piece.h))
        self.has_rings = bool(piece.rings)
        self.outline = GridOutline(piece.rings, origin, unit) if piece.rings else None
        costs = (n + length(p) * (2 + degree(p) // 4) ** 2 // 2 for p in self.g + self.h)
        self.cost = 2 + sum(costs)  # Of all their values at one point

    def holds_box(self, middle: GridPoint, half: GridPoint) -> bool:
        """Whether the box is shown to lie in the piece, its equalities aside."""
        spend(self.cost)
        if any(least_on_box(g, middle, half) < 0 for g in self.g):
            return False
        return self.outline is None or self.outline.winds_round(middle, half)

    def misses_box(self, middle: GridPoint, half: GridPoint) -> bool:
        """Whether the box is shown to have no point of the piece."""
        spend(self.cost)
        if any(least_on_box(negative(g), middle, half) > 0 for g in self.g):
            return True
        return self.outline is not None and self.outline.winding(middle, half) == 0

    def is_near(self, x: GridPoint) -> bool:
        """Whether the piece has x itself, or a zero of its one equality within one unit of x."""
        n = len(x)
        spend(self.cost)
        if not any(value_at(h, x) for h in self.h) and all(value_at(g, x) >= 0 for g in self.g):
            return self.outline is None or self.outline.winds_round(x, [0] * n)
        if len(self.h) != 1:
            return False
        spend(2 * n * self.cost)
        here = value_at(self.h[0], x)
        around = (replaced(x, axis, x[axis] + step) for axis in range(n) for step in (-1, 1))
        is_crossed = any(here * value_at(self.h[0], there) <= 0 for there in around)
        return is_crossed and self.holds_box(x, [1] * n)


def replaced(x: GridPoint, axis: int, value: int) -> GridPoint:
    return [*x[:axis], value, *x[axis + 1 :]]


def halves(box: GridBox, depth: int) -> list[GridBox]:
    """The lower and the upper one, along the axis whose turn it is at this depth of a tree."""
    (middle, half), axis = box, depth % len(box[0])
    require(depth < MAX_BOUND_DEPTH and half[axis] % 2 == 0, "a box cannot be halved")
    half = replaced(half, axis, half[axis] // 2)
    return [(replaced(middle, axis, middle[axis] + s * half[axis]), half) for s in (-1, 1)]


def boxes_within(reach: int, box: GridBox, others: list[GridBox]) -> list[GridBox]:
    """Those of the others that are no farther than `reach` from a box of the plane."""
    spend(3 * len(others))
    (x, y), (dx, dy) = box
    gaps = ((abs(u - x) - du - dx, abs(v - y) - dv - dy) for (u, v), (du, dv) in others)
    squares = ((a * a if a > 0 else 0) + (b * b if b > 0 else 0) for a, b in gaps)
    return [other for other, square in zip(others, squares) if square <= reach * reach]


class Grid(NamedTuple):
    origin: Point
    unit: Fraction
    pieces: list[GridPiece]

    def holds_box(self, middle: GridPoint, half: GridPoint) -> bool:
        spend(len(self.pieces))
        return any(piece.holds_box(middle, half) for piece in self.pieces if not piece.h)

    def point(self, x: GridPoint) -> Point:
        return tuple(
            added([at, multiplied(self.unit, Fraction(k))]) for at, k in zip(self.origin, x)
        )

    def place(self, center: Point) -> list[int]:
        """(w, w X) with w > 0."""
        spend(50 * len(center) + 20 * sum(map(words, (*center, *self.origin, self.unit))) ** 2)
        return integers([1, *((c - o) / self.unit for c, o in zip(center, self.origin))])


class Kept(NamedTuple):
    """A ball on the grid that holds a kept copy."""

    place: list[int]
    reach: int
    volume: Fraction  # Of the copy. It counts only if the ball meets a box of the bound.

    def meets(self, middle: GridPoint, half: GridPoint) -> bool:
        below, *at = self.place
        spend(3 * len(at) * longest([self.reach, *self.place]) ** 2)
        gaps = [max(abs(below * m - x) - below * h, 0) for x, m, h in zip(at, middle, half)]
        return sum(map(mul, gaps, gaps)) <= (below * self.reach) ** 2

    def holds_one(self, ordered: list[list[int]]) -> bool:
        """Of some grid points, which are sorted."""
        (below, *at), reach = self.place, self.reach
        first = bisect_left(ordered, [at[0] // below - reach])
        last = bisect_left(ordered, [at[0] // below + reach + 2])
        spend((last - first) * len(at) * longest([reach, below, *at]) ** 2)
        squares = (sum((below * a - b) ** 2 for a, b in zip(x, at)) for x in ordered[first:last])
        return any(square <= (below * reach) ** 2 for square in squares)


def heaviest_cell(points: list[list[int]], weights: list[int], cell: int, reach: int) -> int:
    """At least the most weight that lies within reach of any one cube of a lattice."""
    rows_of_a_point = (2 * reach // cell + 4) ** (len(points[0]) - 1)
    spend(3 * len(points) * rows_of_a_point)
    # For each row of cells along the last axis: by how much the weight changes at each cell.
    changes: dict[Any, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for (*others, last), weight in zip(points, weights):
        require(len(changes) + rows_of_a_point <= MAX_ROWS, "there are more rows than the limit")
        rows: list[tuple[Any, int]] = [((), reach * reach)]  # Each with the squared reach left
        for x in others:
            near = range((x - reach) // cell - 1, (x + reach) // cell + 1)
            gaps = [(k, max(k * cell - x, x - k * cell - cell, 0) ** 2) for k in near]
            rows = [((row, k), left - gap) for row, left in rows for k, gap in gaps if gap <= left]
        for row, left in rows:
            steps, width = changes[row], isqrt(left) + 1
            steps[(last - width) // cell] += weight
            steps[(last + width) // cell + 1] -= weight
    return max(max(accumulate(map(row.__getitem__, sorted(row)))) for row in changes.values())


# ---- 4. Arithmetic: marks, sites and weighted points ---------------------------------------------


def segment_meets_ball(a: GridPoint, b: GridPoint, center: GridPoint, square: int) -> bool:
    """Its nearest point to the centre is a + (b − a) along / length."""
    spend(8 + 4 * len(a) * longest([square, *a, *b, *center]) ** 2)
    step, offset = list(map(sub, b, a)), list(map(sub, center, a))
    length, ahead = max(sum(map(mul, step, step)), 1), sum(map(mul, step, offset))
    along = min(max(ahead, 0), length)
    return length * sum(map(mul, offset, offset)) + along * (along - 2 * ahead) <= length * square


def on_segment(a: GridPoint, b: GridPoint, share: Any) -> list[int]:
    """(w x, w) for x = a + share (b − a)."""
    above, below = ratio(share)
    spend(4 + 2 * len(a) * longest([above, below]) * longest([*a, *b]))
    return [*(below * u + above * (v - u) for u, v in zip(a, b)), below]


def ball_for_marks(ball: Copy, marks: Marks) -> Poly:
    """A `ball_polynomial` in their unit, for a radius that is less by their margin."""
    square, scale = ball.r, 1 / marks.unit
    if marks.margin:
        root = multiplied(square, 1 / power_above(square, HALF)) if square else square
        radius = added([root, -marks.margin])
        require(radius >= 0, "a ball is smaller than the margin of its marks")
        square = multiplied(radius, radius)
    center = tuple(multiplied(c, scale) for c in ball.center)
    return ball_polynomial(center, multiplied(square, scale, scale))


class Lookup:
    """Finds those of some grid points that are near a place, up to the squared distance `most`."""

    def __init__(self, points: Sequence[GridPoint], most: int) -> None:
        self.size = longest(chain([most], *points)) ** 2
        spend(4 * (1 + len(points)) * self.size)
        self.points, self.side = points, isqrt(most) + 1
        self.cells = defaultdict(list)
        for k, x in enumerate(points):
            self.cells[tuple(c // self.side for c in x[:2])].append(k)

    def squares_from(self, x: GridPoint) -> Iterator[tuple[int, int]]:
        """The index and the squared distance of all that are so near, and of some others."""
        size = len(x) * max(self.size, longest(x) ** 2)
        for cell in product(*(range(c // self.side - 1, c // self.side + 2) for c in x[:2])):
            spend((1 + len(listed := self.cells.get(cell, []))) * size)
            for k in listed:
                offset = list(map(sub, x, self.points[k]))
                yield k, sum(map(mul, offset, offset))


class Weighted(NamedTuple):
    """Points that have weights, and a box. Each point's room is its squared reach, less its squared
    distance from the box. Only those with room are listed."""

    box: GridBox
    points: list[tuple[GridPoint, int, int]]  # Each with its weight and its room
    size: int  # Of a product of two coordinates

    @property
    def weight(self) -> int:
        return sum(map(itemgetter(1), self.points))

    def halves(self, depth: int) -> Iterator[Weighted]:
        """Only a point beyond the cut is farther from a half than from the whole."""
        axis = depth % len(self.box[0])
        cut, half = self.box[0][axis], self.box[1][axis]
        spend(8 + len(self.points) * self.size)
        for side, box in zip((1, -1), halves(self.box, depth)):
            near = []
            for x, weight, room in self.points:
                if (gap := side * (x[axis] - cut)) > 0:
                    room -= gap * gap if gap <= half else half * (2 * gap - half)
                if room >= 0:
                    near.append((x, weight, room))
            yield Weighted(box, near, self.size)


class GridSites(NamedTuple):
    """The pieces and the marks of some sites that may meet a box."""

    pieces: list[GridPiece]
    marks: list[tuple[GridPoint, GridPoint]]

    def near(self, middle: GridPoint, half: GridPoint) -> GridSites:
        square = sum(map(mul, half, half))
        return GridSites(
            [piece for piece in self.pieces if not piece.misses_box(middle, half)],
            [(a, b) for a, b in self.marks if segment_meets_ball(a, b, middle, square)],
        )


def sites_on_grid(sites: Sites, n: int, below: int, unit: int) -> GridSites:
    """For x = X / below. Their marks' unit is then `unit`."""
    ends = list(map(sites.marks.ends, range(sites.marks.total)))
    spend(len(ends) * n * longest([unit]) * longest(chain.from_iterable(chain(*ends))))
    return GridSites(
        [GridPiece(piece, (Fraction(0),) * n, Fraction(1, below)) for piece in sites.pieces],
        [([unit * c for c in a], [unit * c for c in b]) for a, b in ends],
    )


class Reaches:
    """Which listed sites reach which points. A set of points is a number with a bit for each."""

    def __init__(self, sites: list[GridPoint], points: list[GridPoint], squares: list[int]) -> None:
        lookup, self.size = Lookup(sites, max(squares)), 1 + len(points) // (4 * WORD)
        self.sites_of = [
            [site for site, square in lookup.squares_from(x) if square <= most]
            for x, most in zip(points, squares)
        ]
        spend(sum(map(len, self.sites_of)) * self.size)
        self.points_of = [0] * len(sites)
        for k, listed in enumerate(self.sites_of):
            for site in listed:
                self.points_of[site] |= 1 << k

    def loads(self, weights: dict[int, int], sites: list[int]) -> dict[int, int]:
        """The weight that each of these sites reaches."""
        spend(8 + len(sites) + sum(len(self.sites_of[k]) for k in weights) // 4)
        loads = dict.fromkeys(sites, 0)
        for k, weight in weights.items():
            for site in self.sites_of[k]:
                if site in loads:
                    loads[site] += weight
        return loads

    def reaching(self, points: int, sites: Iterable[int]) -> list[int]:
        """Those that reach one of the points."""
        spend(len(sites := list(sites)) * self.size)
        return [site for site in sites if self.points_of[site] & points]


# ---- 4. Arithmetic: the figures and the forces of nets -------------------------------------------

Face = frozenset[int]  # Vertices of a net that share a point: first the sides, then the balls
Arcs = list[tuple[int, int]]  # The least and the greatest angle of each, with TURN to the turn
TURN, CIRCLE, LENGTH_BITS = 2**32, 2**80, 20  # The unit circle has the radius CIRCLE in integers.
CIRCLE_ERROR = Fraction(1, 2**64)  # No point that is computed for it is off by more.


class Cell(NamedTuple):
    """A convex polygon that has an area: where all the planes are >= 0."""

    planes: list[Plane]
    vertices: list[Vertex]

    @staticmethod
    def of(corners: list[Corner]) -> Cell:
        triples = [(a, b, c) for a, b in edges_of(corners) for c in corners]
        values = turns(triples)
        is_convex = len(corners) > 2 and min(values) >= 0 and values.count(0) == 2 * len(corners)
        require(is_convex, "the corners of some nets are not a convex polygon's, anticlockwise")
        faces = [frozenset({k, (k - 1) % len(corners)}) for k in range(len(corners))]
        return Cell([line_through(a, b) for a, b in edges_of(corners)], [*zip(corners, faces)])

    def signs(self, plane: Plane) -> set[int]:
        """Those that it has within the cell."""
        points = [v for v, _ in self.vertices]
        spend(4 * len(points) * longest(chain(plane, *points)) ** 2)
        return {1 if value > 0 else -1 for v in points if (value := sum(map(mul, plane, v)))}

    def halves(self, plane: Plane) -> list[Cell]:
        require(len(self.signs(plane)) == 2, "a cut misses its cell of a polygon")
        name, both = f"cut {len(self.planes)}", (plane, [-c for c in plane])
        return [Cell([*self.planes, p], clip(self.vertices, name, p, 2)) for p in both]

    def is_crossed(self, a: Corner, b: Corner) -> bool:
        """Whether a segment meets the inside: then neither its line nor a side parts the two."""
        spend(8 * len(self.planes) * longest(chain(a, b, *self.planes)) ** 2)
        is_beyond = any(max(sum(map(mul, p, v)) for v in (a, b)) <= 0 for p in self.planes)
        return not is_beyond and len(self.signs(line_through(a, b))) == 2

    def lies_in(self, piece: Piece) -> bool:
        points = [v for v, _ in self.vertices]
        if piece.h or any(corner_sign(in_integers(negative(g)), points) > 0 for g in piece.g):
            return False
        if not piece.rings:
            return True
        if any(self.is_crossed(a, b) for ring in piece.rings for a, b in edges_of(ring)):
            return False
        x, y, w = map(sum, zip(*points))
        outline = GridOutline(piece.rings, (Fraction(x, w), Fraction(y, w)), Fraction(1))
        return outline.winds_round([0, 0], [0, 0])


def holds_disk(piece: Piece, center: Point, radius: Fraction) -> bool:
    """With the disk as |u| <= 1, each g is a + b |u|² and terms that are too small to matter."""
    for g in map(Coordinates(center, [(radius,)] * 2).rewritten, piece.g):
        a, b = g.get((), 0), g.get((0, 0), 0)
        if min(a, a + b) < sum(map(abs, minus(g, {(): a, (0, 0): b, (1, 1): b}).values())):
            return False
    return not (piece.h or piece.rings)


def distortion(corners: Sequence[Point], symmetries: list[list[int]]) -> Fraction:
    """The most by which a squared distance of two corners changes, if each side s is renamed
    shift + sign s by one of the symmetries. Side s runs from corner s to the next."""
    count, most = len(corners), 0
    below, *whole = integers([1, *chain(*corners)])
    size = longest([below, *whole])
    spend(count**2 * size * (4 * size + len(symmetries) // 2))
    points = list(zip(whole[::2], whole[1::2]))
    squares = [[(x - u) ** 2 + (y - v) ** 2 for x, y in points] for u, v in points]
    for shift, sign in symmetries:
        images = itemgetter(*((shift + sign * k + (sign < 0)) % count for k in range(count)))
        changes = map(sub, chain(*squares), chain(*map(images, images(squares))))
        most = max(most, max(map(abs, changes)))
    return Fraction(most, below**2)


@lru_cache(maxsize=2**16)
def on_circle(angle: int) -> GridPoint:
    """Each is found between two of rounder angles. That rounds by 2 at most, and in all it less
    than doubles earlier errors, so 30 steps stay far within CIRCLE_ERROR."""
    if angle % (TURN // 4) == 0:
        return [(CIRCLE, 0), (0, CIRCLE), (-CIRCLE, 0), (0, -CIRCLE)][4 * angle // TURN % 4]
    half = angle & -angle
    (a, b), (c, d) = on_circle(angle - half), on_circle(angle + half)
    norm = isqrt((a + c) ** 2 + (b + d) ** 2)
    return (a + c) * CIRCLE // norm, (b + d) * CIRCLE // norm


def around_arc(low: int, high: int) -> list[GridPoint]:
    """A triangle that holds it: its ends, and the point where their tangents meet."""
    spend(128)
    if high - low > TURN // 4:
        return [(x, y) for x in (-CIRCLE, CIRCLE) for y in (-CIRCLE, CIRCLE)]
    (a, b), (c, d) = on_circle(low), on_circle(high)
    below = CIRCLE**2 + a * c + b * d
    return [(a, b), (c, d), ((a + c) * CIRCLE**2 // below, (b + d) * CIRCLE**2 // below)]


def narrowed(arcs: Arcs, step: int) -> Arcs:
    """Without the angles that cannot rise, by at most `step` each, to TURN after the last."""
    spend(4 * len(arcs))
    lows, highs = map(list, zip(*arcs, (TURN, TURN)))
    for k in range(1, len(arcs)):
        lows[k], highs[k] = max(lows[k], lows[k - 1]), min(highs[k], highs[k - 1] + step)
    for k in reversed(range(len(arcs))):
        lows[k], highs[k] = max(lows[k], lows[k + 1] - step), min(highs[k], highs[k + 1])
    return list(zip(lows, highs))[:-1]


def next_node(nodes: Iterator[Any], *sets: frozenset[Face]) -> list[Any]:
    """Of a tree of nets. Following it takes a few passes over these sets."""
    spend(16 + sum(map(len, sets)))
    return items(next(nodes, None))


def exceeds(above: int, below: int, bound: Fraction) -> bool:
    spend(longest([above, below]) * words(bound))
    return above * bound.denominator > bound.numerator * below


class Strings:
    """Reads forces, and finds the least radius at which their strings can be slack.

    A force f on the string from a centre c to a point p has f · (p − c) <= |f| radius. Add these,
    and take the worst place for each end: a corner of its side, or of the box with the centres.
    """

    def __init__(self, sides: int, balls: int, half_box: GridPoint) -> None:
        self.sides, self.vertices, self.half_box = sides, sides + balls, half_box
        self.size = longest(half_box)
        self.face = cache(self.read_face)

    def read_face(self, number: int) -> tuple[Face, list[int], list[int]]:
        """The face with its sides and its balls, from three digits to the base of the vertices."""
        n = self.vertices
        face = frozenset(index(number, n**3) // n**k % n for k in range(3))
        sides = sorted(v for v in face if v < self.sides)
        return face, sides, sorted(face.difference(sides))

    def weigh(self, data: Any, places: list[list[GridPoint]]) -> tuple[list[Face], int, int]:
        """The faces, and a fraction: with a lesser radius, they cannot all be in a slack net."""
        require(set(map(type, items(data))) == {int}, "expected integers for some forces")
        size = self.size + longest([min(data), max(data)])
        spend(self.vertices + len(data) * size**2)
        xs, ys = [0] * self.vertices, [0] * self.vertices  # The sum on each ball
        numbers, faces, work, pull = iter(data), [], 0, 0
        for face, sides, balls in map(self.face, numbers):
            faces.append(face)
            x = y = 0
            for ball in balls:
                if sides or ball != balls[-1]:
                    fx, fy = islice(numbers, 2)
                else:  # A point that may be anywhere must be in balance.
                    fx, fy = -x, -y
                x, y, xs[ball], ys[ball] = x + fx, y + fy, xs[ball] + fx, ys[ball] + fy
                pull += isqrt(fx * fx + fy * fy << 2 * LENGTH_BITS) + 1
            if len(sides) == 1:
                work += min([x * a + y * b for a, b in places[sides[0]]])
            elif sides:
                (a, b), *_ = set(places[sides[0]]).intersection(places[sides[1]])
                work += x * a + y * b
        work -= sum(map(abs, xs)) * self.half_box[0] + sum(map(abs, ys)) * self.half_box[1]
        return faces, work << LENGTH_BITS, max(pull, 1)


# ---- 4. Arithmetic: text -------------------------------------------------------------------------

MOST_SHOWN = 16  # Of a shape's inequalities, or of sizes. For more, a statement points to the file.


def root_text(square: Fraction, up: bool) -> str:
    """The square root as a decimal of 12 digits or more, rounded up or down."""
    spend(16 * words(square) ** 2)
    # A factor of 2^7 in the square is about one decimal place of the root.
    places = 12 + max(0, square.denominator.bit_length() - square.numerator.bit_length()) // 7
    scaled = square * 100**places
    digits = isqrt(ceil(scaled) - 1) + 1 if up and square else isqrt(floor(scaled))
    return f"{digits // 10**places}.{digits % 10**places:0{places}}".rstrip("0").rstrip(".")


def text(poly: Poly, names: list[str]) -> str:
    terms = []
    for e in sorted(poly, key=lambda e: (-len(e), e)):
        powers = [names[k] if p == 1 else f"{names[k]}^{p}" for k, p in Counter(e).items()]
        spend(sum(map(len, powers)) // 2 + words(poly[e]) ** 2)
        size = [] if abs(poly[e]) == 1 and powers else [str(abs(poly[e]))]
        terms.append(("- " if poly[e] < 0 else "+ ") + "*".join(size + powers))
    return " ".join(terms).removeprefix("+ ") or "0"


def piece_text(piece: Piece, names: list[str]) -> str:
    spend(sum(map(len, names)) // 16)
    facts = [
        f"{text(g, names)} {'>' if k in piece.strict else '>='} 0" for k, g in enumerate(piece.g)
    ]
    facts += [f"{text(h, names)} = 0" for h in piece.h]
    if piece.rings:
        count = sum(map(len, piece.rings))
        facts.append(f"wound round by the outline of {count} vertices in the file")
    return f"{{({', '.join(names)}): {' and '.join(facts) or 'any'}}}"


def set_text(pieces: Iterable[Piece], marks: Marks, names: list[str]) -> str:
    texts = [piece_text(piece, names) for piece in pieces]
    if marks.total:
        texts.append(
            f"{{the {len(marks.points)} points and {len(marks.segments)} segments in the file}}"
        )
    return " or ".join(texts) or "{}"


def shape_text(shape: Shape, names: list[str]) -> str:
    count = sum(map(len, shape.parts))
    if count > MOST_SHOWN:
        return f"of {count} inequalities in the file"
    others = [f"{s}'" if s in names else s for s in (*(f"c{name}" for name in names), "r")]
    symbols = [*(f"({x} - {c})" for x, c in zip(names, others)), *others]
    parts = (" and ".join(f"{text(face, symbols)} <= 0" for face in part) for part in shape.parts)
    return " or ".join(f"{{{part}}}" for part in parts)


def settled_text(corners: list[Point], nets: int, symmetries: int) -> str:
    listed = list_text([f"({x}, {y})" for x, y in corners])
    programs = "that net's convex program" if nets == 1 else "one of those convex programs"
    images = f", up to its {symmetries} symmetries" if symmetries > 1 else ""
    return (
        f" It holds the convex polygon with the corners {listed}. All its nets but {nets} are "
        f"refuted at the covering's radius{images}, so its least radius is the value of {programs}."
    )


def list_text(numbers: list[Any]) -> str:
    return "in the file" if len(numbers) > MOST_SHOWN else ", ".join(map(str, numbers))


# ---- 4. Arithmetic: the constraints of a case ----------------------------------------------------


class Kind(str, Enum):  # noqa: UP042 (The file also runs on a Python without StrEnum.)
    """A constraint's name is the letter of its kind and an index, such as g0."""

    INEQUALITY = "g"  # >= 0, from the region
    EQUALITY = "h"  # = 0, from the region
    STRICT = "p"  # > 0, as the claim fails
    WEAK = "n"  # >= 0, as a strict claim fails
    CUT = "q"  # >= 0, from the path
    WALL = "w"  # >= 0: wj is pj less the p that is least in this case


Constraints = dict[Kind, list[Poly]]
LISTED_KINDS = Kind.INEQUALITY, Kind.EQUALITY, Kind.STRICT, Kind.WEAK
KINDS = {kind.value: kind for kind in Kind}
NAME = re.compile(f"([{''.join(KINDS)}])({INDEX.pattern})")


def read_name(name: Any) -> tuple[Kind, int]:
    parts = NAME.fullmatch(name)
    if not parts:
        raise InvalidProof("a constraint has a bad name")
    return KINDS[parts[1]], int(parts[2])


class Case(NamedTuple):
    """What is known of a point that would refute the claim, at one node of a tree."""

    format: Format
    n: int
    known: Constraints  # Of the LISTED_KINDS
    rings: Rings
    has_balls: bool  # Whether each p is a `ball_polynomial`, and so convex
    copies: Sequence[Copy] = ()  # The point lies in none of these.
    cuts: Sequence[Poly | Side] = ()
    triangle: list[Vertex] | None = None  # The latest one that the point lies in
    nearest: int = 0  # This p is at most each of the rivals.
    rivals: frozenset[int] = frozenset()

    def polynomial(self, value: Any) -> Poly:
        return polynomial(value, self.n, self.format)

    def monomials(self, value: Any) -> list[Monomial]:
        return [monomial(e, self.n, self.format) for e in items(value)]

    def constraint(self, name: Any) -> Poly:
        """A positive multiple of the named constraint."""
        kind, at = read_name(name)
        if kind is Kind.WALL and at in self.rivals:
            positive = self.known[Kind.STRICT]
            rival, own = positive[at], positive[self.nearest]
            a, b = (own[0, 0], rival[0, 0]) if self.has_balls else (1, 1)  # Balls were scaled.
            return combine([(a, rival), (-b, own)])
        listed = self.cuts if kind is Kind.CUT else self.known.get(kind, [])
        if at >= len(listed):
            raise InvalidProof(f"{name} is not known on this branch")
        found = listed[at]
        poly = found.polynomial() if isinstance(found, Side) else found
        spend(length(poly))
        return poly

    def cut_by(self, cuts: Sequence[Poly | Side], triangle: list[Vertex] | None = None) -> Case:
        spend(1 + (len(self.cuts) + len(cuts)) // 16)
        return self._replace(cuts=(*self.cuts, *cuts), triangle=triangle or self.triangle)

    def adding(self, more: Constraints) -> Case:
        spend(8 + (len(self.cuts) + sum(map(len, self.known.values()))) // 16)
        return self._replace(known=joined(self.known, more))


def joined(first: Constraints, second: Constraints) -> Constraints:
    return {kind: first.get(kind, []) + second.get(kind, []) for kind in LISTED_KINDS}


class LocalConstraints:
    """Positive multiples of a case's constraints in a leaf's coordinates, each computed once."""

    def __init__(self, case: Case, coordinates: Coordinates) -> None:
        self.named = cache(lambda name: coordinates.rewritten(case.constraint(name)))
        self.products: dict[tuple[str, ...], Poly] = {}

    def product(self, names: tuple[str, ...]) -> Poly:
        if names not in self.products:
            spend(len(names))
            poly = times(self.product(names[:-1]), self.named(names[-1])) if names else ONE
            self.products[names] = poly
        return self.products[names]


# ---- 5. The rules of a tree ----------------------------------------------------------------------
# A rule takes a node and its case, and gives a case for each child. Any point of the node's case
# lies in one of them. So a leaf, which gives none, must show that its case has no point.

Cases = Sequence["Case | None"]  # None stands for a child that is not needed.


def cases_of(node: Any, case: Case) -> Cases:
    rules = node.keys() & case.format.rules if type(node) is dict else set()
    require(len(rules) == 1, "a node must be of exactly one kind")
    return RULES[rules.pop()](node, case)


def check_node(node: Any, case: Case, depth: int = 1) -> None:
    if depth > MAX_DEPTH:
        raise InvalidProof(f"the tree is deeper than the limit of {MAX_DEPTH}")
    cases = cases_of(node, case)
    for child, narrower in zip(items(node.get("children", []), len(cases)), cases):
        if narrower is not None:
            check_node(child, narrower, depth + 1)


def split_by_signs(node: Any, case: Case) -> Cases:
    """Either some cut is the first to be <= 0, or all are >= 0."""
    cuts = [case.polynomial(cut) for cut in items(node["split"])]
    require(len(cuts) <= MAX_CUTS, "a split has too many cuts")
    firsts = [case.cut_by([*cuts[:k], negative(cut)]) for k, cut in enumerate(cuts)]
    return [*firsts, case.cut_by(cuts)]


def split_by_nearest(node: Any, case: Case) -> Cases:
    """One of the listed p is the least of them."""
    count = len(case.known[Kind.STRICT])
    listed = [index(i, count) for i in items(node["nearest"])]
    require(listed, "a split by the nearest centre lists no centre")
    rivals = frozenset(listed)
    return [case._replace(nearest=i, rivals=rivals) for i in listed]


def split_by_triangles(node: Any, case: Case) -> Cases:
    """If the triangles' edges cancel down to the rings, their winding numbers add up to the rings'.
    So a point that the rings wind around lies in a triangle that has an area."""
    require(case.rings and case.n == 2, "triangles need an outline")
    corners = list(chain(*case.rings))

    def triangle(data: Any) -> Triangle:
        a, b, c = [corners[index(i, len(corners))] for i in items(data, 3)]
        return a, b, c

    def inside(a: Corner, b: Corner, c: Corner, turn: int) -> Case:
        sides = [Side(a, b, turn), Side(b, c, turn), Side(c, a, turn)]
        return case.cut_by(sides, list(zip((a, b, c), TRIANGLE_FACES)))

    triangles = list(map(triangle, items(node["triangles"])))
    turning = zip(triangles, turns(triangles))
    require(edges_cancel(triangles, case.rings), "the triangles do not add up to the outline")
    return [inside(a, b, c, turn) if turn else None for (a, b, c), turn in turning]


def split_by_faces(node: Any, case: Case) -> Cases:
    """The point is outside a part of a copy, so one of its faces is the first to be > 0. It is
    none of those that are <= 0 on a polytope about the point.

    A ball's one face is a `ball_polynomial`, so `has_balls` stays true.
    """
    copy, part = read_part(node["outside"], case)
    every = range(len(copy.shape.parts[part]))
    listed = [index(k, len(every)) for k in items(node.get("faces", list(every)))]
    require(len(set(listed)) == len(listed), "a face is repeated")
    if left_out := sorted(set(every) - set(listed)):
        points = polytope(node["on"], case)
        is_harmless = not points or copy.passes(part, left_out, points)
        require(is_harmless, "a face that is left out fails the corner test")
    faces = [copy.face(part, k) for k in listed]
    cuts = list(map(negative, faces))
    return [case.cut_by(cuts[:k]).adding({Kind.STRICT: [face]}) for k, face in enumerate(faces)]


def read_part(value: Any, case: Case) -> tuple[Copy, int]:
    i, part = items(value, 2)
    copy = case.copies[index(i, len(case.copies))]
    return copy, index(part, len(copy.shape.parts))


def check_hull(node: Any, case: Case) -> Cases:
    """The point lies in a polytope. That is empty, or lies in a copy, or fails the constraints."""
    points = polytope(node["hull"], case)
    if not points:
        return []
    if case.format.has(node, "inside"):
        copy, part = read_part(node["inside"], case)
        is_inside = copy.passes(part, range(len(copy.shape.parts[part])), points)
        require(is_inside, "a polytope is not shown to lie in its copy")
    elif case.format.has(node, "sum"):
        check_sum(node["sum"], case, points)
    else:
        require(case.has_balls and "ball" in node, "a polytope that should be empty is not")
        balls = case.known[Kind.STRICT]
        ball = balls[index(node["ball"], len(balls))]
        require(lie_in_ball(points, ball, case.n), "a vertex of a polytope lies outside its ball")
    return []


def check_sum(terms: Any, case: Case, points: list[Sequence[int]]) -> None:
    """The sum is >= 0 at the point, and > 0 if it has a p. Yet it is not so on the polytope."""
    weights, polys, kinds = [], [], set()
    for weight, name in (items(term, 2) for term in items(terms)):
        kind, _ = read_name(name)
        require(kind is Kind.EQUALITY or number(weight) > 0, "a weight is not positive")
        polys.append(in_integers(case.constraint(name)))
        weights.append(over_largest(number(weight), polys[-1]))
        kinds.add(kind)
    sign = corner_sign(combine(list(zip(integers(weights), polys))), points)
    require(sign < 0 or (sign == 0 and Kind.STRICT in kinds), "a sum fails the corner test")


def polytope(names: Any, case: Case) -> list[Sequence[int]]:
    """The vertices of the set that some linear constraints cut out, and maybe more points of it."""
    n = case.n
    require(2**n <= MAX_VERTICES, "a polytope has more vertices than the limit")
    planes = {}
    for name in items(names):
        face = case.constraint(name)
        require(degree(face) <= 1, "a face is not linear")
        planes[name] = integers([face.get(e, 0) for e in linear_monomials(n)])
    vertices = case.triangle or box_corners(planes.values(), n)
    for name, plane in planes.items():
        vertices = clip(vertices, name, plane, n)
    return [v for v, _ in vertices]


class Term(NamedTuple):
    """weight × poly, which is >= 0 at every point of a case."""

    weight: Fraction
    poly: Poly
    basis: Basis | None  # That of its squares, if it has any
    is_positive: bool  # Whether it is > 0 at some point of the case, if that has a point


def check_identity(node: Any, case: Case) -> Cases:
    """Each term is >= 0 at a point of this case, yet their sum is < 0 everywhere; or the sum is
    <= 0 everywhere and one term is > 0."""
    is_sparse = case.format.has(node, "scales")
    local = LocalConstraints(case, read_coordinates(node, case.n, is_sparse))
    shared = None if is_sparse else Basis(case.monomials(node["monomials"]))
    terms = [read_term(term, case, local, shared) for term in items(node["identity"])]

    weights = integers([term.weight for term in terms])
    total = combine([(weight, term.poly) for weight, term in zip(weights, terms)])
    bases = [shared] if shared else [term.basis for term in terms if term.basis]
    diagonal = diagonal_bound(total, bases)
    if diagonal is None or any(d > 0 for d in diagonal.values()):
        raise InvalidProof("the sum in a leaf is not negative")
    is_negative = diagonal.get((), 0) < 0
    require(is_negative or any(t.is_positive for t in terms), "a leaf shows no contradiction")
    return []


def read_coordinates(node: Any, n: int, is_sparse: bool) -> Coordinates:
    """The matrix is triangular with no zero on its diagonal, so every x has its u."""
    if is_sparse:
        rows = [point([scale], 1) for scale in items(node["scales"], n)]
    else:
        rows = [point(row, k + 1) for k, row in enumerate(items(node["axes"], n))]
    require(all(row[-1] for row in rows), "the axes of a leaf are singular")
    return Coordinates(point(node["origin"], n), rows)


def read_term(data: Any, case: Case, local: LocalConstraints, shared: Basis | None) -> Term:
    """A product of constraints times a sum of squares or, if one is an equality, any polynomial."""
    names, weight = tuple(items(data["of"])), number(data["weight"])
    require(weight > 0, "a weight is not positive")
    kinds = {kind for kind, _ in map(read_name, names)}
    if "times" in data:
        require(Kind.EQUALITY in kinds, "a free multiplier needs an equality")
        free = case.polynomial(data["times"])
        require(all(c.denominator == 1 for c in free.values()), "expected integers")
        multiplier = {e: int(c) for e, c in free.items()}
        basis, is_positive = None, False
    else:
        rows = [long_integers(row) for row in items(data["squares"])]
        basis = shared or Basis(case.monomials(data["basis"]))
        multiplier = basis.sum_of_squares(rows)
        is_positive = kinds <= {Kind.STRICT} and has_nonzero_square(rows, basis, case)
    for name in names:
        weight = over_largest(weight, local.named(name))
    return Term(weight, times(multiplier, local.product(names)), basis, is_positive)


def has_nonzero_square(rows: list[list[int]], basis: Basis, case: Case) -> bool:
    """A nonzero constant is nonzero everywhere, and any nonzero polynomial somewhere in an open
    set. A case is open if it knows nothing but some p > 0."""
    closed = (case.known[kind] for kind in LISTED_KINDS if kind is not Kind.STRICT)
    if not (any(closed) or case.cuts or case.rivals or case.rings):
        return any(map(any, rows))
    return any([e for e, c in zip(basis.monomials, row) if c] == [()] for row in rows)


def named(case: Case, name: Any, *kinds: Kind) -> Poly:
    poly = case.constraint(name)
    require(read_name(name)[0] in kinds, f"{name} is of the wrong kind for this rule")
    return poly


def split_by_factors(node: Any, case: Case) -> Cases:
    """If a product is zero, so is one of its factors."""
    factors = [case.polynomial(factor) for factor in items(node["into"])]
    is_equal = product_of(*factors) == named(case, node["factor"], Kind.EQUALITY)
    require(is_equal, "the factors do not multiply to their equality")
    return [case.adding({Kind.EQUALITY: [factor]}) for factor in factors]


def reduce_by_equality(node: Any, case: Case) -> Cases:
    """Where h = 0 and a > 0, each constraint c has the sign of a c − m h, whatever m is.

    The a is the leading coefficient of h or its negative. In the last case that is zero.
    """
    equality, axis = named(case, node["reduce"], Kind.EQUALITY), index(node["variable"], case.n)
    order, lead = leading(equality, axis)
    require(order > 0, "an equality lacks the variable that it should reduce")

    def remainder(poly: Poly, sign: int) -> Poly:
        while poly is not equality:
            power, coefficient = leading(poly, axis)
            if power < order:
                break
            multiple = product_of(coefficient, {(axis,) * (power - order): 1}, equality)
            poly = combine([(sign, product_of(poly, lead)), (-sign, multiple)])
        return poly

    def reduced(sign: int) -> Case:
        known = {kind: [remainder(c, sign) for c in own] for kind, own in case.known.items()}
        return case._replace(known=known, rivals=frozenset())

    if degree(lead) == 0:
        return [reduced(1 if lead[()] > 0 else -1)]
    rest = minus(equality, product_of(lead, {(axis,) * order: 1}))
    return [
        reduced(1).adding({Kind.STRICT: [lead]}),
        reduced(-1).adding({Kind.STRICT: [negative(lead)]}),
        case.adding({Kind.EQUALITY: [lead, rest]}),
    ]


def raise_to_power(node: Any, case: Case) -> Cases:
    """A constraint is u − v. Either v < 0, or u and v are >= 0 and compare as their powers do."""
    difference = named(case, node["raise"], Kind.STRICT, Kind.WEAK)
    kind, _ = read_name(node["raise"])
    v = case.polynomial(node["smaller"])
    u = combine([(1, difference), (1, v)])
    k = index(node["exponent"], MAX_DEGREE + 1)
    require(k > 0, "an exponent is not positive")
    powers = minus(product_of(*[u] * k), product_of(*[v] * k))
    return [
        case.adding({Kind.STRICT: [negative(v)]}),
        case.adding({Kind.INEQUALITY: [v, u], kind: [powers]}),
    ]


def keep_some(node: Any, case: Case) -> Cases:
    """Forget all but some variables and constraints, and number those afresh."""
    axes = [index(axis, case.n) for axis in items(node["keep"])]
    require(axes and axes == sorted(set(axes)), "the kept variables must rise")
    new_axis = {axis: k for k, axis in enumerate(axes)}

    def kept(name: Any, kind: Kind) -> Poly:
        # Any constraint is >= 0, but only its own kind is known to be = 0 or > 0.
        sources = [kind] if kind in (Kind.EQUALITY, Kind.STRICT) else [*LISTED_KINDS, Kind.CUT]
        poly = named(case, name, *sources)
        require(all(k in new_axis for e in poly for k in e), "a kept constraint loses a variable")
        return {tuple(new_axis[k] for k in e): c for e, c in poly.items()}

    known = {k: [kept(name, k) for name in items(node.get(k.value, []))] for k in LISTED_KINDS}
    rings = case.rings if axes[:2] == [0, 1] else []
    return [Case(case.format, len(axes), known, rings, has_balls=False)]


# ---- 6. Claims -----------------------------------------------------------------------------------


class Claim(NamedTuple):
    """What a file says of each point of its region."""

    phrase: str
    names: list[str]  # The region's variables, and then a formula for each that the claim defines
    failures: list[Constraints]  # A point at which it is false satisfies one of these.
    has_balls: bool = False
    copies: Sequence[Copy] = ()  # That point lies in none of these.


class Statement(NamedTuple):
    """The sentence is true if none of the cases has a point, and the marks and sites pass."""

    sentence: str
    names: list[str]
    cases: list[Case]  # One for each tree
    copies: Sequence[Copy]
    marks: Marks  # The copies must also cover these,
    sites: Sites | None  # and stand there.


def format_of(document: dict[str, Any]) -> Format:
    problem = f"the format is not {' or '.join(FORMATS)}"
    return FORMATS[one_of(document.get("format"), FORMATS, problem)]


def read_statement(document: dict[str, Any]) -> Statement:
    format = format_of(document)
    require(document.get("proof") is not None, "the file holds no proof")
    names = items(document["region"]["variables"])
    require(all(type(name) is str for name in names), "the name of a variable is not text")
    names = [name if name.isidentifier() else ascii(name) for name in names]
    most = format.most_variables
    require(0 < len(names) == len(set(names)) <= most, f"expected 1 to {most} variables")
    kind = one_of(document["claim"], format.claims, "the claim is of an unknown kind")
    claim = CLAIMS[kind](document, names, format)

    items(document["proof"]["trees"], len(document["region"]["pieces"]) * len(claim.failures))
    cases, pieces = [], list(read_pieces(document, len(names), format))
    for piece in pieces:
        known = joined({Kind.INEQUALITY: piece.g}, {Kind.EQUALITY: piece.h})
        start = Case(format, len(claim.names), known, piece.rings, claim.has_balls, claim.copies)
        strict = {Kind.STRICT: [piece.g[k] for k in sorted(piece.strict)]}
        cases += [start.adding(failure).adding(strict) for failure in claim.failures]
    marks = read_marks(document["region"], len(names), format)
    require(claim.has_balls or not marks.total, "points and lines need a covering by balls")
    sentence = f"Every point of the region {set_text(pieces, marks, names)} {claim.phrase}."
    if marks.total and marks.margin:
        sentence += f" So does all within {marks.margin} of these points and segments."
    if sites := read_sites(document, len(names), format):
        sentence += f" Each centre{f' after the first {sites.kept}' if sites.kept else ''}"
        sentence += f" lies among the sites {set_text(sites.pieces, sites.marks, names)}."
    return Statement(sentence, claim.names, cases, claim.copies, marks, sites)


def check_marks(entries: Any, marks: Marks, balls: Sequence[Copy]) -> None:
    """A point names its ball. A segment names a ball, or balls and the stops between them. A ball
    is convex, so it holds all between its two stops, and those parts lead from end to end."""
    held: list[list[GridPoint]] = [[] for _ in balls]
    for x, ball in zip(marks.points, items(entries, marks.total)):
        held[index(ball, len(balls))].append((*x, 1))
    for (a, b), entry in zip(marks.segments, entries[len(marks.points) :]):
        steps = entry if type(entry) is list else [entry]
        stops = [on_segment(a, b, share) for share in ("0", *steps[1::2], "1")]
        require(len(steps) % 2, "the balls of a segment do not reach its end")
        for ball, first, second in zip(steps[::2], stops, stops[1:]):
            held[index(ball, len(balls))] += [first, second]
    for ball, points in zip(balls, held):
        is_held = not points or lie_in_ball(points, ball_for_marks(ball, marks), len(ball.center))
        require(is_held, "a point or a part of a line lies outside its ball")


def check_sites(entries: Any, sites: Sites, copies: Sequence[Copy]) -> None:
    """Each new centre names the mark that it stands on, or else stands in some piece."""
    centers = [copy.center for copy in copies[sites.kept :]]
    named = list(zip(centers, items(entries, len(centers))))
    are_on_marks = (sites.marks.comes_within(Fraction(0), k, x) for x, k in named if k is not None)
    require(all(are_on_marks), "a centre does not stand at its site")
    if others := [center for center, mark in named if mark is None]:
        below, whole = on_one_grid(others)
        origin = (Fraction(0),) * len(others[0])
        pieces = [GridPiece(piece, origin, Fraction(1, below)) for piece in sites.pieces]
        are_inside = (any(piece.is_near(x) for piece in pieces) for x in whole)
        require(all(are_inside), "a centre is not shown to stand among the sites")


def read_covering(document: dict[str, Any], names: list[str], format: Format) -> Claim:
    """It fails at a point outside every ball, or every copy of the shape."""
    n = len(names)
    if "parts" in format.members:
        return read_copies(document, names, format)
    centers = [point(center, n) for center in items(document["centers"])]
    r = number(document["radius_squared"])
    require(r >= 0, "the squared radius is negative")
    if document.get("shape") is None:
        balls = [ball_polynomial(center, r) for center in centers]
        phrase = f"lies in one of the {len(centers)} closed balls of radius {root_text(r, up=True)}"
        phrase += f" (squared radius exactly {r}) about the centres in the file"
        return Claim(phrase, names, [{Kind.STRICT: balls}], has_balls=True)
    shape = polynomial(document["shape"], 2 * n + 1, format)
    copies = [with_last_values(shape, n, (*center, r)) for center in centers]
    symbols = [*names, *(f"c{name}" for name in names), "r"]
    require(len(set(symbols)) == len(symbols), "a variable has a name that the shape needs")
    phrase = f"satisfies {text(shape, symbols)} <= 0, r = {r},"
    phrase += f" at one of the {len(centers)} centres in the file"
    return Claim(phrase, names, [{Kind.STRICT: copies}])


class Family(NamedTuple):
    """What covers, apart from the centres and the radius."""

    shape: Shape | None  # None for balls
    radii: list[Fraction]  # Of the first copies
    sizes: list[Fraction]  # None at all, or for each other copy a factor of the radius
    turns: list[Point]  # None at all, or the cosine and sine for each copy


def read_family(document: dict[str, Any], n: int, format: Format) -> Family:
    count = len(items(document["centers"]))
    radii, sizes, turns = positive_numbers(format.listed(document, "radii")), [], []
    require(len(radii) <= count, "there are more radii than centres")
    if format.has(document, "sizes"):
        sizes = positive_numbers(document["sizes"], count - len(radii))
    if format.has(document, "turns"):
        require(n == 2, "turns need two variables")
        turns = [point(turn, 2) for turn in items(document["turns"], count)]
    is_rigid = all(multiplied(c, c) + multiplied(s, s) == 1 for c, s in turns)
    require(is_rigid, "a turn stretches: its cosine and sine are not on the unit circle")
    data = document.get("shape")
    return Family(None if data is None else read_shape(data, n, format), radii, sizes, turns)


def read_shape(data: Any, n: int, format: Format) -> Shape:
    power, parts = (data["power"], data["parts"]) if "parts" in format.members else (2, [[data]])
    require(type(power) is int and power in (1, 2), "the power of a shape is not 1 or 2")
    require(items(parts) and all(map(items, parts)), "a shape or one of its parts is empty")
    require(max(map(len, parts)) <= MAX_CUTS, "a part has more faces than the limit")
    faces = [[polynomial(face, 2 * n + 1, format) for face in part] for part in parts]
    return Shape([[in_offsets(face, n) for face in part] for part in faces], power)


def read_copies(document: dict[str, Any], names: list[str], format: Format) -> Claim:
    """Copies may be unequal, turn, and have many faces. Only a single face is known to be > 0."""
    n = len(names)
    centers = [point(center, n) for center in items(document["centers"])]
    square, family = number(document["radius_squared"]), read_family(document, n, format)
    require(square >= 0, "the squared radius is negative")
    shape, kind = (family.shape, Copy) if family.shape else (ball_shape(n), Ball)
    scaled = square if shape.power == 2 else exact_root(square)
    factors = family.sizes or [Fraction(1)] * (len(centers) - len(family.radii))
    rs = [multiplied(*[radius] * shape.power) for radius in family.radii]
    rs += [multiplied(scaled, *[factor] * shape.power) for factor in factors]
    turns: Sequence[Point | None] = family.turns or [None] * len(centers)
    copies = [kind(shape, *place) for place in zip(centers, rs, turns)]
    is_single = sum(map(len, shape.parts)) == 1
    outside = {Kind.STRICT: [copy.face(0, 0) for copy in copies if is_single]}

    phrase = f"lies in one of the {len(centers)} {family_text(family, names)}"
    phrase += f" at the centres in the file, with radius {root_text(square, up=True)}"
    phrase += f" (squared radius exactly {square}){sizes_text(family)}"
    if family.turns:
        phrase += ", each turned about its centre as in the file"
    return Claim(phrase, names, [outside], family.shape is None, copies)


def family_text(family: Family, names: list[str]) -> str:
    if family.shape is None:
        return "closed balls"
    size = "squared radius" if family.shape.power == 2 else "radius"
    return f"copies of the shape {shape_text(family.shape, names)}, whose r is a copy's {size},"


def sizes_text(family: Family) -> str:
    sizes = f" times the sizes {list_text(family.sizes)}" if family.sizes else ""
    radii = f", except that the first {len(family.radii)} have the radii {list_text(family.radii)}"
    return sizes + (radii if family.radii else "")


def read_inequalities(document: dict[str, Any], names: list[str], format: Format) -> Claim:
    """It fails where one inequality does, or where a function in them has no value."""
    names, defined, undefined = read_definitions(document, names, format)
    failures, phrases = [], []
    for data in items(document["inequalities"]):
        poly, bound = polynomial(data["polynomial"], len(names), format), number(data["bound"])
        relation = one_of(data["relation"], (">=", ">"), "a relation must be >= or >")
        kind = Kind.STRICT if relation == ">=" else Kind.WEAK
        failures.append({**defined, kind: [combine([(bound, ONE), (-1, poly)])]})
        phrases.append(f"{text(poly, names)} {relation} {bound}")
    require(phrases, "the file claims no inequality")
    phrase = "satisfies " + " and ".join(phrases)
    if undefined:
        phrase += ", and every quotient and root in this has a real value there"
    return Claim(phrase, names, failures + undefined)


def read_definitions(
    document: dict[str, Any], names: list[str], format: Format
) -> tuple[list[str], Constraints, list[Constraints]]:
    """Each definition is one more variable t, a function of those before it.

    Returns the names with a formula for each t, the constraints that the t satisfy, and the ways in
    which one could be the first to have no value.
    """
    listed = format.listed(document, "definitions")
    require(len(listed) <= MAX_DEFINITIONS, f"there are more than {MAX_DEFINITIONS} definitions")
    n = len(names) + len(listed)
    defined: Constraints = {}
    undefined = []
    for data in listed:
        arguments = [polynomial(p, n, format) for p in items(data["of"])]
        is_earlier = all(k < len(names) for p in arguments for e in p for k in e)
        require(is_earlier, "a definition uses itself or a later one")
        new = define(data, arguments, names)
        if new.undefined:
            undefined.append(joined(defined, new.undefined))
        defined = joined(defined, {Kind.INEQUALITY: new.g, Kind.EQUALITY: [new.h]})
        names = [*names, new.formula]
    return names, defined, undefined


class Definition(NamedTuple):
    """A function's value t has every g >= 0 and h = 0. It has none where `undefined` holds."""

    formula: str
    g: list[Poly]
    h: Poly
    undefined: Constraints | None = None


def define(data: Any, arguments: list[Poly], names: list[str]) -> Definition:
    """The variable t that follows those with these names."""
    function, axis = data["function"], len(names)
    require(len(arguments) == 1 or (arguments and function in ("min", "max")), "a bad definition")
    t: Poly = {(axis,): 1}
    first = arguments[0]
    inside = ", ".join(text(argument, names) for argument in arguments)
    if function == "reciprocal":
        is_zero = {Kind.WEAK: [first, negative(first)]}
        return Definition(f"(1/({inside}))", [], minus(product_of(t, first), ONE), is_zero)
    if function == "root":
        order = index(data["order"], MAX_DEGREE + 1)
        require(order > 1, "a root has an order below 2")
        formula = f"sqrt({inside})" if order == 2 else f"root({inside}, {order})"
        h = minus({(axis,) * order: 1}, first)
        if order % 2:
            return Definition(formula, [], h)
        return Definition(formula, [t], h, {Kind.STRICT: [negative(first)]})
    require(function in ("abs", "min", "max"), "a definition is of an unknown function")
    choices = [first, negative(first)] if function == "abs" else arguments
    gaps = [minus(t, choice) for choice in choices]
    g = list(map(negative, gaps)) if function == "min" else gaps
    return Definition(f"{function}({inside})", g, product_of(*gaps))


# ---- 7. Lower bounds -----------------------------------------------------------------------------
# A kind of bound takes its data and a `Cover` or a `Packing`, and shows that no such cover exists.
# It may return a sentence that says more.

OVERLAP = Fraction(20919, 100_000)  # Below 2π/√27 − 1 = 0.2091995…
MARK_SLACK = 2  # Units. Rounding to a grid moves a point by less, in up to 12 dimensions.


class Cover(NamedTuple):
    """Copies that are supposed to cover the region, and balls that hold them, on a grid."""

    grid: Grid
    kept: list[Kept]
    free: int  # The number of the others
    reach: int  # Their radius and one more: so they hold the grid points near the region too.
    volume: Fraction  # At least that of all the copies, less what `kept` lists
    common_reach: int | None  # If the copies are equal: each one, kept or not, is in such a ball.
    pieces: list[Piece]  # These three are not on the grid.
    radius: Fraction  # Of balls that hold the copies that are not kept
    upper: Fraction  # At least the radius of the file's covering, if it is by the same balls; or 0
    marks: Marks


class Setting(NamedTuple):
    """What a covering's file gives to its lower bounds."""

    pieces: list[Piece]
    centers: list[Point]
    family: Family
    n: int
    radius_squared: Any  # As it is written
    marks: Marks
    sites: Sites | None


def check_bound(data: Any, setting: Setting) -> str:
    problem = f"the format of a lower bound is not {' or '.join(BOUND_FORMATS)}"
    format = one_of(data["format"], BOUND_FORMATS, problem)
    (balls,) = short_integers([data["balls"]])
    kept = index(data["kept"], min(balls, len(setting.centers)) + 1)
    if format == BOUND_FORMAT:
        data = {key: value for key, value in data.items() if key not in NEWER_BOUND_MEMBERS}
    kind, sites = kind_of_bound(data), setting.sites
    require(not sites or kept <= sites.kept, "a lower bound keeps a centre that is new")
    supposed = cover_by_balls if format == BOUND_FORMAT else cover_by_copies
    cover, phrase = (packing_of if kind == "packing" else supposed)(data, setting, balls, kept)
    more = BOUNDS[kind](data, cover) or ""
    condition = f", if {kept} of them stand at the first centres" if kept else ""
    if sites and kind == "packing":
        condition += (
            " and the others among the sites" if kept else ", if they stand among the sites"
        )
    return f"No {balls} {phrase} cover it{condition}.{more}"


def kind_of_bound(data: Any) -> str:
    """A key of BOUNDS. A member that only another format knows does not count."""
    kinds = data.keys() & BOUND_FORMATS[data["format"]]
    require(len(kinds) == 1, "a lower bound must be of exactly one kind")
    return kinds.pop()


def read_grid(data: Any, pieces: Iterable[Piece], n: int) -> Grid:
    origin, unit = point(data["origin"], n), number(data["unit"])
    require(unit > 0, "a lower bound needs a positive unit and radius")
    return Grid(origin, unit, [GridPiece(piece, origin, unit) for piece in pieces])


def cover_by_balls(data: Any, setting: Setting, balls: int, kept: int) -> tuple[Cover, str]:
    pieces, centers, family, n, _, marks, _ = setting
    is_of_balls = not (family.shape or family.radii or family.sizes)
    require(is_of_balls, "a lower bound of this format needs a covering by balls, all equal")
    (radius,) = short_integers([data["radius"]])
    require(radius > 0, "a lower bound needs a positive unit and radius")
    grid, reach = read_grid(data, pieces, n), radius + 1
    standing = [Kept(grid.place(center), reach, Fraction(0)) for center in centers[:kept]]
    volume = balls * unit_ball_volume(n) * reach**n
    size = radius * grid.unit
    free, upper = balls - kept, Fraction(0)
    cover = Cover(grid, standing, free, reach, volume, reach, pieces, size, upper, marks)
    return cover, f"closed balls of radius {root_text(size**2, up=False)} (exactly {size})"


def cover_by_copies(data: Any, setting: Setting, balls: int, kept: int) -> tuple[Cover, str]:
    """A smaller copy need not lie in a larger one. But it has less volume, and a smaller ball."""
    pieces, centers, family, n, square, marks, _ = setting
    radius, widening = positive_numbers([data["radius"], data.get("widening", "1")])
    family = family._replace(radii=[multiplied(widening, own) for own in family.radii])
    fixed = len(family.radii)
    require(widening >= 1 and balls >= fixed, "a lower bound is not for the fixed radii")
    require(not fixed or kept <= fixed, "a lower bound keeps a centre that has no fixed radius")
    require(not family.sizes or balls == len(centers), "a lower bound is not for the sizes")
    body, stretch = read_body(data, family, n), read_stretch(data, n)
    if stretch:
        pieces, centers = [*map(stretch.piece, pieces)], [*map(stretch.point, centers[:kept])]
    grid, slack = read_grid(data, pieces, n), MARK_SLACK if "on" in data else 1

    @cache
    def scale(own: Fraction) -> Fraction:
        return multiplied(power_above(own, body.growth), 1 / grid.unit)

    def volume(own: Fraction) -> Fraction:
        return multiplied(body.volume, *[scale(own)] * n)

    def reach(own: Fraction, length: Fraction) -> int:
        return short_integers([ceil(multiplied(scale(own), length)) + slack])[0]

    scaled = [multiplied(radius, size) for size in family.sizes] or [radius] * (kept - fixed)
    radii = family.radii + scaled  # Any further copies have the radius itself.
    free = Counter(radii[kept:]) + Counter({radius: balls - len(radii)})
    standing = [
        Kept(grid.place(center), reach(own, body.farthest), volume(own))
        for center, own in zip(centers[:kept], radii)
    ]
    widest = reach(max(free), body.radius) if free else 1
    common = None if fixed or family.sizes else reach(radius, body.radius)
    total = added(count * volume(own) for own, count in free.items())
    phrase = "copies of this shape" if family.shape else "closed balls"
    phrase += f" with a radius above 0 and up to {root_text(radius**2, up=False)}"
    phrase += f" (exactly {radius}){sizes_text(family)}{' or less' if fixed else ''}"
    if family.shape:
        phrase += ", not turned," if stretch else ", turned in any way,"
    elif fixed or family.sizes:
        phrase += ","
    size = multiplied(scale(max(free, default=radius)), grid.unit, body.radius)
    is_same = balls == len(centers) and not (family.shape or family.radii or family.sizes)
    upper = power_above(number(square), HALF) if is_same and square else Fraction(0)
    cover = Cover(grid, standing, balls - kept, widest, total, common, pieces, size, upper, marks)
    return cover, phrase


class Body(NamedTuple):
    """Upper bounds for the copy of radius 1, in the coordinates of a bound."""

    growth: Fraction  # Any other copy is this one, scaled by its radius to this power.
    volume: Fraction
    radius: Fraction  # Of a ball that holds it
    farthest: Fraction  # The same for a ball about its centre


def read_stretch(data: Any, n: int) -> Stretch | None:
    """A bound is in the coordinates of its body's axes, unless it is for copies that turn."""
    if data.get("body") is None or data.get("turning") is True:
        return None
    return Stretch(data["body"]["axes"], n)


def read_body(data: Any, family: Family, n: int) -> Body:
    """It is measured in y, where u = middle + axes y."""
    if family.shape is None:
        require(data.get("body") is None, "a lower bound for balls has no body")
        return Body(Fraction(1), unit_ball_volume(n), Fraction(1), Fraction(1))
    body, is_turning = data["body"], read_stretch(data, n) is None
    require(n == 2 if is_turning else not family.turns, "a lower bound is not for the turns")
    growth, middle = number(body["growth"]), point(body["middle"], n)
    axes = Stretch(body["axes"], n)
    require(is_scaled(family.shape, growth, n), "the copies do not grow as a lower bound says")
    at_one, rewritten = [Fraction(0)] * n + [Fraction(1)], Coordinates(middle, axes.rows).rewritten
    parts = [[rewritten(with_last_values(f, n, at_one)) for f in p] for p in family.shape.parts]
    if "groups" in body:
        volume, radius = measure_by_simplices(body["groups"], parts, n)
    else:
        volume, radius = measure_by_trees(body, parts, n)
    if is_turning:
        volume, radius = multiplied(volume, axes.determinant()), multiplied(radius, axes.norm())
    offset = power_above(sum_of_squared(middle if is_turning else axes.point(middle)), HALF)
    return Body(growth, volume, radius, added([radius, offset]))


def is_scaled(shape: Shape, growth: Fraction, n: int) -> bool:
    """Whether no face has c, and a factor t^growth on u and t on the radius gives all its terms
    the same factor."""

    def weights(face: Poly) -> set[int]:
        a, b = growth.numerator, shape.power * growth.denominator
        return {sum(b if k == 2 * n else a for k in e) for e in face}

    faces = list(chain(*shape.parts))
    is_short = growth > 0 and max(growth.numerator, growth.denominator) <= 2 * MAX_DEGREE
    has_center = any(n <= k < 2 * n for face in faces for e in face for k in e)
    return is_short and not has_center and all(len(weights(face)) <= 1 for face in faces)


def measure_by_trees(body: Any, parts: list[list[Poly]], n: int) -> tuple[Fraction, Fraction]:
    """A ball about y = 0 holds the shape, and so does the box if there is one. For each part, a
    tree refutes each way of being outside them."""
    (square,) = positive_numbers([body["square"]])
    outside, radius = [ball_polynomial((Fraction(0),) * n, square)], power_above(square, HALF)
    volume = multiplied(unit_ball_volume(n), *[radius] * n)
    if "box" in body:
        ranges = [point(ends, 2) for ends in items(body["box"], n)]
        for axis, (low, high) in enumerate(ranges):
            outside += [minus({(): low}, {(axis,): 1}), minus({(axis,): 1}, {(): high})]
        volume = min(volume, multiplied(*(abs(added([high, -low])) for low, high in ranges)))
    trees = items(body["trees"], len(parts) * len(outside))
    for tree, (part, p) in zip(trees, product(parts, outside)):
        known = joined({Kind.INEQUALITY: list(map(negative, part))}, {Kind.STRICT: [p]})
        check_node(tree, Case(SECOND, n, known, [], has_balls=False))
    return volume, radius


def measure_by_simplices(groups: Any, parts: list[list[Poly]], n: int) -> tuple[Fraction, Fraction]:
    """For each group of parts, space is cut into simplices. Those that miss all its parts are left
    out. The others hold the shape: this gives their volume, and their greatest |y|."""
    measures = [(0, 0)]

    def walk(node: Any, simplex: Simplex, own: list[list[Poly]], depth: int) -> None:
        require(depth <= MAX_DEPTH, "the simplices of a shape are cut more often than the limit")
        if node is None:
            measures.append(simplex.measured())
        elif type(node) is list:
            faces = (part[index(k, len(part))] for part, k in zip(own, items(node, len(own))))
            require(all(map(simplex.misses, faces)), "a simplex is not shown to miss the shape")
        else:
            i, j, at, first, second = items(node["cut"], 5)
            i, j, share = index(i, n + 1), index(j, n + 1), number(at)
            require(i != j and 0 < share < 1, "a cut is not within an edge")
            walk(first, simplex.replacing(i, j, share), own, depth + 1)
            walk(second, simplex.replacing(j, i, 1 - share), own, depth + 1)

    listed = [[index(k, len(parts)) for k in items(group["parts"])] for group in items(groups)]
    require(sorted(chain(*listed)) == list(range(len(parts))), "a part is not in just one group")
    for group, members in zip(groups, listed):
        for tree, orthant in zip(items(group["trees"], 2**n), orthants(n)):
            walk(tree, orthant, [parts[k] for k in members], 1)
    volumes, squares = zip(*measures)
    return Fraction(sum(volumes), FINE), power_above(Fraction(max(squares), FINE), HALF)


def points_near_region(data: Any, grid: Grid, marks: Marks) -> Iterator[tuple[list[int], Any]]:
    """Each with the mark that it is near, or with None if it is near a piece."""
    points = [short_integers(x, len(grid.origin)) for x in items(data["points"])]
    for x, mark in zip(points, items(data.get("on", [None] * len(points)), len(points))):
        if mark is None:
            is_near = any(piece.is_near(x) for piece in grid.pieces)
        else:
            is_near = marks.comes_within(MARK_SLACK * grid.unit, mark, grid.point(x))
        require(is_near, "a point of a lower bound is not shown to be in the region")
        yield x, mark


def read_points(data: Any, cover: Cover) -> list[list[int]]:
    """Points that the free balls must hold: near the region, and beyond the kept balls."""
    points = [x for x, _ in points_near_region(data, cover.grid, cover.marks)]
    ordered = sorted(points) if cover.kept else []
    is_reached = any(ball.holds_one(ordered) for ball in cover.kept)
    require(not is_reached, "a kept ball reaches a point of a lower bound")
    return points


def refute_by_tree(data: Any, cover: Cover) -> None:
    """A node's point lies in one of the balls that have points, or in a new one. Either that ball
    cannot hold its points, or the next node goes on from there."""
    points, free, reach = read_points(data, cover), cover.free, cover.reach
    norms = [sum(map(mul, x, x)) for x in points]
    nodes = iter(items(data["tree"]))
    balls: list[list[int]] = []  # The points that each has

    def is_too_wide(new: int, ball: list[int], case: Any) -> bool:
        """Whether some points of the ball have a weighted variance above its squared radius."""
        if type(case) is int:  # Two points, of equal weight.
            square = norms[new] + norms[case] - 2 * sum(map(mul, points[new], points[case]))
            return case in ball and square > 4 * reach * reach
        weights, others = short_integers(case)[::2], case[1::2]  # They alternate.
        members = [new, *others]
        if len(members) != len(weights) or min(weights) < 0 or not set(others).issubset(ball):
            return False
        total = sum(weights)
        moment = sum(map(mul, weights, map(norms.__getitem__, members)))
        mean = [sum(map(mul, weights, axis)) for axis in zip(*map(points.__getitem__, members))]
        return total * moment - sum(map(mul, mean, mean)) > (total * reach) ** 2

    def close(depth: int) -> None:
        require(depth <= MAX_BOUND_DEPTH, "the tree of a lower bound is deeper than the limit")
        first, *cases = items(next(nodes, None), 1 + min(len(balls) + 1, free))
        new = index(first, len(points))
        for case, ball in zip(cases, [*balls, []]):
            if case is not None:
                require(is_too_wide(new, ball, case), "a case of a lower bound is not closed")
            elif ball:
                ball.append(new)
                close(depth + 1)
                ball.pop()
            else:
                balls.append([new])
                close(depth + 1)
                balls.pop()

    close(1)
    require(next(nodes, None) is None, "the tree of a lower bound has nodes left over")


def refute_by_weights(data: Any, cover: Cover) -> None:
    """Wherever its centre lies among cubic cells, a ball holds less than its share of weight."""
    points = read_points(data, cover)
    weights = short_integers(data["weights"], len(points))
    (cell,) = short_integers([data["cell"]])
    require(cell > 0 and min(weights) >= 0, "a cell or a weight of a lower bound is not positive")
    most = cover.free * heaviest_cell(points, weights, cell, cover.reach)
    require(most < sum(weights), "a ball holds too much of the weight of a lower bound")


class Packing(NamedTuple):
    """Points that some free open balls are supposed to hold, on a grid about 0 that is so fine
    that they and the marks of the sites lie on it."""

    points: list[GridPoint]
    squares: list[int]  # A ball that holds a point has its centre within this squared distance.
    free: int
    sites: GridSites | None


def packing_of(data: Any, setting: Setting, balls: int, kept: int) -> tuple[Packing, str]:
    """A listed point counts as itself. Any other stands for a point of the region beside it."""
    pieces, centers, family, n, _, marks, sites = setting
    square, widening = positive_numbers([data["radius_squared"], data.get("widening", "1")])
    fixed = [multiplied(widening, radius) for radius in family.radii]
    require(not (family.shape or family.sizes), "a packing needs balls without sizes")
    require(widening >= 1 and len(fixed) in (0, kept), "a lower bound is not for the fixed radii")
    require(not sites or kept == sites.kept, "a lower bound is not for the kept centres")
    grid, places, are_listed = read_grid(data, pieces, n), [], []
    for x, mark in points_near_region(data, grid, marks):
        are_listed.append(mark is not None and mark < len(marks.points))
        own = Grid((Fraction(0),) * n, marks.unit, []) if are_listed[-1] else grid
        places.append(own.point(marks.points[mark] if are_listed[-1] else x))
    # The last of these makes the grid fine enough for halving boxes.
    units = grid.unit, sites.marks.unit if sites else grid.unit, grid.unit / 2**20
    below, ((unit, site_unit, _), *whole) = on_one_grid([units, *places, *centers[:kept]])
    points: list[GridPoint] = list(whole[: len(places)])

    @cache
    def reach(radius: Fraction | None, is_listed: bool) -> int:
        """Squared, for a closed ball of a fixed radius, or for one of the open ones."""
        own = multiplied(*([square] if radius is None else [radius] * 2), Fraction(below**2))
        most = ceil(own) - 1 if radius is None else floor(own)
        return most if is_listed else (isqrt(most) + 1 + MARK_SLACK * unit) ** 2

    radii: Sequence[Fraction | None] = fixed or [None] * kept
    standing = list(zip(whole[len(places) :], radii))
    lookup = Lookup(points, max((reach(radius, False) for _, radius in standing), default=0))
    for center, radius in standing:
        is_beyond = (far > reach(radius, are_listed[k]) for k, far in lookup.squares_from(center))
        require(all(is_beyond), "a kept ball reaches a point of a lower bound")
    squares = [reach(None, is_listed) for is_listed in are_listed]
    phrase = f"closed balls of a radius below {root_text(square, up=False)} (squared radius below"
    phrase += f" exactly {square}){sizes_text(family._replace(radii=fixed))}"
    phrase += " or less," if fixed else ""
    on_grid = sites_on_grid(sites, n, below, site_unit) if sites else None
    return Packing(points, squares, balls - kept, on_grid), phrase


def refute_by_packing(data: Any, packing: Packing) -> None:
    """The free balls cannot hold all the weight that lies on the points."""
    sites, nodes = packing.sites, items(data["packing"])
    require(packing.points, "a packing has no points")
    if sites and not sites.pieces and all(a == b for a, b in sites.marks):
        refute_at_listed_sites(nodes, packing, [a for a, _ in sites.marks])
    else:
        (leaf,) = items(nodes, 1)
        weights, site = items(leaf, 2)
        require(site is None, "a packing branches on a site, but the sites are no list")
        refute_in_boxes(read_weights(weights, len(packing.points)), packing)


def read_weights(data: Any, count: int) -> dict[int, int]:
    """From indices of points, each followed by its weight."""
    weights = {index(k, count): weight for k, weight in zip(short_integers(data)[::2], data[1::2])}
    require(2 * len(weights) == len(data), "a point of a packing has no weight, or two")
    require(min(weights.values(), default=0) >= 0, "a weight of a lower bound is negative")
    return weights


def refute_at_listed_sites(data: list[Any], packing: Packing, sites: list[GridPoint]) -> None:
    """Each node shows that so many of the allowed sites do not reach all the points left."""
    reaches, nodes = Reaches(sites, packing.points, packing.squares), iter(data)

    def close(left: int, free: int, allowed: list[int], depth: int) -> None:
        require(depth <= MAX_BOUND_DEPTH, "the tree of a lower bound is deeper than the limit")
        while True:
            listed, site = items(next(nodes, None), 2)
            weights = read_weights(listed, len(packing.points))
            weights = {k: weight for k, weight in weights.items() if left >> k & 1}
            total, loads = sum(weights.values()), reaches.loads(weights, allowed)
            greatest = nlargest(free, loads.values())
            if site is None:
                require(sum(greatest) < total, "the sites reach all the weight of a lower bound")
                return
            require(free > 0, "a packing takes more sites than it has balls")
            # Even with the best companions, a site with a smaller load leaves some weight out.
            least = total - sum(greatest[: free - 1])
            allowed = [own for own in allowed if loads[own] >= least]
            beyond = left & ~reaches.points_of[index(site, len(sites))]
            # A site that reaches nothing beyond this one could give way to it, and is then of no
            # use beside it. So neither case needs such a site.
            allowed = reaches.reaching(beyond, allowed)
            close(beyond, free - 1, allowed, depth + 1)

    every = 2 ** len(packing.points) - 1
    close(every, packing.free, reaches.reaching(every, range(len(sites))), 1)
    require(next(nodes, None) is None, "the tree of a lower bound has nodes left over")


def refute_in_boxes(weights: dict[int, int], packing: Packing) -> None:
    """A ball is heavy if it holds its share of the weight, as one would have to. Boxes are halved
    until each has no site, or too little weight within reach for the centre of a heavy ball."""
    total, widest = sum(weights.values()), max(packing.squares)
    require(total > 0, "a packing has no weight")
    points, listed = [packing.points[k] for k in weights], list(weights.values())
    across = 4 * (widest + 1)  # The squared diameter, for a centre that need not be on the grid
    lookup = Lookup(points, across)

    def is_heavy(weight: int) -> bool:
        return packing.free * weight >= total

    def weight_near(x: GridPoint) -> int:
        """At least that of any ball that holds x."""
        return sum(listed[k] for k, square in lookup.squares_from(x) if square <= across)

    def clear(near: Weighted, sites: GridSites | None, depth: int) -> None:
        if is_heavy(near.weight):
            sites = sites and sites.near(*near.box)
            if sites is None or sites.pieces or sites.marks:
                require(
                    min(near.box[1]) > 1, "a ball holds too much of the weight of a lower bound"
                )
                for half in near.halves(depth):
                    clear(half, sites, depth + 1)

    held = [(x, weights[k], packing.squares[k]) for k, x in zip(weights, points)]
    held = [entry for entry in held if is_heavy(weight_near(entry[0]))]
    middle = [(min(axis) + max(axis)) // 2 for axis in zip(*points)]
    farthest = max(abs(c - at) for x in points for c, at in zip(x, middle)) + isqrt(widest) + 1
    root = middle, [2 ** farthest.bit_length()] * len(middle)
    clear(Weighted(root, held, lookup.size), packing.sites, 0)


def refute_by_volume(data: Any, cover: Cover) -> None:
    """The boxes lie in the region, and have more volume than the copies that may meet them. They
    come from halving one box again and again, so they do not overlap."""
    n = len(cover.grid.origin)
    met: set[int] = set()  # Of the kept copies
    left_out: list[GridBox] = []

    def volume(node: Any, box: GridBox, depth: int, near: list[int]) -> int:
        if type(node) is int and index(node, 2) == 0:
            if "inner" in data:
                left_out.append(box)
            return 0
        near = [k for k in near if k not in met and cover.kept[k].meets(*box)]
        if type(node) is int:
            met.update(near)
            is_inside = cover.grid.holds_box(*box)
            require(is_inside, "a box of a lower bound is not shown to be in the region")
            return prod(box[1]) * 2**n
        (down, up), (lower, upper) = halves(box, depth), items(node, 2)
        return volume(lower, down, depth + 1, near) + volume(upper, up, depth + 1, near)

    root = read_root(data, n)
    listed = [k for k, ball in enumerate(cover.kept) if ball.volume]
    of_boxes = volume(data["boxes"], root, 0, listed)
    if "inner" in data:
        refute_by_overlap(data["inner"], cover, root, left_out, of_boxes)
    else:
        of_copies = added([cover.volume, *(cover.kept[k].volume for k in met)])
        require(of_copies < of_boxes, "the balls of a lower bound have too much volume")


def read_root(data: Any, n: int) -> GridBox:
    half_sides = short_integers(data["half_sides"], n)
    require(min(half_sides) > 0, "a box has no volume")
    return [0] * n, half_sides


def refute_by_overlap(
    inner: Any, cover: Cover, root: GridBox, left_out: list[GridBox], area: int
) -> None:
    """Equal disks that cover a set have at least its area, plus OVERLAP times the area of the
    points that are a radius or more inside it. docs/lower-bounds.md has the proof.

    The set is the root without the boxes that are left out. The inner boxes lie that far inside.
    """
    reach = cover.common_reach
    if reach is None or len(cover.grid.origin) != 2:
        raise InvalidProof("inner boxes need equal copies in the plane")
    too_near = "an inner box of a lower bound is too near the border"

    def inner_area(node: Any, box: GridBox, depth: int, near: list[GridBox]) -> int:
        if type(node) is int and index(node, 2) == 0:
            return 0
        near = boxes_within(reach, box, near)
        if type(node) is int:
            require(not near, too_near)
            return prod(box[1]) * 4
        (down, up), (lower, upper) = halves(box, depth), items(node, 2)
        return inner_area(lower, down, depth + 1, near) + inner_area(upper, up, depth + 1, near)

    inner_root = read_root(inner, 2)
    require(all(own + reach <= outer for own, outer in zip(inner_root[1], root[1])), too_near)
    needed = area + OVERLAP * inner_area(inner["boxes"], inner_root, 0, left_out)
    of_disks = (cover.free + len(cover.kept)) * unit_ball_volume(2) * reach**2
    require(of_disks < needed, "the balls of a lower bound have too much volume")


def unit_ball_volume(n: int) -> Fraction:
    """An upper bound, as π < 355/113."""
    if n < 2:
        return Fraction(2**n)
    return unit_ball_volume(n - 2) * 2 * Fraction(355, 113) / n


# ---- 7. Lower bounds: nets -----------------------------------------------------------------------
# If balls cover a convex figure, then with any larger radius the dual of some Voronoi cells is a
# slack net: a triangulation, each of whose faces has a point that lies on its sides and in its
# balls. A tree grows all triangulations, and refutes each by forces. docs/nets.md has the proof.


class Net(NamedTuple):
    """A part of a triangulation. Its balls are numbered in the order in which they were met."""

    sides: int
    vertices: int
    fronts: list[list[int]]  # Each runs anticlockwise round a part that has no triangles yet.
    faces: frozenset[Face]
    triangles: list[tuple[int, int, int]]

    @staticmethod
    def in_polygon(sides: int) -> Net:
        front = list(range(sides))
        return Net(sides, sides, [front], frozenset(map(frozenset, edges_of(front))), [])

    @staticmethod
    def in_disk(arcs: int) -> Net:
        """On arc k, the cell of ball k − 1 ends and that of ball k begins."""
        front = list(range(arcs, 2 * arcs))
        meetings = [(v - arcs, u, v) for u, v in edges_of(front)]
        return Net(
            arcs, 2 * arcs, [front], frozenset(map(frozenset, meetings + [*edges_of(front)])), []
        )

    def front_from(self, u: int, v: int) -> tuple[list[int], list[list[int]]]:
        """The rest of the front of an open edge, from v round to u, and the other fronts."""
        for k, front in enumerate(self.fronts):
            if v in front and front[(at := front.index(v)) - 1] == u:
                return front[at:] + front[:at], self.fronts[:k] + self.fronts[k + 1 :]
        raise InvalidProof("an edge of a net is not open")

    def apexes(self, u: int, v: int, balls: int) -> list[int]:
        """Where the triangle of an open edge can end: on its front, or at a new ball.

        No edge is made twice, and none joins two sides, which meet only at their corners.
        """
        _, *others, _ = self.front_from(u, v)[0]

        def can_join(end: int, w: int) -> bool:
            return max(end, w) >= self.sides and frozenset((end, w)) not in self.faces

        found = [
            w
            for w in others
            if (w == others[0] or can_join(v, w))
            and (w == others[-1] or can_join(u, w))
            and max(u, v, w) >= self.sides
        ]
        return found + [self.vertices] * (self.vertices < self.sides + balls)

    def grown(self, u: int, v: int, w: int) -> Net:
        front, fronts = self.front_from(u, v)
        if w in front:
            parts = front[: front.index(w) + 1], front[front.index(w) :]
            fronts += [part for part in parts if len(part) > 2]
        else:
            fronts.append([*front, w])
        faces = self.faces.union(faces_of(u, v, w))
        return Net(
            self.sides, max(self.vertices, w + 1), fronts, faces, [*self.triangles, (u, v, w)]
        )

    def departure(self, shift: int, sign: int) -> tuple[int, int]:
        """Call each side shift + sign s just s, and grow the net again by the same edges. This
        gives the first triangle that is then another, and its apex."""
        turned = (t for u, v, w in self.triangles for t in ((u, v, w), (v, w, u), (w, u, v)))
        apex = {(u, v)[::sign]: w for u, v, w in turned}
        old = [(shift + sign * side) % self.sides for side in range(self.sides)]  # By the new name
        for k, (u, v, w) in enumerate(self.triangles):
            if (found := apex.get((old[u], old[v]))) is None:
                break
            if found not in old:
                old.append(found)
            if old.index(found) != w:
                return k, old.index(found)
        raise InvalidProof("the image of a net does not leave its path")


def faces_of(u: int, v: int, w: int) -> list[Face]:
    """Those that the triangle of the edge from u to v adds."""
    return [frozenset((u, v, w)), frozenset((u, w)), frozenset((v, w))]


class NetTree:
    """Follows a tree's nodes, which are listed in preorder. Lengths are in whole coordinates."""

    def __init__(self, strings: Strings, radius: Fraction, upper: Fraction) -> None:
        self.strings, self.radius, self.upper = strings, radius, upper
        self.symmetries: list[list[int]] = []
        self.step = 0  # In a disk, no cell has more of the circle.
        self.nodes: Iterator[Any] = iter(())
        self.left: list[bool] = []  # For each net that `upper` leaves unrefuted: is it complete?

    def check(self, nodes: Any, net: Net, places: list[list[GridPoint]], arcs: Arcs) -> None:
        self.nodes = iter(items(nodes))
        self.close(net, places, arcs, frozenset(), [])
        require(next(self.nodes, None) is None, "the tree of some nets has nodes left over")

    def refuted_face(self, forces: Any, net: Net, places: list[list[GridPoint]]) -> Face:
        """The first face of the forces, which no slack net has together with this one's."""
        (first, *others), work, pull = self.strings.weigh(forces, places)
        require(net.faces.issuperset(others), "some forces act on a face that the net lacks")
        require(exceeds(work, pull, self.radius), "some forces do not refute their net")
        if not exceeds(work, pull, self.upper):
            self.left.append(not net.fronts)
        return first

    def close(
        self,
        net: Net,
        places: list[list[GridPoint]],
        arcs: Arcs,
        barred: frozenset[Face],
        later: list[list[int]],  # For each triangle, the cases that are listed after it
        depth: int = 1,
    ) -> None:
        require(depth <= MAX_BOUND_DEPTH, "the tree of a lower bound is deeper than the limit")
        rule, detail, *lemmas = next_node(self.nodes, net.faces, barred)
        barred = barred.union(self.refuted_face(forces, net, places) for forces in lemmas)
        if rule == "forces":
            is_refuted = self.refuted_face(detail, net, places) in net.faces
            require(is_refuted, "some forces act on a face that the net lacks")
        elif rule == "edge":
            u, v, *cases = short_integers(detail)
            apexes = net.apexes(u, v, self.strings.vertices - net.sides)
            require(Counter(cases) <= Counter(apexes), "a net has a case that cannot be")
            is_whole = all(w in cases or barred.intersection(faces_of(u, v, w)) for w in apexes)
            require(is_whole, "a case of a net is missing")
            for k, w in enumerate(cases):
                rest = [*later, cases[k + 1 :]]
                self.close(net.grown(u, v, w), places, arcs, barred, rest, depth + 1)
        elif rule == "image":
            # Of all the images of a slack net, the one whose leaf is listed first cannot end here.
            require(short_integers(detail) in self.symmetries, "an image is by no symmetry")
            k, apex = net.departure(*detail)
            require(apex not in later[k], "the image of a net is not an earlier case")
        else:
            require(rule == "arc", "a node of some nets is of an unknown kind")
            low, high = arcs[index(detail, len(arcs))]
            for half in (low, (low + high) // 2), ((low + high) // 2, high):
                own = narrowed([*arcs[:detail], half, *arcs[detail + 1 :]], self.step)
                near = [p if a == b else around_arc(*a) for p, a, b in zip(places, own, arcs)]
                self.close(net, near, own, barred, later, depth + 1)


def refute_in_polygon(data: Any, cover: Cover) -> str:
    """By the nets of a convex polygon that lies in the region."""
    nets, balls = data["polygon"], balls_of_nets(cover)
    count = index(len(items(nets["corners"])), MAX_SIDES + 1)
    check_inside(nets["inside"], Cell.of(list(map(corner, nets["corners"]))), cover.pieces)
    corners = [point(x, 2) for x in nets["corners"]]
    symmetries = read_symmetries(nets, count)
    # A string is Σ t_k corner_k, with Σ t_k = 0 and Σ |t_k| <= 2. So in an image of its net, its
    # square grows by twice the distortion at most.
    growth = distortion(corners, symmetries)
    radius, upper = (
        added([r, multiplied(growth, 1 / r)])
        for r in (cover.radius, max(cover.radius, cover.upper))
    )
    middle = [added([min(axis), max(axis)]) / 2 for axis in zip(*corners)]
    scale, *whole = integers([1, *(added([x, -m]) for at in corners for x, m in zip(at, middle))])
    strings = Strings(count, balls, (max(whole[::2]), max(whole[1::2])))
    tree = NetTree(strings, *(multiplied(r, Fraction(scale)) for r in (radius, upper)))
    tree.symmetries = symmetries
    places = [list(side) for side in edges_of(list(zip(whole[::2], whole[1::2])))]
    tree.check(nets["tree"], Net.in_polygon(count), places, [])
    if not (cover.upper and all(tree.left) and tree.left):
        return ""
    return settled_text(corners, len(tree.left), len(symmetries))


def refute_in_disk(data: Any, cover: Cover) -> None:
    """By the nets of a disk that lies in the region, with a tree for each possible number of cells
    on its circle. No cell meets the circle twice, unless some ball could be left out."""
    nets, balls = data["disk"], balls_of_nets(cover)
    center, (size,) = point(nets["center"], 2), positive_numbers([nets["radius"]])
    is_inside = holds_disk(cover.pieces[index(nets["piece"], len(cover.pieces))], center, size)
    require(is_inside, "the disk of some nets is not shown to be in the region")
    radius = multiplied(added([multiplied(cover.radius, 1 / size), CIRCLE_ERROR]), Fraction(CIRCLE))
    half_step = index(nets["half_step"], TURN // 4 + 1)
    require(on_circle(half_step)[1] > radius, "a ball can hold more of the circle than its step")
    counts = [count for count in range(3, balls + 1) if 2 * half_step * count >= TURN]
    for count, nodes in zip(counts, items(nets["trees"], len(counts))):
        tree = NetTree(Strings(count, balls, (CIRCLE, CIRCLE)), radius, radius)
        tree.step, arcs = 2 * half_step, first_arcs(count, 2 * half_step)
        tree.check(nodes, Net.in_disk(count), [around_arc(*arc) for arc in arcs], arcs)


def first_arcs(count: int, step: int) -> Arcs:
    """Turn the disk so that the angle 0 has the meeting that lags most behind equal spacing."""
    return narrowed([(0, 0), *((k * TURN // count, TURN) for k in range(1, count))], step)


def balls_of_nets(cover: Cover) -> int:
    is_plain = len(cover.grid.origin) == 2 and not cover.kept and cover.radius > 0
    require(is_plain, "nets need free balls in the plane")
    return index(cover.free, MAX_NET_BALLS + 1)


def check_inside(node: Any, cell: Cell, pieces: list[Piece]) -> None:
    """A node names a piece that holds the cell, or cuts the cell along a line."""
    if type(node) is int:
        is_inside = cell.lies_in(pieces[index(node, len(pieces))])
        require(is_inside, "the polygon of some nets is not shown to be in the region")
        return
    require(len(cell.planes) <= MAX_SIDES + MAX_DEPTH, "a polygon is cut more often than the limit")
    plane, *children = items(node, 3)
    for child, half in zip(children, cell.halves(long_integers(items(plane, 3)))):
        check_inside(child, half, pieces)


def read_symmetries(nets: Any, count: int) -> list[list[int]]:
    """A group: all shifts by multiples of one number, and perhaps as many reflections."""
    rotation = index(nets["rotation"], count + 1)
    require(rotation and count % rotation == 0, "a rotation does not divide the sides")
    firsts = [(0, 1)] if nets["mirror"] is None else [(0, 1), (index(nets["mirror"], rotation), -1)]
    return [[first + shift, sign] for first, sign in firsts for shift in range(0, count, rotation)]


# ---- 8. The tables, and the check ----------------------------------------------------------------
# An entry is used only in the formats that list it, in section 1.

RULES: dict[str, Callable[[Any, Case], Cases]] = {
    "split": split_by_signs,
    "nearest": split_by_nearest,
    "triangles": split_by_triangles,
    "outside": split_by_faces,
    "hull": check_hull,
    "identity": check_identity,
    "factor": split_by_factors,
    "reduce": reduce_by_equality,
    "raise": raise_to_power,
    "keep": keep_some,
}
CLAIMS: dict[str, Callable[[dict[str, Any], list[str], Format], Claim]] = {
    "covering": read_covering,
    "inequality": read_inequalities,
}
BOUNDS: dict[str, Callable[[Any, Any], str | None]] = {
    "tree": refute_by_tree,
    "weights": refute_by_weights,
    "boxes": refute_by_volume,
    "polygon": refute_in_polygon,
    "disk": refute_in_disk,
    "packing": refute_by_packing,
}


def check(document: dict[str, Any]) -> str:
    """Return the proved statements in words, or raise InvalidProof."""
    with checking(document):
        statement = read_statement(document)
        for tree, case in zip(document["proof"]["trees"], statement.cases):
            check_node(tree, case)
        if statement.marks.total:
            check_marks(document["proof"]["marks"], statement.marks, statement.copies)
        if statement.sites:
            check_sites(document["proof"]["sites"], statement.sites, statement.copies)
    return " ".join([statement.sentence, *check_bounds(document)])


def read_claim(document: dict[str, Any]) -> Statement:
    """What the file's trees would have to prove, or raise InvalidProof. They are not checked."""
    with checking(document):
        return read_statement(document)


def check_bounds(document: dict[str, Any]) -> list[str]:
    """The statement of each lower bound in a covering's file, or raise InvalidProof."""
    with checking(document):
        bounds = items(document.get("lower_bounds", []))
        if not bounds:
            return []
        n = len(items(document["region"]["variables"]))
        require(0 < n <= MAX_BOUND_VARIABLES, "a lower bound has too many variables")
        format = format_of(document)
        require(document["claim"] == "covering", "a lower bound needs a covering")
        centers = [point(center, n) for center in items(document["centers"])]
        pieces, family = list(read_pieces(document, n, format)), read_family(document, n, format)
        marks, sites = read_marks(document["region"], n, format), read_sites(document, n, format)
        require(not (family.shape and marks.total), "points and lines need a covering by balls")
        setting = Setting(pieces, centers, family, n, document.get("radius_squared"), marks, sites)
        return [check_bound(bound, setting) for bound in bounds]


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore
    try:
        require(len(sys.argv) == 2, "give one file: python checker.py FILE")
        print("Proved.", check(read(sys.argv[1])))
    except (InvalidProof, OSError) as problem:
        sys.exit(f"Not proved: {problem}")
