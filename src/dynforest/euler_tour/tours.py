"""Euler tours: the internal layer under `EulerTourTree` and `DynamicConnectivity`.

A tour walks round a tree. It has one node for each vertex, at any of the visits to it, and one
arc for each direction of each edge. It starts and ends at the root, so the earlier arc of an edge
leads down; which of the two that is changes when the tour is rotated.

Tarjan, "Dynamic trees as search trees via Euler tours", 1997.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from dynforest.monoid import ABSENT
from dynforest.splay import core
from dynforest.splay.core import Node, attach, bracket, join, splay


class Arcs(dict[tuple[Any, Any], Node]):
    """Maps each edge, as it was given, to the arc that holds its weight.

    Both arcs have that pair as their key. The one with the weight runs from its first vertex.
    """

    def find(self, u: Any, v: Any) -> Node | None:
        return self.get((u, v)) or self.get((v, u))

    def create(self, u: Any, v: Any, weight: Any, other_weight: Any = ABSENT) -> Node:
        pair = u, v
        arc = self[pair] = Node(pair, False, ABSENT, weight)
        arc.twin = Node(pair, False, ABSENT, other_weight)
        arc.twin.twin = arc
        return arc

    def target(self, arc: Node) -> Any:
        """Return the vertex that `arc` leads to."""
        return arc.key[self[arc.key] is arc]

    def nodes(self) -> Iterator[Node]:
        for arc in list(self.values()):
            yield arc
            yield arc.twin


def rotate(node: Node) -> Node:
    """Start the tour at the vertex `node`, and return its top. O(log n)."""
    before = core.split_before(node)
    if before is None:
        return node
    end = node if node.right is None else core.last(node)
    end.right, end.fresh, before.up = before, 0, end
    return end


def link(child: Node, parent: Node, upward: Node) -> None:
    """Splice the tour of `child`, rotated, into that of `parent`, between two arcs. O(log n)."""
    tour = rotate(child)
    splay(parent)
    attach(upward, tour, parent.right)
    parent.right, parent.fresh = None, 0
    attach(upward.twin, parent, upward)


def sides(arc: Node) -> tuple[Node, Node, Node | None, Node | None, Node | None]:
    """Return an edge's downward and upward arc, and what lies before, between and after them.

    One arc is then the top, and the other its child. O(log n).
    """
    twin = arc.twin
    bracket(arc, twin)
    if twin.left is arc:
        return arc, twin, arc.left, arc.right, twin.right
    return twin, arc, twin.left, arc.left, arc.right


def cut(arc: Node) -> tuple[Node, Node]:
    """Remove an edge's arcs. Return the tops of the upper and of the lower tour. O(log n)."""
    down, up, before, between, after = sides(arc)
    for part in (before, between, after):
        if part is not None:
            part.up = None
    down.twin = down.up = up.twin = up.up = None  # no cycle is left for the collector
    upper = join(before, after)
    assert upper is not None and between is not None
    return upper, between


def arcs_from(node: Node) -> Iterator[Node]:
    """Yield the arcs that leave a vertex, by skipping the tour behind each. O(log n) each."""
    current = node
    while (current := core.successor(current) or core.first(current)) is not node:
        yield current
        current = current.twin
