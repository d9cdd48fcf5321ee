"""What a search for a proof comes to: a tree, a witness, or at least where it failed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.proof.cell import Node, split_node
from covering.proof.chart import Chart
from covering.proof.witness import Witness
from covering.regions.piece import Point


@dataclass(frozen=True)
class Miss:
    """An identity failed. Its dual solution is like a measure on the local points to blame."""

    chart: Chart
    mean: Floats
    covariance: Floats


@dataclass(frozen=True)
class Finding:
    """It counts as true if it decides the case: by a tree that refutes it, or by a point of it."""

    tree: Node | None = None
    witness: Witness | None = None
    place: Point | None = None
    """Where a tree failed. Without a witness, the claim may still be true."""
    misses: Sequence[Miss] = ()

    @property
    def is_proved(self) -> bool:
        return self.tree is not None

    def __bool__(self) -> bool:
        return self.is_proved or self.witness is not None


def first_decided(findings: Iterable[Finding]) -> Finding:
    return next(filter(None, findings), Finding())


def by_cases(
    cuts: Sequence[Polynomial], cases: Iterable[Finding], *, last_first: bool = False
) -> Finding:
    """The tree of `split_node` if every case is proved, or else the first case that is not."""
    children = []
    for case in cases:
        if case.tree is None:
            return case
        children.append(case.tree)
    return Finding(split_node(cuts, children[::-1] if last_first else children))
