"""Components as lists of their vertices, and folds over those lists."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dynforest.applications.connectivity.search import Site
from dynforest.monoid import Monoid

FAN_OUT = 6


class Part:
    """A component. `total` sums its values that are ints, and `non_ints` counts the others."""

    __slots__ = ("members", "total", "non_ints", "id")

    def __init__(self, members: list[Site]) -> None:
        self.members = members
        self.total = self.non_ints = 0
        self.id: int | None = None  # until it is asked for

    def count(self, value: Any, sign: int) -> None:
        if type(value) is int:
            self.total += sign * value
        else:
            self.non_ints += sign


class Heaps:
    """One monoid over every component, each list of members read as a heap.

    A vertex's entry folds its own value and the entries below it. A stale one is missing, with all
    above it, so a change costs O(log n) however large the component.
    """

    def __init__(self, monoid: Monoid) -> None:
        self._op, self._lift = monoid.op, monoid.lift
        self.folds: dict[Site, Any] = {}

    def outdate(self, sites: Iterable[Site]) -> None:
        folds = self.folds
        for site in sites:
            while site in folds:
                del folds[site]
                site = site.part.members[max(site.place - 1, 0) // FAN_OUT]

    def refresh(self, members: list[Site]) -> int:
        """Recompute the stale entry of a component's first member, and return the steps taken."""
        folds, op, lift = self.folds, self._op, self._lift
        stale, families = [members[0]], []
        for site in stale:
            first = FAN_OUT * site.place + 1
            families.append(members[first : first + FAN_OUT])
            stale += [below for below in families[-1] if below not in folds]
        for site, family in zip(reversed(stale), reversed(families)):
            total = site.value if lift is None else lift(site.key, site.value)
            for below in family:
                total = op(total, folds[below])
            folds[site] = total
        return 2 * len(stale) + sum(map(len, families))

    def release(self) -> None:
        self.folds.clear()
