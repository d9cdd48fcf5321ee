"""From the nodes and lemmas of a closed search to the trees that the checker reads."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from covering.kernels.nets.state import ARC, EDGE, IMAGE, Output


@dataclass(frozen=True)
class Survivor:
    """A complete net of a polygon that the search's level did not refute."""

    node: list[Any]
    triangles: list[tuple[int, int, int]]


@dataclass(frozen=True)
class Written:
    trees: list[list[Any]] = field(default_factory=list)
    survivors: list[Survivor] = field(default_factory=list)


def written(outputs: list[Output]) -> Written:
    result, lemmas = Written(), _lemmas(outputs)
    rows = np.concatenate([output.nodes for output in outputs]).tolist() if outputs else []
    children = defaultdict(list)
    for parent, *row in rows:
        children[parent].append(row)

    def nodes(row: list[int], path: list[tuple[int, int, int]]) -> Iterator[list[Any]]:
        _, number, rule, u, v, _ = row
        below = sorted(children.pop(number, ()))
        if rule == EDGE:
            yield ["edge", [u, v, *(child[-1] for child in below)], *lemmas.pop(number, ())]
        elif rule == ARC:
            yield ["arc", u, *lemmas.pop(number, ())]
        elif rule == IMAGE:
            yield ["image", [u, v]]
        else:
            node = ["forces", *lemmas.pop(-number)]
            if u:
                result.survivors.append(Survivor(node, path))
            yield node
        for child in below:
            yield from nodes(child, [*path, (u, v, child[-1])] if rule == EDGE else path)

    result.trees.extend(list(nodes(root, [])) for root in sorted(children[0]))
    return result


def _lemmas(outputs: list[Output]) -> dict[int, list[list[int]]]:
    """By the numbers of their nodes. Forces that close their own node have its negative."""
    lemmas = defaultdict(list)
    for output in outputs:
        stream, at = output.lemmas.tolist(), 0
        while at < len(stream):
            number, end = stream[at], at + 2 + stream[at + 1]
            lemmas[number].append(stream[at + 2 : end])
            at = end
    return lemmas
