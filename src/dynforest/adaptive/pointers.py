"""Parent pointers, with folds of subtrees that are recomputed on demand.

Whatever is above a stale fold is stale too. So a change marks upward until it meets a stale
vertex, and a query refolds the stale vertices below it. Each mark undoes an earlier refold.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dynforest.data.layout import NO_PARENT, Layout, MaybeNone
from dynforest.monoid import Sentinel

STALE: Any = Sentinel("stale")
NO_CHILDREN: Any = ()  # most vertices are leaves, and need no list

# The steps that a refold is charged for each stale vertex, and for each child that it reads.
SUM_STEPS = 8, 1

_NEARBY = range(10)


class Vertex:
    __slots__ = ("up", "key", "value", "total", "mark", "children", "place", "weight")

    def __init__(self, key: Any, value: Any) -> None:
        self.up: Vertex | MaybeNone = None
        self.key = key
        self.value = value
        self.total = value  # the sum of the subtree, or STALE
        self.mark = 0  # the number of the latest climb that passed
        self.children: list[Vertex] = NO_CHILDREN
        self.place = 0  # among its parent's children
        self.weight: Any = None  # of the edge above


def rehang(node: Vertex, parent: Vertex | None, non_ints: int) -> None:
    """Give `node` another parent, or none. While all values are ints, sums are corrected."""
    former, total = node.up, STALE if non_ints else node.total
    if former is not None:
        last = former.children.pop()
        if last is not node:
            last.place = node.place
            former.children[node.place] = last
        if former.total is not STALE:
            outdate_totals(former) if total is STALE else shift_totals(former, -total)
    node.up = parent
    if parent is not None:
        if siblings := parent.children:
            node.place = len(siblings)
            siblings.append(node)
        else:
            node.place = 0
            parent.children = [node]
        if parent.total is not STALE:
            outdate_totals(parent) if total is STALE else shift_totals(parent, total)


def wired(layout: Layout) -> list[Vertex]:
    nodes = list(map(Vertex, layout.vertices, layout.values))
    parents, weights = layout.parents, layout.weights
    for index in layout.preorder or range(len(nodes)):
        if (number := parents[index]) != NO_PARENT:
            node = nodes[index]
            node.weight = weights[index]
            node.up = parent = nodes[number]
            if siblings := parent.children:
                node.place = len(siblings)
                siblings.append(node)
            else:
                parent.children, parent.total = [node], STALE
    return nodes


def turn_round(new_root: Vertex) -> tuple[Vertex, int]:
    """Reverse the edges above a vertex that has a parent. Return the old root, and their number."""
    node, place, weight = new_root.up, new_root.place, new_root.weight
    above, next_place = node.up, node.place
    node.place = len(new_root.children)
    if node.place:
        new_root.children.append(node)
    else:
        new_root.children = [node]
    new_root.up, below, edges = None, new_root, 1
    while above is not None:
        # The old parent takes the place of the child that is now the parent.
        node.children[place] = above
        node.up, below = below, node
        node.weight, weight = weight, node.weight
        above.place, place, next_place = place, next_place, above.place
        node, above = above, above.up
        edges += 1
    last = node.children.pop()
    if last is not below:
        node.children[place], last.place = last, place
    node.up, node.weight = below, weight
    return node, edges


def descendants(top: Vertex, excluded: Vertex | None = None) -> list[Vertex]:
    """List a subtree by depth, without the subtree of `excluded`."""
    found = [top]
    fork = None if excluded is None else excluded.up
    for node in found:
        found += [c for c in node.children if c is not excluded] if node is fork else node.children
    return found


# Sums are kept in the vertices.


def outdate_totals(node: Vertex | None) -> None:
    while node is not None and node.total is not STALE:
        node.total = STALE
        node = node.up


def shift_totals(node: Vertex, delta: int) -> None:
    """Correct the nearest sums of ints, from a fresh one up, and outdate the rest.

    A shallow tree so stays fresh, and its hubs are never refolded.
    """
    for _ in _NEARBY:
        node.total += delta
        node = node.up
        if node is None or node.total is STALE:
            return
    outdate_totals(node)


def refresh_totals(top: Vertex, charge: Callable[[int], None]) -> None:
    """Recompute the stale sum of `top`. The steps are charged first, as a value may not add."""
    stale, children = [top], 0
    for node in stale:
        children += len(node.children)
        for child in node.children:
            if child.total is STALE:
                stale.append(child)
    charge(SUM_STEPS[0] * len(stale) + SUM_STEPS[1] * children)
    for node in reversed(stale):
        total = node.value
        for child in node.children:
            total = total + child.total
        node.total = total


def free_of_charge(steps: int) -> None:
    """A call that reads every vertex costs O(n) in any form."""


def all_totals(nodes: dict[Any, Vertex]) -> dict[Any, Any]:
    """Refresh every sum, last vertex first: children are mostly added after their parents."""
    totals, stale = nodes.copy(), STALE
    for node in reversed(nodes.values()):
        total = node.total
        if total is stale:
            total = node.value
            for child in node.children:
                if child.total is stale:
                    refresh_totals(child, free_of_charge)
                total = total + child.total
            node.total = total
        totals[node.key] = total
    return totals
