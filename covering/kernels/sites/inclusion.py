"""Which sets of a family lie within others. Of equal sets, all but the first are marked."""

from covering.arrays import Bools, Ints
from covering.kernels.jit import bare, kernel
from covering.kernels.sites.lists import Lists, length_of, span


@kernel
def mark_included(
    sets: Lists, holders: Lists, marks: Bools, is_outer_marked: bool, first: int, work: int
) -> int:
    """Mark the sets that lie within another, or else those that hold another. Empty sets are
    passed over. `holders` lists the sets of each member.

    It goes on from the set `first` until about `work` entries are read, and returns the next set.
    """
    for inner in range(first, len(marks)):
        if work <= 0:
            return inner
        own = sets.members[span(sets, inner)]
        if marks[inner] or len(own) == 0:
            continue
        rarest = own[0]
        for member in own:
            if length_of(holders, member) < length_of(holders, rarest):
                rarest = member
        work -= len(own)
        for outer in holders.members[span(holders, rarest)]:
            excess = length_of(sets, outer) - len(own)
            work -= 1
            if marks[outer] or excess < 0 or (excess == 0 and outer == inner):
                continue
            if excess == 0 and (outer < inner) == is_outer_marked:
                continue
            shared = _shared_at_start(own, sets.members[span(sets, outer)])
            work -= 2 * shared + 8
            if shared == len(own):
                marks[outer if is_outer_marked else inner] = True
                if not is_outer_marked:
                    break
    return len(marks)


@bare
def _shared_at_start(inner: Ints, outer: Ints) -> int:
    """How many of the first members of `inner` are found before it is clear that one is missing."""
    place, spare = 0, len(outer) - len(inner)
    for found in range(len(inner)):
        while outer[place] < inner[found]:
            place += 1
            if place - found > spare:
                return found
        if outer[place] != inner[found]:
            return found
        place += 1
    return len(inner)
