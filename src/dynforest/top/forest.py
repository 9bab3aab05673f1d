"""What both top trees offer beyond the five capabilities."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable
from typing import Any

from dynforest.clusters import folds
from dynforest.clusters.algebra import Algebra, Cluster, Clusters, Diameter, Triple
from dynforest.clusters.cache import ClusterCaches
from dynforest.clusters.folds import HandleCache
from dynforest.clusters.user import adapt
from dynforest.data.checks import V
from dynforest.errors import not_connected
from dynforest.interface.capabilities import (
    SupportsAncestry,
    SupportsPathUpdates,
    UpdatedSubtrees,
    updating_subtrees,
)
from dynforest.interface.changes import Handle
from dynforest.interface.gate import query
from dynforest.monoid import COUNT


@updating_subtrees
class TopForest(SupportsPathUpdates[V], UpdatedSubtrees[V], SupportsAncestry[V]):
    """The base of `TopTree` and `ContractionTopTree`: every capability, and your own clusters."""

    _caches: ClusterCaches[Any]

    @query
    def expose(self, u: V, v: V | None = None, *, clusters: Clusters) -> Cluster:
        """Return the whole tree as one cluster, whose path runs from `u` to `v`. O(log n).

        Without `v`, the path is `u` alone. The first call with new `clusters` costs O(n), and a
        bulk update costs the size of its range, once.

        >>> class Hops:
        ...     def create(self, key, item, is_edge):
        ...         return Cluster(int(is_edge))
        ...
        ...     def join(self, first, second, rake):
        ...         return first if rake else Cluster(first.data + second.data)
        >>> TopTree.from_edges(["ab", "bc", "bd"]).expose("c", "d", clusters=Hops()).data
        2
        """
        a, b = self._nodes[u], self._nodes[u if v is None else v]
        if not self._connected(a, b):
            raise not_connected(u, v)
        key = "user", id(clusters)
        cache = self._caches.live.get(key) or self._start_cache(key, adapt(clusters), clusters)
        cache.algebra.catch_up()
        root: Cluster = cache.algebra.view(folds.answer(self._fold_tree, cache, a, b))
        return root

    @query
    def diameter(self, v: V) -> Any:
        """Return the greatest distance between two vertices in the tree of `v`. O(log n).

        >>> TopTree.from_edges([("a", "b", 1), ("b", "c", 4), ("b", "d", 2)]).diameter("a")
        6
        """
        return self._distances(v)[0][1]

    @query
    def eccentricity(self, v: V) -> Any:
        """Return the greatest distance from `v` to a vertex of its tree. O(log n).

        >>> TopTree.from_edges([("a", "b", 1), ("b", "c", 4), ("b", "d", 2)]).eccentricity("a")
        5
        """
        return self._distances(v)[1]

    def _distances(self, v: V) -> Triple:
        node = self._nodes[v]
        cache = self._caches.live.get("diameter") or self._start_cache("diameter", Diameter())
        return folds.answer(self._fold_tree, cache, node, node)

    _path_value = folds.path_value
    _path_weight = folds.path_weight
    _subtree_value = folds.subtree_value
    _subtree_weight = folds.subtree_weight

    def _depth(self, node: Handle) -> int:
        return self._hops(node, self._root(node))

    def _hops(self, a: Handle, b: Handle) -> int:
        return 0 if a is b else int(self._path_weight(a, b, COUNT))

    def _fold_caches(self) -> list[ClusterCaches[Any]]:
        return [self._caches]

    @abstractmethod
    def _start_cache(self, key: Hashable, algebra: Algebra, *owners: object) -> HandleCache: ...

    @abstractmethod
    def _fold_tree(self, cache: HandleCache, a: Handle, b: Handle) -> Triple:
        """Join every cluster of a tree into one whose path runs from `a` to `b`."""
