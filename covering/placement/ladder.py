"""The ladder of degrees that both sum-of-squares methods climb.

Many starts are solved roughly at a low degree. The most promising go on to higher degrees, until r
is what its centres need and a further rise gains nothing.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from covering.arrays import Floats
from covering.effort import Effort
from covering.placement.legs import Bench, FirstLeg, LaterLeg, Run, Solver
from covering.placement.outcome import Placement
from covering.placement.relay import Relay
from covering.placement.starts import Starts, are_alike
from covering.placement.tracks import TOLERANCE, Answer, Rung, Track, least
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.sos.certificates.positivstellensatz import Putinar
from covering.sos.sizes import ModelTooLarge
from covering.status import NEARLY, Status

Item = TypeVar("Item")

_LAST_DEGREE = 20
"""The degree does not rise by itself above this."""
_ROW_DEGREES = {2: 14, 3: 6}
"""A row of k balls needs about degree 2k − 2. In these dimensions, a ladder starts no higher."""
_MANY_BALLS = {1: 8, 2: 8, 3: 13}
"""In these dimensions, so many get an identity for each cell in place of one for each piece."""
_LOCAL_DEGREES = (4, 6, 6, 6, 8, 8)
"""Each of those rungs cuts new cells, which lets the centres move on."""
_LOCAL_WORK, _LOCAL_STARTS = 600, (4, 30)
"""Starts times balls, and the fewest and most starts. One in four ends within 2% of a record."""
_FINALISTS = (4, 3, 2)
"""How many starts may go on from the first rung, from the second, and from later ones."""
_IDLE_RUNGS = 2
"""One is too few: on a symmetric region every second degree can gain nothing."""
_RIVALS_SHARE = 0.3
"""Once a round of solves has used this share of the time left, its other starts drop out."""
_DOUBT = 3.0
"""A run may end this many times its estimated gap below where it is."""
_SAME_CENTERS = 0.1
"""In radii."""
_TELLING_GAP = 1e-4
"""Like centres can differ in angles or sizes. Such runs repeat only if r agrees to this share."""
_SAME_SIZE = 5 * TOLERANCE
"""Tracks whose r agree to this share differ only by a symmetry, or by idle balls."""
_LEAST_SIZE = 1e-8
"""The solvers cannot tell a smaller r from 0, which is what a few isolated points need."""


@dataclass(eq=False)
class _Entrant:
    """A track's run on the current rung."""

    track: Track
    run: Run
    answer: Answer

    @property
    def standing(self) -> float:
        """Of two like runs, the one that can confirm its track's r is to go on."""
        return min(self.track.size, self.answer.size)


