"""What the two worst-case structures share: levels of clusters, each the parent of one or two.

A cluster has `up`, `fresh`, `pending`, `alive`, and `is_branch` if it was raked into its parent.
Stale clusters are recomputed after each change, so that no query inherits them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sized
from contextlib import suppress
from typing import Any

from dynforest.clusters.cache import ClusterCache, ClusterCaches


def summit(cluster: Any) -> Any:
    """Return the cluster of the whole tree. O(log n)."""
    while cluster.up is not None:
        cluster = cluster.up
    return cluster


class Hierarchy(ABC):
    def __init__(self, vertices: Sized) -> None:
        self.caches = ClusterCaches(vertices)
        self.lazy = False  # whether any bulk update has been made
        self._branches_matter = False  # whether any cache has read them
        self._stale: list[Any] = []  # every stale cluster is one of these, or above one
        self._opened: set[Any] = set()  # known to have nothing pending on or above them
        self._edited: dict[Any, None] = {}  # the clusters of level 0 that await `repair`

    def repair(self) -> None:
        """Restore the hierarchy in one upward sweep. O(1) a level for each edit."""
        edited, self._edited = self._edited, {}
        while edited:
            edited = self._repair_level(edited)

    @abstractmethod
    def _repair_level(self, edited: dict[Any, None]) -> dict[Any, None]: ...

    @abstractmethod
    def push(self, cluster: Any) -> None:
        """Hand the updates pending on `cluster` to its children, and invalidate it."""

    def invalidate(self, cluster: Any) -> None:
        """Mark a cluster as stale, with all that depends on it. The caller ends with `upkeep`."""
        if not self.caches.live:
            return
        self._stale.append(cluster)
        cluster.fresh, branches_matter = 0, self._branches_matter
        while branches_matter or not cluster.is_branch:
            cluster = cluster.up
            if cluster is None or not cluster.fresh:
                return
            cluster.fresh = 0

    def settle(self, cluster: Any) -> None:
        """Push all that is pending on and above `cluster`. Calls share a climb until `upkeep`."""
        if not self.lazy:
            return
        chain, opened = [], self._opened
        while cluster is not None and cluster not in opened:
            chain.append(cluster)
            cluster = cluster.up
        for cluster in reversed(chain):
            if cluster.pending:
                self.push(cluster)
        opened.update(chain)

    def touch(self, cluster: Any) -> None:
        """Prepare a cluster for a change of the items that it holds itself."""
        self.settle(cluster)
        self.invalidate(cluster)

    def owe(self, clusters: Iterable[Any], owe: Any, update: Any) -> None:
        """Leave an update pending on clusters that have none above them, and end the call."""
        self.lazy = True
        for cluster in clusters:
            owe(cluster, update)
            if cluster.up is not None:
                self.invalidate(cluster.up)
        self.upkeep()

    def postpone(self) -> None:
        """End a call without `upkeep`, and leave its stale clusters to the next one."""
        self._opened.clear()

    def upkeep(self) -> None:
        """Recompute what has gone stale. Only an interrupt gets out of this."""
        self._opened.clear()
        if self._stale:
            stale, self._stale = self._stale, []
            for cache in self.caches.snapshot():
                _refresh_above(cache, stale)

    def adopt(self, key: Hashable, cache: ClusterCache, *owners: object) -> None:
        self._branches_matter |= cache.reads_branches
        self.caches.keep(key, cache, *owners)

    def fill(self, cache: ClusterCache, bases: Iterable[Any]) -> None:
        """Compute a cache afresh, for every tree. O(n)."""
        cache.release()
        _refresh_above(cache, list(bases))
        self.upkeep()


def _refresh_above(cache: ClusterCache, clusters: list[Any]) -> None:
    bit = cache.bit
    for cluster in clusters:
        if not cluster.fresh & bit and cluster.alive:
            while cluster.up is not None and not cluster.up.fresh & bit:
                cluster = cluster.up
            try:
                cache.refresh(cluster)
            except Exception:
                cache.guard()
                with suppress(Exception):  # an action, which the next query will meet again
                    cache.refresh(cluster)
