"""Random SOS programs whose answer is known by construction, and how `SOSProgram` does on them.

    python benchmarks/planted_programs.py [--count 500] [--first 0] [--moved] [--verbose]

Each has 1 to 3 variables and degree 2 to 6. Half are put in random units, which spread the
coefficients over 1e-6 to 1e6. An answer is wrong if its status contradicts the planted one, or if
it is `solved` and off by more than 1e-5 of the optimum plus its unit.

With --moved, each is shifted by up to 1e6 times its size and expanded. Its unknowns, its multiplier
and its sum of squares then get random bases.
"""

import argparse
import collections
import itertools
import math
import random
import time
from dataclasses import dataclass

import sympy as sp

from covering.sos import SOSProgram

DECIDED = ("solved", "infeasible", "unbounded")
ACCURACY = 1e-5


class Draw:
    """Random polynomials with small whole coefficients, about a random point."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        n = self.random.randint(1, 3)
        self.half = self.random.randint(1, 3 if n < 3 else 2)
        self.ring, *self.x = sp.ring(sp.symbols(f"x1:{n + 1}"), sp.QQ)
        self.point = [sp.QQ(self.random.randint(-6, 6), 4) for _ in self.x]

    def number(self):
        return self.random.choice([-1, 1]) * self.random.randint(1, 5)

    def polynomial(self, degree):
        powers = itertools.product(range(degree + 1), repeat=len(self.x))
        return self.ring({power: self.number() for power in powers if sum(power) <= degree})

    def vanishing(self, degree):
        """Zero at the point."""
        polynomial = self.polynomial(degree)
        return polynomial - polynomial(*self.point)

    def squares(self, make, most=8):
        return sum(make(self.half) ** 2 for _ in range(self.random.randint(1, most)))

    def flat(self, degree):
        """Zero at the point, and of a lower degree along the line through (1, 1, ...)."""
        polynomial = self.polynomial(degree)
        top = sum(value for power, value in polynomial.terms() if sum(power) == degree)
        polynomial -= top * self.x[0] ** degree
        return polynomial - polynomial(*self.point)


@dataclass
class Planted:
    """Maximise the first a with known + Σ aᵢ slopes[i] a sum of squares, or >= 0 on the region."""

    status: str
    known: object
    slopes: list
    optimum: object = None
    """None for a program without an objective."""
    region: object = None


def least_value(draw):
    value = draw.number()
    return Planted("solved", draw.squares(draw.vanishing) + value, [-draw.ring.one], value)


def least_value_on_a_ball(draw):
    center = [p + draw.number() for p in draw.point]
    distance = sum((x - c) ** 2 for x, c in zip(draw.x, center))
    ball, value = distance(*draw.point) - distance, draw.number()
    known = draw.squares(draw.vanishing) + draw.polynomial(draw.half - 1) ** 2 * ball + value
    return Planted("solved", known, [-draw.ring.one], value, ball)


def no_interior_feasible(draw):
    slopes = [draw.vanishing(2 * draw.half) for _ in range(draw.random.randint(0, 2))]
    known = draw.squares(draw.vanishing, 3) + sum(draw.number() * slope for slope in slopes)
    return Planted("solved", known, slopes)


def no_interior_at_infinity(draw):
    value = draw.number()
    return Planted("solved", draw.squares(draw.flat, 3) + value, [-draw.ring.one], value)


def no_interior_nor_dual(draw):
    """The slope changes sign at a zero of the squares, so one a is feasible, and has no dual."""
    slope = sum(draw.number() * (x - p) for x, p in zip(draw.x, draw.point))
    value = draw.number()
    return Planted("solved", draw.squares(draw.vanishing) - value * slope, [slope], value)


def infeasible(draw):
    """Negative at the point, whatever the unknowns."""
    slopes = [draw.vanishing(2 * draw.half) for _ in range(draw.random.randint(0, 3))]
    known = draw.squares(draw.vanishing) - sp.QQ(1, 10 ** draw.random.randint(0, 2))
    return Planted("infeasible", known, slopes, 0 if slopes and draw.number() > 0 else None)


def infeasible_with_a_ray(draw):
    """The objective would be unbounded, if anything were feasible."""
    return Planted(
        "infeasible", draw.squares(draw.vanishing) - 1, [draw.squares(draw.vanishing)], 0
    )


def unbounded(draw):
    other = draw.polynomial(2 * draw.half)
    ray = draw.squares(draw.polynomial, 3) - draw.number() * other
    return Planted(
        "unbounded", draw.squares(draw.polynomial) - draw.number() * ray, [ray, other], 0
    )


KINDS = [
    least_value,
    least_value_on_a_ball,
    no_interior_feasible,
    no_interior_at_infinity,
    no_interior_nor_dual,
    infeasible,
    infeasible_with_a_ray,
    unbounded,
]


def random_basis(draw, degree, local):
    """Of all polynomials up to a degree, in the `local` variables or in the program's own."""
    family = draw.random.choice([sp.chebyshevt, sp.legendre, sp.hermite, lambda k, t: t**k])
    variables = local if draw.random.random() < 0.75 else draw.x
    powers = (
        p for p in itertools.product(range(degree + 1), repeat=len(draw.x)) if sum(p) <= degree
    )
    basis = [
        math.prod(
            draw.ring(family(k, s)).compose(x, v)
            for k, s, x, v in zip(power, draw.ring.symbols, draw.x, variables)
        )
        for power in powers
    ]
    draw.random.shuffle(basis)
    for i, j in itertools.combinations(range(len(basis)), 2):  # Each step keeps the span.
        basis[i] += basis[j] * draw.random.choice([0, 0, draw.number()])
    return [polynomial.as_expr() for polynomial in basis]