class Ladder:
    def __init__(self, stated: CoveringProblem, effort: Effort, solver: type[Solver]) -> None:
        self._effort, self._budget = effort, effort.budget
        self._problem = problem = UnitCovering(stated, effort.budget)
        self._solver = solver(problem, effort)
        self._relay = Relay(Bench(problem, self._solver, effort.budget), effort)
        self._tracks: list[Track] = []
        self._is_local = _suits_cells(problem, effort)

    def climb(self) -> Placement:
        rungs = self._local_rungs() if self._is_local else self._rungs()
        first = next(rungs)
        climbers = self._tracks = self._first_tracks()
        counts = itertools.chain(_FINALISTS, itertools.repeat(_FINALISTS[-1]))
        for rung, count in zip(itertools.chain([first], rungs), counts):
            climbers = self._hopeful(self._race(rung, climbers), rung)[:count]
            if self._budget.spent or not climbers:
                break
        return self._placement()

    def _local_rungs(self) -> Iterator[Rung]:
        parts = self._problem.parts_for_cells()
        for degree in _LOCAL_DEGREES:
            yield Rung(partial(self._problem.local_plan, parts, degree, self._solver.form), degree)

    def _rungs(self) -> Iterator[Rung]:
        """A model that is asked for and too large is refused before any work is done."""
        effort, problem, solver = self._effort, self._problem, self._solver
        first = _first_degree(problem)
        degree = first if effort.sos_degree is None else effort.sos_degree
        plan = problem.plan(effort.certificate, degree, solver.form)
        solver.require_within_limits(plan)
        if effort.start is None:
            scouting = problem.plan("putinar", min(first, degree), solver.form)
            if scouting != plan:
                yield Rung(scouting.about, min(first, degree), is_asked_for=False)
        yield Rung(plan.about, degree)
        if effort.sos_degree is not None:
            return
        for higher in range(degree + 2, _LAST_DEGREE + 1, 2):
            try:
                lower, plan = plan, problem.plan(effort.certificate, higher, solver.form)
            except ModelTooLarge:
                return
            if plan.sizes.equations > solver.most_equations * len(plan.cases):
                return
            if plan.sizes != lower.sizes:
                yield Rung(plan.about, higher)

    def _first_tracks(self) -> list[Track]:
        problem, effort = self._problem, self._effort
        starts: Iterable[Floats]
        if effort.start is not None:
            starts = [problem.poses(effort.start, effort.start_angles)]
        elif self._is_local:
            count = effort.starts or int(np.clip(_LOCAL_WORK // problem.balls, *_LOCAL_STARTS))
            starts = itertools.islice(Starts(problem, effort.seed, self._budget, count), count)
        else:
            source = Starts(problem, effort.seed, self._budget)
            count = source.worth_trying(self._solver.starts_per_ball * problem.balls)
            starts = itertools.islice(source, effort.starts or count)
        return [Track(problem, poses) for poses in self._in_time(starts)]

    def _race(self, rung: Rung, tracks: list[Track]) -> list[Track]:
        """Solve from all tracks roughly, and ever more finely from those that may win.

        Returns the tracks that have not merely repeated another one.
        """
        gaps = self._solver.gaps
        if self._effort.sos_degree is not None and len(tracks) == 1:
            gaps = gaps[-1:]  # There is nothing to decide on the way.
        is_patient = self._effort.starts is not None and tracks is self._tracks
        legs = [self._first_leg(track, rung, gaps[0]) for track in tracks]
        results = self._relay.results(legs, 0.0 if is_patient else self._reserve)
        entrants = [_Entrant(track, *result) for track, result in zip(tracks, results)]
        running, repeats = entrants, []
        settled = [track.best for track in self._tracks if track.is_settled]
        for reached, gap in itertools.pairwise(gaps):
            ranked, running = sorted(running, key=lambda entrant: entrant.standing), []
            lowest = min((entrant.answer.size for entrant in ranked), default=math.inf)
            for k, entrant in enumerate(ranked):
                leaders = [answer for answer in settled if answer.size <= entrant.answer.size]
                leaders += [other.answer for other in ranked[:k]]
                if any(self._repeats(entrant.answer, leader, reached) for leader in leaders):
                    repeats.append(entrant)
                elif self._may_win(entrant.answer, lowest, reached):
                    running.append(entrant)
            later = [LaterLeg(entrant.run, entrant.answer, gap) for entrant in running]
            for entrant, result in zip(running, self._relay.results(later, self._reserve)):
                entrant.run, entrant.answer = result
        # A repeat of a degree that leads astray still has its own better centres to go on from.
        on_samples = self._problem.size_on_samples
        spare = [e for e in repeats if e.answer.size <= on_samples(e.track.poses)]
        kept = [entrant for entrant in entrants if entrant not in spare]
        for entrant in kept:
            entrant.track.add(entrant.answer)
        return [entrant.track for entrant in kept]

    @property
    def _reserve(self) -> float:
        """The seconds that a round which begins now leaves for later ones."""
        return (1 - _RIVALS_SHARE) * self._budget.remaining

    def _in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        """The first item, and then others while they leave the reserve."""
        reserve = self._reserve
        for item in items:
            yield item
            if self._budget.spent or self._budget.remaining < reserve:
                return

    def _first_leg(self, track: Track, rung: Rung, gap: float) -> FirstLeg:
        is_certified = track.size < math.inf and (
            track.best.needed <= track.needed * (1 + NEARLY * TOLERANCE)
        )
        if is_certified:
            best = track.best
            return FirstLeg(rung, best.solution.unknowns[0], best.poses, True, gap)
        if track.answers:
            size = track.needed
        else:
            size = self._solver.first_slack * self._problem.size_on_samples(track.poses)
        # Poses that cover at no size, as rings can, start from the region's own.
        size = max(size, _LEAST_SIZE) if size < math.inf else 1.0
        return FirstLeg(rung, size, track.poses, False, gap)

    def _repeats(self, mine: Answer, theirs: Answer, gap: float) -> bool:
        copies = self._problem.copies
        if (copies.sizes or copies.turns) and gap > _TELLING_GAP:
            return False
        is_level = abs(mine.size - theirs.size) < _DOUBT * gap * theirs.size
        tolerance = _SAME_CENTERS * math.sqrt(abs(theirs.size))
        n = copies.shape.dimension
        return is_level and are_alike(mine.poses[:, :n], theirs.poses[:, :n], tolerance)

    def _may_win(self, answer: Answer, limit: float, gap: float) -> bool:
        """Whether more digits are worth having. They are not if it is the degree that limits r."""
        if answer.solution.status not in (Status.SOLVED, Status.NEARLY_SOLVED):
            return False
        hope = answer.size * (1 - _DOUBT * gap)
        if hope > limit:
            return False
        if self._effort.sos_degree is not None:
            return True
        rivals = [*(track.poses for track in self._telling_tracks()), answer.poses]
        return all(self._problem.needs_at_least(poses, hope) for poses in rivals)

    def _telling_tracks(self) -> list[Track]:
        """Those whose centres may need the least r. Of the bare starts, the first is the best."""
        return [track for track in self._tracks if track.answers or track is self._tracks[0]]

    def _lowest(self) -> float:
        """The least r that any centres so far need."""
        return min(track.needed for track in self._telling_tracks())

    def _hopeful(self, tracks: list[Track], rung: Rung) -> list[Track]:
        """Those that may still give a better answer, the best first."""
        lowest, hopeful = self._lowest(), list[Track]()
        for track in sorted(tracks, key=lambda track: track.needed):
            is_open = track.error > TOLERANCE * track.needed and track.idle_rungs < _IDLE_RUNGS
            is_new = all(track.needed > other.needed * (1 + _SAME_SIZE) for other in hopeful)
            is_due = not hopeful and (not rung.is_asked_for or len(track.answers) == 1)
            if is_due or (is_open and is_new and track.needed - 2 * track.error < lowest):
                hopeful.append(track)
        return hopeful

    def _placement(self) -> Placement:
        """A rung that was not asked for counts only if time ran out."""
        answers = [answer for track in self._tracks for answer in track.answers]
        best = least([a for a in answers if a.rung.is_asked_for or self._budget.spent])
        status, message = self._ending(best)
        solution = replace(best.solution, status=status, message=message)
        return self._problem.placement(solution, best.plan, best.rung.degree)

    def _ending(self, best: Answer) -> tuple[Status, str]:
        solution, degree = best.solution, best.rung.degree
        if spent := self._budget.spent:
            outcome = (
                "this is the best feasible iterate" if solution.feasible else "none is feasible"
            )
            return spent, f"{spent.replace('_', ' ')}; {outcome}"
        if solution.status == Status.NO_CERTIFICATE:
            advice = f"try {degree + 2}, or give none"
            return solution.status, f"found no certificate at SOS degree {degree}; {advice}"
        if not solution.feasible:
            return solution.status, solution.message
        if best.needed > max(best.size, _LEAST_SIZE) * (1 + NEARLY * TOLERANCE):
            return Status.STALLED, "a point was found uncovered at the certificate's r"
        excess = best.size - self._lowest()
        if self._effort.sos_degree is not None:
            if excess <= NEARLY * TOLERANCE * best.size:
                return solution.status, solution.message
            advice = f"a higher degree may lower r by {excess / best.size:.2%} or more"
            return solution.status, f"{solution.message}; {advice}"
        # Of several starts that came to this r, only one went on to confirm it.
        level = [track for track in self._tracks if track.size <= best.size * (1 + TOLERANCE)]
        doubts = (max(t.error, min(1.0, t.answers[-1].gap) * best.size) for t in level)
        error = max(excess, min(doubts))
        if error <= TOLERANCE * best.size or best.size < _LEAST_SIZE:
            return Status.SOLVED, "reached a local minimum, which a higher degree does not improve"
        status = Status.NEARLY_SOLVED if error <= NEARLY * TOLERANCE * best.size else Status.STALLED
        return status, f"the degree can do no more, and r is uncertain by {error / best.size:.3%}"


def _suits_cells(problem: UnitCovering, effort: Effort) -> bool:
    """A degree or another certificate that is asked for means the one identity of the paper."""
    is_usual = effort.sos_degree is None and effort.certificate in (None, "putinar", Putinar())
    many = _MANY_BALLS.get(problem.shape.dimension, math.inf)
    return is_usual and problem.are_equal_balls and problem.balls >= many


def _first_degree(problem: UnitCovering) -> int:
    """Below this degree the best centres for the model are often not the best for the region."""
    balls, dimension = problem.balls, problem.shape.dimension
    widest = max((s.polynomial.degree for p in problem.extent.pieces for s in p.signs), default=0)
    if problem.shape.degree == 1:  # On a convex conic or a polygon, constant multipliers are exact.
        return max(0, widest + widest % 2 - 2)
    if dimension == 1:  # Each point at which two intervals meet is a double root.
        return min(2 * balls + 4, _LAST_DEGREE - 2)
    if dimension > 3:
        return 2
    for_row = min(2 * _longest_row(problem) - 2, _ROW_DEGREES[dimension])
    is_simple = balls <= 3 and not problem.copies.turns
    return max(widest + widest % 2, 2 if is_simple else 4, for_row)


def _longest_row(problem: UnitCovering) -> int:
    """About how many balls lie in a row along a piece that has one identity, or else 1."""
    piece, *others = problem.extent.pieces
    if others or piece.rings or not problem.shape.is_ball:
        return 1
    widths = np.sqrt(np.linalg.eigvalsh(np.cov(problem.extent.points.T)).clip(1e-12))
    row = (problem.balls * np.prod(widths.max() / widths)) ** (1 / len(widths))
    return min(problem.balls, int(row))
