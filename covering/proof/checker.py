"""Check a proof file, in exact arithmetic and on the standard library alone.

    python checker.py FILE

A claim is false only if some point satisfies a set of constraints: those of a piece of the region,
and "outside every ball" or "the inequality fails". A tree splits space into cases, and each leaf
shows that its case has no such point. Every constraint is derived here, from the claim and the
path; the tree only names them. A covering may also hold lower bounds on its radius, which the last
section checks. The formats are described in docs/proof-format.md and docs/lower-bounds.md.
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
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate, chain, product
from math import comb, gcd, isqrt, lcm, prod
from operator import mul
from typing import Any, NamedTuple

FORMAT, SECOND_FORMAT, BOUND_FORMAT = "covering/1", "covering/2", "covering-lower-bound/1"
MAX_BYTES, MAX_DEPTH, MAX_DEGREE, MAX_DIGITS = 200_000_000, 150, 100, 4000
MAX_VARIABLES, MAX_MONOMIALS, MAX_VERTICES = 500, 1000, 5000
MAX_SECOND_VARIABLES, MAX_DEFINITIONS, MAX_ROWS = 2000, 40, 400_000
MAX_DENOMINATOR_BITS, MAX_BOUND_DEPTH, MAX_BOUND_VARIABLES = 200_000, 500, 12
# An operation is about one product of two short terms, or of two numbers of WORD bits.
BASE_WORK, WORK_PER_BYTE, WORD = 10_000_000, 100, 500

Monomial = tuple[int, ...]  # The variable of each factor, in order: x0² x2 is (0, 0, 2).
Poly = dict[Monomial, Any]  # The coefficients are integers or fractions.
Corner = tuple[int, int, int]  # (w x, w y, w) with the least whole w > 0
Piece = tuple[list[Poly], list[Poly], list[list[Corner]]]  # g >= 0, h == 0, rings
Vertex = tuple[Sequence[int], frozenset[Any]]  # (w x, w) with w > 0, and the faces through x


class InvalidProof(ValueError):
    """The file proves nothing. The message says why."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise InvalidProof(problem)


# Counting work. Whatever can cost more than reading its own text is paid for, before it is done.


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
        size = len(json.dumps(meter.document, separators=(",", ":"), ensure_ascii=False))
        n = len(meter.document["region"]["variables"]) * (meter.document["claim"] == "covering")
        # The polytopes of a covering have many more vertices in space than their text has bytes.
        allowance = 4 ** min(n - 4, 4) if 4 < n <= MAX_BOUND_VARIABLES else 1
        meter.limit = BASE_WORK + WORK_PER_BYTE * allowance * size
        problem = f"the check takes more than the {meter.limit} operations that this size allows"
        require(meter.used <= meter.limit, problem)


def words(value: Any) -> int:
    return 1 + (value.numerator.bit_length() + value.denominator.bit_length()) // WORD


def longest(values: Iterable[int]) -> int:
    return 1 + max(map(int.bit_length, values), default=0) // WORD


def length(poly: Poly) -> int:
    return sum(map(words, poly.values())) + sum(map(len, poly)) // 32


# Reading data


def is_second_format() -> bool:
    return (meter := METER.get()) is not None and meter.document["format"] == SECOND_FORMAT


class Inexact(str):
    """A JSON number that is no integer. It stays text, so that no float is ever computed."""


def read(path: Any) -> dict[str, Any]:
    with open(path, "rb") as file:
        return parse(file.read(MAX_BYTES + 1))


def parse(data: str | bytes) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key is repeated")
        return dict(pairs)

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
    require(type(value) is list, "expected a list")
    if count not in (None, len(value)):
        raise InvalidProof(f"expected {count} entries, not {len(value)}")
    return value


def index(value: Any, bound: int) -> int:
    if not (type(value) is int and 0 <= value < bound):
        raise InvalidProof(f"an index is not in 0 to {bound - 1}")
    return value


NUMBER = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


def ratio(text: Any) -> tuple[int, int]:
    if not (parts := type(text) is str and NUMBER.fullmatch(text)):
        raise InvalidProof('expected a number such as "-3/4"')
    if len(text) > MAX_DIGITS:
        raise InvalidProof(f"a number has more than the limit of {MAX_DIGITS} digits")
    return int(parts[1]), int(parts[2] or 1)


def number(text: Any) -> Fraction:
    return Fraction(*ratio(text))


def corner(value: Any) -> Corner:
    (x, below_x), (y, below_y) = map(ratio, items(value, 2))
    x, y, w = x * below_y, y * below_x, below_x * below_y
    common = gcd(x, y, w)
    return x // common, y // common, w // common


def point(value: Any, n: int) -> tuple[Fraction, ...]:
    return tuple(map(number, items(value, n)))


def monomial(value: Any, n: int) -> Monomial:
    """From n exponents, or in covering/2 also from an object such as {"0": 2, "7": 1}."""
    if type(value) is dict and is_second_format():
        require(all(re.fullmatch("0|[1-9][0-9]{0,8}", key) for key in value), "a bad variable")
        powers = sorted((index(int(key), n), p) for key, p in value.items())
    else:
        powers = list(enumerate(items(value, n)))
    require(all(type(p) is int and p >= 0 for _, p in powers), "a bad exponent")
    require(sum(p for _, p in powers) <= MAX_DEGREE, f"a degree is above the limit of {MAX_DEGREE}")
    return tuple(axis for axis, p in powers for _ in range(p))


def polynomial(value: Any, n: int) -> Poly:
    terms = (items(term, 2) for term in items(value))
    return combine([(number(c), {monomial(e, n): 1}) for c, e in terms])


