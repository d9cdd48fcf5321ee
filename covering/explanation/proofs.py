"""The page for a proof: its claim, its cases or their outline, and its lower bounds."""

import math
from contextlib import suppress

from covering.explanation.accepted import Accepted
from covering.explanation.coverings import CoveringClaim
from covering.explanation.inequalities import InequalityClaim
from covering.explanation.lower_bounds import tell_bound
from covering.explanation.marks import prove_marks
from covering.explanation.page import Page, TooLong
from covering.explanation.trees import outline

Claim = CoveringClaim | InequalityClaim
CLAIMS: dict[str, type[Claim]] = {"covering": CoveringClaim, "inequality": InequalityClaim}
"""One for each of the checker's."""

_MOST_LINES = 50
"""Of a proof that is told case by case without being asked for: about a page."""


def page_of(file: Accepted, *, full: bool) -> Page:
    claim = _case_by_case(file, full) or _in_outline(file)
    page = claim.page
    page.room = math.inf
    if file.marks.total:
        prove_marks(file.document["proof"]["marks"], file.marks, claim.notation, page)
    if file.sites:
        page.begin("That the centres stand at sites is checked exactly, one centre at a time.")
    if claim.notation.is_abridged:
        page.begin("The option --full, or full=True, writes out what is left out here.")
    for data, statement in file.bounds:
        tell_bound(data, statement, page)
    return page


def _stated(file: Accepted, full: bool) -> Claim:
    claim = CLAIMS[file.document["claim"]](file, Page(), full=full)
    claim.state()
    return claim


def _case_by_case(file: Accepted, full: bool) -> Claim | None:
    claim = _stated(file, full)
    claim.page.room = math.inf if full else _MOST_LINES
    claim.page.begin("Proof.")
    with suppress(TooLong):
        if file.trees:
            claim.prove()
        elif not file.marks.total:
            claim.page.say("There are no such points.")
        return claim
    return None


def _in_outline(file: Accepted) -> Claim:
    claim = _stated(file, full=False)
    claim.notation.is_abridged = True
    claim.page.begin("Outline. {}", claim.supposition)
    outline(file.trees, claim.page)
    return claim
