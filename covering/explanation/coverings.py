"""Word the claim of a covering, and lead the reader into each of its trees."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from covering.algebra.polynomial import Polynomial
from covering.explanation.accepted import Accepted
from covering.explanation.marks import set_of, state_margin, state_sites
from covering.explanation.notation import COMMA, SIGNS, Notation
from covering.explanation.page import Math, Page, Words, counted, listed, words
from covering.explanation.regions import is_listed, tell_pieces
from covering.explanation.scene import Scene
from covering.explanation.symbols import decimal, point
from covering.explanation.trees import tell
from covering.proof import checker
from covering.proof.constraints import Kind

_SEVERAL_MAPS = (
    "The file lays several maps side by side in this plane, and all that follows is about the "
    "plane. Loading the file checks in floating point what holds on the ground."
)


def _has_several_maps(document: dict[str, Any]) -> bool:
    projection = document["region"].get("projection")
    return isinstance(projection, dict) and "maps" in projection


def radius_of(square: Fraction) -> Math:
    """Exactly."""
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    if root**2 == square:
        return decimal(root)
    inside = decimal(square)
    return Math(f"sqrt({inside.text})", f"({inside.latex})^{{1/2}}")


class CoveringClaim:
    def __init__(self, file: Accepted, page: Page, *, full: bool) -> None:
        self.file, self.page = file, page
        self.notation, n = Notation(file.variables, full=full), len(file.variables)
        self.family = checker.read_family(file.document, n, file.format)
        self.noun = "copy" if self.family.shape else "ball"
        self.supposition = f"Suppose that a point of the region lies in no {self.noun}."
        if file.marks.total:
            self.supposition = "First suppose that a point of the area lies in no ball."

    def state(self) -> None:
        document, family, page = self.file.document, self.family, self.page
        count = len(document["centers"])
        what = ("copy of a shape", "copies of a shape") if family.shape else ("closed ball",)
        radius = words("radius {}", radius_of(Fraction(document["radius_squared"])))
        radius = words("the radii below") if family.radii or family.sizes else radius
        region = set_of(self.file.pieces, self.file.marks, self.notation)
        verb = "covers" if count == 1 else "cover"
        page.begin("Claim: {} with {} {} all {}.", counted(count, *what), radius, verb, region)
        tell_pieces(self.file.pieces, self.notation, page)
        state_margin(self.file.marks, page)
        if _has_several_maps(document):
            page.begin(_SEVERAL_MAPS)
        if not is_listed(count, self.notation):
            page.begin("The centres are in the file.")
        elif count:
            centers = [point(checker.point(c, len(c))) for c in document["centers"]]
            page.begin("The {} {}.", "centre is" if count == 1 else "centres are", listed(centers))
        if family.radii:
            page.say("The radii begin with {}.", self._numbers(family.radii))
        if family.radii or family.sizes:
            common = radius_of(Fraction(document["radius_squared"]))
            sizes = words(" times {}", self._numbers(family.sizes)) if family.sizes else ""
            page.say(
                "{} {}{}.", "The others are" if family.radii else "The radii are", common, sizes
            )
        if family.shape:
            self._tell_shape()
        if self.file.sites:
            state_sites(self.file.sites, self.notation, page)

    def _numbers(self, numbers: Sequence[Fraction]) -> Words:
        if is_listed(len(numbers), self.notation):
            return listed(list(map(decimal, numbers)))
        return words("the {} in the file", counted(len(numbers), "number"))

    def _tell_shape(self) -> None:
        """The checker has its faces in the offset u from the centre c, and in r."""
        shape, n, page = self.family.shape, self.notation.variables, self.page
        assert shape
        count = sum(map(len, shape.parts))
        if is_listed(count, self.notation):
            names = [f"{letter}_{k + 1}" for letter in "uc" for k in range(n)]
            own = Notation([*names, "r"], full=self.notation.full)

            def part(faces: list[dict[tuple[int, ...], Fraction]]) -> Words:
                sides = (own.polynomial(Polynomial.of(own.dimension, face)) for face in faces)
                return listed([side + SIGNS["<="] + "0" for side in sides])

            offset, center = ("(" + COMMA.join(own.symbols[k : k + n]) + ")" for k in (0, n))
            size = "squared radius" if shape.power == 2 else "radius"
            parts = listed(list(map(part, shape.parts)), "; or ")
            template = "The copy about {} with the {} {} has the points at an offset {} with {}."
            page.begin(template, center, size, own.symbols[-1], offset, parts)
            self.notation.is_abridged |= own.is_abridged
        else:
            page.begin("The shape is given by the {} inequalities in the file.", str(count))
        if self.family.turns and is_listed(len(self.family.turns), self.notation):
            template = "Each copy is then turned about its centre, by the cosine and sine {}."
            page.say(template, listed(list(map(point, self.family.turns))))
        elif self.family.turns:
            page.say("Each copy is then turned about its centre, as in the file.")

    def prove(self) -> None:
        self.page.say(self.supposition)
        for number, (tree, case) in enumerate(self.file.trees, 1):
            if len(self.file.trees) > 1:
                self.page.begin("Part {}: the points of set {}.", str(number), str(number))
            scene = Scene(case, self.page, self.notation, tuple(range(case.n)))
            copies = sum(name.startswith(Kind.STRICT) for name in scene.names)
            reasons = {f"{Kind.STRICT}{k}": f"outside {self.noun} {k + 1}" for k in range(copies)}
            scene = replace(scene, is_supposed=True, copy_noun=self.noun, copies=copies)
            tell(tree, replace(scene, reasons=reasons))
