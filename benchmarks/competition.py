"""Sixty well-known competition inequalities, and a slightly false variant of each.

    python benchmarks/competition.py [--all-rows] [WORD ...]

Each is sharp, so it becomes false when its larger side is lowered by 1e-6. Words choose by name.
"""

import argparse
import re
import time

import covering

ABC, CLOSED = "a, b, c > 0", "a, b, c >= 0"
TRIANGLE = "a + b > c, b + c > a, c + a > b"
PRODUCT, SUM_1, SUM_3 = (f"{ABC}, {h}" for h in ("abc = 1", "a + b + c = 1", "a + b + c = 3"))

INEQUALITIES = {
    "AM-GM, 2": ("(a + b)/2 >= sqrt(ab)", "a, b >= 0"),
    "AM-GM, 3": ("(a + b + c)/3 >= (abc)^(1/3)", CLOSED),
    "AM-GM, 4": ("a^4 + b^4 + c^4 + d^4 >= 4abcd", None),
    "GM-HM": ("sqrt(ab) >= 2/(1/a + 1/b)", "a, b > 0"),
    "AM-HM": ("(a + b + c)(1/a + 1/b + 1/c) >= 9", ABC),
    "QM-AM": ("sqrt((a^2 + b^2 + c^2)/3) >= (a + b + c)/3", ABC),
    "squares": ("a^2 + b^2 + c^2 >= ab + bc + ca", None),
    "Cauchy-Schwarz": ("(a^2 + b^2 + c^2)(x^2 + y^2 + z^2) >= (ax + by + cz)^2", None),
    "Titu": ("x^2/a + y^2/b >= (x + y)^2/(a + b)", "a, b > 0"),
    "Minkowski": ("sqrt(a^2 + b^2) + sqrt(c^2 + d^2) >= sqrt((a + c)^2 + (b + d)^2)", None),
    "triangle": ("|x + y| <= |x| + |y|", None),
    "Hlawka": ("|a| + |b| + |c| + |a + b + c| >= |a + b| + |b + c| + |c + a|", None),
    "Chebyshev": ("3(a^3 + b^3 + c^3) >= (a + b + c)(a^2 + b^2 + c^2)", ABC),
    "Bernoulli": ("(1 + x)^7 >= 1 + 7x", "x >= -1"),
    "Cesaro": ("(a + b)(b + c)(c + a) >= 8abc", ABC),
    "eight ninths": ("9(a + b)(b + c)(c + a) >= 8(a + b + c)(ab + bc + ca)", ABC),
    "Nesbitt": ("a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", ABC),
    "Shapiro, 4": ("a/(b + c) + b/(c + d) + c/(d + a) + d/(a + b) >= 2", "a, b, c, d > 0"),
    "Schur, 1": ("a(a - b)(a - c) + b(b - a)(b - c) + c(c - a)(c - b) >= 0", CLOSED),
    "Schur, 2": ("a^2(a - b)(a - c) + b^2(b - a)(b - c) + c^2(c - a)(c - b) >= 0", None),
    "Schur, 3": ("a^3(a - b)(a - c) + b^3(b - a)(b - c) + c^3(c - a)(c - b) >= 0", CLOSED),
    "Padoa": ("abc >= (a + b - c)(b + c - a)(c + a - b)", TRIANGLE),
    "Weitzenboeck": (
        "a^2 + b^2 + c^2 >= sqrt(3) sqrt((a + b + c)(a + b - c)(b + c - a)(c + a - b))",
        TRIANGLE,
    ),
    "Vasc": ("(a^2 + b^2 + c^2)^2 >= 3(a^3 b + b^3 c + c^3 a)", None),
    "Turkevich": (
        "a^4 + b^4 + c^4 + d^4 + 2abcd"
        " >= a^2 b^2 + a^2 c^2 + a^2 d^2 + b^2 c^2 + b^2 d^2 + c^2 d^2",
        "a, b, c, d >= 0",
    ),
    "Motzkin": ("x^4 y^2 + x^2 y^4 + 1 >= 3x^2 y^2", None),
    "Grinberg": ("a^2 + b^2 + c^2 + 2abc + 1 >= 2(ab + bc + ca)", CLOSED),
    "IMO 1964": ("a^2(b + c - a) + b^2(c + a - b) + c^2(a + b - c) <= 3abc", TRIANGLE),
    "IMO 1974": (
        "a/(a + b + d) + b/(a + b + c) + c/(b + c + d) + d/(a + c + d) < 2",
        "a, b, c, d > 0",
    ),
    "IMO 1983": ("a^2 b(a - b) + b^2 c(b - c) + c^2 a(c - a) >= 0", TRIANGLE),
    "IMO 1984": ("xy + yz + zx - 2xyz <= 7/27", "x, y, z >= 0, x + y + z = 1"),
    "IMO 1995": ("1/(a^3(b + c)) + 1/(b^3(c + a)) + 1/(c^3(a + b)) >= 3/2", PRODUCT),
    "IMO 2000": ("(a - 1 + 1/b)(b - 1 + 1/c)(c - 1 + 1/a) <= 1", PRODUCT),
    "IMO 2001": ("a/sqrt(a^2 + 8bc) + b/sqrt(b^2 + 8ca) + c/sqrt(c^2 + 8ab) >= 1", ABC),
    "IMO 2006": (
        "|ab(a^2 - b^2) + bc(b^2 - c^2) + ca(c^2 - a^2)| <= 9 sqrt(2)/32 (a^2 + b^2 + c^2)^2",
        None,
    ),
    "IMO 2008": (
        "x^2/(x - 1)^2 + y^2/(y - 1)^2 + z^2/(z - 1)^2 >= 1",
        "xyz = 1, x != 1, y != 1, z != 1",
    ),
    "Shortlist 1996": (
        "ab/(a^5 + b^5 + ab) + bc/(b^5 + c^5 + bc) + ca/(c^5 + a^5 + ca) <= 1",
        PRODUCT,
    ),
    "Shortlist 1998": (
        "a^3/((1 + b)(1 + c)) + b^3/((1 + c)(1 + a)) + c^3/((1 + a)(1 + b)) >= 3/4",
        PRODUCT,
    ),
    "Iran 1996": ("(ab + bc + ca)(1/(a + b)^2 + 1/(b + c)^2 + 1/(c + a)^2) >= 9/4", ABC),
    "USAMO 1997": (
        "1/(a^3 + b^3 + abc) + 1/(b^3 + c^3 + abc) + 1/(c^3 + a^3 + abc) <= 1/(abc)",
        ABC,
    ),
    "USAMO 2001": ("ab + bc + ca - abc <= 2", f"{CLOSED}, a^2 + b^2 + c^2 + abc = 4"),
    "USAMO 2003": (
        "(2a + b + c)^2/(2a^2 + (b + c)^2) + (2b + c + a)^2/(2b^2 + (c + a)^2)"
        " + (2c + a + b)^2/(2c^2 + (a + b)^2) <= 8",
        ABC,
    ),
    "USAMO 2004": ("(a^5 - a^2 + 3)(b^5 - b^2 + 3)(c^5 - c^2 + 3) >= (a + b + c)^3", ABC),
    "APMO 1996": (
        "sqrt(a + b - c) + sqrt(b + c - a) + sqrt(c + a - b) <= sqrt(a) + sqrt(b) + sqrt(c)",
        TRIANGLE,
    ),
    "APMO 1998": ("(1 + a/b)(1 + b/c)(1 + c/a) >= 2(1 + (a + b + c)/cbrt(abc))", ABC),
    "APMO 2004": ("(a^2 + 2)(b^2 + 2)(c^2 + 2) >= 9(ab + bc + ca)", ABC),
    "Japan 1997": (
        "(b + c - a)^2/((b + c)^2 + a^2) + (c + a - b)^2/((c + a)^2 + b^2)"
        " + (a + b - c)^2/((a + b)^2 + c^2) >= 3/5",
        ABC,
    ),
    "Russia 2002": ("sqrt(a) + sqrt(b) + sqrt(c) >= ab + bc + ca", SUM_3),
    "Canada 1999": ("a^2 b + b^2 c + c^2 a <= 4/27", f"{CLOSED}, a + b + c = 1"),
    "Canada 2002": ("a^3/(bc) + b^3/(ca) + c^3/(ab) >= a + b + c", ABC),
    "Czech-Slovak 1999": ("a/(b + 2c) + b/(c + 2a) + c/(a + 2b) >= 1", ABC),
    "Bulgaria 2003": ("a/(1 + b^2) + b/(1 + c^2) + c/(1 + a^2) >= 3/2", SUM_3),
    "Ireland 1998": ("9/(a + b + c) <= 2(1/(a + b) + 1/(b + c) + 1/(c + a))", ABC),
    "Balkan 2005": ("a^2/b + b^2/c + c^2/a >= a + b + c + 4(a - b)^2/(a + b + c)", ABC),
    "Belarus 1999": (
        "1/(1 + ab) + 1/(1 + bc) + 1/(1 + ca) >= 3/2",
        f"{ABC}, a^2 + b^2 + c^2 = 3",
    ),
    "USAMO 1980": (
        "a/(b + c + 1) + b/(c + a + 1) + c/(a + b + 1) + (1 - a)(1 - b)(1 - c) <= 1",
        "0 <= a, b, c <= 1",
    ),
    "sixty-four": ("(1 + 1/a)(1 + 1/b)(1 + 1/c) >= 64", SUM_1),
    "twenty-five halves": ("(a + 1/a)^2 + (b + 1/b)^2 >= 25/2", "a, b > 0, a + b = 1"),
    "three roots": ("sqrt(4a + 1) + sqrt(4b + 1) + sqrt(4c + 1) <= sqrt(21)", SUM_1),
    "geometric means": ("a + b + c >= sqrt(ab) + sqrt(bc) + sqrt(ca)", ABC),
}


