"""Connectivity under insertions and deletions.

Holm, de Lichtenberg and Thorup, "Poly-logarithmic deterministic fully-dynamic algorithms for
connectivity, minimum spanning tree, 2-edge, and biconnectivity", 2001.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from dynforest.action import ADD
from dynforest.applications.connectivity.levels import (
    HAS_SPARES,
    OWN_EDGE,
    TALLY_BIT,
    Level,
    marked,
    set_marks,
    tally,
)
from dynforest.applications.graph import Graph
from dynforest.data import storage
from dynforest.data.builders import layout_from_edges
from dynforest.data.checks import (
    DEFAULT,
    V,
    checked_item,
    require_monoid,
    require_unordered,
)
from dynforest.drawing.sketch import Sketch
from dynforest.errors import no_edge
from dynforest.euler_tour import tours
from dynforest.monoid import ABSENT, SUM, Monoid
from dynforest.splay import core
from dynforest.splay.core import Node, same_sequence, top_of, touch
from dynforest.splay.fold import Folds

# Promotion is slow and takes memory, so a search first tries this many spare edges.
FREE_TRIES = 4
# Then it sweeps the half, while the allowance lasts. Removing a tree edge adds this many times
# log² n steps to the allowance, so the amortized bound stands.
ALLOWANCE = 8


class DynamicConnectivity(Graph[V]):
    """The components of a graph whose edges and vertices come and go.

    An update costs O(log² n) amortized and a query O(log n). `graph[v]` reads and sets the value
    of a vertex, which starts at 0.

    >>> graph = DynamicConnectivity.from_edges(["ab", "bc", "ca"])
    >>> graph.remove_edge("a", "b"), graph.remove_edge("b", "c"), graph.connected("a", "b")
    (False, True, False)
    """

    # Each pair of adjacent vertices has a level. The tree edges of level i and above form the
    # forest `_levels[i]`, whose trees have at most n / 2**i vertices and join the ends of every
    # spare edge of level i.

    _kind = "connectivity graph"

    def __init__(self) -> None:
        super().__init__()
        self._ground = Level(self._nodes)
        self._levels = [self._ground]
        self._repeats: dict[frozenset[V], int] = {}  # self-loops, and copies beyond the first
        self._allowance = 0
        self._folds = Folds(self._nodes, self._all_nodes, ADD, ADD, flips=False, taken=TALLY_BIT)

    def add_vertex(self, v: V, value: Any = DEFAULT) -> None:
        """Add `v` with no edges. If it is known, set its value if one is given. O(log n).

        >>> graph = DynamicConnectivity()
        >>> graph.add_vertex("a", 5)
        >>> graph["a"]
        5
        """
        if value is not DEFAULT:
            value = checked_item(value, "value")
        self._ends(v, v)
        if value is not DEFAULT:
            self[v] = value

    def remove_vertex(self, v: V) -> None:
        """Remove `v` and its edges. O(degree log² n).

        >>> graph = DynamicConnectivity.from_edges(["ab", "bc"])
        >>> graph.remove_vertex("b")
        >>> graph.number_of_components()
        2
        """
        node = self._nodes[v]
        # Spare edges go first, so that none of them is made a replacement.
        for other in self._neighbors(node)[::-1]:
            self._edge_count -= self._repeats.pop(frozenset((v, other)), 0)
            self.remove_edge(v, other)
        self._edge_count -= self._repeats.pop(frozenset([v]), 0)
        self._folds.forget(node)
        del self._nodes[v]

    def add_edge(self, u: V, v: V) -> bool:
        """Add an edge, creating unknown ends. Return whether two components merged. O(log n).

        >>> graph = DynamicConnectivity()
        >>> graph.add_edge("a", "b"), graph.add_edge("b", "a")
        (True, False)
        """
        a, b = self._ends(u, v)
        u, v = a.key, b.key
        self._edge_count += 1
        if not same_sequence(a, b):
            tours.link(a, b, self._ground.arcs.create(u, v, OWN_EDGE, 0))
            return True
        if a is b or self._spare_level(u, v) or self._ground.arcs.find(u, v):
            pair = frozenset((u, v))
            self._repeats[pair] = self._repeats.get(pair, 0) + 1
        else:
            self._ground.add_spare(u, v)
        return False

    def remove_edge(self, u: V, v: V) -> bool:
        """Remove one copy of an edge. Return whether its component split. O(log² n).

        >>> DynamicConnectivity.from_edges(["ab"]).remove_edge("b", "a")
        True
        """
        split = False
        if self._repeats and (pair := frozenset((u, v))) in self._repeats:
            self._repeats[pair] -= 1
            if not self._repeats[pair]:
                del self._repeats[pair]
        elif level := self._spare_level(u, v):
            level.remove_spare(u, v)
        else:
            split = self._remove_tree_edge(self._nodes[u].key, self._nodes[v].key)
        self._edge_count -= 1
        return split

    def has_edge(self, u: V, v: V) -> bool:
        """Tell whether an edge joins `u` and `v`; False if either is unknown. O(log n).

        >>> DynamicConnectivity.from_edges(["ab"]).has_edge("b", "a")
        True
        """
        is_simple = self._ground.arcs.find(u, v) or self._spare_level(u, v)
        return bool(is_simple) or frozenset((u, v)) in self._repeats

    def neighbors(self, v: V) -> set[V]:
        """Return the k vertices adjacent to `v`, itself among them if it has a loop. O(k log n).

        >>> sorted(DynamicConnectivity.from_edges(["ab", "bc"]).neighbors("b"))
        ['a', 'c']
        """
        node = self._nodes[v]
        return {*self._neighbors(node), *[node.key] * (frozenset([v]) in self._repeats)}

    def is_bridge(self, u: V, v: V) -> bool:
        """Tell whether removing this edge would split its component. O(log² n).

        >>> graph = DynamicConnectivity.from_edges(["ab", "ab", "bc"])
        >>> graph.is_bridge("a", "b"), graph.is_bridge("b", "c")
        (False, True)
        """
        if self._spare_level(u, v):
            return False
        split = self.remove_edge(u, v)
        self.add_edge(u, v)
        return split

    def connected(self, u: V, v: V) -> bool:
        """Tell whether a path joins `u` and `v`. O(log n).

        >>> DynamicConnectivity.from_edges(["ab", "bc"]).connected("a", "c")
        True
        """
        return same_sequence(self._nodes[u], self._nodes[v])

    def component(self, v: V) -> set[V]:
        """Return the k vertices connected to `v`. O(k + log n).

        >>> sorted(DynamicConnectivity.from_edges(["ab", "cd"]).component("b"))
        ['a', 'b']
        """
        return {node.key for node in core.in_order(top_of(self._nodes[v])) if node.is_vertex}

    def components(self) -> list[set[V]]:
        """List the components, in the order of their first vertices. O(n).

        >>> [len(part) for part in DynamicConnectivity.from_edges(["ab", "cd"]).components()]
        [2, 2]
        """
        parts: list[set[V]] = []
        seen: set[V] = set()
        for v in self:
            if v not in seen:
                parts.append(self.component(v))
                seen |= parts[-1]
        return parts

    def component_size(self, v: V) -> int:
        """Count the vertices connected to `v`, itself included. O(log n).

        >>> DynamicConnectivity.from_edges(["ab", "bc"]).component_size("a")
        3
        """
        return tally(top_of(self._nodes[v])).count

    def number_of_components(self) -> int:
        """Count the components. O(1).

        >>> DynamicConnectivity.from_edges(["ab", "cd"]).number_of_components()
        2
        """
        return len(self._nodes) - len(self._ground.arcs)

    def component_value(self, v: V, monoid: Monoid = SUM) -> Any:
        """Fold the values in the component of `v` with a commutative monoid. O(log n).

        >>> graph = DynamicConnectivity.from_edges(["ab"])
        >>> graph["b"] = 7
        >>> graph.component_value("a", MAX)
        7
        """
        if monoid is not SUM:
            require_monoid(monoid)
            require_unordered(monoid, self)
        top = top_of(self._nodes[v])
        return self._folds.values(monoid).total(top)

    def __getitem__(self, v: V) -> Any:
        return self._nodes[v].value

    def __setitem__(self, v: V, value: Any) -> None:
        node = self._nodes[v]
        node.value = value if type(value) is int else checked_item(value, "value")
        touch(node)

    def _spare_level(self, u: V, v: V) -> Level | None:
        for level in self._levels:
            if u in level.spares and v in level.spares[u]:
                return level
        return None

    def _neighbors(self, node: Node) -> list[V]:
        """List the ends of the tree edges at a vertex, and then those of its spare edges."""
        found = [self._ground.arcs.target(arc) for arc in tours.arcs_from(node)]
        for level in self._levels:
            found += level.spares.get(node.key, ())
        return found

    def _remove_tree_edge(self, u: V, v: V) -> bool:
        halves = []
        for level in self._levels:
            arc = level.arcs.find(u, v)
            if arc is None:
                break
            if level is self._ground:
                self._folds.forget(arc, arc.twin)
            del level.arcs[arc.key]
            halves.append(tours.cut(arc))
        if not halves:
            raise no_edge(u, v)
        self._allowance += ALLOWANCE * len(self._nodes).bit_length() ** 2
        split = True
        for number in reversed(range(len(halves))):
            if self._levels[number].spares and self._reconnect(number, *halves[number]):
                split = False
                break
        if len(halves) > 1:
            for level in self._levels[1 : len(halves)]:
                level.drop_if_alone(u)
                level.drop_if_alone(v)
            while len(self._levels) > 1 and not self._levels[-1].nodes:
                self._levels.pop()
        return split

    def _reconnect(self, number: int, one: Node, other: Node) -> bool:
        """Rejoin the two halves of a tree with a spare edge of this level, if one crosses."""
        level = self._levels[number]
        if not tally(one).marks_below & tally(other).marks_below & HAS_SPARES:
            return False
        smaller = one if one.count <= other.count else other
        edge, gave_up = level.try_a_few(smaller, FREE_TRIES)
        if gave_up and self._allowance > 0:
            edge, steps = level.sweep(smaller)
            self._allowance -= steps
        elif gave_up:
            edge = self._search_and_promote(number, smaller)
        if edge is None:
            return False
        level.remove_spare(*edge)
        for lower in self._levels[: number + 1]:
            lower.link(*edge, OWN_EDGE if lower is level else 0)
        return True

    def _search_and_promote(self, number: int, smaller: Node) -> tuple[V, V] | None:
        """Search a half in full. Each spare edge that fails pays by rising one level."""
        if number + 1 == len(self._levels):
            self._levels.append(Level({}))
        level, higher = self._levels[number : number + 2]
        # The tree edges rise first, so that the higher forest joins the ends of its new spares.
        for arc in marked(smaller, OWN_EDGE):
            set_marks(arc, 0)
            higher.link(arc.key[0], arc.key[1], OWN_EDGE)
        for node in marked(smaller, HAS_SPARES):
            while node.key in level.spares:
                for other in level.latest_spares(node.key, FREE_TRIES):
                    if not same_sequence(node, level.nodes[other]):
                        return node.key, other
                    level.remove_spare(node.key, other)
                    higher.add_spare(node.key, other)
        return None

    def _new_node(self, v: V) -> Node:
        return Node(v, True, 0, 0)

    def _all_nodes(self) -> list[Node]:
        return [*self._nodes.values(), *self._ground.arcs.nodes()]

    def _load(self, edges: Iterable[tuple[V, V, Any]]) -> None:
        for u, v, _ in edges:
            self.add_edge(u, v)

    def _edges(self) -> Iterator[tuple[V, V]]:
        yield from self._ground.arcs
        for level in self._levels:
            listed = set()
            for u, others in level.spares.items():
                listed.add(u)
                yield from ((u, v) for v in others if v not in listed)
        for pair, count in self._repeats.items():
            ends = list(pair)
            yield from [(ends[0], ends[-1])] * count

    def _values(self) -> dict[V, Any]:
        return {v: node.value for v, node in self._nodes.items()}

    def _set_values(self, values: Mapping[V, Any]) -> None:
        for v, value in values.items():
            self[v] = value

    def _write(self) -> dict[str, Any]:
        return super()._write() | {"values": list(self._values().values())}

    def _read(self, state: Mapping[str, Any]) -> None:
        super()._read(state)
        self._set_values(dict(zip(self, storage.read_column(state["values"], len(self)))))

    def _sketch(self) -> Sketch:
        layout = layout_from_edges(self._ground.arcs, (), self._values(), ABSENT, ABSENT, self)
        return Sketch(layout, "A spanning tree of each component.")

    def _check(self, most_vertices: int) -> None:
        """Assert the invariants, given the most vertices that the graph has ever had."""
        for number, (level, higher) in enumerate(pairwise([*self._levels, None])):
            assert level is not None
            level.check(most_vertices >> number, higher)
        assert len(list(self._edges())) == self._edge_count
