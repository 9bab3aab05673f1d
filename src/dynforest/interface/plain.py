"""The plain way to do the longer jobs of a forest, through its other hooks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from dynforest.data.checks import DEFAULT
from dynforest.data.layout import NO_PARENT, Layout, arrange
from dynforest.errors import MOST_NAMED, CycleError, not_connected, own_ancestor
from dynforest.interface.changes import Handle
from dynforest.monoid import Monoid


def ancestors(forest: Any, node: Handle) -> list[Handle]:
    found = []
    while (node := forest._parent(node)) is not None:
        found.append(node)
    return found


def descendants(forest: Any, node: Handle) -> list[Handle]:
    found, waiting = [], [node]
    while waiting:
        found.append(waiting.pop())
        waiting += reversed(forest._children(found[-1]))
    return found


def levels(forest: Any, node: Handle) -> Iterator[list[Handle]]:
    """Yield the children of a node, then theirs, and so on."""
    level = forest._children(node)
    while level:
        yield level
        level = [child for node in level for child in forest._children(node)]


def postorder(forest: Any, node: Handle) -> list[Handle]:
    found, waiting = [], [node]
    while waiting:
        found.append(waiting.pop())
        waiting += forest._children(found[-1])
    return found[::-1]


def lca(forest: Any, a: Handle, b: Handle) -> Handle:
    """Return None across trees."""
    above_a = set(forest._lineage(a))
    return next((node for node in forest._lineage(b) if node in above_a), None)


def leaves(forest: Any, node: Handle) -> list[Handle]:
    _, *below = forest._descendants(node)
    return [other for other in below if forest._degree(other) == 1] if below else [node]


def way(forest: Any, a: Handle, b: Handle) -> list[Handle]:
    """List a path from either end, by climbing from both in turn."""
    if not forest._would_close_cycle(a, b):
        raise not_connected(a.key, b.key)
    ours, theirs = {a: None}, {b: None}
    while a not in theirs:
        ours, theirs, a, b = theirs, ours, b, a
        if (parent := forest._parent(a)) is not None:
            ours[a := parent] = None
    other_leg = list(theirs)
    return [*ours, *reversed(other_leg[: other_leg.index(a)])]


def side_nodes(forest: Any, node: Handle, away: Handle) -> list[Handle]:
    """List the side of `node`, of its edge to `away` or else to its parent."""
    if away is None or forest._parent(away) is not node:
        return list(forest._descendants(node))
    side = []
    for above in forest._ancestors(away):
        side.append(above)
        for child in forest._children(above):
            side += () if child is away else forest._descendants(child)
        away = above
    return side


def subtree_values(forest: Any, monoid: Monoid) -> dict[Any, Any]:
    """Fold each vertex into its parent once its own children are in. This keeps no order."""
    op, lift = monoid.op, monoid.lift
    totals, parents = {}, {}
    for node, value, parent, _ in forest._records():
        totals[node], parents[node] = value if lift is None else lift(node.key, value), parent
    waiting = dict(Counter(parents.values()))
    for node in [node for node in parents if node not in waiting]:
        while (parent := parents[node]) is not None:
            totals[parent] = op(totals[parent], totals[node])
            if waiting[parent] > 1:
                waiting[parent] -= 1
                break
            node = parent
    return dict(zip(forest._nodes, map(totals.__getitem__, forest._nodes.values())))


def path_values(forest: Any, monoid: Monoid) -> dict[Any, Any]:
    vertices, totals, parents, _, preorder = forest._layout()
    op, lift = monoid.op, monoid.lift
    totals = totals if lift is None else list(map(lift, vertices, totals))
    for index in preorder:
        if parents[index] != NO_PARENT:
            totals[index] = op(totals[index], totals[parents[index]])
    return dict(zip(vertices, totals))


def subtree_layout(forest: Any, top: Handle) -> Layout:
    found, waiting = Layout([], [], [], [], []), [(top, None, NO_PARENT)]
    while waiting:
        node, parent, above = waiting.pop()
        found.preorder.append(number := len(found.vertices))
        found.vertices.append(node.key)
        found.values.append(forest._value(node))
        found.parents.append(above)
        found.weights.append(parent and forest._weight(node, parent))
        waiting += [(child, node, number) for child in reversed(forest._children(node))]
    return found


def layout(forest: Any) -> Layout:
    numbers = {node: number for number, node in enumerate(forest._nodes.values())}
    values, weights = [None] * len(numbers), [None] * len(numbers)
    parents, order = [NO_PARENT] * len(numbers), []
    for node, value, parent, weight in forest._records():
        number = numbers[node]
        order.append(number)
        values[number] = value
        if parent is not None:
            parents[number], weights[number] = numbers[parent], weight
    return arrange(list(forest._nodes), values, parents, weights, order)


def erase(forest: Any, node: Handle) -> int:
    """Remove a vertex, and return the number of edges that went with it."""
    parent, children = forest._parent(node), forest._children(node)
    if parent is not None:
        forest._cut(node, parent)
    for child in children:
        forest._cut(child, node)
    forest._discard(node)
    return len(children) + (parent is not None)


def condense(forest: Any, node: Handle) -> None:
    """Remove a vertex that is not a root, handing its children to its parent."""
    parent = forest._parent(node)
    for child in forest._children(node):
        forest._move(child, parent)
    forest._erase(node)


def set_parents(forest: Any, changes: list[tuple[Any, Any]]) -> None:
    """Move each in turn. Once one is blocked, cut the rest first: then a cycle is final."""
    ours, moved = forest._library, 0
    with suppress(CycleError):
        for v, parent in changes:
            ours.cut(forest, v) if parent is None else ours.move(forest, v, parent)
            moved += 1
    weights = []
    for v, _ in changes[moved:]:
        former = ours.parent(forest, v)
        weights.append(DEFAULT if former is None else ours.weight(forest, v, former))
        ours.cut(forest, v)
    for (v, parent), weight in zip(changes[moved:], weights):
        if parent is not None:
            try:
                ours.link(forest, v, forest._nodes[parent].key, weight)
            except CycleError:
                cycle = [v]
                while parent != v and len(cycle) <= MOST_NAMED:
                    cycle.append(parent)
                    parent = ours.parent(forest, parent)
                raise own_ancestor(cycle, "after these changes, ") from None
