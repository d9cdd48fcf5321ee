"""Word a claim of inequalities, and lead the reader into each of its trees."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from covering.algebra.definitions import Definition
from covering.algebra.polynomial import Polynomial
from covering.explanation.accepted import Accepted
from covering.explanation.notation import COMMA, SIGNS, Notation
from covering.explanation.page import Math, Page, listed
from covering.explanation.regions import is_listed, points_of, tell_pieces
from covering.explanation.restating import lemma_at
from covering.explanation.scene import Label, Scene
from covering.explanation.trees import tell
from covering.proof import checker
from covering.proof.constraints import Kind


class InequalityClaim:
    supposition = "Suppose that the claim fails at some point."

    def __init__(self, file: Accepted, page: Page, *, full: bool) -> None:
        self.file, self.page = file, page
        listed_definitions = file.format.listed(file.document, "definitions")
        n = len(file.variables) + len(listed_definitions)
        reader = checker.Case(file.format, n, {}, [], has_balls=False)

        def read(data: Any) -> Polynomial:
            return Polynomial.of(n, reader.polynomial(data))

        self.definitions = [
            Definition(
                axis,
                data["function"],
                tuple(map(read, data["of"])),
                data["order"] if data["function"] == "root" else 1,
            )
            for axis, data in enumerate(listed_definitions, len(file.variables))
        ]
        self.claims = [
            (read(data["polynomial"]), data["relation"], Fraction(data["bound"]))
            for data in file.document["inequalities"]
        ]
        self.notation = Notation(file.variables, self.definitions, full=full)

    def state(self) -> None:
        notation, page = self.notation, self.page
        claims: list[Math | str] = [f"the {len(self.claims)} inequalities in the file hold"]
        if is_listed(len(self.claims), notation):
            claims = [self._comparison(*claim) for claim in self.claims]
        page.begin("Claim: {} for all {}.", listed(claims), points_of(self.file.pieces, notation))
        if notation.abbreviations:
            page.say("Here {}.", listed(notation.abbreviations))
        tell_pieces(self.file.pieces, notation, page)

    def _comparison(self, polynomial: Polynomial, relation: str, bound: Fraction) -> Math:
        constant = Polynomial.constant(polynomial.dimension, bound)
        left, right = (polynomial, constant) if bound else self.notation.sides(polynomial)
        return self.notation.polynomial(left) + SIGNS[relation] + self.notation.polynomial(right)

    def prove(self) -> None:
        """A piece has a tree for each inequality, and then one for each function that may have no
        value. The reader gets those first."""
        pieces, count = self.file.pieces, len(self.claims)
        trees, letter = self.file.trees, self.notation.letter("f", "F")
        each = len(trees) // len(pieces)
        if count == 1:
            self.page.say("Let {} be the left side minus the right side.", letter)
        for number, piece in enumerate(pieces):
            if len(pieces) > 1:
                self.page.begin("Part {}: the points of set {}.", *[str(number + 1)] * 2)
            own = trees[number * each : (number + 1) * each]
            scenes = [(tree, self._scene(case, piece)) for tree, case in own]
            positive, has_cases = self._tell_domain(scenes[count:])
            for (tree, scene), (polynomial, relation, bound) in zip(scenes, self.claims):
                if count > 1:
                    meaning = self.notation.polynomial(polynomial - bound)
                    self.page.begin("Let {}.", letter + SIGNS["="] + meaning)
                elif has_cases:
                    self.page.begin("Now to the sign of {}.", letter)
                is_strict = relation == ">"
                goal = f"{Kind.WEAK if is_strict else Kind.STRICT}0"
                scene = replace(scene, goal=goal, label=Label(letter), positive=positive)
                tell(tree, replace(scene, is_strict_claim=is_strict))

    def _scene(self, case: checker.Case, piece: checker.Piece) -> Scene:
        scene = Scene(case, self.page, self.notation, tuple(range(case.n)))
        equalities = [name for name in scene.names if name.startswith(Kind.EQUALITY)]
        defining = zip(equalities[len(piece.h) :], self.definitions)
        trivial = frozenset(name for name, own in defining if own.kind not in ("min", "max"))
        return replace(scene, trivial=trivial)

    def _tell_domain(
        self, trees: Sequence[tuple[Any, Scene]]
    ) -> tuple[frozenset[Polynomial], bool]:
        """That denominators are not 0, and that no even root is of a negative number.

        Returns what has been shown to be positive, and whether it took a proof by cases.
        """
        partial = (d for d in self.definitions if d.kind == "reciprocal" or d.order % 2 == 0)
        positive: set[Polynomial] = set()
        evident: dict[str, list[Math]] = {}
        has_cases = False

        def tell_evident() -> None:
            signs = [COMMA.join(dict.fromkeys(own)) + SIGNS[s] + "0" for s, own in evident.items()]
            if signs:
                (self.page.begin if has_cases else self.page.say)("Clearly {}.", listed(signs))
            evident.clear()

        for definition, (tree, scene) in zip(partial, trees, strict=True):
            is_root = definition.kind == "root"
            goals = ["p0"] if is_root else ["n1", "n0"]
            scene = replace(scene, doubtful=frozenset(goals), positive=frozenset(positive))
            lemmas = ((lemma_at(tree, scene.aiming_at(goal)), goal) for goal in goals)
            lemma, goal = next((pair for pair in lemmas if pair[0]), (None, goals[0]))
            if lemma and not is_root:
                positive.add(-scene.constraint(goal).normalized())
            if lemma and lemma.is_evident:
                value = self.notation.polynomial(-scene.constraint(goal))
                if definition.arguments[0].degree:
                    evident.setdefault(">=" if is_root else ">", []).append(value)
                continue
            tell_evident()
            argument = self.notation.polynomial(definition.arguments[0])
            if lemma:
                if has_cases:
                    self.page.begin("Next:")
                lemma.tell("Under the root," if is_root else "In the denominator,")
                continue
            has_cases = True
            if is_root:
                self.page.begin("The root needs {}.", argument + SIGNS[">="] + "0")
                tell(tree, scene.aiming_at(goal))
            else:
                self.page.begin("Suppose that the denominator {} is 0.", argument)
                tell(tree, replace(scene, is_supposed=True))
        tell_evident()
        return frozenset(positive), has_cases
