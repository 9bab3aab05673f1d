"""Solid paths: a tree cut into downward paths, each held in a splay tree from its highest node.

The top of a path's splay tree has in `up` the node that the path hangs from, by a dashed edge.
Sleator and Tarjan, "A data structure for dynamic trees", 1983, in its self-adjusting form.
"""

from __future__ import annotations

import operator
from typing import Protocol

from dynforest.splay.core import Node, last, splay
from dynforest.splay.fold import Folds


class Ledger(Protocol):
    """Keeps, for each node, a sum over the subtrees that hang from it by dashed edges."""

    def exchange(self, node: Node, gained: Node | None, lost: Node | None) -> None:
        """Note that the path under `gained` now hangs from `node`, and that under `lost` not."""

    def forget(self, node: Node) -> None:
        """Drop the sum of a node."""


class Sizes:
    """The ledger that counts vertices."""

    def __init__(self, folds: Folds) -> None:
        self._hanging: dict[Node, int] = {}
        read = self._hanging.get
        fold = folds.add("sizes", (), operator.add, lambda node: node.is_vertex + read(node, 0))
        self.total = fold.total

    def exchange(self, node: Node, gained: Node | None, lost: Node | None) -> None:
        count = self._hanging.get(node, 0)
        if gained is not None:
            count += self.total(gained)
        if lost is not None:
            count -= self.total(lost)
        self._hanging[node] = count

    def forget(self, node: Node) -> None:
        self._hanging.pop(node, None)


def expose(start: Node, ledger: Ledger | None) -> Node:
    """Make the path from the root to `start` solid, and end it there. Return its top. O(log n)."""
    below: Node | None = None
    node = start
    while True:
        splay(node)
        if ledger is not None:
            ledger.exchange(node, node.right, below)
        node.right = below
        node.fresh = 0
        if node.up is None:
            return node
        below, node = node, node.up


def meet(a: Node, b: Node, ledger: Ledger | None) -> tuple[Node | None, Node | None]:
    """Gather the path between two nodes, and return `(meeting, leg)`. O(log n).

    `meeting` is their lowest common ancestor, or None across trees, and is the top of the root's
    path. Its right child holds the way down to `a`, and `leg` the way down to `b`.
    """
    top = expose(a, ledger)
    leg: Node | None = None
    node = b
    splay(node)
    while node.up is not None:
        if ledger is not None:
            ledger.exchange(node, node.right, leg)
        node.right = leg
        node.fresh = 0
        leg, node = node, node.up
        splay(node)
    return node if node is top or top.up is not None else None, leg


def end_path_at(top: Node, ledger: Ledger | None) -> None:
    """Make the edge below the top of a splay tree dashed. O(1)."""
    if ledger is not None:
        ledger.exchange(top, top.right, None)
    top.right, top.fresh = None, 0


def hang(top: Node, parent: Node, ledger: Ledger | None) -> None:
    """Hang a path by a dashed edge from `parent`, which is the top of its root's path. O(1)."""
    if ledger is not None:
        ledger.exchange(parent, top, None)
        parent.fresh = 0
    top.up = parent


def above(node: Node) -> Node | None:
    """Return the next node toward the root. O(log n)."""
    splay(node)
    return node.up if node.left is None else last(node.left)
