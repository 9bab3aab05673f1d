"""Components as lists of their vertices, and folds over those lists."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dynforest.applications.connectivity.search import Site
from dynforest.interface.caches import Cache
from dynforest.monoid import ABSENT, Monoid

FAN_OUT = 6
FOLD_STEPS = 4  # an entry that is recomputed


class Part:
    """A component. `total` sums its values that are ints, and `non_ints` counts the others."""

    __slots__ = ("members", "total", "non_ints", "id")

    def __init__(self, members: list[Site]) -> None:
        self.members = members
        self.total = self.non_ints = 0
        self.id: int | None = None  # until any is asked for

    def count(self, value: Any, sign: int) -> None:
        if type(value) is int:
            self.total += sign * value
        else:
            self.non_ints += sign


class Heaps(Cache):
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
            while folds.pop(site, ABSENT) is not ABSENT:
                site = site.part.members[max(site.place - 1, 0) // FAN_OUT]

    def refresh(self, members: list[Site]) -> int:
        """Recompute the stale entry of a component's first member, and return the steps taken."""
        fresh = len(self.folds)
        self._refold(members, members[0])
        return FOLD_STEPS * (len(self.folds) - fresh)

    def _refold(self, members: list[Site], site: Site) -> Any:
        """Depth first, so that a monoid that raises costs O(log n). That is the heap's depth."""
        folds, first = self.folds, FAN_OUT * site.place + 1
        total = site.value if self._lift is None else self._lift(site.key, site.value)
        for below in members[first : first + FAN_OUT]:
            total = self._op(
                total, folds[below] if below in folds else self._refold(members, below)
            )
        folds[site] = total
        return total

    def release(self) -> tuple[()]:
        self.folds.clear()
        return ()
