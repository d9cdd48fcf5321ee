"""The depth-first search for a tree that shows that no m balls of some radius cover a region.

A node names a point, and has a case for each ball that has points and one for a new ball. A case is
refused if a few of the ball's points fit in no ball with the node's point; otherwise it has a
child. Points are named by their depth on the branch.
"""

from typing import NamedTuple

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.kernels.bounds.choice import (
    MAX_DEPTH,
    Boundary,
    Branch,
    Voronoi,
    add_farthest_points,
    choose,
    give,
    take_back,
)
from covering.kernels.bounds.enclosing import about_triangle, enclose, squared_distance
from covering.kernels.jit import bare, kernel

# What stands in `children` in place of a node's number.
REFUSED, PENDING, NO_CASE = -1, -2, -3
# How a search ends.
CLOSED, PAUSED, SURVIVED, TOO_DEEP = 0, 1, 2, 3


class Nodes(NamedTuple):
    points: Floats
    depths: Ints
    children: Ints
    refusals: Ints
    """For each refused case, the depths of the points that refuse it, and then -1."""


class OpenNodes(NamedTuple):
    """For each depth of the branch that is being searched."""

    nodes: Ints
    cases: Ints
    opened: Ints
    """How many balls have points."""
    used: Bools
    """The earlier depths whose points the node's finished cases rely on."""


def new_nodes(count: int, balls: int, dimension: int) -> Nodes:
    children = np.empty((count, balls), np.int32)
    refusals = np.empty((count, balls, dimension), np.int16)
    return Nodes(np.empty((count, dimension)), np.empty(count, np.int64), children, refusals)


def new_stack() -> OpenNodes:
    nodes, cases, opened = np.zeros((3, MAX_DEPTH + 1), np.int64)
    return OpenNodes(nodes, cases, opened, np.zeros((MAX_DEPTH + 1, MAX_DEPTH + 1), bool))


@bare
def _refuse(branch: Branch, depth: int, ball: int, refusal: Ints) -> bool:
    """Whether the ball cannot take the point at `depth`; if so, `refusal` lists the points that
    prevent it. Early ones are preferred: a subtree that never uses a point can replace its node."""
    path, members, size, limit = branch.path, branch.members[ball], branch.sizes[ball], branch.limit
    distances = branch.scratch[0]
    for k in range(len(refusal)):
        refusal[k] = -1
    for a in range(size):
        distances[a] = squared_distance(path, depth, path, members[a])
        if distances[a] > 4 * limit:
            refusal[0] = members[a]
            return True
        for b in range(a if len(refusal) > 1 else 0):
            side = squared_distance(path, members[a], path, members[b])
            if about_triangle(distances[a], distances[b], side) > limit:
                refusal[0], refusal[1] = members[a], members[b]
                return True
    if len(refusal) < 3:
        return False
    members[size] = depth
    square, held = enclose(path, members, size + 1, branch.center, branch.support, branch.work)
    if square <= limit:
        return False
    listed = 0
    for k in range(held):
        if branch.support[k] != depth and listed < len(refusal):
            refusal[listed] = branch.support[k]
            listed += 1
    return True


@bare
def _next_case(branch: Branch, depth: int, children: Ints, opened: int) -> int:
    """The pending case whose ball is farthest from the point, a new ball last, or -1."""
    best, most = -1, -np.inf
    for ball in range(len(children)):
        if children[ball] == PENDING:
            distance = -1.0
            if ball < opened:
                distance = squared_distance(branch.path, depth, branch.centers, branch.rows[ball])
            if distance > most:
                best, most = ball, distance
    return best


@kernel
def search(
    branch: Branch,
    first: int,
    stack: OpenNodes,
    nodes: Nodes,
    count: int,
    boundary: Boundary,
    voronoi: Voronoi,
) -> tuple[int, int, int, int]:
    """Close the branch whose `first` points and cases are in `branch.path` and `stack.cases`.

    New nodes follow the `count` that exist. Returns how the search ended, the new count, a depth
    and a node. If it is CLOSED, these are the subtree's root and its row of `stack.used`. Otherwise
    the stack holds unfinished nodes from `first` up to the depth, whose own node is not yet made.
    """
    balls, used, children = len(branch.sizes) - 1, stack.used, nodes.children
    is_plane = len(boundary.arcs) > 0 and len(voronoi.order) > 0
    for ball in range(balls):
        branch.sizes[ball] = 0
    for depth in range(first):
        give(branch, depth, stack.cases[depth])
        stack.opened[depth + 1] = max(stack.opened[depth], stack.cases[depth] + 1)
    depth = first
    while True:
        opened = stack.opened[depth]
        if count == len(children) or depth == MAX_DEPTH:
            return (PAUSED if depth < MAX_DEPTH else TOO_DEEP), count, depth, -1
        if is_plane and opened == balls:
            is_fresh = depth == first or stack.opened[depth - 1] < balls
            changed = -1 if is_fresh else stack.cases[depth - 1]
            add_farthest_points(branch, depth, changed, boundary, voronoi)
        chosen = choose(branch, depth, opened)
        if chosen < 0:
            return SURVIVED, count, depth, -1
        node = stack.nodes[depth] = count
        nodes.depths[node] = depth
        count += 1
        for axis in range(branch.path.shape[1]):
            nodes.points[node, axis] = branch.path[depth, axis] = branch.candidates[chosen, axis]
        for earlier in range(depth):
            used[depth, earlier] = False
        for ball in range(balls):
            children[node, ball] = PENDING if ball <= opened else NO_CASE
            if ball < opened and _refuse(branch, depth, ball, nodes.refusals[node, ball]):
                children[node, ball] = REFUSED
                for earlier in nodes.refusals[node, ball]:
                    if earlier >= 0:
                        used[depth, earlier] = True

        # Go back up, past each node that is finished or whose point its subtree did not use.
        ball = _next_case(branch, depth, children[node], opened)
        while ball < 0:
            if depth == first:
                return CLOSED, count, depth, node
            depth -= 1
            case = stack.cases[depth]
            take_back(branch, case)
            is_needed = used[depth + 1, depth] or case == stack.opened[depth]
            for earlier in range(depth):
                used[depth, earlier] = used[depth + 1, earlier] | (is_needed & used[depth, earlier])
            if is_needed:
                children[stack.nodes[depth], case] = node
                node = stack.nodes[depth]
                ball = _next_case(branch, depth, children[node], stack.opened[depth])
        stack.cases[depth] = ball
        stack.opened[depth + 1] = max(stack.opened[depth], ball + 1)
        give(branch, depth, ball)
        depth += 1


@kernel
def in_preorder(nodes: Nodes, root: int, order: Ints, members: Ints) -> int:
    """List the root's subtree in `order`, as far as there is room, and return its size.

    For the k-th of these nodes, members[k] is its refusals with each depth replaced by the place of
    that point's node in the list.
    """
    balls = nodes.children.shape[1]
    places, waiting = np.empty(MAX_DEPTH + 1, np.int64), np.empty(MAX_DEPTH * balls + 1, np.int64)
    waiting[0] = root
    top, count = 1, 0
    while top:
        top -= 1
        node = waiting[top]
        places[nodes.depths[node]] = count
        for ball in range(balls - 1, -1, -1):
            child = nodes.children[node, ball]
            if child >= 0:
                waiting[top] = child
                top += 1
            for k in range(members.shape[2] if count < len(order) else 0):
                depth = nodes.refusals[node, ball, k]
                members[count, ball, k] = places[depth] if child == REFUSED and depth >= 0 else -1
        if count < len(order):
            order[count] = node
        count += 1
    return count
