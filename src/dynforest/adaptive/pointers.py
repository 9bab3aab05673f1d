"""Parent pointers, with folds of subtrees that are recomputed on demand.

Whatever is above a stale fold is stale too. So a change marks upward until it meets a stale
vertex, and a query refolds the stale vertices below it. Each mark undoes an earlier refold.
"""

from __future__ import annotations

from typing import Any

from dynforest.data.layout import MaybeNone
from dynforest.monoid import Monoid, Sentinel

STALE: Any = Sentinel("stale")
NO_CHILDREN: Any = ()  # most vertices are leaves, and need no list

# The steps that a refold is charged for each stale vertex, and for each child that it reads.
SUM_STEPS = 8, 1
FOLD_STEPS = 12, 4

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


def attach(child: Vertex, parent: Vertex) -> None:
    child.up, child.place = parent, len(parent.children)
    if child.place:
        parent.children.append(child)
    else:
        parent.children = [child]


def detach(child: Vertex) -> None:
    siblings = child.up.children
    last = siblings.pop()
    if last is not child:
        siblings[child.place], last.place = last, child.place
    child.up = None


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


def refresh_totals(top: Vertex) -> int:
    """Recompute the stale sum of `top`, and return the steps taken."""
    stale, children = [top], 0
    for node in stale:
        children += len(node.children)
        for child in node.children:
            if child.total is STALE:
                stale.append(child)
    for node in reversed(stale):
        total = node.value
        for child in node.children:
            total = total + child.total
        node.total = total
    return SUM_STEPS[0] * len(stale) + SUM_STEPS[1] * children


def all_totals(nodes: dict[Any, Vertex]) -> dict[Any, Any]:
    """Refresh every sum, last vertex first: children are mostly added after their parents."""
    totals, stale = nodes.copy(), STALE
    for node in reversed(nodes.values()):
        total = node.total
        if total is stale:
            total = node.value
            for child in node.children:
                if child.total is stale:
                    refresh_totals(child)
                total = total + child.total
            node.total = total
        totals[node.key] = total
    return totals


class Table:
    """Any other fold of subtrees. It has an entry for each vertex that is fresh."""

    def __init__(self, monoid: Monoid, of_weights: bool) -> None:
        self.op, self._lift = monoid.op, monoid.lift
        self.of_weights = of_weights
        # For weights, the edge above the vertex is included.
        self.folds: dict[Vertex, Any] = {}

    def element(self, node: Vertex) -> Any:
        if not self.of_weights:
            return node.value if self._lift is None else self._lift(node.key, node.value)
        lift = self._lift
        return node.weight if lift is None else lift((node.key, node.up.key), node.weight)

    def outdate(self, node: Vertex | None) -> None:
        folds = self.folds
        while node in folds:
            del folds[node]
            node = node.up

    def outdate_lineage(self, node: Vertex | None) -> None:
        """The same after an evert, which may have put fresh vertices above stale ones."""
        while node is not None:
            self.folds.pop(node, None)
            node = node.up

    def refresh(self, tops: list[Vertex]) -> int:
        """Recompute the folds of these vertices, none of them a root if the fold is of weights."""
        folds, op, element = self.folds, self.op, self.element
        stale, children = [top for top in tops if top not in folds], len(tops)
        for node in stale:
            children += len(node.children)
            for child in node.children:
                if child not in folds:
                    stale.append(child)
        for node in reversed(stale):
            total = element(node)
            for child in node.children:
                total = op(total, folds[child])
            folds[node] = total
        return FOLD_STEPS[0] * len(stale) + FOLD_STEPS[1] * children

    def release(self) -> None:
        self.folds.clear()
