"""A forest of parent pointers: slow, and plainly right."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import pairwise
from typing import Any

from dynforest.data.checks import V
from dynforest.data.layout import NO_PARENT, Layout, MaybeNone
from dynforest.errors import not_connected
from dynforest.interface.capabilities import (
    SupportsAncestry,
    SupportsPathUpdates,
    SupportsSubtreeUpdates,
)
from dynforest.interface.forest import Record
from dynforest.interface.gate import WRITING, query
from dynforest.interface.ordered import OrderedForest
from dynforest.monoid import ABSENT, Monoid


class _Vertex:
    __slots__ = ("key", "value", "parent", "weight", "children")

    def __init__(self, key: Any, value: Any) -> None:
        self.key = key
        self.value = value
        self.parent: _Vertex | MaybeNone = None
        self.weight: Any = None  # of the edge to the parent
        self.children: list[_Vertex] = []


def _fold(monoid: Monoid, items: Iterable[tuple[Any, Any]], empty: Any = ABSENT) -> Any:
    elements = [item if monoid.lift is None else monoid.lift(key, item) for key, item in items]
    return reduce(monoid.op, elements) if elements else empty


def _values(nodes: Iterable[_Vertex]) -> list[tuple[Any, Any]]:
    return [(node.key, node.value) for node in nodes]


def _weights(lower_ends: Iterable[_Vertex]) -> list[tuple[Any, Any]]:
    return [((node.key, node.parent.key), node.weight) for node in lower_ends]


def _lineage(node: _Vertex) -> list[_Vertex]:
    nodes = [node]
    while nodes[-1].parent is not None:
        nodes.append(nodes[-1].parent)
    return nodes


class NaiveForest(
    OrderedForest[V], SupportsPathUpdates[V], SupportsSubtreeUpdates[V], SupportsAncestry[V]
):
    """The reference forest: every capability and any monoid, by walking. Calls cost up to O(n).

    >>> NaiveForest.from_edges(["ab", "bc"], values={"b": 4}).path_value("a", "c", ARGMAX)
    ('b', 4)
    """

    @query
    def roots(self) -> list[V]:
        """List the roots, in the order added. O(n).

        >>> NaiveForest.from_edges(["ab", "cd"]).roots()
        ['a', 'c']
        """
        return [node.key for node in self._roots()]

    def _reenter(self, call: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """A query here writes nothing and caches nothing, so a monoid may make any."""
        return call.__wrapped__(self, *arguments, **keywords)

    def _prepare(self) -> None:
        """Parent pointers need no bookkeeping."""

    def _load(self, layout: Layout) -> list[_Vertex]:
        nodes = list(map(_Vertex, layout.vertices, layout.values))
        for index in layout.preorder:
            if layout.parents[index] != NO_PARENT:
                self._link(nodes[index], nodes[layout.parents[index]], layout.weights[index])
        return nodes

    def _records(self) -> Iterator[Record]:
        for root in self._roots():
            for node in self._descendants(root):
                yield node, node.value, node.parent, node.weight

    def _new_node(self, v: V, value: Any) -> _Vertex:
        return _Vertex(v, value)

    def _discard(self, node: _Vertex) -> None:
        """Nothing else refers to a lone vertex."""

    def _value(self, node: _Vertex) -> Any:
        return node.value

    def _set_value(self, node: _Vertex, value: Any) -> None:
        node.value = value

    def _weight(self, a: _Vertex, b: _Vertex) -> Any:
        return self._child_first(a, b)[0].weight

    def _set_weight(self, a: _Vertex, b: _Vertex, weight: Any) -> None:
        self._child_first(a, b)[0].weight = weight

    def _link(
        self, child: _Vertex, parent: _Vertex, weight: Any, before: _Vertex | None = None
    ) -> None:
        siblings = parent.children
        siblings.insert(len(siblings) if before is None else siblings.index(before), child)
        child.parent, child.weight = parent, weight

    def _cut(self, child: _Vertex, parent: _Vertex) -> None:
        parent.children.remove(child)
        child.parent = child.weight = None

    def _move(self, node: _Vertex, parent: _Vertex, before: _Vertex | None = None) -> bool:
        if node in _lineage(parent):
            return False
        if node.parent is None:
            weight = self._default_weight
            self._edge_count += 1
        else:
            weight = node.weight
            self._cut(node, node.parent)
        self._link(node, parent, weight, before)
        return True

    def _condense(self, node: _Vertex) -> None:
        for child in self._children(node):
            self._move(child, node.parent, before=node)
        self._erase(node)

    def _evert(self, node: _Vertex) -> None:
        for child, parent in reversed(list(pairwise(_lineage(node)))):
            weight = child.weight
            self._cut(child, parent)
            self._link(parent, child, weight)

    def _root(self, node: _Vertex) -> _Vertex:
        return _lineage(node)[-1]

    def _roots(self) -> list[_Vertex]:
        return [node for node in self._nodes.values() if node.parent is None]

    def _parent(self, node: _Vertex) -> _Vertex | None:
        return node.parent

    def _children(self, node: _Vertex) -> list[_Vertex]:
        return list(node.children)

    def _degree(self, node: _Vertex) -> int:
        return len(node.children) + (node.parent is not None)

    def _depth(self, node: _Vertex) -> int:
        return len(_lineage(node)) - 1

    def _ancestor(self, node: _Vertex, k: int) -> _Vertex | None:
        lineage = _lineage(node)
        return lineage[k] if k < len(lineage) else None

    def _lca(self, a: _Vertex, b: _Vertex) -> _Vertex | None:
        above_a = set(_lineage(a))
        return next((node for node in _lineage(b) if node in above_a), None)

    def _walk(self, a: _Vertex, b: _Vertex) -> list[_Vertex]:
        rising, falling = _lineage(a), _lineage(b)
        if rising[-1] is not falling[-1]:
            raise not_connected(a.key, b.key)
        while rising and falling and rising[-1] is falling[-1]:
            meeting = rising.pop()
            falling.pop()
        return [*rising, meeting, *reversed(falling)]

    def _lower_ends(self, a: _Vertex, b: _Vertex) -> list[_Vertex]:
        return [self._child_first(*ends)[0] for ends in pairwise(self._walk(a, b))]

    def _members(self, node: _Vertex, away: _Vertex | None) -> list[_Vertex]:
        """List one side of an edge in preorder."""
        if away is None or away is node.parent:
            return self._descendants(node)
        excluded = set(self._descendants(away))
        return [other for other in self._descendants(self._root(node)) if other not in excluded]

    def _path_value(self, a: _Vertex, b: _Vertex, monoid: Monoid) -> Any:
        return _fold(monoid, _values(self._walk(a, b)))

    def _path_weight(self, a: _Vertex, b: _Vertex, monoid: Monoid) -> Any:
        return _fold(monoid, _weights(self._lower_ends(a, b)))

    def _subtree_value(self, node: _Vertex, away: _Vertex | None, monoid: Monoid) -> Any:
        return _fold(monoid, _values(self._members(node, away)))

    def _subtree_weight(self, node: _Vertex, away: _Vertex | None, monoid: Monoid) -> Any:
        return _fold(monoid, _weights(self._members(node, away)[1:]))

    def _reduce_children(self, node: _Vertex, monoid: Monoid) -> Any:
        return _fold(monoid, _values(node.children), monoid.identity)

    def _reduce_child_subtrees(self, node: _Vertex, inner: Monoid, outer: Monoid) -> Any:
        results = [(child.key, self._subtree_value(child, None, inner)) for child in node.children]
        return _fold(outer, results, outer.identity)

    def _update_values(self, nodes: list[_Vertex], change: Any) -> None:
        changed = [self._action.apply(change, node.value) for node in nodes]
        self._gate = WRITING
        for node, value in zip(nodes, changed):
            node.value = value

    def _update_path(self, a: _Vertex, b: _Vertex, change: Any) -> None:
        self._update_values(self._walk(a, b), change)

    def _update_subtree(self, node: _Vertex, away: _Vertex | None, change: Any) -> None:
        self._update_values(self._members(node, away), change)

    def _update_path_weights(self, a: _Vertex, b: _Vertex, change: Any) -> None:
        nodes = self._lower_ends(a, b)
        changed = [self._weight_action.apply(change, node.weight) for node in nodes]
        self._gate = WRITING
        for node, weight in zip(nodes, changed):
            node.weight = weight

    def _check(self) -> None:
        roots = self._roots()
        assert len(roots) == self.number_of_trees()
        assert sum(len(self._descendants(root)) for root in roots) == len(self)
        for node in self._nodes.values():
            assert all(child.parent is node for child in node.children)
