"""Prove the cases that a tree has left open: here, or on workers if that promises to be quicker."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from covering.budget import Budget
from covering.parallel import Workers
from covering.proof.cell import Node
from covering.proof.finding import Finding

Case = TypeVar("Case")

_SECONDS_ALONE = 2.0
"""Starting the workers takes about this long, so less work than this is not shared out."""


def filled_in(
    tree: Node,
    pending: Sequence[tuple[Case, Node]],
    prove: Callable[[Case, Budget], Finding],
    workers: Workers,
    budget: Budget,
) -> Finding:
    """The tree with each case's proof in its empty node, or else the first failure in order."""
    started, done = budget.elapsed, 0
    while done < len(pending):
        spent = budget.elapsed - started
        to_come = spent / max(done, 1) * (len(pending) - done)
        if workers.scheduler or (done > 2 and to_come > _SECONDS_ALONE and workers.count > 1):
            # A chunk is about a second's work, and each worker gets two.
            share = max(1, min(math.ceil(done / (spent + 1e-9)), len(pending) // 8))
            batch = pending[done : done + 2 * share * workers.count]
            cases = [case for case, _ in batch]
            chunks = [cases[k : k + share] for k in range(0, len(cases), share)]
            prove_all = partial(_prove_all, prove=prove, seconds=max(budget.remaining, 1e-9))
            if (results := workers.map_within(prove_all, chunks, budget)) is None:
                return Finding()
            findings = [found for chunk in results for found in chunk]
        else:
            batch = [pending[done]]
            findings = [prove(case, budget) for case, _ in batch]
        for (_, node), found in zip(batch, findings):
            if found.tree is None:
                return found
            node.update(found.tree)
        done += len(batch)
        budget.report("proof", cells=done, of=len(pending))
    return Finding(tree)


def _prove_all(
    cases: Sequence[Case], prove: Callable[[Case, Budget], Finding], seconds: float
) -> list[Finding]:
    budget = Budget(seconds)
    return [prove(case, budget) for case in cases]
