"""An explanation before its layout: paragraphs of words and formulas, and displayed identities."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

WIDTH = 100
"""Characters of a line of text."""


@dataclass(frozen=True)
class Math:
    """A formula in both of its spellings. All of a user's text is held in these."""

    text: str
    latex: str

    def __add__(self, other: Math | str) -> Math:
        """A string is spelt the same in both."""
        other = Math(other, other) if isinstance(other, str) else other
        return Math(self.text + other.text, self.latex + other.latex)

    def __radd__(self, other: str) -> Math:
        return Math(other, other) + self

    def join(self, parts: Iterable[Math]) -> Math:
        parts = list(parts)
        return Math(self.text.join(p.text for p in parts), self.latex.join(p.latex for p in parts))


Words = Sequence[str | Math]


def words(template: str, *fillings: str | Math | Words) -> Words:
    """The template, with a filling in the place of each {}."""
    first, *others = template.split("{}")
    pieces: list[str | Math] = [first]
    for filling, following in zip(fillings, others, strict=True):
        pieces += [filling] if isinstance(filling, str | Math) else filling
        pieces.append(following)
    return pieces


def listed(items: Sequence[str | Math | Words], last: str = " and ") -> Words:
    """As in "a, b and c"."""
    gaps = [", "] * (len(items) - 2) + [last] * (len(items) > 1)
    return words("{}" * bool(items) + "".join(f"{gap}{{}}" for gap in gaps), *items)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def length_of(pieces: Words) -> int:
    return sum(len(piece if isinstance(piece, str) else piece.text) for piece in pieces)


class TooLong(Exception):
    """The page is full, so the proof gets an outline."""


@dataclass
class Page:
    """A block is a paragraph, or an identity that stands on its own lines."""

    blocks: list[list[str | Math] | Math] = field(default_factory=list)
    room: float = math.inf
    """Lines that may still be added, before TooLong is raised."""

    def begin(self, template: str, *fillings: str | Math | Words) -> None:
        """Start a paragraph with a sentence."""
        self.blocks.append([])
        self.room -= 0.5  # On average, so much of its last line stays empty.
        self.say(template, *fillings)

    def say(self, template: str, *fillings: str | Math | Words) -> None:
        """Go on with the paragraph."""
        if not self.blocks or isinstance(paragraph := self.blocks[-1], Math):
            self.begin(template, *fillings)
            return
        sentence = words(template, *fillings)
        paragraph += [" ", *sentence] if paragraph else sentence
        self._count(length_of(sentence) / WIDTH)

    def display(self, identity: Math) -> None:
        self.blocks.append(identity)
        self._count(math.ceil(len(identity.text) / WIDTH))

    def require_room(self, lines: int) -> None:
        """For work that would be wasted if so many more lines do not fit."""
        if lines > self.room:
            raise TooLong

    def _count(self, lines: float) -> None:
        self.room -= lines
        self.require_room(0)
