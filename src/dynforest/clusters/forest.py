"""The folds of the forest interface, for any structure that can join clusters."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

from dynforest.clusters.algebra import Algebra, MonoidFold, PathFold, SubtreeFold, Triple
from dynforest.clusters.cache import ClusterCache, ClusterCaches
from dynforest.clusters.guard import Failure
from dynforest.data.checks import V
from dynforest.interface.capabilities import SupportsAncestry, SupportsPathUpdates, SupportsSubtrees
from dynforest.interface.structure import Handle
from dynforest.monoid import COUNT, Monoid

# A structure's own subclass of `ClusterCache`. Like a `Handle`, it is only passed back.
HandleCache = Any


class ClusterForest(SupportsPathUpdates[V], SupportsSubtrees[V], SupportsAncestry[V]):
    """The internal layer under the topology tree and the two top trees."""

    _caches: ClusterCaches[Handle]

    def _fold_caches(self) -> list[ClusterCaches[Handle]]:
        return [self._caches]

    def _cache(
        self, kind: type[MonoidFold], monoid: Monoid, of_weights: bool
    ) -> ClusterCache[Handle]:
        key = kind, id(monoid), of_weights
        cache = self._caches.live.get(key)
        if cache is None:
            action = self._weight_action if of_weights else self._action
            cache = self._start_cache(key, kind(monoid, action, of_weights), monoid)
        return cache

    def _edge_counts(self) -> ClusterCache[Handle]:
        """Return the cache whose `data` is the number of edges on a cluster's path."""
        return self._cache(PathFold, COUNT, True)

    def _answer(
        self,
        fold: Callable[[HandleCache, Handle, Handle], Triple],
        cache: HandleCache,
        a: Handle,
        b: Handle,
    ) -> Triple:
        if cache.missed is not None:
            self._wake(cache)
        cluster = fold(cache, a, b)
        if type(cluster[0]) is Failure:  # it may be an old one, whose cause has passed
            self._fill(cache)
            cluster = fold(cache, a, b)
            if type(cluster[0]) is Failure:
                raise cluster[0].error
        return cluster

    def _fill(self, cache: HandleCache) -> None:
        """Compute a cache afresh, if the structure computes ahead of need."""

    def _wake(self, cache: HandleCache) -> None:
        """Catch up with the changes that such a cache has missed."""

    def _path_value(self, a: Handle, b: Handle, monoid: Monoid) -> Any:
        return self._answer(self._fold_path, self._cache(PathFold, monoid, False), a, b)[1]

    def _path_weight(self, a: Handle, b: Handle, monoid: Monoid) -> Any:
        return self._answer(self._fold_path, self._cache(PathFold, monoid, True), a, b)[1]

    def _subtree_value(self, node: Handle, away: Handle, monoid: Monoid) -> Any:
        cache = self._cache(SubtreeFold, monoid, False)
        return cache.algebra.total(self._answer(self._fold_side, cache, node, away))

    def _subtree_weight(self, node: Handle, away: Handle, monoid: Monoid) -> Any:
        cache = self._cache(SubtreeFold, monoid, True)
        return cache.algebra.total(self._answer(self._fold_side, cache, node, away))

    def _depth(self, node: Handle) -> int:
        return self._hops(node, self._root(node))

    def _hops(self, a: Handle, b: Handle) -> int:
        hops: int = self._fold_path(self._edge_counts(), a, b)[0]
        return hops

    @abstractmethod
    def _start_cache(
        self, key: Hashable, algebra: Algebra, *owners: object
    ) -> ClusterCache[Handle]: ...

    @abstractmethod
    def _fold_path(self, cache: HandleCache, a: Handle, b: Handle) -> Triple:
        """Join the clusters along a path, and none of the branches. Raises across trees."""

    @abstractmethod
    def _fold_side(self, cache: HandleCache, node: Handle, away: Handle) -> Triple:
        """Join the clusters on one side of an edge, for a `SubtreeFold`."""
