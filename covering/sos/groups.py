"""Which identities of a program share multipliers."""

from covering.sos.program import Program


def coupled_identities(program: Program) -> list[list[int]]:
    """The identities' numbers, in groups that share no multiplier and so can be solved apart."""
    groups: list[tuple[set[int | None], list[int]]] = []
    for number, identity in enumerate(program.identities):
        multipliers, members = {term.multiplier for term in identity} - {None}, [number]
        for group in [group for group in groups if group[0] & multipliers]:
            groups.remove(group)
            multipliers, members = multipliers | group[0], group[1] + members
        groups.append((multipliers, members))
    return [members for _, members in groups]
