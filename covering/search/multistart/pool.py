"""The best layouts so far, kept apart from each other, as parents for further starts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.search.local.descent import Layout

SIZE = 12
SAME_BASIN = 2e-5
"""Radii that differ by less than this share count as one layout."""


@dataclass(eq=False)
class Member:
    layout: Layout
    failures: int = 0


class Pool:
    def __init__(self) -> None:
        self._members: list[Member] = []

    def __len__(self) -> int:
        return len(self._members)

    @property
    def leader(self) -> Layout:
        return self._members[0].layout

    def draw(self, random: np.random.Generator) -> Member:
        """Most often a good member that has seldom failed to improve."""
        odds = np.array([1 / ((1 + k) * (1 + m.failures)) for k, m in enumerate(self._members)])
        return self._members[random.choice(len(odds), p=odds / odds.sum())]

    def enter(self, layout: Layout, parent: Member | None = None) -> None:
        """A better child replaces its parent, so that one family cannot fill the pool."""
        if parent is not None:
            if layout.radius >= parent.layout.radius * (1 - 1e-9):
                parent.failures += 1
                return
            self._members = [member for member in self._members if member is not parent]
        for member in self._members:
            if abs(member.layout.radius - layout.radius) <= SAME_BASIN * layout.radius:
                member.layout = min(member.layout, layout, key=lambda one: one.radius)
                break
        else:
            self._members.append(Member(layout))
        self._sort()

    def remeasure(self, radius_of: Callable[[Floats], float]) -> None:
        for member in self._members:
            member.layout = Layout(member.layout.centers, radius_of(member.layout.centers))
        self._sort()

    def _sort(self) -> None:
        self._members = sorted(self._members, key=lambda member: member.layout.radius)[:SIZE]
