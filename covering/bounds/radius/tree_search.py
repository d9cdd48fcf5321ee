"""One search for a tree at a fixed radius, in slices that workers can share.

A slice that runs out of nodes leaves a stack of unfinished nodes, and each of their pending cases
becomes a task. The results are joined as the kernel would have joined them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.kernels.bounds import branching
from covering.kernels.bounds.branching import Nodes
from covering.kernels.bounds.choice import Boundary, Strategy, new_branch, new_voronoi
from covering.parallel import Workers
from covering.search.radius.demand import Demand

SLICE_NODES = 12_000
"""About half a second, between which the time limit and Ctrl-C are seen."""
SHARED_FROM_NODES = 20_000
"""A smaller search would end before the workers have loaded."""
SURVIVOR_NODES = 150
"""Measuring the covering radius of a surviving branch takes about as long as this many nodes."""
SURVIVOR_NODES_ON_MARKS, MARKS_PER_NODE = 20, 200
"""The same without an area, and one more for so many marks."""
MOST_ADDED_POINTS = 3000
"""Of those that a surviving branch was seen to miss. Off the plane they are the only new ones."""


@dataclass(frozen=True)
class Setup:
    """What a worker needs, in unit coordinates."""

    pool: Floats
    boundary: Boundary
    kept: Floats
    balls: int
    """Those that are free."""
    radius: float
    strategy: Strategy


@dataclass(frozen=True)
class Path:
    """The points on the way to a case, and the ball that each was given to."""

    points: Floats
    cases: Ints


@dataclass(frozen=True)
class Part:
    """What became of one task. Sets of depths are the bits of integers."""

    ending: int
    root: int
    used: list[int]
    """For the root if it is closed, and else for each unfinished node."""
    unfinished: Ints
    path: Path
    centers: Floats
    """Of a branch that survived."""


def run_slice(job: tuple[Setup, list[Path], int]) -> tuple[Nodes, list[Part]]:
    """Work on the paths in turn, until so many nodes are made or a path is not closed."""
    setup, paths, most = job
    n, balls = setup.pool.shape[1], setup.balls
    branch = new_branch(setup.pool, balls, setup.radius**2, setup.strategy)
    voronoi = new_voronoi(setup.kept, balls, len(setup.boundary.arcs))
    stack, nodes, count, parts = branching.new_stack(), branching.new_nodes(most, balls, n), 0, []
    for path in paths:
        first = len(path.cases)
        branch.path[:first], stack.cases[:first] = path.points, path.cases
        ending, count, depth, root = branching.search(
            branch, first, stack, nodes, count, setup.boundary, voronoi
        )
        depths = range(first, depth + 1 if ending == branching.CLOSED else depth)
        bits = (np.packbits(stack.used[d, :d], bitorder="little").tobytes() for d in depths)
        used = [int.from_bytes(row, "little") for row in bits]
        reached = Path(branch.path[:depth].copy(), stack.cases[:depth].copy())
        centers = branch.centers[branch.rows[: stack.opened[depth]]]
        parts.append(Part(ending, root, used, stack.nodes[first:depth].copy(), reached, centers))
        if ending != branching.CLOSED:
            break
    return Nodes._make(array[:count] for array in nodes), parts


@dataclass(eq=False)
class _Unfinished:
    """A node with cases that are still pending."""

    parent: _Unfinished | None
    case: int
    """Its place under the parent."""
    number: int
    children: Ints
    depth: int
    opened: int
    used: int
    is_over: bool = False


@dataclass(frozen=True)
class _Task:
    node: _Unfinished | None
    case: int
    path: Path

    @property
    def is_wanted(self) -> bool:
        node = self.node
        while node is not None and not node.is_over:
            node = node.parent
        return node is None


class TreeSearch:
    """Without a `demand`, it takes no points but those of the setup."""

    def __init__(self, setup: Setup, demand: Demand | None) -> None:
        self.setup, self.demand, self.count = setup, demand, 0
        self.work = 0
        """The nodes made, and their worth in other work."""
        self.root: int | None = None
        self.covering: Floats | None = None
        """Centres, the kept ones first, that cover the region with the radius."""
        self._slices: list[Nodes] = []
        self._first_pool = len(setup.pool)
        self._tasks = [_Task(None, 0, Path(setup.pool[:0], np.empty(0, np.int64)))]

    @property
    def nodes(self) -> Nodes:
        return Nodes(*map(np.concatenate, zip(*self._slices)))

    def run(self, most: float, workers: Workers, budget: Budget) -> Iterator[None]:
        """Yield after each slice, until the tree is closed, is given up or has `most` nodes."""
        while self._tasks and self.work < most and not budget.spent:
            size, share = int(min(SLICE_NODES, most - self.work + 1)), 1
            if self.count >= SHARED_FROM_NODES and workers.count > 1:
                workers.prepare(run_slice, (self.setup, [self._tasks[0].path], 1))
                share = min(workers.count, len(self._tasks)) if workers.is_ready else 1
            deepest_first = self._tasks[::-1]
            hands = [deepest_first[k::share] for k in range(share)]
            jobs = [(self.setup, [task.path for task in hand], size) for hand in hands]
            if share == 1:
                results = [run_slice(jobs[0])]
            elif (shared := workers.map_within(run_slice, jobs, budget)) is None:
                return
            else:
                results = shared
            following: dict[int, list[_Task]] = {}
            for hand, (nodes, parts) in zip(hands, results):
                nodes.children[nodes.children >= 0] += self.count
                for task, part in zip(hand, parts):
                    following[id(task)] = self._enter(task, part, nodes)
                    if not self._can_go_on(part):
                        self._tasks = []
                self._slices.append(nodes)
                self.count += len(nodes.depths)
                self.work += len(nodes.depths)
            tasks = (new for task in self._tasks for new in following.get(id(task), [task]))
            self._tasks = [task for task in tasks if task.is_wanted]
            yield

    def _enter(self, task: _Task, part: Part, nodes: Nodes) -> list[_Task]:
        """Record what became of a task, and give the tasks that it leaves, the deepest last."""
        node, case, path, left = task.node, task.case, part.path, []
        if part.ending == branching.CLOSED:
            self._close(node, case, self.count + part.root, part.used[0])
            return []
        for depth, number in enumerate(part.unfinished.tolist(), len(task.path.cases)):
            opened = int(path.cases[:depth].max(initial=-1)) + 1
            used = part.used[depth - len(task.path.cases)]
            children = nodes.children[number]
            node = _Unfinished(node, case, self.count + number, children, depth, opened, used)
            case = int(path.cases[depth])
            for other in np.flatnonzero(children == branching.PENDING).tolist():
                if other != case:
                    sibling = Path(path.points[: depth + 1], np.append(path.cases[:depth], other))
                    left.append(_Task(node, other, sibling))
        return [*left, _Task(node, case, path)]

    def _close(self, node: _Unfinished | None, case: int, child: int, used: int) -> None:
        while node is not None:
            if node.is_over:
                return
            if used >> node.depth & 1 or case == node.opened:
                node.children[case] = child
                node.used |= used & ~(1 << node.depth)
                if (node.children == branching.PENDING).any():
                    return
                child, used = node.number, node.used
            node.is_over, case = True, node.case
            node = node.parent
        self.root = child

    def _can_go_on(self, part: Part) -> bool:
        """A branch that covers all candidates either covers the region, or shows new candidates."""
        if part.ending != branching.SURVIVED:
            return part.ending != branching.TOO_DEEP
        setup = self.setup
        centers = np.vstack([setup.kept, part.centers])
        if not len(centers) or self.demand is None:
            return False
        farthest = self.demand.farthest(centers)
        self.work += SURVIVOR_NODES if self.demand.extent else SURVIVOR_NODES_ON_MARKS
        self.work += (len(self.demand.points) + len(self.demand.segments)) // MARKS_PER_NODE
        missed = farthest.points[farthest.distances > setup.radius * (1 + 1e-12)]
        if not len(missed):
            self.covering = centers
        missed = missed[np.sort(np.unique(missed.round(9), axis=0, return_index=True)[1])]
        self.setup = replace(setup, pool=np.vstack([setup.pool, missed[: 4 + 2 * setup.balls]]))
        return len(missed) > 0 and len(setup.pool) < self._first_pool + MOST_ADDED_POINTS
