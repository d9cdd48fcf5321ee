"""Word the points and lines of a covering, and the sites where its centres stand."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from covering.explanation.notation import Notation
from covering.explanation.page import Math, Page, Words, counted, listed, words
from covering.explanation.regions import is_listed, points_of, tell_pieces
from covering.explanation.symbols import decimal, point
from covering.proof import checker

_CONVEX = "A ball is convex, so it holds a part of a segment if it holds both its ends."


def set_of(pieces: Sequence[checker.Piece], marks: checker.Marks, notation: Notation) -> Words:
    """What follows "cover all"."""
    if not marks.total:
        return points_of(pieces, notation)
    kinds = (len(marks.points), "point"), (len(marks.segments), "segment")
    own = listed([counted(count, noun) for count, noun in kinds if count])
    if is_listed(marks.total, notation):
        own = listed([_mark(marks, k) for k in range(marks.total)])
    else:
        own = words("the {} in the file", own)
    if pieces:
        return words("{}, and {}", points_of(pieces, notation), own)
    return words("of {}", own)


def _mark(marks: checker.Marks, mark: int) -> Words:
    first, last = (_place(marks, end) for end in marks.ends(mark))
    if mark < len(marks.points):
        return words("{}", first)
    return words("the segment from {} to {}", first, last)


def _place(marks: checker.Marks, whole: Sequence[int]) -> Math:
    return point(tuple(marks.unit * c for c in whole))


def state_margin(marks: checker.Marks, page: Page) -> None:
    if marks.total and marks.margin:
        page.begin("The balls also hold all within {} of these.", decimal(marks.margin))


def state_sites(sites: checker.Sites, notation: Notation, page: Page) -> None:
    who = f"Each centre after the first {sites.kept}" if sites.kept else "Each centre"
    where = set_of(sites.pieces, sites.marks, notation)
    page.begin("{} stands at a site. The sites are all {}.", who, where)
    tell_pieces(sites.pieces, notation, page)


def prove_marks(entries: list[Any], marks: checker.Marks, notation: Notation, page: Page) -> None:
    if not is_listed(marks.total, notation):
        page.begin("The file names a ball for each point and each part of a segment.")
        page.say("The distances are compared exactly.")
    else:
        for mark, entry in enumerate(entries):
            page.begin("- {}: {}.", _mark(marks, mark), _held_by(entry))
        page.begin("Each of these is a comparison of exact distances.")
    if marks.segments:
        page.say(_CONVEX)


def _held_by(entry: Any) -> Words:
    """A share is of the way along the segment."""
    *steps, last = entry if isinstance(entry, list) else [entry]
    parts = [
        words("in ball {} up to the share {}", str(ball + 1), decimal(Fraction(share)))
        for ball, share in zip(steps[::2], steps[1::2])
    ]
    return listed([*parts, words("in ball {}", str(last + 1))], ", and then ")