def coefficients(value: Any) -> list[int]:
    require(all(type(c) is int for c in items(value)), "expected integers")
    bits = max(map(int.bit_length, value), default=0)
    require(bits <= MAX_DIGITS * 10 // 3, "an integer has more digits than the limit")
    return value


# Polynomials


def combine(weighted: list[tuple[Any, Poly]]) -> Poly:
    spend(sum(words(weight) * length(poly) for weight, poly in weighted))
    total: Poly = {}
    for weight, poly in weighted:
        for e, c in poly.items():
            total[e] = value = total.get(e, 0) + weight * c
            if type(value) is not int:  # Fractions grow as they are added.
                spend(8 + words(value) ** 2)
    return {e: c for e, c in total.items() if c}


def degree(poly: Poly) -> int:
    return max(map(len, poly), default=0)


def times(left: Poly, right: Poly) -> Poly:
    require(degree(left) + degree(right) <= MAX_DEGREE, f"a degree is above {MAX_DEGREE}")
    spend(8 + length(left) * sum(map(words, right.values())) + length(right))
    total: Poly = {}
    for a, c in left.items():
        for b, d in right.items():
            e = tuple(sorted(a + b))
            total[e] = total.get(e, 0) + c * d
    return total


def integers(values: Sequence[Any]) -> list[int]:
    """Some fractions times their least common denominator."""
    below, numerators = 1, [value.numerator for value in values]
    denominators = [value.denominator for value in values]
    size = longest(numerators + denominators)
    for denominator in set(denominators) - {1}:
        spend(words(below) * size * 2)
        below = lcm(below, denominator)
    spend(len(values) * words(below) * size * 2)
    return [above * (below // own) for above, own in zip(numerators, denominators)]


def substitute(poly: Poly, images: list[Poly]) -> Poly:
    return combine([(c, reduce(times, (images[k] for k in e), {(): 1})) for e, c in poly.items()])


def rewriter(
    origin: Sequence[Fraction], rows: Sequence[Sequence[Fraction]]
) -> Callable[[Poly], Poly]:
    """A function from a polynomial in x = origin + rows u to a positive multiple of it in u.

    Row k ends in column k, and starts with as many zeros as it leaves out.
    The images below·x have integer coefficients. A term of degree k in them is below^k times the
    same term in x, so with the factor below^(top - k) every term gains the same below^top.
    """
    n, denominators = len(origin), {value.denominator for value in chain(origin, *rows)}
    is_short = sum(map(int.bit_length, denominators)) <= MAX_DENOMINATOR_BITS
    require(is_short, "the denominators of some axes are longer than the limit")
    below, *whole = integers([Fraction(1), *origin, *chain(*rows)])
    starts = accumulate(map(len, rows), initial=n)
    forms = (
        zip(units(n)[k + 1 - len(row) : k + 1], whole[at : at + len(row)])
        for k, (at, row) in enumerate(zip(starts, rows))
    )
    images = [{e: c for e, c in [*form, ((), at)] if c} for form, at in zip(forms, whole[:n])]
    spend(len(whole))

    def rewritten(poly: Poly) -> Poly:
        top, scaled = degree(poly), dict(zip(poly, integers(list(poly.values()))))
        spend(length(scaled) * (1 + top * below.bit_length() // WORD) ** 2)
        return substitute({e: c * below ** (top - len(e)) for e, c in scaled.items()}, images)

    return rewritten


@cache
def units(n: int) -> list[Monomial]:
    """The monomials x1, ..., xn and 1."""
    return [*((axis,) for axis in range(n)), ()]


# The tree


NAME = re.compile("[ghqpnw](0|[1-9][0-9]{0,8})")


class Case(NamedTuple):
    """What is known of a point that would refute the claim, at one node of a tree."""

    n: int
    known: dict[str, list[Any]]  # g >= 0, h == 0 (region); q >= 0 (path); p > 0, n >= 0 (claim)
    rings: list[list[Corner]]
    balls: bool  # Whether each p is a multiple of |x - c|² - r in integers, and so convex.
    nearest: tuple[int, frozenset[int]] = (0, frozenset())  # p_i <= p_j for all these j
    triangle: list[Vertex] | None = None

    def constraint(self, name: Any) -> Poly:
        """A positive multiple of the named constraint."""
        require(NAME.fullmatch(name), "a constraint has a bad name")
        kind, at = name[0], int(name[1:])
        if not (at in self.nearest[1] if kind == "w" else at < len(self.known[kind])):
            raise InvalidProof(f"{name} is not known on this branch")
        if kind != "w":
            poly = self.known[kind][at]
            if (
                type(poly) is tuple
            ):  # A triangle's side. Most are never named, so it waits till now.
                spend(4 * longest(chain(*poly)) ** 2)
                poly = {e: c for e, c in zip(units(2), line_through(*poly)) if c}
            spend(length(poly))
            return poly
        rival, own = self.known["p"][at], self.known["p"][self.nearest[0]]
        a, b = (own[0, 0], rival[0, 0]) if self.balls else (1, 1)
        return combine([(a, rival), (-b, own)])

    def given(self, more: list[Any], triangle: list[Vertex] | None = None) -> Case:
        spend(1 + (len(self.known["q"]) + len(more)) // 16)
        known = {**self.known, "q": self.known["q"] + more}
        return Case(self.n, known, self.rings, self.balls, self.nearest, triangle or self.triangle)

    def adding(self, **more: list[Poly]) -> Case:
        spend(8 + sum(map(len, self.known.values())) // 16)
        return self._replace(known={k: own + more.get(k, []) for k, own in self.known.items()})


def check_node(node: Any, case: Case, depth: int = 1) -> None:
    if depth > MAX_DEPTH:
        raise InvalidProof(f"the tree is deeper than the limit of {MAX_DEPTH}")
    kinds = (
        node.keys() & (RULES if is_second_format() else FIRST_RULES)
        if type(node) is dict
        else set()
    )
    require(len(kinds) == 1, "a node must be of exactly one kind")
    cases = RULES[kinds.pop()](node, case)
    for child, narrower in zip(items(node.get("children", []), len(cases)), cases):
        if narrower is not None:
            check_node(child, narrower, depth + 1)


def split_by_signs(node: Any, case: Case) -> list[Case | None]:
    """Either some cut is the first to be <= 0, or all are >= 0."""
    cuts = [polynomial(cut, case.n) for cut in items(node["split"])]
    require(len(cuts) <= MAX_VARIABLES * 2, "a split has too many cuts")
    firsts = [[*cuts[:k], combine([(-1, cut)])] for k, cut in enumerate(cuts)]
    return [case.given(more) for more in [*firsts, cuts]]


def split_by_nearest(node: Any, case: Case) -> list[Case | None]:
    """One of the listed p is the least of them."""
    listed = [index(i, len(case.known["p"])) for i in items(node["nearest"])]
    require(listed, "a split by the nearest centre lists no centre")
    rivals = frozenset(listed)
    return [case._replace(nearest=(i, rivals)) for i in listed]


def split_by_triangles(node: Any, case: Case) -> list[Case | None]:
    """If the triangles' edges cancel down to the rings, their winding numbers add up to the rings'.
    So a point that the rings wind around lies in a triangle that has an area."""
    require(case.rings and case.n == 2, "triangles need an outline")
    corners = list(chain(*case.rings))
    listed = list(chain(*(items(triangle, 3) for triangle in items(node["triangles"]))))
    ends = [corners[index(i, len(corners))] for i in listed]
    spend(len(corners) * longest(chain(*corners)) + 8 * len(ends) * longest(chain(*ends)) ** 2)
    triangles = list(zip(ends[::3], ends[1::3], ends[2::3]))
    edges = Counter(chain(*(((a, b), (b, c), (c, a)) for a, b, c in triangles)))
    edges.update(chain(*(zip(ring[1:] + ring[:1], ring) for ring in case.rings)))  # Backwards.
    cancelled = all(edges.get((b, a)) == count for (a, b), count in edges.items())
    require(cancelled, "the triangles do not add up to the outline")

    def inside(a: Corner, b: Corner, c: Corner) -> Case | None:
        if not (area := sum(map(mul, line_through(a, b), c))):
            return None
        sides = [(a, b), (b, c), (c, a)] if area > 0 else [(b, a), (c, b), (a, c)]
        return case.given(sides, list(zip((a, b, c), TRIANGLE_FACES)))

    return [inside(*triangle) for triangle in triangles]


def line_through(a: Corner, b: Corner) -> Corner:
    """The coefficients of x, y and 1 in det[a, b, (x, y, 1)], which is positive on the left."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


TRIANGLE_FACES = [frozenset({k, (k - 1) % 3}) for k in range(3)]


def check_hull(node: Any, case: Case) -> list[Case | None]:
    """Linear constraints cut out a polytope. It is empty, or its vertices lie in one ball."""
    n, planes = case.n, {}
    require(2**n <= MAX_VERTICES, "a polytope has more vertices than the limit")
    for name in items(node["hull"]):
        require(degree(face := case.constraint(name)) <= 1, "a face is not linear")
        planes[name] = integers([face.get(e, 0) for e in units(n)])
    vertices = case.triangle or box_corners(list(planes.values()), n)
    for name, plane in planes.items():
        vertices = clip(vertices, name, plane, n)
    if vertices:
        require(case.balls and "ball" in node, "a polytope that should be empty is not")
        ball = case.known["p"][index(node["ball"], len(case.known["p"]))]
        square, linear = ball[0, 0], [ball.get(e, 0) for e in units(n)]
        points = [v for v, _ in vertices]
        spend(len(points) * n * longest(chain(*points, ball.values())) ** 2 * 2)
        for v in points:
            w = v[-1]
            value = square * (sum(map(mul, v, v)) - w * w) + w * sum(map(mul, linear, v))
            require(value <= 0, "a vertex of a polytope lies outside its ball")
    return []


def box_corners(planes: list[list[int]], n: int) -> list[Vertex]:
    """The box of the first lower and the first upper bound on each coordinate."""
    bounds: dict[tuple[int, bool], Fraction] = {}
    for *normal, offset in planes:
        axes = [axis for axis in range(n) if normal[axis]]
        if len(axes) == 1:
            spend(longest([offset, *normal]) ** 2 * 4)
            bounds.setdefault((axes[0], normal[axes[0]] < 0), Fraction(-offset, normal[axes[0]]))
    require(len(bounds) == 2 * n, "a polytope lacks a bound on some coordinate")
    require(all(bounds[a, False] < bounds[a, True] for a in range(n)), "a box has no volume")
    below, *whole = integers([1, *bounds.values()])
    scaled = dict(zip(bounds, whole))
    spend(2**n * n)
    corners = (list(enumerate(sides)) for sides in product((False, True), repeat=n))
    return [([*(scaled[side] for side in c), below], frozenset(c)) for c in corners]


def clip(vertices: list[Vertex], name: str, plane: list[int], n: int) -> list[Vertex]:
    """Keep plane >= 0, and lose no vertex.

    A new vertex lies on an edge of the old polytope. The edge's two ends are old vertices, and lie
    on n - 1 common faces at least. Each point carries every face through it, so that pair is tried.
    Other pairs may add points that are no vertices, but those lie in the polytope and do no harm.
    """
    size = longest(chain(plane, *(v for v, _ in vertices))) ** 2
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


def check_identity(node: Any, case: Case) -> list[Case | None]:
    """Each term is >= 0 at a point of this case, yet their sum is < 0 everywhere; or the sum is
    <= 0 everywhere and one term is > 0."""
    n, is_sparse = case.n, is_second_format() and "scales" in node
    # x = origin + axes u. The matrix is triangular with no zero on its diagonal: every x has its u.
    if is_sparse:
        rows = [point([scale], 1) for scale in items(node["scales"], n)]
    else:
        rows = [point(row, k + 1) for k, row in enumerate(items(node["axes"], n))]
    require(all(row[-1] for row in rows), "the axes of a leaf are singular")
    rewritten = rewriter(point(node["origin"], n), rows)
    bases = [] if is_sparse else [read_basis(node["monomials"], n)]

    @cache
    def local(name: str) -> Poly:
        """A positive multiple of the constraint, as a polynomial in u with integer coefficients."""
        return rewritten(case.constraint(name))

    @cache
    def multiplied(names: tuple[str, ...]) -> Poly:
        spend(len(names))
        return times(multiplied(names[:-1]), local(names[-1])) if names else {(): 1}

    is_open = (
        not any(case.known[kind] for kind in "ghqn") and not case.nearest[1] and not case.rings
    )
    terms, positive = [], False
    for term in items(node["identity"]):
        names, weight = items(term["of"]), number(term["weight"])
        require(weight > 0, "a weight is not positive")
        if "times" in term:
            require(any(name[0] == "h" for name in names), "a free multiplier needs an equality")
            multiplier = polynomial(term["times"], n)
            require(all(c.denominator == 1 for c in multiplier.values()), "expected integers")
            multiplier = {e: int(c) for e, c in multiplier.items()}
        else:
            squares = [coefficients(row) for row in items(term["squares"])]
            bases += [read_basis(term["basis"], n)] if is_sparse else []
            monomials, sums = bases[-1]
            multiplier = sum_of_squares(squares, sums)
            # A nonzero polynomial is nonzero somewhere in an open set; a constant is everywhere.
            supports = [{e for e, c in zip(monomials, row) if c} for row in squares]
            nonzero = any(multiplier.values()) and (is_open or {()} in supports)
            positive |= nonzero and all(name[0] == "p" for name in names)
        for factor in map(local, names):
            largest = max(map(abs, factor.values()), default=1)
            spend(8 + len(factor) + 2 * words(weight) * words(largest))
            weight /= largest
        terms.append((weight, times(multiplier, multiplied(tuple(names)))))
    total = combine(list(zip(integers([w for w, _ in terms]), [poly for _, poly in terms])))

    # |c u^(a+b)| <= |c| (u^2a + u^2b) / 2 bounds twice the sum by Σ diagonal[a] u^2a.
    spend(sum(len(monomials) ** 2 for monomials, _ in bases) * longest(total.values()) // 8)
    diagonal: Poly = defaultdict(int)
    for monomials, sums in bases:
        for a, row in zip(monomials, sums):
            diagonal[a] += 2 * total.pop(row[-1], 0)
    for monomials, sums in bases:
        for a, row in zip(monomials, sums):
            for b, e in zip(monomials, row):
                if charge := abs(total.pop(e, 0)):
                    diagonal[a] += charge
                    diagonal[b] += charge
    is_negative = not total and max(diagonal.values(), default=0) <= 0
    require(is_negative, "the sum in a leaf is not negative")
    require(positive or diagonal[()], "a leaf shows no contradiction")
    return []


def read_basis(value: Any, n: int) -> tuple[list[Monomial], list[list[Monomial]]]:
    """Some monomials, and the products of each with itself and with those before it."""
    monomials = [monomial(e, n) for e in items(value)]
    require(len(monomials) <= MAX_MONOMIALS, f"a leaf has more than {MAX_MONOMIALS} monomials")
    require(len(set(monomials)) == len(monomials), "a leaf repeats a monomial")
    spend(len(monomials) ** 2 * (8 + degree(dict.fromkeys(monomials))) // 8)
    sums = [[tuple(sorted(a + b)) for b in monomials[: i + 1]] for i, a in enumerate(monomials)]
    return monomials, sums


def sum_of_squares(rows: list[list[int]], sums: list[list[Monomial]]) -> Poly:
    """Σ (row · monomials)², where a short row ends in zeros."""
    width = max(map(len, rows), default=0)
    require(width <= len(sums), "a square has more coefficients than the leaf has monomials")
    require(len(rows) <= MAX_MONOMIALS, f"a term has more than {MAX_MONOMIALS} squares")
    spend(width**2 * (8 + len(rows) * longest(chain(*rows)) ** 2) // 16)
    columns = list(zip(*(row + [0] * (width - len(row)) for row in rows)))
    total: Poly = {}
    for i, column in enumerate(columns):
        for j, e in enumerate(sums[i]):
            if entry := sum(map(mul, column, columns[j])):
                total[e] = total.get(e, 0) + (entry if i == j else 2 * entry)
    return total


# The rules that covering/2 adds. Some case keeps the point, and all that it derives holds there.


def exact_product(*factors: Poly) -> Poly:
    """As `times`, for fractions, whose sums grow and must be paid for."""
    total: Poly = {(): 1}
    for factor in factors:
        total = combine([(c, times({e: 1}, total)) for e, c in factor.items()])
    return total


def leading(poly: Poly, axis: int) -> tuple[int, Poly]:
    """The degree in one variable, and the coefficient of that power."""
    spend(1 + length(poly))
    top = max((e.count(axis) for e in poly), default=0)
    return top, {
        tuple(k for k in e if k != axis): c for e, c in poly.items() if e.count(axis) == top
    }


def named(case: Case, name: Any, kinds: str) -> Poly:
    poly = case.constraint(name)
    require(name[0] in kinds, f"{name} is of the wrong kind for this rule")
    return poly


def split_by_factors(node: Any, case: Case) -> list[Case | None]:
    """If a product is zero, so is one of its factors."""
    factors = [polynomial(factor, case.n) for factor in items(node["into"])]
    is_equal = exact_product(*factors) == named(case, node["factor"], "h")
    require(is_equal, "the factors do not multiply to their equality")
    return [case.adding(h=[factor]) for factor in factors]


def reduce_by_equality(node: Any, case: Case) -> list[Case | None]:
    """Where h = 0 and a > 0, each constraint c has the sign of a c − m h, whatever m is."""
    equality, axis = named(case, node["reduce"], "h"), index(node["variable"], case.n)
    order, lead = leading(equality, axis)
    require(order > 0, "an equality lacks the variable that it should reduce")

    def reduced(sign: int) -> Case:
        def remainder(poly: Poly) -> Poly:
            while poly is not equality and (top := leading(poly, axis))[0] >= order:
                multiple = exact_product(top[1], {(axis,) * (top[0] - order): 1}, equality)
                poly = combine([(sign, exact_product(poly, lead)), (-sign, multiple)])
            return poly

        known = {kind: list(map(remainder, case.known[kind])) for kind in "ghpn"}
        return case._replace(known={**case.known, **known}, nearest=(0, frozenset()))

    if not degree(lead):
        return [reduced(1 if lead[()] > 0 else -1)]
    rest = combine([(1, equality), (-1, exact_product(lead, {(axis,) * order: 1}))])
    signed = [reduced(sign).adding(p=[combine([(sign, lead)])]) for sign in (1, -1)]
    return [*signed, case.adding(h=[lead, rest])]


def raise_to_power(node: Any, case: Case) -> list[Case | None]:
    """A constraint is u − v. Either v < 0, or u and v are >= 0 and compare as their powers do."""
    poly, v = named(case, node["raise"], "pn"), polynomial(node["smaller"], case.n)
    u, k = combine([(1, poly), (1, v)]), index(node["exponent"], MAX_DEGREE + 1)
    require(k > 0, "an exponent is not positive")
    powers = combine([(1, exact_product(*[u] * k)), (-1, exact_product(*[v] * k))])
    return [
        case.adding(p=[combine([(-1, v)])]),
        case.adding(g=[v, u], **{node["raise"][0]: [powers]}),
    ]


def keep_some(node: Any, case: Case) -> list[Case | None]:
    """Forget all but some variables and constraints, and number those afresh."""
    axes = [index(axis, case.n) for axis in items(node["keep"])]
    require(axes and axes == sorted(set(axes)), "the kept variables must rise")
    new, known = {axis: k for k, axis in enumerate(axes)}, dict[str, list[Any]](q=[])
    for kind, sources in {"g": "ghpnq", "h": "h", "p": "p", "n": "ghpnq"}.items():
        polys = [named(case, name, sources) for name in items(node.get(kind, []))]
        require(
            all(k in new for p in polys for e in p for k in e), "a kept constraint loses a variable"
        )
        known[kind] = [{tuple(new[k] for k in e): c for e, c in p.items()} for p in polys]
    return [Case(len(axes), known, case.rings if axes[:2] == [0, 1] else [], False)]


FIRST_RULES: dict[str, Callable[[Any, Case], list[Case | None]]] = {
    "split": split_by_signs,
    "nearest": split_by_nearest,
    "triangles": split_by_triangles,
    "hull": check_hull,
    "identity": check_identity,
}
RULES = FIRST_RULES | {
    "factor": split_by_factors,
    "reduce": reduce_by_equality,
    "raise": raise_to_power,
    "keep": keep_some,
}


# The claim


def check(document: dict[str, Any]) -> str:
    """Return the proved statements in words, or raise InvalidProof."""
    with checking(document):
        cases, statement = read_claim(document)
        for tree, case in zip(document["proof"]["trees"], cases):
            check_node(tree, case)
    return " ".join([statement, *check_bounds(document)])


def read_pieces(document: dict[str, Any], n: int) -> Iterator[Piece]:
    for piece in items(document["region"]["pieces"]):
        g, h = ([polynomial(p, n) for p in items(piece[k])] for k in ("inequalities", "equalities"))
        rings = [list(map(corner, items(ring))) for ring in items(piece.get("rings", []))]
        require(n == 2 or not rings, "an outline needs two variables")
        yield g, h, rings


def read_claim(document: dict[str, Any]) -> tuple[list[Case], str]:
    """The cases that must all be empty, and what that means."""
    is_known = document.get("format") in (FORMAT, SECOND_FORMAT)
    require(is_known, f"the format is not {FORMAT} or {SECOND_FORMAT}")
    require(document.get("proof") is not None, "the file holds no proof")
    names = items(document["region"]["variables"])
    require(all(type(name) is str for name in names), "the name of a variable is not text")
    names = [name if name.isidentifier() else ascii(name) for name in names]
    n, most = len(names), MAX_SECOND_VARIABLES if is_second_format() else MAX_VARIABLES
    require(0 < n == len(set(names)) <= most, f"expected 1 to {most} variables")
    covering = document["claim"] == "covering" and not is_second_format()
    require(covering or document["claim"] == "inequality", "the claim is of an unknown kind")
    size = n + len(definitions_in(document))
    failures, claim = (uncovered if covering else violated)(document, names)

    items(document["proof"]["trees"], len(document["region"]["pieces"]) * len(failures))
    cases, descriptions = [], []
    for data, (g, h, rings) in zip(document["region"]["pieces"], read_pieces(document, n)):
        strict = {
            index(k, len(g)) for k in items(data.get("strict", []) if is_second_format() else [])
        }
        spend(sum(map(len, names)) // 16)
        balls = covering and document.get("shape") is None
        start, positive = (
            Case(size, {"g": g, "h": h, "p": [], "n": [], "q": []}, rings, balls),
            sorted(strict),
        )
        cases += [start.adding(**ways).adding(p=[g[k] for k in positive]) for ways in failures]
        facts = [f"{text(p, names)} {'>' if k in strict else '>='} 0" for k, p in enumerate(g)]
        facts += [f"{text(p, names)} = 0" for p in h]
        if rings:
            facts.append(
                f"wound round by the outline of {sum(map(len, rings))} vertices in the file"
            )
        descriptions.append(f"{{({', '.join(names)}): {' and '.join(facts) or 'any'}}}")
    return cases, f"Every point of the region {' or '.join(descriptions) or '{}'} {claim}."


Failures = list[dict[str, list[Poly]]]  # The ways to fail, each as constraints by their kind.


def uncovered(document: dict[str, Any], names: list[str]) -> tuple[Failures, str]:
    n = len(names)
    centers = [point(center, n) for center in items(document["centers"])]
    r = number(document["radius_squared"])
    require(r >= 0, "the squared radius is negative")
    if document.get("shape") is not None:
        shape = polynomial(document["shape"], 2 * n + 1)
        x: list[Poly] = [{e: 1} for e in units(n)[:n]]
        spend(len(centers) * length(shape))
        placed = [substitute(shape, x + [{(): c} for c in (*at, r)]) for at in centers]
        symbols = [*names, *(f"c{name}" for name in names), "r"]
        require(len(set(symbols)) == len(symbols), "a variable has a name that the shape needs")
        formula = text(shape, symbols)
        phrase = (
            f"satisfies {formula} <= 0, r = {r}, at one of the {len(centers)} centres in the file"
        )
        return [{"p": placed, "n": []}], phrase
    squares, balls = [(axis, axis) for axis in range(n)], []
    for center in centers:
        below, *at = integers([1, *center])
        spend(n * (1 + n // 8) * (longest([below, *at]) + words(r)) ** 2 * 2)
        offset = sum(map(mul, at, at)) * r.denominator - r.numerator * below**2
        linear = [*(-2 * c * below * r.denominator for c in at), offset]
        square = dict.fromkeys(squares, below**2 * r.denominator)
        balls.append(square | {e: c for e, c in zip(units(n), linear) if c})
    phrase = f"lies in one of the {len(centers)} closed balls of radius {root(r)}"
    phrase += f" (squared radius exactly {r}) about the centres in the file"
    return [{"p": balls, "n": []}], phrase


def violated(document: dict[str, Any], names: list[str]) -> tuple[Failures, str]:
    names, defined, undefined = read_definitions(document, names)
    failures: Failures = []
    phrases = []
    for claim in items(document["inequalities"]):
        poly, bound = polynomial(claim["polynomial"], len(names)), number(claim["bound"])
        require(claim["relation"] in (">=", ">"), "a relation must be >= or >")
        shortfall = combine([(bound, {(): 1}), (-1, poly)])
        failures.append({**defined, "p" if claim["relation"] == ">=" else "n": [shortfall]})
        phrases.append(f"{text(poly, names)} {claim['relation']} {bound}")
    require(phrases, "the file claims no inequality")
    ending = ", and every quotient and root in this has a real value there" * bool(undefined)
    return failures + undefined, "satisfies " + " and ".join(phrases) + ending


def definitions_in(document: dict[str, Any]) -> list[Any]:
    listed = items(document.get("definitions", []) if is_second_format() else [])
    require(len(listed) <= MAX_DEFINITIONS, f"there are more than {MAX_DEFINITIONS} definitions")
    return listed


def read_definitions(
    document: dict[str, Any], names: list[str]
) -> tuple[list[str], dict[str, list[Poly]], Failures]:
    """Each definition is one more variable t, a function of those before it.

    Returns the names with a formula for each t, the constraints that the t satisfy, and the ways in
    which one could be the first to have no value.
    """
    size, names = len(names) + len(definitions_in(document)), list(names)
    known: dict[str, list[Poly]] = {"g": [], "h": []}
    undefined: Failures = []
    for definition in definitions_in(document):
        kind, axis = definition["function"], len(names)
        t: Poly = {(axis,): 1}
        arguments = [polynomial(p, size) for p in items(definition["of"])]
        is_earlier = all(k < axis for p in arguments for e in p for k in e)
        require(is_earlier, "a definition uses itself or a later one")
        require(len(arguments) == 1 or (arguments and kind in ("min", "max")), "a bad definition")
        first, minus = arguments[0], combine([(-1, arguments[0])])
        inside = ", ".join(text(argument, names) for argument in arguments)
        if kind == "reciprocal":
            undefined.append({**known, "n": [first, minus]})
            g, h, name = (
                [],
                combine([(1, exact_product(t, first)), (-1, {(): 1})]),
                f"(1/({inside}))",
            )
        elif kind == "root":
            order = index(definition["order"], MAX_DEGREE + 1)
            require(order > 1, "a root has an order below 2")
            undefined += [] if order % 2 else [{**known, "p": [minus]}]
            g, h = [] if order % 2 else [t], combine([(1, {(axis,) * order: 1}), (1, minus)])
            name = f"sqrt({inside})" if order == 2 else f"root({inside}, {order})"
        else:
            require(kind in ("abs", "min", "max"), "a definition is of an unknown function")
            choices = [first, minus] if kind == "abs" else arguments
            gaps = [combine([(1, t), (-1, choice)]) for choice in choices]
            g = [combine([(-1 if kind == "min" else 1, gap)]) for gap in gaps]
            h, name = exact_product(*gaps), f"{kind}({inside})"
        known = {"g": known["g"] + g, "h": known["h"] + [h]}
        names.append(name)
    return names, known, undefined


def root(r: Fraction, up: bool = True) -> str:
    """The square root as a decimal, rounded up or down."""
    spend(16 * words(r) ** 2)
    places = 12 + max(0, r.denominator.bit_length() - r.numerator.bit_length()) // 7
    scaled = r * 100**places
    digits = isqrt(-(-scaled // 1) - 1) + 1 if r and up else isqrt(scaled // 1)
    return f"{digits // 10**places}.{digits % 10**places:0{places}}".rstrip("0").rstrip(".")


def text(poly: Poly, names: list[str]) -> str:
    terms = []
    for e in sorted(poly, key=lambda e: (-len(e), e)):
        powers = [names[k] if p == 1 else f"{names[k]}^{p}" for k, p in Counter(e).items()]
        spend(sum(map(len, powers)) // 2 + words(poly[e]) ** 2)
        size = [] if abs(poly[e]) == 1 and powers else [str(abs(poly[e]))]
        terms.append(("- " if poly[e] < 0 else "+ ") + "*".join(size + powers))
    return " ".join(terms).removeprefix("+ ") or "0"


# Lower bounds on the radius. All lengths are whole numbers of a unit, and points lie on its grid.

Cells = Sequence[int]


def short(value: Any, count: int | None = None) -> list[int]:
    for entry in items(value, count):
        require(type(entry) is int and entry.bit_length() <= 64, "expected integers of 64 bits")
    return value


def value_at(poly: Poly, x: Cells) -> int:
    return sum(c * prod(map(x.__getitem__, e)) for e, c in poly.items())


def least_on_box(poly: Poly, middle: Cells, half: Cells) -> int:
    """A lower bound: in x = middle + half t with |t| <= 1, the constant less all other terms."""
    for axis, (at, reach) in enumerate(zip(middle, half)):
        moved: Poly = defaultdict(int)
        spend(2 + length(poly) * (1 + degree(poly)) * (2 + degree(poly) // 8) ** 2 // 2)
        for e, c in poly.items():
            power, start = e.count(axis), bisect_left(e, axis)
            for k in range(power + 1):
                factor = comb(power, k) * at ** (power - k) * reach**k
                moved[e[: start + k] + e[start + power :]] += c * factor
        poly = moved
    constant = poly.pop((), 0)
    return constant - sum(map(abs, poly.values()))


class GridPiece:
    """A piece of the region, in the coordinates X of a grid: x = origin + unit X."""

    def __init__(self, piece: Piece, origin: Sequence[Fraction], unit: Fraction) -> None:
        rewritten = rewriter(origin, [[unit]] * len(origin))
        self.g, self.h = (list(map(rewritten, polys)) for polys in piece[:2])
        costs = (len(origin) + length(p) * (2 + degree(p) // 4) ** 2 // 2 for p in self.g + self.h)
        self.cost = 2 + sum(costs)
        self.has_rings, self.rows = bool(piece[2]), defaultdict(list)
        if not self.has_rings:
            return
        # The outline's edges, in integers, are listed for each horizontal strip that they meet.
        below = list({w for ring in piece[2] for _, _, w in ring})
        whole = integers([unit, *origin, *(Fraction(1, w) for w in below)])
        (self.unit, x, y), up = whole[:3], dict(zip(below, whole[3:]))
        self.size = (longest(whole) + longest(chain(*chain(*piece[2]))) - 1) ** 2
        spend(10 * sum(map(len, piece[2])) * self.size)
        rings = [[(a * up[w] - x, b * up[w] - y) for a, b, w in ring] for ring in piece[2]]
        edges = [(*a, *b) for ring in rings for a, b in zip(ring, ring[1:] + ring[:1])]
        self.height = 1 + sum(abs(ay - by) for _, ay, _, by in edges) // (1 + len(edges))
        for edge in edges:
            for row in range(min(edge[1::2]) // self.height, max(edge[1::2]) // self.height + 1):
                self.rows[row].append(edge)

    def is_wound_round(self, middle: Cells, half: Cells) -> bool:
        """Whether no edge meets the box, and the winding number in it is not zero."""
        if not self.has_rings:
            return True
        x, y, dx, dy = (self.unit * c for c in (*middle, *half))
        winding, own = 0, y // self.height
        rows = range((y - dy) // self.height, (y + dy) // self.height + 1)
        spend(rows.stop - rows.start + 4 * self.size)
        for row in rows:
            spend(2 * len(edges := self.rows.get(row, [])) * self.size)
            for ax, ay, bx, by in edges:
                ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
                turn = ax * by - ay * bx
                if abs(turn) <= dx * abs(ay - by) + dy * abs(ax - bx):
                    is_beside = min(ax, bx) > dx or max(ax, bx) < -dx
                    if not (is_beside or min(ay, by) > dy or max(ay, by) < -dy):
                        return False
                if row == own:
                    winding += (ay <= 0 < by and turn > 0) - (by <= 0 < ay and turn < 0)
        return winding != 0

    def holds_box(self, middle: Cells, half: Cells) -> bool:
        """Whether the box is shown to lie in the piece, its equalities aside."""
        spend(self.cost)
        bounds = (least_on_box(g, middle, half) for g in self.g)
        return all(bound >= 0 for bound in bounds) and self.is_wound_round(middle, half)

    def is_near(self, x: Cells) -> bool:
        """Whether the piece has x itself, or a zero of its one equality within one unit of x."""
        n = len(x)
        spend(self.cost)
        if not any(value_at(h, x) for h in self.h) and all(value_at(g, x) >= 0 for g in self.g):
            return self.is_wound_round(x, [0] * n)
        if len(self.h) != 1:
            return False
        spend(2 * n * self.cost)
        here = value_at(self.h[0], x)
        steps = ([*x[:k], x[k] + step, *x[k + 1 :]] for k in range(n) for step in (-1, 1))
        is_crossed = any(here * value_at(self.h[0], there) <= 0 for there in steps)
        return is_crossed and self.holds_box(x, [1] * n)


def check_bounds(document: dict[str, Any]) -> list[str]:
    """The statement of each lower bound in a covering's file, or raise InvalidProof."""
    with checking(document):
        bounds = items(document.get("lower_bounds", []))
        if not bounds:
            return []
        n = len(items(document["region"]["variables"]))
        require(0 < n <= MAX_BOUND_VARIABLES, "a lower bound has too many variables")
        is_of_balls = document["claim"] == "covering" and document.get("shape") is None
        require(is_of_balls, "a lower bound needs a covering by balls")
        pieces = list(read_pieces(document, n))
        return [check_bound(bound, pieces, items(document["centers"]), n) for bound in bounds]


def check_bound(bound: Any, pieces: list[Piece], centers: list[Any], n: int) -> str:
    require(bound["format"] == BOUND_FORMAT, f"the format of a lower bound is not {BOUND_FORMAT}")
    balls, radius = short([bound["balls"], bound["radius"]])
    kept = index(bound["kept"], min(balls, len(centers)) + 1)
    origin, unit = point(bound["origin"], n), number(bound["unit"])
    require(unit > 0 and radius > 0, "a lower bound needs a positive unit and radius")
    spend(50 * (len(pieces) + kept) * n)
    grid = [GridPiece(piece, origin, unit) for piece in pieces]
    kinds = bound.keys() & {"tree", "weights", "boxes"}
    require(len(kinds) == 1, "a lower bound must be of exactly one kind")
    # A ball that holds points of the region holds their grid points if it is one unit larger.
    reach = radius + 1
    if "boxes" in bound:
        check_volume(bound, grid, balls, reach, n)
    else:
        points = [short(x, n) for x in items(bound["points"])]
        is_inside = all(any(piece.is_near(x) for piece in grid) for x in points)
        require(is_inside, "a point of a lower bound is not shown to be in the region")
        require_apart(points, [point(c, n) for c in centers[:kept]], origin, unit, reach)
        (check_cases if "tree" in bound else check_weights)(bound, points, balls - kept, reach)
    size = radius * unit
    phrase = f"No {balls} closed balls of radius {root(size * size, up=False)} (exactly {size})"
    return (
        f"{phrase} cover it" + f", if {kept} of them stand at the first centres" * (kept > 0) + "."
    )


def require_apart(
    points: list[list[int]],
    centers: list[Any],
    origin: Sequence[Fraction],
    unit: Fraction,
    reach: int,
) -> None:
    """No point is within reach of a kept centre, so the other balls must cover them all."""
    ordered = sorted(points) if centers else []
    for center in centers:
        spend(20 * sum(map(words, (*center, *origin, unit))) ** 2)
        below, *at = integers([1, *((c - o) / unit for c, o in zip(center, origin))])
        first, last = (bisect_left(ordered, [at[0] // below + k]) for k in (-reach, reach + 2))
        spend((last - first) * len(at) * longest([below, *at]) ** 2)
        for x in ordered[first:last]:
            square = sum((below * a - b) ** 2 for a, b in zip(x, at))
            require(square > (below * reach) ** 2, "a kept ball reaches a point of a lower bound")


def check_cases(bound: Any, points: list[list[int]], free: int, reach: int) -> None:
    """A node's point lies in one of the balls that have points, or in a new one. No case can be."""
    nodes, norms = iter(items(bound["tree"])), [sum(map(mul, x, x)) for x in points]
    balls: list[list[int]] = []

    def is_too_wide(new: int, ball: list[int], case: Any) -> bool:
        """Whether some points of the ball have a weighted variance that no ball allows."""
        if type(case) is int:  # Two points, of equal weight.
            square = norms[new] + norms[case] - 2 * sum(map(mul, points[new], points[case]))
            return case in ball and square > 4 * reach * reach
        members, weights = [new, *short(case)[1::2]], case[::2]
        if len(members) != len(weights) or min(weights) < 0 or not set(members[1:]).issubset(ball):
            return False
        total, moment = sum(weights), sum(map(mul, weights, map(norms.__getitem__, members)))
        mean = [sum(map(mul, weights, axis)) for axis in zip(*map(points.__getitem__, members))]
        return total * moment - sum(map(mul, mean, mean)) > (total * reach) ** 2

    def close(depth: int) -> None:
        require(depth <= MAX_BOUND_DEPTH, "the tree of a lower bound is deeper than the limit")
        first, *cases = items(next(nodes, None), 1 + min(len(balls) + 1, free))
        new = index(first, len(points))
        for case, ball in zip(cases, [*balls, []]):
            if case is not None:
                require(is_too_wide(new, ball, case), "a case of a lower bound is not closed")
                continue
            if not ball:
                balls.append(ball)
            ball.append(new)
            close(depth + 1)
            ball.pop()
            if not ball:
                balls.pop()

    close(1)
    require(next(nodes, None) is None, "the tree of a lower bound has nodes left over")


def check_weights(bound: Any, points: list[list[int]], free: int, reach: int) -> None:
    """Wherever its centre lies among cubic cells, a ball holds less than its share of weight."""
    weights, (cell,) = short(bound["weights"], len(points)), short([bound["cell"]])
    require(cell > 0 and min(weights) >= 0, "a cell or a weight of a lower bound is not positive")
    rows_of_a_point = (2 * reach // cell + 4) ** (len(points[0]) - 1)
    spend(3 * len(points) * rows_of_a_point)
    # For each row of cells along the last axis: by how much the weight changes at each cell.
    changes: dict[Any, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for (*others, last), weight in zip(points, weights):
        require(len(changes) + rows_of_a_point <= MAX_ROWS, "there are more rows than the limit")
        rows: list[tuple[Any, int]] = [((), reach * reach)]
        for x in others:
            near = range((x - reach) // cell - 1, (x + reach) // cell + 1)
            gaps = [(k, max(k * cell - x, x - k * cell - cell, 0) ** 2) for k in near]
            rows = [((row, k), left - gap) for row, left in rows for k, gap in gaps if gap <= left]
        for row, left in rows:
            steps, width = changes[row], isqrt(left) + 1
            steps[(last - width) // cell] += weight
            steps[(last + width) // cell + 1] -= weight
    heaviest = max(max(accumulate(map(row.__getitem__, sorted(row)))) for row in changes.values())
    require(free * heaviest < sum(weights), "a ball holds too much of the weight of a lower bound")


def check_volume(bound: Any, grid: list[GridPiece], balls: int, reach: int, n: int) -> None:
    """Boxes in the region, made by halving one box again and again, have more than the balls."""

    def volume(node: Any, middle: list[int], half: list[int], depth: int) -> int:
        if type(node) is int:
            solid = (piece for piece in grid if not piece.h)
            spend(len(grid))
            is_inside = not index(node, 2) or any(p.holds_box(middle, half) for p in solid)
            require(is_inside, "a box of a lower bound is not shown to be in the region")
            return node * prod(half) * 2**n
        axis, total = depth % n, 0
        require(depth < MAX_BOUND_DEPTH and half[axis] % 2 == 0, "a box cannot be halved")
        half = [*half[:axis], half[axis] // 2, *half[axis + 1 :]]
        for child, side in zip(items(node, 2), (-1, 1)):
            moved = [*middle[:axis], middle[axis] + side * half[axis], *middle[axis + 1 :]]
            total += volume(child, moved, half, depth + 1)
        return total

    require(min(short(bound["half_sides"], n)) > 0, "a box has no volume")
    # The unit ball has the volume V(n) = V(n - 2) 2π / n, and π < 355/113.
    ball = prod((Fraction(710, 113 * k) for k in range(n, 1, -2)), start=Fraction(1 + n % 2))
    inside = volume(bound["boxes"], [0] * n, bound["half_sides"], 0)
    require(balls * ball * reach**n < inside, "the balls of a lower bound have too much volume")


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore
    try:
        require(len(sys.argv) == 2, "give one file: python checker.py FILE")
        print("Proved.", check(read(sys.argv[1])))
    except (InvalidProof, OSError) as problem:
        sys.exit(f"Not proved: {problem}")
