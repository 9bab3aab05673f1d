"""The restricted multi-level partition of a binary forest.

This is the internal layer under `TopologyTree` and `ExpressionForest`. Level 0 has a cluster for
each node. A cluster of the next level is one cluster, or a pair of a parent (`top`) and its child
(`bottom`) that have at most one other child between them. No two single clusters could pair, so
each level has at most 5/6 as many clusters as the one below.

A cluster's spine runs from its highest node to the node that its child hangs from.

Frederickson, "A data structure for dynamically maintaining rooted trees", 1997.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dynforest.clusters.cache import ClusterCache
from dynforest.clusters.hierarchy import Hierarchy
from dynforest.data.layout import MaybeNone
from dynforest.interrupts import THREAD
from dynforest.monoid import ABSENT
from dynforest.splay.core import Update, applied, composed


class Part:
    """A cluster. `above`, `left` and `right` are its parent and children within its level."""

    __slots__ = (
        *("above", "left", "right", "degree", "up", "top", "bottom", "is_rake", "is_branch"),
        *("alive", "fresh", "pending", "value_update", "weight_update"),
        *("key", "value", "weight", "owner", "child_count"),
    )
    # Only at level 0. `weight` is that of the edge above; either may be ABSENT.
    key: Any
    value: Any
    weight: Any
    owner: Part | MaybeNone
    child_count: int

    def __init__(self, top: Part | None) -> None:
        self.above: Part | MaybeNone = None
        self.left: Part | MaybeNone = None
        self.right: Part | MaybeNone = None
        self.degree = 0  # the number of children
        self.up: Part | MaybeNone = None
        self.top: Part | MaybeNone = top
        self.bottom: Part | MaybeNone = None
        self.is_rake = False  # whether `bottom` is a leaf beside the spine
        self.is_branch = False  # whether it is such a leaf
        self.alive = True
        self.fresh = self.pending = 0
        self.value_update: Update | MaybeNone = None
        self.weight_update: Update | MaybeNone = None

    branch_update: Update | MaybeNone = None  # no update reaches beyond a spine

    def unlink(self) -> None:
        self.above = self.left = self.right = self.up = self.top = self.bottom = self.owner = None


def new_base(key: Any, value: Any) -> Part:
    base = Part(None)
    base.key, base.value, base.weight, base.owner, base.child_count = key, value, ABSENT, base, 0
    return base


class Partition(Hierarchy[Part]):
    """Edit level 0 with `attach`, `detach` and `remove`, and then call `repair`."""

    def attach(self, child: Part, parent: Part) -> None:
        """Fill the first vacant place under `parent`."""
        if parent.left is None:
            parent.left = child
        else:
            parent.right = child
        child.above = parent
        parent.degree += 1
        self._edited[child] = self._edited[parent] = None

    def detach(self, child: Part) -> None:
        parent = child.above
        if parent.left is child:
            parent.left = None
        else:
            parent.right = None
        child.above = None
        parent.degree -= 1
        self._edited[child] = self._edited[parent] = None

    def remove(self, base: Part) -> None:
        """Drop a node that has no edges."""
        base.alive = False
        self._edited[base] = None

    def _repair_level(self, edited: dict[Part, None], dead: list[Part]) -> dict[Part, None]:
        """Given the clusters whose links changed, or that died, return those of the next level.

        A cluster keeps its parent while it is the top of it, so that small changes die out.
        """
        lazy = self.lazy
        changed: dict[Part, None] = {}
        loose: list[Part] = []  # those that may pair anew
        for part in edited:
            (loose if part.alive else dead).append(part)
            holder = part.up
            if holder is None:
                continue
            if lazy:
                self.settle(holder)
            top, bottom = holder.top, holder.bottom
            if bottom is not None and (
                not part.alive or bottom.above is not top or top.degree + bottom.degree > 2
            ):
                holder.bottom = bottom.up = None
                other = bottom if part is top else top
                if other not in edited:
                    loose.append(other)
            if part is top and not (part.alive and (part.degree or part.above is not None)):
                holder.alive, part.up, changed[holder] = False, None, None

        moved = []  # the clusters that have a new parent
        for part in loose:
            if part.up is not None and part.up.bottom is not None:
                continue
            room, top, bottom = 2 - part.degree, part, None
            for other in (part.above, part.left, part.right):
                if (
                    other is not None
                    and other.degree <= room
                    and (other.up is None or other.up.bottom is None)
                ):
                    top, bottom = (other, part) if other is part.above else (part, other)
                    if lazy:
                        self.settle(other.up)
                    break
            if top.up is None and (top.degree or top.above is not None):
                top.up = Part(top)
                changed[top.up] = None
                moved.append(top)
            if bottom is not None:
                if bottom.up is not None:
                    bottom.up.alive, changed[bottom.up] = False, None
                bottom.up, top.up.bottom = top.up, bottom
                moved.append(bottom)

        holders = {part.up: None for part in loose}
        holders.pop(None, None)
        for holder in holders:
            holder.is_rake, holder.top.is_branch = holder.top.degree == 2, False
            if holder.bottom is not None:
                holder.bottom.is_branch = holder.is_rake
            self.invalidate(holder)
        for part in moved:
            for other in (part.above, part.left, part.right):
                if other is not None:
                    holders[other.up] = None
        for holder in holders:
            top, bottom = holder.top, holder.bottom
            above, left, right = top.above, top.left, top.right
            if bottom is not None:
                left = (right if left is bottom else left) or bottom.left or bottom.right
                right = None
            above, left, right = above and above.up, left and left.up, right and right.up
            if holder.above is not above or holder.left is not left or holder.right is not right:
                holder.above, holder.left, holder.right = above, left, right
                holder.degree = (left is not None) + (right is not None)
                changed[holder] = None
        return changed

    def push(self, cluster: Part) -> None:
        top, bottom = cluster.top, None if cluster.is_rake else cluster.bottom
        on_values, on_weights = cluster.value_update, cluster.weight_update
        self.invalidate(cluster)
        if top is None:
            items = applied(on_values, cluster.value), applied(on_weights, cluster.weight)
        else:
            on_top = _with_updates(top, on_values, on_weights)
            on_bottom = _with_updates(bottom or top, on_values, on_weights)
        try:
            if top is None:
                cluster.value, cluster.weight = items
            else:
                top.value_update, top.weight_update = on_top
                top.pending |= cluster.pending
                if bottom is not None:
                    bottom.value_update, bottom.weight_update = on_bottom
                    bottom.pending |= cluster.pending
            cluster.value_update, cluster.weight_update, cluster.pending = None, None, 0
        except BaseException:
            THREAD.unfinished += 1
            raise


def _with_updates(part: Part, on_values: Update | None, on_weights: Update | None) -> Any:
    return composed(part.value_update, on_values), composed(part.weight_update, on_weights)


class PartCache(ClusterCache[Part]):
    """A cache over a partition. A subclass supplies the clusters."""

    def __init__(self, algebra: Any, bit: int, partition: Partition) -> None:
        super().__init__(algebra, bit)
        self.hierarchy = partition

    def _stale_under(self, top: Part) -> list[Part]:
        stale, bit = [top], self.bit
        for part in stale:
            if part.top is not None:
                if not part.top.fresh & bit:
                    stale.append(part.top)
                if part.bottom is not None and not part.bottom.fresh & bit:
                    stale.append(part.bottom)
        stale.reverse()
        return stale

    def _push(self, node: Part) -> None:
        self.hierarchy.push(node)

    def _children(self, node: Part) -> tuple[Part, Part]:
        return node.top, node.bottom


def levels(bases: Iterable[Part]) -> list[list[Part]]:
    """List the clusters of each level, from level 0."""
    found = [list(bases)]
    while level := [part.up for part in found[-1] if part.up and part.up.top is part]:
        found.append(level)
    return found


def check(bases: Iterable[Part]) -> None:
    """Assert the rules of the partition, and that each level is the quotient of the one below."""
    for level in levels(bases):
        members = set(level)
        for part in level:
            children = [child for child in (part.left, part.right) if child is not None]
            assert part.alive and part.degree == len(children)
            assert all(child.above is part and child in members for child in children)
            assert part.above is None or part in (part.above.left, part.above.right)
            holder = part.up
            assert (holder is None) == (part.above is None and not children)
            if holder is None:
                continue
            assert part in (holder.top, holder.bottom)
            assert part.is_branch == (holder.is_rake and part is holder.bottom)
            if part is holder.bottom:
                assert part.above is holder.top and part.degree + holder.top.degree <= 2
                assert holder.is_rake == (holder.top.degree == 2)
            elif part.above is None:
                assert holder.above is None
            else:
                assert holder.above is part.above.up
                both_single = holder.bottom is None and part.above.up.bottom is None
                assert not both_single or part.degree + part.above.degree > 2
