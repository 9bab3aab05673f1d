"""Sends each call to the plain form or to a structure, and moves the forest between them.

The plain vertices outlive every handover, as the handles that the interface passes round. So
the form may change between any two hooks, even within one call.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from dynforest.adaptive.pointers import Vertex
from dynforest.adaptive.walking import (
    CHANGE,
    CLIMB,
    ITEM_STEPS,
    LOCAL,
    PATHS,
    RANGE,
    SUBTREES,
    WalkingForest,
)
from dynforest.data.checks import V
from dynforest.data.layout import Layout, MaybeNone, collector_paused
from dynforest.dft import DFTTree
from dynforest.drawing.sketch import Sketch
from dynforest.errors import CycleError, EdgeNotFoundError, NotConnectedError
from dynforest.interface.caches import Caches
from dynforest.interface.forest import Forest
from dynforest.interface.gate import ungated
from dynforest.interface.structure import Record
from dynforest.interrupts import is_from_outside
from dynforest.link_cut import LinkCutTree
from dynforest.monoid import ABSENT, COUNT, SUM, Monoid
from dynforest.top import TopTree

# The cheapest class for each need. `_serving` sees to it that the class has the call.
STRUCTURES: dict[int, type[Forest[Any]]] = {
    PATHS: LinkCutTree,
    SUBTREES: DFTTree,
    PATHS | SUBTREES: TopTree,
}
Held = TopTree[Any] | MaybeNone


class SwitchingForest(WalkingForest[V]):
    """The internal layer under `AdaptiveForest` that has both forms."""

    _writers = WalkingForest._writers | {"_move"}

    def _prepare(self) -> None:
        super()._prepare()
        self._held: Held = None
        self._lacks = LOCAL  # the kinds of call that `_held` cannot serve
        self._sampled: list[tuple[int, Vertex]] = []
        self._would_refold = False  # whether this lease has seen a subtree fold but a sum of ints

    # Changing form

    def _serving(self, kind: int, node: Vertex, other: Vertex | None = None) -> Held:
        """Return the structure that is to serve a call about these vertices, or None to walk."""
        if not self._detour:
            return None
        if self._held is None or kind & self._lacks:
            self._hand_over(self._needs | kind)
        budget = self._budget
        budget.countdown -= 1
        if budget.countdown <= 0:
            self._sampled.append((kind, other if other and len(self._sampled) % 2 else node))
            if budget.sampled():
                self._review()
        return self._held

    def _stop_walking(self) -> None:
        """Have the next call build the structure that serves every call."""
        self._needs, self._detour = PATHS | SUBTREES, True

    def _hand_over(self, needs: int) -> None:
        serves = needs & (PATHS | SUBTREES) or PATHS
        with collector_paused():
            held = ungated(STRUCTURES[serves])._from_layout(self._current_layout(), self._options())
        self._budget.lease(len(self._nodes))
        for table in self._caches.snapshot():
            table.release()
        self._held, self._needs, self._lacks = held, needs, (PATHS | SUBTREES) & ~serves
        for node in self._nodes.values():
            Vertex.__init__(node, node.key, None)

    def _review(self) -> None:
        """End a lease: go back to walking if the sampled calls would have cost half as much."""
        sampled, self._sampled = self._sampled, []
        try:
            is_shallow = self._would_walk_cheaply(sampled)
            layout = self._current_layout() if is_shallow else None
        except Exception as error:
            if is_from_outside(error):
                raise
            layout = None  # a pending action, which is for a call that reaches its item to report
        self._would_refold = False
        if layout is None:
            self._budget.renew(len(self._nodes))
            return
        nodes = list(self._nodes.values())
        with collector_paused():
            for node, value in zip(nodes, layout.values):
                Vertex.__init__(node, node.key, value)
            self._wire(nodes, layout)
        self._budget.leave()
        self._held, self._needs, self._detour = None, LOCAL, False

    def _would_walk_cheaply(self, sampled: list[tuple[int, Vertex]]) -> bool:
        held, steps_left = self._held, len(sampled) * self._allowance() // 2
        sampled = [(kind, node) for kind, node in sampled if node.key in self._nodes]
        steps_left -= sum(2 * held.depth(node.key) for kind, node in sampled if kind & CLIMB)
        refolds = self._would_refold and any(kind & CHANGE for kind, _ in sampled)
        for kind, node in sampled:
            if steps_left >= 0 and kind & RANGE:
                steps_left -= ITEM_STEPS * held.subtree_size(node.key)
            if steps_left >= 0 and refolds and kind & (CHANGE | SUBTREES):
                parent = held.parent(node.key)  # a change makes it refold all its children
                steps_left -= held.degree(node.key if kind & SUBTREES or parent is None else parent)
        return steps_left >= 0

    def _current_layout(self) -> Layout:
        return super()._layout() if self._held is None else self._held._layout()

    def _layout(self) -> Layout:
        return self._current_layout()

    def _records(self) -> Iterator[Record]:
        if self._held is None:
            yield from super()._records()
            return
        nodes = self._nodes
        for node, value, parent, weight in self._held._records():
            yield nodes[node.key], value, parent and nodes[parent.key], weight

    def _reveal(self, sketch: Sketch) -> None:
        if self._held is None:
            sketch.caption = "Parent pointers, and nothing more."
        else:
            self._held._reveal(sketch)

    def _check(self) -> None:
        if self._held is None:
            super()._check()
            return
        self._held._check()
        assert list(self._held._nodes) == list(self._nodes) and self._detour
        assert self._held._edge_count == self._edge_count

    def _node(self, v: V | None) -> Vertex | None:
        return None if v is None else self._nodes[v]

    def _summary(self) -> str:
        form = "parent pointers" if self._held is None else type(self._held).__name__
        return f"{super()._summary()}, held as {form}"

    def _fold_caches(self) -> Iterable[Caches[Any]]:
        return [self._caches] if self._held is None else self._held._fold_caches()

    def _peek(self, node: Vertex) -> Any:
        return (node if self._held is None else self._held._nodes[node.key]).value

    # Values and weights

    def _new_node(self, v: V, value: Any) -> Vertex:
        if self._held is None:
            return super()._new_node(v, value)
        self._held.add_vertex(v, value)
        return Vertex(v, None)

    def _value(self, node: Vertex) -> Any:
        held = self._serving(LOCAL, node)
        return node.value if held is None else held[node.key]

    def _set_value(self, node: Vertex, value: Any) -> None:
        if (held := self._serving(CHANGE, node)) is None:
            super()._set_value(node, value)
        else:
            held[node.key] = value

    def _weight(self, a: Vertex, b: Vertex) -> Any:
        held = self._serving(LOCAL, a)
        return super()._weight(a, b) if held is None else held.weight(a.key, b.key)

    def _set_weight(self, a: Vertex, b: Vertex, weight: Any) -> None:
        if (held := self._serving(CHANGE, a)) is None:
            super()._set_weight(a, b, weight)
        else:
            held.set_weight(a.key, b.key, weight)

    # Changes of shape

    def _link(self, child: Vertex, parent: Vertex, weight: Any) -> None:
        if (held := self._serving(CHANGE, parent)) is None:
            self._hang(child, parent, weight)
        else:
            held.link(child.key, parent.key, weight)

    def _cut(self, child: Vertex, parent: Vertex) -> None:
        if (held := self._serving(CHANGE, child)) is None:
            self._unhang(child)
        else:
            held.cut(child.key)

    def _move(self, node: Vertex, parent: Vertex) -> bool:
        if (held := self._serving(CHANGE | CLIMB, parent)) is None:
            return super()._move(node, parent)
        try:
            held.move(node.key, parent.key)
        except CycleError:
            return False
        self._edge_count = held._edge_count
        return True

    def _add_edge(self, a: Vertex, b: Vertex, weight: Any) -> bool:
        if (held := self._serving(CHANGE | CLIMB | PATHS, a, b)) is None:
            return super()._add_edge(a, b, weight)
        try:
            held.add_edge(a.key, b.key, weight)
        except CycleError:
            return False
        return True

    def _remove_edge(self, a: Vertex, b: Vertex) -> bool:
        if (held := self._serving(CHANGE, a)) is None:
            return super()._remove_edge(a, b)
        try:
            held.remove_edge(a.key, b.key)
        except EdgeNotFoundError:
            return False
        return True

    def _evert(self, node: Vertex) -> None:
        if (held := self._serving(CHANGE | CLIMB | PATHS, node)) is None:
            self._turn_round(node)
        else:
            held.evert(node.key)

    def _erase(self, node: Vertex) -> int:
        if (held := self._serving(CHANGE, node)) is None:
            return super()._erase(node)
        held.remove_vertex(node.key)
        return self._edge_count - held._edge_count

    def _condense(self, node: Vertex) -> None:
        if (held := self._serving(CHANGE, node)) is None:
            super()._condense(node)
        else:
            held.condense(node.key)

    # Questions about shape

    def _root(self, node: Vertex) -> Vertex:
        held = self._serving(CLIMB, node)
        return self._top(node) if held is None else self._nodes[held.root(node.key)]

    def _parent(self, node: Vertex) -> Vertex | None:
        held = self._serving(LOCAL, node)
        return node.up if held is None else self._node(held.parent(node.key))

    def _children(self, node: Vertex) -> list[Vertex]:
        if (held := self._serving(LOCAL, node)) is None:
            return super()._children(node)
        return [self._nodes[v] for v in held.children(node.key)]

    def _descendants(self, node: Vertex) -> list[Vertex]:
        if (held := self._serving(LOCAL, node)) is None:
            return super()._descendants(node)
        return [self._nodes[v] for v in held.subtree_vertices(node.key)]

    def _leaves(self, node: Vertex) -> list[Vertex]:
        if (held := self._serving(LOCAL, node)) is None:
            return super()._leaves(node)
        return [self._nodes[v] for v in held.leaves(node.key)]

    def _ancestors(self, node: Vertex) -> list[Vertex]:
        if (held := self._serving(LOCAL, node)) is None:
            return super()._ancestors(node)
        return [self._nodes[v] for v in held.ancestors(node.key)]

    def _degree(self, node: Vertex) -> int:
        held = self._serving(LOCAL, node)
        return super()._degree(node) if held is None else held.degree(node.key)

    def _adjacent(self, a: Vertex, b: Vertex) -> bool:
        held = self._serving(LOCAL, a)
        return super()._adjacent(a, b) if held is None else held.has_edge(a.key, b.key)

    def _connected(self, a: Vertex, b: Vertex) -> bool:
        held = self._serving(CLIMB, a, b)
        return super()._connected(a, b) if held is None else held.connected(a.key, b.key)

    def _would_close_cycle(self, a: Vertex, b: Vertex) -> bool:
        held = self._serving(CLIMB, a, b)
        return super()._would_close_cycle(a, b) if held is None else held.connected(a.key, b.key)

    def _tree_size(self, node: Vertex) -> int:
        held = self._serving(CLIMB, node)
        return (
            self._fold_under(self._top(node), COUNT) if held is None else held.tree_size(node.key)
        )

    def _depth(self, node: Vertex) -> int:
        held = self._serving(CLIMB, node)
        return super()._depth(node) if held is None else held.depth(node.key)

    def _lca(self, a: Vertex, b: Vertex) -> Vertex | None:
        if (held := self._serving(CLIMB, a, b)) is None:
            return self._meet(a, b)
        try:
            return self._node(held.lca(a.key, b.key))
        except NotConnectedError:
            return None

    def _legs(self, a: Vertex, b: Vertex) -> tuple[int, int]:
        if (held := self._serving(CLIMB, a, b)) is None:
            return super()._legs(a, b)
        return held._legs(held._nodes[a.key], held._nodes[b.key])

    def _ancestor(self, node: Vertex, k: int) -> Vertex | None:
        if (held := self._serving(CLIMB, node)) is None:
            return super()._ancestor(node, k)
        return self._node(held.ancestor(node.key, k))

    # Folds and updates

    def _path_value(self, a: Vertex, b: Vertex, monoid: Monoid) -> Any:
        if (held := self._serving(CLIMB | PATHS, a, b)) is None:
            return super()._path_value(a, b, monoid)
        return held.path_value(a.key, b.key, monoid)

    def _path_weight(self, a: Vertex, b: Vertex, monoid: Monoid) -> Any:
        if (held := self._serving(CLIMB | PATHS, a, b)) is None:
            return super()._path_weight(a, b, monoid)
        return _unless_empty(held.path_weight(a.key, b.key, monoid), monoid)

    def _subtree_value(self, node: Vertex, away: Vertex | None, monoid: Monoid) -> Any:
        if (held := self._serving(CLIMB | SUBTREES, node)) is None:
            return super()._subtree_value(node, away, monoid)
        total = held.subtree_value(node.key, monoid, away_from=away and away.key)
        if monoid is not SUM or type(total) is not int:
            self._would_refold = True
        return total

    def _subtree_values(self, monoid: Monoid) -> dict[V, Any]:
        held = self._held
        return super()._subtree_values(monoid) if held is None else held.subtree_values(monoid)

    def _subtree_weight(self, node: Vertex, away: Vertex | None, monoid: Monoid) -> Any:
        if (held := self._serving(CLIMB | SUBTREES, node)) is None:
            return super()._subtree_weight(node, away, monoid)
        self._would_refold = True
        total = held.subtree_weight(node.key, monoid, away_from=away and away.key)
        return _unless_empty(total, monoid)

    def _update_path(self, a: Vertex, b: Vertex, change: Any) -> None:
        if (held := self._serving(CHANGE | CLIMB | PATHS, a, b)) is None:
            super()._update_path(a, b, change)
        else:
            held.update_path(a.key, b.key, change)

    def _update_path_weights(self, a: Vertex, b: Vertex, change: Any) -> None:
        if (held := self._serving(CHANGE | CLIMB | PATHS, a, b)) is None:
            super()._update_path_weights(a, b, change)
        else:
            held.update_path_weights(a.key, b.key, change)

    def _update_subtree(self, node: Vertex, away: Vertex | None, change: Any) -> None:
        if (held := self._serving(CHANGE | CLIMB | RANGE | SUBTREES, node)) is None:
            super()._update_subtree(node, away, change)
        else:
            held.update_subtree(node.key, change, away_from=away and away.key)


def _unless_empty(total: Any, monoid: Monoid) -> Any:
    return ABSENT if total is monoid.identity else total