def falsified(inequality: str) -> str:
    return re.sub(">=?|<=?", lambda m: f"{'-' if '>' in m[0] else '+'} 1e-6 {m[0]}", inequality)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--all-rows", action="store_true", help="not only the slow and the failed")
    parser.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args()
    covering.prove("x^4 + 1 > x")
    print("| inequality | as printed | s | falsified | s |\n| --- | --- | --- | --- | --- |")
    rows = []
    for name, (inequality, region) in INEQUALITIES.items():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        row = []
        for claim in (inequality, falsified(inequality)):
            started = time.process_time()
            row.append(covering.prove(claim, region, time_limit=arguments.time_limit).status)
            row.append(time.process_time() - started)
        rows.append(row)
        if arguments.all_rows or row[::2] != ["proved", "refuted"] or max(row[1::2]) > 1:
            print("| {} | {} | {:.2f} | {} | {:.2f} |".format(name, *row), flush=True)
    true, seconds, false, _ = zip(*rows)
    print(
        f"\nOf {len(rows)}: {true.count('proved')} proved, in a median of "
        f"{sorted(seconds)[len(rows) // 2]:.2f} s. Of the variants: {false.count('refuted')} "
        f"refuted, {false.count('proved')} proved."
    )


if __name__ == "__main__":
    main()
