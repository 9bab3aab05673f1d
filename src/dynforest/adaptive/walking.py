"""The plain form of `AdaptiveForest`: every call by walking, with its steps counted."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

from dynforest.adaptive import pointers
from dynforest.adaptive.budget import Budget
from dynforest.adaptive.pointers import STALE, Table, Vertex, outdate_totals, shift_totals
from dynforest.data.checks import V
from dynforest.data.layout import NO_PARENT, Layout
from dynforest.errors import not_connected
from dynforest.interface.caches import Caches
from dynforest.interface.capabilities import (
    SupportsAncestry,
    SupportsPathUpdates,
    SupportsSubtreeUpdates,
)
from dynforest.interface.structure import Record
from dynforest.monoid import ABSENT, SUM, Monoid

# The kinds of call. The last two bits say what a structure must be able to do to serve one.
LOCAL = 0
CLIMB = 1
RANGE = 2  # it visits a whole subtree
CHANGE = 4
PATHS = 8  # `evert` too
SUBTREES = 16

# A link-cut or DFT-Tree takes about this many steps a call for each bit of n; a top tree, more.
STEPS_PER_BIT = 32
TOP_TREE_FACTOR = 3
BUILD_STEPS = 32  # a vertex: the debt at which a structure is built
ITEM_STEPS = 6  # to list an item, and fold or change it
EVERT_STEPS = 4  # an edge


class WalkingForest(SupportsPathUpdates[V], SupportsSubtreeUpdates[V], SupportsAncestry[V]):
    """The internal layer under `AdaptiveForest`. None of its hooks calls another."""

    def _prepare(self) -> None:
        self._caches: Caches[Table] = Caches(self._nodes)
        self._tables = self._caches.live
        self._find = self._nodes.get  # faster than a subscript
        self._non_ints = 0  # among the values. With none, sums may be corrected by subtraction.
        self._climbs = 0
        self._budget = Budget()
        self._needs = LOCAL  # the kinds of call seen since the debt began
        self._detour = False  # whether a structure is due, or is in use

    def _allowance(self) -> int:
        factor = TOP_TREE_FACTOR if self._needs >= PATHS | SUBTREES else 1
        return STEPS_PER_BIT * factor * len(self._nodes).bit_length()

    def _charge(self, steps: int, kind: int = CLIMB) -> None:
        if steps > self._budget.free:
            self._needs |= kind
            debt = self._budget.charge(steps, self._allowance())
            if not debt:
                self._needs = LOCAL
            elif debt > BUILD_STEPS * len(self._nodes):
                self._detour = True

    # Loading and listing

    def _load(self, layout: Layout) -> list[Vertex]:
        nodes = list(map(Vertex, layout.vertices, layout.values))
        self._wire(nodes, layout)
        return nodes

    def _wire(self, nodes: list[Vertex], layout: Layout) -> None:
        parents, weights = layout.parents, layout.weights
        self._non_ints = len(nodes) - [*map(type, layout.values)].count(int)
        for index in layout.preorder:
            if (parent := parents[index]) != NO_PARENT:
                pointers.attach(nodes[index], nodes[parent])
                nodes[index].weight, nodes[parent].total = weights[index], STALE

    def _records(self) -> Iterator[Record]:
        for root in self._nodes.values():
            if root.up is None:
                for node in pointers.descendants(root):
                    yield node, node.value, node.up, node.weight

    # Values and weights

    def _new_node(self, v: V, value: Any) -> Vertex:
        self._non_ints += type(value) is not int
        return Vertex(v, value)

    def _discard(self, node: Vertex) -> None:
        self._non_ints -= type(node.value) is not int
        self._outdate_tables([node], False)

    def _value(self, node: Vertex) -> Any:
        return node.value

    def _set_value(self, node: Vertex, value: Any) -> None:
        self._non_ints += (type(value) is not int) - (type(node.value) is not int)
        if node.total is not STALE and not self._non_ints and type(node.value) is int:
            shift_totals(node, value - node.value)
        else:
            outdate_totals(node)
        if self._tables:
            self._outdate_tables([node], False)
        node.value = value

    def _weight(self, a: Vertex, b: Vertex) -> Any:
        return a.weight if a.up is b else b.weight

    def _set_weight(self, a: Vertex, b: Vertex, weight: Any) -> None:
        child = a if a.up is b else b
        self._outdate_tables([child], True)
        child.weight = weight

    def _outdate_tables(self, nodes: list[Vertex], of_weights: bool) -> None:
        for table in self._caches.snapshot():
            if table.of_weights is of_weights:
                for node in nodes:
                    table.outdate(node)

    def _outdate_edge(self, child: Vertex, parent: Vertex) -> None:
        for table in self._caches.snapshot():
            table.outdate(parent)
            if table.of_weights:
                table.outdate(child)

    # Changes of shape

    def _hang(self, child: Vertex, parent: Vertex, weight: Any) -> None:
        self._note_edge(child, parent, 1)
        pointers.attach(child, parent)
        child.weight = weight

    def _unhang(self, child: Vertex) -> Any:
        self._note_edge(child, child.up, -1)
        pointers.detach(child)
        weight, child.weight = child.weight, None
        return weight

    def _note_edge(self, child: Vertex, parent: Vertex, sign: int) -> None:
        if parent.total is STALE or child.total is STALE or self._non_ints:
            outdate_totals(parent)
        else:
            shift_totals(parent, sign * child.total)
        if self._tables:
            self._outdate_edge(child, parent)

    def _link(self, child: Vertex, parent: Vertex, weight: Any) -> None:
        self._hang(child, parent, weight)

    def _cut(self, child: Vertex, parent: Vertex) -> None:
        self._unhang(child)

    def _move(self, node: Vertex, parent: Vertex) -> bool:
        if node is parent or (node.children and self._meet(parent, node) is node):
            return False
        self._edge_count += node.up is None
        self._hang(node, parent, self._default_weight if node.up is None else self._unhang(node))
        return True

    def _add_edge(self, a: Vertex, b: Vertex, weight: Any) -> bool:
        is_lone = (a.up is None and not a.children) or (b.up is None and not b.children)
        if a is b or (not is_lone and self._top(a) is self._top(b)):
            return False
        self._turn_round(a)
        self._hang(a, b, weight)
        return True

    def _evert(self, node: Vertex) -> None:
        self._turn_round(node)

    def _turn_round(self, new_root: Vertex) -> None:
        if new_root.up is None:
            return
        node, edges = pointers.turn_round(new_root)
        if self._tables:
            for table in self._caches.snapshot():
                table.outdate_lineage(node)
        whole = STALE if self._non_ints else node.total
        # Each vertex now has everything but what its new parent had.
        while (parent := node.up) is not None:
            node.total = whole if whole is STALE else whole - parent.total
            node = parent
        node.total = whole
        if EVERT_STEPS * edges > self._budget.free:
            self._charge(EVERT_STEPS * edges, CLIMB | PATHS)

    def _erase(self, node: Vertex) -> int:
        lower_ends = [*node.children, *[node] * (node.up is not None)]
        for child in reversed(lower_ends):
            self._unhang(child)
        self._discard(node)
        return len(lower_ends)

    def _condense(self, node: Vertex) -> None:
        parent = node.up
        self._unhang(node)
        for child in node.children[::-1]:
            self._hang(child, parent, self._unhang(child))
        self._discard(node)

    # Questions about shape

    def _top(self, node: Vertex) -> Vertex:
        steps = 0
        while node.up is not None:
            node, steps = node.up, steps + 1
        self._charge(steps)
        return node

    def _meet(self, a: Vertex, b: Vertex) -> Vertex | None:
        """Return the lowest common ancestor, or None across trees."""
        self._climbs = climb = self._climbs + 1
        steps = 0
        while a is not None and a is not b:
            a.mark, a, steps = climb, a.up, steps + 1
        if a is None:
            while b is not None and b.mark is not climb:
                b, steps = b.up, steps + 1
        self._charge(steps)
        return b

    def _ways_up(self, a: Vertex, b: Vertex) -> tuple[list[Vertex], Vertex, list[Vertex]]:
        """List the vertices from each end to just below their lowest common ancestor."""
        meeting = self._meet(a, b)
        if meeting is None:
            raise not_connected(a.key, b.key)
        from_a, from_b = [], []
        while a is not meeting:
            from_a.append(a)
            a = a.up
        while b is not meeting:
            from_b.append(b)
            b = b.up
        return from_a, meeting, from_b

    def _root(self, node: Vertex) -> Vertex:
        return self._top(node)

    def _connected(self, a: Vertex, b: Vertex) -> bool:
        return self._top(a) is self._top(b)

    def _would_close_cycle(self, a: Vertex, b: Vertex) -> bool:
        if a.up is None and not a.children:
            return a is b
        return self._top(a) is self._top(b)

    def _parent(self, node: Vertex) -> Vertex | None:
        return node.up

    def _adjacent(self, a: Vertex, b: Vertex) -> bool:
        return a.up is b or b.up is a

    def _children(self, node: Vertex) -> list[Vertex]:
        return list(node.children)

    def _descendants(self, node: Vertex) -> list[Vertex]:
        return pointers.descendants(node)

    def _leaves(self, node: Vertex) -> list[Vertex]:
        return [other for other in pointers.descendants(node) if not other.children]

    def _ancestors(self, node: Vertex) -> list[Vertex]:
        found = []
        while (node := node.up) is not None:
            found.append(node)
        return found

    def _degree(self, node: Vertex) -> int:
        return len(node.children) + (node.up is not None)

    def _depth(self, node: Vertex) -> int:
        depth = 0
        while (node := node.up) is not None:
            depth += 1
        self._charge(depth)
        return depth

    def _lca(self, a: Vertex, b: Vertex) -> Vertex | None:
        return self._meet(a, b)

    def _legs(self, a: Vertex, b: Vertex) -> tuple[int, int]:
        from_a, _, from_b = self._ways_up(a, b)
        return len(from_a), len(from_b)

    def _ancestor(self, node: Vertex, k: int) -> Vertex | None:
        steps = 0
        while steps < k and node is not None:
            node, steps = node.up, steps + 1
        self._charge(steps)
        return node

    # Folds and updates

    def _path_items(self, a: Vertex, b: Vertex, of_weights: bool) -> list[Vertex]:
        """List the vertices of a path, or the lower ends of its edges."""
        from_a, meeting, from_b = self._ways_up(a, b)
        if not of_weights:
            from_a.append(meeting)
        from_a += reversed(from_b)
        self._charge(ITEM_STEPS * len(from_a), CLIMB | PATHS)
        return from_a

    def _path_value(self, a: Vertex, b: Vertex, monoid: Monoid) -> Any:
        nodes, lift = self._path_items(a, b, False), monoid.lift
        if lift is None:
            return reduce(monoid.op, [node.value for node in nodes])
        return reduce(monoid.op, [lift(node.key, node.value) for node in nodes])

    def _path_weight(self, a: Vertex, b: Vertex, monoid: Monoid) -> Any:
        nodes, lift = self._path_items(a, b, True), monoid.lift
        if not nodes:
            return ABSENT
        if lift is None:
            return reduce(monoid.op, [node.weight for node in nodes])
        return reduce(monoid.op, [lift((node.key, node.up.key), node.weight) for node in nodes])

    def _subtree_value(self, node: Vertex, away: Vertex | None, monoid: Monoid) -> Any:
        if away is not None and away is not node.up:
            return self._fold_above(away, monoid, False)
        return self._fold_under(node, monoid)

    def _fold_under(self, node: Vertex, monoid: Monoid) -> Any:
        if monoid is SUM:
            steps = pointers.refresh_totals(node) if node.total is STALE else 0
            self._charge(steps, CLIMB | SUBTREES)
            return node.total
        table = self._table(monoid, False)
        self._charge(0 if node in table.folds else table.refresh([node]), CLIMB | SUBTREES)
        return table.folds[node]

    def _subtree_values(self, monoid: Monoid) -> dict[V, Any]:
        if monoid is SUM:  # which the vertices hold in any case
            return pointers.all_totals(self._nodes)
        nodes, table = self._nodes.values(), Table(monoid, False)
        table.refresh([node for node in nodes if node.up is None])
        return dict(zip(self._nodes, map(table.folds.__getitem__, nodes)))

    def _subtree_weight(self, node: Vertex, away: Vertex | None, monoid: Monoid) -> Any:
        if away is not None and away is not node.up:
            return self._fold_above(away, monoid, True)
        return self._fold_pieces(self._table(monoid, True), [], node.children)

    def _fold_above(self, excluded: Vertex, monoid: Monoid, of_weights: bool) -> Any:
        """Fold a tree without one subtree: its ancestors, and all else that hangs from them."""
        if monoid is SUM and not of_weights and not self._non_ints:
            return self._fold_under(self._top(excluded), SUM) - excluded.total
        ancestors, subtrees, node = [], [], excluded
        while (parent := node.up) is not None:
            ancestors.append(parent)
            subtrees += [child for child in parent.children if child is not node]
            node = parent
        if of_weights:
            ancestors.pop()  # the root has no edge above it
        return self._fold_pieces(self._table(monoid, of_weights), ancestors, subtrees)

    def _fold_pieces(self, table: Table, singles: list[Vertex], subtrees: list[Vertex]) -> Any:
        self._charge(ITEM_STEPS * len(singles) + table.refresh(subtrees), CLIMB | SUBTREES)
        parts = [*map(table.element, singles), *map(table.folds.__getitem__, subtrees)]
        return reduce(table.op, parts) if parts else ABSENT

    def _table(self, monoid: Monoid, of_weights: bool) -> Table:
        key = id(monoid), of_weights
        return self._tables.get(key) or self._caches.keep(key, Table(monoid, of_weights), monoid)

    def _update_path(self, a: Vertex, b: Vertex, change: Any) -> None:
        self._update_values(self._path_items(a, b, False), change)

    def _update_subtree(self, node: Vertex, away: Vertex | None, change: Any) -> None:
        if away is None or away is node.up:
            nodes = pointers.descendants(node)
        else:
            nodes = pointers.descendants(self._top(node), away)
        self._charge(ITEM_STEPS * len(nodes), CLIMB | RANGE | SUBTREES)
        self._update_values(nodes, change)

    def _update_values(self, nodes: list[Vertex], change: Any) -> None:
        apply, old = self._action.apply, [node.value for node in nodes]
        new = [apply(change, value) for value in old]
        self._non_ints += [*map(type, old)].count(int) - [*map(type, new)].count(int)
        self._outdate_tables(nodes, False)
        for node, value in zip(nodes, new):
            node.value = value
            if node.total is not STALE:
                outdate_totals(node)

    def _update_path_weights(self, a: Vertex, b: Vertex, change: Any) -> None:
        nodes, apply = self._path_items(a, b, True), self._weight_action.apply
        new = [apply(change, node.weight) for node in nodes]
        self._outdate_tables(nodes, True)
        for node, weight in zip(nodes, new):
            node.weight = weight

    def _check(self) -> None:
        nodes = self._nodes.values()
        roots = [node for node in nodes if node.up is None]
        assert len(roots) == len(nodes) - self._edge_count
        assert sum(len(pointers.descendants(root)) for root in roots) == len(nodes)
        assert self._non_ints == sum(type(node.value) is not int for node in nodes)
        tables = self._caches.snapshot()
        assert all(self._nodes[node.key] is node for table in tables for node in table.folds)
        for node in nodes:
            for place, child in enumerate(node.children):
                assert child.up is node and child.place == place
                assert node.total is STALE or child.total is not STALE
                assert all(child in table.folds for table in tables if node in table.folds)
            if node.total is not STALE and not self._non_ints:
                assert node.total == node.value + sum(child.total for child in node.children)
