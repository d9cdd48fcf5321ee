"""Word a lower bound: the checker's own statement, and the argument with its sizes."""

from collections.abc import Callable
from typing import Any

from covering.explanation.page import Page, counted
from covering.proof import checker

_NETS = (
    "A covering gives a net: the triangulation that is dual to its cells of nearest centres, with "
    "a string no longer than the radius from each centre to each corner of its cell."
)
_FORCES = "forces along the strings show that one of them would have to be longer"


def _points(data: Any) -> str:
    beyond = ", beyond the reach of the kept centres" if data["kept"] else ""
    return f"{counted(len(data['points']), 'point')} in the region or right beside it{beyond}"


def _by_tree(data: Any) -> str:
    return (
        f"Take {_points(data)}. Each must lie in one of the balls. A tree of "
        f"{counted(len(data['tree']), 'step')} goes through the ways to share them out, and in "
        "each some ball gets points that are too far apart for it."
    )


def _by_weights(data: Any) -> str:
    free = data["balls"] - data["kept"]
    share = f"less than 1/{free} of the total" if free else "them only if it is not kept"
    return f"Weights lie on {_points(data)}. Wherever a ball stands, it holds {share}."


def _by_packing(data: Any) -> str:
    if (steps := len(data["packing"])) == 1:
        return f"Weights lie on {_points(data)}. Wherever the balls may stand, they miss some."
    return (
        f"Take {_points(data)}. A tree of {steps:,} steps takes or bars one site after another. In "
        "each case, weights lie on the points that are left, and even the best sites that are left "
        "reach less than all of the weight."
    )


def _by_boxes(data: Any) -> str:
    boxes = f"The region holds {_boxes(data)} without overlap."
    if "inner" not in data or data["format"] == checker.BOUND_FORMAT:
        return f"{boxes} They have more volume than all that could cover them."
    return (
        f"{boxes} Equal disks that cover these need their area, and {float(checker.OVERLAP)} times "
        "the area of the points that are a radius or more inside, since disks must overlap there. "
        f"Such points fill {_boxes(data['inner'])}, and with those the disks have too little area."
    )


def _boxes(data: Any) -> str:
    count, nodes = 0, [data["boxes"]]
    while nodes:
        if isinstance(node := nodes.pop(), list):
            nodes += node
        else:
            count += node
    return counted(count, "box", "boxes")


def _by_nets_of_polygon(data: Any) -> str:
    nets = data["polygon"]
    corners = len(nets["corners"])
    symmetries = len(checker.read_symmetries(nets, corners))
    images = f", up to {symmetries} symmetries" if symmetries > 1 else ""
    return (
        f"The region holds a convex polygon with {corners} corners. {_NETS} A tree of "
        f"{counted(len(nets['tree']), 'step')} goes through all nets{images}. In each, {_FORCES}."
    )


def _by_nets_of_disk(data: Any) -> str:
    trees = data["disk"]["trees"]
    if not trees:
        return "The region holds a disk, and so few balls cannot even cover its circle."
    return (
        f"The region holds a disk. {_NETS} For each possible number of cells on the circle, a tree "
        "goes through all nets and through the arcs on which the cells can meet, in "
        f"{counted(sum(map(len, trees)), 'step')} in all. In each case, {_FORCES}."
    )


BOUNDS: dict[str, Callable[[Any], str]] = {
    "tree": _by_tree,
    "weights": _by_weights,
    "boxes": _by_boxes,
    "polygon": _by_nets_of_polygon,
    "disk": _by_nets_of_disk,
    "packing": _by_packing,
}
"""One for each of the checker's."""


def tell_bound(data: Any, statement: str, page: Page) -> None:
    statement = statement.replace(" cover it", " cover the region", 1)
    page.begin("Lower bound: {}", "n" + statement[1:].replace(" It holds ", " The region holds "))
    page.begin("Outline.")
    is_packing = checker.kind_of_bound(data) == "packing"
    if data["format"] != checker.BOUND_FORMAT and data.get("body") is not None and not is_packing:
        page.say("The file bounds the shape's volume, and puts each copy in a ball.")
        if checker.read_stretch(data, len(data["origin"])):
            page.say("All that follows is after a linear change of coordinates.")
    page.say("{}", BOUNDS[checker.kind_of_bound(data)](data))
