"""The minimum spanning forest of a changing graph."""

from __future__ import annotations

import operator
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any

from dynforest.applications.disjoint import DisjointSets
from dynforest.applications.graph import Graph
from dynforest.applications.pictures import graph_sketch
from dynforest.applications.replacement import Edge, Site, replacements
from dynforest.data.checks import DEFAULT, V, checked_item_of, checked_number
from dynforest.data.layout import SHRUNK, compact
from dynforest.drawing.sketch import Sketch
from dynforest.errors import EdgeNotFoundError, no_edge, not_connected, shown
from dynforest.exact import exact_number, rounded
from dynforest.interface.gate import as_change, as_query, change, query
from dynforest.interface.stored import Change, Step
from dynforest.interface.transactions import Undoable
from dynforest.link_cut import LinkCutTree
from dynforest.monoid import ABSENT, MAX


def _with_keys(edges: Iterable[Edge]) -> list[tuple[Any, Any, Any]]:
    return [(a.key, b.key, weight) for weight, _, a, b in edges]


class _Elementary(Change):
    """One of the elementary steps below. `node` is the step that undoes it, with `other`."""

    def inverse(self) -> list[Step]:
        return [lambda graph: as_change(graph, partial(self.node, self.other))]


class DynamicMSF(Graph[V], Undoable[V]):
    """A minimum spanning forest, kept exact while edges come, go and change weight.

    Adding an edge, lowering a weight and removing a non-tree edge cost O(log n) amortized.
    Removing a tree edge or raising its weight costs O(log n + min(s, k log n)), which is O(m) at
    worst: s counts the edges at the smaller side of the cut, and k the non-tree edges whose weight
    lies between the old edge's and its replacement's. Of equal weights, the older edge wins.

    >>> roads = DynamicMSF.from_edges([("a", "b", 1), ("b", "c", 2), ("a", "c", 5)])
    >>> roads.remove_edge("a", "b")
    >>> roads.total_weight()
    7
    """

    _kind = "spanning forest"
    _weights = "needed"

    def __init__(self) -> None:
        from sortedcontainers import SortedList  # here, as it is a sixth of our import time

        super().__init__()
        self._forest: LinkCutTree[Site] = LinkCutTree()  # an edge's weight is its `Edge`
        self._tree_edges: dict[int, Edge] = {}  # by serial number
        self._spare_edges: SortedList[Edge] = SortedList()  # without the self-loops
        self._idle: list[Site] = []  # of removed vertices, and alone in the forest
        self._serials = count()
        self._total: Any = 0
        self._weight_types: set[type] = set()

    @change
    def add_edge(self, u: V, v: V, weight: Any) -> None:
        """Add an edge, creating unknown ends. O(log n).

        >>> roads = DynamicMSF.from_edges([("a", "b", 4)])
        >>> roads.add_edge("a", "b", 3)
        >>> roads.tree_edges()
        [('a', 'b', 3)]
        """
        self._place(self._new_edge(u, v, weight))

    @change
    def remove_edge(self, u: V, v: V, weight: Any = None) -> None:
        """Remove the copy of an edge with this weight, or else the lightest.

        O(log n), and for an edge of the forest a search that is O(m) at worst.

        >>> roads = DynamicMSF.from_edges([("a", "b", 4), ("a", "b", 6)])
        >>> roads.remove_edge("a", "b")
        >>> roads.total_weight()
        6
        """
        copies = self._copies(u, v)
        index = 0 if weight is None else bisect_left(copies, (checked_number(weight, "weight"),))
        if weight is not None and (index == len(copies) or copies[index][0] != weight):
            raise EdgeNotFoundError(
                f"no edge between {shown(u)} and {shown(v)} weighs {weight!r}; "
                "leave the weight out to remove the lightest"
            )
        self._remove(copies[index])

    def set_weight(self, u: V, v: V, weight: Any) -> None:
        """Set the weight of the lightest copy of an edge.

        O(log n), and to raise an edge of the forest a search that is O(m) at worst.

        >>> roads = DynamicMSF.from_edges([("a", "b", 1), ("b", "c", 2), ("a", "c", 5)])
        >>> roads.set_weight("a", "b", 9)
        >>> roads.total_weight()
        7
        """
        if self._overrides(DynamicMSF.add_edge):
            old = as_query(self, partial(self._outdated_by, u, v, weight))
            if old is not None:
                self.add_edge(u, v, weight)
                if any(edge[1] > old[1] and edge[0] == weight for edge in self._copies(u, v)):
                    as_change(self, partial(self._remove, old))
                    return
        self._set_weight(u, v, weight)

    @change
    def _set_weight(self, u: V, v: V, weight: Any) -> None:
        """A lighter copy displaces the old one, which then leaves without a search."""
        if (old := self._outdated_by(u, v, weight)) is not None:
            self._place(self._new_edge(u, v, weight))
            self._remove(old)

    def _outdated_by(self, u: V, v: V, weight: Any) -> Edge | None:
        old, weight = self._copies(u, v)[0], self._checked(weight)
        return None if weight == old[0] and type(weight) is type(old[0]) else old

    @change
    def remove_vertex(self, v: V) -> list[V]:
        """Remove `v` and its edges. List one vertex of each piece that is left of its component.

        O(degree log n), and one search that is O(m log n) at worst.

        >>> roads = DynamicMSF.from_edges([("a", "b", 1), ("b", "c", 2), ("a", "c", 5)])
        >>> roads.remove_vertex("b"), roads.total_weight()
        (['c'], 5)
        """
        site = self._nodes[v]
        edges = [edge for copies in site.copies.values() for edge in reversed(copies)]
        ends = {e[3] if e[2] is site else e[2]: e for e in edges if self._take_out(e)}
        if len(ends) > 1:
            self._rejoin(ends)
        self._retire(site)
        return list({self._forest.root(end): end.key for end in ends}.values())

    @query
    def has_edge(self, u: V, v: V) -> bool:
        """Tell whether an edge joins `u` and `v`; False if either is unknown. O(1).

        >>> DynamicMSF.from_edges([("a", "b", 1)]).has_edge("b", "a")
        True
        """
        return u in self._nodes and v in self._nodes and self._nodes[v] in self._nodes[u].copies

    @query
    def connected(self, u: V, v: V) -> bool:
        """Tell whether a path joins `u` and `v`. O(log n).

        >>> DynamicMSF.from_edges([("a", "b", 1)], vertices="c").connected("a", "c")
        False
        """
        return self._forest.connected(self._nodes[u], self._nodes[v])

    @query
    def number_of_components(self) -> int:
        """Count the components. O(1).

        >>> DynamicMSF.from_edges([("a", "b", 1)], vertices="c").number_of_components()
        2
        """
        return len(self._nodes) - len(self._tree_edges)

    @query
    def total_weight(self) -> Any:
        """Sum the weights of the forest. Floats are summed exactly and rounded once. O(1).

        >>> DynamicMSF.from_edges([("a", "b", 0), ("b", "c", 1), ("a", "c", 1)]).total_weight()
        1
        """
        total = rounded(self._total)
        if Decimal not in self._weight_types:
            return total
        return (
            Decimal(total.numerator) / total.denominator
            if type(total) is Fraction
            else Decimal(total)
        )

    @query
    def tree_edges(self) -> list[tuple[V, V, Any]]:
        """List the edges of the forest as `(u, v, weight)`, in no promised order. O(n).

        >>> DynamicMSF.from_edges([("a", "b", 2), ("a", "b", 1)]).tree_edges()
        [('a', 'b', 1)]
        """
        return _with_keys(self._tree_edges.values())

    @query
    def bottleneck(self, u: V, v: V) -> Any:
        """Return the heaviest weight on the tree path, or `-math.inf` if `u` is `v`. O(log n).

        No path of the graph between the two has a lighter heaviest edge.

        >>> DynamicMSF.from_edges([("a", "b", 1), ("b", "c", 2), ("a", "c", 5)]).bottleneck(*"ac")
        2
        """
        a, b = self._nodes[u], self._nodes[v]
        if not self._forest.connected(a, b):
            raise not_connected(u, v)
        return MAX.identity if a is b else self._forest.path_weight(a, b, MAX)[0]

    def _checked(self, weight: Any) -> Any:
        weight = checked_number(weight, "weight")
        if type(weight) not in self._weight_types:
            for other in self._weight_types:
                operator.add(other(0), weight)  # raises for a Decimal with a float or a fraction
        return weight

    def _copies(self, u: V, v: V) -> list[Edge]:
        copies: list[Edge] | None = self._nodes[u].copies.get(self._nodes[v])
        if copies is None:
            raise no_edge(u, v)
        return copies

    # The elementary steps. A transaction logs these, so undoing never searches, and an edge comes
    # back with its serial number, which decides its ties.

    def _note(self, undoing: Callable[[Any], None], argument: Any) -> None:
        self._begin_change(_Elementary, undoing, argument)

    def _new_node(self, v: V) -> Site:
        site = self._idle.pop() if self._idle else Site()
        site.key = v
        self._forest.add_vertex(site)
        self._note(self._retire, site)
        return site

    def _retire(self, site: Site) -> None:
        self._note(self._revive, site.key)
        del self._nodes[site.key]
        site.key, site.copies = None, {}
        self._idle.append(site)

    def _revive(self, v: V) -> None:
        """Steps are undone last first, so the latest idle site is the one that `v` had."""
        self._nodes[v] = self._new_node(v)

    def _enter(self, edge: Edge) -> None:
        self._note(self._strike, edge)
        _, _, a, b = edge
        if b in a.copies:
            insort(a.copies[b], edge)
        else:
            a.copies[b] = b.copies[a] = [edge]
        self._edge_count += 1
        a.degree += 1
        b.degree += 1

    def _strike(self, edge: Edge) -> None:
        self._note(self._enter, edge)
        _, _, a, b = edge
        copies = a.copies[b]
        del copies[bisect_left(copies, edge)]
        if not copies:
            del a.copies[b]
            b.copies.pop(a, None)
            for site in (a, b):
                if len(site.copies) in SHRUNK:
                    site.shrunk_to = compact(site.copies, site.shrunk_to)
        self._edge_count -= 1
        a.degree -= 1
        b.degree -= 1

    def _link(self, edge: Edge) -> None:
        self._note(self._set_total, self._total)  # a fraction would leave its type behind
        self._note(self._cut, edge)
        self._forest.add_edge(edge[2], edge[3], edge)
        self._tree_edges[edge[1]] = edge
        self._total += exact_number(edge[0])

    def _cut(self, edge: Edge) -> None:
        self._note(self._link, edge)
        self._forest.remove_edge(edge[2], edge[3])
        del self._tree_edges[edge[1]]
        self._total -= exact_number(edge[0])

    def _shelve(self, edge: Edge) -> None:
        self._note(self._unshelve, edge)
        self._spare_edges.add(edge)

    def _unshelve(self, edge: Edge) -> None:
        self._note(self._shelve, edge)
        self._spare_edges.remove(edge)

    def _set_total(self, total: Any) -> None:
        self._total = total

    # Changes, out of those steps

    def _new_edge(self, u: V, v: V, weight: Any) -> Edge:
        weight = self._checked(weight)
        a, b = self._ends(u, v)
        if type(weight) not in self._weight_types:
            self._note(self._weight_types.remove, type(weight))
            self._weight_types.add(type(weight))
        edge = weight, next(self._serials), a, b
        self._enter(edge)
        return edge

    def _place(self, edge: Edge) -> None:
        _, _, a, b = edge
        if a is b:
            return
        if self._forest.connected(a, b):
            heaviest = self._forest.path_weight(a, b, MAX)
            if heaviest < edge:
                self._shelve(edge)
                return
            self._cut(heaviest)
            self._shelve(heaviest)
        self._link(edge)

    def _remove(self, edge: Edge) -> None:
        if self._take_out(edge):
            self._rejoin(dict.fromkeys(edge[2:], edge))

    def _take_out(self, edge: Edge) -> bool:
        """Remove an edge without replacing it. Return whether it was in the forest."""
        self._strike(edge)
        if edge[1] in self._tree_edges:
            self._cut(edge)
            return True
        if edge[2] is not edge[3]:
            self._unshelve(edge)
        return False

    def _rejoin(self, cuts: dict[Site, Edge]) -> None:
        for edge in replacements(cuts, self._forest, self._tree_edges, self._spare_edges.irange):
            self._unshelve(edge)
            self._link(edge)

    @change
    def _load(self, edges: Iterable[tuple[V, V, Any]]) -> None:
        """Kruskal's algorithm."""
        made = []
        for u, v, weight in edges:
            if weight is DEFAULT:
                raise ValueError(
                    f"the edge between {u!r} and {v!r} needs a weight; give (u, v, weight), or "
                    "pass a graph to from_networkx"
                )
            if type(weight) is not int:
                weight = checked_item_of((u, v), weight, "weight", is_number=True)
            made.append(self._new_edge(u, v, weight))
        components: DisjointSets[Site] = DisjointSets()
        spares = []
        for edge in sorted(made):
            weight, serial, a, b = edge
            if components.merge(a, b):
                self._tree_edges[serial] = edge
                self._total += exact_number(weight)
            elif a is not b:
                spares.append(edge)
        self._spare_edges.update(spares)
        tree = [(edge[2], edge[3], edge) for edge in self._tree_edges.values()]
        self._forest = self._forest.from_edges(tree, values=dict.fromkeys(self._nodes.values(), 0))

    def _edges(self) -> list[tuple[V, V, Any]]:
        sites = self._nodes.values()
        edges = {e[1]: e for site in sites for copies in site.copies.values() for e in copies}
        return _with_keys(map(edges.__getitem__, sorted(edges)))

    def _sketch(self) -> Sketch:
        loops = [edge for site in self._nodes.values() for edge in site.copies.get(site, ())]
        tree, others = (
            _with_keys(self._tree_edges.values()),
            _with_keys([*self._spare_edges, *loops]),
        )
        caption = f"The minimum spanning forest{', with the other edges lighter' * bool(others)}."
        return graph_sketch(dict.fromkeys(self._nodes, ABSENT), tree, others, caption)
