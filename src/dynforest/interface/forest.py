"""The interface that every structure shares.

Public methods turn vertices into the structure's nodes and check the arguments. Then they call
the methods of `Structure`, which each class supplies.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from dynforest.data.checks import DEFAULT, V, checked_item, checked_vertex
from dynforest.errors import (
    MOST_NAMED,
    CycleError,
    NotARootError,
    closes_cycle,
    no_edge,
    own_ancestor,
)
from dynforest.interface.constructors import Constructors
from dynforest.interface.gate import change, query
from dynforest.interface.inverses import Reversible
from dynforest.interface.structure import Handle


class Forest(Constructors[V], Reversible[V]):
    """Rooted trees whose vertices have values and whose edges have weights.

    A vertex is any hashable object but None. `len`, `in` and iteration range over the vertices,
    in the order added. `forest[v]` reads and sets a value in O(log n).

    Args:
        default_value: The value of a vertex that is given none.
        default_weight: The weight of an edge that is given none.
        action: What a bulk update does to values.
        weight_action: What a bulk update does to weights.

    >>> forest = DFTTree(default_value=1)
    >>> forest.link("leaf", "root")
    >>> forest["leaf"] += 4
    >>> forest.subtree_value("root")
    6
    """

    def _summary(self) -> str:
        return f"{len(self)} vertices, {len(self) - self._edge_count} trees"

    # Changes of shape

    def add_vertex(self, v: V, value: Any = DEFAULT) -> None:
        """Add `v` as a tree of its own. If it is known, set its value if one is given. O(log n).

        >>> forest = DFTTree()
        >>> forest.add_vertex("a", 5)
        >>> forest["a"]
        5
        """
        if value is not DEFAULT and v in self:
            self[v] = value
        else:
            self._add_vertex(v, value)

    @change
    def _add_vertex(self, v: V, value: Any) -> None:
        if v not in self._nodes:
            self._create(v, value)

    @change
    def remove_vertex(self, v: V) -> None:
        """Remove `v` and its edges. Its children become roots. O(degree log n).

        >>> forest = DFTTree.from_edges(["ab", "bc"])
        >>> forest.remove_vertex("b")
        >>> forest.roots()
        ['a', 'c']
        """
        node = self._nodes[v]
        if self._consulted:
            self._forget_lookups()
        if self._samples is not None:
            self._sample(self._parent(node), *self._heirs(node))
        self._edge_count -= self._erase(node)
        if self._samples is not None:
            self._sample(without=node)
        del self._nodes[v]
        if self._upkeep is not None:
            self._upkeep()

    def condense(self, v: V) -> None:
        """Remove `v`. Its children take its place and keep their weights. O(degree log n).

        >>> forest = DFTTree.from_edges(["ab", "bc"])
        >>> forest.condense("b")
        >>> forest.parent("c")
        'a'
        """
        if not self._condense_below_a_parent(v):
            self.remove_vertex(v)

    @change
    def _condense_below_a_parent(self, v: V) -> bool:
        node = self._nodes[v]
        if self._is_root(node):
            return False
        if self._consulted:
            self._forget_lookups()
        if self._samples is not None:
            self._sample(self._parent(node), without=node)
        self._condense(node)
        self._edge_count -= 1
        del self._nodes[v]
        if self._upkeep is not None:
            self._upkeep()
        return True

    @change
    def link(self, child: V, parent: V, weight: Any = DEFAULT) -> None:
        """Hang the root `child` under `parent`, creating either if it is unknown. O(log n).

        >>> forest = DFTTree()
        >>> forest.link("b", "a", 3)
        >>> forest.edges()
        [('b', 'a', 3)]
        """
        weight = self._weight_or_default(weight)
        self._link(*self._ends_to_link(child, parent), weight)
        self._edge_count += 1
        if self._upkeep is not None:
            self._upkeep()

    @change
    def cut(self, v: V) -> V | None:
        """Remove the edge above `v` and return the former parent, or None at a root. O(log n).

        >>> DFTTree.from_edges(["ab"]).cut("b")
        'a'
        """
        node = self._nodes[v]
        parent = self._parent(node)
        if parent is None:
            return None
        self._cut(node, parent)
        self._edge_count -= 1
        if self._samples is not None:
            self._sample(node, parent)
        if self._upkeep is not None:
            self._upkeep()
        return self._vertex(parent)

    @change
    def move(self, v: V, parent: V) -> None:
        """Hang `v`, with its subtree and the weight above it, under `parent`. O(log n).

        >>> forest = DFTTree.from_edges(["ab", "ac"])
        >>> forest.move("c", "b")
        >>> forest.depth("c")
        2
        """
        node = self._nodes[v]
        if self._samples is not None:
            self._sample(self._parent(node))
        if not self._move(node, self._nodes[parent]):
            raise self._under_itself(v, parent)
        if self._upkeep is not None:
            self._upkeep()

    def set_parents(self, changes: Mapping[V, V | None] | Iterable[tuple[V, V | None]]) -> None:
        """Move k vertices, or cut those given None, as one step. O(k log n).

        Only the final shape must be a forest. If it is not, nothing changes.

        >>> forest = DFTTree.from_edges(["ab", "bc"])
        >>> forest.set_parents({"a": "c", "b": None})
        >>> forest.ancestors("a")
        ['c', 'b']
        """
        with self.transaction():
            try:
                listed = list(dict(changes).items())
            except (TypeError, ValueError) as error:
                raise TypeError(f"changes must map each vertex to its parent: {error}") from error
            self._set_parents(listed)

    def _set_parents(self, changes: list[tuple[V, V | None]]) -> None:
        """Move each in turn. Once one is blocked, cut the rest first: then a cycle is final."""
        ours, moved = self._library, 0
        with suppress(CycleError):
            for v, parent in changes:
                ours.cut(self, v) if parent is None else ours.move(self, v, parent)
                moved += 1
        weights = []
        for v, _ in changes[moved:]:
            former = ours.parent(self, v)
            weights.append(DEFAULT if former is None else ours.weight(self, v, former))
            ours.cut(self, v)
        for (v, parent), weight in zip(changes[moved:], weights):
            if parent is not None:
                try:
                    ours.link(self, v, self._nodes[parent].key, weight)
                except CycleError:
                    cycle = [v]
                    while parent != v and len(cycle) <= MOST_NAMED:
                        cycle.append(parent)
                        parent = ours.parent(self, parent)
                    raise own_ancestor(cycle, "after these changes, ") from None

    @change
    def evert(self, v: V) -> None:
        """Make `v` the root of its tree. O(log n), unless the class says otherwise.

        >>> forest = DFTTree.from_edges(["ab", "bc"])
        >>> forest.evert("c")
        >>> forest.root("a")
        'c'
        """
        self._evert(self._nodes[v])
        if self._upkeep is not None:
            self._upkeep()

    @change
    def add_edge(self, u: V, v: V, weight: Any = DEFAULT) -> None:
        """Evert `u` and link it under `v`, creating either if it is unknown. O(log n) and an evert.

        >>> forest = DFTTree.from_edges(["ab"])
        >>> forest.add_edge("b", "c")
        >>> forest.path("a", "c")
        ['a', 'b', 'c']
        """
        weight = self._default_weight if weight is DEFAULT else self._checked_weight(weight)
        a, b = self._nodes.get(u), self._nodes.get(v)
        if a is None or b is None:
            a, b = self._create_ends(u, v)
        if not self._add_edge(a, b, weight):
            raise closes_cycle(u, v)
        self._edge_count += 1
        if self._upkeep is not None:
            self._upkeep()

    @change
    def remove_edge(self, u: V, v: V) -> None:
        """Remove the edge between `u` and `v`. Its lower end becomes a root. O(log n).

        >>> forest = DFTTree.from_edges(["ab"])
        >>> forest.remove_edge("a", "b")
        >>> forest.connected("a", "b")
        False
        """
        a, b = self._nodes[u], self._nodes[v]
        if not self._remove_edge(a, b):
            raise no_edge(u, v)
        self._edge_count -= 1
        if self._samples is not None:
            self._sample(a, b)
        if self._upkeep is not None:
            self._upkeep()

    # Questions about shape

    @query
    def root(self, v: V) -> V:
        """Return the root of the tree that holds `v`. O(log n).

        >>> DFTTree.from_edges(["ab", "bc"]).root("c")
        'a'
        """
        root: V = self._root(self._nodes[v]).key
        return root

    @query
    def parent(self, v: V) -> V | None:
        """Return the parent of `v`, or None at a root. O(log n).

        >>> DFTTree.from_edges(["ab", "bc"]).parent("c")
        'b'
        """
        parent = self._parent(self._nodes[v])
        return None if parent is None else parent.key

    @query
    def children(self, v: V) -> list[V]:
        """List the k children of `v`. O(k log n).

        >>> DFTTree.from_edges(["ab", "ac"]).children("a")
        ['b', 'c']
        """
        return [child.key for child in self._children(self._nodes[v])]

    @query
    def degree(self, v: V) -> int:
        """Count the edges at `v`, the one to its parent included. O(log n).

        >>> DFTTree.from_edges(["ab", "bc"]).degree("b")
        2
        """
        return self._degree(self._nodes[v])

    @query
    def connected(self, u: V, v: V) -> bool:
        """Tell whether `u` and `v` are in one tree. O(log n).

        >>> DFTTree.from_edges(["ab", "cd"]).connected("a", "d")
        False
        """
        return self._connected(self._nodes[u], self._nodes[v])

    @query
    def has_edge(self, u: V, v: V) -> bool:
        """Tell whether an edge joins `u` and `v`; False if either is unknown. O(log n).

        >>> DFTTree.from_edges(["ab"]).has_edge("b", "a")
        True
        """
        a, b = self._nodes.get(u), self._nodes.get(v)
        return a is not None and b is not None and self._adjacent(a, b)

    @query
    def tree_size(self, v: V) -> int:
        """Count the vertices of the tree that holds `v`. O(log n).

        >>> DFTTree.from_edges(["ab", "cd"]).tree_size("b")
        2
        """
        return self._tree_size(self._nodes[v])

    @query
    def subtree_vertices(self, v: V) -> list[V]:
        """List `v` and its descendants, k in all, parents before children. O(k log n).

        >>> DFTTree.from_edges(["ab", "bc"]).subtree_vertices("b")
        ['b', 'c']
        """
        return [node.key for node in self._descendants(self._nodes[v])]

    @query
    def ancestors(self, v: V) -> list[V]:
        """List the k vertices from the parent of `v` up to its root. O(k + log n).

        >>> DFTTree.from_edges(["ab", "bc"]).ancestors("c")
        ['b', 'a']
        """
        return [node.key for node in self._ancestors(self._nodes[v])]

    @query
    def leaves(self, v: V) -> list[V]:
        """List the childless vertices among the k of the subtree of `v`. O(k + log n).

        >>> DFTTree.from_edges(["ab", "bc", "ad"]).leaves("a")
        ['c', 'd']
        """
        return [node.key for node in self._leaves(self._nodes[v])]

    @query
    def roots(self) -> list[V]:
        """List the k roots, in no promised order. O(k log n) amortized; the first call is O(n).

        >>> sorted(DFTTree.from_edges(["ab", "cd"]).roots())
        ['a', 'c']
        """
        if self._samples is None:
            self._samples = {node: None for node, _, up, _ in self._records() if up is None}
        else:
            self._samples = dict.fromkeys(self._roots_near(self._samples))
        return [node.key for node in self._samples]

    @query
    def edges(self) -> list[tuple[V, V, Any]]:
        """List the edges as `(child, parent, weight)`, in no promised order. O(n).

        >>> DFTTree.from_edges([("a", "b", 4)]).edges()
        [('b', 'a', 4)]
        """
        records = self._records()
        return [(node.key, up.key, weight) for node, _, up, weight in records if up is not None]

    @query
    def number_of_trees(self) -> int:
        """Count the trees. O(1).

        >>> DFTTree.from_edges(["ab", "cd"]).number_of_trees()
        2
        """
        return len(self._nodes) - self._edge_count

    # Values and weights

    @query
    def __getitem__(self, v: V) -> Any:
        return self._value(self._nodes[v])

    @change
    def __setitem__(self, v: V, value: Any) -> None:
        node = self._nodes[v]
        if self._consulted:
            self._forget_lookups()
        self._set_value(node, value if type(value) is int else checked_item(value, "value"))

    @query
    def weight(self, u: V, v: V) -> Any:
        """Return the weight of the edge between `u` and `v`. O(log n).

        >>> DFTTree.from_edges([("a", "b", 4)]).weight("b", "a")
        4
        """
        return self._weight(*self._edge_ends(u, v))

    @change
    def set_weight(self, u: V, v: V, weight: Any) -> None:
        """Set the weight of the edge between `u` and `v`. O(log n).

        >>> forest = DFTTree.from_edges(["ab"])
        >>> forest.set_weight("a", "b", 9)
        >>> forest.distance("a", "b")
        9
        """
        a, b = self._edge_ends(u, v)
        self._set_weight(a, b, self._checked_weight(weight))

    # Checks that several calls share

    def _vertex(self, node: Handle) -> V | None:
        vertex: V | None = None if node is None else node.key
        return vertex

    def _create(self, v: V, value: Any = DEFAULT) -> Handle:
        v = checked_vertex(v)
        value = self._default_value if value is DEFAULT else checked_item(value, "value")
        if self._consulted:
            self._forget_lookups()
        node = self._nodes[v] = self._new_node(v, value)
        if self._samples is not None:
            self._sample(node)
        return node

    def _create_ends(self, u: V, v: V) -> tuple[Handle, Handle]:
        """Create the unknown ends of a new edge, once nothing can refuse it."""
        ends = dict.fromkeys([checked_vertex(u), checked_vertex(v)])
        if len(ends) == 1:
            raise closes_cycle(u, v)
        a, b = (self._nodes[end] if end in self._nodes else self._create(end) for end in ends)
        return a, b

    def _ends_to_link(self, child: V, parent: V) -> tuple[Handle, Handle]:
        below, above = self._nodes.get(child), self._nodes.get(parent)
        if below is not None and not self._is_root(below):
            raise NotARootError(
                f"{child!r} already has the parent {self._parent(below).key!r}; to hang it under "
                f"{parent!r} use move, or add_edge"
            )
        if below is None or above is None:
            return self._create_ends(child, parent)
        if self._would_close_cycle(below, above):
            raise closes_cycle(child, parent)
        return below, above

    def _edge_ends(self, u: V, v: V) -> tuple[Handle, Handle]:
        a, b = self._nodes[u], self._nodes[v]
        if not self._adjacent(a, b):
            raise no_edge(u, v)
        return a, b

    def _sample(self, *nodes: Handle, without: Handle = None) -> None:
        """Record nodes of the trees that a change leaves, so that `roots` need not search."""
        assert self._samples is not None
        self._samples.update((node, None) for node in nodes if node is not None)
        self._samples.pop(without, None)

    def _weight_or_default(self, weight: Any) -> Any:
        return self._default_weight if weight is DEFAULT else self._checked_weight(weight)

    def _under_itself(self, v: V, parent: V) -> CycleError:
        return CycleError(f"{parent!r} is in the subtree of {v!r}; choose a parent outside it")
