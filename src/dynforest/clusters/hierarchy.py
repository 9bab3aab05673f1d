"""What the two worst-case structures share: levels of clusters, each the parent of one or two.

A cluster has `up`, `fresh`, `pending` and `alive`. All that is above a cluster with no fresh bit
has none either. Stale clusters are recomputed after each change, so that no query inherits them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sized
from typing import Any

from dynforest.clusters.cache import ClusterCache, ClusterCaches


def summit(cluster: Any) -> Any:
    """Return the cluster of the whole tree. O(log n)."""
    while cluster.up is not None:
        cluster = cluster.up
    return cluster


def invalidate(cluster: Any) -> None:
    cluster.fresh = 0
    cluster = cluster.up
    while cluster is not None and cluster.fresh:
        cluster.fresh = 0
        cluster = cluster.up


class Hierarchy(ABC):
    def __init__(self, vertices: Sized) -> None:
        self.caches = ClusterCaches(vertices)
        self.lazy = False  # whether any bulk update has been made
        self._changed: list[Any] = []  # a base cluster of each tree that has stale clusters
        self._opened: set[Any] = set()  # known to have nothing pending on or above them

    @abstractmethod
    def push(self, cluster: Any) -> None:
        """Hand the updates pending on `cluster` to its children, and invalidate it."""

    def open(self, cluster: Any) -> None:
        """Push all that is pending on and above `cluster`. Calls in one change share the climb."""
        chain = []
        while cluster is not None and cluster not in self._opened:
            chain.append(cluster)
            cluster = cluster.up
        for cluster in reversed(chain):
            if cluster.pending:
                self.push(cluster)
            self._opened.add(cluster)

    def settle(self, base: Any) -> None:
        """Make the items of a base cluster current. The caller ends with `upkeep`."""
        if self.lazy:
            self.open(base)
            self.note([base])

    def touch(self, base: Any) -> None:
        """Prepare a base cluster for a change of its items. The caller ends with `upkeep`."""
        if self.lazy:
            self.open(base)
        invalidate(base)
        self.note([base])

    def note(self, bases: Iterable[Any]) -> None:
        if self.caches.live:
            self._changed += bases

    def postpone(self) -> None:
        """End a call without `upkeep`, and leave its stale clusters to the next one."""
        self._opened.clear()

    def upkeep(self) -> None:
        """Recompute what has gone stale. A cache that fails is dropped; its next query raises."""
        self._opened.clear()
        if not self._changed:
            return
        changed, self._changed = self._changed, []
        summits = [summit(base) for base in changed if base.alive]
        for key, cache in self.caches.live.copy().items():
            try:
                _refresh_all(cache, summits)
            except Exception:
                self.caches.drop(key)

    def start(self, key: Hashable, cache: ClusterCache, bases: Iterable[Any]) -> None:
        """Fill a new cache for every tree. O(n)."""
        level = list(bases)
        try:
            while level:
                _refresh_all(cache, [cluster for cluster in level if cluster.up is None])
                level = [*{cluster.up: None for cluster in level if cluster.up is not None}]
        except BaseException:
            self.caches.drop(key)
            raise


def _refresh_all(cache: ClusterCache, summits: list[Any]) -> None:
    for cluster in summits:
        if not cluster.fresh & cache.bit:
            cache.refresh(cluster)
