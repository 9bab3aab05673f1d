"""For each change of a forest, the calls that undo it.

Each `_undoing_` method runs just before its change, and lists steps in the order in which they
would be logged: the last is played first. It leaves the refusing of a bad call to the change.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dynforest.action import Action
from dynforest.data.checks import V, checked_change
from dynforest.interface.gate import Step, change
from dynforest.interface.structure import Handle, Structure
from dynforest.interface.transactions import Undoable


class Reversible(Structure[V], Undoable[V]):
    # The steps that no public call can make. They take any item that an update has made, NaN too.

    @change
    def _relink(self, v: V, parent: V, weight: Any, before: V | None) -> None:
        place = [] if before is None else [self._nodes[before]]
        self._link(self._nodes[v], self._nodes[parent], weight, *place)
        self._edge_count += 1
        if self._upkeep is not None:
            self._upkeep()

    @change
    def _restore_values(self, values: list[tuple[V, Any]]) -> None:
        if self._consulted:
            self._forget_lookups()
        for v, value in values:
            self._set_value(self._nodes[v], value)

    @change
    def _restore_weights(self, edges: list[tuple[V, V, Any]]) -> None:
        for u, v, weight in edges:
            self._set_weight(self._nodes[u], self._nodes[v], weight)

    # What an ordered forest replaces

    def _next_sibling(self, node: Handle, parent: Handle) -> Any:
        """Return the vertex that follows a child, or None if it is last or has no place."""

    def _moving_back(self, node: Handle, parent: Handle) -> Step:
        return "move", (node.key, parent.key)

    def _everting_back(self, node: Handle) -> list[Step]:
        return [("evert", (self._root_before_a_change(node).key,))]

    # Parts of several inverses

    def _relinking(self, node: Handle, parent: Handle) -> Step:
        weight, before = self._weight(node, parent), self._next_sibling(node, parent)
        return "_relink", (node.key, parent.key, weight, before)

    def _restoring_values(self, nodes: Iterable[Handle]) -> list[Step]:
        return [("_restore_values", ([(node.key, self._value(node)) for node in nodes],))]

    def _restoring_weights(self, edges: Iterable[tuple[Handle, Handle]]) -> list[Step]:
        return [("_restore_weights", ([(a.key, b.key, self._weight(a, b)) for a, b in edges],))]

    def _adding_back(self, node: Handle) -> list[Step]:
        return [*self._restoring_values([node]), ("_add_vertex", (node.key, None))]

    # The inverses

    def _undoing_add_vertex(self, v: V, value: Any) -> list[Step]:
        return self._removing_new(v)

    def _undoing_remove_vertex(self, v: V) -> list[Step]:
        node = self._nodes[v]
        parent, children = self._parent(node), self._children(node)
        steps = [] if parent is None else [self._relinking(node, parent)]
        for child in reversed(children):
            steps.append(("_relink", (child.key, node.key, self._weight(child, node), None)))
        return steps + self._adding_back(node)

    def _undoing_condense_below_a_parent(self, v: V) -> list[Step]:
        node = self._nodes[v]
        if (parent := self._parent(node)) is None:
            return []
        steps: list[Step] = [("move", (c.key, node.key)) for c in reversed(self._children(node))]
        return [*steps, self._relinking(node, parent), *self._adding_back(node)]

    def _undoing_link(self, child: V, parent: V, weight: Any, before: Any = None) -> list[Step]:
        return [*self._removing_new(child, parent), ("remove_edge", (child, parent))]

    def _undoing_cut(self, v: V) -> list[Step]:
        parent = self._parent(node := self._nodes[v])
        return [] if parent is None else [self._relinking(node, parent)]

    def _undoing_move(self, v: V, parent: V, before: Any = None) -> list[Step]:
        former = self._parent(node := self._nodes[v])
        return [("cut", (v,)) if former is None else self._moving_back(node, former)]

    def _undoing_evert(self, v: V) -> list[Step]:
        return self._everting_back(self._nodes[v])

    def _undoing_add_edge(self, u: V, v: V, weight: Any) -> list[Step]:
        steps = self._removing_new(u, v)
        if not steps and self._would_close_cycle(self._nodes[u], self._nodes[v]):
            return []
        if u in self._nodes:
            steps += self._everting_back(self._nodes[u])
        return [*steps, ("remove_edge", (u, v))]

    def _undoing_remove_edge(self, u: V, v: V) -> list[Step]:
        a, b = self._nodes[u], self._nodes[v]
        return [self._relinking(*self._child_first(a, b))] if self._adjacent(a, b) else []

    def _undoing_setitem(self, v: V, value: Any) -> list[Step]:
        return self._restoring_values([self._nodes[v]])

    def _undoing_set_weight(self, u: V, v: V, weight: Any) -> list[Step]:
        a, b = self._nodes[u], self._nodes[v]
        return self._restoring_weights([(a, b)] * self._adjacent(a, b))

    # A bulk update may have no inverse, or none that is exact, so its items are kept. It is tried
    # on each of them, since one that raised later could not be undone.

    def _undoing_update_path(self, u: V, v: V | None, change: Any) -> list[Step]:
        return _tried(self._restoring_values(self._way(u, v)), self._action, change)

    def _undoing_update_path_weights(self, u: V, v: V | None, change: Any) -> list[Step]:
        steps = self._restoring_weights(pairwise(self._way(u, v)))
        return _tried(steps, self._weight_action, change)

    def _undoing_update_subtree(self, v: V, change: Any, away_from: V | None) -> list[Step]:
        node, away = self._nodes[v], None if away_from is None else self._nodes[away_from]
        if away is not None and not self._adjacent(node, away):
            return []
        return _tried(self._restoring_values(self._side_nodes(node, away)), self._action, change)

    def _side_nodes(self, node: Handle, away: Handle) -> list[Handle]:
        if away is None or self._parent(away) is not node:
            return self._descendants(node)
        side = []
        for above in self._ancestors(away):
            side.append(above)
            for child in self._children(above):
                side += () if child is away else self._descendants(child)
            away = above
        return side

    def _way(self, u: V, v: V | None) -> list[Handle]:
        """List a path, by climbing from both ends in turn. It is empty across trees."""
        a = self._nodes[u]
        if v is None:
            return [a, *self._ancestors(a)]
        if not self._connected(a, b := self._nodes[v]):
            return []
        ours, theirs = {a: None}, {b: None}
        while a not in theirs:
            ours, theirs, a, b = theirs, ours, b, a
            if (parent := self._parent(a)) is not None:
                ours[a := parent] = None
        other_leg = list(theirs)
        return [*ours, *reversed(other_leg[: other_leg.index(a)])]


def _tried(restoring: list[Step], action: Action, change: Any) -> list[Step]:
    ((_, (entries,)),) = restoring
    change = checked_change(change, action) if entries else change
    for entry in entries:
        action.apply(change, entry[-1])
    return restoring
