"""A region's polynomials along a segment, and their roots there."""

from covering.arrays import Floats, Ints
from covering.kernels.jit import inner


@inner
def restrict(
    factors: Ints, coefficients: Floats, first: int, last: int, line: Floats, out: Floats, row: int
) -> None:
    """Write the sum of the terms from `first` to `last` at line[0] + s line[1], as the
    coefficients of the powers of s, into out[row]. The last row of `out` is scratch."""
    for power in range(out.shape[1]):
        out[row, power] = 0.0
    for term in range(first, last):
        out[-1, 0] = coefficients[term, 0]
        for k in range(factors[term, 0]):
            at, along = line[0, factors[term, k + 1]], line[1, factors[term, k + 1]]
            out[-1, k + 1] = 0.0
            for power in range(k + 1, 0, -1):
                out[-1, power] = at * out[-1, power] + along * out[-1, power - 1]
            out[-1, 0] *= at
        for power in range(factors[term, 0] + 1):
            out[row, power] += out[-1, power]


@inner
def horner(polynomials: Floats, row: int, s: float) -> float:
    value = 0.0
    for power in range(polynomials.shape[1] - 1, -1, -1):
        value = value * s + polynomials[row, power]
    return value


@inner
def sign_changes(polynomials: Floats, row: int, derivatives: Floats, roots: Floats) -> int:
    """List the places in [-1, 1] where a polynomial changes sign, and return their number.

    Each derivative is monotone between the roots of the next, so none is missed.
    """
    degree, swing = polynomials.shape[1] - 1, 0.0
    for power in range(1, degree + 1):
        swing += abs(polynomials[row, power])
    if abs(polynomials[row, 0]) >= swing:
        return 0
    for power in range(degree + 1):
        derivatives[0, power] = polynomials[row, power]
    for order in range(1, degree + 1):
        derivatives[order, degree] = 0.0
        for power in range(degree):
            derivatives[order, power] = (power + 1) * derivatives[order - 1, power + 1]
    count = 0
    for order in range(degree - 1, -1, -1):
        roots[count] = 1.0  # The roots of the next derivative, and this end, close the brackets.
        brackets, count = count + 1, 0
        left, at_left = -1.0, horner(derivatives, order, -1.0)
        for bracket in range(brackets):
            right = roots[bracket]
            at_right = horner(derivatives, order, right)
            if (at_left > 0) != (at_right > 0):
                low, high = left, right
                s = left + (right - left) * at_left / (at_left - at_right)
                for _ in range(60):  # Newton's method, or else bisection.
                    value = horner(derivatives, order, s)
                    low, high = (s, high) if (value > 0) == (at_left > 0) else (low, s)
                    step = value / horner(derivatives, order + 1, s)
                    s = s - step if low <= s - step <= high else (low + high) / 2
                    if abs(step) < 1e-9:
                        break
                roots[count] = s
                count += 1
            left, at_left = right, at_right
    return count
