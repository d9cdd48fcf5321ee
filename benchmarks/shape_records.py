"""Squares and triangles that turn, from nothing, against the best known coverings.

    python benchmarks/shape_records.py [--data FOLDER] [--only NAME...] [--counts LEAST MOST]
        [--seconds S] [--jobs N] [--seed N] [--full] [--proofs FOLDER]

FOLDER holds shape_records.csv, with the columns shape, region, count, value and measure. A value is
the radius, side or area of the region that unit copies cover, cut after its last digit.
A search ends when it is within 1e-4 of the record, unless `--full` is given. The record decides
only when to end: the search never sees it. The seconds include the proof, but no lower bound.
"""

import argparse
import csv
import math
import os
import signal
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import covering

ALLOWED = 1e-4
PROOF_ALLOWANCE = 1e-6
"""The search goes so much further, since the proof may add a little."""
LEAST_CUT_DIGITS = 3
"""A value with fewer decimals is exact."""


@dataclass(frozen=True)
class Record:
    shape: str
    region: str
    count: int
    value: Decimal
    measure: str

    @property
    def name(self) -> str:
        return f"{self.shape}s-over-{self.region}"

    @property
    def beaten_above(self) -> float:
        decimals = -int(self.value.as_tuple().exponent)
        return float(self.value) + 10.0 ** -(decimals if decimals >= LEAST_CUT_DIGITS else 9)

    def value_at(self, side: float) -> float:
        return side ** (-2 if self.measure == "area" else -1)

    def shortfall(self, side: float) -> float:
        """As a share of the region's length."""
        return side * float(self.value) ** (0.5 if self.measure == "area" else 1) - 1


def read_records(path: Path) -> list[Record]:
    return [
        Record(
            row["shape"], row["region"], int(row["count"]), Decimal(row["value"]), row["measure"]
        )
        for row in csv.DictReader(path.read_text().splitlines())
    ]


def run(record: Record, arguments: argparse.Namespace) -> tuple[bool, float]:
    """Whether the record was reached, and the seconds."""
    is_ending = arguments.full

    def end_at_the_record(stage: str, figures: dict[str, float]) -> None:
        nonlocal is_ending
        shortfall = record.shortfall(figures.get("radius", math.inf))
        if stage == "search" and not is_ending and shortfall <= ALLOWED - PROOF_ALLOWANCE:
            is_ending = True
            signal.raise_signal(signal.SIGINT)

    result = covering.cover(
        record.region,
        record.count,
        shape=record.shape,
        turn=True,
        time_limit=arguments.seconds,
        jobs=arguments.jobs,
        seed=arguments.seed,
        progress=end_at_the_record,
    )
    side = result.radius or math.inf
    seconds = result.seconds - result.times.get("bound", 0)
    is_hit = result.proved and record.shortfall(side) <= ALLOWED
    verdict = "not proved" if not result.proved else "hit" if is_hit else "MISS"
    if is_hit and record.value_at(side) > record.beaten_above:
        verdict = "beaten"
        if arguments.proofs is not None:
            keep_if_best(result, arguments.proofs / f"{record.name}-{record.count}.json")
    print(
        f"| {record.name} | {record.count} | {record.value_at(side):.6f} | {record.value} "
        f"| {record.shortfall(side):+.1e} | {seconds:.2f} | {verdict} |",
        flush=True,
    )
    return is_hit, seconds


def keep_if_best(result: covering.Result, path: Path) -> None:
    if not path.exists() or result.radius < covering.load(path).radius:
        result.save(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=os.environ.get("COVERING_DATA"))
    parser.add_argument("--only", nargs="+", help="such as squares-over-disk, or with :7 one row")
    parser.add_argument("--counts", type=int, nargs=2, default=(1, 24), metavar=("LEAST", "MOST"))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--proofs", type=Path, help="keep those that beat a record")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("give the folder of shape_records.csv as --data or COVERING_DATA")
    if arguments.proofs is not None:
        arguments.proofs.mkdir(parents=True, exist_ok=True)
    least, most = arguments.counts
    records = [
        record
        for record in read_records(arguments.data / "shape_records.csv")
        if least <= record.count <= most
        and (
            not arguments.only or {record.name, f"{record.name}:{record.count}"} & {*arguments.only}
        )
    ]
    for region in ("disk", "triangle"):  # Compiles or loads the kernels.
        covering.cover(region, 3, shape="square", turn=True, starts=1)
    print("| covering | copies | proved value | record | shortfall | seconds | |")
    print("| --- " * 7 + "|")
    hits, seconds = zip(*(run(record, arguments) for record in records))
    print(f"\n{sum(hits)} of {len(hits)} reached, in {sum(seconds):.1f} s")


if __name__ == "__main__":
    main()
