"""The kinds of lower bound, and the order in which they work on a question."""

from covering.arrays import Floats
from covering.bounds.radius.kind import BoundEffort, Drafts, Kind
from covering.bounds.radius.last_resort import ByPlacedTrees
from covering.bounds.radius.nets.kind import ByNets
from covering.bounds.radius.question import Question
from covering.bounds.radius.trees import ByTrees
from covering.bounds.radius.volume import ByVolume
from covering.bounds.radius.volume_of_copies import ByVolumeOfCopies
from covering.bounds.radius.weights import ByWeights
from covering.budget import clock
from covering.problem import CoveringProblem

KINDS: list[type[Kind]] = [ByVolume, ByNets, ByWeights, ByTrees]
"""The cheapest first, since each goes on from the drafts of those before it."""
KINDS_FOR_COPIES: list[type[Kind]] = [ByVolumeOfCopies, ByWeights, ByPlacedTrees]
"""For copies that do not fill their balls. A covering by those balls is then of no use."""


def is_packed(problem: CoveringProblem) -> bool:
    """Whether only a packing bounds it. The other kinds know neither marks nor listed sites."""
    return problem.has_marks or problem.has_listed_sites


def _packings_for(problem: CoveringProblem) -> list[type[Kind]]:
    """Their solvers are slow to load."""
    if not (problem.has_marks or problem.sites) or problem.sizes or not problem.shape.is_ball:
        return []
    if problem.has_listed_sites:
        from covering.bounds.radius.sites.kind import BySites

        return [BySites]
    from covering.bounds.radius.packing.kind import ByPacking
    from covering.bounds.radius.trees_on_marks import ByTreesOnMarks

    return [ByPacking, ByTreesOnMarks] if problem.has_marks else [ByPacking]


def kinds_for(problem: CoveringProblem) -> list[type[Kind]]:
    return [kind for kind in KINDS if kind.accepts(problem)]


def refused_options(problem: CoveringProblem) -> list[str]:
    """Those of the problem that no kind takes."""
    return [name for name in problem.options if not any(name in kind.takes for kind in KINDS)]


class BoundSearch:
    """Collects drafts from all the kinds, until one of them meets a better covering."""

    def __init__(self, question: Question, balls: int) -> None:
        self.question, self.drafts = question, Drafts()
        kinds = KINDS_FOR_COPIES if question.copies and question.copies.is_loose else KINDS
        kinds = [
            k for k in kinds if k.accepts(question.problem) and not is_packed(question.problem)
        ]
        with clock:
            kinds = _packings_for(question.stated) + kinds
        self._kinds = [kind(question, balls, self.drafts) for kind in kinds]

    def _at_work(self, effort: BoundEffort) -> list[Kind]:
        return [kind for kind in self._kinds if kind.can_settle or not effort.is_spare_time]

    def raise_radius(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        for kind in sorted(self._at_work(effort), key=lambda kind: not kind.goes_first(balls)):
            if (covering := kind.raise_radius(balls, ceiling, effort)) is not None:
                return covering
        return None

    def raise_count(self, balls: int, radius: float, effort: BoundEffort) -> Floats | None:
        for kind in self._at_work(effort):
            if (covering := kind.raise_count(balls, radius, effort)) is not None:
                return covering
        return None
