"""The proofs that the repository keeps, against the manual's table and the published records."""

import csv
import re
from fractions import Fraction
from pathlib import Path

import pytest

from covering.proof import checker

ROOT = Path(__file__).parents[2]
PROOFS = sorted((ROOT / "proofs").glob("*.json"))
REGIONS = ("square", "triangle", "disk")
ROWS = re.findall(r"(?m)^\| (\d+) \|(.*)\|$", (ROOT / "docs/settled.md").read_text("utf-8"))
TABLE = {
    (name, int(balls)): cell.strip()
    for balls, cells in ROWS
    for name, cell in zip(REGIONS, cells.split("|"))
    if cell.strip()
}
with open(ROOT / "benchmarks/records.csv", encoding="utf-8") as table:
    RECORDS = {(r["region"], int(r["balls"])): float(r["radius"]) for r in csv.DictReader(table)}


def stated_range(cell):
    if " to " in cell:
        return tuple(map(Fraction, cell.split(" to ")))
    half = Fraction(1, 2 * 10**30)
    return Fraction(cell) - half, Fraction(cell) + half


@pytest.mark.parametrize("path", PROOFS, ids=lambda path: path.stem)
def test_a_kept_proof_gives_its_row(path):
    name, balls = path.stem.split("-")
    document = checker.read(path)
    statement, (bound,) = checker.check(document), document["lower_bounds"]
    low, high = stated_range(TABLE[name, int(balls)])
    assert len(document["centers"]) == bound["balls"] == int(balls)
    assert low <= Fraction(bound["radius"]) and Fraction(document["radius_squared"]) <= high**2
    assert ("All its nets but" in statement) == (name != "disk")
    assert path.stat().st_size < 1_000_000


def test_no_row_is_above_a_record():
    known = TABLE.keys() & RECORDS.keys()
    assert len(known) >= 40 and len(PROOFS) == 44
    assert all(stated_range(TABLE[key])[0] <= RECORDS[key] + 1e-12 for key in known)