def require_in_random_bases(program, draw, expression, region, local):
    if region is not None and draw.number() > 0:
        return program.require_nonnegative(expression, on=region >= 0)
    if region is not None:
        expression -= program.sos("s", basis=random_basis(draw, draw.half - 1, local)) * region
    return program.require_sos(expression, basis=random_basis(draw, draw.half, local))


def verdict(seed, is_moved=False):
    """The kind of a seed's program; "right", "wrong" or "undecided"; and the solution."""
    draw, kind = Draw(seed), KINDS[seed % len(KINDS)]
    planted, is_scaled = kind(draw), seed // len(KINDS) % 2

    def unit(digits):
        return sp.QQ(round(1e6 * 10 ** draw.random.uniform(-digits, digits)), 10**6) ** is_scaled

    stretches, size = [(x, unit(1.5 / draw.half) * x) for x in draw.x], unit(3)
    if is_moved:
        shifts = (
            draw.number() * sp.QQ(round(1e3 * 10 ** draw.random.uniform(0, 6)), 5000)
            for _ in draw.x
        )
        stretches = [(x, image - shift) for (x, image), shift in zip(stretches, shifts)]
    program = SOSProgram(draw.ring.symbols)
    units = [unit(3) for _ in planted.slopes]
    unknowns = [program.unknown(f"a{k}") for k in range(len(units))]
    expression = (size * planted.known.compose(stretches)).as_expr()
    slopes = [
        (size / own * s.compose(stretches)).as_expr() for own, s in zip(units, planted.slopes)
    ]
    region = None if planted.region is None else planted.region.compose(stretches).as_expr()
    if is_moved and any(slopes[1:]):
        expression += program.polynomial("q", basis=[slope for slope in slopes[1:] if slope])
        slopes = slopes[:1]
    expression += sum(unknown * slope for unknown, slope in zip(unknowns, slopes))
    if is_moved:
        require_in_random_bases(program, draw, expression, region, [u for _, u in stretches])
    else:
        program.require_nonnegative(expression, on=None if region is None else region >= 0)
    solution = program.solve(maximize=None if planted.optimum is None else unknowns[0])

    is_right = solution.status == planted.status
    if is_right and solution.status == "solved" and planted.optimum is not None:
        error = abs(solution.objective / float(units[0]) - planted.optimum)
        is_right = error <= ACCURACY * (1 + abs(planted.optimum))
    word = "undecided" if solution.status not in DECIDED else "right" if is_right else "wrong"
    return kind.__name__.replace("_", " "), word, solution


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--moved", action="store_true")
    parser.add_argument("--verbose", action="store_true", help="list the seeds that are not right")
    arguments = parser.parse_args()
    counts, started = collections.defaultdict(collections.Counter), time.process_time()
    for seed in range(arguments.first, arguments.first + arguments.count):
        kind, word, solution = verdict(seed, arguments.moved)
        counts[kind][word] += 1
        if arguments.verbose and word != "right":
            print(seed, kind, word, solution)
    counts["all"] = sum(counts.values(), collections.Counter())
    print("| kind | right | undecided | wrong |\n" + "| --- " * 4 + "|")
    for kind, count in counts.items():
        print(f"| {kind} | {count['right']} | {count['undecided']} | {count['wrong']} |")
    print(f"\n{time.process_time() - started:.0f} CPU seconds")


if __name__ == "__main__":
    main()
